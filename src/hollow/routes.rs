//! Finding the way of a hole from sealed air to open air.

use glam::DVec3;

use super::bore::Bore;
use super::ground::{Ground, Matter};
use crate::error::Result;
use crate::geometry::heading;

/// In millimetres. Nothing flows through a mouth that is nearer the plate than this.
const PLATE_CLEARANCE: f64 = 1.0;
/// In millimetres: the most that may stay sealed beyond a hole, which is too shallow to be a cup.
const HIGHEST_SILL: f64 = 1.2;
/// A level hole counts as this much longer than one that points straight to its end of the print.
const SIDEWAYS_COST: f64 = 0.3;
/// A hole in a roof counts as this much longer for each millimetre that it is from the top. Beside
/// the top of a dome, its rim would hang down and start as an island.
const STRAYING_COST: f64 = 0.2;
/// In degrees from the level.
const SLOPES: [f64; 4] = [0.0, 22.5, 45.0, 67.5];
/// The directions that are tried around each slope.
const HEADINGS: u32 = 16;
/// In millimetres. A point that is given this near the plate asks for a hole through the base.
const ON_PLATE: f64 = 0.25;

/// `towards_end` is -1 for the plate's side, and 1 for the vat's.
fn directions(towards_end: f64) -> Vec<DVec3> {
    let around = |slope: f64| {
        (0..HEADINGS).map(move |index| {
            let (level, tilt) = (
                heading(360.0 * f64::from(index) / f64::from(HEADINGS)),
                heading(slope),
            );
            (level * tilt.x).extend(towards_end * tilt.y)
        })
    };
    SLOPES
        .into_iter()
        .flat_map(around)
        .chain([DVec3::Z * towards_end])
        .collect()
}

impl Ground<'_> {
    fn stride(&self) -> f64 {
        0.5 * self.slabs.cell().y.min(self.slabs.cell().z)
    }

    /// The last point in sealed air on the way from a point, or that point.
    fn wall_from(&mut self, mut point: DVec3, direction: DVec3, most: f64) -> Result<DVec3> {
        let step = direction * self.stride();
        for _ in 0..(most / self.stride()) as u32 {
            if self.at(point + step)? != Matter::SealedAir {
                break;
            }
            point += step;
        }
        Ok(point)
    }

    /// The first point in open air within some distance, if there is room for a hole's mouth there.
    fn exit_from(
        &mut self,
        start: DVec3,
        direction: DVec3,
        most: f64,
        radius: f64,
    ) -> Result<Option<DVec3>> {
        let mut distance = self.stride();
        while distance < most && self.at(start + direction * distance)? != Matter::OpenAir {
            distance += self.stride();
        }
        let exit = start + direction * distance;
        if distance >= most || exit.z < PLATE_CLEARANCE {
            return Ok(None);
        }
        for step in 1..=(radius / self.stride()) as u32 {
            if self.at(exit + direction * self.stride() * f64::from(step))? != Matter::OpenAir {
                return Ok(None);
            }
        }
        Ok(Some(exit))
    }

    /// The best hole out of the end of a sealed space, which is at `end`. It never runs back from
    /// there, so what passes through it does so from the first layers of a cup.
    pub fn route_from(
        &mut self,
        end: DVec3,
        is_far_end: bool,
        radius: f64,
    ) -> Result<Option<Bore>> {
        let towards_end = if is_far_end { 1.0 } else { -1.0 };
        let (mut starts, directions) = (Vec::new(), directions(towards_end));
        for depth in [
            radius - self.slabs.cell().z,
            HIGHEST_SILL,
            0.5 * HIGHEST_SILL,
            0.0,
        ] {
            let middle = self.wall_from(end, DVec3::Z * -towards_end, depth)?;
            for &level in directions[..HEADINGS as usize].iter().step_by(2) {
                starts.push(self.wall_from(middle, level, f64::INFINITY)?);
                // The very end of a cavity is often right over a support, with floor beside it.
                let aside = self.wall_from(middle, level, 2.0 * radius)?;
                starts.push(self.wall_from(aside, DVec3::Z * towards_end, depth)?);
            }
            starts.push(middle);
        }
        let (mut best, mut least) = (None, f64::INFINITY);
        // The level ones come first, since they are the cheapest to follow.
        for &direction in &directions {
            for &inner in &starts {
                // What is left beyond the hole, or else how deep it cuts into the space's end.
                let sill = (inner.z - end.z).abs() - radius * direction.truncate().length();
                let factor = 1.0 + SIDEWAYS_COST * (1.0 - direction.z.abs());
                let straying = if is_far_end {
                    STRAYING_COST * inner.distance(end)
                } else {
                    0.0
                };
                let handicap = sill.abs() + straying;
                let most = (least - handicap) / factor;
                if sill <= HIGHEST_SILL
                    && let Some(outer) = self.exit_from(inner, direction, most, radius)?
                {
                    least = outer.distance(inner) * factor + handicap;
                    best = Some(Bore {
                        outer,
                        inner,
                        radius,
                        has_round_ends: true,
                    });
                }
            }
        }
        Ok(best)
    }

    /// The hole from the outer surface nearest a point to the sealed air nearest that. The base,
    /// which the plate covers, counts only for a point on it.
    pub fn route_near(&mut self, point: DVec3, radius: f64) -> Result<Option<Bore>> {
        let is_outside = self.at(point)? == Matter::OpenAir;
        let surface = match point.z <= ON_PLATE && !is_outside {
            true => Some(point.with_z(0.0)),
            false => self.nearest(point, |matter| (matter == Matter::OpenAir) != is_outside)?,
        };
        let Some(outer) = surface else {
            return Ok(None);
        };
        let inner = self.nearest(outer, |matter| matter == Matter::SealedAir)?;
        // The mouth of a cup is sealed air too, and no place for a hole.
        Ok(inner.filter(|&inner| inner != outer).map(|inner| Bore {
            outer,
            inner,
            radius,
            has_round_ends: true,
        }))
    }
}
