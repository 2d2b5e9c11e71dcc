//! Rendering a scene straight into an image file, band by band.

mod tiles;

use std::io::{BufWriter, Seek, Write};
use std::ops::ControlFlow;
use std::path::Path;

use self::tiles::TileGrid;
use crate::engine::geometry::Mirror;
use crate::engine::raster::{Bands, Rasterizer};
use crate::engine::scene::{Rect, Scene};
use crate::formats::image::{BitDepth, ImageFormat, ImageHeader, ImageWriteFn};
use crate::formats::mask_stream::MaskStream;
use crate::formats::output::{StagedFile, StagedFolder};
use crate::formats::overwrite;
use crate::util::advice::OptionName;
use crate::util::error::{Error, InFile, Result};
use crate::util::finding::Finding;
use crate::util::message::message;
use crate::util::parallel;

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
    depth: BitDepth,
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
            BitDepth::One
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
        let header = header(self.scene, self.scene.snapped.window, self.depth, 1);
        Vec::from_iter((self.format.kind().check)(&header))
    }

    /// Writes a file, which appears whole or not at all. Returns the covered area in pixels.
    pub fn save(mut self, path: impl AsRef<Path>, rasterizer: &Rasterizer) -> Result<f64> {
        let path = path.as_ref();
        self.check()?;
        let provenance = self.scene.provenance.iter();
        overwrite::check_distinct(path, provenance.flat_map(|own| own.sources.paths()))?;
        overwrite::IMAGE.check(path)?;
        let bands = Bands::new(self.scene, self.scene.snapped.window)?;
        let mut file = StagedFile::create(path).in_file(path)?;
        let area = self.write_file(&mut file, &bands, None, rasterizer);
        area.and_then(|area| file.commit().map(|()| area))
            .in_file(path)
    }

    /// Writes the image into a folder as tiles of `[width, height]` pixels, with smaller ones at
    /// the right and the bottom. Returns the covered area in pixels.
    ///
    /// Tiles are named by their row and column, as `r0000_c0001.png`, and appear all or none. Older
    /// tiles of this format in the folder are deleted. Progress counts tiles.
    pub fn save_tiles(
        mut self,
        folder: impl AsRef<Path>,
        size: [u32; 2],
        rasterizer: &Rasterizer,
    ) -> Result<f64> {
        let path = folder.as_ref();
        let window = self.scene.snapped.window;
        self.check()?;
        let tiles = TileGrid::new(window, size)?;
        // The limits on work apply to the whole image, though each tile alone might be within them.
        self.scene.band_height(window)?;
        let mut folder = StagedFolder::create(path).in_file(path)?;
        let ending = format!(".{}", self.format.kind().extensions[0]);
        let mut area = 0.0;
        for index in 0..tiles.count() {
            let (name, pixels) = tiles.tile(index);
            let bands = Bands::new(self.scene, pixels)?;
            let mut file = BufWriter::new(folder.add(name + &ending).in_file(path)?);
            let done = Some([index, tiles.count()]);
            area += self
                .write_file(&mut file, &bands, done, rasterizer)
                .in_file(path)?;
            file.flush().in_file(path)?;
        }
        parallel::report(&mut self.progress, tiles.count(), tiles.count())?;
        let is_tile = |name: &str| {
            name.strip_suffix(&ending)
                .is_some_and(TileGrid::is_tile_name)
        };
        folder.commit_named(is_tile).in_file(path)?;
        Ok(area)
    }

    /// Writes one image. With `tiles_done`, as `[done, total]`, progress counts tiles and not rows.
    fn write_file(
        &mut self,
        file: &mut (impl Write + Seek),
        bands: &Bands<'_>,
        tiles_done: Option<[u32; 2]>,
        rasterizer: &Rasterizer,
    ) -> Result<f64> {
        let writing = &self.format.kind().writing;
        self.feed_writer(
            bands,
            tiles_done,
            rasterizer,
            |header, feed| match writing {
                ImageWriteFn::Streamed(write) => write(file, header, feed),
                ImageWriteFn::Seeking(write) => write(file, header, feed),
            },
        )
    }

    /// Writes to a stream, and returns the covered area in pixels. A TIFF goes through a
    /// temporary file, since its header points to its end.
    pub fn write_to(mut self, mut out: impl Write, rasterizer: &Rasterizer) -> Result<f64> {
        self.check()?;
        let writing = &self.format.kind().writing;
        let bands = Bands::new(self.scene, self.scene.snapped.window)?;
        let area = self.feed_writer(&bands, None, rasterizer, |header, bands| match writing {
            ImageWriteFn::Streamed(write) => write(&mut out, header, bands),
            ImageWriteFn::Seeking(write) => {
                let mut spool = BufWriter::new(tempfile::tempfile()?);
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
        if self.depth == BitDepth::One && self.scene.snapped.has_greys() {
            return Err(Error::usage(message!(
                "an image of 1 bit a pixel cannot hold the greys of {} or {}; \
                 write 8 bits",
                OptionName::Aa,
                OptionName::Classes
            )));
        }
        Ok(())
    }

    /// Hands the header and the bands to a writer, and returns the covered area.
    fn feed_writer(
        &mut self,
        bands: &Bands<'_>,
        tiles_done: Option<[u32; 2]>,
        rasterizer: &Rasterizer,
        write: impl FnOnce(&ImageHeader<'_>, MaskStream<'_, ()>) -> Result<()>,
    ) -> Result<f64> {
        let header = header(self.scene, bands.window, self.depth, bands.height);
        let mut grey_sum = 0;
        let feed = MaskStream(&mut |encode, deliver| {
            rasterizer.for_each_band(
                bands,
                |band, top| {
                    let rows = top..top + band.height();
                    Ok((rows.clone(), band.grey_sum(), encode(band, rows)?))
                },
                |(rows, sum, encoded)| {
                    deliver(encoded)?;
                    grey_sum += sum;
                    let [done, total] = tiles_done.unwrap_or([rows.end, bands.window.height]);
                    parallel::report(&mut self.progress, done, total)
                },
            )
        });
        write(&header, feed)?;
        Ok(grey_sum as f64 / 255.0)
    }
}

fn header(scene: &Scene, window: Rect, depth: BitDepth, band_height: u32) -> ImageHeader<'_> {
    ImageHeader {
        window,
        is_mirrored: scene.mirror != Mirror::None,
        depth,
        band_height,
        provenance: scene.provenance.as_ref(),
    }
}
