//! Real meshes, a real printer file, and PrusaSlicer.

use boolmask::inspect::{Inspection, Inspector};
use boolmask::slice::{Job, Mesh, PrintFile, Printer};

use crate::common::*;
use crate::*;

const REFUSED: [(&str, &str); 2] = [
    ("empty.stl", "no triangles"),
    ("beam_lattice_pyramid.3mf", "beam lattice extension"),
];

/// The volume of an OBJ of triangles whose shells overlap, from the lengths of upright rays in it.
fn volume_by_rays(path: &Path, [low, high]: [[f64; 3]; 2]) -> f64 {
    const RAYS: u32 = 200;
    let text = std::fs::read_to_string(path).unwrap();
    let numbers = |key| {
        text.lines()
            .filter_map(move |line| line.strip_prefix(key))
            .map(|rest| {
                rest.split_whitespace()
                    .map(|word| word.split('/').next().unwrap().parse().unwrap())
                    .collect::<Vec<f64>>()
            })
    };
    let vertices: Vec<_> = numbers("v ").collect();
    let faces: Vec<_> = numbers("f ")
        .flat_map(|face| (2..face.len()).map(move |last| [face[0], face[last - 1], face[last]]))
        .map(|face| face.map(|index| &vertices[index as usize - 1]))
        .collect();
    let length = |ray: u32| {
        let [x, y] = [(0, ray % RAYS), (1, ray / RAYS)].map(|(axis, step)| {
            low[axis] + (high[axis] - low[axis]) * (f64::from(step) + 0.4321) / f64::from(RAYS)
        });
        let hit = |&[a, b, c]: &[&Vec<f64>; 3]| {
            let [u, v, w] = [(b, c), (c, a), (a, b)]
                .map(|(p, q)| (p[0] - x) * (q[1] - y) - (p[1] - y) * (q[0] - x));
            (u * v > 0.0 && v * w > 0.0)
                .then(|| ((u * a[2] + v * b[2] + w * c[2]) / (u + v + w), u.signum()))
        };
        let mut hits: Vec<(f64, f64)> = faces.iter().filter_map(hit).collect();
        hits.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut winding = 0.0;
        hits.windows(2)
            .map(|pair| {
                winding += pair[0].1;
                if winding == 0.0 {
                    0.0
                } else {
                    pair[1].0 - pair[0].0
                }
            })
            .sum::<f64>()
    };
    (0..RAYS * RAYS).map(length).sum::<f64>() * (high[0] - low[0]) * (high[1] - low[1])
        / f64::from(RAYS * RAYS)
}

#[test]
fn every_mesh_slices_or_is_refused_for_its_reason() {
    let mut off = Vec::new();
    for path in [files(&data("meshes")), files(&data("3mf"))].concat() {
        let name = path.file_name().unwrap().to_str().unwrap();
        if let Some((_, cause)) = REFUSED.iter().find(|refused| refused.0 == name) {
            assert_fails(Mesh::open(&path), cause);
            continue;
        }
        let Inspection::Mesh(report) = Inspector::default().inspect(&path).unwrap() else {
            panic!("{name}")
        };
        // Each axis is stretched to 50 mm, so thin parts get their share of layers.
        let mut job = Job::new(
            Printer::new([1200, 1200], [60.0, 60.0]),
            vec![Mesh::open(&path).unwrap()],
        );
        (job.printer.scale, job.printer.aa) = (report.size_mm.map(|side| 50.0 / side), 2);
        let summary = job.for_each_layer(&CPU, |_, mask| {
            assert!(
                (0..1200).all(|y| mask.row(y).runs().all(
                    |run| run.value == 0 || (run.start >= 99 && run.start + run.length <= 1101)
                )),
                "{name} streaks"
            );
            Ok::<_, boolmask::Error>(())
        });
        let summary = summary.unwrap();
        // The rabbit is nine shells that overlap, so its volume is less than their sum.
        let own = if name == "rabbit.obj" {
            Some(volume_by_rays(&path, job.models[0].bounds()))
        } else {
            report.volume_mm3
        };
        let ratio = own.map(|own| {
            1000.0 * summary.volume_ml / job.printer.scale.iter().product::<f64>() / own
        });
        println!("{name}: {ratio:?} {:?}", report.faults);
        off.extend(
            ratio
                .filter(|ratio| (ratio - 1.0).abs() > 0.005)
                .map(|_| name.to_owned()),
        );
    }
    assert!(off.is_empty(), "{off:?}");
}

#[test]
fn the_torus_is_the_same_file_on_both_tuned_backends() {
    let (folder, mut job) = (
        Folder::new(),
        Job::new(
            Printer::new([11_520, 5120], [218.88, 122.88]),
            vec![Mesh::open(data("meshes/torus.STL")).unwrap()],
        ),
    );
    job.printer.scale = [20.0; 3];
    let mut files = tuned().map(|rasterizer| {
        job.save(folder.path("x.goo"), rasterizer)
            .map(|_| folder.read("x.goo"))
            .unwrap()
    });
    let first = files.next().unwrap();
    assert!(files.all(|file| file == first));
}

#[test]
fn chituboxs_file_decodes_whole() {
    let Inspection::Print(report) = Inspector::default()
        .inspect(data("printer-files/stairs.ctb"))
        .unwrap()
    else {
        panic!()
    };
    assert_eq!(
        (
            report.info.format.as_str(),
            report.info.layers,
            report.info.resolution,
            &report.empty_layers
        ),
        ("CTB v3", 400, [1440, 2560], &vec![])
    );
    // ChiTuBox's own figure for the resin is in the print block.
    let bytes = std::fs::read(data("printer-files/stairs.ctb")).unwrap();
    let word = |at: usize| u32::from_le_bytes(*bytes[at..].first_chunk().unwrap());
    assert_near(
        report.volume_ml.unwrap() / f64::from(f32::from_bits(word(word(84) as usize + 20))),
        1.0,
        0.01,
    );
}

#[test]
fn sl1s_layers_match_prusaslicers() {
    let folder = Folder::new();
    // A leaning, lopsided pyramid.
    let pyramid = "v 20 10 0\nv 71 17 0\nv 55 49 0\nv 24 33 0\nv 37 26 3\n\
        f 3 2 1\nf 4 3 1\nf 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5\n";
    let part = folder.write("part.obj", pyramid);
    let options = "--export-sla --dont-arrange --printer-technology SLA --no-supports-enable \
        --no-pad-enable --layer-height 0.05 --initial-layer-height 0.05 \
        --display-width 128 --display-height 81 --display-pixels-x 2560 --display-pixels-y 1620 \
        --display-orientation portrait --display-mirror-x \
        --bed-shape 0x0,128x0,128x81,0x81 --elefant-foot-compensation 0 --gamma-correction 1 \
        --slice-closing-radius 0 --output";
    run(Command::new("prusa-slicer")
        .args(options.split_whitespace())
        .arg(folder.path("theirs.sl1s"))
        .arg(&part));
    let mut job = Job::new(
        Printer::named("prusa-sl1s").unwrap(),
        vec![Mesh::open(&part).unwrap()],
    );
    (job.keep_position, job.printer.aa) = (true, 8);
    job.save(folder.path("ours.sl1s"), &CPU).unwrap();
    let [ours, theirs] =
        ["ours.sl1s", "theirs.sl1s"].map(|name| PrintFile::open(folder.path(name)).unwrap());
    let facts = |file: &PrintFile| {
        (
            file.info().layers,
            file.info().resolution,
            file.info().display_mm,
            file.info().mirror,
            file.info().portrait,
        )
    };
    assert_eq!(facts(&ours), facts(&theirs));
    let difference = |layer| {
        let [a, b] = [&ours, &theirs].map(|file| file.layer(layer).unwrap().to_image());
        a.iter()
            .zip(b.iter())
            .map(|(a, b)| a.abs_diff(*b))
            .max()
            .unwrap()
    };
    let worst = (0..60).map(difference).max().unwrap();
    println!("greys differ by at most {worst}");
    assert!(worst <= 40);
}
