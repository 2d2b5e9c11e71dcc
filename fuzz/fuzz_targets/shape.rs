//! Every shape format, inspected, read, rendered and located in.
#![no_main]

use boolmask::inspect::{Inspection, Inspector};
use boolmask::locate::Locator;
use boolmask::{ErrorKind, Export, ImageFormat, Ink, Layer, Rasterizer, Shape, ShapeOptions, Size};

/// A few bytes of a tree can expand to all that the limits allow, which would stall the search.
const MOST_VERTICES: usize = 20_000;
const MOST_SHAPES: u64 = 2_000;

fn exercise(shape: &Shape) {
    if let Ok(scene) = shape.scene(Size::Exact(8, 8), None) {
        let rasterizer = Rasterizer::default()
            .with_threads(1)
            .with_verification(true);
        for scene in [scene.clone(), scene.with_all_touched()] {
            scene.findings();
            // A TIFF also takes in the coordinate system.
            let export = Export::new(&scene, ImageFormat::Tiff);
            if let Err(error) = export.write_to(std::io::sink(), &rasterizer) {
                assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
            }
        }
    }
    Locator::new(shape)
        .expect("a shape that was read is finite")
        .locate([1.0, 1.0]);
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (file, mut options) = (boolmask_fuzz::file_of(bytes), ShapeOptions::default());
    (options.ink, options.lines_and_points) = (Ink::Dark, true);
    let shapes = match Inspector::default().inspect(file.path()) {
        Ok(Inspection::Shape(report)) if report.vertices <= MOST_VERTICES => {
            Shape::open_with(file.path(), &options).map(|shape| vec![shape])
        }
        Ok(Inspection::Layout(report)) => {
            let light = report
                .layers
                .iter()
                .filter(|layer| layer.shapes <= MOST_SHAPES);
            let layers = light.map(|layer| Layer::new(layer.layer, Some(layer.datatype)));
            Shape::open_layers(file.path(), &Vec::from_iter(layers.take(2)), &options)
        }
        _ => return,
    };
    shapes.iter().flatten().for_each(exercise);
});
