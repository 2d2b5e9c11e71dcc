//! From meshes to a resin printer's file.
//!
//! Each triangle that spans a layer's plane gives one directed edge, and each mesh is one nonzero
//! operand, so no contour is ever traced. Layers stream to the file a batch at a time.
//!
//! ```
//! use boolmask::Rasterizer;
//! use boolmask::slice::{Job, Mesh, PrintFile, Printer};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let output = folder.path().join("letter.goo");
//! let mesh = Mesh::open("examples/data/mirror-test.stl")?;
//! let job = Job::new(Printer::named("elegoo-saturn-4")?, vec![mesh]);
//! let summary = job.save(&output, &Rasterizer::default())?;
//! assert_eq!(PrintFile::open(&output)?.info().layers, summary.layers);
//! # Ok::<(), boolmask::Error>(())
//! ```

mod arrange;
mod bridge;
mod copies;
mod cut;
mod face_batch;
mod fit;
mod height_index;
mod hollowing;
mod job;
mod options;
mod placement;
mod plate;
mod related_files;
mod repeats;
mod run;
mod slicer;
mod snap_grid;
mod surfaces;

pub use crate::formats::print::{PrintFile, PrintInfo};
pub use crate::jobs::convert::Conversion;
pub use crate::jobs::expose::{Exposure, Side};
pub use crate::jobs::print::Summary;
pub use crate::model::mesh::Mesh;
pub use crate::model::printer::{Mirror, Printer};
pub use crate::prepare::hollow::{Drain, Hole};
pub use crate::util::finding::{Fault, Mended};
pub use options::{Job, JobOptions};
