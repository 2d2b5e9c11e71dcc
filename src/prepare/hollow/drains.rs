//! Which spaces get a drain. The drains that the user places come first. Automatic ones are then
//! added in rounds, each of which surveys the print with the holes so far, and so adds only what is
//! still missing.

use glam::DVec3;
use rayon::prelude::*;

use super::bore::Bore;
use super::drain_routes::{ON_PLATE_HEIGHT, PLATE_CLEARANCE};
use super::request::{Drain, HollowingRequest};
use super::slabs::SlabGrid;
use super::voxel_map::{BoredPrint, Material, VoxelMap};
use crate::engine::mask::{SpaceLimits, SpilledMasks, VentSite};
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

/// The first round opens what is closed, the second what lies behind narrow channels, and the third
/// what those holes leave as cups.
const MOST_ROUNDS: usize = 3;
/// A hole of a smaller diameter, in millimetres, is a narrow way out itself.
pub(crate) const NARROWEST_DRAIN: f64 = 1.0;
/// Slabs make a space a little smaller than its layers do, so it gets a drain at this share of the
/// size at which it would be reported.
const SHARE_OF_REPORTED: f64 = 0.9;
/// Sites of two rounds that are within this many millimetres are the same.
const SAME_SITE: f64 = 0.5;
/// A point within this many millimetres of a cup's air, and at most this far above the height at
/// which a vent is clear of the plate, asks for that cup to be vented.
const NEAR_CUP: f64 = 0.6;
/// A hole that breaks out by more eighths of its rim goes through an edge.
const MOST_BREAKOUTS: u32 = 1;
/// A distance in millimetres that is more than a guess by eye is off.
const FAR_FROM_POINT: f64 = 10.0;

pub(super) struct DrainPlanner<'a> {
    request: &'a HollowingRequest,
    grid: SlabGrid,
    /// The cells with any resin, once the print is hollowed.
    resin: &'a SpilledMasks,
    radius: f64,
    limits: [SpaceLimits; 2],
}

impl<'a> DrainPlanner<'a> {
    /// Voids under `largest_bubble`, in cubic millimetres, have been filled.
    pub fn new(
        request: &'a HollowingRequest,
        grid: SlabGrid,
        resin: &'a SpilledMasks,
        largest_bubble: f64,
    ) -> Self {
        let scaled = |limits: SpaceLimits| SpaceLimits {
            cup_depth: SHARE_OF_REPORTED * limits.cup_depth,
            cup_volume: SHARE_OF_REPORTED * limits.cup_volume,
            cavity_volume: SHARE_OF_REPORTED * limits.cavity_volume,
        };
        // A void is measured with the cells around it to be filled, and without them here.
        let closed = SpaceLimits {
            cavity_volume: 0.5 * largest_bubble,
            ..SpaceLimits::REPORTED
        };
        let limits = [closed, SpaceLimits::REPORTED_IF_NARROW].map(scaled);
        Self {
            request,
            grid,
            resin,
            radius: 0.5 * request.drain_diameter,
            limits,
        }
    }

    fn survey(&self, bores: &[Bore]) -> Result<BoredPrint> {
        BoredPrint::survey(self.grid, self.resin, bores, self.limits)
    }

    /// Adds the drains to `bores`, which has the holes that a project gives.
    pub fn add_drains(&self, bores: &mut Vec<Bore>, findings: &mut Vec<Finding>) -> Result<()> {
        let unbored = self.survey(&[])?;
        let mut map = unbored.map();
        for drain in &self.request.drains {
            if let &Drain::At(point) = drain {
                bores.push(self.place(point, bores, &unbored, &mut map, findings)?);
            }
        }
        if !self.request.drains.contains(&Drain::Auto) {
            return Ok(());
        }
        let given_count = bores.len();
        let mut tried = Vec::new();
        let mut failed = Vec::new();
        for _ in 0..MOST_ROUNDS {
            let bored = (!bores.is_empty())
                .then(|| self.survey(bores))
                .transpose()?;
            let print = bored.as_ref().unwrap_or(&unbored);
            let [closed, narrow] = &print.sites;
            let narrow = narrow
                .iter()
                .filter(|_| self.request.drain_diameter >= NARROWEST_DRAIN);
            let sites = Vec::from_iter(closed.iter().chain(narrow).copied());
            if self.route_all(print, sites, &mut tried, bores, &mut failed)? == 0 {
                break;
            }
        }
        if given_count > 0 {
            let sites = single_holed(&unbored, &mut map, bores)?;
            self.route_all(&unbored, sites, &mut tried, bores, &mut failed)?;
        }
        findings.extend(failed.iter().map(|site| self.not_bored(site, failed.len())));
        Ok(())
    }

    /// Routes a hole from each site that has not been tried, and returns how many were found.
    fn route_all(
        &self,
        print: &BoredPrint,
        mut sites: Vec<VentSite>,
        tried: &mut Vec<VentSite>,
        bores: &mut Vec<Bore>,
        failed: &mut Vec<VentSite>,
    ) -> Result<usize> {
        let is_same = |a: &VentSite, b: &VentSite| {
            a.is_far_end == b.is_far_end && a.point().distance(b.point()) < SAME_SITE
        };
        sites.retain(|site| !tried.iter().any(|other| is_same(site, other)));
        let routes: Vec<Option<Bore>> = sites
            .par_iter()
            .map_init(
                || print.map(),
                |map, site| map.route_from(site, self.radius),
            )
            .collect::<Result<_>>()?;
        let unrouted = sites
            .iter()
            .zip(&routes)
            .filter(|(_, route)| route.is_none());
        failed.extend(unrouted.map(|(site, _)| site));
        tried.extend(sites);
        bores.extend(routes.iter().flatten());
        Ok(routes.iter().flatten().count())
    }

    /// The hole for a point on the plate. It goes through the nearest wall; but a point at the
    /// bottom of a cup, where findings put a vent, gets another way if that one is bad.
    fn place(
        &self,
        point: [f64; 3],
        earlier: &[Bore],
        print: &BoredPrint,
        map: &mut VoxelMap<'_>,
        findings: &mut Vec<Finding>,
    ) -> Result<Bore> {
        let inside = self.grid.flip_y(point.into());
        let nearest = map.route_near(inside, self.radius)?;
        let is_parting = match nearest {
            Some(bore) => map.is_harmed_by(bore)? || map.is_weakened_by(bore)?,
            None => false,
        };
        let is_good = match nearest {
            Some(Bore { outer, inner, .. }) => {
                !is_parting
                    && outer.z >= PLATE_CLEARANCE
                    && inner.distance(inside) <= self.radius.min(1.0)
                    && map.breakouts(outer, inner, self.radius)? <= MOST_BREAKOUTS
            }
            None => false,
        };
        if !is_good {
            // An earlier hole through the base makes a cup that reaches lower than the cavity.
            let is_near = |bore: &Bore| bore.outer.distance(inside) <= 2.0 * bore.radius + NEAR_CUP;
            let bored = earlier.iter().any(is_near).then(|| self.survey(earlier));
            let vent = match bored.transpose()? {
                Some(print) => self.vent_at(inside, &print, &mut print.map())?,
                None => self.vent_at(inside, print, map)?,
            };
            if let Some(bore) = vent {
                findings.extend(note_if_far(point, self.grid.flip_y(bore.outer)));
                return Ok(bore);
            }
        }
        let [x, y, z] = point;
        let bore = nearest.ok_or_else(|| {
            Error::input(message!(
                "the drain at {},{},{} has no cavity or cup behind the nearest wall; see {}",
                x,
                y,
                z,
                OptionName::Hollow
            ))
        })?;
        if is_parting {
            let message = message!(
                "the drain at {},{},{} cuts through a support or a thin part, or most of one; \
                 move it, or use {}",
                x,
                y,
                z,
                OptionName::Drain.with_text("auto")
            );
            findings.push(self.located(Finding::new(Code::DrainCutsPart, message), bore.outer));
        }
        findings.extend(note_if_far(point, self.grid.flip_y(bore.outer)));
        Ok(bore)
    }

    /// A hole that vents the cup whose bottom is at a point, if there is one.
    fn vent_at(
        &self,
        point: DVec3,
        print: &BoredPrint,
        map: &mut VoxelMap<'_>,
    ) -> Result<Option<Bore>> {
        let Some(site) = cup_at(point, print, map)? else {
            return Ok(None);
        };
        match map.route_beside(point, &site, self.radius)? {
            Some(bore) => Ok(Some(bore)),
            None => map.route_from(&site, self.radius),
        }
    }

    fn located(&self, finding: Finding, point: DVec3) -> Finding {
        let layer = (point.z / self.grid.voxel.z) as u32;
        finding
            .on_layers(Some(layer..layer + 1))
            .at_position(self.grid.flip_y(point).truncate().into())
    }

    fn not_bored(&self, site: &VentSite, count: usize) -> Finding {
        let DVec3 { x, y, z } = self.grid.flip_y(site.point());
        let message = message!(
            "no drain is bored at {}, since each way out would cut a support or a thin part, or \
             end on the plate; lower {}, or turn the model with {}",
            format!("{x:.2},{y:.2},{z:.2}"),
            OptionName::DrainDiameter,
            OptionName::Rotate
        );
        let finding = Finding::new(Code::DrainNotBored, message).one_of(&format!("{count} drains"));
        self.located(finding, site.point())
    }
}

/// The site of a cup whose bottom is at a point that lies in sealed air, or on its wall.
fn cup_at(point: DVec3, print: &BoredPrint, map: &mut VoxelMap<'_>) -> Result<Option<VentSite>> {
    let air = map.nearest(point, |material| material == Material::SealedAir)?;
    let open = map.nearest(point, |material| material == Material::OpenAir)?;
    let [air, open] = [air, open].map(|found| found.map_or(f64::INFINITY, |at| at.distance(point)));
    if point.z <= ON_PLATE_HEIGHT && air > 0.0 || air > NEAR_CUP.min(open) {
        return Ok(None);
    }
    let is_at_bottom = |site: &&VentSite| {
        let bottom = site.point().z.max(PLATE_CLEARANCE);
        !site.is_far_end && site.extent.holds(point, NEAR_CUP) && point.z <= bottom + NEAR_CUP
    };
    let sites = print.sites.iter().flatten().filter(is_at_bottom);
    let distance = |site: &VentSite| site.point().distance(point);
    Ok(sites
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .copied())
}

/// The far ends of the cavities that have one hole. Resin leaves by one only as air comes in by
/// another.
fn single_holed(
    unbored: &BoredPrint,
    map: &mut VoxelMap<'_>,
    bores: &[Bore],
) -> Result<Vec<VentSite>> {
    let mut openings = Vec::new();
    for bore in bores
        .iter()
        .filter(|bore| 2.0 * bore.radius >= NARROWEST_DRAIN)
    {
        openings.extend(map.first_sealed_air(bore)?);
    }
    let has_one = |site: &&VentSite| {
        openings
            .iter()
            .filter(|&&at| site.extent.holds(at, 0.0))
            .count()
            == 1
    };
    let far_ends = unbored
        .sites
        .iter()
        .flatten()
        .filter(|site| site.is_far_end);
    Ok(far_ends.filter(has_one).copied().collect())
}

/// Warns of a drain that is bored far from its given point. A point in the model's own coordinates,
/// and not the plate's, would bore a hole anywhere.
fn note_if_far(point: [f64; 3], mouth: DVec3) -> Option<Finding> {
    let [x, y, z] = point;
    let distance = mouth.distance(point.into());
    let message = format!(
        "the drain at {x},{y},{z} is bored {distance:.1} mm from there, at \
         {:.1},{:.1},{:.1}; its place counts from the plate's near left corner",
        mouth.x, mouth.y, mouth.z
    );
    (distance > FAR_FROM_POINT).then(|| Finding::new(Code::DrainMoved, message))
}
