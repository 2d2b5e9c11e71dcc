//! The integer cut, several planes in a layer, and layers that repeat.

use boolmask::slice::{Job, Mesh, Mirror, PrintFile, Printer};
use boolmask::{Backend, Mask, Rasterizer};
use fastrand::Rng;

use crate::common::*;
use crate::solids::*;

const PLANES: [u32; 5] = [1, 2, 4, 8, 16];

/// Its layers, or its error.
fn outcome(job: &Job, rasterizer: &Rasterizer) -> Result<Vec<Mask>, String> {
    let mut masks = Vec::new();
    let summary = job.for_each_layer(rasterizer, |_, mask| {
        Ok::<_, boolmask::Error>(mask).map(|mask| masks.push(mask))
    });
    summary.map(|_| masks).map_err(|error| error.to_string())
}

/// Tetrahedra and boxes with corners on samples and planes, some level, some slivers, some open.
fn degenerate(rng: &mut Rng, aa_z: u32) -> Mesh {
    let mut faces = Triangles::new();
    for _ in 0..rng.usize(1..5) {
        let mut point = || {
            let nudge = [0.0, 0.0, 1e-9, 1.0 / 512.0, 0.1 * rng.f64()][rng.usize(..5)];
            let z = f64::from(rng.u32(..=6 * aa_z)) / f64::from(2 * aa_z);
            [
                f64::from(rng.u32(..72)) / 2.0 + nudge,
                f64::from(rng.u32(..40)) / 4.0,
                z + nudge / 8.0,
            ]
        };
        let [a, b, mut c, d] = [point(), point(), point(), point()];
        match rng.u8(..5) {
            0 => c[2] = a[2],
            1 => c = [a[0] + 0.003, a[1], b[2]],
            2 => faces.extend(cuboid(
                [0, 1, 2].map(|axis| a[axis].min(b[axis])),
                [0, 1, 2].map(|axis| a[axis].max(b[axis]) + 0.5),
            )),
            _ => {}
        }
        faces
            .extend(&[[a, c, b], [a, b, d], [b, c, d], [c, a, d]][usize::from(rng.u8(..5) == 0)..]);
    }
    Mesh::new(faces).unwrap()
}

#[test]
fn every_backend_agrees_on_degenerate_meshes() {
    let (mut rng, mut lit) = (Rng::with_seed(61), 0);
    for round in 0..60 {
        let mut printer = Printer::new([40, 12], [40.0, 12.0]);
        (printer.layer_height, printer.aa_z, printer.aa) =
            (1.0, PLANES[round % 5], [1, 2, 4, 1, 2, 16][round % 6]);
        printer.xy_offset = if round % 7 == 3 { -0.5 } else { 0.0 };
        let aa_z = printer.aa_z;
        let mut job = Job::new(printer, vec![degenerate(&mut rng, aa_z)]);
        job.keep_position = true;
        match round % 4 {
            1 => job.subtract.push(degenerate(&mut rng, aa_z)),
            2 => job.models.push(degenerate(&mut rng, aa_z)),
            // Too large for the grid, so the host cuts it.
            3 => job
                .intersect
                .push(Mesh::new(cuboid([9.25, -1e9, -1e9], [1e9; 3])).unwrap()),
            _ => {}
        }
        let expected = outcome(&job, &REFERENCE);
        lit += usize::from(expected.is_ok());
        for rasterizer in tuned().chain(DIRECT.iter().filter(|_| round < 30)) {
            assert!(
                outcome(&job, rasterizer) == expected,
                "round {round} on {rasterizer:?}"
            );
        }
    }
    assert!(lit > 45, "{lit}");
}

/// A wedge of 30 x 10 mm that rises by 1 mm, in layers of 0.5 mm.
fn ramp(aa_z: u32) -> Job {
    let lean = |[x, y, z]: [f64; 3]| [x, y, z * (x - 5.0) / 30.0];
    let mut job = job(cuboid([5.0, 5.0, 0.0], [35.0, 15.0, 1.0])
        .into_iter()
        .map(|face| face.map(lean))
        .collect());
    (job.printer.aa_z, job.printer.aa) = (aa_z, 2);
    job
}

#[test]
fn a_ramps_greys_are_its_volume() {
    for aa_z in PLANES {
        let (masks, summary) = agreed_layers(&ramp(aa_z));
        assert_near(1e3 * summary.volume_ml, 150.0, 0.4);
        for (layer, x) in (0..2).flat_map(|layer| (50..350).map(move |x| (layer, x))) {
            let filled = ((f64::from(x) + 0.5 - 50.0) / 150.0 - layer as f64).clamp(0.0, 1.0);
            assert_near(
                f64::from(masks[layer].get(x, 200)),
                255.0 * filled,
                127.5 / f64::from(aa_z) + 1.0,
            );
        }
    }
}

#[test]
fn a_layers_grey_counts_the_samples_of_its_thinner_layers() {
    let ball = |aa_z: u32, layer_height: f64, xy_offset: f64| {
        let mut job = job(sphere([20.0, 15.0, 4.0], 4.0));
        (
            job.printer.aa_z,
            job.printer.layer_height,
            job.printer.xy_offset,
        ) = (aa_z, layer_height, xy_offset);
        agreed_layers(&job).0
    };
    for xy_offset in [0.0, 0.2] {
        let thin = ball(1, 0.125, xy_offset);
        for (mask, planes) in ball(4, 0.5, xy_offset).iter().zip(thin.chunks(4)) {
            for (x, y) in (150..250).flat_map(|x| (100..200).map(move |y| (x, y))) {
                let set = planes.iter().filter(|plane| plane.get(x, y) > 0).count();
                assert_eq!(usize::from(mask.get(x, y)), (255 * set + 2) / 4);
            }
        }
    }
}

#[test]
fn a_layer_is_written_if_its_lowest_plane_is_below_the_top() {
    for (aa_z, greys) in [(1, &[255][..]), (2, &[255, 128]), (8, &[255, 96])] {
        let mut job = job(cuboid([5.0, 5.0, 0.0], [15.0, 15.0, 0.7]));
        job.printer.aa_z = aa_z;
        assert_eq!(
            agreed_layers(&job)
                .0
                .iter()
                .map(|mask| mask.get(100, 200))
                .collect::<Vec<_>>(),
            greys
        );
    }
}

/// A turned prism with a step and a cone, so that some layers repeat and some do not.
fn machined(aa_z: u32) -> Job {
    let mut job = job(lathe(
        [20.0, 15.0],
        &[
            [9.0, 0.0],
            [9.0, 21.1],
            [6.0, 21.1],
            [6.0, 24.0],
            [3.0, 26.0],
        ],
        7,
    ));
    (job.printer.aa_z, job.printer.aa, job.printer.elephant_foot) = (aa_z, 4, 0.3);
    job
}

#[test]
fn any_piece_is_as_in_the_whole_job_whether_or_not_its_layers_repeat() {
    let verifying = [Backend::Cpu, Backend::Gpu]
        .map(|backend| Rasterizer::new(backend).unwrap().with_verification(true));
    for aa_z in [1, 4] {
        let (whole, _) = agreed_layers(&machined(aa_z));
        assert!(
            whole[5..42].iter().all(|mask| *mask == whole[5])
                && whole[43..48].iter().all(|mask| *mask == whole[43])
        );
        assert!(
            whole[..6]
                .windows(2)
                .all(|pair| pair[0].area() < pair[1].area())
        );
        assert_eq!(whole[42] == whole[43], aa_z == 1);
        for (piece, rasterizer) in [3..9, 17..45, 42..52]
            .into_iter()
            .flat_map(|piece| verifying.iter().map(move |each| (piece.clone(), each)))
        {
            let mut job = machined(aa_z);
            job.layers = Some(piece.start as u32..piece.end as u32);
            assert!(layers_on(&job, rasterizer).0 == whole[piece]);
        }
    }
}

#[test]
fn each_format_holds_repeated_layers_and_the_greys_of_planes() {
    let (folder, mut job) = (Folder::new(), machined(4));
    job.printer.aa = 1;
    let (masks, _) = layers(&job);
    for (name, lost) in [
        ("x.goo", 0),
        ("x.zip", 0),
        ("x.sl1", 0),
        ("x.ctb", 1),
        ("x.pwma", 16),
    ] {
        job.save(folder.path(name), &CPU).unwrap();
        let file = PrintFile::open(folder.path(name)).unwrap();
        for (mask, index) in masks.iter().zip(0..) {
            let (ours, stored) = (mask.to_image(), file.layer(index).unwrap().to_image());
            assert!(
                ours.iter()
                    .zip(stored.iter())
                    .all(|(a, b)| a.abs_diff(*b) <= lost),
                "{name}, layer {index}"
            );
        }
    }
}

#[test]
fn the_device_codes_the_same_goo_file_as_the_host() {
    let (folder, mut rng) = (Folder::new(), Rng::with_seed(62));
    let verifying = Rasterizer::new(Backend::Gpu)
        .unwrap()
        .with_verification(true);
    // Runs of every length, from edge to edge, and in the last case rows too crowded to sort.
    for (mirror, aa, teeth) in [
        (Mirror::None, 1, 3),
        (Mirror::X, 4, 40),
        (Mirror::Y, 2, 0),
        (Mirror::Xy, 1, 9),
        (Mirror::X, 1, 2400),
    ] {
        let mut faces = [
            cuboid([0.0; 3], [100.0, 0.3, 1.0]),
            lathe([70.0, 2.0], &[[1.4, 0.0], [0.2, 2.0]], 9),
        ]
        .concat();
        for tooth in 0..teeth {
            let left = 100.0 * f64::from(tooth) / f64::from(teeth);
            faces.extend(cuboid(
                [left, 3.8, 0.0],
                [
                    left + (20.0 + 30.0 * rng.f64()) / f64::from(teeth),
                    4.0,
                    1.5,
                ],
            ));
        }
        let mut printer = Printer::new([20_000, 80], [100.0, 4.0]);
        (
            printer.mirror,
            printer.aa,
            printer.aa_z,
            printer.layer_height,
        ) = (mirror, aa, aa, 0.5);
        if aa == 4 {
            (printer.gamma, printer.min_grey) = (2.2, 90);
        }
        let mut job = Job::new(printer, vec![Mesh::new(faces).unwrap()]);
        job.keep_position = true;
        let saved = |rasterizer| {
            (
                job.save(folder.path("x.goo"), rasterizer).unwrap(),
                folder.read("x.goo"),
            )
        };
        let expected = saved(&CPU);
        assert!(
            GPUS.iter()
                .chain([&verifying])
                .all(|rasterizer| saved(rasterizer) == expected),
            "{mirror:?}"
        );
    }
}

#[test]
fn the_device_codes_clear_runs_of_every_length_of_code() {
    let folder = Folder::new();
    for (mirror, aa) in [(Mirror::None, 1), (Mirror::Xy, 2)] {
        // Pixels of 10 µm: clear runs of under 2^4, 2^12, 2^20 and 2^28 pixels.
        let faces = [
            cuboid([10.0, 1.0, 0.0], [11.0, 1.5, 2.0]),
            cuboid([11.1, 1.0, 0.0], [12.0, 1.5, 1.0]),
            cuboid([20.0, 1.0, 0.0], [21.0, 1.5, 1.0]),
            cuboid([30.0, 2.0, 0.0], [31.0, 3.0, 1.0]),
            cuboid([99.0, 99.0, 0.0], [100.0, 100.0, 1.5]),
        ];
        let mut printer = Printer::new([10_000; 2], [100.0; 2]);
        (printer.mirror, printer.aa, printer.layer_height) = (mirror, aa, 0.5);
        let mut job = Job::new(printer, vec![Mesh::new(faces.concat()).unwrap()]);
        job.keep_position = true;
        let saved = |rasterizer| {
            job.save(folder.path("x.goo"), rasterizer).unwrap();
            folder.read("x.goo")
        };
        let expected = saved(&CPU);
        assert!(GPUS.iter().all(|gpu| saved(gpu) == expected), "{mirror:?}");
    }
}
