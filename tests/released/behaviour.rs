//! Every public function, called as a program would call it.

use std::ops::ControlFlow;

use boolmask::bench::{Bench, Results};
use boolmask::inspect::{Inspection, Inspector};
use boolmask::locate::algorithms::{Monotone, Planar, Polygon, hao_case};
use boolmask::locate::{Location, Locator};
use boolmask::slice::{Fault, Job, Mesh, PrintFile, Printer};
use boolmask::{
    Adapter, Backend, Boundary, Curve, Error, ErrorKind, Export, Expr, FillRule, ImageFormat, Ink,
    Mask, Operand, Path, Rasterizer, Result, Scene, Shape, Size, Survey, Tone,
};

use crate::samples::*;

fn area(shape: &Shape, size: Size) -> Result<f64> {
    Ok(Rasterizer::default()
        .render(&shape.scene(size, None)?)?
        .area())
}

#[test]
fn shapes_are_read_and_combined() -> Result<()> {
    let samples = Samples::new();
    let square: Shape = SQUARE.parse()?;
    let slot = Shape::open(samples.path("slot.geojson"))?.with_fill_rule(FillRule::NonZero);
    assert_eq!(square.bounds(), Some([0.0, 0.0, 8.0, 8.0]));
    assert!(square.warnings().is_empty() && !square.is_y_down());
    assert!(square.clone().with_y_down(true).is_y_down());

    let expr = Expr::parse("a - b", &["a", "b"])?;
    assert_eq!(expr, Expr::operand(0) - Expr::operand(1));
    assert_eq!(expr.operands().collect::<Vec<usize>>(), [0, 1]);
    let frame = Shape::combine(&expr, vec![square.clone(), slot.clone()])?;
    for size in [
        Size::Exact(8, 8),
        Size::Width(8),
        Size::LongerSide(8),
        Size::Pixel(1.0),
    ] {
        assert_eq!(area(&frame, size)?, 60.0);
    }
    assert_eq!(area(&(square & !slot), Size::Width(8))?, 60.0);

    let dark = Shape::open_with_ink(samples.path("inch.svg"), Ink::Dark)?;
    assert_eq!(area(&dark, Size::Dpi(10.0))?, 50.0);
    assert_eq!(
        area(
            &Shape::from_bytes(INCH.as_bytes(), Ink::All)?,
            Size::Dpi(10.0)
        )?,
        100.0
    );

    let error = Shape::open(samples.path("missing.wkt")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Io);
    assert_eq!(error.path(), Some(&*samples.path("missing.wkt")));
    Ok(())
}

struct Arch;

impl Curve for Arch {
    fn point(&self, t: f64) -> [f64; 2] {
        [t, 4.0 * t * (1.0 - t)]
    }

    fn turns(&self) -> Vec<f64> {
        vec![0.5]
    }

    fn max_acceleration(&self) -> f64 {
        8.0
    }
}

#[test]
fn paths_are_built_and_points_located() -> Result<()> {
    let start = || Path::new().move_to([0.0, 0.0]);
    for path in [
        Path::new().curve(Arch),
        Path::new().ring([[0.0, 0.0], [1.0, 0.0], [0.5, 1.0]]),
        start().line_to([1.0, 0.0]).line_to([0.5, 1.0]),
        start().bezier_to(&[[0.5, 2.0], [1.0, 0.0]]),
        start().arc_to([0.5, 0.5], [1.0, 0.0]),
    ] {
        let locator = Locator::new(&Shape::new(path, FillRule::NonZero))?;
        assert_eq!(locator.locate([0.5, 0.25]), Location::Inside);
        let places: Vec<Location> = locator.locate_all(&[[0.5, 0.0], [2.0, 2.0]]);
        assert_eq!(places, [Location::Boundary, Location::Outside]);
    }
    let mut table = Vec::new();
    let locator = Locator::new(&SQUARE.parse()?)?;
    let counts = locator.locate_csv(POINTS.as_bytes(), &mut table, [Some("east"), Some("3")])?;
    assert_eq!([counts.inside, counts.outside, counts.boundary], [1, 1, 1]);
    assert!(table.starts_with(b"name,east,north,location\nin,1,1,inside\n"));
    Ok(())
}

#[test]
fn the_named_algorithms_answer() -> Result<()> {
    let (ring, point, rule) = ([[0, 0], [4, 0], [4, 4], [0, 4]], [1, 1], FillRule::NonZero);
    let polygon = Polygon::new([ring])?;
    let raised = ring.map(|[x, y]| [f64::from(x), f64::from(y), 7.0]);
    let answers = [
        polygon.hao(point),
        polygon.habr(point),
        polygon.angle_sum(point, rule),
        polygon.half_crossings(point, rule),
        polygon.vectorised(point, rule),
        polygon.locate_on_gpu(&[point], rule, &Rasterizer::new(Backend::Gpu)?)?[0],
        Monotone::new(&ring)?.locate(point),
        Planar::new(&[raised], rule)?.locate([1.0, 1.0, 7.0]),
    ];
    assert_eq!(answers, [Location::Inside; 8]);
    assert!(polygon.bounds_contain(point));
    assert_eq!(
        (
            polygon.crossing_number(point),
            polygon.winding_number(point)
        ),
        (1usize, 1i32)
    );
    assert_eq!(hao_case([4, 0], [4, 4], point), 9u8);
    Ok(())
}

#[test]
fn scenes_render_on_every_backend() -> Result<()> {
    let [a, b, c] = [[0, 0], [1024, 0], [0, 1024]];
    let triangle = Operand::new([[a, b], [b, c], [c, a]], FillRule::NonZero)?;
    let scene = Scene::new([4, 4], vec![triangle], Expr::operand(0))?;
    assert!(scene.bounds().is_none() && scene.warnings().is_empty());
    for backend in [
        Backend::Gpu,
        Backend::GpuDirect,
        Backend::Cpu,
        Backend::Reference,
    ] {
        let rasterizer = Rasterizer::new(backend)?
            .with_threads(2)
            .with_verification(true);
        let corner = |scene: Scene| rasterizer.render(&scene).map(|mask| mask.get(3, 0));
        assert_eq!(corner(scene.clone().with_aa(2)?)?, 64);
        assert_eq!(corner(scene.clone().with_boundary(Boundary::Include))?, 255);
        assert_eq!(corner(scene.clone().with_boundary(Boundary::Exclude))?, 0);
        assert_eq!(corner(scene.clone().with_classes())?, 128);
        assert_eq!(rasterizer.backend(), backend);
        assert!(rasterizer.warnings().is_empty());
    }
    let adapter: Adapter = Adapter::all().remove(0);
    let rasterizer = Rasterizer::on_adapter(Backend::Gpu, &adapter.api)?;
    assert_eq!(
        rasterizer.adapter().map(|found| found.api),
        Some(adapter.api)
    );

    let (window, mut runs) = (scene.with_window([0, 1, 4, 1])?, Vec::new());
    assert_eq!(window.size(), [4, 1]);
    rasterizer.for_each_row(&window, |y, row| {
        runs.extend(row.runs().map(|run| (y, run.start, run.length, run.value)));
        Ok::<(), Error>(())
    })?;
    assert_eq!(runs, [(0, 0, 2, 255), (0, 2, 2, 0)]);
    Ok(())
}

#[test]
fn masks_are_worked_on() -> Result<()> {
    let row = |pixels: [u8; 5]| {
        Mask::from_image(&image::GrayImage::from_raw(5, 1, pixels.into()).unwrap())
    };
    let dot = row([0, 0, 255, 0, 0])?;
    assert_eq!(
        (dot.width(), dot.height(), dot.row(0).runs().count()),
        (5, 1, 3)
    );
    assert_eq!(
        *dot.offset(1.0, [1.0, 1.0])?.to_image(),
        [0, 255, 255, 255, 0]
    );
    assert_eq!(dot.inset_sparing_thin_parts(1.0, [1.0, 1.0])?, dot);
    let mut pixels = [7; 5];
    row([0, 1, 255, 0, 0])?
        .toned(&Tone::new(1.0, 100)?)
        .paint(&mut pixels);
    assert_eq!(pixels, [7, 101, 255, 7, 7]);

    let mut survey = Survey::new([1.0; 3]);
    survey.push(&row([255, 0, 0, 0, 0])?);
    survey.push(&dot);
    assert_eq!((survey.islands().len(), survey.cavities().len()), (1, 0));
    Ok(())
}

#[test]
fn images_are_exported() -> Result<()> {
    let (samples, rasterizer) = (Samples::new(), Rasterizer::default());
    let scene = SQUARE
        .parse::<Shape>()?
        .scene(Size::Width(16), Some([0.0, 0.0, 16.0, 8.0]))?;
    for (name, format, magic) in [
        ("x.png", ImageFormat::Png, &b"\x89P"[..]),
        ("x.tif", ImageFormat::Tiff, b"II"),
        ("x.tiff", ImageFormat::Tiff, b"II"),
        ("x.pgm", ImageFormat::Pgm, b"P5"),
        ("x.pbm", ImageFormat::Pbm, b"P4"),
    ] {
        assert_eq!(ImageFormat::from_path(name)?, format);
        assert_eq!(
            Export::new(&scene, format).save(samples.path(name), &rasterizer)?,
            64.0
        );
        let mut bytes = Vec::new();
        Export::new(&scene, format)
            .with_one_bit(false)
            .write_to(&mut bytes, &rasterizer)?;
        assert!(bytes.starts_with(magic) && bytes == std::fs::read(samples.path(name))?);
    }
    let stopped = Export::new(&scene, ImageFormat::Png)
        .with_progress(|_: u32, _: u32| ControlFlow::Break(()))
        .write_to(Vec::new(), &rasterizer);
    assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Cancelled);
    // Calling this would discard the outputs of the tests that run beside this one.
    let _: fn() -> u8 = || boolmask::discard_unfinished_outputs(|| 0);
    Ok(())
}

#[test]
fn meshes_are_sliced_and_files_inspected() -> Result<()> {
    let (samples, rasterizer) = (Samples::new(), Rasterizer::default());
    let cube = Mesh::open(samples.path("cube.obj"))?;
    assert_eq!(
        (cube.triangle_count(), cube.bounds()),
        (12, [[0.0; 3], [10.0; 3]])
    );
    assert!(cube.warnings().is_empty());

    let mut printer = Printer::new([40, 40], [40.0, 40.0]);
    (printer.layer_height, printer.islands) = (1.0, true);
    printer.check()?;
    std::fs::write(samples.path("mine.toml"), printer.to_toml())?;
    assert_eq!(Printer::open(samples.path("mine.toml"))?, printer);
    assert_eq!(Printer::from_toml(&printer.to_toml())?, printer);
    assert!(
        Printer::names()
            .iter()
            .all(|name: &String| Printer::named(name).is_ok())
    );

    let mut job = Job::new(printer, vec![Mesh::new(faulty())?]);
    let summary = job.save(samples.path("x.goo"), &rasterizer)?;
    assert_eq!(
        (summary.layers, summary.mended[0].fault),
        (10, Fault::Duplicate)
    );
    assert!((summary.volume_ml - 1.0).abs() < 1e-9);
    let file = PrintFile::open(samples.path("x.goo"))?;
    assert_eq!(file.info().resolution, [40, 40]);
    job.for_each_layer(&rasterizer, |index: u32, mask: Mask| {
        assert_eq!(file.layer(index)?, mask);
        Ok::<(), Error>(())
    })?;
    let stop = |_: u32, _: u32| ControlFlow::Break(());
    let stopped = job.save_with_progress(samples.path("y.goo"), &rasterizer, stop);
    assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Cancelled);
    job.strict = true;
    let refused = job.save(samples.path("y.goo"), &rasterizer);
    assert_eq!(refused.unwrap_err().kind(), ErrorKind::Strict);

    let inspector = Inspector::default();
    let inspect = |name: &str| inspector.inspect(samples.path(name));
    assert!(matches!(inspect("x.goo")?, Inspection::Print(report) if report.info.layers == 10));
    assert!(matches!(inspect("cube.obj")?, Inspection::Mesh(report) if report.closed));
    assert!(matches!(inspect("square.wkt")?, Inspection::Shape(report) if report.paths == 1));
    assert!(!inspect("faulty.obj")?.warnings().is_empty());
    let stopped = inspector.inspect_with_progress(samples.path("x.goo"), stop);
    assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Cancelled);
    Ok(())
}

#[test]
fn a_benchmark_is_run_stored_and_compared() -> Result<()> {
    let (samples, mut bench, mut devices) = (Samples::new(), Bench::default(), Vec::new());
    bench.backends = vec![Backend::Cpu];
    (bench.workload, bench.repeats) = (Some("resolution-256".to_owned()), 1);
    let results = bench.run(|measurement| devices.push(measurement.device()))?;
    assert_eq!(devices, ["cpu"]);
    assert_eq!(results.workload_version, Bench::workload_version());
    std::fs::write(
        samples.path("old.json"),
        serde_json::to_string(&results).unwrap(),
    )?;
    let stored = Results::open(samples.path("old.json"))?;
    assert_eq!(
        stored.counterpart(&results.measurements[0]),
        results.measurements.first()
    );
    stored.save_chart(samples.path("times.svg"))
}
