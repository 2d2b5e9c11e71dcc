//! tiny-skia, alone and after i_overlay.

use boolmask::{Backend, Rasterizer, Shape, Size};
use i_overlay::core::{fill_rule::FillRule, overlay_rule::OverlayRule};
use i_overlay::float::single::SingleFloatOverlay;
use serde_json::{Value, json};

use crate::{Polygons, Result, race_ms, read_polygons};

fn bounds(polygons: &Polygons) -> [f64; 4] {
    let points = polygons.iter().flatten().flatten();
    points.fold([f64::MAX, f64::MAX, f64::MIN, f64::MIN], |b, &[x, y]| {
        [b[0].min(x), b[1].min(y), b[2].max(x), b[3].max(y)]
    })
}

/// The rings in pixels, with their bounds filling the image.
pub fn in_pixels(
    polygons: &Polygons,
    [width, height]: [u32; 2],
) -> impl Iterator<Item = impl Iterator<Item = (f64, f64)>> {
    let [left, low, right, high] = bounds(polygons);
    let scale = [
        f64::from(width) / (right - left),
        f64::from(height) / (high - low),
    ];
    polygons.iter().flatten().map(move |ring| {
        ring.iter()
            .map(move |[x, y]| ((x - left) * scale[0], (high - y) * scale[1]))
    })
}

/// Fails unless two masks cover nearly the same area, which shows that both did the work.
pub fn check_area(ours: f64, theirs: impl Iterator<Item = u8>) -> Result<()> {
    let theirs = theirs.map(f64::from).sum::<f64>() / 255.0;
    if (ours / theirs - 1.0).abs() < 0.01 {
        Ok(())
    } else {
        Err(format!("the areas differ: {ours} and {theirs}").into())
    }
}

fn skia_path(polygons: &Polygons, size: [u32; 2]) -> Result<tiny_skia::Path> {
    let mut path = tiny_skia::PathBuilder::new();
    for ring in in_pixels(polygons, size) {
        for (index, (x, y)) in ring.enumerate() {
            if index == 0 {
                path.move_to(x as f32, y as f32)
            } else {
                path.line_to(x as f32, y as f32)
            }
        }
        path.close();
    }
    Ok(path.finish().ok_or("no path")?)
}

/// Both paint into a buffer that exists already. Only boolmask's time includes the transform.
pub fn buffer(path: &str) -> Result<Value> {
    const SIDE: u32 = 8192;
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .use_current_thread()
        .build_global()?;
    let (shape, outline) = (
        Shape::open(path)?,
        skia_path(&read_polygons(path)?, [SIDE; 2])?,
    );
    let rasterizer = Rasterizer::new(Backend::Cpu)?.with_threads(1);
    let mut times = json!({});
    for aa in [1, 4] {
        let (mut ours, mut theirs) = (
            vec![0; (SIDE * SIDE) as usize],
            tiny_skia::Mask::new(SIDE, SIDE).ok_or("no mask")?,
        );
        let render =
            || rasterizer.render(&shape.scene(Size::Exact(SIDE, SIDE), None)?.with_aa(aa)?);
        let [boolmask, tiny_skia] = race_ms(
            || render().map(|mask| mask.paint(&mut ours)),
            || {
                theirs.fill_path(
                    &outline,
                    tiny_skia::FillRule::EvenOdd,
                    aa > 1,
                    tiny_skia::Transform::identity(),
                )
            },
        );
        times[format!("aa{aa}")] = json!({ "boolmask": boolmask, "tiny-skia": tiny_skia });
        check_area(render()?.area(), theirs.data().iter().copied())?;
    }
    Ok(times)
}

/// The whole job the usual way: the boolean's outline, then a bitmap, then a quick PNG.
pub fn overlay(land: &str, lakes: &str, output: &str) -> Result<Value> {
    let difference: Polygons = read_polygons(land)?.overlay(
        &read_polygons(lakes)?,
        OverlayRule::Difference,
        FillRule::EvenOdd,
    );
    let [left, low, right, high] = bounds(&difference);
    let (width, height) = (
        16_384,
        (16_384.0 * (high - low) / (right - left)).round() as u32,
    );
    let mut mask = tiny_skia::Mask::new(width, height).ok_or("no mask")?;
    mask.fill_path(
        &skia_path(&difference, [width, height])?,
        tiny_skia::FillRule::EvenOdd,
        false,
        tiny_skia::Transform::identity(),
    );
    let mut encoder = png::Encoder::new(
        std::io::BufWriter::new(std::fs::File::create(output)?),
        width,
        height,
    );
    encoder.set_compression(png::Compression::Fast);
    encoder.write_header()?.write_image_data(mask.data())?;
    Ok(Value::Null)
}
