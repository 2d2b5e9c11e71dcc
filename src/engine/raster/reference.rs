//! The definition of a mask: every sample against every edge, sharing no logic with the rest.

use crate::engine::geometry::{Edge, FillRule};
use crate::engine::mask::Mask;
use crate::engine::scene::{Boundary, Region, SnappedScene};

pub(super) fn render(region: Region<'_>) -> Mask {
    let Region { scene, rect } = region;
    let mut mask = Mask::clear(rect.width, rect.height);
    for row in 0..rect.height {
        let greys = |rule| grey_row(scene, rule, rect.x..rect.x + rect.width, rect.y + row);
        let pixels = if scene.classes {
            let pairs = greys(Boundary::Include)
                .into_iter()
                .zip(greys(Boundary::Exclude));
            pairs
                .map(|(with, without)| if with == without { with } else { 128 })
                .collect()
        } else {
            greys(scene.boundary)
        };
        mask.push_pixels(row, &pixels);
    }
    mask
}

fn grey_row(
    scene: &SnappedScene,
    rule: Boundary,
    columns: std::ops::Range<u32>,
    row: u32,
) -> Vec<u8> {
    let (aa, unit) = (1i64 << scene.sample_bits, 1i64 << scene.pixel_bits);
    let coordinate = |pixel: u32, sample: i64| {
        (i64::from(pixel) - i64::from(scene.margin)) * unit + (2 * sample + 1) * unit / (2 * aa)
    };
    let mut counts = vec![0; columns.len()];
    for y in (0..aa).map(|sample| coordinate(row, sample)) {
        // An edge wholly above or below a row can neither cross it nor hold one of its samples.
        let reaches = |edge: &&Edge| {
            i64::from(edge.from[1].min(edge.to[1])) <= y
                && y <= i64::from(edge.from[1].max(edge.to[1]))
        };
        let operands = scene
            .operands
            .iter()
            .map(|operand| operand.edges.iter().filter(reaches).collect::<Vec<_>>());
        let in_row: Vec<(usize, Vec<&Edge>)> = operands
            .enumerate()
            .filter(|(_, edges)| !edges.is_empty())
            .collect();
        let mut bits = vec![false; scene.operands.len()];
        let mut set = scene.plan.expr.evaluate(|_| false);
        for (column, count) in columns.clone().zip(&mut counts) {
            for x in (0..aa).map(|sample| coordinate(column, sample)) {
                let mut changed = false;
                for (index, edges) in &in_row {
                    let inside = contains(edges, scene.operands[*index].fill, rule, x, y);
                    changed |= std::mem::replace(&mut bits[*index], inside) != inside;
                }
                if changed {
                    set = scene.plan.expr.evaluate(|index| bits[index]);
                }
                *count += i64::from(set);
            }
        }
    }
    counts
        .into_iter()
        .map(|count| ((255 * count + aa * aa / 2) / (aa * aa)) as u8)
        .collect()
}

fn contains(edges: &[&Edge], fill: FillRule, rule: Boundary, x: i64, y: i64) -> bool {
    let (mut winding, mut on_edge) = (0i64, false);
    for edge in edges {
        let ([x0, y0], [x1, y1]) = (edge.from.map(i64::from), edge.to.map(i64::from));
        // The edge meets the row at x0 + (y - y0) (x1 - x0) / (y1 - y0). This is how far right of
        // that the sample lies, times y1 - y0.
        let past = (x - x0) * (y1 - y0) - (y - y0) * (x1 - x0);
        if y0 <= y && y < y1 && past >= 0 {
            winding += 1;
        }
        if y1 <= y && y < y0 && past <= 0 {
            winding -= 1;
        }
        on_edge |=
            past == 0 && x0.min(x1) <= x && x <= x0.max(x1) && y0.min(y1) <= y && y <= y0.max(y1);
    }
    match (rule, fill) {
        (Boundary::Include, _) if on_edge => true,
        (Boundary::Exclude, _) if on_edge => false,
        (_, FillRule::EvenOdd) => winding % 2 != 0,
        (_, FillRule::NonZero) => winding != 0,
    }
}
