//! Every shape format, read, rendered and located in.
#![no_main]

use boolmask::locate::Locator;
use boolmask::{ErrorKind, Ink, Rasterizer, Shape, Size};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(shape) = Shape::from_bytes(bytes, Ink::Dark) else {
        return;
    };
    if let Ok(scene) = shape.scene(Size::Exact(8, 8), None) {
        let rasterizer = Rasterizer::default()
            .with_threads(1)
            .with_verification(true);
        for scene in [scene.clone(), scene.with_all_touched()] {
            if let Err(error) = rasterizer.render(&scene) {
                assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
            }
        }
    }
    // A few bytes of a layout can expand to all that the limits allow.
    let is_tree = bytes.starts_with(b"\0\x06") || bytes.contains(&b'%');
    if !is_tree {
        Locator::new(&shape)
            .expect("a shape that was read is finite")
            .locate([1.0, 1.0]);
    }
});
