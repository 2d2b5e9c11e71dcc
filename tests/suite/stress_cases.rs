//! The files in `tests/cases/stress/`: files that must not be lost, and small inputs that could
//! take gigabytes.
#![cfg(unix)]

use std::fmt::Write;

use crate::common::*;
use crate::program::*;

/// A gigabyte of address space, of which each thread reserves some.
const LITTLE_MEMORY: &str = "export RAYON_NUM_THREADS=2; ulimit -v 1000000";

#[test]
fn no_output_replaces_an_input_or_a_file_of_another_kind() {
    let folder = folder_of("stress");
    let model = folder.read("report-name-a1.stl");
    succeeds(
        &folder,
        &format!("slice report-name-a2.stl {SMALL_PLATE} -o a.goo"),
    );
    succeeds(
        &folder,
        &format!("slice report-name-a2.stl {SMALL_PLATE} -o layers/"),
    );
    let layer = folder.read("layers/00000.png");
    for line in [
        "slice --report report-name-a1.stl report-name-a2.stl --printer elegoo-mars-5",
        "slice report-name-a1.stl --report ./report-name-a1.stl --printer elegoo-mars-5",
        "inspect --report report-name-a1.stl a.goo",
        "convert --report report-name-a1.stl a.goo -o b.goo",
        "render examples/data/plate.wkt --format png -o report-name-a1.stl",
        "bench --quick --plot report-name-a1.stl",
        "inspect layers/ --report layers/00000.png",
    ] {
        assert!(refusal(&folder, line).contains("overwrite"), "{line}");
        assert!(folder.read("report-name-a1.stl") == model, "{line}");
        assert!(folder.read("layers/00000.png") == layer, "{line}");
    }
    // A report of any name may replace an earlier one.
    for _ in 0..2 {
        succeeds(&folder, "inspect a.goo --report check");
    }
}

#[test]
fn no_output_replaces_a_write_protected_file() {
    let folder = folder_of("stress");
    let slice = format!("slice report-name-a2.stl {SMALL_PLATE}");
    for (name, line) in [
        ("kept.goo", format!("{slice} -o kept.goo")),
        ("kept.html", format!("{slice} -o a.goo --report kept.html")),
        (
            "kept.png",
            "render examples/data/plate.wkt -o kept.png".into(),
        ),
    ] {
        let path = folder.write(name, "kept");
        let mut permissions = path.metadata().unwrap().permissions();
        permissions.set_readonly(true);
        std::fs::set_permissions(path, permissions).unwrap();
        assert!(
            refusal(&folder, &line).contains("write-protected"),
            "{line}"
        );
        assert_eq!(folder.read(name), b"kept");
    }
}

#[test]
fn an_ignored_hang_up_stays_ignored() {
    let folder = folder_of("stress");
    let hang_ups = "trap '' HUP; (while kill -HUP $$; do sleep 0.01; done >/dev/null 2>&1 &) ;";
    let line = "slice hangup-a.stl --printer elegoo-saturn-4 --layers 0..50 --hollow 10 -o a.goo";
    let output = in_shell(&folder, hang_ups, line);
    assert!(output.status.success(), "{output:?}");
    assert!(folder.path("a.goo").exists());
}

#[test]
fn a_failed_write_of_a_zip_prints_only_our_error() {
    let line = "slice full-disk-a.stl --printer prusa-sl1s -o out.sl1s";
    let output = limited(&folder_of("stress"), "trap '' XFSZ; ulimit -f 100", line);
    let printed = String::from_utf8(output.stderr).unwrap();
    assert!(printed.starts_with("error: out.sl1s: "), "{printed}");
}

#[test]
fn what_would_take_gigabytes_is_refused_by_name() {
    let folder = folder_of("stress");
    for (line, file) in [
        ("render fan-out-a.svg -o out.png", "fan-out-a.svg"),
        ("render pile-a.gbr -o out.png", "pile-a.gbr"),
        (
            "render examples/data/top.gtl unnamed-a.gbr -o out.png",
            "unnamed-a.gbr",
        ),
        (
            "locate unnamed-a.gbr examples/data/probes.csv",
            "unnamed-a.gbr",
        ),
    ] {
        let cause = format!("{file}: past the limit");
        assert_refused(limited(&folder, LITTLE_MEMORY, line), 1, &cause);
    }
}

#[test]
fn a_clip_that_many_elements_name_is_that_of_their_group() {
    let folder = Folder::new();
    let (mut outline, mut marks) = (String::new(), String::new());
    for index in 0..5000 {
        let (sine, cosine) = (f64::from(index) / 5000.0 * std::f64::consts::TAU).sin_cos();
        write!(outline, "{},{} ", 50.0 + 45.0 * cosine, 50.0 + 45.0 * sine).unwrap();
        let (x, y) = (index % 100, index / 100 * 2);
        write!(marks, r#"<path CLIP d="M{x} {y}h.5v.5z"/>"#).unwrap();
    }
    let clip = r#"clip-path="url(#c)""#;
    let grouped = format!("<g {clip}>{}</g>", marks.replace("CLIP", ""));
    let images = [marks.replace("CLIP", clip), grouped].map(|body| {
        let head = r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">"#;
        let clip_path = format!(r#"<clipPath id="c"><path d="M{outline}z"/></clipPath>"#);
        folder.write("a.svg", format!("{head}{clip_path}{body}</svg>"));
        let output = limited(
            &folder,
            LITTLE_MEMORY,
            "render a.svg --backend cpu -o a.pgm",
        );
        assert!(output.status.success(), "{output:?}");
        folder.read("a.pgm")
    });
    assert!(images[0] == images[1]);
}
