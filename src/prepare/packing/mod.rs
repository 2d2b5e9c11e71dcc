//! Arranging models on the plate by bottom-left packing of their footprints: each goes as near the
//! front as it can, and then as far left.

mod footprint;

use std::cmp::Reverse;
use std::ops::Range;

use glam::{DVec2, IVec2};

pub(crate) use footprint::Footprint;

/// A relative tolerance, so that rounding does not widen a gap of a whole number of cells.
const ROUNDING: f64 = 1e-9;

/// The cells of the plate that the footprints placed so far rule out.
struct Occupancy {
    width: i32,
    /// For each row, the columns that are taken or too near a taken cell, as sorted and disjoint
    /// runs.
    blocked: Vec<Vec<Range<i32>>>,
    /// For each number of rows from a taken cell, how many columns beside it are too near.
    clearance: Vec<i32>,
}

impl Occupancy {
    fn new(size: IVec2, cell: DVec2, spacing: f64) -> Self {
        let spacing = spacing.min((size.as_dvec2() * cell).length()) * (1.0 - ROUNDING);
        let gaps = (0..)
            .map(|rows: i32| f64::from((rows - 1).max(0)) * cell.y)
            .take_while(|&gap| gap < spacing);
        let mut clearance: Vec<i32> = gaps
            .map(|gap| ((spacing * spacing - gap * gap).sqrt() / cell.x).ceil() as i32)
            .collect();
        clearance.resize(clearance.len().max(1), 0);
        Self {
            width: size.x,
            blocked: vec![Vec::new(); size.y as usize],
            clearance,
        }
    }

    /// The leftmost column at which a footprint fits with its first row at `y`.
    fn free_column(&self, footprint: &Footprint, y: usize) -> Option<i32> {
        let mut x = 0;
        let mut row = 0;
        let mut clear_rows = 0;
        while clear_rows < footprint.rows.len() {
            let blocked = &self.blocked[y + row];
            let past_clash = footprint.rows[row].iter().find_map(|run| {
                let next =
                    blocked.get(blocked.partition_point(|other| other.end <= x + run.start))?;
                (next.start < x + run.end).then(|| next.end - run.start)
            });
            match past_clash {
                Some(further) => {
                    x = further;
                    clear_rows = 0;
                }
                None => {
                    row = (row + 1) % footprint.rows.len();
                    clear_rows += 1;
                }
            }
            if x + footprint.width > self.width {
                return None;
            }
        }
        Some(x)
    }

    /// Blocks the cells of a placed footprint, and those within the spacing of it.
    fn occupy(&mut self, footprint: &Footprint, place: IVec2) {
        let rows_around = self.clearance.len() as i32 - 1;
        let near = (place.y - rows_around).max(0)
            ..(place.y + footprint.rows.len() as i32 + rows_around).min(self.blocked.len() as i32);
        for y in near {
            let blocked = &mut self.blocked[y as usize];
            for distance in -rows_around..=rows_around {
                let runs = usize::try_from(y + distance - place.y)
                    .ok()
                    .and_then(|row| footprint.rows.get(row));
                let clearance = self.clearance[distance.unsigned_abs() as usize];
                blocked.extend(
                    runs.into_iter()
                        .flatten()
                        .map(|run| place.x + run.start - clearance..place.x + run.end + clearance),
                );
            }
            blocked.sort_unstable_by_key(|run| run.start);
            blocked.dedup_by(|next, kept| {
                let joins = next.start <= kept.end;
                kept.end = if joins {
                    kept.end.max(next.end)
                } else {
                    kept.end
                };
                joins
            });
        }
    }
}

/// For each footprint, the places of as many of its copies as fit. The largest areas go first. If
/// that leaves any copy out, the largest boxes go first, since other footprints may fit within
/// them.
pub(crate) fn pack(
    footprints: &[Footprint],
    copies: u32,
    size: IVec2,
    cell: DVec2,
    spacing: f64,
) -> Vec<Vec<IVec2>> {
    let mut by_area: Vec<usize> = (0..footprints.len()).collect();
    by_area.sort_by_key(|&index| Reverse(footprints[index].area()));
    let mut by_box = by_area.clone();
    by_box.sort_by_key(|&index| {
        Reverse(footprints[index].width as usize * footprints[index].rows.len())
    });
    let attempt = |order: &[usize]| {
        pack_in_order(
            footprints,
            order,
            copies,
            Occupancy::new(size, cell, spacing),
        )
    };
    let count = |places: &[Vec<IVec2>]| places.iter().map(Vec::len).sum::<usize>();
    let first = attempt(&by_area);
    if count(&first) == footprints.len() * copies as usize || by_box == by_area {
        return first;
    }
    Some(attempt(&by_box))
        .filter(|second| count(second) > count(&first))
        .unwrap_or(first)
}

fn pack_in_order(
    footprints: &[Footprint],
    order: &[usize],
    copies: u32,
    mut occupancy: Occupancy,
) -> Vec<Vec<IVec2>> {
    let mut places = vec![Vec::new(); footprints.len()];
    for &index in order {
        let footprint = &footprints[index];
        let own = &mut places[index];
        // A row that has no room for one copy has none for the next.
        let mut y = 0;
        while own.len() < copies as usize && y + footprint.rows.len() <= occupancy.blocked.len() {
            match occupancy.free_column(footprint, y) {
                Some(x) => {
                    own.push(IVec2::new(x, y as i32));
                    occupancy.occupy(footprint, IVec2::new(x, y as i32));
                }
                None => y += 1,
            }
        }
    }
    places
}
