//! A figure's outline as straight sides in pixels, in full detail only within the viewport.

use glam::{DAffine2, DVec2};

use crate::engine::drawing::{CellTransform, Figure};
use crate::engine::geometry::{Projection, Viewport};

/// Calls `draw(from, to)` with each side.
#[inline]
pub(super) fn trace(
    figure: &Figure,
    transform: &CellTransform,
    projection: Projection,
    viewport: &Viewport,
    mut draw: impl FnMut(DVec2, DVec2),
) {
    let path = &figure.path;
    let map = transform.source_map();
    let to_image = |point| projection.to_image(transform.to_source(point));
    figure.search(
        |bounds| viewport.holds_sample(transform.reach(bounds)),
        |sides, is_seen| {
            if !is_seen {
                // No sample lies between these sides and their chords.
                for [from, to] in path.chords_of(sides).filter(|[from, to]| from != to) {
                    draw(to_image(from), to_image(to));
                }
                return;
            }
            let open_end = figure.open_side().unwrap_or(usize::MAX);
            path.for_each_side_of(sides.start..sides.end.min(open_end), |side| {
                let ends = [to_image(side.from), to_image(side.to)];
                match side.curve {
                    None => draw(ends[0], ends[1]),
                    Some(curve) if map == DAffine2::IDENTITY => {
                        projection.flatten(curve, ends, viewport, &mut draw)
                    }
                    Some(curve) => {
                        let mut placed = curve.clone();
                        placed.transform(&map);
                        projection.flatten(&placed, ends, viewport, &mut draw);
                    }
                }
            });
        },
    );
}
