//! Rendering a scene straight into an image file, band by band.

use std::io::{Seek, Write};
use std::ops::ControlFlow;
use std::path::Path;

use crate::error::{Error, InFile, Result};
use crate::formats::image::{png, pnm, tiff};
use crate::formats::names::extension;
use crate::formats::output::StagedFile;
use crate::mask::Mask;
use crate::pipeline;
use crate::raster::Rasterizer;
use crate::scene::Scene;

/// An image format. Set pixels are white in all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ImageFormat {
    /// Grey PNG, with its physical resolution if it has one.
    Png,
    /// Deflated TIFF, which becomes BigTIFF past 4 GiB, and is georeferenced for a shape with y up.
    Tiff,
    /// Binary PGM, with 8 bits a pixel.
    Pgm,
    /// Binary PBM, with 1 bit a pixel.
    Pbm,
}

impl ImageFormat {
    /// The format that a path's extension names.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        match extension(path.as_ref()).as_str() {
            "png" => Ok(Self::Png),
            "tif" | "tiff" => Ok(Self::Tiff),
            "pgm" => Ok(Self::Pgm),
            "pbm" => Ok(Self::Pbm),
            _ => Err(
                Error::usage("the name must end in .png, .tif, .pgm or .pbm")
                    .in_file(path.as_ref()),
            ),
        }
    }
}

/// Writes a scene as an image of any size, holding only a few bands of runs at a time.
///
/// ```
/// use boolmask::{Export, ImageFormat, Rasterizer, Shape, Size};
///
/// let scene = "POLYGON ((0 0, 4 0, 4 3, 0 3))".parse::<Shape>()?.scene(Size::Width(40_000), None)?;
/// let mut png = Vec::new();
/// let area = Export::new(&scene, ImageFormat::Png).with_one_bit(true).write_to(&mut png, &Rasterizer::default())?;
/// assert_eq!(area, 40_000.0 * 30_000.0);
/// # Ok::<(), boolmask::Error>(())
/// ```
#[must_use]
pub struct Export<'a> {
    scene: &'a Scene,
    format: ImageFormat,
    one_bit: bool,
    progress: Box<dyn FnMut(u32, u32) -> ControlFlow<()> + 'a>,
}

impl std::fmt::Debug for Export<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Export")
            .field("format", &self.format)
            .field("one_bit", &self.one_bit)
            .finish_non_exhaustive()
    }
}

impl<'a> Export<'a> {
    /// An export with 8 bits a pixel, unless the format is PBM.
    pub fn new(scene: &'a Scene, format: ImageFormat) -> Self {
        Self {
            scene,
            format,
            one_bit: format == ImageFormat::Pbm,
            progress: Box::new(|_, _| ControlFlow::Continue(())),
        }
    }

    /// Writes a PNG or TIFF with 1 bit a pixel. The scene must then have no greys.
    pub fn with_one_bit(self, one_bit: bool) -> Self {
        Self {
            one_bit: one_bit || self.format == ImageFormat::Pbm,
            ..self
        }
    }

    /// Calls `progress(rows done, rows)` after each band. `Break` cancels the export.
    pub fn with_progress(self, progress: impl FnMut(u32, u32) -> ControlFlow<()> + 'a) -> Self {
        Self {
            progress: Box::new(progress),
            ..self
        }
    }

    /// Writes a file, which appears whole or not at all. Returns the covered area in pixels.
    pub fn save(mut self, path: impl AsRef<Path>, rasterizer: &Rasterizer) -> Result<f64> {
        let path = path.as_ref();
        self.check()?;
        let mut file = StagedFile::create(path).in_file(path)?;
        let area = match self.format {
            ImageFormat::Tiff => self.write_tiff(&mut file, rasterizer),
            _ => self.write_to(&mut file, rasterizer),
        };
        area.and_then(|area| file.commit().map(|()| area))
            .in_file(path)
    }

    /// Writes to a stream, and returns the covered area in pixels. A TIFF goes through a
    /// temporary file, since its header points to its end.
    pub fn write_to(mut self, mut out: impl Write, rasterizer: &Rasterizer) -> Result<f64> {
        self.check()?;
        let (scene, one_bit) = (self.scene, self.one_bit);
        let area = match self.format {
            ImageFormat::Png => {
                let mut writer =
                    png::Writer::new(&mut out, scene.size(), one_bit, scene.pixels_per_inch, None)?;
                let area = self.run(
                    rasterizer,
                    scene.band_height(),
                    |band| png::Band::of(&band, one_bit),
                    |band| writer.push(&band),
                )?;
                writer.finish()?;
                area
            }
            ImageFormat::Pgm | ImageFormat::Pbm => {
                pnm::write_header(&mut out, scene.size(), one_bit)?;
                self.run(
                    rasterizer,
                    scene.band_height(),
                    |band| band,
                    |band| pnm::write_band(&mut out, &band, one_bit),
                )?
            }
            ImageFormat::Tiff => {
                let mut spool = std::io::BufWriter::new(tempfile::tempfile()?);
                let area = self.write_tiff(&mut spool, rasterizer)?;
                spool.rewind()?;
                std::io::copy(spool.get_mut(), &mut out)?;
                area
            }
        };
        out.flush()?;
        Ok(area)
    }

    fn check(&self) -> Result<()> {
        match self.format {
            ImageFormat::Pgm if self.one_bit => {
                Err(Error::usage("PGM has 8 bits a pixel; write a .pbm for 1"))
            }
            _ if self.one_bit && (self.scene.sample_bits > 0 || self.scene.classes) => {
                Err(Error::usage(
                    "an image of 1 bit a pixel cannot hold the greys of `--aa` or `--classes`; write 8 bits",
                ))
            }
            _ => Ok(()),
        }
    }

    fn write_tiff(&mut self, out: impl Write + Seek, rasterizer: &Rasterizer) -> Result<f64> {
        let scene = self.scene;
        let y_up = scene
            .projection
            .filter(|projection| projection.scale.y < 0.0)
            .zip(scene.bounds());
        let georeference = y_up.map(|(projection, [left, _, _, top])| tiff::Georeference {
            top_left: [left, top],
            pixel_size: projection.scale.abs().recip().into(),
            epsg: scene.epsg,
        });
        let layout = tiff::Layout {
            size: scene.size(),
            one_bit: self.one_bit,
            band_height: scene.band_height(),
            pixels_per_inch: scene.pixels_per_inch,
            georeference,
        };
        let mut writer = tiff::Writer::new(out)?;
        let area = self.run(
            rasterizer,
            layout.band_height,
            |band| layout.strips(&band),
            |strips| strips.iter().try_for_each(|strip| writer.push(strip)),
        )?;
        writer.finish(&layout)?;
        Ok(area)
    }

    fn run<Encoded: Send>(
        &mut self,
        rasterizer: &Rasterizer,
        band_height: u32,
        encode: impl Fn(Mask) -> Encoded + Sync,
        mut write: impl FnMut(Encoded) -> std::io::Result<()>,
    ) -> Result<f64> {
        let (mut rows, mut grey_sum) = (0, 0);
        rasterizer.for_each_band(
            self.scene,
            band_height,
            |band| (band.height(), band.grey_sum(), encode(band)),
            |(height, sum, encoded)| {
                write(encoded)?;
                (rows, grey_sum) = (rows + height, grey_sum + sum);
                pipeline::report(&mut self.progress, rows, self.scene.window.height)
            },
        )?;
        Ok(grey_sum as f64 / 255.0)
    }
}
