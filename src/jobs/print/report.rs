//! The page to look at before printing: one HTML file with nothing to load.

use std::ops::Range;
use std::path::PathBuf;

use base64::Engine;
use image::RgbImage;
use serde_json::{Value, json};

use super::close_up;
use super::faults::{PrintFaults, by_size};
use super::statistics::PrintStatistics;
use super::verdict;
use crate::engine::mask::{Island, Mask};
use crate::formats::image::png;
use crate::model::printer::SettingRow;
use crate::prepare::hollow::Hole;
use crate::util::chart::{self, escape};
use crate::util::error::Result;
use crate::util::finding::Finding;
use crate::util::picture::Picture;

const ISLANDS_SHOWN: usize = 24;
const SPACES_SHOWN: usize = 100;
/// The viewer marks no more of each kind than this.
const MOST_MARKS: usize = 20_000;
/// A click on a warning shows this many millimetres around its place.
const WIDTH_AROUND_FINDING: f64 = 40.0;
const NONE: &str = "<p>None.</p>";

pub(crate) struct Report<'a> {
    pub files: &'a [PathBuf],
    /// The facts that head the page, each as a name and a value. The counts of faults follow them.
    pub facts: Vec<(&'static str, String)>,
    pub findings: &'a [Finding],
    /// The statistics, which must include a survey and packed layers.
    pub statistics: &'a PrintStatistics,
    /// The unit of the statistics' lengths.
    pub unit: &'static str,
    pub drains: &'a [Hole],
    pub settings: Vec<SettingRow>,
    pub picture: &'a Picture,
    /// Gives layers as the plate is seen from above. None was kept, so they are made again.
    pub make_again: &'a dyn Fn(Range<u32>) -> Result<Vec<Mask>>,
}

fn embedded(image: &RgbImage, alt: &str) -> Result<String> {
    let data = base64::engine::general_purpose::STANDARD.encode(png::encode_colour(image)?);
    Ok(format!(
        r#"<img alt="{alt}" width="{}" height="{}" src="data:image/png;base64,{data}">"#,
        image.width(),
        image.height()
    ))
}

fn table<const N: usize>(rows: impl IntoIterator<Item = [String; N]>) -> String {
    let row = |cells: [String; N]| {
        format!(
            "<tr>{}</tr>\n",
            cells
                .map(|cell| format!("<td>{}</td>", escape(&cell)))
                .concat()
        )
    };
    format!(
        "<table>\n{}</table>",
        rows.into_iter().map(row).collect::<String>()
    )
}

/// Some HTML, on which a click takes the viewer to a layer, and to a place and a width around it.
fn link(html: &str, layer: u32, place: Option<[f64; 3]>) -> String {
    let place = place.map_or(String::new(), |[x, y, width]| {
        format!(r#" data-x="{x:.4}" data-y="{y:.4}" data-width="{width:.2}""#)
    });
    format!(r#"<button data-layer="{layer}"{place}>{html}</button>"#)
}

/// A paragraph of links, each given with its volume, its layers and its place.
fn spaces(mut all: Vec<(f64, [u32; 2], [f64; 2])>) -> String {
    if all.is_empty() {
        return NONE.to_owned();
    }
    all.sort_by(|a, b| b.0.total_cmp(&a.0));
    let lines = all
        .iter()
        .take(SPACES_SHOWN)
        .map(|&(volume, [first, last], [x, y])| {
            let place = format!("on layers {first}–{last}, at ({x:.2}, {y:.2}) mm");
            let text = format!("{volume:.4} mm³ {place}");
            link(
                &text,
                first.midpoint(last),
                Some([x, y, WIDTH_AROUND_FINDING.max(4.0 * volume.cbrt())]),
            ) + "<br>\n"
        });
    format!(
        "<p>{} of {}, largest first.<br>\n{}</p>",
        all.len().min(SPACES_SHOWN),
        all.len(),
        String::from_iter(lines)
    )
}

impl Report<'_> {
    pub fn to_html(&self) -> Result<String> {
        let statistics = self.statistics;
        let faults = statistics.faults().unwrap_or_default();
        let PrintFaults {
            islands,
            cups,
            cavities,
            ..
        } = &faults;
        let areas = statistics
            .areas()
            .into_iter()
            .zip(statistics.layers.clone());
        let areas: Vec<[f64; 2]> = areas.map(|(area, layer)| [layer.into(), area]).collect();
        let counts = [
            ("Islands", islands.len()),
            ("Suction cups", cups.len()),
            ("Closed cavities", cavities.len()),
        ];
        let facts = self
            .facts
            .iter()
            .cloned()
            .chain(counts.map(|(name, count)| (name, count.to_string())));
        Ok(format!(
            include_str!("report.html"),
            title = escape(&self.title()),
            picture = embedded(&self.picture.fitted(400, 400), "The model")?,
            facts = table(facts.map(|(name, value)| [name.to_owned(), value])),
            verdict = verdict::html(self.findings),
            warnings = self.warnings(),
            drains = self.drain_links(),
            resolution = self.resolution(),
            chart = chart::area_under(&areas, "layer", &format!("{}²", self.unit)),
            islands = self.islands(islands)?,
            cups = spaces(
                cups.iter()
                    .map(|cup| (
                        cup.volume_mm3,
                        [cup.first_layer, cup.last_layer],
                        [cup.x_mm, cup.y_mm]
                    ))
                    .collect()
            ),
            cavities = spaces(
                cavities
                    .iter()
                    .map(|own| (
                        own.volume_mm3,
                        [own.first_layer, own.last_layer],
                        [own.x_mm, own.y_mm]
                    ))
                    .collect()
            ),
            settings = table(
                self.settings
                    .iter()
                    .filter(|(_, value)| !value.is_empty())
                    .map(|(name, value)| [(*name).to_owned(), value.clone()])
            ),
            stack = self.stack(&faults),
            packed_layers = statistics.packed_layers.to_text(),
            viewer = include_str!("viewer.js"),
        ))
    }

    fn title(&self) -> String {
        let names = self.files.iter().filter_map(|file| file.file_name());
        let names: Vec<_> = names.map(|name| name.to_string_lossy()).collect();
        if names.is_empty() {
            "Print".to_owned()
        } else {
            names.join(", ")
        }
    }

    fn warnings(&self) -> String {
        if self.findings.is_empty() {
            return NONE.to_owned();
        }
        let item = |finding: &Finding| {
            let text = escape(&finding.to_string());
            let place = finding.place();
            let around = place.position_mm.map(|[x, y]| [x, y, WIDTH_AROUND_FINDING]);
            let linked = place
                .layers
                .first()
                .map(|layers| link(&text, layers.start, around));
            format!("<li>{}</li>\n", linked.unwrap_or(text))
        };
        format!(
            "<ul>\n{}</ul>",
            String::from_iter(Finding::digest(self.findings).iter().map(item))
        )
    }

    fn layer_at(&self, height: f64) -> u32 {
        (height / self.statistics.voxel[2]) as u32
    }

    fn drain_links(&self) -> String {
        if self.drains.is_empty() {
            return NONE.to_owned();
        }
        let line = |hole: &Hole| {
            let [x, y, z] = hole.outer_mm;
            let middle = self.layer_at(z.midpoint(hole.inner_mm[2]));
            let text = format!(
                "{} mm wide, at ({x:.2}, {y:.2}) mm and {z:.2} mm above the plate",
                hole.diameter_mm
            );
            link(&text, middle, Some([x, y, WIDTH_AROUND_FINDING])) + "<br>\n"
        };
        format!(
            "<p>{}</p>",
            String::from_iter(self.drains.iter().take(SPACES_SHOWN).map(line))
        )
    }

    /// The layer that the viewer starts on: the middle one of the worst fault that is on a layer
    /// worth seeing, or else the largest.
    fn first_shown(&self) -> u32 {
        /// A layer that is so many times smaller than the largest looks blank.
        const MOST_TIMES_SMALLER: u64 = 20;
        let statistics = self.statistics;
        let most = statistics.grey_sums.iter().max();
        let is_worth_seeing = |layer: &u32| {
            let position = layer.checked_sub(statistics.layers.start);
            position
                .and_then(|at| statistics.grey_sums.get(at as usize))
                .is_some_and(|&sum| sum > most.unwrap_or(&0) / MOST_TIMES_SMALLER)
        };
        let middle = |finding: &Finding| {
            let place = finding.place();
            let layers = place.position_mm.and(place.layers.first())?;
            Some(layers.start.midpoint(layers.end - 1)).filter(is_worth_seeing)
        };
        let largest = || {
            let sums = statistics.grey_sums.iter().zip(statistics.layers.clone());
            // Of equal layers the middle one is taken, which is clear of any foot and roof.
            let equal = Vec::from_iter(sums.filter(|(sum, _)| Some(*sum) == most));
            equal
                .get(equal.len() / 2)
                .map_or(statistics.layers.start, |(_, layer)| *layer)
        };
        Finding::digest(self.findings)
            .iter()
            .find_map(middle)
            .unwrap_or_else(largest)
    }

    fn resolution(&self) -> String {
        let share = |coarseness: u32| {
            if coarseness == 1 {
                "full".to_owned()
            } else {
                format!("1/{coarseness}")
            }
        };
        match self.statistics.packed_layers.coarseness() {
            [_, 1] => format!(
                "Layers are shown at full resolution{}.",
                match self.statistics.packed_layers.lack_greys() {
                    true => ", but to keep this page small some show any grey as lit",
                    false => "",
                }
            ),
            [finest, coarsest] => format!(
                "To keep this page small, layers are shown at {}{} resolution, \
                 where a pixel is lit if \
                 any in it is.",
                share(finest),
                if finest < coarsest {
                    format!(" to {}", share(coarsest))
                } else {
                    String::new()
                }
            ),
        }
    }

    /// What the viewer needs beside the packed layers.
    fn stack(&self, faults: &PrintFaults) -> Value {
        let PrintFaults {
            islands,
            cups,
            cavities,
            ..
        } = faults;
        let mark = |kind, layers: [u32; 2], at: [f64; 2]| {
            let at = at.map(|mm| (mm * 1e3).round() / 1e3);
            json!({"kind": kind, "layers": layers, "at": at})
        };
        let islands = by_size(islands, |island| island.area_mm2).take(MOST_MARKS);
        let mut marks =
            Vec::from_iter(islands.map(|own| mark("island", [own.layer; 2], [own.x_mm, own.y_mm])));
        for cup in cups.iter().chain(&faults.under_plate).take(MOST_MARKS) {
            marks.push(mark(
                "cup",
                [cup.first_layer, cup.last_layer],
                [cup.x_mm, cup.y_mm],
            ));
            marks.push(mark(
                "vent",
                [cup.first_layer; 2],
                [cup.vent_mm[0], cup.vent_mm[1]],
            ));
        }
        let cavities = by_size(cavities, |cavity| cavity.volume_mm3).take(MOST_MARKS);
        marks.extend(cavities.map(|own| {
            mark(
                "cavity",
                [own.first_layer, own.last_layer],
                [own.x_mm, own.y_mm],
            )
        }));
        for hole in self.drains.iter().take(MOST_MARKS) {
            let ([x, y, z], inner) = (hole.outer_mm, hole.inner_mm[2]);
            let radius = 0.5 * hole.diameter_mm;
            let layers = [z.min(inner) - radius, z.max(inner) + radius].map(|z| self.layer_at(z));
            marks.push(mark("drain", layers, [x, y]));
        }
        let holds = faults.weak_holds.iter().flatten().take(MOST_MARKS);
        marks.extend(holds.map(|own| mark("weak hold", [own.layer; 2], [own.x_mm, own.y_mm])));
        let overhangs = faults.overhangs.iter().flatten().take(MOST_MARKS);
        marks.extend(overhangs.map(|own| mark("overhang", [own.layer; 2], [own.x_mm, own.y_mm])));
        let PrintStatistics {
            voxel,
            rows,
            extent,
            ..
        } = self.statistics;
        let first = self.statistics.layers.start;
        let [start, end] = if extent.is_empty() {
            [[0; 2], [1; 2]]
        } else {
            [extent.start, extent.end]
        };
        let pixels = [
            start[0],
            rows.saturating_sub(end[1]),
            end[0],
            rows - start[1],
        ];
        let corners: [f64; 4] =
            std::array::from_fn(|side| f64::from(pixels[side]) * voxel[side % 2]);
        json!({
            "first": first,
            "start": self.first_shown(),
            "pixel": voxel[..2],
            "rows": rows,
            "unit": self.unit,
            "box": corners,
            "marks": marks,
        })
    }

    fn islands(&self, islands: &[Island]) -> Result<String> {
        if islands.is_empty() {
            return Ok(NONE.to_owned());
        }
        let shown = by_size(islands, |island| island.area_mm2).take(ISLANDS_SHOWN);
        let mut html = format!(
            "<p>{} of {}, largest first, seen from above. \
             The island is red, the rest of its layer white, and the layer below blue.</p>\n",
            shown.len(),
            islands.len()
        );
        for island in shown {
            let &Island {
                layer,
                x_mm,
                y_mm,
                area_mm2,
                ..
            } = island;
            let [across, down, _] = self.statistics.voxel;
            let (image, width) = close_up::of(
                island,
                &(self.make_again)(layer - 1..layer + 1)?,
                [across, down],
            );
            let image = link(
                &embedded(&image, "An island")?,
                layer,
                Some([x_mm, y_mm, 2.0 * width]),
            );
            html += &format!(
                "<figure>{image}<figcaption><b>Layer {layer}</b>, {area_mm2:.4} mm²<br>\
                 at ({x_mm:.2}, {y_mm:.2}) mm; {width:.1} mm across</figcaption></figure>\n"
            );
        }
        Ok(html)
    }
}
