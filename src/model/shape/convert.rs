//! Shapes from the types of geo-types and kurbo.

use std::f64::consts::TAU;

use glam::{DAffine2, DVec2};
use kurbo::PathEl;

use super::Shape;
use crate::engine::geometry::{EllipticArc, FillRule, Path, Segment};

fn polygon_path(polygon: &geo_types::Polygon) -> (Path, FillRule) {
    let rings = [polygon.exterior()].into_iter().chain(polygon.interiors());
    (
        rings.fold(Path::new(), |path, ring| {
            path.ring(ring.coords().map(|c| [c.x, c.y]))
        }),
        FillRule::EvenOdd,
    )
}

impl From<&geo_types::Polygon> for Shape {
    /// Filled by the even-odd rule.
    fn from(polygon: &geo_types::Polygon) -> Self {
        Self::union_of(vec![polygon_path(polygon)])
    }
}

impl From<&geo_types::MultiPolygon> for Shape {
    /// The union of the polygons.
    fn from(polygons: &geo_types::MultiPolygon) -> Self {
        Self::union_of(polygons.iter().map(polygon_path).collect())
    }
}

impl From<&geo_types::Rect> for Shape {
    fn from(rect: &geo_types::Rect) -> Self {
        rect.to_polygon().into()
    }
}

impl From<&geo_types::Triangle> for Shape {
    fn from(triangle: &geo_types::Triangle) -> Self {
        triangle.to_polygon().into()
    }
}

impl From<&geo_types::Geometry> for Shape {
    /// The union of all that has an area. Points and lines cover nothing.
    fn from(geometry: &geo_types::Geometry) -> Self {
        use geo_types::Geometry;
        match geometry {
            Geometry::Polygon(polygon) => polygon.into(),
            Geometry::MultiPolygon(polygons) => polygons.into(),
            Geometry::Rect(rect) => rect.into(),
            Geometry::Triangle(triangle) => triangle.into(),
            Geometry::GeometryCollection(parts) => parts
                .iter()
                .fold(Self::default(), |union, part| union | part.into()),
            _ => Self::default(),
        }
    }
}

impl From<&kurbo::BezPath> for Path {
    fn from(path: &kurbo::BezPath) -> Self {
        let xy = |point: kurbo::Point| [point.x, point.y];
        let mut start = [0.0; 2];
        path.iter()
            .fold(Self::new(), |path, element| match element {
                PathEl::MoveTo(point) => {
                    start = xy(point);
                    path.move_to(start)
                }
                PathEl::LineTo(end) => path.line_to(xy(end)),
                PathEl::QuadTo(a, end) => path.bezier_to(&[a, end].map(xy)),
                PathEl::CurveTo(a, b, end) => path.bezier_to(&[a, b, end].map(xy)),
                PathEl::ClosePath => path.line_to(start),
            })
    }
}

impl From<&kurbo::BezPath> for Shape {
    /// Filled by the nonzero rule.
    fn from(path: &kurbo::BezPath) -> Self {
        Self::new(path.into(), FillRule::NonZero)
    }
}

impl From<&kurbo::Rect> for Shape {
    fn from(rect: &kurbo::Rect) -> Self {
        kurbo::Shape::to_path(rect, 0.0).into()
    }
}

impl From<&kurbo::Triangle> for Shape {
    fn from(triangle: &kurbo::Triangle) -> Self {
        kurbo::Shape::to_path(triangle, 0.0).into()
    }
}

impl From<&kurbo::RoundedRect> for Shape {
    /// With true arcs at the corners.
    fn from(rounded: &kurbo::RoundedRect) -> Self {
        let kurbo::Rect { x0, y0, x1, y1 } = rounded.rect();
        let radii = rounded.radii();
        let corners = [
            ([x0, y0], radii.top_left),
            ([x1, y0], radii.top_right),
            ([x1, y1], radii.bottom_right),
            ([x0, y1], radii.bottom_left),
        ];
        let mut path = Path::new();
        let mut heading = DVec2::NEG_Y;
        for (corner, radius) in corners {
            let (start, end) = (
                DVec2::from(corner) - heading * radius,
                DVec2::from(corner) + heading.perp() * radius,
            );
            path = path.line_to(start.into()).segment_to(
                Segment::Arc(EllipticArc::on_chord(start, end, TAU / 4.0)),
                end,
            );
            heading = heading.perp();
        }
        Self::new(path, FillRule::NonZero)
    }
}

impl From<&kurbo::Ellipse> for Shape {
    /// A true ellipse, with no Béziers.
    fn from(ellipse: &kurbo::Ellipse) -> Self {
        let centre = ellipse.center();
        let (radii, rotation) = ellipse.radii_and_rotation();
        let mut path = Path::new()
            .move_to([1.0, 0.0])
            .arc_to([-1.0, 0.0], [1.0, 0.0]);
        path.transform(&DAffine2::from_scale_angle_translation(
            DVec2::new(radii.x, radii.y),
            rotation,
            DVec2::new(centre.x, centre.y),
        ));
        Self::new(path, FillRule::NonZero)
    }
}

impl From<&kurbo::Circle> for Shape {
    /// A true circle, with no Béziers.
    fn from(&kurbo::Circle { center, radius }: &kurbo::Circle) -> Self {
        let start = [center.x + radius, center.y];
        Self::new(
            Path::new()
                .move_to(start)
                .arc_to([center.x - radius, center.y], start),
            FillRule::NonZero,
        )
    }
}

macro_rules! from_owned {
    ($($source:ty),*) => {$(
        impl From<$source> for Shape {
            fn from(source: $source) -> Self {
                Self::from(&source)
            }
        }
    )*};
}

from_owned!(
    geo_types::Polygon,
    geo_types::MultiPolygon,
    geo_types::Rect,
    geo_types::Triangle,
    geo_types::Geometry
);
from_owned!(
    kurbo::BezPath,
    kurbo::Rect,
    kurbo::Triangle,
    kurbo::RoundedRect,
    kurbo::Ellipse,
    kurbo::Circle
);
