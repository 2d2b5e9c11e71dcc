//! Where the tables are in each version of Anycubic's file.

use image::RgbImage;

use crate::formats::print::bytes::{self, LITTLE_ENDIAN};
use crate::model::printer::Feature;

pub(super) type FieldWriter = bytes::FieldWriter<LITTLE_ENDIAN>;
pub(super) type FieldReader = bytes::FieldReader<LITTLE_ENDIAN>;

pub(super) const MAGIC: &[u8] = b"ANYCUBIC\0";
pub(super) const VERSIONS: [u32; 5] = [1, 515, 516, 517, 518];
/// The size of a table's name and length.
pub(super) const TABLE_HEAD_BYTES: u32 = 16;
pub(super) const ENTRY_BYTES: u32 = 32;
pub(super) const SOFTWARE_BYTES: u32 = 164;
/// The width and height of each preview.
pub(super) const PREVIEWS: [[u32; 2]; 2] = [[224, 168], [320, 190]];

pub(super) fn lacks(version: u32) -> &'static [Feature] {
    use Feature::*;
    match version {
        ..516 => &[SecondStage, BottomLift, WaitsAfter, BottomWaits, LightPower],
        _ => &[WaitsAfter, BottomWaits, LightPower],
    }
}

/// The panel's sides in millimetres, from its pitch in micrometres. The area that a file gives is
/// what may be printed on, which can be smaller, so it serves only where the pitch is missing.
pub(super) fn panel_size(resolution: [u32; 2], pitch: [f64; 2], area: [f64; 2]) -> [f64; 2] {
    [0, 1].map(|axis| match pitch[axis] > 0.0 {
        true => (f64::from(resolution[axis]) * pitch[axis] * 10.0).round() / 1e4,
        false => area[axis],
    })
}

/// Previews have blue where other formats have red.
pub(super) fn exchange_red_and_blue(mut picture: RgbImage) -> RgbImage {
    picture.pixels_mut().for_each(|pixel| pixel.0.reverse());
    picture
}

/// The offsets of the tables in their order, with 0 for those that a version lacks.
pub(super) struct TableOffsets {
    pub settings: u32,
    pub preview: u32,
    pub greys: u32,
    pub layers: u32,
    pub extra: u32,
    pub machine: u32,
    pub software: u32,
    pub model: u32,
    pub sub_images: u32,
    pub second_preview: u32,
    pub runs: u32,
}

/// Picks a version's value from `values`, which are for the [`VERSIONS`] in their order.
pub(super) fn by_version(version: u32, values: [u32; 5]) -> u32 {
    values[VERSIONS.partition_point(|&known| known < version)]
}

impl TableOffsets {
    pub fn of(version: u32, layer_count: u32) -> Self {
        let mut end = by_version(version, [48, 48, 52, 56, 64]);
        let mut place = |since: u32, bytes: u32| {
            if version < since {
                return 0;
            }
            end += bytes;
            end - bytes
        };
        let [preview, second_preview] =
            PREVIEWS.map(|[width, height]| TABLE_HEAD_BYTES + 12 + 2 * width * height);
        Self {
            settings: place(
                1,
                TABLE_HEAD_BYTES + by_version(version, [80, 80, 84, 92, 96]),
            ),
            preview: place(1, preview),
            greys: place(515, 28),
            layers: place(1, TABLE_HEAD_BYTES + 4 + ENTRY_BYTES * layer_count),
            extra: place(516, TABLE_HEAD_BYTES + 56),
            machine: place(516, by_version(version, [0, 0, 156, 156, 224])),
            software: place(517, SOFTWARE_BYTES),
            model: place(517, TABLE_HEAD_BYTES + 32),
            sub_images: place(518, TABLE_HEAD_BYTES + 8 + 44 * layer_count),
            second_preview: place(518, second_preview),
            runs: place(1, 0),
        }
    }
}
