//! The built-in printers, and finding them.

use boolmask::slice::{Job, Mesh, PrintFile, Printer};

use crate::common::*;
use crate::program::*;
use crate::solids::*;

#[test]
fn every_printer_gets_its_file_with_no_warning_but_of_conversion() {
    let (folder, mut to_convert) = (Folder::new(), 0);
    assert_eq!(Printer::names().len(), 110);
    for name in Printer::names() {
        let mut job = Job::new(
            Printer::named(&name).unwrap(),
            vec![Mesh::new(lopsided()).unwrap()],
        );
        (job.printer.exposure, job.layers) = (3.0, Some(0..1));
        let path = folder.path(&format!("x.{}", job.printer.format));
        let summary = job.save(&path, &CPU).unwrap();
        let needs_conversion = !job.printer.convert_to.is_empty();
        let codes: Vec<&str> = summary
            .findings
            .iter()
            .map(|finding| finding.code())
            .collect();
        assert_eq!(
            codes,
            Vec::from_iter(needs_conversion.then_some("needs-conversion")),
            "{name}"
        );
        let layer = PrintFile::open(&path).unwrap().layer(0).unwrap();
        assert_eq!(
            keeps_its_hand(&layer),
            job.printer.format == "cxdlp" || name == "phrozen-sonic-mega-8k-s",
            "{name}"
        );
        to_convert += usize::from(needs_conversion);
    }
    assert_eq!(to_convert, 19);
}

#[test]
fn a_printer_is_found_by_its_name_or_a_part_that_is_only_its_own() {
    for (typed, name) in [
        ("Anycubic Photon Mono M7 Pro", "anycubic-photon-mono-m7-pro"),
        ("ANYCUBIC_PHOTON_MONO_M7", "anycubic-photon-mono-m7"),
        ("m7pro", "anycubic-photon-mono-m7-pro"),
        ("Elegoo Saturn 4 Ultra 12K", "elegoo-saturn-4-ultra"),
        ("ultra 16k", "elegoo-saturn-4-ultra-16k"),
        ("Prusa SL1S SPEED", "prusa-sl1s"),
        ("QIDI Shadow5.5", "qidi-shadow5-5"),
        ("Creality Halot One", "creality-halot-one-cl-60"),
        ("cl-89", "creality-halot-sky-cl-89"),
    ] {
        assert_eq!(
            Printer::named(typed).unwrap(),
            Printer::named(name).unwrap(),
            "{typed}"
        );
    }
    assert_fails(Printer::named("saturn 4"), "could be 3 printers");
    assert_fails(Printer::named("epax x13"), "no printer is named");
    assert_fails(Printer::named(""), "no printer is named");
}

#[test]
fn the_command_searches_and_names_the_output() {
    let folder = Folder::new();
    let found = |words: &str| {
        json(&folder, &format!("printers {words}"))["printers"]
            .as_object()
            .unwrap()
            .len()
    };
    assert_eq!(
        ["", "m7", "M7 anycubic", "saturn 4", "nanodlp"].map(found),
        [110, 3, 3, 3, 4]
    );
    assert_eq!(
        json(&folder, "printers 'QIDI Shadow6.0 Pro'")["format"],
        "ctb"
    );
    assert_refused(
        command(&folder, "printers no such thing").output().unwrap(),
        2,
        "no printer",
    );

    let sliced = json(
        &folder,
        "slice examples/data/mirror-test.stl --printer 'halot one plus'",
    );
    assert_eq!(sliced["output"], "mirror-test.cxdlp");
    assert_eq!(folder.names(""), ["mirror-test.cxdlp"]);
    let same_name = command(&folder, "convert mirror-test.cxdlp --printer cl-79")
        .output()
        .unwrap();
    assert_refused(same_name, 2, "overwrite");
    let custom = command(
        &folder,
        &format!("slice examples/data/mirror-test.stl {SMALL_PLATE}"),
    )
    .output();
    assert_refused(custom.unwrap(), 2, "--output");
}
