//! What a print needs of whatever makes its layers.

use std::ops::Range;
use std::path::PathBuf;

use crate::engine::mask::{Rendered, RunCoding};
use crate::engine::scene::Sampling;
use crate::formats::print::KeptSettings;
use crate::model::printer::SettingRow;
use crate::util::error::{Error, Result};
use crate::util::finding::{Finding, Mended};
use crate::util::message::Message;
use crate::util::picture::Picture;

/// Layers that are all the same, as the plate is seen from above, before offsets and greys.
pub(crate) struct RawLayer {
    pub layers: Range<u32>,
    pub rendered: Rendered,
    pub sampling: Sampling,
}

/// The form in which a source must deliver its layers.
#[derive(Clone, Copy)]
pub(crate) struct LayerRequirements {
    /// Layers below this index must arrive as samples, not pixels. Higher layers may arrive as
    /// either.
    pub samples_below: u32,
    /// Layers below this index must arrive one at a time, since each is post-processed differently.
    pub singly_below: u32,
    /// The run-length code that layers of pixels may arrive in, if nothing needs their masks.
    pub coding: Option<RunCoding>,
}

/// What is printed, as the summary and the report tell it.
pub(crate) struct SourceInfo {
    /// The files that the print comes from. An error about the whole print names the first.
    pub files: Vec<PathBuf>,
    pub layer_count: u32,
    /// The source's own settings for the report.
    pub settings: Vec<SettingRow>,
    /// Whether any part might touch nothing. Looking costs time, so a source that knows says no.
    pub may_float: bool,
    /// Whether its layers may have greys, whatever the printer's `aa`.
    pub may_be_grey: bool,
    /// The likely cause, for the error, if every layer is empty.
    pub cause_of_blank: Message,
}

/// Whatever makes a print's layers: meshes, another printer file, or a flat shape.
pub(crate) trait LayerSource: Sync {
    fn source_info(&self) -> &SourceInfo;

    /// Draws what is printed. It is called at most once, on any thread.
    fn picture(&self) -> Picture;

    /// The number of threads that the source may keep busy.
    fn threads(&self) -> usize;

    /// Calls `work` with each layer on any thread, and `sink` with the results in order on this
    /// one.
    fn stream<Done: Send, E: From<Error>>(
        &self,
        layers: Range<u32>,
        requirements: LayerRequirements,
        work: impl Fn(RawLayer) -> Result<Done> + Sync,
        sink: impl FnMut(Done) -> Result<(), E>,
    ) -> Result<(), E>;

    /// What was mended in these layers, once they have been streamed, each with its finding.
    fn mended(&self, layers: &Range<u32>) -> Vec<(Mended, Finding)>;

    /// The size of what is printed, once it has been streamed.
    fn size_mm(&self) -> [f64; 3];

    /// What the source's file held that no profile does.
    fn kept_settings(&self) -> &KeptSettings {
        KeptSettings::NONE
    }

    /// The level of anti-aliasing that the streamed layers had of their own.
    fn own_aa(&self) -> u32 {
        1
    }

    /// The other findings that came up while the layers were made.
    fn late_findings(&self) -> Vec<Finding>;
}
