//! Every layer of a print, packed small enough for the report's viewer.
//!
//! A packed layer is one plane of lit pixels, or a plane for each of four greys. A plane is a
//! deflated list of numbers, in seven bits to a byte. For each lit row it has the rows since the
//! last, the number of columns at which the row switches, and those columns. If the row before had
//! as many, each is given by its change from that row's, with the sign in the lowest bit; otherwise
//! by its distance from the column before. `viewer.js` reads them as frames.

use std::io::Write;

use base64::Engine;
use flate2::Compression;
use flate2::write::DeflateEncoder;

use crate::engine::mask::Mask;

/// The budget for all the layers. In base 64 it is 16 MB, which a browser opens at once.
const MOST_BYTES: usize = 12_000_000;
/// No layer is given fewer bytes, since a coarser image shows nothing.
const FEWEST_BYTES: usize = 64;
/// A layer with more steps than this for each byte of its budget is coarsened without trying to
/// pack it.
const HOPEFUL_STEPS_PER_BYTE: usize = 8;
/// The least grey in each plane of a layer that has greys.
const PLANE_GREYS: [u8; 4] = [1, 96, 176, u8::MAX];

/// One layer, or several that are the same.
pub(crate) struct PackedLayer {
    /// Each packed pixel stands for a square of this many of the layer's pixels a side.
    coarseness: u32,
    planes: Vec<Vec<u8>>,
    /// Whether the layer has greys that the planes do not show.
    lacks_greys: bool,
}

#[derive(Default)]
pub(super) struct PackedLayers {
    /// Each packed layer, after the number of layers that it stands for.
    frames: Vec<(usize, PackedLayer)>,
}

fn push_number(bytes: &mut Vec<u8>, mut number: u32) {
    while number > 0x7f {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn pack(mask: &Mask) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut last_y = 0;
    let mut above = Vec::<u32>::new();
    let mut columns = Vec::new();
    for (y, row) in mask.lit_rows() {
        columns.clear();
        row.for_each_lit_range(|start, end| columns.extend([start, end]));
        push_number(&mut bytes, y - std::mem::replace(&mut last_y, y));
        push_number(&mut bytes, columns.len() as u32);
        for (index, &column) in columns.iter().enumerate() {
            let number = if above.len() == columns.len() {
                2 * column.abs_diff(above[index]) - u32::from(column < above[index])
            } else {
                column - index.checked_sub(1).map_or(0, |before| columns[before])
            };
            push_number(&mut bytes, number);
        }
        std::mem::swap(&mut above, &mut columns);
    }
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::new(3));
    let outcome = encoder.write_all(&bytes).and_then(|()| encoder.finish());
    outcome.expect("writing to memory does not fail")
}

impl PackedLayer {
    /// Packs a layer as finely as its share of the budget for `layer_count` layers allows.
    pub(super) fn of(layer: &Mask, layer_count: usize) -> Self {
        let share = (MOST_BYTES / layer_count).max(FEWEST_BYTES);
        let lacks_greys = layer.has_grey(|grey| grey != 0 && grey != u8::MAX);
        if lacks_greys && layer.step_count() <= HOPEFUL_STEPS_PER_BYTE * share {
            let plane = |least: u8| pack(&layer.thresholded(least));
            let planes = Vec::from(PLANE_GREYS.map(plane));
            if planes.iter().map(Vec::len).sum::<usize>() <= share {
                return Self {
                    coarseness: 1,
                    planes,
                    lacks_greys: false,
                };
            }
        }
        let mut coarseness = 1;
        let mut coarse = None;
        loop {
            let mask = coarse.as_ref().unwrap_or(layer);
            if mask.step_count() <= HOPEFUL_STEPS_PER_BYTE * share {
                let bytes = pack(mask);
                if bytes.len() <= share {
                    return Self {
                        coarseness,
                        planes: vec![bytes],
                        lacks_greys,
                    };
                }
            }
            coarse = Some(mask.downsampled(2));
            coarseness *= 2;
        }
    }
}

impl PackedLayers {
    pub fn push(&mut self, layers: usize, packed: PackedLayer) {
        self.frames.push((layers, packed));
    }

    /// The least and the greatest coarseness of any layer.
    pub fn coarseness(&self) -> [u32; 2] {
        let all = || self.frames.iter().map(|(_, packed)| packed.coarseness);
        [all().min(), all().max()].map(|found| found.unwrap_or(1))
    }

    /// Whether any layer's greys are not shown.
    pub fn lack_greys(&self) -> bool {
        self.frames.iter().any(|(_, packed)| packed.lacks_greys)
    }

    /// A line for each packed layer: its count of layers, its coarseness and its planes.
    pub fn to_text(&self) -> String {
        let line = |(layers, packed): &(usize, PackedLayer)| {
            let planes = packed
                .planes
                .iter()
                .map(|plane| base64::engine::general_purpose::STANDARD.encode(plane));
            let data = Vec::from_iter(planes).join(" ");
            format!("{layers} {} {data}\n", packed.coarseness)
        };
        self.frames.iter().map(line).collect()
    }
}
