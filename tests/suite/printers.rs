//! Printer files and profiles.

use std::io::Read;

use boolmask::inspect::{Inspection, Inspector};
use boolmask::slice::{Job, Mirror, PrintFile, Printer};

use crate::common::*;
use crate::solids::*;

pub const FORMATS: [(&str, u32); 15] = [
    ("x.goo", 0),
    ("x.prz", 0),
    ("x.ctb", 0),
    ("x.pwmx", 1),
    ("x.pwmx", 515),
    ("x.pwmx", 516),
    ("x.pm5", 517),
    ("x.pm5s", 518),
    ("x.pwsz", 0),
    ("x.nanodlp", 0),
    ("x.cxdlp", 0),
    ("x.cxdlpv4", 0),
    ("x.sl1s", 0),
    ("x.zip", 0),
    ("x/", 0),
];

/// The grey that a file gives back for one that it was given.
pub fn stored_grey(name: &str, grey: u8) -> u8 {
    match name.rsplit('.').next().unwrap() {
        "ctb" | "cxdlpv4" if grey > 1 => grey | 1,
        "ctb" | "cxdlpv4" => 0,
        "pwmx" | "pm5" | "pm5s" | "pwsz" => (grey >> 4) * 17,
        _ => grey,
    }
}

fn print() -> Job {
    let mut job = job([
        sphere([17.0, 13.0, 4.0], 4.0),
        cuboid([0.0; 3], [40.0, 30.0, 1.0]),
        cube([30.0, 20.0, 4.0], 2.0),
    ]
    .concat());
    let printer = &mut job.printer;
    (printer.aa, printer.mirror, printer.resolution, printer.name) =
        (8, Mirror::X, [2000, 1500], "Test Ünit".to_owned());
    (
        printer.exposure,
        printer.bottom_exposure,
        printer.bottom_layers,
        printer.transition_layers,
    ) = (2.0, 26.0, 3, 2);
    job
}

#[test]
fn every_writer_round_trips_through_its_reader() {
    let (folder, mut job) = (Folder::new(), print());
    let masks = layers(&job).0;
    for (name, version) in FORMATS {
        job.printer.format_version = version;
        let summary = job.save(folder.path(name), &CPU).unwrap();
        let file = PrintFile::open(folder.path(name)).unwrap();
        let info = file.info();
        assert_eq!(
            (
                info.layers,
                info.resolution,
                info.display_mm,
                info.layer_height_mm
            ),
            (16, [2000, 1500], Some([40.0, 30.0]), Some(0.5)),
            "{name}"
        );
        assert!(
            info.format.contains("PNG")
                || (
                    info.exposure_s,
                    info.bottom_exposure_s,
                    info.bottom_layers,
                    info.print_time_s
                ) == (
                    Some(2.0),
                    Some(26.0),
                    Some(3),
                    Some(summary.print_time_s).filter(|_| name != "x.cxdlp")
                ),
            "{info:?}"
        );
        let stored = |grey: u8| stored_grey(name, grey);
        for (index, mask) in (0..).zip(&masks) {
            assert!(
                file.layer(index)
                    .unwrap()
                    .to_image()
                    .iter()
                    .copied()
                    .eq(mask.to_image().iter().copied().map(stored)),
                "{name} {version}, layer {index}"
            );
        }
        let mut inspector = Inspector::default();
        inspector.islands = true;
        let Inspection::Print(report) = inspector.inspect(folder.path(name)).unwrap() else {
            panic!()
        };
        assert_near(report.volume_ml.unwrap(), summary.volume_ml, 1e-3);
        // Some formats record no mirroring, so their places are those of the stored image.
        let island = &report.islands.as_ref().unwrap()[0];
        assert_eq!(
            (island.layer, island.x_mm.round(), island.y_mm.round()),
            (8, if info.mirror.is_none() { 9.0 } else { 31.0 }, 21.0)
        );
    }
}

#[test]
fn the_goo_crate_reads_our_layers_and_settings() {
    let (folder, mut job) = (Folder::new(), print());
    job.date = 1_700_000_000;
    let summary = job.save(folder.path("x.goo"), &CPU).unwrap();
    let file = goo::GooFile::deserialize(&folder.read("x.goo")).unwrap();
    let header = &file.header;
    assert_eq!(
        (
            header.x_resolution,
            header.y_resolution,
            header.x_mirror,
            header.y_mirror,
            header.x_size,
            header.layer_thickness
        ),
        (2000, 1500, true, false, 40.0, 0.5)
    );
    assert_eq!(
        (
            header.bottom_layers,
            header.transition_layers,
            header.lift_distance,
            header.lift_speed,
            header.retract_speed
        ),
        (3, 2, 7.0, 70.0, 150.0)
    );
    assert_near(header.total_volume.into(), 1000.0 * summary.volume_ml, 0.01);
    assert_eq!(&folder.read("x.goo")[68..88], b"2023-11-14 22:13:20\0");
    assert_eq!(
        file.layers[..7]
            .iter()
            .map(|layer| layer.layer_exposure_time)
            .collect::<Vec<_>>(),
        [26.0, 26.0, 26.0, 18.0, 10.0, 2.0, 2.0]
    );
    let masks = layers(&job).0;
    assert_eq!(file.layers.len(), masks.len());
    for (index, (layer, mask)) in file.layers.iter().zip(masks).enumerate() {
        let decoder = goo::LayerDecoder::new(&layer.data);
        assert_eq!(
            (decoder.checksum(), layer.layer_position_z),
            (layer.checksum, 0.5 * (index + 1) as f32)
        );
        assert!(
            decoder
                .flat_map(|run| std::iter::repeat_n(run.value, run.length as usize))
                .eq(mask.to_image().into_raw())
        );
    }
    let preview: std::collections::HashSet<[u8; 2]> = folder.read("x.goo")[27_108..195_308]
        .as_chunks()
        .0
        .iter()
        .copied()
        .collect();
    assert!(preview.len() > 30, "the preview is a shaded picture");
}

#[test]
fn a_run_longer_than_a_format_can_count_is_split() {
    let (folder, mut job) = (Folder::new(), job(cuboid([0.0; 3], [40.0, 29.0, 0.5])));
    job.printer.resolution = [24_000, 12_000];
    for name in ["x.goo", "x.ctb", "x.pwmx"] {
        job.save(folder.path(name), &CPU).unwrap();
        assert_eq!(
            PrintFile::open(folder.path(name))
                .unwrap()
                .layer(0)
                .unwrap()
                .area(),
            24_000.0 * 11_600.0
        );
    }
}

#[test]
fn an_sl1s_has_what_the_printer_reads() {
    let (folder, mut job) = (Folder::new(), print());
    job.printer = Printer::named("prusa-sl1s").unwrap();
    job.layers = Some(0..3);
    job.save(folder.path("x.sl1s"), &CPU).unwrap();
    let mut archive = zip::ZipArchive::new(std::io::Cursor::new(folder.read("x.sl1s"))).unwrap();
    let mut member = |name: &str| {
        archive
            .by_name(name)
            .map(|member| {
                std::io::BufReader::new(member)
                    .bytes()
                    .map(Result::unwrap)
                    .collect::<Vec<u8>>()
            })
            .unwrap()
    };
    let config = String::from_utf8(member("config.ini")).unwrap();
    for line in [
        "action = print",
        "jobDir = boolmask",
        "numFast = 3",
        "numSlow = 0",
        "numFade = 10",
        "printerModel = SL1S",
        "layerHeight = 0.05",
        "expTime = 2",
    ] {
        assert!(config.lines().any(|own| own == line), "{line}");
    }
    let layer = image::load_from_memory(&member("boolmask00002.png")).unwrap();
    assert_eq!(
        (layer.width(), layer.height(), layer.color()),
        (1620, 2560, image::ColorType::L8)
    );
    assert_eq!(
        image::load_from_memory(&member("thumbnail/thumbnail800x480.png"))
            .unwrap()
            .width(),
        800
    );
}

#[test]
fn the_same_job_gives_the_same_bytes() {
    let (folder, job) = (Folder::new(), print());
    for (name, _) in FORMATS.into_iter().filter(|format| format.0 != "x/") {
        job.save(folder.path(name), &CPU).unwrap();
        job.save(folder.path(&format!("other-{name}")), &GPUS[0])
            .unwrap();
        assert!(
            folder.read(name) == folder.read(&format!("other-{name}")),
            "{name}"
        );
    }
}

#[test]
fn damage_is_found() {
    let (folder, job) = (Folder::new(), print());
    for (name, _) in FORMATS.into_iter().filter(|format| format.0 != "x/") {
        job.save(folder.path(name), &CPU).unwrap();
        let bytes = folder.read(name);
        assert_fails(
            Inspector::default().inspect(folder.write("cut", &bytes[..bytes.len() - 300])),
            "truncated",
        );
    }
    let mut goo = folder.read("x.goo");
    goo[195_477 + 71] ^= 1;
    assert_fails(
        Inspector::default().inspect(folder.write("bad", goo)),
        "layer 0: its checksum",
    );
    let mut creality = folder.read("x.cxdlp");
    creality[500] ^= 1;
    assert_fails(
        PrintFile::open(folder.write("bad", creality)),
        "checksum is wrong",
    );
}

#[test]
fn what_cannot_be_read_is_named() {
    let folder = Folder::new();
    for (start, name) in [
        (&0x12fd_0107u32.to_le_bytes()[..], "an encrypted CTB"),
        (&0x12fd_0019u32.to_le_bytes(), ".photon"),
        (b"V5.1", "GOO V5.1"),
    ] {
        let path = folder.write("file", [start, &[0; 200]].concat());
        assert_fails(PrintFile::open(&path), name);
        assert_fails(Inspector::default().inspect(&path), name);
    }
}

#[test]
fn a_ctb_s_previews_use_repeats() {
    let folder = Folder::new();
    job(cube([0.0; 3], 4.0))
        .save(folder.path("x.ctb"), &CPU)
        .unwrap();
    assert!(folder.read("x.ctb").len() < 30_000);
}

#[test]
fn a_preview_shows_the_boolean_s_result() {
    let folder = Folder::new();
    let outline = |job: &Job| -> Vec<bool> {
        job.save(folder.path("x.goo"), &CPU).unwrap();
        let bytes = folder.read("x.goo");
        let pixels = bytes[27_108..195_308].as_chunks::<2>().0;
        pixels.iter().map(|pixel| *pixel != pixels[0]).collect()
    };
    let mut cut = job(cube([0.0; 3], 20.0));
    let whole = outline(&cut);
    cut.subtract =
        vec![boolmask::slice::Mesh::new(cuboid([-1.0, -1.0, 4.0], [21.0, 21.0, 22.0])).unwrap()];
    let (result, slab) = (
        outline(&cut),
        outline(&job(cuboid([0.0; 3], [20.0, 20.0, 4.0]))),
    );
    let differences = |other: &[bool]| result.iter().zip(other).filter(|(a, b)| a != b).count();
    assert!(
        differences(&slab) < 800 && differences(&whole) > 10_000,
        "{}",
        differences(&slab)
    );
}

#[test]
fn what_cannot_be_written_is_refused_with_what_can() {
    let (folder, mut job) = (Folder::new(), print());
    assert_fails(job.save(folder.path("x.photon"), &CPU), "`--mirror`");
    assert_fails(job.save(folder.path("x.gcode"), &CPU), ".goo");
    job.printer = Printer::named("elegoo-saturn-4-ultra").unwrap();
    assert_fails(
        job.save(folder.path("x.ctb"), &CPU),
        "encrypted CTB, which boolmask cannot write; write a .goo",
    );
    job.printer = Printer::new([20_000, 100], [40.0, 30.0]);
    assert_fails(job.save(folder.path("x.cxdlp"), &CPU), "at most 16384x8192");
    job.printer.format_version = 518;
    assert_fails(job.save(folder.path("x.pm5"), &CPU), "version 517");
}

#[test]
fn profiles_round_trip_and_suggest() {
    let folder = Folder::new();

    for printer in Printer::names()
        .iter()
        .map(|name| Printer::named(name).unwrap())
    {
        savings(&printer.to_toml()).into_iter().for_each(|bytes| {
            assert_eq!(
                Printer::open(folder.write("p.toml", bytes)).unwrap(),
                printer
            )
        });
    }
    assert_fails(
        Printer::named("elegoo-satrun-4"),
        "did you mean `elegoo-saturn-4`",
    );
    let with = |line: &str| {
        Printer::from_toml(&format!("resolution = [10, 10]\ndisplay = [5, 5]\n{line}"))
    };
    assert_fails(with("exposre = 2"), "did you mean `exposure`");
    assert_fails(with("exposure = -2"), "exposure is -2");
    assert_fails(with("exposure = 2,5"), "line 3");
    assert_fails(with("mirror = \"z\""), "`mirror = \"z\"`");
    assert_fails(with("scale = [1, 1, 1, 1]"), "expected 3 numbers");
    assert_fails(with("lift_speed = 0.05"), "five minutes");
    assert_fails(
        Printer::open(folder.write("p.toml", b"name = '\xd1\xe5'")),
        "save it as UTF-8",
    );
    assert_fails(with("version = 3"), "upgrade");
    assert_fails(Printer::from_toml("name = \"x\""), "no `resolution`");
}

/// These files are what releases stored. They must open whole for good: never edit them.
#[test]
fn stored_files_of_every_version_open_whole() {
    (1..=2).for_each(stored_profile_opens_whole);
    (1..=3).for_each(stored_results_open_whole);
}

fn stored_path(name: &str) -> String {
    format!("{}/tests/stored/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn stored_text(name: &str) -> String {
    std::fs::read_to_string(stored_path(name)).unwrap()
}

fn stored_profile_opens_whole(version: u32) {
    let profile = &format!("profile-{version}.toml");
    let written: toml::Table = Printer::open(stored_path(profile))
        .unwrap()
        .to_toml()
        .parse()
        .unwrap();
    for (key, value) in stored_text(profile)
        .parse::<toml::Table>()
        .unwrap()
        .into_iter()
        .filter(|entry| entry.0 != "version")
    {
        assert_eq!(written[&key], value);
    }
}

fn stored_results_open_whole(version: u32) {
    let bench = &format!("bench-{version}.json");
    let results =
        serde_json::to_value(boolmask::bench::Results::open(stored_path(bench)).unwrap()).unwrap();
    let mut expected: serde_json::Value = serde_json::from_str(&stored_text(bench)).unwrap();
    // The command adds these to what it prints, from the warnings.
    expected.as_object_mut().unwrap().remove("findings");
    assert!(results == expected, "{bench}");
}
