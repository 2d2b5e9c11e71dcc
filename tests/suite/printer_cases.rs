//! The files in `tests/cases/printers/`, which are laid out as vendors' files are.

use std::io::Read;

use boolmask::slice::PrintFile;
use serde_json::{Value, json};

use crate::common::*;
use crate::program::*;

fn member(folder: &Folder, file: &str, name: &str) -> Value {
    let mut zip = zip::ZipArchive::new(std::io::Cursor::new(folder.read(file))).unwrap();
    let mut text = String::new();
    let mut member = zip.by_name(name).unwrap();
    member.read_to_string(&mut text).unwrap();
    serde_json::from_str(&text).unwrap()
}

fn layer(folder: &Folder, file: &str, index: u32) -> image::GrayImage {
    let file = PrintFile::open(folder.path(file)).unwrap();
    file.layer(index).unwrap().to_image()
}

fn slice_for(folder: &Folder, printer: &str, output: &str) {
    let model = "examples/data/mirror-test.stl --layer-height 0.25";
    succeeds(
        folder,
        &format!("slice {model} --printer '{printer}' -o {output}"),
    );
}

#[test]
fn a_vendors_file_fits_its_own_printer() {
    let line = "convert printable-area-a.pm7m --printer 'm7 max' -o out.pm7m";
    let summary = json(&folder_of("printers"), line);
    assert!(codes(&summary).is_empty(), "{summary}");
}

#[test]
fn layers_of_outlines_are_filled() {
    let folder = folder_of("printers");
    let layers = [0, 1].map(|index| layer(&folder, "outlines-a.pwsz", index));
    let lit = |layer: &image::GrayImage| layer.iter().filter(|&&grey| grey == 255).count();
    assert_eq!(layers.each_ref().map(lit), [10_000, 8400]);
    assert_eq!(
        [layers[0][(6656, 2560)][0], layers[0][(6755, 2659)][0]],
        [255; 2]
    );
}

#[test]
fn the_halot_x1s_pairs_of_pixels_are_read() {
    let folder = folder_of("printers");
    let white = layer(&folder, "pixel-pairs-a.cxdlpv4", 0);
    let lit = (0..600).filter(|&x| white[(x, 1)][0] == 255);
    assert!(lit.eq(100..=500));
    let greys = layer(&folder, "pixel-pairs-a.cxdlpv4", 1);
    let row = Vec::from_iter((100..108).map(|x| greys[(x, 2)][0]));
    assert_eq!(row, [0, 36, 73, 109, 146, 182, 219, 255]);
}

#[test]
fn nanodlp_is_not_told_to_use_our_profile() {
    let folder = Folder::new();
    slice_for(&folder, "athena ii 12k", "a.nanodlp");
    assert_eq!(member(&folder, "a.nanodlp", "meta.json")["Profile"], false);
}

#[test]
fn each_anycubic_zip_has_its_machines_block() {
    let folder = Folder::new();
    let machine = |printer: &str, file: &str| {
        slice_for(&folder, printer, file);
        member(&folder, file, "anycubic_photon_resins.pwsp")["machine_type"].take()
    };
    let p1 = machine("anycubic-photon-p1", "a.pp1");
    let screens = &p1["child_screen"];
    assert_eq!([&screens[0]["x"], &screens[1]["x"]], [420, 8966]);
    assert_eq!(p1["print_platform_zheights"], json!([0.0, 35.0]));
    let max = machine("m7 max", "a.pm7m");
    assert_eq!(max["rotate_z"], 180.0);
    assert_eq!(max["print_exposure_calibration_func"], 3);
}

#[test]
fn a_resins_mode_is_kept_unless_its_exposure_changes() {
    let folder = folder_of("printers");
    let mode = |file: &str| {
        let settings = member(&folder, file, "anycubic_photon_resins.pwsp");
        let resin = &settings["machine_extern"]["user_resins"][0];
        resin["slice_extpara"]["intelli_mode"].as_f64().unwrap()
    };
    let summary = json(&folder, "convert stock-mode-a.pwsz -o kept.pwsz");
    assert!(codes(&summary).is_empty(), "{summary}");
    succeeds(
        &folder,
        "convert stock-mode-a.pwsz --exposure 3.3 -o changed.pwsz",
    );
    assert!(mode("kept.pwsz") > 0.0 && mode("changed.pwsz") == 0.0);
}

#[test]
fn each_new_halots_runs_read_back() {
    let folder = Folder::new();
    for printer in [
        "creality-halot-x1",
        "creality-halot-x1-max",
        "creality-halot-r6",
    ] {
        slice_for(&folder, printer, "a.cxdlpv4");
        slice_for(&folder, printer, "a.zip");
        let [coded, plain] =
            ["a.cxdlpv4", "a.zip"].map(|name| PrintFile::open(folder.path(name)).unwrap());
        assert!(
            coded.layer(9).unwrap() == plain.layer(9).unwrap(),
            "{printer}"
        );
        assert!(plain.layer(9).unwrap().area() > 0.0);
    }
}
