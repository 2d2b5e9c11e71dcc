//! Writing Anycubic's zip, with bitmap layers.

use serde::Serialize;
use serde_json::{Value, json};

use super::layout::FieldWriter;
use super::motion::per_second;
use super::{runs, zip_settings};
use crate::engine::mask::{LayerCensus, Mask, PixelBox};
use crate::formats::print::archive::{ArchiveWriter, number};
use crate::formats::print::census_zip::CensusZipFormat;
use crate::formats::print::header::{PrintHeader, PrintTotals};
use crate::util::error::Result;

pub(super) struct AnycubicZip;

#[derive(Serialize)]
struct LayerList {
    count: u32,
    paras: Vec<LayerEntry>,
}

#[derive(Serialize)]
struct LayerEntry {
    layer_index: u32,
    exposure_time: Value,
    /// The height of the layer's underside.
    layer_minheight: Value,
    layer_thickness: Value,
    zup_height: Value,
    zup_speed: Value,
}

impl CensusZipFormat for AnycubicZip {
    fn layer_name(position: u32) -> String {
        zip_settings::layer_name(position, "pw0Img")
    }

    fn encode(_: &PrintHeader<'_>, mask: &Mask) -> Result<Vec<u8>> {
        Ok(runs::encode(mask).0)
    }

    fn add_metadata(
        archive: &mut ArchiveWriter,
        header: &PrintHeader<'_>,
        totals: &PrintTotals,
        layers: &[LayerCensus],
    ) -> Result<()> {
        let totals_json = json!({
            "cost": 0,
            "currency": "$",
            "print_time": header.print_time(),
            "volume": number(totals.millilitres),
            "weight": number(totals.grams()),
        });
        let software = json!({
            "mark": "boolmask",
            "version": env!("CARGO_PKG_VERSION"),
            "os": "",
            "opengl": "3.3-CoreProfile",
        });
        archive.add_json(
            header,
            zip_settings::SETTINGS_MEMBER,
            &zip_settings::settings(header, totals),
        )?;
        archive.add_json(header, zip_settings::LAYER_LIST, &layer_list(header))?;
        archive.add_json(header, zip_settings::TOTALS, &totals_json)?;
        archive.add_json(header, "software_info.conf", &software)?;
        archive.add(header, "scene.slice", &scene(header, layers))?;
        for (size, index) in zip_settings::preview_sizes(header.extension)
            .into_iter()
            .zip(0..)
        {
            archive.add_preview(header, &format!("preview_images/preview_{index}.png"), size)?;
        }
        Ok(())
    }
}

fn layer_list(header: &PrintHeader<'_>) -> LayerList {
    let printer = header.printer;
    let entry = |index: u32| LayerEntry {
        layer_index: index - header.layers.start,
        exposure_time: number(header.exposure_of(index)),
        layer_minheight: number(header.kept.underside_of(index, printer)),
        layer_thickness: number(header.thickness_of(index)),
        zup_height: number(printer.cycle_of(index).lift.distance),
        zup_speed: number(per_second(printer.cycle_of(index).lift.speed)),
    };
    LayerList {
        count: header.layer_count(),
        paras: header.layers.clone().map(entry).collect(),
    }
}

/// The member that has each layer's height, area and box.
fn scene(header: &PrintHeader<'_>, layers: &[LayerCensus]) -> Vec<u8> {
    let extent = layers
        .iter()
        .map(|layer| layer.extent)
        .fold(PixelBox::EMPTY, PixelBox::union);
    let mut scene = FieldWriter::default();
    scene
        .text("ANYCUBIC-PWSZ", 16)
        .text("boolmask", 64)
        .words([3, 1, 0, 0]);
    scene
        .floats([1.0])
        .words([header.layer_count()])
        .floats(header.bounds3_of(extent));
    scene
        .zeros(260)
        .bytes(b"<---")
        .words([header.layer_count()]);
    for (layer, index) in layers.iter().zip(header.layers.clone()) {
        scene.floats([
            header.top_of(index),
            header.square_millimetres(layer.pixels),
        ]);
        scene
            .floats(header.bounds_of(layer.extent))
            .words([layer.parts]);
        scene
            .floats([header.square_millimetres(layer.largest)])
            .zeros(32);
    }
    scene.bytes(b"--->");
    scene.0
}
