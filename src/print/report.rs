//! The page to look at before printing: one HTML file with no script and nothing to load.

use std::ops::Range;

use base64::Engine;
use image::{Rgb, RgbImage};

use super::source::Subject;
use super::summary::Summary;
use super::tally::by_size;
use crate::chart::{self, escape};
use crate::error::Result;
use crate::formats::image::png;
use crate::mask::{Island, Mask, region_at};
use crate::picture::{BACKGROUND, Picture};
use crate::printer::Printer;

const ISLANDS_SHOWN: usize = 24;
const CAVITIES_SHOWN: usize = 100;
const CLOSE_UP_SIDE: u32 = 240;
/// A close-up shows at least this many pixels across, so that a speck has its surroundings.
const LEAST_PIXELS_SHOWN: f64 = 80.0;

pub(super) struct Report<'a> {
    pub subject: &'a Subject,
    pub printer: &'a Printer,
    pub summary: &'a Summary,
    pub areas: &'a [f64],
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

const NONE: &str = "<p>None.</p>";

impl Report<'_> {
    pub fn to_html(&self) -> Result<String> {
        let areas = self.areas.iter().zip(self.summary.first_layer..);
        let areas: Vec<[f64; 2]> = areas.map(|(&area, layer)| [layer.into(), area]).collect();
        Ok(format!(
            include_str!("report.html"),
            title = escape(&self.title()),
            picture = embedded(&self.picture.fitted(400, 400), "The model")?,
            facts = self.facts(),
            warnings = self.findings(),
            chart = chart::area_under(&areas, "layer", "mm²"),
            islands = self.islands()?,
            cavities = self.cavities(),
            settings = self.settings(),
        ))
    }

    fn title(&self) -> String {
        let names = self
            .subject
            .files
            .iter()
            .filter_map(|file| file.file_name());
        let names: Vec<_> = names.map(|name| name.to_string_lossy()).collect();
        if names.is_empty() {
            "Print".to_owned()
        } else {
            names.join(", ")
        }
    }

    fn findings(&self) -> String {
        let findings = &self.summary.findings;
        if findings.is_empty() {
            return NONE.to_owned();
        }
        let items = findings
            .iter()
            .map(|finding| format!("<li>{}</li>\n", escape(&finding.to_string())));
        format!("<ul>\n{}</ul>", items.collect::<String>())
    }

    fn facts(&self) -> String {
        let summary = self.summary;
        let ([x, y, z], minutes) = (
            summary.size_mm,
            (summary.print_time_s / 60.0).round() as u64,
        );
        let facts = [
            ("Printer", self.printer.name.clone()),
            ("Size", format!("{x:.2} × {y:.2} × {z:.2} mm")),
            (
                "Layers",
                format!("{} of {} mm", summary.layers, summary.layer_height_mm),
            ),
            ("Resin", format!("{:.2} ml", summary.volume_ml)),
            (
                "Time",
                format!("about {} h {} min", minutes / 60, minutes % 60),
            ),
            (
                "Islands",
                summary.islands.as_ref().map_or(0, Vec::len).to_string(),
            ),
            (
                "Closed cavities",
                summary.cavities.as_ref().map_or(0, Vec::len).to_string(),
            ),
        ];
        table(facts.map(|(name, value)| [name.to_owned(), value]))
    }

    fn settings(&self) -> String {
        let rows = [self.printer.settings(), self.subject.settings.clone()].concat();
        table(rows.into_iter().filter(|[_, value, _]| !value.is_empty()))
    }

    fn cavities(&self) -> String {
        let cavities = self.summary.cavities.as_deref().unwrap_or_default();
        if cavities.is_empty() {
            return NONE.to_owned();
        }
        let shown = by_size(cavities, |cavity| cavity.volume_mm3).take(CAVITIES_SHOWN);
        let rows = shown.map(|cavity| {
            [
                format!("{:.4} mm³", cavity.volume_mm3),
                format!("layers {}–{}", cavity.first_layer, cavity.last_layer),
                format!("at ({:.2}, {:.2}) mm", cavity.x_mm, cavity.y_mm),
            ]
        });
        let (shown, all) = (rows.len(), cavities.len());
        format!("<p>{shown} of {all}, largest first.</p>\n{}", table(rows))
    }

    fn islands(&self) -> Result<String> {
        let islands = self.summary.islands.as_deref().unwrap_or_default();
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
            let Island {
                layer,
                x_mm,
                y_mm,
                area_mm2,
                ..
            } = island;
            let (image, width) = self.close_up(island)?;
            let image = embedded(&image, "An island")?;
            html += &format!(
                "<figure>{image}<figcaption><b>Layer {layer}</b>, {area_mm2:.4} mm²<br>\
                 at ({x_mm:.2}, {y_mm:.2}) mm; {width:.1} mm across</figcaption></figure>\n"
            );
        }
        Ok(html)
    }

    /// A picture around an island, and its width in millimetres.
    fn close_up(&self, island: &Island) -> Result<(RgbImage, f64)> {
        // In parts of the picture's width: the ring's gap from the island, and half its thickness.
        const RING_GAP: f64 = 0.08;
        const RING_HALF_WIDTH: f64 = 0.005;
        let layers = (self.make_again)(island.layer - 1..island.layer + 1)?;
        let marked = region_at(&layers[1], island.seed);
        let ([left, top, right, bottom], [across, down]) =
            (island.extent.map(f64::from), self.printer.pixel_size());
        let reach = ((right - left) * across).max((bottom - top) * down);
        let width = (2.0 * reach).max(LEAST_PIXELS_SHOWN * across.max(down));
        let image = RgbImage::from_fn(CLOSE_UP_SIDE, CLOSE_UP_SIDE, |column, row| {
            let [dx, dy] = [column, row]
                .map(|pixel| (f64::from(pixel) + 0.5) / f64::from(CLOSE_UP_SIDE) - 0.5);
            let (x, y) = (
                0.5 * (left + right) + dx * width / across,
                0.5 * (top + bottom) + dy * width / down,
            );
            let is_lit = |mask: &Mask| x >= 0.0 && y >= 0.0 && mask.get(x as u32, y as u32) > 0;
            let on_ring =
                (dx.hypot(dy) - (0.75 * reach / width + RING_GAP)).abs() < RING_HALF_WIDTH;
            Rgb(match () {
                () if is_lit(&marked) => [240, 60, 50],
                () if on_ring => [255, 200, 60],
                () if is_lit(&layers[1]) => [225, 228, 232],
                () if is_lit(&layers[0]) => [60, 110, 190],
                () => BACKGROUND,
            })
        });
        Ok((image, width))
    }
}
