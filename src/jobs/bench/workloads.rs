//! The workloads of a fixed size. Any change to their scenes or meshes must raise [`VERSION`]; a
//! test pins their masks.

use crate::engine::geometry::{FillRule, Path};
use crate::engine::mask::Mask;
use crate::engine::raster::Rasterizer;
use crate::engine::scene::Scene;
use crate::jobs::slice::{Job, Mesh, Printer};
use crate::model::shape::{Shape, Size};
use crate::util::error::{Error, Result};

pub(super) const VERSION: u32 = 1;

/// A named input to time.
pub(super) struct Workload {
    pub name: String,
    pub input: WorkloadInput,
}

/// What a workload rasterises: a scene, or every layer of a job.
pub(super) enum WorkloadInput {
    Image(Box<Scene>),
    Print(Box<Job>),
}

/// SplitMix64, kept here so that no crate's update can change a workload.
struct Random(u64);

impl Random {
    /// The next random number, from 0 to 1.
    fn next(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// A unit vector roughly `turns` of the way round a circle. It uses no sine, whose last bit differs
/// between systems.
pub(super) fn direction(turns: f64) -> [f64; 2] {
    let wave = |turns: f64| (4.0 * turns.fract() - 2.0).abs() - 1.0;
    let [x, y] = [wave(turns), wave(turns + 0.75)];
    [x, y].map(|part| part / (x * x + y * y).sqrt())
}

/// A simple polygon whose radius jumps at random between a half and the whole of `radius`.
fn star(random: &mut Random, vertices: u32, centre: [f64; 2], radius: f64) -> Shape {
    let vertex = |index| {
        let towards = direction(f64::from(index) / f64::from(vertices));
        let reach = radius * (0.5 + 0.5 * random.next());
        [0, 1].map(|axis| centre[axis] + towards[axis] * reach)
    };
    Shape::new(
        Path::new().ring((0..vertices).map(vertex)),
        FillRule::EvenOdd,
    )
}

pub(super) fn two_stars(vertices: u32, [width, height]: [u32; 2]) -> Result<Scene> {
    let mut random = Random(vertices.into());
    let shape = star(&mut random, vertices, [0.4, 0.375], 0.37)
        ^ star(&mut random, vertices, [0.6, 0.375], 0.37);
    shape.scene(Size::Exact(width, height), Some([0.0, 0.0, 1.0, 0.75]))
}

fn many_operands(count: u32) -> Result<Scene> {
    let mut random = Random(1);
    let shape = (0..count).fold(Shape::default(), |below, index| {
        let centre = [random.next(), random.next()];
        let small = star(&mut random, 6, centre, 0.008);
        if index % 3 == 2 {
            below - small
        } else {
            below | small
        }
    });
    shape.scene(Size::Exact(2048, 2048), Some([0.0, 0.0, 1.0, 1.0]))
}

fn crowded_tile(edges: u32) -> Result<Scene> {
    let mut random = Random(2);
    Shape::new(
        Path::new().ring((0..edges).map(|_| [random.next(), random.next()])),
        FillRule::NonZero,
    )
    .scene(Size::Exact(32, 32), None)
}

/// A torus standing on its rim.
fn torus_job() -> Result<Job> {
    let (around, across) = (400, 60);
    let point = |i: u32, j: u32| {
        let [x, z] = direction(f64::from(i) / f64::from(around));
        let [outward, y] = direction(f64::from(j) / f64::from(across));
        [
            x * (14.0 + 6.0 * outward),
            6.0 * y,
            z * (14.0 + 6.0 * outward),
        ]
    };
    let quads = (0..around).flat_map(|i| {
        (0..across).map(move |j| {
            [
                point(i, j),
                point(i + 1, j),
                point(i + 1, j + 1),
                point(i, j + 1),
            ]
        })
    });
    let mesh = Mesh::new(quads.flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]))?;
    Ok(job(mesh, 0.1))
}

fn job(mesh: Mesh, layer_height: f64) -> Job {
    Job::new(
        Printer {
            aa: 4,
            layer_height,
            ..Printer::new([11_520, 5120], [218.88, 122.88])
        },
        vec![mesh],
    )
}

impl WorkloadInput {
    /// A scene as an input. Its edges are made beforehand, so that only the backend is timed.
    pub fn image(scene: Scene) -> Result<Self> {
        Ok(Self::Image(scene.expanded()?.into()))
    }
}

/// A workload's name, and how to make it.
type WorkloadRecipe = (String, Box<dyn Fn() -> Result<WorkloadInput>>);

fn recipes() -> Vec<WorkloadRecipe> {
    fn image(name: String, scene: impl Fn() -> Result<Scene> + 'static) -> WorkloadRecipe {
        (name, Box::new(move || WorkloadInput::image(scene()?)))
    }
    let mut recipes = Vec::new();
    for vertices in [522, 1020, 2023, 4000, 6021] {
        recipes.push(image(format!("hao-{vertices}"), move || {
            two_stars(vertices, [1024, 768])
        }));
    }
    for width in [256, 1024, 4096, 16_384] {
        let size = [width, width * 3 / 4];
        recipes.push(image(format!("resolution-{width}"), move || {
            two_stars(100, size)
        }));
    }
    recipes.push(image("operands-10000".to_owned(), || many_operands(10_000)));
    recipes.push(image("crowded-100000".to_owned(), || crowded_tile(100_000)));
    let torus = || Ok(WorkloadInput::Print(Box::new(torus_job()?)));
    recipes.push(("slice-torus".to_owned(), Box::new(torus)));
    recipes
}

pub(super) fn names() -> Vec<String> {
    recipes().into_iter().map(|(name, _)| name).collect()
}

/// Makes the workloads whose names are wanted, and no others.
pub(super) fn make(is_wanted: impl Fn(&str) -> bool) -> Result<Vec<Workload>> {
    let wanted = recipes().into_iter().filter(|(name, _)| is_wanted(name));
    wanted
        .map(|(name, make)| {
            Ok(Workload {
                name,
                input: make()?,
            })
        })
        .collect()
}

impl Workload {
    pub fn of_model(path: &std::path::Path) -> Result<Self> {
        let name = format!(
            "slice-{}",
            path.file_name().unwrap_or_default().to_string_lossy()
        );
        Ok(Self {
            name,
            input: WorkloadInput::Print(Box::new(job(Mesh::open(path)?, 0.05))),
        })
    }

    pub fn masks(&self, rasterizer: &Rasterizer) -> Result<Vec<Mask>> {
        let mut masks = Vec::new();
        match &self.input {
            WorkloadInput::Image(scene) => masks.push(rasterizer.render(scene)?),
            WorkloadInput::Print(job) => {
                job.for_each_layer(rasterizer, |_, mask| {
                    Ok::<_, Error>(mask).map(|mask| masks.push(mask))
                })?;
            }
        }
        Ok(masks)
    }

    /// The samples of the bounding box times the edges: what the plain kernel does.
    pub fn edge_tests(&self) -> Option<f64> {
        let WorkloadInput::Image(scene) = &self.input else {
            return None;
        };
        let scene = &scene.snapped;
        let lattice = scene.whole().lattice();
        let extent = scene.extent();
        let [columns, rows] = [0, 1].map(|axis| lattice.within(axis, &extent).len() as f64);
        let edges: usize = scene
            .operands
            .iter()
            .map(|operand| operand.edges.len())
            .sum();
        Some(columns * rows * edges as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn workloads_are_those_of_their_version() {
        let sum = |workload: &Workload| {
            workload
                .masks(&Rasterizer::default())
                .unwrap()
                .iter()
                .map(Mask::grey_sum)
                .sum::<u64>()
        };
        assert_eq!(
            (
                VERSION,
                make(|_| true).unwrap().iter().map(sum).sum::<u64>()
            ),
            (1, 72_914_873_175)
        );
    }
}
