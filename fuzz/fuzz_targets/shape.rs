//! WKT, GeoJSON and SVG, read, rendered and located in.
#![no_main]

use boolmask::locate::Locator;
use boolmask::{Ink, Rasterizer, Shape, Size};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(shape) = Shape::from_bytes(bytes, Ink::Dark) else {
        return;
    };
    if let Ok(scene) = shape.scene(Size::Exact(8, 8), None) {
        Rasterizer::default()
            .with_threads(1)
            .with_verification(true)
            .render(&scene)
            .expect("the backends agree");
    }
    Locator::new(&shape)
        .expect("a shape that was read is finite")
        .locate([1.0, 1.0]);
});
