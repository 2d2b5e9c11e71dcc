//! GDSII. `tests/shared/layouts.rs` has files by other programs, and KLayout's answers.

use std::io::Write;

use boolmask::{Ink, Mask, Rasterizer, Shape, Size};
use serde_json::json;

use crate::common::*;
use crate::gds_files::*;
use crate::program::*;

fn read(bytes: &[u8]) -> boolmask::Result<Shape> {
    Shape::from_bytes(bytes, Ink::All)
}

fn drawn(cells: &[(&str, Vec<Vec<u8>>)], bounds: [f64; 4]) -> Mask {
    let scene = read(&layout(cells))
        .unwrap()
        .scene(Size::Pixel(1.0), Some(bounds));
    agreed(&scene.unwrap(), "a layout")
}

#[test]
fn a_path_has_the_ends_of_its_type() {
    for (ends, expected) in [
        (0, "...####... ...####... ...####... ...####..."),
        (1, "..######.. .########. .########. ..######.."),
        (2, ".########. .########. .########. .########."),
        (4, ".#####.... .#####.... .#####.... .#####...."),
    ] {
        let cells = [(
            "top",
            vec![wire(ends, 4, &[[3, 2], [5, 2], [5, 2], [7, 2]])],
        )];
        assert_eq!(
            art(&drawn(&cells, [0.0, 0.0, 10.0, 4.0])),
            expected,
            "{ends}"
        );
    }
    let doubled_back = [("top", vec![wire(0, 2, &[[0, 1], [3, 1], [1, 1]])])];
    assert_eq!(
        art(&drawn(&doubled_back, [0.0, 0.0, 5.0, 2.0])),
        "####. ####."
    );
    assert_fails(
        read(&layout(&[("top", vec![wire(3, 2, &[[0, 0], [1, 0]])])])),
        "type 3",
    );
}

#[test]
fn a_reference_is_mirrored_before_it_is_turned() {
    let ell = vec![
        rectangle([1, 0], [0, 0, 2, 1]),
        rectangle([1, 0], [0, 0, 1, 3]),
    ];
    let cells = [
        ("top", vec![reference("ell", 0x8000, 2.0, 90.0, [1, 0])]),
        ("ell", ell),
    ];
    assert_eq!(
        art(&drawn(&cells, [0.0, 0.0, 7.0, 4.0])),
        ".##.... .##.... .###### .######"
    );
}

#[test]
fn absolute_widths_sizes_and_angles_ignore_what_is_above() {
    let bounds = |middle: Vec<u8>| {
        let cells = [
            ("top", vec![reference("middle", 0x8000, 3.0, 90.0, [0, 0])]),
            ("middle", vec![middle, placed("bar")]),
            ("bar", vec![rectangle([1, 0], [0, 0, 0, 0])]),
        ];
        read(&layout(&cells)).unwrap().bounds().unwrap()
    };
    assert_eq!(
        bounds(wire(0, 2, &[[0, 0], [4, 0]])),
        [-3.0, 0.0, 3.0, 12.0]
    );
    assert_eq!(
        bounds(wire(0, -2, &[[0, 0], [4, 0]])),
        [-1.0, 0.0, 1.0, 12.0]
    );
    for (flags, expected) in [
        (0, [0.0, 0.0, 3.0, 6.0]),
        (4, [0.0, 0.0, 1.0, 2.0]),
        (2, [0.0, -3.0, 6.0, 0.0]),
    ] {
        let cells = [
            ("top", vec![reference("middle", 0x8000, 3.0, 90.0, [0, 0])]),
            ("middle", vec![reference("bar", flags, 1.0, 0.0, [0, 0])]),
            ("bar", vec![rectangle([1, 0], [0, 0, 2, 1])]),
        ];
        assert_eq!(
            read(&layout(&cells)).unwrap().bounds(),
            Some(expected),
            "{flags}"
        );
    }
}

fn two_layers() -> Vec<u8> {
    let text = element(
        0x0c,
        &[shorts(0x0d, &[9]), record(0x19, 6, b"hi")],
        &[[50, 50]],
    );
    let corners = [[0, 3], [1, 3], [1, 4], [0, 4], [0, 3]];
    let boxed = element(0x2d, &[shorts(0x0d, &[5]), shorts(0x2e, &[7])], &corners);
    let unit = vec![
        rectangle([1, 0], [0, 0, 4, 4]),
        rectangle([5, 0], [1, 0, 2, 5]),
        boxed,
        text,
    ];
    layout(&[("unit", unit), ("top", vec![array("unit", 2, 5)])])
}

#[test]
fn layers_are_chosen_listed_and_line_up() {
    let folder = Folder::new();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(&[two_layers(), vec![0; 3000]].concat())
        .unwrap();
    folder.write("chip.gds.gz", gzip.finish().unwrap());
    let render = |operands: &str| {
        json(
            &folder,
            &format!("render {operands} --pixel-size 1 -o x.png"),
        )
    };
    for (operands, area) in [
        ("chip.gds.gz:1/0", 64.0),
        ("chip.gds.gz:5", 24.0),
        (
            "act=chip.gds.gz:1/0 gate=chip.gds.gz:5/0 --expr 'act - gate'",
            48.0,
        ),
    ] {
        let summary = render(operands);
        assert_eq!(
            (&summary["covered_area"], &summary["bounds"]),
            (&json!(area), &json!([0.0, 0.0, 9.0, 10.0]))
        );
        assert_eq!(codes(&summary), [""; 0]);
    }
    assert_eq!(render("chip.gds.gz:1 --cell unit")["covered_pixels"], 16.0);
    for (operands, cause) in [
        ("chip.gds.gz", "they are 1/0, 5/0, 5/7"),
        ("chip.gds.gz:9", "no shape on layer 9, but on 1/0, 5/0, 5/7"),
        ("chip.gds.gz:metal", "is no layer"),
        ("chip.gds.gz:1 --cell Unit", "did you mean `unit`?"),
        ("examples/data/plate.wkt:1", "only a GDSII file"),
    ] {
        assert_refused(
            command(&folder, &format!("render {operands} -o x.png"))
                .output()
                .unwrap(),
            2,
            cause,
        );
    }
    let report = json(&folder, "inspect chip.gds.gz");
    assert_eq!(
        report["cells"][0],
        json!({"name": "top", "top": true, "shapes": 12, "bounds": [0.0, 0.0, 9.0, 10.0]})
    );
    assert_eq!(
        report["layers"][2],
        json!({"layer": 5, "datatype": 7, "shapes": 4, "bounds": [0.0, 3.0, 6.0, 9.0]})
    );
    folder.write("points.csv", "x,y\n5.5,5.5\n4.5,1\n");
    let located = succeeds(&folder, "locate chip.gds.gz:1/0 points.csv");
    assert_eq!(located, b"x,y,location\n5.5,5.5,inside\n4.5,1,outside\n");
}

#[cfg(unix)]
#[test]
fn a_file_is_read_once_so_it_can_be_a_pipe() {
    let folder = Folder::new();
    folder.write("chip.gds", two_layers());
    let line = "render /dev/stdin:1 /dev/stdin:5/0 --op difference --pixel-size 1 --json -o x.png";
    let output = in_shell(&folder, "cat chip.gds |", line);
    assert!(
        String::from_utf8_lossy(&output.stdout).contains("\"covered_pixels\": 48.0"),
        "{output:?}"
    );
}

#[test]
fn a_layout_has_a_physical_size_and_mixes_at_it() {
    let folder = Folder::new();
    folder.write(
        "chip.gds",
        layout(&[("top", vec![rectangle([1, 0], [0, 0, 2000, 2000])])]),
    );
    let svg = "<svg xmlns='http://www.w3.org/2000/svg' width='2mm' height='2mm' viewBox='0 0 4 4'>\
        <rect width='2' height='1'/></svg>";
    folder.write("corner.svg", svg);
    for (operands, expected) in [
        ("chip.gds corner.svg", "..## #### #### ####"),
        ("corner.svg chip.gds", "..## #### #### ####"),
    ] {
        let summary = json(
            &folder,
            &format!("render {operands} --op xor --dpi 50.8 -o x.png"),
        );
        assert_eq!(codes(&summary), ["origins-differ"]);
        let image = image::load_from_memory(&folder.read("x.png"))
            .unwrap()
            .into_luma8();
        assert_eq!(art(&Mask::from_image(&image).unwrap()), expected);
    }
    assert_eq!(
        codes(&json(&folder, "render chip.gds --pixel-size 10 -o x.tif")),
        [""; 0]
    );
    let mut tiff = tiff::decoder::Decoder::new(std::io::Cursor::new(folder.read("x.tif"))).unwrap();
    let resolution = tiff.get_tag(tiff::tags::Tag::XResolution).unwrap();
    assert_eq!(
        resolution,
        tiff::decoder::ifd::Value::Rational(25_400_000, 10_000)
    );
}

#[test]
fn a_bad_hierarchy_is_a_clear_error() {
    let square = || vec![rectangle([1, 0], [0, 0, 1, 1])];
    let cycle = [
        ("a", vec![placed("b")]),
        ("b", vec![placed("c")]),
        ("c", vec![placed("a")]),
    ];
    assert_fails(
        read(&layout(&cycle)),
        "cycle: `a` is placed in itself, through `b`, `c`",
    );
    assert_fails(
        read(&layout(&[("a", vec![placed("gone")])])),
        "`gone` is missing: `a` places it",
    );
    assert_fails(
        read(&layout(&[("a", square()), ("b", square())])),
        "`--cell`: `a`, `b`",
    );
    assert_fails(
        read(&layout(&[("a", square()), ("a", square())])),
        "two cells",
    );
    assert_fails(read(b"%SEMI-OASIS\r\n\x01"), "strm2gds");

    let names: Vec<String> = (0..=5000).map(|level| format!("c{level}")).collect();
    let chain = |levels: usize, link: fn(&str) -> Vec<Vec<u8>>| {
        let links = names[..=levels]
            .windows(2)
            .map(|pair| (&*pair[0], link(&pair[1])));
        read(&layout(&Vec::from_iter(
            links.chain([(&*names[levels], square())]),
        )))
    };
    let render = |shape: Shape| Rasterizer::default().render(&shape.scene(Size::Width(64), None)?);
    assert_eq!(
        render(chain(256, |cell| vec![placed(cell)]).unwrap())
            .unwrap()
            .area(),
        4096.0
    );
    assert_fails(chain(5000, |cell| vec![placed(cell)]), "256 levels");
    let doubling = chain(100, |cell| {
        vec![placed(cell), reference(cell, 0, 1.0, 0.0, [1, 1])]
    });
    assert_fails(render(doubling.unwrap()), "vertices in view");
    assert_fails(
        render(chain(3, |cell| vec![array(cell, 30_000, 2)]).unwrap()),
        "vertices in view",
    );
}

#[test]
fn a_file_that_is_cut_short_or_damaged_never_panics_or_passes_for_whole() {
    let cells = [
        (
            "top",
            vec![
                array("unit", 3, 9),
                reference("unit", 0x8006, 1.5, 30.0, [4, 4]),
            ],
        ),
        (
            "unit",
            vec![
                rectangle([1, 0], [0, 0, 4, 4]),
                wire(1, -2, &[[0, 0], [5, 5], [0, 4]]),
            ],
        ),
    ];
    let (whole, mut rng) = (layout(&cells), fastrand::Rng::with_seed(1));
    (4..whole.len()).for_each(|length| assert_fails(read(&whole[..length]), "truncated"));
    let mut rendered = 0;
    for _ in 0..3000 {
        let mut bytes = whole.clone();
        bytes[rng.usize(4..whole.len())] = rng.u8(..);
        let scene = read(&bytes).and_then(|shape| shape.scene(Size::Exact(8, 8), None));
        rendered += usize::from(scene.is_ok_and(|scene| CPU.render(&scene).is_ok()));
    }
    assert!(rendered > 1000, "{rendered}");
}
