//! A whole GDSII file as structures, read in one pass that keeps only the layers that are wanted.

use std::collections::{BTreeMap, HashMap};
use std::io::Read;
use std::sync::Arc;

use glam::DVec2;

use super::element::{Element, Placement};
use super::records::{self as kind, RecordReader};
use super::wire::{self, WireEnds};
use crate::engine::drawing::{Cell, Content, Join};
use crate::engine::geometry::{Bounds, FillRule, Path};
use crate::formats::text::quoted;
use crate::util::error::{Error, Result};

/// A layer and a datatype.
pub(super) type LayerKey = [u16; 2];

/// A path of absolute width, which no magnification changes.
pub(super) struct AbsoluteWire {
    pub key: LayerKey,
    pub points: Vec<DVec2>,
    pub width: f64,
    pub ends: WireEnds,
}

/// A GDSII structure, or cell. Its coordinates are in database units.
pub(super) struct Structure {
    pub name: String,
    /// False for a structure that has only been referred to.
    pub is_defined: bool,
    pub shapes: BTreeMap<LayerKey, Arc<Cell>>,
    /// The bounds of the structure's own shapes on every layer, wanted or not.
    pub bounds: Bounds,
    pub absolute_wires: Vec<AbsoluteWire>,
    /// The number of its own texts on each layer, wanted or not.
    pub texts: BTreeMap<LayerKey, usize>,
    /// Each reference, with the index of the structure that it places.
    pub references: Vec<(usize, Placement)>,
}

#[derive(Default)]
pub(super) struct Library {
    pub structures: Vec<Structure>,
    /// The size of a database unit in micrometres.
    pub micrometres: f64,
    /// Every layer that has a shape, with how many of its shapes have no area.
    pub layers: BTreeMap<LayerKey, usize>,
    pub has_trailing_bytes: bool,
    /// The index in `structures` of each name.
    indices: HashMap<Vec<u8>, usize>,
}

impl Library {
    pub fn read(reader: impl Read, wants: impl Fn(LayerKey) -> bool) -> Result<Self> {
        let mut library = Self::default();
        let mut records = RecordReader::new(reader);
        let outcome = library.read_records(&mut records, &wants);
        outcome.map_err(|error| error.at(format!("byte {}", records.offset)))?;
        library.has_trailing_bytes = records.has_trailing_bytes()?;
        Ok(library)
    }

    fn read_records(
        &mut self,
        records: &mut RecordReader<impl Read>,
        wants: &impl Fn(LayerKey) -> bool,
    ) -> Result<()> {
        if records.advance()? != kind::UNITS {
            return Err(Error::input(
                "the file is damaged: it does not give its units",
            ));
        }
        let [_, metres] = records.reals()?;
        if metres <= 0.0 {
            return Err(Error::input(format!(
                "its database unit is {metres} m; that must be above zero"
            )));
        }
        // Writers round a decimal unit to base 16 in several ways.
        self.micrometres = format!("{:.11e}", metres * 1e6)
            .parse()
            .unwrap_or(metres * 1e6);
        let mut element = Element::default();
        while records.advance()? != kind::ENDLIB {
            if records.kind != kind::BGNSTR || records.advance()? != kind::STRNAME {
                return Err(records.misplaced());
            }
            let index = self.index_of(records.name());
            let outcome = self.read_structure(index, records, &mut element, wants);
            outcome.map_err(|error| {
                error.at(format!("cell {}", quoted(&self.structures[index].name)))
            })?;
        }
        Ok(())
    }

    /// The index of the structure with a name. A new name adds an undefined structure.
    fn index_of(&mut self, name: &[u8]) -> usize {
        if let Some(&index) = self.indices.get(name) {
            return index;
        }
        self.indices.insert(name.to_owned(), self.structures.len());
        self.structures.push(Structure {
            name: String::from_utf8_lossy(name).replace(char::is_control, "\u{fffd}"),
            is_defined: false,
            shapes: BTreeMap::new(),
            bounds: Bounds::EMPTY,
            absolute_wires: Vec::new(),
            texts: BTreeMap::new(),
            references: Vec::new(),
        });
        self.structures.len() - 1
    }

    fn read_structure(
        &mut self,
        index: usize,
        records: &mut RecordReader<impl Read>,
        element: &mut Element,
        wants: &impl Fn(LayerKey) -> bool,
    ) -> Result<()> {
        if std::mem::replace(&mut self.structures[index].is_defined, true) {
            return Err(Error::input("the file has two cells of this name"));
        }
        let mut shapes: BTreeMap<LayerKey, Cell> = BTreeMap::new();
        loop {
            match records.advance()? {
                kind::ENDSTR => break,
                kind::NODE => element.read(records)?,
                kind::TEXT => {
                    element.read(records)?;
                    if let Ok(key) = element.layer() {
                        *self.structures[index].texts.entry(key).or_default() += 1;
                    }
                }
                first @ (kind::SREF | kind::AREF) => {
                    element.read(records)?;
                    let reference = (
                        self.index_of(element.name()?),
                        element.placement(first == kind::AREF)?,
                    );
                    self.structures[index].references.push(reference);
                }
                first @ (kind::BOUNDARY | kind::BOX | kind::PATH) => {
                    element.read(records)?;
                    let key = element.layer()?;
                    let Some(path) = self.outline(index, element, first == kind::PATH)? else {
                        continue;
                    };
                    let structure = &mut self.structures[index];
                    structure.bounds = structure.bounds.union(path.bounds());
                    if wants(key) {
                        let content = Content::of_path(path, FillRule::NonZero);
                        shapes.entry(key).or_default().push(Join::Add, content);
                    }
                }
                _ => return Err(records.misplaced()),
            }
        }
        self.structures[index].shapes = shapes
            .into_iter()
            .map(|(key, cell)| (key, cell.into()))
            .collect();
        Ok(())
    }

    /// An element's outline. `None` if it has no area, or has an absolute width, in which case it
    /// is stored in the structure until its magnification is known.
    fn outline(&mut self, index: usize, element: &Element, is_wire: bool) -> Result<Option<Path>> {
        let key = element.layer()?;
        let points = &element.points;
        let width = element.width();
        let has_area = if is_wire {
            width != 0.0 && !points.is_empty()
        } else {
            points.len() > 2
        };
        *self.layers.entry(key).or_default() += usize::from(!has_area);
        if !has_area {
            return Ok(None);
        }
        if !is_wire {
            let open = points.strip_suffix(&points[..1]).unwrap_or(points);
            return Ok(Some(Path::new().ring(open.iter().map(DVec2::to_array))));
        }
        let ends = element.ends()?;
        if width < 0.0 {
            let wire = AbsoluteWire {
                key,
                points: points.clone(),
                width: -width,
                ends,
            };
            self.structures[index].absolute_wires.push(wire);
        }
        Ok((width > 0.0).then(|| wire::outline(points, width, ends)))
    }
}
