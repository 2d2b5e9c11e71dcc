//! SVG through usvg. Coordinates are the document's own user units, those of its `viewBox`.

mod audit;
mod folds;
mod fonts;
mod outline;
mod paint;
mod stroke;
mod style;

use glam::{DAffine2, DVec2};
use usvg::roxmltree;

use super::format::{Ink, ShapeFormat};
use crate::error::{Error, Result};
use crate::formats::text::widen;
use crate::geometry::Bounds;
use crate::limits;
use crate::shape::{Page, Shape};

pub(super) const FORMAT: ShapeFormat = ShapeFormat {
    name: "SVG",
    recognises: |text| text.starts_with('<'),
    read,
};

const PIXELS_PER_INCH: f64 = 96.0;
/// usvg and its XML parser recurse once for each level, with large frames.
const STACK_BYTES: usize = 64 << 20;

fn read(text: &str, ink: Ink) -> Result<Shape> {
    std::thread::scope(|scope| {
        let reader = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, || convert(text, ink))?;
        reader
            .join()
            .unwrap_or_else(|_| Err(Error::input("the SVG library failed on this file")))
    })
}

fn convert(text: &str, ink: Ink) -> Result<Shape> {
    audit::check_depth(text)?;
    // An XML declaration must be the very first thing, and blank lines before it are harmless.
    let skipped_lines = text[..text.len() - text.trim_start().len()]
        .matches('\n')
        .count() as u32;
    let options = roxmltree::ParsingOptions {
        allow_dtd: true,
        ..Default::default()
    };
    let document =
        roxmltree::Document::parse_with_options(text.trim_start(), options).map_err(|error| {
            match error {
                roxmltree::Error::UnexpectedEndOfStream | roxmltree::Error::UnclosedRootNode => {
                    Error::input("the file is truncated: it ends in the middle of the XML")
                }
                _ => Error::input(format!(
                    "line {}: the XML is malformed: {error}",
                    error.pos().row + skipped_lines
                )),
            }
        })?;
    let mut findings = audit::audit(&document)?;

    let fonts = fonts::Fonts::default();
    let image_href = usvg::ImageHrefResolver {
        resolve_data: Box::new(|_, _, _, _| None),
        resolve_string: Box::new(|_, _, _| None),
    };
    let options = usvg::Options {
        font_family: "serif".to_owned(),
        ..Default::default()
    };
    let tree = usvg::Tree::from_xmltree(
        &document,
        &options,
        &usvg::Resolvers {
            image_href,
            font: &fonts,
        },
    )
    .map_err(|error| match error {
        usvg::Error::ElementsLimitReached => limits::passed(
            limits::SVG_ELEMENTS,
            "SVG elements, with every `use` expanded",
        ),
        usvg::Error::InvalidSize => Error::input("the SVG's width, height or viewBox has no area"),
        other => Error::input(other.to_string()),
    })?;
    findings.extend(fonts.into_findings());

    let size = DVec2::new(widen(tree.size().width()), widen(tree.size().height()));
    let (page, to_pixels) = page(document.root_element(), size);
    // usvg puts the viewBox's transform on one group around everything.
    let root = match tree.root().children() {
        [usvg::Node::Group(content)]
            if !to_pixels.abs_diff_eq(DAffine2::IDENTITY, 1e-7)
                && is_near(paint::affine(content.transform()), to_pixels) =>
        {
            (&**content, DAffine2::IDENTITY)
        }
        _ => (tree.root(), to_pixels.inverse()),
    };
    let mut painter = paint::Painter::new(
        ink,
        outline::Originals::of(&document, &mut findings),
        page.bounds,
        findings,
    );
    let shape = painter.paint(root.0, root.1)?;
    shape.check_coordinates()?;
    Ok(Shape {
        page: Some(Page {
            farthest_origin: painter.farthest_origin,
            ..page
        }),
        y_down: true,
        is_checked: true,
        ..shape
    })
}

fn is_near(a: DAffine2, b: DAffine2) -> bool {
    a.abs_diff_eq(
        b,
        1e-4 * b
            .to_cols_array()
            .iter()
            .fold(0.0, |largest, entry| entry.abs().max(largest)),
    )
}

/// The page in user units, and the map from those to CSS pixels.
fn page(root: roxmltree::Node<'_, '_>, size: DVec2) -> (Page, DAffine2) {
    use svgtypes::Align;
    let view = root
        .attribute("viewBox")
        .and_then(|text| text.parse::<svgtypes::ViewBox>().ok());
    let (corner, extent) = view.map_or((DVec2::ZERO, size), |view| {
        (DVec2::new(view.x, view.y), DVec2::new(view.w, view.h))
    });
    let fit: svgtypes::AspectRatio = root
        .attribute("preserveAspectRatio")
        .and_then(|text| text.parse().ok())
        .unwrap_or_default();
    let stretch = size / extent;
    // Proportions that differ only by single-precision rounding are the same.
    let is_stretched = fit.align == Align::None || (stretch.x / stretch.y - 1.0).abs() < 1e-6;
    let scale = if is_stretched {
        stretch
    } else {
        DVec2::splat(if fit.slice {
            stretch.max_element()
        } else {
            stretch.min_element()
        })
    };
    let anchor = DVec2::from(match fit.align {
        Align::None | Align::XMinYMin => [0.0, 0.0],
        Align::XMidYMin => [0.5, 0.0],
        Align::XMaxYMin => [1.0, 0.0],
        Align::XMinYMid => [0.0, 0.5],
        Align::XMidYMid => [0.5, 0.5],
        Align::XMaxYMid => [1.0, 0.5],
        Align::XMinYMax => [0.0, 1.0],
        Align::XMidYMax => [0.5, 1.0],
        Align::XMaxYMax => [1.0, 1.0],
    });
    let shown = if is_stretched { extent } else { size / scale };
    let min = corner - (shown - extent) * anchor;
    (
        Page {
            bounds: Bounds {
                min,
                max: min + shown,
            },
            units_per_inch: PIXELS_PER_INCH / scale,
            farthest_origin: 0.0,
        },
        DAffine2::from_scale_angle_translation(scale, 0.0, -min * scale),
    )
}
