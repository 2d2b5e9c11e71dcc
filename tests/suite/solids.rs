//! Meshes to test with.

use std::f64::consts::TAU;

use boolmask::Mask;
use boolmask::slice::{Job, Mesh, Printer, Summary};

use crate::common::*;

pub type Triangles = Vec<[[f64; 3]; 3]>;

/// Two triangles for each wall, in the order -x, +x, -y, +y, -z, +z.
pub fn cuboid(low: [f64; 3], high: [f64; 3]) -> Triangles {
    let wall = |index: usize| {
        let corner = |u: usize, v: usize| {
            std::array::from_fn(|axis| {
                [low, high][[index % 2, u, v][(axis + 3 - index / 2) % 3]][axis]
            })
        };
        let [a, b, c, d] = [corner(0, 0), corner(1, 0), corner(1, 1), corner(0, 1)];
        if index % 2 == 1 {
            [[a, b, c], [a, c, d]]
        } else {
            [[a, c, b], [a, d, c]]
        }
    };
    (0..6).flat_map(wall).collect()
}

pub fn cube(low: [f64; 3], side: f64) -> Triangles {
    cuboid(low, low.map(|c| c + side))
}

/// A solid turned about an upright axis, from its `[radius, z]` going up.
pub fn lathe(centre: [f64; 2], profile: &[[f64; 2]], sides: usize) -> Triangles {
    let ends = [[0.0, profile[0][1]], [0.0, profile[profile.len() - 1][1]]];
    let profile = [&ends[..1], profile, &ends[1..]].concat();
    let point = |[radius, z]: [f64; 2], side: usize| {
        let (sin, cos) = (TAU * (side % sides) as f64 / sides as f64).sin_cos();
        [centre[0] + radius * cos, centre[1] + radius * sin, z]
    };
    let band = |pair: &[[f64; 2]], side| {
        [
            [
                point(pair[0], side),
                point(pair[0], side + 1),
                point(pair[1], side + 1),
            ],
            [
                point(pair[0], side),
                point(pair[1], side + 1),
                point(pair[1], side),
            ],
        ]
    };
    profile
        .windows(2)
        .flat_map(|pair| (0..sides).flat_map(move |side| band(pair, side)))
        .filter(|[a, b, c]| a != b && b != c && c != a)
        .collect()
}

pub fn sphere(centre: [f64; 3], radius: f64) -> Triangles {
    let profile: Vec<[f64; 2]> = (1..48)
        .map(|step| (TAU * f64::from(step) / 96.0).sin_cos())
        .map(|(sin, cos)| [radius * sin, centre[2] - radius * cos])
        .collect();
    lathe([centre[0], centre[1]], &profile, 64)
}

/// An L of 64 mm², 0.5 mm tall, whose long arm is along the front and short arm along the left.
pub fn lopsided() -> Triangles {
    [
        cuboid([0.0; 3], [24.0, 2.0, 0.5]),
        cuboid([0.0, 2.0, 0.0], [2.0, 10.0, 0.5]),
    ]
    .concat()
}

/// Whether a layer shows that L, however it is turned, and not its mirror image.
pub fn keeps_its_hand(mask: &Mask) -> bool {
    let [left, top, right, bottom] = lit_box(mask);
    // Anticlockwise from the near left, as the plate is seen from above.
    let corners = [
        [left + 2, bottom - 3],
        [right - 3, bottom - 3],
        [right - 3, top + 2],
        [left + 2, top + 2],
    ];
    let open = corners
        .iter()
        .position(|&[x, y]| mask.get(x, y) == 0)
        .unwrap();
    (open % 2 == 0) == (right - left > bottom - top)
}

pub fn inside_out(triangles: Triangles) -> Triangles {
    triangles.into_iter().map(|[a, b, c]| [a, c, b]).collect()
}

pub fn volume(triangles: &Triangles) -> f64 {
    let determinant = |[a, b, c]: &[[f64; 3]; 3]| {
        (0..3)
            .map(|i| a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3]))
            .sum::<f64>()
    };
    triangles.iter().map(determinant).sum::<f64>() / 6.0
}

pub fn binary_stl(triangles: &Triangles) -> Vec<u8> {
    let mut bytes = [&[0; 80][..], &(triangles.len() as u32).to_le_bytes()].concat();
    for triangle in triangles {
        bytes.extend(
            [f32::NAN; 3]
                .into_iter()
                .chain(triangle.as_flattened().iter().map(|&c| c as f32))
                .flat_map(f32::to_le_bytes)
                .chain([0, 0]),
        );
    }
    bytes
}

pub fn text_stl(triangles: &Triangles) -> String {
    let facet = |triangle: &[[f64; 3]; 3]| {
        format!(
            "facet normal nan 0 0\n outer loop\n{} endloop\nendfacet\n",
            triangle
                .map(|[x, y, z]| format!("  vertex {x:e} {y} {z}\n"))
                .concat()
        )
    };
    format!(
        "solid vertex part\n{}endsolid vertex part\n",
        triangles.iter().map(facet).collect::<String>()
    )
}

/// A plate of 40 x 30 mm with pixels of 0.1 mm and layers of 0.5 mm. Meshes stay where they are.
pub fn job(triangles: Triangles) -> Job {
    job_of(Mesh::new(triangles).unwrap())
}

pub fn job_of(mesh: Mesh) -> Job {
    let mut job = Job::new(Printer::new([400, 300], [40.0, 30.0]), vec![mesh]);
    (job.printer.layer_height, job.keep_position) = (0.5, true);
    (job.printer.mirror_is_set, job.printer.placeholder_exposure) = (true, None);
    job
}

pub fn layers_on(job: &Job, rasterizer: &boolmask::Rasterizer) -> (Vec<Mask>, Summary) {
    let mut masks = Vec::new();
    let summary = job.for_each_layer(rasterizer, |_, mask| {
        Ok::<_, boolmask::Error>(mask).map(|mask| masks.push(mask))
    });
    (masks, summary.unwrap())
}

pub fn layers(job: &Job) -> (Vec<Mask>, Summary) {
    layers_on(job, &CPU)
}

/// The layers, after checking that both tuned backends give them.
pub fn agreed_layers(job: &Job) -> (Vec<Mask>, Summary) {
    let expected = layers(job);
    GPUS.iter()
        .for_each(|rasterizer| assert!(layers_on(job, rasterizer) == expected, "{rasterizer:?}"));
    expected
}

/// `[left, top, right, bottom]` of the lit pixels, the last two excluded.
pub fn lit_box(mask: &Mask) -> [u32; 4] {
    let lit = (0..mask.height()).flat_map(|y| {
        mask.row(y)
            .runs()
            .filter(|run| run.value > 0)
            .map(move |run| (y, run))
    });
    lit.fold([u32::MAX, u32::MAX, 0, 0], |b, (y, run)| {
        [
            b[0].min(run.start),
            b[1].min(y),
            b[2].max(run.start + run.length),
            y + 1,
        ]
    })
}
