//! Tests on other people's files and against other people's programs. `.ci/run` runs them.

mod boards;
#[expect(dead_code, reason = "the main suite uses the rest")]
#[path = "../suite/common.rs"]
mod common;
mod conversions;
#[path = "../suite/depths.rs"]
mod depths;
mod hollowing;
mod layouts;
mod maps;
mod mending;
mod meshes;
mod overlay;
#[expect(dead_code, reason = "the main suite uses the rest")]
#[path = "../suite/packages.rs"]
mod packages;
mod printers;
mod projects;
#[expect(dead_code, reason = "the main suite uses the rest")]
#[path = "../suite/solids.rs"]
mod solids;
mod supports;
mod svg;
#[path = "../suite/winding.rs"]
mod winding;

use std::path::{Path, PathBuf};
use std::process::Command;

fn data(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../shared/data")
        .join(name);
    assert!(
        path.exists(),
        "{} is missing: these tests need the shared data beside the repository",
        path.display()
    );
    path
}

/// The files under a folder, in order, without licences.
fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut files: Vec<PathBuf> = entries
        .flat_map(|path| {
            if path.is_dir() {
                files(&path)
            } else {
                vec![path]
            }
        })
        .filter(|path| path.extension().is_some())
        .collect();
    files.sort();
    files
}

fn run(command: &mut Command) -> String {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}; `.ci/run` installs it"));
    assert!(
        output.status.success(),
        "{command:?}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

fn distance([x, y]: [f64; 2], [[ax, ay], [bx, by]]: [[f64; 2]; 2]) -> f64 {
    let (dx, dy) = (bx - ax, by - ay);
    let along = (((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy).max(1e-300)).clamp(0.0, 1.0);
    (x - ax - along * dx).hypot(y - ay - along * dy)
}

/// The innermost lists of points in nested JSON arrays.
fn rings(value: &serde_json::Value) -> Vec<Vec<[f64; 2]>> {
    match value.as_array() {
        Some(_) if value[0][0].is_number() => vec![serde_json::from_value(value.clone()).unwrap()],
        items => items.into_iter().flatten().flat_map(rings).collect(),
    }
}

fn sides(rings: &[Vec<[f64; 2]>]) -> impl Iterator<Item = [[f64; 2]; 2]> {
    rings
        .iter()
        .flat_map(|ring| (0..ring.len()).map(|index| [ring[index], ring[(index + 1) % ring.len()]]))
}

fn json(path: &Path) -> serde_json::Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}
