//! Reads GDSII, in micrometres with y up. Its structures become cells, and nothing is expanded.

mod element;
mod hierarchy;
mod layer;
mod library;
mod records;
mod report;
mod totals;
mod wire;

use std::io::Read;

use hierarchy::{Hierarchy, TreeContent};
pub use layer::Layer;
use library::{LayerKey, Library};
pub use report::{LayoutCell, LayoutLayer, LayoutReport, LayoutTexts};

use super::format::{ShapeEncoding, ShapeFormat, ShapeOptions};
use crate::formats::names::listed;
use crate::formats::text::quoted;
use crate::model::shape::Shape;
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result, counted};
use crate::util::finding::{Code, Finding, FindingList};
use crate::util::message::message;

/// The head of the record that gives the format's version.
pub(super) const MAGIC: &[u8] = b"\0\x06\0\x02";
const MICROMETRES_PER_INCH: f64 = 25_400.0;

pub(super) const FORMAT: ShapeFormat = ShapeFormat {
    name: "GDSII",
    encoding: ShapeEncoding::Streamed {
        magic: MAGIC,
        read: read_sole_layer,
    },
};

/// Reads a file for which no layer was chosen. Fails if its cell has shapes on several.
fn read_sole_layer(reader: &mut dyn Read, options: &ShapeOptions) -> Result<Shape> {
    let library = Library::read(reader, |_| true)?;
    let hierarchy = Hierarchy::of(&library)?;
    let top = hierarchy.choose(options.cell.as_deref())?;
    let drawn = Vec::from_iter(
        hierarchy
            .layer_totals(&[top])?
            .into_keys()
            .map(Layer::of_key),
    );
    if drawn.len() > 1 {
        return Err(Error::usage(message!(
            "it has {} layers, so choose one, as {}; they are {}",
            drawn.len(),
            OptionName::Layer.with_text(drawn[0].to_string()),
            listed(drawn.iter())
        )));
    }
    shape_of(&hierarchy, top, None)
}

pub(super) fn read_layers(
    reader: impl Read,
    layers: &[Layer],
    options: &ShapeOptions,
) -> Result<Vec<Shape>> {
    let library = Library::read(reader, |key| layers.iter().any(|layer| layer.holds(key)))?;
    let hierarchy = Hierarchy::of(&library)?;
    let top = hierarchy.choose(options.cell.as_deref())?;
    let keys = || library.layers.keys().copied();
    if let Some(absent) = layers
        .iter()
        .find(|layer| !options.missing_layer_is_empty && !keys().any(|key| layer.holds(key)))
    {
        let present = match library.layers.len() {
            0 => "nor on any other".to_owned(),
            _ => format!("but on {}", listed(keys().map(Layer::of_key))),
        };
        return Err(Error::usage(format!(
            "it has no shape on layer {absent}, {present}"
        )));
    }
    layers
        .iter()
        .map(|&layer| shape_of(&hierarchy, top, Some(layer)))
        .collect()
}

/// The shape of a cell on one layer or on all. Its extent is that of all the cell's layers, so that
/// their images line up.
fn shape_of(hierarchy: &Hierarchy<'_>, top: usize, layer: Option<Layer>) -> Result<Shape> {
    let shows = |key| layer.is_none_or(|layer| layer.holds(key));
    let tree = hierarchy
        .tree_builder(TreeContent::Layers(&shows))
        .tree_of(top)?;
    let mut findings = findings(hierarchy.library, shows);
    let texts = hierarchy.texts_under(&[top]).into_iter();
    let is_drawn = |key: &LayerKey| {
        shows(*key) && (layer.is_some() || hierarchy.library.layers.contains_key(key))
    };
    if let count @ 1.. = texts
        .filter(|(key, _)| is_drawn(key))
        .map(|(_, count)| count)
        .sum()
    {
        let place = layer.map_or(String::new(), |layer| format!(" on layer {layer}"));
        let message = format!(
            "left out {}{place}, since a text has no outline; \
             to have one drawn, convert it to polygons",
            counted(count, "text")
        );
        findings.push(Finding::new(Code::TextLeftOut, message));
    }
    if tree.flat_size.shapes == 0 {
        let name = quoted(&hierarchy.library.structures[top].name);
        let place = layer.map_or(String::new(), |layer| format!(" on layer {layer}"));
        findings.push(Finding::new(
            Code::NothingToDraw,
            format!("the cell {name} has no shape{place}"),
        ));
    }
    Ok(Shape {
        extent: hierarchy
            .tree_builder(TreeContent::Boxes)
            .tree_of(top)?
            .bounds,
        units_per_inch: Some(MICROMETRES_PER_INCH),
        findings,
        ..Shape::of_drawing(tree.into())
    })
}

fn findings(library: &Library, shows: impl Fn(LayerKey) -> bool) -> FindingList {
    let mut findings = FindingList::default();
    let shown = library.layers.iter().filter(|(key, _)| shows(**key));
    if let count @ 1.. = shown.map(|(_, without_area)| without_area).sum() {
        let message = format!(
            "left out {} with no area, such as paths of no width",
            counted(count, "shape")
        );
        findings.push(Finding::new(Code::NoArea, message));
    }
    if library.has_trailing_bytes {
        findings.push(Finding::new(
            Code::TrailingBytes,
            "what follows the end of its library is ignored",
        ));
    }
    findings
}
