//! Inputs, kept here so that no change elsewhere can alter them.

use std::path::PathBuf;

pub const SQUARE: &str = "SRID=4326;POLYGON ((0 0, 8 0, 8 8, 0 8, 0 0))";
pub const SLOT: &str = r#"{"type":"Polygon","coordinates":[[[2,2],[4,2],[4,4],[2,4],[2,2]]]}"#;
pub const INCH: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" width="1in" height="1in"
    viewBox="0 0 10 10"><rect width="10" height="10"/><rect width="5" height="10" fill="white"/>
    </svg>"#;
pub const POINTS: &str = "name,east,north\nin,1,1\nout,9,9\non,0,4\n";

pub type Triangles = Vec<[[f64; 3]; 3]>;

pub fn cuboid(low: [f64; 3], high: [f64; 3]) -> Triangles {
    let corner = |bits: usize| [0, 1, 2].map(|axis| [low, high][bits >> axis & 1][axis]);
    let walls = [
        [0, 2, 3, 1],
        [4, 5, 7, 6],
        [0, 1, 5, 4],
        [2, 6, 7, 3],
        [0, 4, 6, 2],
        [1, 3, 7, 5],
    ];
    let halves = walls
        .into_iter()
        .flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]);
    halves.map(|face| face.map(corner)).collect()
}

/// A 10 mm cube with a closed cavity and a face given twice, and a 2 mm cube in the air beside it.
pub fn faulty() -> Triangles {
    let mut faces = cuboid([0.0; 3], [10.0; 3]);
    faces.push(faces[4]);
    faces.extend(
        cuboid([4.0; 3], [6.0; 3])
            .into_iter()
            .map(|[a, b, c]| [a, c, b]),
    );
    faces.extend(cuboid([12.0, 0.0, 5.0], [14.0, 2.0, 7.0]));
    faces
}

fn obj(faces: &Triangles) -> String {
    let vertex = |[x, y, z]: [f64; 3]| format!("v {x} {y} {z}\n");
    faces
        .iter()
        .map(|face| face.map(vertex).concat() + "f -3 -2 -1\n")
        .collect()
}

/// A scratch folder that holds the samples.
pub struct Samples(tempfile::TempDir);

impl Samples {
    pub fn new() -> Self {
        let samples = Self(tempfile::tempdir().unwrap());
        let mut gap = cuboid([0.0; 3], [4.0, 4.0, 2.0]);
        gap.extend(cuboid([0.0, 0.0, 3.0], [4.0; 3]));
        for (name, text) in [
            ("square.wkt", SQUARE),
            ("slot.geojson", SLOT),
            ("inch.svg", INCH),
            ("points.csv", POINTS),
            ("cube.obj", &obj(&cuboid([0.0; 3], [10.0; 3]))),
            ("half.obj", &obj(&cuboid([-1.0; 3], [5.0, 11.0, 11.0]))),
            ("faulty.obj", &obj(&faulty())),
            ("gap.obj", &obj(&gap)),
        ] {
            std::fs::write(samples.path(name), text).unwrap();
        }
        samples
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }
}
