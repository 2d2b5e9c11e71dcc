//! What a printer file, a mesh or a shape holds, and what is wrong with it.
//!
//! ```
//! use boolmask::inspect::{Inspection, Inspector};
//!
//! let Inspection::Mesh(mesh) = Inspector::default().inspect("examples/data/mirror-test.stl")? else { panic!() };
//! assert!(mesh.closed && mesh.faults.is_empty());
//! # Ok::<(), boolmask::Error>(())
//! ```

use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::error::{Error, InFile, Result};
use crate::formats::image::png;
use crate::formats::output::StagedFolder;
use crate::formats::print::{PrintFile, PrintInfo};
use crate::formats::shape::looks_like_shape;
use crate::mask::{Cavity, Footprint, Island, Survey};
use crate::mesh::{Fault, Mesh};
use crate::pipeline::{self, Progress};
use crate::shape::Shape;
use crate::slice::{LayerSet, survey_warnings};

/// What was found in a file. Its fields are the keys of `boolmask inspect --json`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Inspection {
    /// A printer file, all of whose layers decoded.
    Print(Box<PrintReport>),
    /// A mesh.
    Mesh(MeshReport),
    /// A shape.
    Shape(ShapeReport),
}

/// What was found in a printer file.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PrintReport {
    /// Its header.
    #[serde(flatten)]
    pub info: PrintInfo,
    /// The resin in its layers, if it records their size.
    pub volume_ml: Option<f64>,
    /// The layers with no lit pixel, apart from any at the very top.
    pub empty_layers: Vec<Range<u32>>,
    /// The islands, if they were looked for, with any recorded mirroring undone.
    pub islands: Option<Vec<Island>>,
    /// The closed cavities, likewise.
    pub cavities: Option<Vec<Cavity>>,
    /// What is wrong, in words.
    pub warnings: Vec<String>,
}

/// One kind of fault in a mesh.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FaultCount {
    /// The kind.
    pub fault: Fault,
    /// How many there are.
    pub count: usize,
}

/// What was found in a mesh.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MeshReport {
    /// The number of triangles.
    pub triangles: usize,
    /// The size of the bounding box.
    pub size_mm: [f64; 3],
    /// The sum of its shells' volumes, overlaps counted twice; `None` if it has holes.
    pub volume_mm3: Option<f64>,
    /// Whether every edge has an opposite, before any mending.
    pub closed: bool,
    /// Whether its faces point inwards, which slicing does not mind.
    pub inside_out: bool,
    /// What slicing would mend.
    pub faults: Vec<FaultCount>,
    /// What is wrong, in words.
    pub warnings: Vec<String>,
}

/// What was found in a shape.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ShapeReport {
    /// The number of polygons or filled outlines.
    pub paths: usize,
    /// The number of their vertices.
    pub vertices: usize,
    /// `[xmin, ymin, xmax, ymax]` of the paths.
    pub bounds: Option<[f64; 4]>,
    /// The same for an SVG's page.
    pub page: Option<[f64; 4]>,
    /// The code of its coordinate system, if it has one.
    pub epsg: Option<u32>,
    /// What cannot become a mask, in words.
    pub warnings: Vec<String>,
}

impl Inspection {
    /// What is wrong with the file, in words.
    pub fn warnings(&self) -> &[String] {
        match self {
            Self::Print(report) => &report.warnings,
            Self::Mesh(report) => &report.warnings,
            Self::Shape(report) => &report.warnings,
        }
    }
}

/// How to inspect. Start from the default, then set its fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Inspector {
    /// Looks for islands and closed cavities in a printer file.
    pub islands: bool,
    /// A folder for a printer file's layers, as PNGs named by their index.
    pub extract: Option<PathBuf>,
}

impl Inspector {
    /// Reads the whole file. A damaged one is an error.
    pub fn inspect(&self, path: impl AsRef<Path>) -> Result<Inspection> {
        self.inspect_with_progress(path, |_, _| ControlFlow::Continue(()))
    }

    /// As [`inspect`](Self::inspect), calling `progress(layers done, layers)`. `Break` cancels it.
    pub fn inspect_with_progress(
        &self,
        path: impl AsRef<Path>,
        mut progress: impl FnMut(u32, u32) -> ControlFlow<()>,
    ) -> Result<Inspection> {
        let path = path.as_ref();
        if let Some(file) = PrintFile::recognise(path)? {
            return Ok(Inspection::Print(Box::new(
                self.print_report(&file, &mut progress)?,
            )));
        }
        let inspection = match looks_like_shape(path).in_file(path)? {
            true => Inspection::Shape(shape_report(Shape::open(path)?)),
            false => Inspection::Mesh(mesh_report(Mesh::open(path)?)),
        };
        if self.islands || self.extract.is_some() {
            return Err(Error::usage(
                "only a printer file has layers for `--islands` or `--extract`; slice it first",
            )
            .in_file(path));
        }
        Ok(inspection)
    }

    fn print_report(&self, file: &PrintFile, progress: Progress<'_>) -> Result<PrintReport> {
        let info = file.info();
        let mut folder = self
            .extract
            .as_deref()
            .map(|path| {
                StagedFolder::create(path)
                    .in_file(path)
                    .map(|folder| (path, folder))
            })
            .transpose()?;
        let pixel_size = info
            .display_mm
            .map(|display| [0, 1].map(|axis| display[axis] / f64::from(info.resolution[axis])));
        let voxel = pixel_size
            .zip(info.layer_height_mm)
            .map(|([x, y], z)| if info.portrait { [y, x, z] } else { [x, y, z] });
        let mut survey = self
            .islands
            .then(|| Survey::starting_at(info.first_layer, voxel.unwrap_or([1.0; 3])));
        let (mut empty, mut grey_sum, layers) = (
            LayerSet::default(),
            0u128,
            info.first_layer..info.first_layer + info.layers,
        );
        let work = |(): &mut (), index: u32| {
            let mask = file.layer(index)?;
            let image = self
                .extract
                .as_ref()
                .map(|_| {
                    png::encode(
                        &mask,
                        pixel_size.map(|size| size.map(|side| 25.4 / side)),
                        None,
                    )
                })
                .transpose()?;
            Ok((
                index,
                mask.grey_sum(),
                image,
                self.islands.then(|| {
                    Footprint::of(
                        &info
                            .mirror
                            .unwrap_or_default()
                            .to_plate(info.portrait, mask),
                    )
                }),
            ))
        };
        pipeline::in_order(
            rayon::current_num_threads(),
            layers.clone(),
            work,
            |(index, sum, image, footprint)| {
                grey_sum += u128::from(sum);
                empty.add(index..index + u32::from(sum == 0));
                if let Some((survey, footprint)) = survey.as_mut().zip(footprint) {
                    survey.push_footprint(footprint);
                }
                if let Some(((path, folder), image)) = folder.as_mut().zip(image) {
                    folder.push(index, &image).in_file(path)?;
                }
                pipeline::report(progress, index + 1 - layers.start, info.layers)
            },
        )?;
        folder
            .map(|(path, folder)| folder.commit(|index| index >= layers.end).in_file(path))
            .transpose()?;

        let empty = empty.below_top(layers.end);
        let mut warnings: Vec<String> = empty
            .as_empty_layers()
            .into_iter()
            .chain(survey.iter().flat_map(survey_warnings))
            .collect();
        if voxel.is_none() && survey.is_some() && !warnings.is_empty() {
            warnings.push("the file records no physical size, so these figures count pixels and layers as millimetres".to_owned());
        }
        Ok(PrintReport {
            info: info.clone(),
            volume_ml: voxel
                .map(|voxel| grey_sum as f64 / 255.0 * voxel.iter().product::<f64>() / 1000.0),
            empty_layers: empty.0,
            islands: survey.as_ref().map(|survey| survey.islands().to_vec()),
            cavities: survey.as_ref().map(|survey| survey.cavities().to_vec()),
            warnings,
        })
    }
}

fn mesh_report(mesh: Mesh) -> MeshReport {
    let (faults, volume) = mesh.diagnose();
    let described = faults
        .iter()
        .map(|&(fault, count)| format!("it has {}, which slicing mends", fault.describe(count)));
    MeshReport {
        triangles: mesh.triangle_count(),
        size_mm: mesh.measures.block.size().into(),
        volume_mm3: volume.map(f64::abs),
        closed: mesh.measures.is_closed(),
        inside_out: volume.is_some_and(|volume| volume < 0.0),
        warnings: mesh.warnings.into_iter().chain(described).collect(),
        faults: faults
            .into_iter()
            .map(|(fault, count)| FaultCount { fault, count })
            .collect(),
    }
}

fn shape_report(shape: Shape) -> ShapeReport {
    ShapeReport {
        paths: shape.paths.len(),
        vertices: shape.vertex_count(),
        bounds: shape.bounds(),
        page: shape.page.map(|page| page.bounds.to_array()),
        epsg: shape.epsg.map(u32::from),
        warnings: shape.warnings,
    }
}
