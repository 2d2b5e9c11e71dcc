//! What a scene knows of its source. Image files record it, and no backend sees it.

use std::path::{Path, PathBuf};

use glam::DVec2;

use super::snapped::Rect;
use crate::engine::geometry::{Bounds, CoordinateSystem, Projection};
use crate::util::error::{Error, ErrorKind};

/// The files that a shape was read from, each with its number of vertices when it is flat.
#[derive(Clone, Debug, Default)]
pub(crate) struct SourceFiles(pub Vec<(PathBuf, u64)>);

impl SourceFiles {
    pub fn paths(&self) -> Vec<&Path> {
        self.0.iter().map(|(path, _)| &**path).collect()
    }

    /// Names the file with the most vertices in an error about too much geometry.
    pub fn blame(&self, error: Error) -> Error {
        let heaviest = self.0.iter().max_by_key(|(_, vertices)| vertices);
        match (error.kind(), heaviest) {
            (ErrorKind::Limit, Some((path, _))) => error.in_file(path),
            _ => error,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Provenance {
    /// From source units to the pixels of the full image.
    pub projection: Projection,
    pub system: Option<CoordinateSystem>,
    /// The resolution, if the source has a physical size.
    pub pixels_per_inch: Option<[f64; 2]>,
    pub sources: SourceFiles,
}

impl Provenance {
    /// The box of a rectangle of pixels, in source units.
    pub fn bounds(
        &self,
        Rect {
            x,
            y,
            width,
            height,
        }: Rect,
    ) -> Bounds {
        let Projection { origin, scale, .. } = self.projection;
        let corner = |x: u32, y: u32| origin + DVec2::new(x.into(), y.into()) / scale;
        Bounds::between(corner(x, y), corner(x + width, y + height))
    }

    /// Whether the source has y up, as a map does, and is not drawn at its true size.
    pub fn is_map(&self) -> bool {
        self.projection.scale.y < 0.0 && self.pixels_per_inch.is_none()
    }

    /// The sides of a pixel, in source units.
    pub fn pixel_size(&self) -> [f64; 2] {
        self.projection.scale.abs().recip().into()
    }
}
