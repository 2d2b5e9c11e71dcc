//! Rendering a scene straight into an image file, band by band.

use std::io::{Seek, Write};
use std::ops::ControlFlow;
use std::path::Path;

use crate::error::{Error, InFile, Result};
use crate::finding::Finding;
use crate::formats::feed::Feed;
use crate::formats::image::{Depth, ImageFormat, ImageHeader, Writing};
use crate::formats::output::StagedFile;
use crate::pipeline;
use crate::raster::{Bands, Rasterizer};
use crate::scene::Scene;

/// Writes a scene as an image of any size, holding only a few bands of runs at a time.
///
/// ```
/// use boolmask::{Export, ImageFormat, Rasterizer, Shape, Size};
///
/// let sheet: Shape = "POLYGON ((0 0, 4 0, 4 3, 0 3))".parse()?;
/// let scene = sheet.scene(Size::Width(40_000), None)?;
/// let export = Export::new(&scene, ImageFormat::Png).with_one_bit(true);
/// let area = export.write_to(Vec::new(), &Rasterizer::default())?;
/// assert_eq!(area, 40_000.0 * 30_000.0);
/// # Ok::<(), boolmask::Error>(())
/// ```
#[must_use]
pub struct Export<'a> {
    scene: &'a Scene,
    format: ImageFormat,
    depth: Depth,
    progress: Box<dyn FnMut(u32, u32) -> ControlFlow<()> + 'a>,
}

impl std::fmt::Debug for Export<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Export")
            .field("format", &self.format)
            .field("depth", &self.depth)
            .finish_non_exhaustive()
    }
}

impl<'a> Export<'a> {
    /// An export with 8 bits a pixel, unless the format is PBM.
    pub fn new(scene: &'a Scene, format: ImageFormat) -> Self {
        Self {
            scene,
            format,
            depth: format.kind().depths[0],
            progress: Box::new(|_, _| ControlFlow::Continue(())),
        }
    }

    /// Writes a PNG or TIFF with 1 bit a pixel. The scene must then have no greys.
    pub fn with_one_bit(self, one_bit: bool) -> Self {
        let depth = if one_bit {
            Depth::One
        } else {
            self.format.kind().depths[0]
        };
        Self { depth, ..self }
    }

    /// Calls `progress(rows done, rows)` after each band. `Break` cancels the export.
    pub fn with_progress(self, progress: impl FnMut(u32, u32) -> ControlFlow<()> + 'a) -> Self {
        Self {
            progress: Box::new(progress),
            ..self
        }
    }

    /// What the file will not record, such as a map's coordinate system. Show these to the user.
    pub fn findings(&self) -> Vec<Finding> {
        Vec::from_iter((self.format.kind().check)(&header(
            self.scene, self.depth, 1,
        )))
    }

    /// Writes a file, which appears whole or not at all. Returns the covered area in pixels.
    pub fn save(mut self, path: impl AsRef<Path>, rasterizer: &Rasterizer) -> Result<f64> {
        let path = path.as_ref();
        self.check()?;
        let mut file = StagedFile::create(path).in_file(path)?;
        let writing = &self.format.kind().writing;
        let area = self.run(rasterizer, |header, bands| match writing {
            Writing::Streamed(write) => write(&mut file, header, bands),
            Writing::Seeking(write) => write(&mut file, header, bands),
        });
        area.and_then(|area| file.commit().map(|()| area))
            .in_file(path)
    }

    /// Writes to a stream, and returns the covered area in pixels. A TIFF goes through a
    /// temporary file, since its header points to its end.
    pub fn write_to(mut self, mut out: impl Write, rasterizer: &Rasterizer) -> Result<f64> {
        self.check()?;
        let writing = &self.format.kind().writing;
        let area = self.run(rasterizer, |header, bands| match writing {
            Writing::Streamed(write) => write(&mut out, header, bands),
            Writing::Seeking(write) => {
                let mut spool = std::io::BufWriter::new(tempfile::tempfile()?);
                write(&mut spool, header, bands)?;
                spool.rewind()?;
                std::io::copy(spool.get_mut(), &mut out)?;
                Ok(())
            }
        })?;
        out.flush()?;
        Ok(area)
    }

    fn check(&self) -> Result<()> {
        let kind = self.format.kind();
        if !kind.depths.contains(&self.depth) {
            let name = kind.name;
            return Err(Error::usage(format!(
                "{name} has 8 bits a pixel; write a .pbm for 1"
            )));
        }
        if self.depth == Depth::One && self.scene.snapped.has_greys() {
            return Err(Error::usage(
                "an image of 1 bit a pixel cannot hold the greys of `--aa` or `--classes`; \
                 write 8 bits",
            ));
        }
        Ok(())
    }

    /// Hands the header and the bands to a writer, and returns the covered area.
    fn run(
        &mut self,
        rasterizer: &Rasterizer,
        write: impl FnOnce(&ImageHeader<'_>, Feed<'_, ()>) -> Result<()>,
    ) -> Result<f64> {
        let bands = Bands::new(self.scene, self.scene.snapped.window)?;
        let header = header(self.scene, self.depth, bands.height);
        let mut grey_sum = 0;
        let feed = Feed(&mut |encode, deliver| {
            rasterizer.for_each_band(
                &bands,
                |band, top| {
                    let rows = top..top + band.height();
                    Ok((rows.clone(), band.grey_sum(), encode(band, rows)?))
                },
                |(rows, sum, parcel)| {
                    deliver(parcel)?;
                    grey_sum += sum;
                    pipeline::report(&mut self.progress, rows.end, bands.window.height)
                },
            )
        });
        write(&header, feed)?;
        Ok(grey_sum as f64 / 255.0)
    }
}

fn header(scene: &Scene, depth: Depth, band_height: u32) -> ImageHeader<'_> {
    ImageHeader {
        window: scene.snapped.window,
        depth,
        band_height,
        provenance: scene.provenance.as_ref(),
    }
}
