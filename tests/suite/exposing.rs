//! Shapes on a printer's screen.

use boolmask::slice::{Exposure, Job, Mesh, PrintFile, Printer};
use boolmask::{Mask, Shape};
use image::imageops::flip_horizontal;

use crate::common::*;
use crate::program::*;
use crate::solids::*;

/// An L of 12 x 8 mm, far from the origin.
const ELL: &str = "%FSLAX31Y31*%%MOMM*%G36*X500Y300D02*X620D01*Y320*X530*Y380*X500*Y300*G37*M02*";
const SCREEN: &str = "--resolution 20x10 --display 20x20 --mirror none --exposure 60";

fn layer(folder: &Folder, name: &str) -> Mask {
    let file = PrintFile::open(folder.path(name)).unwrap();
    assert_eq!(file.info().layers, 1);
    file.layer(0).unwrap()
}

#[test]
fn the_layer_is_that_of_a_prism_in_every_kind_of_file() {
    let folder = Folder::new();
    let prism = [
        cuboid([50.0, 30.0, 0.0], [62.0, 32.0, 1.0]),
        cuboid([50.0, 30.0, 0.0], [53.0, 38.0, 1.0]),
    ]
    .concat();
    let mut formats = std::collections::HashSet::new();
    for mut printer in Printer::names()
        .iter()
        .map(|name| Printer::named(name).unwrap())
        .filter(|printer| formats.insert(printer.format.clone()))
    {
        (printer.aa, printer.xy_offset, printer.elephant_foot) = (2, 0.1, 0.0);
        let [exposed, sliced] =
            ["exposed", "sliced"].map(|stem| format!("{stem}.{}", printer.format));
        let mut exposure = Exposure::new(printer.clone(), ELL.parse::<Shape>().unwrap(), 200.0);
        (exposure.rotate, exposure.translate) = (90.0, [3.0, -2.0]);
        let summary = exposure.save(folder.path(&exposed), &CPU).unwrap();
        assert!(
            summary
                .findings
                .iter()
                .all(|finding| !finding.code().contains("exposure"))
        );
        let mut job = Job::new(printer, vec![Mesh::new(prism.clone()).unwrap()]);
        (job.rotate, job.translate, job.layers) = ([0.0, 0.0, 90.0], [3.0, -2.0, 0.0], Some(0..1));
        job.save(folder.path(&sliced), &CPU).unwrap();
        assert_same(
            &layer(&folder, &exposed),
            &layer(&folder, &sliced),
            &exposed,
        );
        let info = PrintFile::open(folder.path(&exposed))
            .unwrap()
            .info()
            .clone();
        assert_eq!(
            [info.exposure_s, info.bottom_exposure_s],
            [Some(200.0); 2],
            "{exposed}"
        );
    }
    assert!(formats.len() > 20);
}

#[test]
fn a_negative_stops_at_its_margin_and_two_sides_register() {
    let folder = Folder::new();
    folder.write("top.gbr", ELL);
    folder.write(
        "dot.gbr",
        "%FSLAX31Y31*%%MOMM*%%ADD10R,1X2*%D10*X615Y310D03*M02*",
    );
    let expose = |line: &str| {
        assert_eq!(
            codes(&json(&folder, &format!("expose {line} {SCREEN} -o x.goo"))),
            [""; 0]
        );
        layer(&folder, "x.goo")
    };
    let rows = |mask: &Mask| {
        art(mask)
            .split(' ')
            .filter(|row| row.contains('#'))
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(
        rows(&expose("top.gbr --invert --margin 2")),
        "..################.. ..##...###########.. ..##...###########.. ..##...###########.. \
         ..##............##.. ..################.."
    );
    assert!(
        expose("top.gbr --side bottom").to_image()
            == flip_horizontal(&expose("top.gbr").to_image())
    );
    let dot = expose("dot.gbr --bounds 50,30,62,38");
    assert_eq!((dot.get(15, 6), dot.area()), (255, 1.0));
    assert_same(
        &expose("dot.gbr top.gbr --expr a"),
        &dot,
        "an operand that is not used",
    );
    assert_eq!(
        expose("dot.gbr --bounds 50,30,62,38 --side bottom --translate 2,0").get(6, 6),
        255
    );
    assert_eq!(
        expose("dot.gbr --keep-position --translate=-60,-30").get(1, 9),
        255
    );
}

#[test]
fn an_svg_is_upright_and_what_cannot_be_exposed_is_refused() {
    let folder = Folder::new();
    folder.write("top.gbr", ELL);
    folder.write(
        "ell.svg",
        "<svg xmlns='http://www.w3.org/2000/svg' width='4cm' height='4cm' viewBox='0 0 80 80'>\
         <path d='M2 2h6v12h18v4h-24z'/></svg>",
    );
    succeeds(&folder, &format!("expose top.gbr {SCREEN} -o a.goo"));
    succeeds(&folder, &format!("expose ell.svg {SCREEN} -o b.goo"));
    assert_same(&layer(&folder, "b.goo"), &layer(&folder, "a.goo"), "an SVG");
    let line = format!("expose top.gbr {SCREEN} --scale 0.5 --invert --margin 1 -o c.goo");
    assert_eq!(json(&folder, &line)["size_mm"][0], 0.5 * 12.0 + 2.0);
    for (line, status, cause) in [
        ("top.gbr --printer elegoo-mars-5", 2, "--exposure"),
        (
            &format!("examples/data/plate.wkt {SCREEN}"),
            2,
            "physical size",
        ),
        (
            &format!("top.gbr {SCREEN} --scale 2"),
            1,
            "top.gbr: it reaches off the screen: it is 24.00 x 16.00 mm",
        ),
        (
            &format!("top.gbr {SCREEN} --translate 5,0"),
            1,
            "not where it is put",
        ),
        (
            &format!("top.gbr {SCREEN} --rotate 10,0,0"),
            2,
            "only about z",
        ),
        (&format!("top.gbr {SCREEN} --bounds 0,0,5,5"), 1, "empty"),
        (
            &format!("ell.svg {SCREEN} --bounds 3,3,7,7 --invert"),
            1,
            "add `--margin`",
        ),
    ] {
        assert_refused(
            command(&folder, &format!("expose {line} -o x.goo"))
                .output()
                .unwrap(),
            status,
            cause,
        );
    }
}
