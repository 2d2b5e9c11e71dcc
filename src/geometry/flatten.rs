//! From a path in source units to snapped edges, at the output's scale.

use glam::DVec2;

use super::path::Side;
use super::{Bounds, Edge, Path, Segment, push_clipped};

/// In pixels. Snapping moves a point by up to 0.71/256, so the two together stay within 1/256.
const FLATNESS: f64 = 0.25 / 256.0;

/// The map from source units to an image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Projection {
    /// The source point at the image's top left corner.
    pub origin: DVec2,
    /// Pixels per source unit, negative in y where the source has y up.
    pub scale: DVec2,
    pub image_size: DVec2,
}

impl Projection {
    #[inline]
    fn to_image(self, point: DVec2) -> DVec2 {
        (point - self.origin) * self.scale
    }

    /// How many edges a path flattens to, found without making them.
    pub fn edge_count(&self, path: &Path) -> u64 {
        if path.is_straight() {
            return path.vertex_count() as u64;
        }
        let mut count = 0u64;
        path.for_each_side(|side| {
            count = count.saturating_add(self.piece_of(&side).map_or(1, |piece| self.count(piece)))
        });
        count
    }

    pub fn flatten(&self, path: &Path) -> Vec<Edge> {
        let mut edges = Vec::with_capacity(path.vertex_count());
        path.for_each_side(|side| match self.piece_of(&side) {
            Some(piece) => self.emit(piece, &mut edges),
            None => push_clipped(self.to_image(side.from), self.to_image(side.to), &mut edges),
        });
        edges
    }

    #[inline]
    fn piece_of<'a>(&self, side: &Side<'a>) -> Option<Piece<'a>> {
        let curve = side.curve?;
        let sag = curve.max_acceleration() * self.scale.abs().max_element() / 8.0;
        Some(Piece {
            curve,
            t: [0.0, 1.0],
            ends: [self.to_image(side.from), self.to_image(side.to)],
            sag,
        })
    }

    fn image(&self) -> Bounds {
        Bounds::between(DVec2::ZERO, self.image_size)
    }

    /// `None` once a piece is flat or clear of the image, so a deep zoom flattens only what it
    /// shows.
    fn halves<'a>(&self, piece: Piece<'a>) -> Option<[Piece<'a>; 2]> {
        let Piece {
            curve,
            t,
            ends,
            sag,
        } = piece;
        if sag <= FLATNESS || !piece.reach().meets(self.image()) || t[1] - t[0] <= f64::EPSILON {
            return None;
        }
        let half = 0.5 * (t[0] + t[1]);
        let middle = self.to_image(curve.point(half));
        Some(
            [
                ([t[0], half], [ends[0], middle]),
                ([half, t[1]], [middle, ends[1]]),
            ]
            .map(|(t, ends)| Piece {
                curve,
                t,
                ends,
                sag: sag / 4.0,
            }),
        )
    }

    fn emit(&self, piece: Piece<'_>, edges: &mut Vec<Edge>) {
        match self.halves(piece) {
            Some(halves) => halves.into_iter().for_each(|half| self.emit(half, edges)),
            None => push_clipped(piece.ends[0], piece.ends[1], edges),
        }
    }

    fn count(&self, piece: Piece<'_>) -> u64 {
        // A piece in or about the image is halved evenly, and each halving quarters its sag.
        if piece.sag <= self.image_size.min_element()
            && self
                .image()
                .grown(2.0 * piece.sag + 2.0)
                .covers(piece.reach())
        {
            return ((piece.sag / FLATNESS).sqrt().ceil() as u64).next_power_of_two();
        }
        self.halves(piece).map_or(1, |halves| {
            halves.into_iter().map(|half| self.count(half)).sum()
        })
    }
}

/// A part of a curve, in pixels, that lies within `sag` of its chord.
#[derive(Clone, Copy)]
struct Piece<'a> {
    curve: &'a Segment,
    t: [f64; 2],
    ends: [DVec2; 2],
    sag: f64,
}

impl Piece<'_> {
    fn reach(&self) -> Bounds {
        Bounds::between(self.ends[0], self.ends[1]).grown(self.sag + 1.0)
    }
}
