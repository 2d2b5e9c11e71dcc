//! What a layout holds, found without expanding it.

use std::collections::HashSet;
use std::io::Read;
use std::path::Path;

use serde::Serialize;

use super::hierarchy::{Hierarchy, TreeContent};
use super::library::Library;
use crate::util::error::Result;
use crate::util::finding::{Finding, warnings_of};

/// What was found in a GDSII file. Bounds are `[xmin, ymin, xmax, ymax]` in micrometres.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LayoutReport {
    /// The step of the file's coordinates, in micrometres.
    pub database_unit_um: f64,
    /// The file's cells by name, with the top ones first.
    pub cells: Vec<LayoutCell>,
    /// The layers that have shapes under the chosen cell, or else under the top ones.
    pub layers: Vec<LayoutLayer>,
    /// The layers that have texts there. Texts are never drawn.
    pub texts: Vec<LayoutTexts>,
    /// Findings about what cannot become a mask.
    pub findings: Vec<Finding>,
    /// The findings as text.
    pub warnings: Vec<String>,
}

/// One cell of a layout.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LayoutCell {
    /// The cell's name.
    pub name: String,
    /// Whether no other cell places it.
    pub top: bool,
    /// The number of its shapes on all layers, with every cell in it expanded.
    pub shapes: u64,
    /// The box around its shapes.
    pub bounds: Option<[f64; 4]>,
}

/// One datatype of one layer.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LayoutLayer {
    /// The layer's number.
    pub layer: u16,
    /// The datatype's number.
    pub datatype: u16,
    /// The number of its shapes, with every cell expanded.
    pub shapes: u64,
    /// The box around its shapes.
    pub bounds: [f64; 4],
}

/// The texts on one type of one layer.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LayoutTexts {
    /// The layer's number.
    pub layer: u16,
    /// The number of the texts' type.
    pub datatype: u16,
    /// The number of texts, with each cell counted once.
    pub count: usize,
}

impl LayoutReport {
    pub(crate) fn read(reader: impl Read, cell: Option<&str>, file: &Path) -> Result<Self> {
        let library = Library::read(reader, |_| true)?;
        let hierarchy = Hierarchy::of(&library)?;
        let mut whole = hierarchy.tree_builder(TreeContent::Layers(&|_| true));
        let mut boxes = hierarchy.tree_builder(TreeContent::Boxes);
        let mut cells = Vec::new();
        let tops = HashSet::<&usize>::from_iter(&hierarchy.tops);
        for (index, structure) in hierarchy.cells() {
            let bounds = boxes.tree_of(index)?.bounds;
            cells.push(LayoutCell {
                name: structure.name.clone(),
                top: tops.contains(&index),
                shapes: whole.tree_of(index)?.flat_size.shapes,
                bounds: (!bounds.is_empty()).then(|| bounds.to_array()),
            });
        }
        cells.sort_by(|a, b| (!a.top, &a.name).cmp(&(!b.top, &b.name)));

        let roots = match cell {
            Some(_) => vec![hierarchy.choose(cell)?],
            None => hierarchy.tops.clone(),
        };
        let totals = hierarchy.layer_totals(&roots)?.into_iter();
        let layers = totals.map(|([layer, datatype], (shapes, bounds))| LayoutLayer {
            layer,
            datatype,
            shapes,
            bounds: bounds.to_array(),
        });
        let texts = hierarchy.texts_under(&roots).into_iter();
        let texts = texts.map(|([layer, datatype], count)| LayoutTexts {
            layer,
            datatype,
            count,
        });
        let findings = super::findings(&library, |_| true)
            .in_file(file)
            .values()
            .to_vec();
        Ok(Self {
            database_unit_um: library.micrometres,
            cells,
            layers: layers.collect(),
            texts: texts.collect(),
            warnings: warnings_of(&findings),
            findings,
        })
    }
}
