//! What is to be hollowed and bored.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::bore::Bore;
use crate::engine::geometry::Bounds;
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

/// The limits on a wall and a drain, in millimetres. Time grows with the square of a wall's
/// thickness.
const THICKEST_WALL: f64 = 30.0;
const WIDEST_DRAIN: f64 = 50.0;

/// Where to bore a hole.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Drain {
    /// At both ends of each cavity, and at the plate's end of each suction cup.
    Auto,
    /// From the surface nearest a point, which is in millimetres from the plate's near left corner,
    /// into the nearest cavity or cup.
    #[serde(untagged)]
    At([f64; 3]),
}

/// The wall that hollowing leaves. Lengths are in millimetres.
pub(crate) struct Wall {
    pub thickness: f64,
    /// The parts of the plate that have this wall; `None` for the whole plate.
    pub zones: Option<Vec<Bounds>>,
}

/// The walls and holes that a job asks for. Points are in the plate's coordinates.
pub(crate) struct HollowingRequest {
    pub walls: Vec<Wall>,
    pub drains: Vec<Drain>,
    pub drain_diameter: f64,
    /// Holes that are bored as they are given.
    pub bores: Vec<Bore>,
}

impl HollowingRequest {
    /// Whether nothing is to be hollowed or bored.
    pub fn is_empty(&self) -> bool {
        self.walls.is_empty() && !self.has_holes()
    }

    pub fn has_holes(&self) -> bool {
        !(self.drains.is_empty() && self.bores.is_empty())
    }

    /// Checks the sizes against the printer. `voxel` is a pixel's sides and a layer's height.
    pub fn check(&self, voxel: [f64; 3]) -> Result<()> {
        let coarsest = DVec3::from(voxel).max_element();
        let within =
            |name: &str, value: f64, least: f64, most: f64| match (least..=most).contains(&value) {
                true => Ok(()),
                false => Err(Error::usage(format!(
                    "{name} is {value} mm; on this printer it must be from {least} to {most}"
                ))),
            };
        self.walls
            .iter()
            .try_for_each(|wall| within("the wall", wall.thickness, coarsest, THICKEST_WALL))?;
        if self
            .drains
            .iter()
            .any(|drain| matches!(drain, Drain::At(point) if !DVec3::from(*point).is_finite()))
        {
            return Err(Error::usage("a drain's place must be three finite numbers"));
        }
        let least = if self.drains.is_empty() {
            0.0
        } else {
            2.0 * coarsest
        };
        within(
            "the drain's diameter",
            self.drain_diameter,
            least,
            WIDEST_DRAIN,
        )
    }

    /// A finding if the print is hollow with no drain, or if hollowing had no effect.
    pub(super) fn outcome_finding(&self, is_hollow: bool) -> Option<Finding> {
        if is_hollow && !self.has_holes() {
            let message = message!(
                "it is hollowed but has no drain, so it would trap its resin; add {}",
                OptionName::Drain.with_text("auto")
            );
            return Some(Finding::new(Code::NotDrained, message));
        }
        let message =
            "nothing is hollowed: no part is thick enough for a pocket that could be drained";
        (!is_hollow && !self.walls.is_empty())
            .then(|| Finding::new(Code::SettingWithoutEffect, message))
    }
}
