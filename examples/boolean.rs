//! Takes a triangle from a square, and prints the mask.

use boolmask::{FillRule, Path, Rasterizer, Shape, Size};

fn main() -> boolmask::Result<()> {
    let square = Shape::new(
        Path::new().ring([[0.0, 0.0], [8.0, 0.0], [8.0, 8.0], [0.0, 8.0]]),
        FillRule::EvenOdd,
    );
    let triangle: Shape = "POLYGON ((3 4, 12 0, 12 8))".parse()?;
    let mask =
        Rasterizer::default().render(&(square - triangle).scene(Size::Exact(48, 16), None)?)?;
    for y in 0..mask.height() {
        println!(
            "{}",
            (0..mask.width())
                .map(|x| if mask.get(x, y) > 0 { '#' } else { '.' })
                .collect::<String>()
        );
    }
    Ok(())
}
