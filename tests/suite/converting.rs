//! From one printer file to another.

use boolmask::Mask;
use boolmask::slice::{Conversion, Job, Mesh, Mirror, PrintFile, Printer, Summary};

use crate::common::*;
use crate::printers::{FORMATS, stored_grey};
use crate::program::*;
use crate::solids::*;

fn masks(path: impl AsRef<std::path::Path>) -> Vec<Mask> {
    let file = PrintFile::open(path).unwrap();
    (0..file.info().layers)
        .map(|index| file.layer(index).unwrap())
        .collect()
}

fn codes(summary: &Summary) -> Vec<&str> {
    summary
        .findings
        .iter()
        .map(|finding| finding.code())
        .collect()
}

fn sliced_for(folder: &Folder, printer: &str) -> Conversion {
    let mut job = Job::new(
        Printer::named(printer).unwrap(),
        vec![Mesh::new(lopsided()).unwrap()],
    );
    job.printer.exposure = 1.9;
    let path = folder.path(&format!("old.{}", job.printer.format));
    job.save(&path, &CPU).unwrap();
    Conversion::open(path).unwrap()
}

#[test]
fn every_pair_of_formats_keeps_the_pixels() {
    let folder = Folder::new();
    let mut job = job([
        sphere([7.0, 5.0, 1.0], 1.0),
        cuboid([0.0; 3], [12.0, 1.0, 1.0]),
    ]
    .concat());
    (job.printer.resolution, job.printer.display, job.printer.aa) = ([120, 90], [12.0, 9.0], 16);
    for (from, version) in FORMATS {
        job.printer.format_version = version;
        job.save(folder.path(from), &CPU).unwrap();
        let (mut conversion, own) = (
            Conversion::open(folder.path(from)).unwrap(),
            masks(folder.path(from)),
        );
        for (to, version) in FORMATS {
            conversion.printer.format_version = version;
            let path = folder.path(&format!("new-{to}"));
            let summary = conversion.save(&path).unwrap();
            let pixels = |masks: &[Mask]| {
                masks
                    .iter()
                    .flat_map(|mask| mask.to_image().into_raw())
                    .collect::<Vec<u8>>()
            };
            let expected: Vec<u8> = pixels(&own)
                .iter()
                .map(|&grey| stored_grey(to, grey))
                .collect();
            assert!(pixels(&masks(&path)) == expected, "{from} to {to}");
            assert_eq!(
                codes(&summary).contains(&"greys-rounded"),
                expected != pixels(&own),
                "{from} to {to}"
            );
            assert!(
                !codes(&summary).contains(&"layer-settings-lost"),
                "{from} to {to}"
            );
        }
    }
}

#[test]
fn every_setting_is_kept_or_named() {
    let (folder, mut job) = (Folder::new(), job(cube([0.0; 3], 5.0)));
    let settings = "exposure = 2.25\nbottom_exposure = 27.5\nbottom_layers = 3\n\
        transition_layers = 2\nwait = 1.5\nwait_after_exposure = 0.25\nwait_after_lift = 0.75\n\
        bottom_wait = 4.5\nbottom_wait_after_exposure = 2.5\nbottom_wait_after_lift = 1.25\n\
        lift_distance = 2.5\nlift_speed = 65\nretract_speed = 200\nbottom_lift_distance = 3.5\n\
        bottom_lift_speed = 45\nbottom_retract_speed = 170\nsecond_lift = [4, 190]\n\
        second_retract = [1.5, 80]\nbottom_second_lift = [5, 140]\n\
        bottom_second_retract = [2, 50]\nlight_power = 230\nbottom_light_power = 240\n";
    let display = "resolution = [400, 300]\ndisplay = [40, 30]\nlayer_height = 0.5\nmirror = 'x'";
    job.printer = Printer::from_toml(&format!("{display}\n{settings}")).unwrap();
    job.save(folder.path("all.goo"), &CPU).unwrap();
    let mut conversion = Conversion::open(folder.path("all.goo")).unwrap();
    let given = serde_json::to_value(&job.printer).unwrap();
    for (name, version) in FORMATS
        .into_iter()
        .filter(|format| !["x.zip", "x/"].contains(&format.0))
    {
        conversion.printer.format_version = version;
        let warnings = conversion
            .save(folder.path(name))
            .unwrap()
            .warnings
            .join("\n");
        let reread = Conversion::open(folder.path(name)).unwrap();
        let stored = serde_json::to_value(&reread.printer).unwrap();
        for key in settings.lines().map(|line| line.split_once(' ').unwrap().0) {
            let is_motion = key.contains("lift") || key.contains("retract");
            let is_named = warnings.contains(&format!(" {key} "))
                || (is_motion && warnings.contains("has no lift:"))
                || (key.contains("speed") && warnings.contains("has no speeds"));
            assert!(
                stored[key] == given[key] || is_named,
                "{name}: {key} is {}\n{warnings}",
                stored[key]
            );
        }
        assert_eq!(
            warnings.is_empty(),
            name == "x.goo" || name == "x.prz",
            "{warnings}"
        );
        let back = reread.save(folder.path("back.goo")).unwrap();
        assert!(
            !codes(&back).contains(&"layer-settings-lost"),
            "{name}: {:?}",
            back.warnings
        );
    }
}

#[test]
fn a_file_converted_to_its_own_format_is_the_same_file() {
    let folder = Folder::new();
    for printer in [
        "elegoo-mars-5",
        "elegoo-mars-5-ultra",
        "elegoo-mars",
        "cl-60",
        "prusa-sl1",
    ] {
        let conversion =
            sliced_for(&folder, printer).for_printer(&Printer::named(printer).unwrap());
        let [old, new] = ["old", "new"].map(|stem| format!("{stem}.{}", conversion.printer.format));
        assert_eq!(
            conversion.save(folder.path(&new)).unwrap().warnings,
            [""; 0]
        );
        assert!(folder.read(&old) == folder.read(&new), "{printer}");
    }
}

#[test]
fn another_printer_keeps_the_part_s_hand_and_size() {
    let folder = Folder::new();
    // All have pixels of 50 µm.
    let printers = [
        "elegoo-saturn",
        "cl-89",
        "cl-60",
        "prusa-sl1s",
        "anycubic-photon-mono-x",
        "mono sq",
    ];
    for from in printers {
        for to in printers {
            let machine = Printer::named(to).unwrap();
            let path = folder.path(&format!("new.{}", machine.format));
            let summary = sliced_for(&folder, from)
                .for_printer(&machine)
                .save(&path)
                .unwrap();
            let layer = &masks(&path)[0];
            assert_eq!(
                keeps_its_hand(layer),
                machine.mirror == Mirror::None,
                "{from} to {to}"
            );
            assert_eq!(layer.area(), 64.0 * 400.0);
            assert_eq!(PrintFile::open(&path).unwrap().info().exposure_s, Some(1.9));
            assert!(
                !summary
                    .findings
                    .iter()
                    .any(|finding| finding.may_change_result()),
                "{summary:?}"
            );
        }
    }
}

#[test]
fn a_guess_at_the_hand_is_named_and_can_be_corrected() {
    let folder = Folder::new();
    folder.write("l.stl", binary_stl(&lopsided()));
    succeeds(
        &folder,
        "slice l.stl --resolution 800x600 --display 40x30 --mirror none -o x.pwmx",
    );
    let guessed = json(&folder, "convert x.pwmx --printer elegoo-saturn");
    assert_eq!(guessed["findings"][0]["code"], "mirror-assumed");
    let told = json(
        &folder,
        "convert x.pwmx --printer elegoo-saturn --from-mirror none",
    );
    assert_eq!(told["warnings"], serde_json::json!([]));
    assert!(!keeps_its_hand(&masks(folder.path("x.ctb"))[0]));
    for line in [
        "x.ctb -o x.cxdlp",
        "x.pwmx -o guess.goo",
        "x.ctb --mirror none -o plain.ctb",
        "plain.ctb -o plain.goo",
    ] {
        let findings = json(&folder, &format!("convert {line}"))["findings"].to_string();
        assert_eq!(
            findings.contains("mirror-assumed"),
            !line.contains("--mirror"),
            "{line}"
        );
    }
}

#[test]
fn a_profile_s_keys_that_are_not_used_are_named() {
    let (folder, mut machine) = (
        Folder::new(),
        Printer::named("anycubic-photon-mono-x").unwrap(),
    );
    (
        machine.xy_offset,
        machine.bottom_exposure,
        machine.lift_distance,
    ) = (-0.1, 50.0, 10.0);
    let mut conversion = sliced_for(&folder, "elegoo-saturn").for_printer(&machine);
    conversion.printer.lift_distance = 9.0;
    let summary = conversion.save(folder.path("x.pwmx")).unwrap();
    assert_warns(&summary.warnings, "not used: bottom_exposure, xy_offset");
}

#[test]
fn a_flag_sets_a_whole_lift() {
    let folder = Folder::new();
    folder.write(
        "p.toml",
        "resolution = [400, 300]\ndisplay = [40, 30]\nlift_distance = 3\nsecond_lift = [4, 150]",
    );
    succeeds(
        &folder,
        "slice examples/data/mirror-test.stl --printer p.toml -o x.goo",
    );
    for (total, stages) in [(5, [3.0, 2.0]), (2, [2.0, 0.0])] {
        succeeds(
            &folder,
            &format!("convert x.goo --lift-distance {total} -o y.goo"),
        );
        let printer = Conversion::open(folder.path("y.goo")).unwrap().printer;
        assert_eq!([printer.lift_distance, printer.second_lift[0]], stages);
    }
}

#[test]
fn what_would_change_the_part_is_refused() {
    let folder = Folder::new();
    let to = |printer| {
        sliced_for(&folder, "elegoo-saturn").for_printer(&Printer::named(printer).unwrap())
    };
    assert_fails(
        to("elegoo-mars-5").save(folder.path("x.goo")),
        "50.00 x 50.00 µm",
    );
    let mut conversion = to("elegoo-saturn");
    (conversion.printer.resolution, conversion.printer.display) = ([400, 300], [20.0, 15.0]);
    assert_fails(conversion.save(folder.path("x.goo")), "does not fit");
    conversion.printer.layer_height = 0.1;
    assert_fails(conversion.save(folder.path("x.goo")), "cannot change that");
    assert_eq!(folder.names(""), ["old.ctb"]);
}

#[test]
fn a_tilting_vat_s_token_lift_does_not_follow_the_file() {
    let folder = Folder::new();
    for (from, to, lift, code) in [
        (
            "elegoo-saturn-4-ultra",
            "elegoo-saturn-3",
            7.0,
            "setting-assumed",
        ),
        (
            "elegoo-saturn-3",
            "elegoo-saturn-4-ultra",
            0.05,
            "lift-not-used",
        ),
    ] {
        let conversion = sliced_for(&folder, from).for_printer(&Printer::named(to).unwrap());
        assert_eq!(
            codes(&conversion.save(folder.path("x.goo")).unwrap()),
            [code]
        );
        assert_eq!(
            goo::GooFile::deserialize(&folder.read("x.goo"))
                .unwrap()
                .header
                .lift_distance,
            lift
        );
    }
}

#[test]
fn per_layer_settings_are_kept_or_named() {
    let folder = Folder::new();
    job(cube([1.0; 3], 5.0))
        .save(folder.path("x.goo"), &CPU)
        .unwrap();
    let patched = |field: usize, value: f32, output: &str| {
        let (mut bytes, mut record) = (folder.read("x.goo"), 195_477);
        for _ in 0..7 {
            record +=
                72 + u32::from_be_bytes(*bytes[record + 66..].first_chunk().unwrap()) as usize;
        }
        bytes[record + field..][..4].copy_from_slice(&value.to_be_bytes());
        Conversion::open(folder.write("own.goo", bytes))
            .unwrap()
            .save(folder.path(output))
    };
    let (height, exposure) = (6, 10);
    for (field, what) in [(exposure, "exposures"), (30, "lifts"), (26, "waits")] {
        assert_warns(
            &patched(field, 9.0, "y.sl1").unwrap().warnings,
            &format!("per-layer {what} of layer 7 are lost"),
        );
    }
    assert_fails(patched(height, 4.4, "y.sl1"), "not all 0.5 mm thick");
    // The goo crate reads what comes back from each format that has a record for each layer.
    for format in ["goo", "ctb", "pm3", "cxdlpv4"] {
        let seventh = |field: usize, value: f32| {
            let name = format!("y.{format}");
            assert!(codes(&patched(field, value, &name).unwrap()).contains(&"layer-settings-kept"));
            let back = Conversion::open(folder.path(&name)).unwrap();
            back.save(folder.path("z.goo")).unwrap();
            let mut file = goo::GooFile::deserialize(&folder.read("z.goo")).unwrap();
            file.layers.swap_remove(7)
        };
        assert_eq!(seventh(exposure, 9.0).layer_exposure_time, 9.0, "{format}");
        assert_near(seventh(height, 4.4).layer_position_z.into(), 4.4, 1e-4);
    }
}

#[test]
fn there_and_back_through_a_crossways_plate_turns_nothing() {
    let folder = Folder::new();
    let convert = |conversion: Conversion, printer: &str, name: &str| {
        let machine = Printer::named(printer).unwrap();
        let path = folder.path(&format!("{name}.{}", machine.format));
        conversion.for_printer(&machine).save(&path).unwrap();
        path
    };
    for [from, to] in [["elegoo-saturn", "cl-60"], ["cl-60", "elegoo-saturn"]] {
        let start = convert(sliced_for(&folder, from), from, "start");
        let there = convert(Conversion::open(&start).unwrap(), to, "there");
        let back = convert(Conversion::open(there).unwrap(), from, "back");
        assert!(masks(start) == masks(back), "{from} to {to}");
    }
}

#[test]
fn flags_change_a_file_as_they_would_a_slice() {
    let folder = Folder::new();
    let slice =
        format!("slice examples/data/mirror-test.stl {SMALL_PLATE} --mirror x --rotate 0,0,10");
    let flags = "--exposure 1.7 --elephant-foot 0.3 --xy-offset 0.1";
    succeeds(&folder, &format!("{slice} -o plain.goo"));
    succeeds(&folder, &format!("{slice} {flags} -o sliced.goo"));
    succeeds(
        &folder,
        &format!("convert plain.goo {flags} -o converted.goo"),
    );
    assert!(folder.read("sliced.goo") == folder.read("converted.goo"));

    succeeds(&folder, &format!("{slice} --aa 4 -o grey.goo"));
    succeeds(
        &folder,
        &format!("{slice} --aa 4 --elephant-foot 0.3 -o sliced.goo"),
    );
    succeeds(
        &folder,
        "convert grey.goo --aa 4 --elephant-foot 0.3 -o converted.goo",
    );
    let [grey, sliced, converted] =
        ["grey.goo", "sliced.goo", "converted.goo"].map(|name| masks(folder.path(name)));
    let removed = grey[0].area() - sliced[0].area();
    assert_near(converted[0].area(), sliced[0].area(), 0.1 * removed);
    assert!(
        converted[0]
            .to_image()
            .iter()
            .any(|grey| (1..255).contains(grey))
    );
    assert!(converted[5..] == grey[5..]);
}

#[test]
fn the_library_converts_a_file_in_place() {
    let folder = Folder::new();
    let mut conversion = sliced_for(&folder, "elegoo-saturn");
    let path = folder.path("old.ctb");
    let before = masks(&path);
    conversion.printer.exposure = 2.75;
    conversion.save(&path).unwrap();
    assert_eq!(
        PrintFile::open(&path).unwrap().info().exposure_s,
        Some(2.75)
    );
    assert!(masks(&path) == before);
}
