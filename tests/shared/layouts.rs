//! GDSII against KLayout's exact coverage.

use std::process::Command;

use boolmask::inspect::{Inspection, Inspector};
use boolmask::{Shape, ShapeOptions, Size};
use serde::Deserialize;

use crate::common::*;
use crate::{data, files, run};

#[derive(Deserialize)]
struct Case {
    file: String,
    cell: String,
    layer: String,
    windows: Vec<Window>,
}

#[derive(Deserialize)]
struct Window {
    /// In database units.
    pixel: f64,
    bounds: [f64; 4],
    coverage: Vec<f64>,
    rectilinear: bool,
}

/// Returns how many windows had an outline in them.
fn agree_with_klayout(arguments: &[std::path::PathBuf]) -> usize {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/shared/klayout_cases.py");
    let cases: Vec<Case> =
        serde_json::from_str(&run(Command::new("python3").arg(script).args(arguments))).unwrap();
    let (mut outlined, mut worst) = (0, 0f64);
    for case in cases {
        let mut options = ShapeOptions::default();
        options.cell = Some(case.cell.clone());
        let shape = Shape::open_layers(&case.file, &[case.layer.parse().unwrap()], &options)
            .unwrap()
            .remove(0);
        for window in case.windows {
            let side = window.coverage.len().isqrt() as u32;
            let scene = shape
                .scene(Size::Exact(side, side), Some(window.bounds))
                .unwrap()
                .with_aa(16)
                .unwrap();
            let mask = CPU.render(&scene).unwrap();
            if outlined % 50 == 0 {
                tuned().for_each(|other| {
                    assert_same(&other.render(&scene).unwrap(), &mask, &case.file)
                });
            }
            // With a sample to each database unit, upright shapes agree to the rounding of a grey.
            // Otherwise each edge in a pixel may cost half a row of samples, and KLayout rounds
            // turned points to whole units and draws round ends as polygons.
            let tolerance = if window.rectilinear && window.pixel == 16.0 {
                0.0021
            } else {
                0.1 + 1.0 / window.pixel
            };
            for (&ours, theirs) in mask.to_image().iter().zip(&window.coverage) {
                let error = (f64::from(ours) / 255.0 - theirs).abs();
                worst = worst.max(error);
                assert!(
                    error <= tolerance,
                    "{} {} {} in {:?}: {ours} for {theirs}",
                    case.file,
                    case.cell,
                    case.layer,
                    window.bounds
                );
            }
            outlined += usize::from(mask.area() > 0.0 && mask.area() < f64::from(side * side));
        }
    }
    println!("{outlined} windows with an outline, and a worst pixel of {worst:.3}");
    outlined
}

fn with_extension(wanted: &str) -> Vec<std::path::PathBuf> {
    let mut files = files(&data("gds"));
    files.retain(|file| file.extension().unwrap().eq_ignore_ascii_case(wanted));
    files
}

#[test]
fn every_layer_of_real_layouts_has_klayouts_coverage() {
    assert!(agree_with_klayout(&with_extension("gds")) > 2000);
}

#[test]
fn random_hierarchies_have_klayouts_coverage() {
    let folder = Folder::new();
    assert!(agree_with_klayout(&["--random".into(), folder.path("")]) > 220);
}

#[test]
fn a_memory_is_counted_without_being_expanded_and_oasis_is_named() {
    let memory = data("gds/ihp-sg13g2/RM_IHPSG13_1P_8192x32_c4.gds");
    let Inspection::Layout(report) = Inspector::default().inspect(memory).unwrap() else {
        panic!("it is a layout")
    };
    // As KLayout counts them, without the texts.
    assert_eq!(report.cells[0].shapes, 33_246_316);
    assert_eq!(with_extension("oas").len(), 4);
    with_extension("oas")
        .iter()
        .for_each(|file| assert_fails(Shape::open(file), "OASIS"));
}
