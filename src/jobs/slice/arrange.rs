//! Setting each model on the plate, and its copies beside it.

use glam::{DAffine3, DVec2, IVec2};

use super::options::Job;
use super::placement::Placement;
use crate::model::mesh::{Bounds3, Solid};
use crate::prepare::packing::{Footprint, pack};
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result, counted};
use crate::util::message::message;

/// The largest side of a packing cell, in millimetres. A cell is as many whole pixels as fit this,
/// so that copies have the same pixels.
const LARGEST_CELL: f64 = 0.1;
/// Keeps the grid of a huge display small.
const MOST_CELLS_A_SIDE: u32 = 4096;

/// Some models that keep their relative positions, and where their copies are.
pub(super) struct ModelGroup {
    /// Indices of the job's models.
    pub models: std::ops::Range<usize>,
    /// The placement of the first copy.
    pub placement: Placement,
    /// The shift from the first copy to each copy, in pixels along the plate's x and y.
    pub shifts: Vec<IVec2>,
}

impl ModelGroup {
    /// The map of each copy.
    pub fn maps(&self, job: &Job) -> impl Iterator<Item = DAffine3> {
        let pixel = DVec2::from(job.printer.pixel_size());
        let moved = move |shift: &IVec2| {
            DAffine3::from_translation((shift.as_dvec2() * pixel).extend(0.0)) * self.placement.map
        };
        self.shifts.iter().map(moved)
    }

    /// The box around all the group's copies.
    pub fn bounds(&self, job: &Job) -> Bounds3 {
        let moved = |map: DAffine3| {
            self.placement
                .bounds
                .moved(map.translation - self.placement.map.translation)
        };
        self.maps(job)
            .map(moved)
            .fold(Bounds3::EMPTY, Bounds3::union)
    }
}

/// Moves groups, which are known to fit alone, so that all are centred together.
pub(super) fn side_by_side(
    job: &Job,
    groups: &mut [ModelGroup],
    solids: &[Solid<'_>],
) -> Result<()> {
    let printer = &job.printer;
    let pixel = DVec2::from(printer.pixel_size());
    let display = DVec2::from(printer.display);
    let fewest = IVec2::from(
        printer
            .resolution
            .map(|side| side.div_ceil(MOST_CELLS_A_SIDE) as i32),
    );
    let pixels_per_cell = (LARGEST_CELL / pixel).as_ivec2().max(fewest);
    let cell = pixel * pixels_per_cell.as_dvec2();
    let growth = 2.0 * printer.xy_offset.max(0.0);
    let footprint = |group: &ModelGroup| {
        let is_open = solids[group.models.clone()]
            .iter()
            .flat_map(|solid| &solid.operand_faces)
            .any(|operand| !operand.open_sides.is_empty());
        Footprint::of(
            &job.models[group.models.clone()],
            &group.placement.map,
            group.placement.bounds,
            cell,
            is_open,
        )
    };
    let footprints: Vec<Footprint> = groups.iter().map(footprint).collect();
    // A model that fits by less than a cell must not be refused for the grid.
    let size = footprints
        .iter()
        .fold(((display - growth) / cell).as_ivec2(), |size, own| {
            size.max([own.width, own.rows.len() as i32].into())
        });
    let attempt = |copies: u32| pack(&footprints, copies, size, cell, job.spacing + growth);
    let places = attempt(job.copies);
    if places.iter().any(|own| own.len() < job.copies as usize) {
        return Err(refusal(job, &places, attempt));
    }
    for (group, own) in groups.iter_mut().zip(places) {
        group
            .placement
            .move_by(own[0].as_dvec2() * cell - group.placement.bounds.min.truncate());
        group.shifts = own
            .iter()
            .map(|&place| (place - own[0]) * pixels_per_cell)
            .collect();
    }
    let whole = groups
        .iter()
        .map(|group| group.bounds(job))
        .fold(Bounds3::EMPTY, Bounds3::union);
    let translation = DVec2::from_slice(&job.translate);
    if (whole.size().truncate() + growth + 2.0 * translation.abs())
        .cmpgt(display + super::fit::FIT_TOLERANCE)
        .any()
    {
        return Err(Error::input(message!(
            "the arranged models do not fit the plate where they are put; change {}",
            OptionName::Translate
        )));
    }
    let centring = 0.5 * display + translation - whole.centre().truncate();
    groups
        .iter_mut()
        .for_each(|group| group.placement.move_by(centring));
    Ok(())
}

/// The error for models that do not all fit, which says how many would.
fn refusal(job: &Job, places: &[Vec<IVec2>], attempt: impl Fn(u32) -> Vec<Vec<IVec2>>) -> Error {
    let (mut fitting, mut too_many) = (0, job.copies);
    while too_many - fitting > 1 && places.len() > 1 {
        let copies = fitting.midpoint(too_many);
        match attempt(copies)
            .iter()
            .all(|own| own.len() == copies as usize)
        {
            true => fitting = copies,
            false => too_many = copies,
        }
    }
    let apart = format!("fit the plate {} mm apart", job.spacing);
    match places {
        [only] => Error::input(format!(
            "{} copies do not {apart}; {} would",
            job.copies,
            only.len()
        ))
        .in_optional_file(job.models[0].path.as_ref()),
        _ if fitting > 0 => Error::input(format!(
            "{} copies of each file do not {apart}; {fitting} would",
            job.copies
        )),
        _ => {
            let once = attempt(1);
            let left_out = job
                .models
                .iter()
                .zip(&once)
                .filter(|(_, own)| own.is_empty());
            let names: Vec<String> = left_out.map(|(model, _)| model.name()).collect();
            Error::input(format!(
                "the {} do not {apart}; {} would, without {}",
                counted(once.len(), "file"),
                once.len() - names.len(),
                names.join(", ")
            ))
        }
    }
}
