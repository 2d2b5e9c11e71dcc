//! The types of what is public. The compiler checks all of this.

use std::fmt::{Debug, Display};
use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use boolmask::bench::{Device, Machine, Measurement, Results, Stage};
use boolmask::inspect::{
    Aperture, BoardReport, Inspection, Inspector, LayoutCell, LayoutLayer, LayoutReport,
    MeshReport, PrintReport, ShapeReport,
};
use boolmask::locate::Counts;
use boolmask::slice::{
    Conversion, Drain, Exposure, Fault, Hole, Job, Mesh, PrintInfo, Printer, Side, Summary,
};
use boolmask::{
    Adapter, Align, Cup, Curve, DrillFormat, Error, Export, Finding, Ink, Layer, Mirror, Place,
    Rasterizer, Result, Scene, Shape, ShapeOptions, Survey,
};
use serde::Serialize;

macro_rules! implement {
    ($bounds:tt: $($type:ty),*) => { $(implement!(@one $bounds $type);)* };
    (@one [$($bounds:tt)*] $type:ty) => {
        const _: fn() = || {
            fn has<T: $($bounds)*>() {}
            has::<$type>();
        };
    };
}

implement!([Debug + Send + Sync]: Conversion);
implement!([Clone + Debug + Send + Sync]: Exposure, ShapeOptions);
implement!([Clone + Debug + Send + Sync + PartialEq + Serialize]:
    Finding, Place, Cup, Hole, Aperture, BoardReport, LayoutCell, LayoutLayer, LayoutReport, Device,
    Machine, Stage);
implement!([Copy + Debug + Send + Sync + PartialEq]: Align, Drain, DrillFormat, Layer, Side);
implement!([Default]: DrillFormat, ShapeOptions, Side);
implement!([Display]: Finding, Layer);
implement!([FromStr<Err = Error>]: DrillFormat, Layer);

macro_rules! fields {
    ($($owner:ty { $($field:ident: $type:ty,)* })*) => { $($(
        const _: fn(&mut $owner) -> &mut $type = |owner| &mut owner.$field;
    )*)* };
}

fields! {
    Place { line: Option<u64>, layers: Vec<Range<u32>>, position_mm: Option<[f64; 2]>, }
    ShapeOptions {
        ink: Ink, svg_dpi: Option<f64>, align: Option<Align>, cell: Option<String>,
        drill_format: DrillFormat, lines_and_points: bool,
    }
    Job {
        arrange: bool, copies: u32, spacing: f64, hollow: Option<f64>, drains: Vec<Drain>,
        drain_diameter: f64,
    }
    Conversion {
        printer: Printer, source_mirror: Option<Mirror>, layers: Option<Range<u32>>, strict: bool,
        report: Option<PathBuf>, date: i64,
    }
    Exposure {
        printer: Printer, shape: Shape, seconds: f64, invert: bool, bounds: Option<[f64; 4]>,
        margin: f64, side: Side, rotate: f64, translate: [f64; 2], keep_position: bool,
        strict: bool, report: Option<PathBuf>, date: i64,
    }
    Printer {
        convert_to: String, mirror_is_set: bool, rgb_packed: Option<bool>, tilting_vat: bool,
        aa_z: u32, placeholder_exposure: Option<f64>, wait_after_exposure: f64,
        wait_after_lift: f64, bottom_wait: Option<f64>, bottom_wait_after_exposure: Option<f64>,
        bottom_wait_after_lift: Option<f64>, bottom_retract_speed: Option<f64>,
        second_lift: [f64; 2], second_retract: [f64; 2], bottom_second_lift: [f64; 2],
        bottom_second_retract: [f64; 2], light_power: u8, bottom_light_power: u8,
    }
    Summary {
        saved_ml: Option<f64>, drains: Vec<Hole>, cups: Option<Vec<Cup>>, findings: Vec<Finding>,
    }
    Hole { outer_mm: [f64; 3], inner_mm: [f64; 3], diameter_mm: f64, }
    Cup {
        first_layer: u32, last_layer: u32, x_mm: f64, y_mm: f64, volume_mm3: f64,
        vent_mm: [f64; 3],
    }
    Counts { missing: u64, findings: Vec<Finding>, }
    Inspector { report: Option<PathBuf>, cell: Option<String>, drill_format: DrillFormat, }
    PrintReport { cups: Option<Vec<Cup>>, findings: Vec<Finding>, }
    MeshReport { findings: Vec<Finding>, }
    ShapeReport { board: Option<BoardReport>, findings: Vec<Finding>, }
    BoardReport {
        format: String, units: String, number_format: String, function: Option<String>,
        size_mm: Option<[f64; 2]>, apertures: Vec<Aperture>, narrowest_aperture_mm: Option<f64>,
    }
    Aperture { code: String, shape: String, size_mm: [f64; 2], uses: u64, }
    LayoutReport {
        database_unit_um: f64, cells: Vec<LayoutCell>, layers: Vec<LayoutLayer>,
        findings: Vec<Finding>, warnings: Vec<String>,
    }
    LayoutCell { name: String, top: bool, shapes: u64, bounds: Option<[f64; 4]>, }
    LayoutLayer { layer: u16, datatype: u16, shapes: u64, bounds: [f64; 4], }
    Results { machine: Option<Machine>, devices: Vec<Device>, }
    Machine { system: String, processor: Option<String>, cores: usize, }
    Device {
        adapter: Option<Adapter>, start_ms: Option<f64>, compile_ms: Option<f64>,
        score: Option<f64>,
    }
    Measurement { size: Option<u32>, warm_up_ms: Option<f64>, stages: Vec<Stage>, }
    Stage { name: String, dispatches: u64, workgroups: [u32; 3], ms: Option<f64>, }
}

const _: fn(&Finding) -> &str = Finding::code;
const _: fn(&Finding) -> Option<&Path> = Finding::file;
const _: fn(&Finding) -> &Place = Finding::place;
const _: fn(&Finding) -> bool = Finding::may_change_result;
const _: fn(&Shape) -> &[Finding] = Shape::findings;
const _: fn(&Scene) -> &[Finding] = Scene::findings;
const _: fn(&Mesh) -> &[Finding] = Mesh::findings;
const _: fn(&Inspection) -> &[Finding] = Inspection::findings;
const _: fn(&Rasterizer) -> Vec<Finding> = Rasterizer::findings;
const _: fn(&Results) -> Vec<Finding> = Results::findings;
const _: fn(&Export<'static>) -> Vec<Finding> = Export::findings;

const _: fn(u16, Option<u16>) -> Layer = Layer::new;
const _: fn(PathBuf, &ShapeOptions) -> Result<Shape> = Shape::open_with;
const _: fn(PathBuf, &[Layer], &ShapeOptions) -> Result<Vec<Shape>> = Shape::open_layers;
const _: fn(Vec<[f64; 2]>) -> Shape = Shape::line;
const _: fn(&Shape, kurbo::Affine) -> Result<Shape> = Shape::placed;
const _: fn(&Shape, [u32; 2], [[f64; 2]; 2]) -> Result<Shape> = Shape::repeated;
const _: fn(Scene) -> Scene = Scene::with_all_touched;
const _: fn(Scene, Mirror) -> Scene = Scene::with_mirror;
const _: fn(Scene, f64) -> Result<Scene> = Scene::with_offset;
const _: fn(Export<'static>, PathBuf, [u32; 2], &Rasterizer) -> Result<f64> = Export::save_tiles;
const _: Option<&dyn Curve> = None;

const _: fn(&Mesh) -> Vec<u32> = Mesh::plates;
const _: fn(Mesh, u32) -> Result<Mesh> = Mesh::on_plate;
const _: fn(&str) -> Vec<String> = Printer::search;
const _: fn(&Survey) -> Vec<Cup> = Survey::cups;
const _: fn(Printer, Shape, f64) -> Exposure = Exposure::new;
const _: fn(&Exposure, PathBuf, &Rasterizer) -> Result<Summary> = Exposure::save;

type Progress = fn(u32, u32) -> ControlFlow<()>;

const _: fn(PathBuf) -> Result<Conversion> = Conversion::open;
const _: fn(&Conversion) -> &PrintInfo = Conversion::info;
const _: fn(Conversion, &Printer) -> Conversion = Conversion::for_printer;
const _: fn(&Conversion, PathBuf) -> Result<Summary> = Conversion::save;
const _: fn(&Conversion, PathBuf, Progress) -> Result<Summary> = Conversion::save_with_progress;

const _: [Align; 2] = [Align::Page, Align::Origin];
const _: [Drain; 2] = [Drain::Auto, Drain::At([0.0; 3])];
const _: (Ink, Fault) = (Ink::Fills, Fault::InsideOut);
const _: fn(LayoutReport) -> Inspection = Inspection::Layout;
// A board has no third side, so a program may match on both.
const _: fn(Side) = |(Side::Top | Side::Bottom)| {};
