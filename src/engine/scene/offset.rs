//! Growing or shrinking a scene's result.

use glam::DVec2;

use super::snapped::{Rect, SnappedScene};
use crate::engine::geometry::heading;
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding};
use crate::util::limits;
use crate::util::message::message;

/// A tolerance that lets a distance typed as a whole number of samples count as that number.
const RELATIVE_ROUNDING: f64 = 1e-9;
/// Losing more than this fraction of an offset to whole samples gets a finding.
const NOTICEABLE_LOSS: f64 = 0.1;

/// An offset of a scene. It acts on samples, which are rendered with a halo so that no band or
/// window shows a seam.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Offset {
    /// The distance in source units, negative to shrink.
    pub distance: f64,
    /// A sample's width and height in source units.
    pub sample_size: [f64; 2],
    /// A pixel is `1 << sample_bits` samples wide.
    pub sample_bits: u32,
}

impl Offset {
    fn samples(&self) -> [f64; 2] {
        self.sample_size
            .map(|side| self.distance.abs() / side * (1.0 + RELATIVE_ROUNDING))
    }

    /// The margin, in samples, around a region within which samples can affect it.
    pub fn halo(&self) -> u32 {
        let [across, down] = self.samples();
        (across.max(down) as u32).saturating_add(1)
    }

    /// The canvas: the scene with a pixel for each sample, and its origin moved out by the halo.
    pub fn sample_scene(&self, scene: &SnappedScene, width: u32) -> Result<SnappedScene> {
        if scene.classes {
            return Err(Error::usage(message!(
                "an offset has no edges for {} to mark",
                OptionName::Classes
            )));
        }
        limits::check(
            u64::from(self.halo()) - 1,
            limits::OFFSET_SAMPLES,
            message!(
                "samples in an offset; lower {}, {} or the size",
                OptionName::Offset,
                OptionName::Aa
            ),
        )?;
        limits::check(
            u64::from(width) << self.sample_bits,
            limits::OFFSET_ROW_SAMPLES,
            message!(
                "samples along a row that is offset; lower {}, or use {}",
                OptionName::Aa,
                OptionName::Tiles
            ),
        )?;
        Ok(SnappedScene {
            margin: self.halo(),
            ..scene.clone().sample_by_sample()
        })
    }

    /// The part of the canvas that decides some pixels.
    pub fn samples_with_halo(&self, pixels: Rect) -> Rect {
        let bits = self.sample_bits;
        let both_sides = 2 * self.halo();
        Rect {
            x: pixels.x << bits,
            y: pixels.y << bits,
            width: (pixels.width << bits) + both_sides,
            height: (pixels.height << bits) + both_sides,
        }
    }

    /// The warning, if rounding down to whole samples loses much of the offset.
    pub fn finding(&self, has_slants: bool) -> Option<Finding> {
        self.loss_along_axes()
            .or_else(|| self.loss_on_slants().filter(|_| has_slants))
    }

    /// A slanted edge moves only as far as some sample within the distance lies across it.
    fn loss_on_slants(&self) -> Option<Finding> {
        /// A disc of more samples than this loses less than a tenth every way.
        const ROUND_ENOUGH: f64 = 12.0;
        let [across, down] = self.samples();
        let rim = (0..=down.min(ROUND_ENOUGH) as u32).map(|row| {
            let y = f64::from(row) / down;
            DVec2::new((across * (1.0 - y * y).sqrt()).floor() / across, y)
        });
        let kept = |degrees: u32| {
            rim.clone()
                .map(|point| point.dot(heading(degrees.into())))
                .fold(0.0, f64::max)
        };
        let lost = 1.0 - (0..=90).map(kept).fold(1.0, f64::min);
        let message = message!(
            "the offset of {} is {} samples, and moves some slanted edges by {}% less; \
             raise {} or the size",
            self.distance,
            format!("{:.2}", across.min(down)),
            format!("{:.0}", 100.0 * lost),
            OptionName::Aa
        );
        (down < ROUND_ENOUGH && lost > NOTICEABLE_LOSS)
            .then(|| Finding::new(Code::OffsetRounded, message))
    }

    fn loss_along_axes(&self) -> Option<Finding> {
        let lost = |samples: &f64| samples.fract() / samples;
        let [across, down] = self.samples();
        let samples = if lost(&across) > lost(&down) {
            across
        } else {
            down
        };
        let message = message!(
            "the offset of {} is {} samples, and moves an upright or level edge by {}; \
             raise {} or the size",
            self.distance,
            format!("{samples:.2}"),
            samples.floor(),
            OptionName::Aa
        );
        let code = if samples < 1.0 {
            Code::OffsetBelowSample
        } else {
            Code::OffsetRounded
        };
        (lost(&samples) > NOTICEABLE_LOSS).then(|| Finding::new(code, message))
    }
}
