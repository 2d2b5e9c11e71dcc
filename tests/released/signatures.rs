//! The types of what is public. Most of this is checked by the compiler.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{BitAnd, BitOr, BitXor, Not, Range, Sub};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;

use boolmask::bench::{Bench, Measurement, Results};
use boolmask::inspect::{FaultCount, Inspection, Inspector, MeshReport, PrintReport, ShapeReport};
use boolmask::locate::algorithms::{Monotone, Planar, Polygon};
use boolmask::locate::{Counts, Location, Locator};
use boolmask::slice::{Fault, Job, Mended, Mesh, Mirror, PrintFile, PrintInfo, Printer, Summary};
use boolmask::{
    Adapter, Backend, Boundary, Cavity, Error, ErrorKind, Export, Expr, FillRule, ImageFormat, Ink,
    Island, Mask, Operand, Path, Rasterizer, Row, Run, Scene, Shape, Size, Survey, Tone, limits,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

macro_rules! implement {
    ($bounds:tt: $($type:ty),*) => { $(implement!(@one $bounds $type);)* };
    (@one [$($bounds:tt)*] $type:ty) => {
        const _: fn() = || {
            fn has<T: $($bounds)*>() {}
            has::<$type>();
        };
    };
}

implement!([Debug]: Export<'static>);
implement!([Debug + Send + Sync + Unpin]:
    Error, Rasterizer, Locator, Monotone, Planar, Survey, PrintFile);
implement!([Clone + Debug + Send + Sync + Unpin]:
    Shape, Path, Scene, Operand, Mesh, Job, Polygon, Inspector, Bench);
implement!([Clone + Debug + Send + Sync + PartialEq + Serialize]:
    Summary, Mended, Island, Cavity, PrintInfo, Inspection, PrintReport, MeshReport, ShapeReport,
    FaultCount, Counts, Printer, Adapter, Measurement, Results, Mirror, Fault, Backend);
implement!([Clone + Debug + Send + Sync + Eq]: Mask, Tone, Expr, Counts, FaultCount, Adapter);
implement!([Copy + Debug + Send + Sync + Eq + Hash]:
    Backend, Boundary, FillRule, ImageFormat, Ink, Mirror, Fault, Location);
implement!([Copy + Debug + Eq]: ErrorKind, Run, Row<'static>);
implement!([Copy + Debug + PartialEq]: Size);
implement!([Default]:
    Shape, Path, Rasterizer, Backend, Boundary, FillRule, Ink, Mirror, Summary, PrintInfo, Counts,
    Inspector, Bench);
implement!([DeserializeOwned]: Printer, Mirror, Adapter, Backend, Measurement, Results);
implement!([Display]: Error, Adapter, Backend, Location);
implement!([UnwindSafe + RefUnwindSafe]: Mask, Mesh, Job, PrintFile, Scene, Summary, Printer);
implement!([std::error::Error + From<std::io::Error>]: Error);
implement!([std::str::FromStr<Err = Error>]: Shape);
implement!([BitOr<Output = T> + BitAnd<Output = T> + BitXor<Output = T>]: Shape, Expr);
implement!([Sub<Output = T> + Not<Output = T>]: Shape, Expr);
implement!([for<'a> From<&'a kurbo::BezPath>]: Path);

macro_rules! become_shapes {
    ($($source:ty),*) => { $(implement!([From<$source> + for<'a> From<&'a $source>]: Shape);)* };
}

become_shapes!(
    geo_types::Polygon,
    geo_types::MultiPolygon,
    geo_types::Rect,
    geo_types::Triangle,
    geo_types::Geometry,
    kurbo::BezPath,
    kurbo::Rect,
    kurbo::Triangle,
    kurbo::RoundedRect,
    kurbo::Ellipse,
    kurbo::Circle
);

macro_rules! fields {
    ($($owner:ty { $($field:ident: $type:ty,)* })*) => { $($(
        const _: fn(&mut $owner) -> &mut $type = |owner| &mut owner.$field;
    )*)* };
}

fields! {
    Adapter { name: String, api: String, driver: String, software: bool, }
    Run { start: u32, length: u32, value: u8, }
    Island { layer: u32, x_mm: f64, y_mm: f64, area_mm2: f64, }
    Cavity { first_layer: u32, last_layer: u32, x_mm: f64, y_mm: f64, volume_mm3: f64, }
    Counts { inside: u64, outside: u64, boundary: u64, warnings: Vec<String>, }
    Mended { file: String, fault: Fault, count: usize, layers: Vec<Range<u32>>, }
    FaultCount { fault: Fault, count: usize, }
    Inspector { islands: bool, extract: Option<PathBuf>, }
    Job {
        printer: Printer, models: Vec<Mesh>, subtract: Vec<Mesh>, intersect: Vec<Mesh>,
        rotate: [f64; 3], translate: [f64; 3], keep_position: bool, layers: Option<Range<u32>>,
        strict: bool, report: Option<PathBuf>, date: i64,
    }
    Summary {
        layers: u32, first_layer: u32, total_layers: u32, resolution: [u32; 2],
        layer_height_mm: f64, size_mm: [f64; 3], volume_ml: f64, print_time_s: f64,
        mended: Vec<Mended>, empty_layers: Vec<Range<u32>>, islands: Option<Vec<Island>>,
        cavities: Option<Vec<Cavity>>, warnings: Vec<String>,
    }
    Printer {
        name: String, format: String, format_version: u32, encrypted_ctb: bool,
        resolution: [u32; 2], display: [f64; 2], max_height: f64, mirror: Mirror, portrait: bool,
        layer_height: f64, aa: u32, exposure: f64, bottom_exposure: f64, bottom_layers: u32,
        transition_layers: u32, wait: f64, lift_distance: f64, lift_speed: f64,
        bottom_lift_distance: f64, bottom_lift_speed: f64, retract_speed: f64, scale: [f64; 3],
        xy_offset: f64, elephant_foot: f64, gamma: f64, min_grey: u8, islands: bool,
    }
    PrintInfo {
        format: String, printer: String, resolution: [u32; 2], layers: u32, first_layer: u32,
        display_mm: Option<[f64; 2]>, layer_height_mm: Option<f64>, mirror: Option<Mirror>,
        portrait: bool, exposure_s: Option<f64>, bottom_exposure_s: Option<f64>,
        bottom_layers: Option<u32>, print_time_s: Option<f64>,
    }
    PrintReport {
        info: PrintInfo, volume_ml: Option<f64>, empty_layers: Vec<Range<u32>>,
        islands: Option<Vec<Island>>, cavities: Option<Vec<Cavity>>, warnings: Vec<String>,
    }
    MeshReport {
        triangles: usize, size_mm: [f64; 3], volume_mm3: Option<f64>, closed: bool,
        inside_out: bool, faults: Vec<FaultCount>, warnings: Vec<String>,
    }
    ShapeReport {
        paths: usize, vertices: usize, bounds: Option<[f64; 4]>, page: Option<[f64; 4]>,
        epsg: Option<u32>, warnings: Vec<String>,
    }
    Bench {
        adapter: Option<String>, backends: Vec<Backend>, workload: Option<String>,
        model: Option<PathBuf>, repeats: u32, full: bool,
    }
    Measurement {
        workload: String, backend: Backend, adapter: Option<Adapter>, repeats: u32, median_ms: f64,
        min_ms: f64, max_ms: f64, upload_ms: Option<f64>, kernel_ms: Option<f64>,
        kernel_from_timestamps: bool, wait_ms: Option<f64>, readback_ms: Option<f64>,
        bytes_read: Option<u64>, submissions: Option<u64>, pixels_per_second: f64,
        edge_tests_per_second: Option<f64>,
    }
    Results {
        format_version: u32, workload_version: u32, boolmask_version: String, threads: usize,
        measurements: Vec<Measurement>, skipped: Vec<String>, warnings: Vec<String>,
    }
}

const _: fn(&Shape) -> &[String] = Shape::warnings;
const _: fn(&Scene) -> &[String] = Scene::warnings;
const _: fn(&Mesh) -> &[String] = Mesh::warnings;
const _: fn(&Inspection) -> &[String] = Inspection::warnings;
const _: fn(&Rasterizer) -> Vec<String> = Rasterizer::warnings;
const _: fn(Box<PrintReport>) -> Inspection = Inspection::Print;
const _: fn(boolmask::Result<u8>) -> Result<u8, Error> = |result| result;
const _: fn(boolmask::Result<u8, u8>) -> Result<u8, u8> = |result| result;

// These enums were not marked as growing, so a program may match on all of their variants.
const _: fn(FillRule) = |(FillRule::EvenOdd | FillRule::NonZero)| {};
const _: fn(Mirror) = |(Mirror::None | Mirror::X | Mirror::Y | Mirror::Xy)| {};
const _: fn(Location) = |(Location::Inside | Location::Outside | Location::Boundary)| {};

const _: [Fault; 4] = [Fault::Crack, Fault::Duplicate, Fault::Flipped, Fault::Hole];
const _: [ErrorKind; 8] = {
    use ErrorKind::*;
    [Io, Input, Usage, Limit, Gpu, Mismatch, Strict, Cancelled]
};

#[test]
fn no_limit_is_lowered() {
    let limits_and_released: [(u64, u64); 11] = [
        (limits::IMAGE_SIDE, 4_000_000),
        (limits::DISPLAY_SIDE, 65_535),
        (limits::LAYERS, 100_000),
        (limits::TRIANGLES, 100_000_000),
        (limits::VERTICES, 50_000_000),
        (limits::EXPRESSION_NESTING, 20_000),
        (limits::NESTING, 50),
        (limits::SVG_NESTING, 512),
        (limits::SVG_ELEMENTS, 1_000_000),
        (limits::UNPACKED_MODEL_BYTES, 4 << 30),
        (limits::UNPACKED_BYTES, 256 << 20),
    ];
    for (limit, released) in limits_and_released {
        assert!(limit >= released);
    }
}

#[test]
fn defaults_stay() {
    assert_eq!(Backend::default(), Backend::Auto);
    assert_eq!(Boundary::default(), Boundary::HalfOpen);
    assert_eq!(FillRule::default(), FillRule::EvenOdd);
    assert_eq!(Ink::default(), Ink::All);
    assert_eq!(Mirror::default(), Mirror::None);
    let printer = Printer::new([1, 1], [1.0, 1.0]);
    assert_eq!((printer.layer_height, printer.aa), (0.05, 1));
    assert_eq!((printer.mirror, printer.scale), (Mirror::None, [1.0; 3]));
}
