//! Draws the README's picture: union, intersection, difference and xor, side by side.
//!
//! `cargo run --example operations -- docs/operations.png`

use boolmask::{Export, FillRule, ImageFormat, Path, Rasterizer, Shape, Size};

fn main() -> boolmask::Result<()> {
    let operations: [fn(Shape, Shape) -> Shape; 4] =
        [|a, b| a | b, |a, b| a & b, |a, b| a - b, |a, b| a ^ b];
    let mut picture = Shape::default();
    for (operation, left) in operations.into_iter().zip([0.0, 200.0, 400.0, 600.0]) {
        let corner = |index: u8| {
            let (sin, cos) = (f64::from(index) * 144.0).to_radians().sin_cos();
            [left + 88.0 + 72.0 * sin, 74.0 + 72.0 * cos]
        };
        let star = Shape::new(Path::new().ring((0..5).map(corner)), FillRule::NonZero);
        picture = picture | operation(star, kurbo::Circle::new((left + 130.0, 60.0), 51.0).into());
    }
    let scene = picture
        .scene(Size::Width(800), Some([0.0, 0.0, 800.0, 160.0]))?
        .with_aa(16)?;
    let path = std::env::args()
        .nth(1)
        .unwrap_or_else(|| "operations.png".to_owned());
    Export::new(&scene, ImageFormat::Png).save(path, &Rasterizer::default())?;
    Ok(())
}
