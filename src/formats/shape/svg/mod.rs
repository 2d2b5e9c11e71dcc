//! Reads SVG through usvg. Coordinates are the document's own user units, those of its `viewBox`.

mod audit;
mod cascade;
mod css;
mod elements;
mod expansion;
mod fonts;
mod luma;
mod outline;
mod paint;
mod producer;
mod properties;
mod regions;
mod restyle;
mod selector_index;
mod stroke;
mod stroke_holes;

use glam::{DAffine2, DVec2};
use usvg::roxmltree;

use super::format::{ShapeEncoding, ShapeFormat, ShapeOptions};
use crate::engine::geometry::Bounds;
use crate::formats::text::{quoted, shortest_decimal_f64};
use crate::model::shape::{Page, Shape};
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding};
use crate::util::limits;
use crate::util::message::message;

pub(super) const FORMAT: ShapeFormat = ShapeFormat {
    name: "SVG",
    encoding: ShapeEncoding::Text {
        recognises: |text| text.starts_with('<'),
        read,
    },
};

/// The `px` in an inch that can be asked for: from metres to a photomask's nanometres.
const DPI_RANGE: std::ops::RangeInclusive<f64> = 0.01..=1e8;
/// The reader's stack. usvg and its XML parser recurse once for each level, with large frames.
const STACK_BYTES: usize = 64 << 20;

fn read(text: &str, options: &ShapeOptions) -> Result<Shape> {
    if let Some(dpi) = options.svg_dpi.filter(|dpi| !DPI_RANGE.contains(dpi)) {
        return Err(Error::usage(format!(
            "an SVG cannot have {dpi} px to the inch"
        )));
    }
    std::thread::scope(|scope| {
        let reader = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, || convert(text, options))?;
        reader
            .join()
            .unwrap_or_else(|_| Err(Error::input("the SVG library failed on this file")))
    })
}

fn parse(text: &str) -> Result<roxmltree::Document<'_>> {
    expansion::check_depth(text)?;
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
    match document.root_element().tag_name().name() {
        "svg" => Ok(document),
        other => Err(Error::input(format!(
            "this XML is not SVG: its root is {}",
            quoted(other)
        ))),
    }
}

/// Gives a document to usvg with the cascade resolved, and adds what is lost to `findings`.
fn build_tree(
    document: &roxmltree::Document<'_>,
    dpi: f64,
    findings: &mut Vec<Finding>,
) -> Result<usvg::Tree> {
    let targets = elements::LinkTargets::of(document);
    let (styles, unapplied) = cascade::cascade(document);
    let cycle = expansion::check_links(document.root_element(), &targets, &styles)?;
    findings.extend(audit::audit(document, &styles, &targets));
    findings.extend(unapplied.into_iter().chain(cycle));
    let restyled = restyle::restyled(document.root_element(), &styles)?;
    let document = roxmltree::Document::parse(&restyled)
        .map_err(|error| Error::input(format!("the XML is malformed: {error}")))?;

    let fonts = fonts::SystemFonts::default();
    let image_href = usvg::ImageHrefResolver {
        resolve_data: Box::new(|_, _, _, _| None),
        resolve_string: Box::new(|_, _, _| None),
    };
    let options = usvg::Options {
        font_family: "serif".to_owned(),
        dpi: dpi as f32,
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
        usvg::Error::ElementsLimitReached => limits::exceeded(
            limits::SVG_ELEMENTS,
            "SVG elements, with every `use` expanded",
        ),
        usvg::Error::InvalidSize => Error::input("the SVG's width, height or viewBox has no area"),
        other => Error::input(other.to_string()),
    })?;
    findings.extend(fonts.into_findings(&tree));
    Ok(tree)
}

/// The number of `px` in an inch, and a finding if that number is an assumption.
fn choose_dpi(
    document: &roxmltree::Document<'_>,
    options: &ShapeOptions,
) -> (f64, Option<Finding>) {
    if producer::states_its_size(document.root_element()) {
        return (producer::CSS_DPI, None);
    }
    if let Some(dpi) = options.svg_dpi {
        return (dpi, None);
    }
    let (dpi, reason) = producer::dpi(document);
    let message = message!(
        "it does not state its physical size, so {} of its px are taken for an inch, {}; \
         {} sets another",
        dpi,
        reason,
        OptionName::SvgDpi.with_placeholder("N")
    );
    (dpi, Some(Finding::new(Code::SizeAssumed, message)))
}

fn convert(text: &str, options: &ShapeOptions) -> Result<Shape> {
    let document = parse(text)?;
    let mut findings = Vec::new();
    let (dpi, assumption) = choose_dpi(&document, options);
    let tree = build_tree(&document, dpi, &mut findings)?;
    findings.extend(producer::further_pages(&document));

    let size = DVec2::new(
        shortest_decimal_f64(tree.size().width()),
        shortest_decimal_f64(tree.size().height()),
    );
    let (bounds, to_pixels) = page(document.root_element(), size);
    let pixels_per_unit = DVec2::new(to_pixels.x_axis.x, to_pixels.y_axis.y);
    let units_per_inch = dpi / pixels_per_unit;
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
    let settings = paint::PageSettings {
        ink: options.ink,
        bounds,
        pixel: pixels_per_unit.x.recip(),
        hairline: producer::hairline_inches(&document).map(|inches| inches * units_per_inch.x),
    };
    let mut painter = paint::Painter::new(settings, outline::OriginalArcs::of(&document));
    let shape = painter.paint(root.0, root.1, findings)?;
    shape.drawing.cell.check()?;
    Ok(Shape {
        page: Some(Page {
            bounds,
            units_per_inch,
            farthest_origin: painter.farthest_origin,
            align: options.align,
            assumed_dpi: assumption.is_some().then_some(dpi),
            assumptions: Vec::from_iter(assumption),
            file: None,
        }),
        y_down: true,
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

/// The page's bounds in user units, and the map from user units to CSS pixels.
fn page(root: roxmltree::Node<'_, '_>, size: DVec2) -> (Bounds, DAffine2) {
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
        Bounds {
            min,
            max: min + shown,
        },
        DAffine2::from_scale_angle_translation(scale, 0.0, -min * scale),
    )
}
