//! What a printer file, a mesh, a layout or a shape holds, and what is wrong with it.
//!
//! ```
//! use boolmask::inspect::{Inspection, Inspector};
//!
//! let inspection = Inspector::default().inspect("examples/data/mirror-test.stl")?;
//! let Inspection::Mesh(mesh) = inspection else { panic!() };
//! assert!(mesh.closed && mesh.faults.is_empty());
//! # Ok::<(), boolmask::Error>(())
//! ```

mod motion;
mod print;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use serde::Serialize;

pub use motion::{LayerMotion, Motion};
use print::PrintInspection;
pub use print::PrintReport;

use crate::engine::geometry::CoordinateSystem;
use crate::formats::family::FileFamily;
use crate::formats::overwrite;
use crate::formats::print::PrintFile;
use crate::formats::shape::{DrillFormat, ShapeOptions, is_gdsii};
pub use crate::formats::shape::{LayoutCell, LayoutLayer, LayoutReport, LayoutTexts};
use crate::model::mesh::Mesh;
use crate::model::shape::Shape;
pub use crate::model::shape::{Aperture, BoardReport};
use crate::util::advice::OptionName;
use crate::util::error::{Error, InFile, Result};
use crate::util::finding::{Code, Fault, Finding, warnings_of};
use crate::util::message::message;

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
    /// A GDSII layout.
    Layout(LayoutReport),
}

/// One kind of fault in a mesh.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FaultCount {
    /// The kind of fault.
    pub fault: Fault,
    /// How many such faults there are.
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
    /// The solid shells' volumes less their voids', with overlaps counted twice and negative parts
    /// not at all; `None` if it has holes.
    pub volume_mm3: Option<f64>,
    /// Whether every edge has an opposite, before any mending.
    pub closed: bool,
    /// Whether its faces point inwards, which slicing does not mind.
    pub inside_out: bool,
    /// What slicing would mend.
    pub faults: Vec<FaultCount>,
    /// What is wrong.
    pub findings: Vec<Finding>,
    /// The findings, in words.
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
    /// `[xmin, ymin, xmax, ymax]` of an SVG's page.
    pub page: Option<[f64; 4]>,
    /// The code of its coordinate system, if it has one.
    pub epsg: Option<u32>,
    /// What else is known of a Gerber or drill file.
    pub board: Option<BoardReport>,
    /// What cannot become a mask.
    pub findings: Vec<Finding>,
    /// The findings, in words.
    pub warnings: Vec<String>,
}

impl Inspection {
    /// What is wrong with the file.
    pub fn findings(&self) -> &[Finding] {
        match self {
            Self::Print(report) => &report.findings,
            Self::Mesh(report) => &report.findings,
            Self::Shape(report) => &report.findings,
            Self::Layout(report) => &report.findings,
        }
    }

    /// The findings, in words.
    pub fn warnings(&self) -> &[String] {
        match self {
            Self::Print(report) => &report.warnings,
            Self::Mesh(report) => &report.warnings,
            Self::Shape(report) => &report.warnings,
            Self::Layout(report) => &report.warnings,
        }
    }
}

/// How to inspect. Start from the default, then set its fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Inspector {
    /// Looks for islands, closed cavities and suction cups in a printer file.
    pub islands: bool,
    /// A folder for a printer file's layers, as PNGs named by their index.
    pub extract: Option<PathBuf>,
    /// Where to write an HTML page that shows a printer file's layers. It implies `islands`.
    pub report: Option<PathBuf>,
    /// The cell of a layout whose layers are listed. The default is all its top cells.
    pub cell: Option<String>,
    /// As [`ShapeOptions::drill_format`].
    pub drill_format: DrillFormat,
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
        overwrite::check_job(&[path], self.extract.as_deref(), self.report.as_deref())?;
        let mut report_on = |file: PrintFile| {
            let print_inspection = PrintInspection {
                file: &file,
                finds_islands: self.islands || self.report.is_some(),
                extract: self.extract.as_deref(),
                page: self.report.as_deref(),
            };
            let report = print_inspection.run(&mut progress)?;
            Ok(Inspection::Print(Box::new(report)))
        };
        if path.is_dir() {
            return report_on(PrintFile::open(path)?);
        }
        let inspection = match FileFamily::open(path)? {
            (source, Some(FileFamily::Print)) => return report_on(PrintFile::read(source, path)?),
            (source, _) if is_gdsii(&source) => {
                let read = |reader| LayoutReport::read(reader, self.cell.as_deref(), path);
                Inspection::Layout(source.into_reader().and_then(read).in_file(path)?)
            }
            (source, Some(FileFamily::Shape)) => Inspection::Shape(shape_report(Shape::read(
                source,
                path,
                &ShapeOptions {
                    drill_format: self.drill_format,
                    ..ShapeOptions::default()
                },
            )?)),
            (source, _) => Inspection::Mesh(mesh_report(Mesh::read(source, path)?)),
        };
        if self.islands || self.extract.is_some() || self.report.is_some() {
            return Err(Error::usage(message!(
                "only a printer file has layers for {}, {} or {}; \
                 slice it first",
                OptionName::Islands,
                OptionName::Report,
                OptionName::Extract
            ))
            .in_file(path));
        }
        Ok(inspection)
    }
}

fn mesh_report(mesh: Mesh) -> MeshReport {
    let solid = mesh.solid(1.0);
    let faults: Vec<_> = solid
        .mended
        .iter()
        .map(|mending| (mending.fault, mending.places.len()))
        .collect();
    let has_holes = faults.iter().any(|&(fault, _)| fault == Fault::Hole);
    let mut findings = mesh.findings().to_vec();
    if let Some(message) = mesh.choice_of_plates() {
        findings.push(Finding::new(Code::SeveralPlates, message).about_file(mesh.path.as_deref()));
    }
    for &(fault, count) in &faults {
        let finding = fault.finding(count, |faults| {
            format!("it has {faults}, which slicing mends")
        });
        findings.push(finding.about_file(mesh.path.as_deref()));
    }
    MeshReport {
        triangles: mesh.triangle_count(),
        size_mm: mesh.bounding_box().size().into(),
        volume_mm3: (!has_holes).then_some(solid.volume),
        closed: mesh.parts.iter().all(|part| part.measures.is_closed()),
        inside_out: !has_holes && solid.is_inside_out,
        faults: faults
            .into_iter()
            .map(|(fault, count)| FaultCount { fault, count })
            .collect(),
        warnings: warnings_of(&findings),
        findings,
    }
}

fn shape_report(shape: Shape) -> ShapeReport {
    ShapeReport {
        paths: shape.drawing.cell.flat_size.shapes as usize,
        vertices: shape.drawing.cell.flat_size.vertices as usize,
        bounds: shape.bounds(),
        page: shape.page.as_ref().map(|page| page.bounds.to_array()),
        epsg: shape.system.as_ref().and_then(CoordinateSystem::epsg),
        board: shape.board.report.as_deref().cloned(),
        findings: shape.findings().to_vec(),
        warnings: shape.warnings().to_vec(),
    }
}
