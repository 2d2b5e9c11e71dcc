//! The plates of a project. Slicers lay them out side by side in one set of coordinates.

use glam::DVec2;

use super::project::Project;
use crate::engine::geometry::Bounds;
use crate::formats::text::quoted;
use crate::model::mesh::ProjectPlate;

/// Bambu Studio and OrcaSlicer set plates this many times their size apart.
const BAMBU_PITCH: f64 = 1.2;
/// PrusaSlicer leaves this fraction of a bed's diagonal between beds.
const PRUSA_GAP: f64 = 0.3;
/// The most that PrusaSlicer leaves between beds, in millimetres.
const PRUSA_WIDEST_GAP: f64 = 100.0;
/// The column and row of each of PrusaSlicer's beds.
const PRUSA_BEDS: [[u8; 2]; 9] = [
    [0, 0],
    [1, 0],
    [0, 1],
    [1, 1],
    [2, 0],
    [2, 1],
    [0, 2],
    [1, 2],
    [2, 2],
];
/// The first version of PrusaSlicer that has more than one bed.
const PRUSA_VERSION_WITH_BEDS: [u32; 2] = [2, 9];

/// How a project assigns its items to plates.
pub(super) enum PlateLayout<'a> {
    /// The project has no plates.
    Single,
    /// Each plate lists its items.
    Listed(&'a Project),
    /// An item belongs to the bed that it stands on. The bounds are those of the first bed.
    Beds(Bounds),
}

/// The box around an outline such as `0x0,250x0,250x210,0x210`.
fn bed(project: &Project, key: &str) -> Option<Bounds> {
    let corners = project.settings.get(key)?.split(',').filter_map(|corner| {
        let (x, y) = corner.trim().split_once('x')?;
        Some(DVec2::new(x.parse().ok()?, y.parse().ok()?)).filter(|corner| corner.is_finite())
    });
    Some(corners.fold(Bounds::EMPTY, Bounds::with)).filter(|bounds| !bounds.is_empty())
}

impl<'a> PlateLayout<'a> {
    pub fn of(project: &'a Project) -> Self {
        let has_beds = project.prusa_version >= Some(PRUSA_VERSION_WITH_BEDS);
        match bed(project, "bed_shape") {
            _ if project
                .plates
                .iter()
                .any(|plate| !plate.instances.is_empty()) =>
            {
                Self::Listed(project)
            }
            Some(bed) if has_beds => Self::Beds(bed),
            _ => Self::Single,
        }
    }

    pub fn has_plates(&self) -> bool {
        !matches!(self, Self::Single)
    }

    /// The plate of an item, given its object's id, its place among that object's items, and its
    /// centre. Gives `None` if the slicer would not print the item.
    pub fn plate_of(&self, id: &str, instance: usize, centre: DVec2) -> Option<ProjectPlate> {
        match self {
            Self::Single => Some(ProjectPlate {
                number: 1,
                name: String::new(),
                origin: DVec2::ZERO,
            }),
            Self::Listed(project) => {
                let is_item = |listed: &(String, usize)| listed.0 == id && listed.1 == instance;
                let position = project
                    .plates
                    .iter()
                    .position(|plate| plate.instances.iter().any(is_item))?;
                Some(listed_plate(project, position))
            }
            Self::Beds(bed) => {
                let gap = (PRUSA_GAP * bed.size().length()).min(PRUSA_WIDEST_GAP);
                let mut beds = PRUSA_BEDS
                    .iter()
                    .zip(1..)
                    .map(|(place, number)| ProjectPlate {
                        number,
                        name: String::new(),
                        origin: DVec2::from(place.map(f64::from)) * (bed.size() + gap),
                    });
                beds.find(|plate| {
                    let on_bed = centre - plate.origin;
                    on_bed.cmpge(bed.min - 0.5 * gap).all()
                        && on_bed.cmple(bed.max + 0.5 * gap).all()
                })
            }
        }
    }
}

fn listed_plate(project: &Project, position: usize) -> ProjectPlate {
    let settings = &project.plates[position].settings;
    let stated = settings
        .get("plater_id")
        .and_then(|number| number.parse().ok());
    let number: u32 = stated
        .filter(|&number| number > 0)
        .unwrap_or(position as u32 + 1);
    let columns = (project.plates.len() as f64).sqrt().ceil() as u32;
    let place = DVec2::new(
        ((number - 1) % columns).into(),
        -f64::from((number - 1) / columns),
    );
    let size = bed(project, "printable_area").map_or(DVec2::ZERO, |bed| bed.size().trunc());
    let name = settings.get("plater_name").filter(|name| !name.is_empty());
    ProjectPlate {
        number,
        name: name.map(|name| quoted(name)).unwrap_or_default(),
        origin: place * size * BAMBU_PITCH,
    }
}
