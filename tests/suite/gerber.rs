//! Gerber and drill files. `tests/shared/boards.rs` has those of real tools, and gerbv's answers.

use std::f64::consts::PI;

use boolmask::{Ink, Mask, Shape, ShapeOptions, Size};
use serde_json::json;

use crate::common::*;
use crate::program::*;

/// Coordinates are in tenths of a millimetre. D10 is a square of 1 mm, and D11 one of 3 mm.
fn gerber(body: &str) -> boolmask::Result<Shape> {
    format!("%FSLAX31Y31*%\n%MOMM*%\n%ADD10R,1X1*%%ADD11R,3X3*%\n{body}\nM02*\n").parse()
}

/// A pixel is a millimetre, and the lower left one is centred on the origin.
fn picture(body: &str, [width, height]: [f64; 2]) -> String {
    let scene = gerber(body).unwrap().scene(
        Size::Pixel(1.0),
        Some([-0.5, -0.5, width - 0.5, height - 0.5]),
    );
    art(&agreed(&scene.unwrap(), body))
}

fn area(shape: &Shape) -> f64 {
    let [left, low, right, high] = shape.bounds().unwrap();
    let scene = shape.scene(Size::Exact(1000, 1000), None).unwrap();
    CPU.render(&scene.with_aa(8).unwrap()).unwrap().area() * (right - left) * (high - low) / 1e6
}

#[test]
fn a_hole_is_transparent_but_a_blocks_clear_parts_erase() {
    let under = "D10*X10Y10D03*";
    assert_eq!(
        picture(
            &format!("%ADD12R,3X3X1X1*%{under}D12*D03*X40D03*"),
            [6.0, 3.0]
        ),
        "###### ####.# ######"
    );
    let block = "%ABD12*%D11*X0Y0D03*%LPC*%D10*D03*%LPD*%%AB*%";
    assert_eq!(
        picture(&format!("{block}{under}D12*D03*"), [3.0; 2]),
        "### #.# ###"
    );
    let nested = format!("{block}%ABD13*%%LPC*%D12*X0Y0D03*%AB*%%LPD*%D11*X20Y10D03*D13*X10D03*");
    assert_eq!(picture(&nested, [4.0, 3.0]), "...# .#.# ...#");
    assert_eq!(
        picture(&format!("{nested}%LPC*%X50D03*"), [7.0, 3.0]),
        "...#### .#.##.# ...####"
    );
}

#[test]
fn the_old_forms_draw_what_the_new_ones_do() {
    let expected = "..#. ..#. ###.";
    for body in [
        "D10*X0Y0D02*G01*X20Y0D01*X20Y20D01*",
        "G54D10*G1X0Y0D2*X20D1*Y20*",
        "G91*D10*X10D02*X-10D02*X20D01*G90*Y20D01*",
        "%FSTAX31Y31*%D10*X0Y0D02*X002D01*Y002D01*",
        "%FSLIX31Y31*MOMM*%G55*D10*N5X20D01Y20D01*",
        "G70*%ADD12R,0.0393701X0.0393701*%G71*D12*X2.0D01*Y\n20\nD01*",
        "%OFA1B0*%D10*X-10D02*X10D01*Y20D01*",
        "%IR90*%D10*Y-20D01*X20D01*",
        "%MIA1B0*SFA2B1*%D10*X-10D01*Y20D01*",
        "%IPNEG*%D10*X0Y10D02*X10D01*Y20D01*X0D01*X30Y0D02*Y20D01*",
    ] {
        assert_eq!(picture(body, [4.0, 3.0]), expected, "{body}");
    }
}

#[test]
fn draws_have_their_exact_areas() {
    for (body, expected) in [
        ("%ADD12C,2*%D12*X30Y40D01*", 10.0 + PI),
        ("%ADD12C,2X1*%%LS0.5*%D12*X30Y40D01*", 5.0 + PI / 4.0),
        ("D11*X30Y40D01*", 9.0 + 21.0),
        ("%ADD12O,3X1*%D12*Y40D01*", 15.0 - 1.0 + PI / 4.0),
        ("%ADD12C,2*%D12*G75*G02*I50D01*", 20.0 * PI),
        ("%ADD12C,2*%D12*G74*G03*X50Y50J50D01*", 6.0 * PI),
        // The pen is wider than the circle.
        ("%ADD12C,4*%D12*G75*G03*I10D01*", 9.0 * PI),
        (
            "G75*G36*X0Y0D02*G03*I50D01*G01*X20D01*G02*I30D01*G01*X0D01*G37*",
            16.0 * PI,
        ),
        (
            "%AMT*$3=(1+$1)x2-$2/4*7,0,0,$3,2,0,-30*%%ADD12T,2X8*%D12*D03*",
            3.0 * PI,
        ),
    ] {
        assert_near(area(&gerber(body).unwrap()), expected, 1e-3 * expected);
    }
}

#[test]
fn what_is_not_understood_is_an_error_with_its_line() {
    for (body, cause) in [
        ("%KOC*%", "`KOC` is not understood"),
        ("G12*", "`G12` is not understood"),
        ("%LPX*%", "`LPX`"),
        ("D10*X1Q2D03*", "`X1Q2D03`"),
        ("D10*X1-2D03*", "not a number"),
        ("D12*D03*", "D12 has not been defined"),
        ("X1D03*", "before any aperture"),
        ("%ADD12GONE*%D12*D03*", "no macro `GONE`"),
        ("%AMM*9,1,2*%%ADD12M*%D12*D03*", "no primitive 9"),
        ("%AMM*1,1,1/$1,0,0*%%ADD12M*%D12*D03*", "no finite value"),
        ("%AMM*4,1,3,0,0,1,1,0*%%ADD12M*%D12*D03*", "outline"),
        ("%AMM*1,1,1,0,0*%%ADD12M*%D12*X5D01*", "cannot draw"),
        ("D10*G75*G02*I5D01*", "only a circle"),
        ("D10*G36*X1D03*", "cannot have a flash"),
        ("D10*D03*%IR90*%", "before anything is drawn"),
        ("%AB*%", "none has begun"),
        (
            &format!("%AMM*1,1,{}1,0,0*%%ADD12M*%", "(".repeat(9999)),
            "50 levels",
        ),
        (&"%ABD12*%".repeat(300), "256 levels"),
        (
            &format!(
                "%AMM*{}%%ADD12M*%",
                "6,0,0,999,0.2,0.2,999,0,0,0*".repeat(999)
            ),
            "macros expand to",
        ),
    ] {
        assert_fails(gerber(body), cause);
        assert_fails(gerber(body), "line 4: ");
    }
    assert_fails(gerber("%ABD12*%"), "never ends");
    assert_fails(gerber("G36*"), "inside a region");
    let flood = gerber("%SRX1000000Y1000000I1J1*%D10*D03*").unwrap();
    assert_fails(
        CPU.render(&flood.scene(Size::Width(99), None).unwrap()),
        "vertices in view",
    );
    assert_warns(gerber("D10*D03*M00*X5*").unwrap().warnings(), "left out");
    assert_warns(
        gerber("D10*D03*G04 no end\nX5D03*").unwrap().warnings(),
        "has no `*`",
    );
    assert!(
        gerber("%ADD12R,1*%%ADD13C,1X*%D13*D03*")
            .unwrap()
            .findings()
            .is_empty()
    );
    assert_warns(
        "%FSLAX24Y24*%M02*".parse::<Shape>().unwrap().warnings(),
        "no units",
    );
}

fn drill(header: &str, body: &str, format: &str) -> boolmask::Result<Shape> {
    let (folder, mut options) = (Folder::new(), ShapeOptions::default());
    options.drill_format = if format.is_empty() {
        Default::default()
    } else {
        format.parse()?
    };
    let text = format!("M48\n{header}\nT1C0.2\n%\nT1\n{body}\nM30\n").replace('~', "\n");
    Shape::open_with(folder.write("holes.txt", text), &options)
}

#[test]
fn a_drill_files_numbers_are_read_as_it_says_or_a_guess_is_reported() {
    for (header, body, flag, millimetres, is_guess) in [
        ("METRIC", "X12.5Y0", "", 12.5, false),
        ("METRIC,TZ,000.000", "X12500", "", 12.5, false),
        ("METRIC,LZ,0000.00", "X00125", "", 12.5, false),
        (";FILE_FORMAT=2:5~INCH,TZ", "X50000", "", 12.7, false),
        (
            ";FORMAT={3:2/ absolute / metric / suppress trailing zeros}",
            "X0125",
            "",
            12.5,
            false,
        ),
        ("INCH,TZ", "X5000", "", 12.7, true),
        ("INCH", "X005~Y00125", "", 12.7, true),
        ("M72", "X0050000", "", 12.7, true),
        ("M72", "X50000", "2.5,tz", 12.7, false),
        ("INCH,LZ,00.0000", "X1250", "mm,3:2,TZ", 12.5, false),
        ("METRIC~ICI,ON", "G93X0Y0~X12.5~X0.0", "", 12.5, false),
        ("METRIC", "G93X10.Y0~X2.5", "", 12.5, false),
        ("METRIC", "G93X12.5Y0~Y2.5", "", 12.5, false),
        (";FILE_FORMAT=2:5~INCH", "X005000", "", 12.7, false),
        ("METRIC~T2C000.50000", "X01250000", "", 12.5, true),
        ("METRIC~T2C000.50000", "X1250000Y10000000", "", 12.5, true),
        ("INCH", "X00050000", "", 12.7, true),
        ("FMAT,1~R,H~M70", "(a note)~X0.5", "", 12.7, false),
    ] {
        let shape = drill(header, body, flag).unwrap();
        let [left, _, right, _] = shape.bounds().unwrap();
        assert_near((left + right) / 2.0, millimetres, 1e-9);
        assert_eq!(!shape.findings().is_empty(), is_guess, "{header}");
    }
    assert_fails(drill("METRIC", "X1.", "2.4.1"), "no drill format");
    let crowded: Shape = "% M48 INCH,LZ\nT1C.1F095S300\nX0100Y0200\nM30\n"
        .parse()
        .unwrap();
    assert_near(crowded.bounds().unwrap()[3], 2.05 * 25.4, 1e-9);
}

#[test]
fn slots_routes_and_repeats_are_cut_and_the_rest_is_refused() {
    for (body, length, holes) in [
        ("X0Y0G85X3.Y4.", 5.0, 1.0),
        ("G00X0Y0~M15~G01X2.~Y1.~M16~G01X0~G05~X1.Y2.", 3.0, 2.0),
        ("G00X0Y0~M15~G03X1.Y1.A1.~M17", PI / 2.0, 1.0),
        ("X0Y0~R3X1.Y.5", 0.0, 4.0),
        ("T0102~X0Y0~T0001~X1.", 0.0, 2.0),
        ("G00X0Y1.~G01X2.~G00X0Y0~M15~G03X1.Y1.A1.~X0Y2.", PI, 1.0),
    ] {
        assert_near(
            area(&drill("METRIC", body, "").unwrap()),
            0.2 * length + holes * 0.01 * PI,
            0.003,
        );
    }
    for (body, cause) in [
        ("G41", "line 6: the command `G41`"),
        ("M25", "`M25`"),
        ("T2~X1.", "no size for the tool T2"),
        ("M00~T1X1.", "after the file's end"),
    ] {
        assert_fails(drill("METRIC", body, ""), cause);
    }
}

#[test]
fn a_tool_size_with_no_point_is_read_only_where_it_is_plain() {
    let [left, _, right, _] = drill("METRIC~T2C3~T3C00", "T2~X1.Y1.", "")
        .unwrap()
        .bounds()
        .unwrap();
    assert_near(right - left, 3.0, 1e-9);
    for header in [
        "INCH~T2C0009",
        "INCH~T2C13",
        "METRIC~T2C300",
        "METRIC~T2C008",
    ] {
        assert_fails(drill(header, "T2~X1.Y1.", ""), "no decimal point");
    }
}

#[test]
fn each_repeat_is_a_use_of_its_tool() {
    let folder = Folder::new();
    folder.write(
        "row.drl",
        "M48\nMETRIC\nT1C0.2\n%\nT1\nX0.Y0.\nR3X1.\nM30\n",
    );
    let report = json(&folder, "inspect row.drl");
    assert_eq!(report["board"]["apertures"][0]["uses"], 4);
}

#[test]
fn a_guessed_format_is_checked_against_the_board() {
    let board = || Shape::open(sample("top.gtl")).unwrap();
    let holes = |body| drill("M72", body, "").unwrap();
    let advice = |body| (board() - holes(body)).warnings().last().unwrap().clone();
    assert!(advice("X1575Y4437~X10433Y1378").contains("it does not say"));
    assert!(
        advice("X15748Y44370~X90551Y13780").contains("`--drill-format inch,2.5,tz` they would fit")
    );
    assert!(advice("X157Y444~X1043Y138").contains("`--drill-format inch,2.3,tz` they would fit"));
    let elsewhere = drill("METRIC", "X100.Y100.", "").unwrap();
    assert_warns((elsewhere | board()).warnings(), "one origin");
}

#[test]
fn the_samples_are_read_however_they_are_saved_and_never_in_part() {
    let render = |shape: Shape| -> boolmask::Result<Mask> {
        CPU.render(&shape.scene(Size::Exact(60, 40), None)?)
    };
    for name in ["top.gtl", "drill.drl"] {
        let (text, mut rng) = (
            std::fs::read_to_string(sample(name)).unwrap(),
            fastrand::Rng::with_seed(16),
        );
        let expected = render(text.parse().unwrap()).unwrap();
        for bytes in savings(&text) {
            assert_same(
                &render(Shape::from_bytes(&bytes, Ink::All).unwrap()).unwrap(),
                &expected,
                name,
            );
        }
        (3..text.len() - 3)
            .for_each(|length| assert!(text[..length].parse::<Shape>().is_err(), "{length}"));
        assert_fails(text[..text.len() - 5].parse::<Shape>(), "truncated");
        let mutant = |_| {
            let mut bytes = text.clone().into_bytes();
            (0..2).for_each(|_| {
                bytes[rng.usize(..text.len())] = text.as_bytes()[rng.usize(..text.len())]
            });
            Shape::from_bytes(&bytes, Ink::All).and_then(render).ok()
        };
        assert!((0..2000).filter_map(mutant).count() > 50);
    }
}

#[test]
fn inspect_says_what_a_board_is_whatever_its_name() {
    let folder = Folder::new();
    folder.write("layer.stl", std::fs::read(sample("top.gtl")).unwrap());
    let board = &json(&folder, "inspect layer.stl")["board"];
    assert_eq!(
        json!([
            board["units"],
            board["function"],
            board["size_mm"],
            board["narrowest_aperture_mm"],
            board["apertures"][6]
        ]),
        json!([
            "mm", "Copper,L1,Top", [30.0, 20.0], 0.6,
            {"code": "D16", "shape": "Rounded", "size_mm": [1.6, 1.8], "uses": 2}
        ])
    );
    assert_eq!(
        json(&folder, "inspect examples/data/drill.drl")["board"]["narrowest_aperture_mm"],
        0.8
    );
}
