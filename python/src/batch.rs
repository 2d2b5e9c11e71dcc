//! Geometries of one kind, as the flat arrays that `_geometry.py` makes.

use boolmask::Geometry;
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::errors::{Result, bad_value};
use crate::work::new_pool;

pub type Ring = [[f64; 2]];

/// A thread converts this many geometries at a time.
const GEOMETRIES_PER_TASK: usize = 1024;
/// A batch with no more points than this is converted sooner than threads would start.
const FEW_POINTS: usize = 1024;

/// Whether they are polygons; all their points; the points in each ring; the rings in each
/// geometry.
#[derive(FromPyObject)]
pub struct Batch<'py>(
    bool,
    PyReadonlyArray2<'py, f64>,
    PyReadonlyArray1<'py, i64>,
    PyReadonlyArray1<'py, i64>,
);

/// Cuts a list into parts of some lengths.
fn split<'a, T>(mut items: &'a [T], lengths: &[i64]) -> Result<Vec<&'a [T]>> {
    let parts = lengths
        .iter()
        .map(|&length| items.split_off(..usize::try_from(length).ok()?));
    parts
        .collect::<Option<_>>()
        .ok_or_else(|| bad_value("the counts do not match the coordinates"))
}

/// Sorts geometries by y. Those of one band of an image then lie together in memory, and are read
/// with few cache misses.
fn by_height<'a>(geometries: Vec<&'a [&'a Ring]>) -> Vec<(f64, &'a [&'a Ring])> {
    let height = |rings: &[&Ring]| Some(rings.first()?.first()?[1]);
    let mut keyed: Vec<_> = geometries
        .into_par_iter()
        .map(|rings| (height(rings).unwrap_or(0.0), rings))
        .collect();
    keyed.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    keyed
}

/// Calls `add(is_polygon, rings, list)` for every geometry. Many are done on all cores, without
/// the GIL.
pub fn geometries_of(
    py: Python<'_>,
    batches: &[Batch<'_>],
    add: impl Fn(bool, &[&Ring], &mut Vec<Geometry>) + Sync,
) -> Result<Vec<Vec<Geometry>>> {
    let mut lists = Vec::new();
    for &Batch(is_polygon, ref points, ref ring_lengths, ref ring_counts) in batches {
        let points = points.as_slice().map_err(PyErr::from)?.as_chunks().0;
        let rings = split(points, ring_lengths.as_slice().map_err(PyErr::from)?)?;
        let geometries = split(&rings, ring_counts.as_slice().map_err(PyErr::from)?)?;
        if points.len() <= FEW_POINTS {
            let mut own = Vec::new();
            geometries
                .iter()
                .for_each(|rings| add(is_polygon, rings, &mut own));
            lists.push(own);
            continue;
        }
        let pool = new_pool()?;
        let make = |geometries: &[(f64, &[&Ring])]| {
            let mut own = Vec::with_capacity(geometries.len());
            geometries
                .iter()
                .for_each(|(_, rings)| add(is_polygon, rings, &mut own));
            own
        };
        py.detach(|| {
            pool.install(|| {
                lists.par_extend(
                    by_height(geometries)
                        .par_chunks(GEOMETRIES_PER_TASK)
                        .map(make),
                )
            })
        });
        py.check_signals()?;
    }
    Ok(lists)
}
