//! What a print needs of whatever makes its layers.

use std::ops::Range;
use std::path::PathBuf;

use crate::error::{Error, Result};
use crate::finding::{Finding, Mended};
use crate::mask::Mask;
use crate::picture::Picture;

/// What the pixels of a layer stand for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sampling {
    /// The display's pixels, with their greys.
    Pixels,
    /// One sample each, so that there are `aa` along a pixel's side. Offsets work on these.
    Samples,
}

/// A layer as the plate is seen from above, before offsets and greys.
pub(crate) struct RawLayer {
    pub index: u32,
    pub mask: Mask,
    pub sampling: Sampling,
}

/// What is printed, as the summary and the report tell it.
pub(crate) struct Subject {
    /// The files that it comes from. An error about the whole print names the first.
    pub files: Vec<PathBuf>,
    pub size_mm: [f64; 3],
    pub layer_count: u32,
    /// The source's own settings, each as its name, value and unit.
    pub settings: Vec<[String; 3]>,
    /// Whether any part might touch nothing. Looking costs time, so a source that knows says no.
    pub may_float: bool,
    /// Why no layer might have any light.
    pub cause_of_blank: &'static str,
}

pub(crate) trait LayerSource: Sync {
    fn subject(&self) -> &Subject;

    /// Draws what is printed. It is called at most once, on any thread.
    fn picture(&self) -> Picture;

    /// The threads that it may keep busy.
    fn threads(&self) -> usize;

    /// Calls `work` with each layer on any thread, and `sink` with the results in order on this
    /// one. Layers below `samples_below` must come as samples, and others may.
    fn stream<Done: Send, E: From<Error>>(
        &self,
        layers: Range<u32>,
        samples_below: u32,
        work: impl Fn(RawLayer) -> Result<Done> + Sync,
        sink: impl FnMut(Done) -> Result<(), E>,
    ) -> Result<(), E>;

    /// What was mended in these layers, once they have been streamed, each with its finding.
    fn mended(&self, layers: &Range<u32>) -> Vec<(Mended, Finding)>;

    /// What else came up while the layers were made.
    fn late_findings(&self) -> Vec<Finding>;
}
