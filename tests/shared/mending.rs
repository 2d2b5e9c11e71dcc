//! The layers of real meshes, as they are and after damage, against generalised winding numbers.

use boolmask::slice::{Job, Mesh, Printer};

use crate::common::*;
use crate::solids::*;
use crate::winding::*;
use crate::*;

/// The triangles of a file as it lists them, read without the library.
fn triangles(path: &Path) -> Triangles {
    let bytes = std::fs::read(path).unwrap();
    if bytes.starts_with(b"PK") {
        return through_prusaslicer(path);
    }
    if bytes.contains(&0) {
        let number = |face: &[u8], index: usize| {
            f32::from_le_bytes(*face[4 * index..].first_chunk().unwrap()).into()
        };
        let corners =
            |face: &[u8]| [3, 6, 9].map(|start| [0, 1, 2].map(|axis| number(face, start + axis)));
        return bytes[84..].chunks_exact(50).map(corners).collect();
    }
    let (mut vertices, mut faces) = (Vec::<[f64; 3]>::new(), Triangles::new());
    for line in String::from_utf8_lossy(&bytes).to_lowercase().lines() {
        let words: Vec<&str> = line.split_whitespace().collect();
        let corner = |word: &str| match word.split('/').next().unwrap().parse::<isize>().unwrap() {
            index @ 1.. => vertices[index as usize - 1],
            index => vertices[vertices.len() - index.unsigned_abs()],
        };
        match words[..] {
            ["f", first, ref rest @ ..] => faces.extend(
                rest.windows(2)
                    .map(|pair| [first, pair[0], pair[1]].map(corner)),
            ),
            ["v" | "vertex", x, y, z, ..] => {
                vertices.push([x, y, z].map(|word| word.parse().unwrap()))
            }
            ["endloop"] => faces.push(*vertices.last_chunk().unwrap()),
            _ => {}
        }
    }
    faces
}

fn through_prusaslicer(path: &Path) -> Triangles {
    let folder = Folder::new();
    run(Command::new("prusa-slicer")
        .args(["--export-stl", "--output"])
        .args([&folder.path("x.stl"), path]));
    triangles(&folder.path("x.stl"))
}

/// The faces whose winding number is the solid that a file means.
fn meant(path: &Path, mut faces: Triangles) -> Triangles {
    if path.ends_with("multibody.stl") {
        // Six of its faces are flipped, and PrusaSlicer turns them.
        return filling_the_printer(through_prusaslicer(path));
    }
    // The chair gives each face both ways, which cancels. The first copies are its outside.
    let mut seen = std::collections::HashSet::new();
    faces.retain(|face| {
        let mut corners = face.map(|corner| corner.map(f64::to_bits));
        corners.sort_unstable();
        seen.insert(corners)
    });
    faces
}

/// Stretches each axis to 50 mm, so that thin parts get their share of the points.
fn filling_the_printer(triangles: Triangles) -> Triangles {
    let [low, high] = Mesh::new(triangles.clone()).unwrap().bounds();
    let stretched = |corner: [f64; 3]| {
        [0, 1, 2].map(|axis| 0.013 + 49.97 * (corner[axis] - low[axis]) / (high[axis] - low[axis]))
    };
    triangles
        .into_iter()
        .map(|face| face.map(stretched))
        .collect()
}

fn verdict(sliced: &Triangles, judged: &Triangles) -> Verdict {
    let mut job = Job::new(
        Printer::new([500, 500], [50.0, 50.0]),
        vec![Mesh::new(sliced.clone()).unwrap()],
    );
    (job.keep_position, job.printer.layer_height) = (true, 0.25);
    judge(&job, &layers(&job).0, 4000, |point| {
        winding_number(judged, point)
    })
}

#[test]
fn mending_agrees_with_winding_numbers() {
    let (mut rng, mut off) = (fastrand::Rng::with_seed(43), Vec::new());
    for path in files(&data("meshes"))
        .into_iter()
        .filter(|path| !path.ends_with("empty.stl"))
    {
        let whole = filling_the_printer(triangles(&path));
        let mut damaged = whole.clone();
        damaged.retain(|_| rng.u8(..20) > 0);
        damaged
            .iter_mut()
            .filter(|_| rng.u8(..20) == 0)
            .for_each(|face| face.reverse());
        let meant = meant(&path, whole.clone());
        let verdicts = [verdict(&whole, &meant), verdict(&damaged, &meant)];
        println!("{}: {verdicts:?}", path.file_name().unwrap().display());
        // A hundred loose triangles enclose nothing, and the judge doubts two fifths of its points.
        let has_no_solid = path.ends_with("soup.stl") && verdicts[0].doubtful > 1000;
        if verdicts.iter().any(|verdict| verdict.wrong > 4) && !has_no_solid {
            off.push(path);
        }
    }
    assert!(off.is_empty(), "{off:?}");
}
