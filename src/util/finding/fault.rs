//! The faults of a model that are mended, as summaries list them.

use std::ops::Range;

use serde::Serialize;

use super::code::Code;
use super::layer_set::LayerSet;
use super::value::Finding;
use crate::util::error::counted;

/// A kind of fault in a mesh. All are mended when it is sliced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Fault {
    /// Faces whose shared corners differ by rounding. Counted in faces.
    Crack,
    /// Faces given more than once. Counted in extra faces.
    Duplicate,
    /// Faces wound against their neighbours. Counted in faces.
    Flipped,
    /// Openings in the surface. Counted in openings.
    Hole,
    /// Solids that face inwards, beside others that do not. Counted in shells.
    InsideOut,
}

impl Fault {
    /// A finding whose message is made from the count in words, such as `2 holes`.
    pub(crate) fn finding(self, count: usize, message: impl FnOnce(String) -> String) -> Finding {
        let (code, noun) = match self {
            Self::Crack => (Code::Crack, "cracked face"),
            Self::Duplicate => (Code::DuplicateFace, "duplicated face"),
            Self::Flipped => (Code::FlippedFace, "flipped face"),
            Self::Hole => (Code::Hole, "hole"),
            Self::InsideOut => (Code::InsideOut, "inside-out shell"),
        };
        Finding::new(code, message(counted(count, noun)))
    }
}

/// A fault of one mesh that was mended.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Mended {
    /// The mesh's file, or its place in the job.
    pub file: String,
    /// The kind of fault.
    pub fault: Fault,
    /// How many such faults the whole mesh has.
    pub count: usize,
    /// The layers that the fault reaches.
    pub layers: Vec<Range<u32>>,
}

impl Mended {
    pub(crate) fn finding(&self) -> Finding {
        let layers = LayerSet(self.layers.clone());
        let message = |faults| format!("{}: mended {faults} on {layers}", self.file);
        self.fault.finding(self.count, message).on_layers(layers.0)
    }
}
