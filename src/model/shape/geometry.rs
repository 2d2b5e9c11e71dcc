//! Uniting very many polygons, lines and points into one shape.

use super::Shape;
use crate::engine::drawing::{Cell, Content};
use crate::engine::geometry::{CoordinateSystem, FillRule, Path};
use crate::util::error::Result;

/// One polygon, line or point of a map, for [`Shape::from_geometries`].
///
/// It is much lighter than a [`Shape`], and can be made on any thread.
#[derive(Debug)]
pub struct Geometry(Content);

impl Geometry {
    /// The inside of a path.
    pub fn polygon(path: Path, fill: FillRule) -> Self {
        Self(Content::of_path(path, fill))
    }

    /// The line through some points, or one point. See [`Shape::line`].
    pub fn line(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self(Content::of_line(Path::new().ring(points)))
    }
}

impl Shape {
    /// The union of some geometries. It fails if a coordinate is not finite or is out of range.
    ///
    /// ```
    /// use boolmask::{FillRule, Geometry, Path, Rasterizer, Shape, Size};
    ///
    /// let squares = (0..1000).map(|index| {
    ///     let x = f64::from(2 * index);
    ///     let ring = [[x, 0.0], [x + 1.0, 0.0], [x + 1.0, 1.0], [x, 1.0]];
    ///     Geometry::polygon(Path::new().ring(ring), FillRule::EvenOdd)
    /// });
    /// let scene = Shape::from_geometries(squares)?.scene(Size::Pixel(1.0), None)?;
    /// assert_eq!(Rasterizer::default().render(&scene)?.area(), 1000.0);
    /// # Ok::<(), boolmask::Error>(())
    /// ```
    pub fn from_geometries(geometries: impl IntoIterator<Item = Geometry>) -> Result<Self> {
        let cell = Cell::from_iter(geometries.into_iter().map(|geometry| geometry.0));
        cell.check()?;
        Ok(Self::of_drawing(cell.into()))
    }

    /// Names the coordinate system of a map, given as WKT. Nothing is reprojected: a GeoTIFF
    /// records the system, and combining shapes of two systems gives a finding.
    pub fn with_coordinate_system(self, wkt: &str) -> Self {
        Self {
            system: Some(CoordinateSystem::from_wkt(wkt)),
            ..self
        }
    }
}
