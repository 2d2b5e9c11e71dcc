//! The backends that a user can choose.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A way to compute masks. All give the same bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Backend {
    /// `Cpu`, which on a long job shares the work with a graphics card, if there is one.
    #[default]
    Auto,
    /// The compute pipeline, which works on lists of crossings. It accepts a software adapter.
    Gpu,
    /// The plain shader: every sample of the bounding box against every edge.
    GpuDirect,
    /// The threaded sweep.
    Cpu,
    /// Plain CPU code that defines the result. It is slow.
    Reference,
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Auto => "auto",
            Self::Gpu => "gpu",
            Self::GpuDirect => "gpu-direct",
            Self::Cpu => "cpu",
            Self::Reference => "reference",
        })
    }
}
