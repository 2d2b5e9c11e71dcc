//! The options of a slicing job, declared once with their defaults and ranges.

use std::ops::Range;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::model::mesh::Mesh;
use crate::model::printer::Printer;
use crate::prepare::hollow::Drain;
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result};
use crate::util::limits;
use crate::util::message::message;

/// Declares [`JobOptions`] and [`Job`] from one list of `field as "key": type = default`. The
/// options are fields of `Job` too, because programs set them there.
macro_rules! job_options {
    ($($(#[$doc:meta])* $field:ident $(as $key:literal)?: $type:ty = $default:expr,)*) => {
        /// The options of a slicing [`Job`], apart from its printer and its meshes.
        ///
        /// A front end fills it field by field, or through serde. The keys are the flags of
        /// `boolmask slice` with `_` for `-`. One that is missing has its default, and one that is
        /// unknown is an error.
        ///
        /// ```
        /// use boolmask::slice::{Drain, Job, JobOptions, Mesh, Printer};
        ///
        /// let stored = r#"{"hollow": 2, "drain": ["auto", [10, 20, 0]]}"#;
        /// let options: JobOptions = serde_json::from_str(stored).unwrap();
        /// let mesh = Mesh::open("examples/data/mirror-test.stl")?;
        /// let job = Job::with_options(Printer::named("elegoo-mars-5")?, vec![mesh], options);
        /// assert_eq!(job.drains, [Drain::Auto, Drain::At([10.0, 20.0, 0.0])]);
        /// assert_eq!(job.drain_diameter, JobOptions::default().drain_diameter);
        /// # Ok::<(), boolmask::Error>(())
        /// ```
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct JobOptions {
            $($(#[$doc])* $(#[serde(rename = $key)])? pub $field: $type,)*
        }

        impl Default for JobOptions {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }

        /// Meshes to slice, and how. Make one with [`new`](Self::new) and set its fields, or with
        /// [`with_options`](Self::with_options).
        ///
        /// Unless they are arranged, all meshes keep their relative positions. They are rotated,
        /// then scaled, then moved so that the models' bounding box is centred and rests on the
        /// plate, then translated.
        #[derive(Clone, Debug)]
        #[non_exhaustive]
        pub struct Job {
            /// The printer, with the settings of the print.
            pub printer: Printer,
            /// The meshes whose union is printed.
            pub models: Vec<Mesh>,
            /// Meshes to take away from the models.
            pub subtract: Vec<Mesh>,
            /// Meshes outside of which nothing is printed.
            pub intersect: Vec<Mesh>,
            $($(#[$doc])* pub $field: $type,)*
            /// The date in the file, in seconds since 1970. It is 0 unless set, so files are
            /// reproducible.
            pub date: i64,
        }

        impl Job {
            /// A job with some options, and no meshes to subtract or intersect.
            pub fn with_options(printer: Printer, models: Vec<Mesh>, options: JobOptions) -> Self {
                Self {
                    printer,
                    models,
                    subtract: Vec::new(),
                    intersect: Vec::new(),
                    $($field: options.$field,)*
                    date: 0,
                }
            }

            /// A copy of the job's options.
            pub fn options(&self) -> JobOptions {
                JobOptions { $($field: self.$field.clone(),)* }
            }
        }
    };
}

job_options! {
    /// The rotation, in degrees about x, then y, then z.
    rotate: [f64; 3] = [0.0; 3],
    /// Factors along the plate's axes, in place of the printer's allowance for shrinkage.
    scale: Option<[f64; 3]> = None,
    /// A factor for the models' size, on top of any allowance for shrinkage.
    resize: f64 = 1.0,
    /// The move after centring, in millimetres along the plate's axes.
    translate: [f64; 3] = [0.0; 3],
    /// Skips the centring: the meshes' origin is the plate's near left corner.
    keep_position: bool = false,
    /// Sets each model on the plate, and all side by side. The cutters go with each.
    arrange: bool = false,
    /// Arranges and copies all the models as one, as a model and its supports need.
    keep_together: bool = false,
    /// How many there are of each model. Two or more are arranged.
    copies: u32 = 1,
    /// The least millimetres between arranged models, as seen from above.
    spacing: f64 = 3.0,
    /// Removes what is deeper inside than this many millimetres. With `None` a PrusaSlicer
    /// project's own hollowing applies, and with 0 nothing is hollowed.
    hollow: Option<f64> = None,
    /// The holes to bore. With any, islands, cavities and cups are looked for.
    drains as "drain": Vec<Drain> = Vec::new(),
    /// The drains' width in millimetres. A pocket with less volume than a ball that wide stays
    /// solid.
    drain_diameter: f64 = 3.0,
    /// Makes only these layers, exactly as they are in the whole job. The end may be past the top.
    layers: Option<Range<u32>> = None,
    /// Looks for islands and cavities, and makes an error of every finding that may change the
    /// result.
    strict: bool = false,
    /// Where to write an HTML page to look at before printing. It includes islands and cavities,
    /// and is written even if `strict` then refuses the job.
    report: Option<PathBuf> = None,
}

/// The largest rotation or translation, in degrees or millimetres. Beyond it a double cannot place
/// anything to a pixel.
const LARGEST_MOVE: f64 = 1e12;
/// The factors that a profile may hold too.
const SCALES: std::ops::RangeInclusive<f64> = 1e-9..=1e9;

impl JobOptions {
    /// Refuses values that no job could use. Running a job checks these too, and then the ranges
    /// that depend on its printer and its models.
    pub fn check(&self) -> Result<()> {
        if self.copies == 0 {
            return Err(Error::usage(message!(
                "{} is 0; there must be at least one",
                OptionName::Copies
            )));
        }
        if !(self.spacing >= 0.0 && self.spacing.is_finite()) {
            return Err(Error::usage(message!(
                "{} is {} mm; it must be finite, and not negative",
                OptionName::Spacing,
                self.spacing
            )));
        }
        if self.is_arranged() && self.keep_position {
            return Err(Error::usage(message!(
                "{} cannot go with {} or {}, which move the models",
                OptionName::KeepPosition,
                OptionName::Arrange,
                OptionName::Copies
            )));
        }
        let mut factors = self.scale.iter().flatten().chain([&self.resize]);
        if let Some(factor) = factors.find(|factor| !SCALES.contains(factor)) {
            return Err(Error::usage(format!(
                "the scale is {factor}; it must be from {:e} to {:e}",
                SCALES.start(),
                SCALES.end()
            )));
        }
        limits::check(self.copies.into(), limits::COPIES, "copies")?;
        let mut moves = self.rotate.iter().chain(&self.translate);
        if !moves.all(|value| value.abs() < LARGEST_MOVE) {
            return Err(Error::usage(
                "a rotation or translation must be three finite numbers",
            ));
        }
        Ok(())
    }

    pub(super) fn is_arranged(&self) -> bool {
        self.arrange || self.copies > 1
    }
}
