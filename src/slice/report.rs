//! The page to look at before printing: one HTML file with no script and nothing to load.

use base64::Engine;
use image::{Rgb, RgbImage};

use super::Summary;
use super::slicer::Slicer;
use crate::chart::{self, escape};
use crate::error::{Error, Result};
use crate::formats::image::png;
use crate::mask::{Island, Mask, region_at};
use crate::mesh::Picture;
use crate::raster::Rasterizer;

const ISLANDS_SHOWN: usize = 24;
const CAVITIES_SHOWN: usize = 100;
const CLOSE_UP_SIDE: u32 = 240;

pub(super) struct Report<'a> {
    pub slicer: &'a Slicer<'a>,
    pub rasterizer: &'a Rasterizer,
    pub summary: &'a Summary,
    pub areas: &'a [f64],
    pub picture: &'a Picture,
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

fn or_none(html: String, is_empty: bool) -> String {
    if is_empty {
        "<p>None.</p>".to_owned()
    } else {
        html
    }
}

impl Report<'_> {
    pub fn to_html(&self) -> Result<String> {
        let (job, summary) = (self.slicer.job, self.summary);
        let names: Vec<_> = job
            .models
            .iter()
            .filter_map(|model| Some(model.path.as_ref()?.file_name()?.to_string_lossy()))
            .collect();
        let warnings: String = summary
            .warnings
            .iter()
            .map(|warning| format!("<li>{}</li>\n", escape(warning)))
            .collect();
        let areas: Vec<[f64; 2]> = self
            .areas
            .iter()
            .zip(summary.first_layer..)
            .map(|(&area, layer)| [layer.into(), area])
            .collect();
        Ok(format!(
            include_str!("report.html"),
            title = escape(&if names.is_empty() {
                "Print".to_owned()
            } else {
                names.join(", ")
            }),
            picture = embedded(&self.picture.fitted(400, 400), "The model")?,
            facts = self.facts(),
            warnings = or_none(format!("<ul>\n{warnings}</ul>"), warnings.is_empty()),
            chart = chart::area_under(&areas, "layer", "mm²"),
            islands = self.islands()?,
            cavities = self.cavities(),
            settings = self.settings(),
        ))
    }

    fn facts(&self) -> String {
        let summary = self.summary;
        let ([x, y, z], minutes) = (
            summary.size_mm,
            (summary.print_time_s / 60.0).round() as u64,
        );
        let facts = [
            ("Printer", self.slicer.job.printer.name.clone()),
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
        let job = self.slicer.job;
        let files = |meshes: &[super::Mesh]| {
            meshes
                .iter()
                .filter_map(|mesh| Some(mesh.path.as_ref()?.display().to_string()))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let placement = [
            ["subtract", &files(&job.subtract), ""],
            ["intersect", &files(&job.intersect), ""],
            [
                "rotate",
                &format!("{:?}", job.rotate),
                "degrees about x, y and z",
            ],
            ["translate", &format!("{:?}", job.translate), "mm"],
            ["keep_position", &job.keep_position.to_string(), ""],
        ]
        .map(|row| row.map(str::to_owned));
        table(
            job.printer
                .settings()
                .into_iter()
                .chain(placement)
                .filter(|row| !row[1].is_empty()),
        )
    }

    fn cavities(&self) -> String {
        let mut cavities = self.summary.cavities.clone().unwrap_or_default();
        cavities.sort_by(|a, b| b.volume_mm3.total_cmp(&a.volume_mm3));
        let rows = cavities.iter().take(CAVITIES_SHOWN).map(|c| {
            [
                format!("{:.4} mm³", c.volume_mm3),
                format!("layers {}–{}", c.first_layer, c.last_layer),
                format!("at ({:.2}, {:.2}) mm", c.x_mm, c.y_mm),
            ]
        });
        or_none(
            format!(
                "<p>{} of {}, largest first.</p>\n{}",
                rows.len(),
                cavities.len(),
                table(rows)
            ),
            cavities.is_empty(),
        )
    }

    fn islands(&self) -> Result<String> {
        let mut islands: Vec<&Island> = self.summary.islands.iter().flatten().collect();
        islands.sort_by(|a, b| b.area_mm2.total_cmp(&a.area_mm2));
        let mut html = format!(
            "<p>{} of {}, largest first, seen from above. The island is red, the rest of its layer white, and the layer below blue.</p>\n",
            islands.len().min(ISLANDS_SHOWN),
            islands.len()
        );
        for island in islands.iter().take(ISLANDS_SHOWN) {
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
                "<figure>{image}<figcaption><b>Layer {layer}</b>, {area_mm2:.4} mm²<br>at ({x_mm:.2}, {y_mm:.2}) mm; {width:.1} mm across</figcaption></figure>\n"
            );
        }
        Ok(or_none(html, islands.is_empty()))
    }

    /// A picture around an island, and its width in millimetres. The two layers are cut again,
    /// since none was kept.
    fn close_up(&self, island: &Island) -> Result<(RgbImage, f64)> {
        let mut layers: Vec<Mask> = Vec::new();
        self.slicer.run(
            island.layer - 1..island.layer + 1,
            self.rasterizer,
            |_, mask| Ok(mask),
            |_, mask| {
                layers.push(mask);
                Ok::<(), Error>(())
            },
        )?;
        let marked = region_at(&layers[1], island.seed);
        let ([left, top, right, bottom], [across, down]) = (
            island.extent.map(f64::from),
            self.slicer.job.printer.pixel_size(),
        );
        let reach = ((right - left) * across).max((bottom - top) * down);
        let width = (2.0 * reach).max(80.0 * across.max(down));
        let image = RgbImage::from_fn(CLOSE_UP_SIDE, CLOSE_UP_SIDE, |column, row| {
            let [dx, dy] = [column, row]
                .map(|pixel| (f64::from(pixel) + 0.5) / f64::from(CLOSE_UP_SIDE) - 0.5);
            let (x, y) = (
                0.5 * (left + right) + dx * width / across,
                0.5 * (top + bottom) + dy * width / down,
            );
            let is_lit = |mask: &Mask| x >= 0.0 && y >= 0.0 && mask.get(x as u32, y as u32) > 0;
            let on_ring = (dx.hypot(dy) - (0.75 * reach / width + 0.08)).abs() < 0.005;
            Rgb(match () {
                () if is_lit(&marked) => [240, 60, 50],
                () if on_ring => [255, 200, 60],
                () if is_lit(&layers[1]) => [225, 228, 232],
                () if is_lit(&layers[0]) => [60, 110, 190],
                () => [24, 27, 34],
            })
        });
        Ok((image, width))
    }
}
