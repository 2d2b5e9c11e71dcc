//! Routing a drain: choosing a straight hole from sealed air to open air.
//!
//! `route_from` serves automatic drains. It tries many starts and directions, and takes the hole of
//! least cost, which is its length plus the penalties below. A hole that would part anything is
//! never taken. `route_near` serves a drain at a point that the user gave.

use glam::DVec3;

use super::bore::Bore;
use super::voxel_map::{Material, VoxelMap};
use crate::engine::geometry::heading;
use crate::engine::mask::VentSite;
use crate::util::error::Result;

/// Nothing flows through a mouth that is nearer the plate than this many millimetres.
pub(super) const PLATE_CLEARANCE: f64 = 1.0;
/// The depth in millimetres that may stay sealed beyond a hole, which is too shallow to be a cup.
const MOST_SEALED_DEPTH: f64 = 1.2;
/// A level hole counts as longer by this share than one that points straight to its end of the
/// print.
const SIDEWAYS_COST: f64 = 0.3;
/// A hole in a roof counts as this much longer for each millimetre that it is from the top. Beside
/// the top of a dome, its rim would hang down and start as an island.
const OFF_TOP_COST: f64 = 0.2;
/// A hole counts as this many millimetres longer for each eighth of its rim that breaks out of the
/// part. One through an edge leaves slivers, which start as islands.
const BREAKOUT_COST: f64 = 0.5;
/// The width in millimetres of the resin that should stay around a hole.
const RIM_WIDTH: f64 = 0.6;
/// A hole counts as longer if it would part something were its radius larger, and so passes close
/// by a stem or a support. Each is the radius added and the length, in millimetres.
const NEAR_MISS_COSTS: [(f64, f64); 2] = [(1.5, 1.0), (0.5, 4.0)];
/// Stems and supports stand outside a part, so near misses are looked for only within this many
/// millimetres of a hole's mouth.
const NEAR_MISS_DEPTH: f64 = 3.0;
/// Holes whose mouths are within this many millimetres are taken to do the same harm.
const SAME_MOUTH: f64 = 0.7;
/// The most holes that are checked for harm, for one drain.
const MOST_CHECKED: usize = 80;
/// The air that a hole ends in must be clear for this many millimetres around its axis.
const LEAST_EXIT_RADIUS: f64 = 0.4;
/// The slopes that are tried for a hole, in degrees from the level.
const SLOPES: [f64; 4] = [0.0, 22.5, 45.0, 67.5];
/// The number of directions that are tried at each slope.
const HEADINGS: u32 = 16;
/// A point that is given within this many millimetres of the plate asks for a hole through the
/// base.
pub(super) const ON_PLATE_HEIGHT: f64 = 0.25;

/// The directions to try for a hole, the level ones first. `towards_end` is -1 for the plate's
/// side, and 1 for the vat's.
fn directions(towards_end: f64) -> Vec<DVec3> {
    let at_slope = |slope: f64| {
        (0..HEADINGS).map(move |index| {
            let level = heading(360.0 * f64::from(index) / f64::from(HEADINGS));
            let tilt = heading(slope);
            (level * tilt.x).extend(towards_end * tilt.y)
        })
    };
    SLOPES
        .into_iter()
        .flat_map(at_slope)
        .chain([DVec3::Z * towards_end])
        .collect()
}

fn towards_end(site: &VentSite) -> f64 {
    if site.is_far_end { 1.0 } else { -1.0 }
}

/// The offsets to `count` evenly spaced points on a circle around an axis.
fn circle_offsets(axis: DVec3, radius: f64, count: u32) -> impl Iterator<Item = DVec3> {
    let (first, second) = axis.any_orthonormal_pair();
    (0..count).map(move |index| {
        let step = radius * heading(360.0 * f64::from(index) / f64::from(count));
        first * step.x + second * step.y
    })
}

impl VoxelMap<'_> {
    /// The distance between the points that are tested along a ray.
    fn step_length(&self) -> f64 {
        0.5 * self.grid.cell_size().y.min(self.grid.cell_size().z)
    }

    /// The last point in sealed air on the way from a point, or that point.
    fn wall_from(&mut self, mut point: DVec3, direction: DVec3, most: f64) -> Result<DVec3> {
        let step = direction * self.step_length();
        for _ in 0..(most / self.step_length()) as u32 {
            if self.at(point + step)? != Material::SealedAir {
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
        // An exit has `radius` of open air before it, so a few probes rule out most directions.
        let mut probe = most;
        while probe.is_finite() && self.at(start + direction * probe)? != Material::OpenAir {
            probe -= radius;
            if probe <= 0.0 {
                return Ok(None);
            }
        }
        let mut distance = self.step_length();
        while distance < most && self.at(start + direction * distance)? != Material::OpenAir {
            distance += self.step_length();
        }
        let exit = start + direction * distance;
        if distance >= most || exit.z < PLATE_CLEARANCE {
            return Ok(None);
        }
        for step in 1..=(radius / self.step_length()) as u32 {
            if self.at(exit + direction * self.step_length() * f64::from(step))?
                != Material::OpenAir
            {
                return Ok(None);
            }
        }
        // A hairline channel or a crevice is open air too, but no way out.
        for offset in circle_offsets(direction, LEAST_EXIT_RADIUS, 4) {
            if self.at(exit + direction * radius.max(LEAST_EXIT_RADIUS) + offset)?
                != Material::OpenAir
            {
                return Ok(None);
            }
        }
        Ok(Some(exit))
    }

    /// The eighths of a hole's rim that are in open air, half way through the wall.
    pub fn breakouts(&mut self, outer: DVec3, inner: DVec3, radius: f64) -> Result<u32> {
        let mut count = 0;
        for step in circle_offsets((outer - inner).normalize(), radius + RIM_WIDTH, 8) {
            count += u32::from(self.at(outer.midpoint(inner) + step)? == Material::OpenAir);
        }
        Ok(count)
    }

    /// The distance to the middle of the first gap along a ray: open air, with resin or sealed air
    /// beyond it.
    fn gap_from(&mut self, start: DVec3, direction: DVec3, most: f64) -> Result<Option<f64>> {
        // A ray that grazes a surface meets narrower gaps between its steps.
        let narrowest = self.grid.cell_size().length();
        let mut opened = None;
        for step in 0..=(most / self.step_length()).ceil() as u32 {
            let distance = self.step_length() * f64::from(step);
            if self.at(start + direction * distance)? == Material::OpenAir {
                opened.get_or_insert(distance);
            } else if let Some(opened) = opened.take().filter(|first| distance - first > narrowest)
            {
                return Ok(Some(0.5 * (opened + distance)));
            }
        }
        Ok(None)
    }

    /// The first point of sealed air on a hole's axis; `None` if the hole ends within the wall.
    pub fn first_sealed_air(&mut self, bore: &Bore) -> Result<Option<DVec3>> {
        let (inwards, length) = (bore.inner - bore.outer).normalize_and_length();
        let depth = length
            + if bore.has_round_ends {
                bore.radius
            } else {
                0.0
            };
        for step in 0..=(depth / self.step_length()) as u32 {
            let point = bore.outer + inwards * self.step_length() * f64::from(step);
            if self.at(point)? == Material::SealedAir {
                return Ok(Some(point));
            }
        }
        Ok(None)
    }

    /// A hole whose round mouth stops short of any other part.
    fn bore(&mut self, outer: DVec3, inner: DVec3, radius: f64) -> Result<Bore> {
        let outwards = (outer - inner).normalize();
        let mut overshoot = radius;
        let rings =
            [0.0, 0.4, 0.7, 0.9].map(|share| circle_offsets(outwards, share * radius, HEADINGS));
        for step in rings.into_iter().flatten() {
            let reach = (radius * radius - step.length_squared()).sqrt();
            overshoot = overshoot.min(
                self.gap_from(outer + step, outwards, reach)?
                    .unwrap_or(radius),
            );
        }
        Ok(Bore {
            outer,
            inner,
            radius,
            has_round_ends: true,
            overshoot,
        })
    }

    /// The points of sealed air near the end of a space at which a hole may start.
    fn starts_near(&mut self, end: DVec3, towards_end: f64, radius: f64) -> Result<Vec<DVec3>> {
        let mut starts = Vec::new();
        let levels = directions(towards_end);
        for depth in [
            radius - self.grid.cell_size().z,
            MOST_SEALED_DEPTH,
            0.5 * MOST_SEALED_DEPTH,
            0.0,
        ] {
            let middle = self.wall_from(end, DVec3::Z * -towards_end, depth)?;
            for &level in levels[..HEADINGS as usize].iter().step_by(2) {
                starts.push(self.wall_from(middle, level, f64::INFINITY)?);
                // The very end of a cavity is often right over a support, with floor beside it.
                let aside = self.wall_from(middle, level, 2.0 * radius)?;
                starts.push(self.wall_from(aside, DVec3::Z * towards_end, depth)?);
            }
            starts.push(middle);
        }
        Ok(starts)
    }

    /// The cheapest hole from any of `starts` that costs less than `least`, as its cost, its outer
    /// point and its inner one. No hole is taken whose mouth is near any that is `tried`.
    fn cheapest(
        &mut self,
        site: &VentSite,
        starts: &[DVec3],
        radius: f64,
        mut least: f64,
        tried: &[DVec3],
    ) -> Result<Option<(f64, DVec3, DVec3)>> {
        let end = site.point();
        let mut best = None;
        // The level directions come first, since they are the cheapest to follow.
        for direction in directions(towards_end(site)) {
            let factor = 1.0 + SIDEWAYS_COST * (1.0 - direction.z.abs());
            for &inner in starts {
                // The depth left sealed beyond the hole; if negative, how far the hole cuts into
                // the space's end.
                let sealed_depth = (inner.z - end.z).abs() - radius * direction.truncate().length();
                let off_top = if site.is_far_end {
                    OFF_TOP_COST * inner.distance(end)
                } else {
                    0.0
                };
                let penalty = sealed_depth.abs() + off_top;
                let most = (least - penalty) / factor;
                if sealed_depth <= MOST_SEALED_DEPTH
                    && most > 0.0
                    && let Some(outer) = self.exit_from(inner, direction, most, radius)?
                    && tried.iter().all(|mouth| mouth.distance(outer) > SAME_MOUTH)
                {
                    let breakouts = f64::from(self.breakouts(outer, inner, radius)?);
                    let cost = outer.distance(inner) * factor + penalty + BREAKOUT_COST * breakouts;
                    if cost < least {
                        best = Some((cost, outer, inner));
                        least = cost;
                    }
                }
            }
        }
        Ok(best)
    }

    /// What a hole costs for passing close to a stem or a support.
    fn near_miss_cost(&mut self, bore: Bore) -> Result<f64> {
        let mut cost = 0.0;
        for (wider, penalty) in NEAR_MISS_COSTS {
            if !self.is_parted_by(bore.outermost(NEAR_MISS_DEPTH).widened(wider))? {
                break;
            }
            cost = penalty;
        }
        Ok(cost)
    }

    /// The best hole out of the end of a sealed space that parts nothing. It never runs back from
    /// that end, so what passes through it does so from the first layers of a cup.
    pub fn route_from(&mut self, site: &VentSite, radius: f64) -> Result<Option<Bore>> {
        let starts = self.starts_near(site.point(), towards_end(site), radius)?;
        self.best_route(site, &starts, radius)
    }

    /// The same from the bottom of a cup, for a hole whose round end takes in a point of it.
    pub fn route_beside(
        &mut self,
        point: DVec3,
        site: &VentSite,
        radius: f64,
    ) -> Result<Option<Bore>> {
        let mut starts = self.starts_near(site.point(), towards_end(site), radius)?;
        starts.extend(self.starts_near(point, towards_end(site), radius)?);
        starts.retain(|start| start.distance(point) <= radius);
        self.best_route(site, &starts, radius)
    }

    fn best_route(
        &mut self,
        site: &VentSite,
        starts: &[DVec3],
        radius: f64,
    ) -> Result<Option<Bore>> {
        let mut best = None;
        let mut least = f64::INFINITY;
        let mut tried = Vec::new();
        while tried.len() < MOST_CHECKED
            && let Some((cost, outer, inner)) =
                self.cheapest(site, starts, radius, least, &tried)?
        {
            let bore = self.bore(outer, inner, radius)?;
            let near_miss = self.near_miss_cost(bore)?;
            if cost + near_miss < least
                && !(self.is_harmed_by(bore)? || near_miss > 0.0 && self.is_weakened_by(bore)?)
            {
                best = Some(bore);
                least = cost + near_miss;
                if near_miss == 0.0 {
                    break;
                }
            }
            tried.push(outer);
        }
        Ok(best)
    }

    /// The hole from the outer surface nearest a point to the sealed air nearest that. The base,
    /// which the plate covers, counts only for a point on it. It never goes on into another part.
    pub fn route_near(&mut self, point: DVec3, radius: f64) -> Result<Option<Bore>> {
        let is_outside = self.at(point)? == Material::OpenAir;
        let surface = match point.z <= ON_PLATE_HEIGHT && !is_outside {
            true => Some(point.with_z(0.0)),
            false => self.nearest(point, |material| {
                (material == Material::OpenAir) != is_outside
            })?,
        };
        let Some(outer) = surface else {
            return Ok(None);
        };
        let inner = self.nearest(outer, |material| material == Material::SealedAir)?;
        // The mouth of a cup is sealed air too, and no place for a hole.
        let Some(inner) = inner.filter(|&inner| inner != outer) else {
            return Ok(None);
        };
        let (outwards, length) = (outer - inner).normalize_and_length();
        match self.gap_from(inner, outwards, length - self.step_length())? {
            Some(_) => Ok(None),
            None => self.bore(outer, inner, radius).map(Some),
        }
    }
}
