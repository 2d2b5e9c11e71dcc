//! Inputs past the limits, and damaged ones.

use boolmask::inspect::Inspector;
use boolmask::locate::Locator;
use boolmask::slice::{Conversion, Mesh, Printer};
use boolmask::{Expr, Shape, Size};
use fastrand::Rng;

use crate::common::*;
use crate::packages::{model, object, package};
use crate::solids::*;

#[cfg(target_os = "linux")]
#[test]
fn each_limit_is_refused_by_name_in_little_time_and_memory() {
    use crate::program::{SMALL_PLATE, assert_refused};
    use std::io::Write;

    let folder = Folder::new();
    let svg = |body: String| {
        format!("<svg xmlns='http://www.w3.org/2000/svg' width='9' height='9'>{body}</svg>")
            .into_bytes()
    };
    let uses = |levels: u32, copies| {
        (1..levels)
            .map(|id| {
                format!(
                    "<g id='{id}'>{}</g>",
                    format!("<use href='#{}'/>", id - 1).repeat(copies)
                )
            })
            .collect::<String>()
    };
    let components = |levels: u32, copies| {
        let nest = |id: u32| {
            format!(
                "<object id='{id}'><components>{}</components></object>",
                format!("<component objectid='{}'/>", id - 1).repeat(copies)
            )
        };
        package(&model(
            "",
            &(object(0, &cube([0.0; 3], 1.0)) + &(1..=levels).map(nest).collect::<String>()),
            &format!("<item objectid='{levels}'/>"),
        ))
    };
    let spaces = vec![b' '; 270 << 20];
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(&spaces).unwrap();
    job(cube([0.0; 3], 4.0))
        .save(folder.path("x.goo"), &CPU)
        .unwrap();
    let goo = |at: usize| {
        [
            &folder.read("x.goo")[..at],
            &[0xff; 4],
            &folder.read("x.goo")[at + 4..],
        ]
        .concat()
    };
    let run = |line: &str| {
        crate::program::limited(
            &folder,
            "ulimit -v 1500000; ulimit -t 20",
            &format!("{line} --threads 2"),
        )
    };
    for (bytes, cause) in [
        (
            "GEOMETRYCOLLECTION(".repeat(100_000).into_bytes(),
            "limit of 50 levels",
        ),
        (
            r#"{"type":"GeometryCollection","geometries":["#
                .repeat(100_000)
                .into_bytes(),
            "limit of 50 levels",
        ),
        (
            format!(
                r#"{{"type":"Point","coordinates":{}{}}}"#,
                "[".repeat(100_000),
                "]".repeat(100_000)
            )
            .into_bytes(),
            "limit of 50 levels",
        ),
        (svg("<g>".repeat(100_000)), "limit of 512 levels"),
        (
            svg(format!(
                "<rect id='0' width='1' height='1'/>{}",
                uses(30, 10)
            )),
            "limit of 1000000 SVG elements",
        ),
        (
            svg(format!(
                "<rect id='0' width='1' height='1'/>{}",
                uses(400, 1)
            )),
            "limit of 512 levels",
        ),
        (
            svg("<path d='M0 0H1e6' stroke='red' stroke-dasharray='1e-4'/>".to_owned()),
            "limit of 50000000 vertices",
        ),
        (
            packed.finish().unwrap(),
            "limit of 268435456 unpacked bytes",
        ),
        (
            zipped(&[("3D/3dmodel.model", &spaces)]),
            "limit of 268435456 unpacked bytes",
        ),
        (components(30, 10), "limit of 100000000 triangles"),
        (components(5000, 1), "limit of 50 levels"),
        (
            [
                &[0; 80][..],
                &[0xfe; 4],
                &binary_stl(&cube([0.0; 3], 1.0))[84..161],
            ]
            .concat(),
            "truncated",
        ),
        (goo(195_310), "limit of 100000 layers"),
        (goo(195_477 + 66), "truncated"),
    ] {
        folder.write("input", bytes);
        assert_refused(run("inspect input"), 1, cause);
    }
    let huge = folder.write(
        "huge.stl",
        [&[0; 80][..], &100_000_001u32.to_le_bytes()].concat(),
    );
    std::fs::File::options()
        .write(true)
        .open(huge)
        .unwrap()
        .set_len(84 + 50 * 100_000_001)
        .unwrap();
    assert_refused(run("inspect huge.stl"), 1, "limit of 100000000 triangles");
    assert_refused(
        run(&format!(
            "slice examples/data/mirror-test.stl {SMALL_PLATE} --layer-height 0.00001 -o y.goo"
        )),
        1,
        "limit of 100000 layers",
    );
    assert_refused(
        run("slice examples/data/mirror-test.stl --resolution 70000x9 --display 40x30 -o y.goo"),
        1,
        "limit of 65535 pixels",
    );
    assert_refused(
        run(&format!(
            "render examples/data/plate.wkt --expr {}a -o y.png",
            "(".repeat(30_000)
        )),
        1,
        "limit of 20000 levels",
    );
    folder.write(
        "arcs.wkt",
        "CURVEPOLYGON (CIRCULARSTRING (0 0, 9 9, 0 0))\n".repeat(150_000),
    );
    assert_refused(
        run("render arcs.wkt --width 4000000 --aa 16 -o y.png"),
        1,
        "limit of 10000000000000 crossings",
    );
}

#[test]
fn nesting_up_to_the_limits_works() {
    let nested = |open: &str, inner: &str, close: &str, levels| {
        format!("{}{inner}{}", open.repeat(levels), close.repeat(levels))
    };
    for text in [
        nested("GEOMETRYCOLLECTION(", "POLYGON((0 0,1 0,1 1))", ")", 50),
        nested(
            r#"{"type":"GeometryCollection","geometries":["#,
            r#"{"type":"Polygon","coordinates":[[[0,0],[1,0],[1,1]]]}"#,
            "]}",
            50,
        ),
        format!(
            "<svg xmlns='http://www.w3.org/2000/svg'>{}</svg>",
            nested("<g opacity='0.9'>", "<path d='M0 0H1V1'/>", "</g>", 510)
        ),
    ] {
        assert_eq!(
            text.parse::<Shape>().unwrap().bounds(),
            Some([0.0, 0.0, 1.0, 1.0])
        );
    }
    let expr = Expr::parse(&nested("a - (", "a", ")", 20_000), &["a"]).unwrap();
    let square = Shape::combine(&expr, vec![kurbo::Rect::new(0.0, 0.0, 1.0, 1.0).into()]).unwrap();
    assert_eq!(
        agreed(&square.scene(Size::Width(2), None).unwrap(), ()).area(),
        4.0
    );
}

fn mutate(rng: &mut Rng, sound: &[u8]) -> Vec<u8> {
    const TOKENS: [&[u8]; 10] = [
        b"\xff\xff\xff\xff",
        b"\0\0\0\0",
        b"1e308",
        b"-",
        b"nan",
        b"\"",
        b"(",
        b"\n",
        b"99999999999",
        b"1e-320",
    ];
    let mut bytes = sound.to_vec();
    for _ in 0..rng.usize(1..4) {
        // The fields of a printer file are at its two ends, around its previews.
        let reach = rng.usize(..bytes.len().clamp(1, 1200));
        let at = if rng.bool() {
            reach
        } else {
            bytes.len().saturating_sub(reach)
        };
        let (end, token) = (
            (at + rng.usize(..5)).min(bytes.len()),
            TOKENS[rng.usize(..TOKENS.len())],
        );
        match rng.u8(..8) {
            0 => bytes.truncate(at),
            1 | 2 => drop(bytes.splice(at..end, token.iter().copied())),
            3..6 => bytes[at..end]
                .iter_mut()
                .zip(token)
                .for_each(|(byte, new)| *byte = *new),
            _ => bytes[at..end].fill(rng.u8(..)),
        }
    }
    bytes
}

#[test]
fn damaged_files_give_an_error_or_a_result() {
    let (folder, mut rng, solid) = (Folder::new(), Rng::with_seed(22), cube([1.0; 3], 2.0));
    let mut seeds: Vec<Vec<u8>> = ["plate.wkt", "slots.geojson", "badge.svg", "probes.csv"]
        .map(|name| std::fs::read(sample(name)).unwrap())
        .into();
    seeds.extend([
        binary_stl(&solid),
        text_stl(&solid).into(),
        Printer::named("prusa-sl1").unwrap().to_toml().into(),
        b"(a | !b) & a - b".into(),
    ]);
    let pyramid = b"v 0 0 0\nv 4 0 0\nv 1 1 0\nv 0 4 0\nv 0 0 4\n\
        f 4 3 2 1\nf 1 2 5\nf -1 2 3\nf 3 4 5\nf 4 1 5\n";
    seeds.extend([
        pyramid.into(),
        model("", &object(1, &solid), "<item objectid='1'/>").into(),
    ]);
    for name in [
        "x.goo",
        "x.ctb",
        "x.pwma",
        "x.pm5s",
        "x.pwsz",
        "x.nanodlp",
        "x.sl1",
        "x.zip",
    ] {
        job(solid.clone()).save(folder.path(name), &CPU).unwrap();
        seeds.push(folder.read(name));
    }
    let (locator, mut inspector) = (
        Locator::new(&Shape::open(sample("plate.wkt")).unwrap()).unwrap(),
        Inspector::default(),
    );
    for seed in &seeds {
        let mut accepted = 0;
        inspector.islands = seed.len() > 50_000;
        for _ in 0..200 {
            let bytes = mutate(&mut rng, seed);
            let text = String::from_utf8_lossy(&bytes);
            let path = folder.write(
                "input",
                if seed.starts_with(b"<model") {
                    package(&text)
                } else {
                    bytes.clone()
                },
            );
            let outcomes = [
                inspector.inspect(&path).is_ok(),
                Mesh::open(&path)
                    .and_then(|mesh| job_of(mesh).for_each_layer(&CPU, |_, _| Ok(())))
                    .is_ok(),
                Shape::open(&path)
                    .and_then(|shape| CPU.render(&shape.scene(Size::LongerSide(20), None)?))
                    .is_ok(),
                Printer::open(&path).is_ok(),
                Conversion::open(&path).is_ok(),
                Expr::parse(&text, &["a", "b"]).is_ok(),
                seed.len() < 5000
                    && locator
                        .locate_csv(&bytes[..], std::io::sink(), [None; 2])
                        .is_ok(),
            ];
            accepted += usize::from(outcomes.contains(&true));
        }
        assert!(
            0 < accepted && accepted < 200,
            "{accepted} of 200 accepted for {}",
            String::from_utf8_lossy(&seed[..12])
        );
    }
}

/// With the checksum that Creality's files end in put right.
fn resealed(mut bytes: Vec<u8>) -> Vec<u8> {
    let mut checksum = crc32fast::Hasher::new_with_initial(u32::MAX);
    bytes.truncate(bytes.len().saturating_sub(4));
    checksum.update(&bytes);
    [bytes, (!checksum.finalize()).to_be_bytes().into()].concat()
}

#[test]
fn damage_under_a_right_checksum_gives_an_error_or_a_result() {
    let (folder, mut rng) = (Folder::new(), Rng::with_seed(23));
    for name in ["x.cxdlp", "x.cxdlpv4"] {
        job(cube([1.0; 3], 2.0))
            .save(folder.path(name), &CPU)
            .unwrap();
        let (seed, mut accepted) = (folder.read(name), 0);
        for _ in 0..200 {
            // The fields are at the two ends, with the previews between them.
            let (mut bytes, near) = (seed.clone(), rng.usize(..1200));
            bytes[if rng.bool() {
                near % 120
            } else {
                seed.len() - 1 - near
            }] = rng.u8(..);
            let conversion = Conversion::open(folder.write("input", resealed(bytes)));
            accepted += usize::from(
                conversion
                    .and_then(|it| it.save(folder.path("y.ctb")))
                    .is_ok(),
            );
        }
        assert!(
            20 < accepted && accepted < 200,
            "{accepted} of 200 for {name}"
        );
    }
}

#[test]
fn the_new_readers_keep_to_the_limits() {
    let folder = Folder::new();
    let nanodlp = |plate: &[u8], width: u32| {
        let options = format!(
            r#"{{"PWidth":{width},"PHeight":9,"XPixelSize":1,"YPixelSize":1,"Thickness":50}}"#
        );
        let members = [("plate.json", plate), ("options.json", options.as_bytes())];
        Conversion::open(folder.write("x.nanodlp", zipped(&members)))
    };
    assert_fails(
        nanodlp(br#"{"LayersCount":4000000000}"#, 9),
        "limit of 100000 layers",
    );
    assert_fails(
        nanodlp(br#"{"LayersCount":1}"#, 70_000),
        "limit of 65535 pixels",
    );
    assert_fails(nanodlp(br#"{"LayersCount":1}"#, 9), "has no 1.png");
    assert_fails(nanodlp(&vec![b' '; 65 << 20], 9), "bytes of settings");

    // A few lines down every other column are very many runs along the rows.
    let mut stripes = job(cuboid([0.0; 3], [0.01, 30.0, 0.5]));
    stripes.printer.resolution = [16_384, 8192];
    stripes.save(folder.path("x.cxdlp"), &CPU).unwrap();
    let bytes = folder.read("x.cxdlp");
    let (head, ending) = (bytes.len() - 19 - 4 * 6 - 4, bytes.len() - 19);
    assert_eq!(bytes[head..][..4], 4u32.to_be_bytes());
    let line = |column: u64| (8191 << 22 | column << 9 | 255).to_be_bytes()[2..].to_vec();
    let lines: Vec<u8> = (0..8192).flat_map(line).collect();
    let bomb = [
        &bytes[..head],
        &8192u32.to_be_bytes(),
        &lines,
        &bytes[ending..],
    ]
    .concat();
    assert_fails(
        Inspector::default().inspect(folder.write("bomb", resealed(bomb))),
        "runs in a layer",
    );
}
