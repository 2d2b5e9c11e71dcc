//! Writing Anycubic's tables.

use std::path::Path;

use super::layout::{
    ENTRY_BYTES, FieldWriter, MAGIC, PREVIEWS, SOFTWARE_BYTES, TABLE_HEAD_BYTES, TableOffsets,
    by_version, exchange_red_and_blue,
};
use super::motion::{self, per_second};
use super::runs;
use crate::engine::mask::{Mask, PixelBox};
use crate::formats::print::deferred_head::DeferredHeadFile;
use crate::formats::print::format::PrintWriter;
use crate::formats::print::header::{PrintHeader, PrintTotals};
use crate::util::error::Result;

/// The number of grey levels that runs hold, whatever the anti-aliasing is.
const LEVELS: u32 = 16;
const PREVIEW_BACKGROUND: u32 = 0x0063_4701;

#[derive(Clone)]
pub(super) struct EncodedLayer {
    runs: Vec<u8>,
    lit_pixels: u32,
    extent: PixelBox,
}

/// Writes the layers' runs as they come, and the tables before them at the end.
pub(super) struct TablesWriter {
    layout: TableOffsets,
    file: DeferredHeadFile,
    /// For each layer so far, the offset of its runs, their length and its lit pixels.
    entries: Vec<[u32; 3]>,
    extent: PixelBox,
}

impl PrintWriter for TablesWriter {
    type Image = EncodedLayer;
    type Layer = EncodedLayer;

    fn create(path: &Path, header: &PrintHeader<'_>) -> Result<Self> {
        let layout = TableOffsets::of(header.printer.format_version, header.layer_count());
        Ok(Self {
            file: DeferredHeadFile::create(path, layout.runs as usize)?,
            layout,
            entries: Vec::new(),
            extent: PixelBox::EMPTY,
        })
    }

    fn encode(_: &PrintHeader<'_>, mask: &Mask) -> Result<EncodedLayer> {
        let (runs, lit_pixels) = runs::encode(mask);
        Ok(EncodedLayer {
            runs,
            lit_pixels,
            extent: mask.extent(),
        })
    }

    fn make_layer(_: &PrintHeader<'_>, _: u32, image: EncodedLayer) -> Result<EncodedLayer> {
        Ok(image)
    }

    fn push(&mut self, _: &PrintHeader<'_>, _: u32, layer: EncodedLayer) -> Result<()> {
        let offset = self.file.offset_for(layer.runs.len())?;
        self.entries
            .push([offset, layer.runs.len() as u32, layer.lit_pixels]);
        self.extent = self.extent.union(layer.extent);
        self.file.append(&layer.runs)
    }

    fn finish(self, header: &PrintHeader<'_>, totals: &PrintTotals) -> Result<()> {
        let version = header.printer.format_version;
        let mut head = FieldWriter::default();
        self.offsets(&mut head, version);
        self.settings(&mut head, header, totals);
        preview(&mut head, header, "PREVIEW", PREVIEWS[0], u32::from(b'x'));
        if version >= 515 {
            let grey = |level: usize| {
                if totals.aa == 1 {
                    255
                } else {
                    16 * level as u8 + 15
                }
            };
            head.words([0, LEVELS])
                .bytes(&std::array::from_fn::<u8, 16, _>(grey))
                .words([0]);
        }
        self.layers(&mut head, header);
        if version >= 516 {
            // The length is wrong, and is what the vendor writes.
            head.text("EXTRA", 12).words([24]);
            for cycle in header.printer.cycles() {
                head.words([2])
                    .floats(motion::lift_segments(&cycle).concat());
            }
            machine(&mut head, header);
        }
        if version >= 517 {
            head.text("boolmask", 32)
                .words([SOFTWARE_BYTES])
                .text(env!("CARGO_PKG_VERSION"), 32);
            head.text("", 64).text("3.3-CoreProfile", 32);
            head.text("MODEL", 12)
                .words([if version == 517 { 0 } else { 52 }]);
            head.floats(header.bounds3_of(self.extent)).zeros(8);
        }
        if version >= 518 {
            let length = self.layout.second_preview - self.layout.sub_images;
            head.text("SUBIMGS", 12)
                .words([length, header.layer_count(), 1]);
            for &entry in &self.entries {
                head.words(entry).zeros(32);
            }
            const BACKGROUND_565: u32 = 4293;
            preview(&mut head, header, "PREVIEW2", PREVIEWS[1], BACKGROUND_565);
        }
        self.file.finish(&head.0)
    }
}

impl TablesWriter {
    fn offsets(&self, head: &mut FieldWriter, version: u32) {
        let layout = &self.layout;
        let present = |offset: u32| Some(offset).filter(|&offset| offset != 0);
        head.bytes(MAGIC)
            .zeros(3)
            .words([version, by_version(version, [4, 5, 8, 9, 11])]);
        head.words([
            layout.settings,
            layout.software,
            layout.preview,
            layout.greys,
        ]);
        head.words([layout.layers, layout.extra]);
        let later = [
            layout.machine,
            layout.runs,
            layout.model,
            layout.sub_images,
            layout.second_preview,
        ];
        head.words(later.into_iter().filter_map(present));
    }

    fn settings(&self, head: &mut FieldWriter, header: &PrintHeader<'_>, totals: &PrintTotals) {
        const PLAIN_RESIN: u32 = 10;
        let printer = header.printer;
        let cycles = header.printer.cycles();
        let normal = cycles[1];
        let version = printer.format_version;
        head.text("HEADER", 12)
            .words([self.layout.preview - self.layout.settings - TABLE_HEAD_BYTES]);
        head.floats([1000.0 * header.pixel_size()[0], printer.layer_height]);
        head.floats([printer.exposure, normal.wait, printer.bottom_exposure]);
        head.floats([header.bottom_layers().into(), normal.total_lift()]);
        head.floats([normal.lift.speed, normal.retract_speed].map(per_second));
        head.floats([totals.millilitres])
            .words([if totals.aa == 1 { 1 } else { LEVELS }]);
        head.words(header.resolution())
            .floats([totals.grams(), 0.0])
            .text("$", 4);
        head.words([
            // Some firmware gives no light with this set, so only a source that had it gets it.
            header.kept.follows_records.into(),
            header.print_time(),
            header.transition_layers(),
            0,
        ]);
        if version >= 516 {
            head.words([motion::needs_lift_segments(&cycles).into()]);
        }
        if version >= 517 {
            head.words([0, PLAIN_RESIN]);
        }
        if version >= 518 {
            head.words([header.kept.resin_mode]);
        }
    }

    fn layers(&self, head: &mut FieldWriter, header: &PrintHeader<'_>) {
        let printer = header.printer;
        let count = header.layer_count();
        head.text("LAYERDEF", 12)
            .words([4 + ENTRY_BYTES * count, count]);
        for (&[offset, length, lit_pixels], index) in self.entries.iter().zip(header.layers.clone())
        {
            let cycle = printer.cycle_of(index);
            head.words([offset, length])
                .floats([cycle.total_lift(), per_second(cycle.lift.speed)]);
            head.floats([header.exposure_of(index), header.thickness_of(index)])
                .words([lit_pixels, 0]);
        }
    }
}

fn preview(
    head: &mut FieldWriter,
    header: &PrintHeader<'_>,
    name: &str,
    [width, height]: [u32; 2],
    mark: u32,
) {
    head.text(name, 12).words([
        TABLE_HEAD_BYTES + 12 + 2 * width * height,
        width,
        mark,
        height,
    ]);
    head.picture(&exchange_red_and_blue(header.preview([width, height])));
}

fn machine(head: &mut FieldWriter, header: &PrintHeader<'_>) {
    let version = header.printer.format_version;
    let length = if version >= 518 { 224 } else { 156 };
    // The properties are the machine's, and the M5s Pro has those of the older ones.
    let properties = if version >= 518 && header.extension != "m5sp" {
        15
    } else {
        7
    };
    head.text("MACHINE", 12)
        .words([length])
        .text(&header.printer.name, 96);
    head.text("pw0Img", 16).words([LEVELS, properties]);
    head.floats(header.build_volume())
        .words([version, PREVIEW_BACKGROUND]);
    if version >= 518 {
        const SCREENS: u32 = 1;
        head.floats(header.pixel_size().map(|side| 1000.0 * side))
            .zeros(32)
            .words([SCREENS]);
        head.shorts([0, 0])
            .shorts(header.resolution().map(|side| side as u16))
            .zeros(16);
    }
}
