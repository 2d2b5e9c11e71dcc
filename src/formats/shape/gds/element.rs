//! One element of a structure: a shape or a reference.

use std::io::Read;

use glam::DVec2;

use super::records::{self as kind, RecordReader};
use super::wire::WireEnds;
use crate::engine::geometry::Pose;
use crate::util::error::{Error, Result};

// The bits of a `STRANS` record.
const REFLECTION: u16 = 0x8000;
const ABSOLUTE_MAGNIFICATION: u16 = 0x0004;
const ABSOLUTE_ANGLE: u16 = 0x0002;

/// The records of one element, up to its `ENDEL`. One value is reused for a whole file.
#[derive(Default)]
pub(super) struct Element {
    pub points: Vec<DVec2>,
    name: Vec<u8>,
    fields: ElementFields,
}

/// The values of an element's records that need no allocation.
#[derive(Default)]
struct ElementFields {
    layer: Option<u16>,
    datatype: u16,
    width: f64,
    path_type: u16,
    extensions: [f64; 2],
    flags: u16,
    magnification: Option<f64>,
    degrees: f64,
    counts: Option<[u16; 2]>,
}

/// Where a reference places a structure, once or as an array.
pub(super) struct Placement {
    pub origin: DVec2,
    pub pose: Pose,
    /// Whether the magnification is absolute, whatever the references above it do.
    pub has_absolute_size: bool,
    /// Whether the angle is absolute likewise.
    pub has_absolute_angle: bool,
    pub counts: [u32; 2],
    pub steps: [DVec2; 2],
}

fn missing_field(what: &str) -> Error {
    Error::input(format!("the file is damaged: an element has no {what}"))
}

impl Element {
    pub fn read(&mut self, records: &mut RecordReader<impl Read>) -> Result<()> {
        self.points.clear();
        self.name.clear();
        self.fields = ElementFields::default();
        let fields = &mut self.fields;
        loop {
            match records.advance()? {
                // A long outline may go on in further records.
                kind::XY => self.points.extend(records.points()?),
                kind::LAYER => fields.layer = Some(records.shorts::<1>()?[0]),
                kind::DATATYPE | kind::BOXTYPE | kind::TEXTTYPE => {
                    [fields.datatype] = records.shorts()?
                }
                kind::WIDTH => fields.width = records.length()?,
                kind::PATHTYPE => [fields.path_type] = records.shorts()?,
                kind::BGNEXTN => fields.extensions[0] = records.length()?,
                kind::ENDEXTN => fields.extensions[1] = records.length()?,
                kind::SNAME => records.name().clone_into(&mut self.name),
                kind::STRANS => [fields.flags] = records.shorts()?,
                kind::MAG => fields.magnification = Some(records.reals::<1>()?[0]),
                kind::ANGLE => [fields.degrees] = records.reals()?,
                kind::COLROW => fields.counts = Some(records.shorts()?),
                kind::ENDEL => return Ok(()),
                _ => return Err(records.misplaced()),
            }
        }
    }

    /// The element's layer and datatype.
    pub fn layer(&self) -> Result<[u16; 2]> {
        Ok([
            self.fields.layer.ok_or_else(|| missing_field("layer"))?,
            self.fields.datatype,
        ])
    }

    /// The name of the structure that a reference places.
    pub fn name(&self) -> Result<&[u8]> {
        Some(&self.name[..])
            .filter(|name| !name.is_empty())
            .ok_or_else(|| missing_field("cell to place"))
    }

    /// A path's width. A negative width is absolute: it is not magnified.
    pub fn width(&self) -> f64 {
        self.fields.width
    }

    pub fn ends(&self) -> Result<WireEnds> {
        match self.fields.path_type {
            0 => Ok(WireEnds::Extended([0.0; 2])),
            1 => Ok(WireEnds::Round),
            2 => Ok(WireEnds::Square),
            4 => Ok(WireEnds::Extended(self.fields.extensions)),
            other => Err(Error::input(format!(
                "a path's ends are of type {other}, which GDSII does not have"
            ))),
        }
    }

    pub fn placement(&self, is_array: bool) -> Result<Placement> {
        let ElementFields { flags, degrees, .. } = self.fields;
        let magnification = self.fields.magnification.unwrap_or(1.0);
        if magnification <= 0.0 {
            return Err(Error::input(format!(
                "a cell is magnified {magnification} times; that must be above zero"
            )));
        }
        let (origin, counts, steps) = match (is_array, &self.points[..]) {
            (false, &[origin]) => (origin, [1; 2], [DVec2::ZERO; 2]),
            (true, &[origin, past_columns, past_rows]) => {
                let counts = self.fields.counts.filter(|counts| !counts.contains(&0));
                let counts = counts
                    .ok_or_else(|| missing_field("columns or no rows"))?
                    .map(u32::from);
                let step = |past: DVec2, count: u32| (past - origin) / f64::from(count);
                (
                    origin,
                    counts,
                    [step(past_columns, counts[0]), step(past_rows, counts[1])],
                )
            }
            (_, points) => {
                return Err(Error::input(format!(
                    "the file is damaged: a reference has {} points",
                    points.len()
                )));
            }
        };
        Ok(Placement {
            origin,
            pose: Pose {
                is_mirrored: flags & REFLECTION != 0,
                degrees,
                magnification,
            },
            has_absolute_size: flags & ABSOLUTE_MAGNIFICATION != 0,
            has_absolute_angle: flags & ABSOLUTE_ANGLE != 0,
            counts,
            steps,
        })
    }
}
