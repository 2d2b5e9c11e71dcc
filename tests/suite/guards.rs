//! Settings that would ruin a print, and those that a format cannot hold.

use boolmask::slice::{Conversion, Printer};
use serde_json::Value;

use crate::common::*;
use crate::program::*;

fn slice(folder: &Folder, flags: &str) -> Value {
    json(
        folder,
        &format!("slice examples/data/mirror-test.stl --layers 0..8 {flags}"),
    )
}

#[test]
fn each_guard_warns_and_only_then() {
    let folder = Folder::new();
    let (custom, saturn) = (
        format!("{SMALL_PLATE} --exposure 2"),
        "--printer elegoo-saturn",
    );
    for (flags, expected) in [
        (format!("{custom} -o x.goo"), &["mirror-not-set"][..]),
        (format!("{custom} --mirror none -o x.goo"), &[]),
        (format!("{SMALL_PLATE} -o x.zip"), &[]),
        (saturn.to_owned(), &["placeholder-exposure"]),
        (format!("{saturn} --exposure 2.5"), &[]),
        (format!("{saturn} --exposure 25"), &["unusual-exposure"]),
        (format!("{saturn} --exposure 0.1"), &["unusual-exposure"]),
        (
            format!("{saturn} --exposure 2 --bottom-exposure 3000"),
            &["unusual-exposure"],
        ),
        (
            format!("{saturn} --exposure 2 --lift-speed 3"),
            &["unusual-speed"],
        ),
        (
            format!("{saturn} --exposure 2 --lift-distance 0"),
            &["no-lift"],
        ),
        (
            format!("{saturn} --exposure 2 --format-version 4"),
            &["setting-not-stored"],
        ),
        (
            "--printer cl-60 --exposure 2 --mirror x".to_owned(),
            &["setting-not-stored"],
        ),
        (
            format!("{custom} --mirror x -o x.cxdlpv4"),
            &["unknown-model"],
        ),
        (
            "--printer prusa-sl1 --exposure 6 --lift-distance 5".to_owned(),
            &["lift-not-used"],
        ),
    ] {
        assert_eq!(codes(&slice(&folder, &flags)), expected, "{flags}");
    }
}

#[test]
fn a_tilting_vat_keeps_its_token_lift() {
    let folder = Folder::new();
    let flags = "--printer elegoo-mars-5-ultra --exposure 2 --lift-distance 7 -o x.goo";
    assert_eq!(codes(&slice(&folder, flags)), ["lift-not-used"]);
    let no_lift = flags.replace("7", "0 --bottom-lift-distance 0");
    assert_eq!(codes(&slice(&folder, &no_lift)), ["lift-not-used"]);
    let file = goo::GooFile::deserialize(&folder.read("x.goo")).unwrap();
    assert_eq!(
        [file.header.lift_distance, file.layers[7].lift_distance],
        [0.05; 2]
    );

    let profile = |keys: &str| {
        Printer::from_toml(&format!("resolution = [9, 9]\ndisplay = [9, 9]\n{keys}")).unwrap()
    };
    let tokens = "version = 1\nlift_distance = 0.05\nlift_speed = 0.05\nretract_speed = 0.05\n\
        bottom_lift_distance = 0.05\nbottom_lift_speed = 0.05";
    assert_eq!(profile(tokens), profile("tilting_vat = true"));
    assert!(!profile("version = 1\nlift_distance = 0").tilting_vat);
}

#[test]
fn a_profile_s_exposure_is_a_placeholder_until_it_is_edited() {
    let folder = Folder::new();
    let profile = Printer::named("elegoo-saturn").unwrap().to_toml();
    folder.write("p.toml", &profile);
    assert_eq!(
        codes(&slice(&folder, "--printer p.toml")),
        ["placeholder-exposure"]
    );
    folder.write(
        "p.toml",
        profile.replace("\nexposure = 2.5", "\nexposure = 2.4"),
    );
    assert_eq!(codes(&slice(&folder, "--printer p.toml")), [""; 0]);
}

#[test]
fn creality_s_whole_numbers_are_named() {
    let folder = Folder::new();
    let flags = "--printer cl-60 --exposure 2.44 --bottom-exposure 30.6 --lift-distance 5.5 \
        --lift-speed 100 --wait 0 --transition-layers 2 -o x.cxdlp";
    let warnings = slice(&folder, flags)["warnings"].to_string();
    for change in [
        "exposure 2.44 becomes 2.4",
        "bottom_exposure 30.6 becomes 31",
        "lift_distance 5.5 becomes 5",
        "lift_speed 100 becomes 120",
        "wait 0 becomes 1",
        "transition_layers 2 becomes 0",
    ] {
        assert!(warnings.contains(change), "{change}: {warnings}");
    }
    let stored = Conversion::open(folder.path("x.cxdlp")).unwrap().printer;
    assert_eq!(
        [
            stored.exposure,
            stored.bottom_exposure,
            stored.lift_distance,
            stored.lift_speed,
            stored.wait
        ],
        [2.4, 31.0, 5.0, 120.0, 1.0]
    );
}

#[test]
fn anycubic_s_bottom_layers_have_their_own_motion_from_516() {
    let folder = Folder::new();
    let flags = "--printer anycubic-photon-mono-x --exposure 2 --bottom-lift-speed 60 -o x.pwmx";
    assert_eq!(codes(&slice(&folder, flags)), [""; 0]);
    let bytes = folder.read("x.pwmx");
    let word = |at: usize| u32::from_le_bytes(*bytes[at..].first_chunk().unwrap());
    let [settings, extra] = [20, 40].map(|slot| word(slot) as usize + 16);
    assert_eq!(
        [word(12), word(settings + 64), word(settings + 80)],
        [516, 0, 1]
    );
    assert_eq!(
        [8, 36].map(|at| f32::from_bits(word(extra + at))),
        [1.0, 2.0]
    );
    let older = slice(&folder, &format!("{flags} --format-version 515"));
    assert!(
        older["warnings"]
            .to_string()
            .contains("bottom_lift_speed 60 becomes 120")
    );
}
