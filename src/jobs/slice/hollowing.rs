//! What a job and its slicers' projects ask to have hollowed and bored.

use glam::DAffine3;

use super::options::Job;
use crate::engine::geometry::Bounds;
use crate::model::mesh::{Bounds3, Mesh};
use crate::prepare::hollow::{Bore, HollowingRequest, Wall};
use crate::util::advice::OptionName;
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

/// An object's zone is its box grown by this many millimetres, so that an offset does not take the
/// object outside.
const ZONE_MARGIN: f64 = 0.2;

/// Gathers the walls, drains and bores to make. `models` has each copy of each model, with its map
/// to the plate.
pub(super) fn request(
    job: &Job,
    models: &[(&Mesh, DAffine3)],
    findings: &mut Vec<Finding>,
) -> HollowingRequest {
    let bores = models.iter().flat_map(|(model, map)| {
        model
            .objects
            .iter()
            .flat_map(|object| &object.holes)
            .map(|hole| {
                /// As PrusaSlicer does, a hole starts this many millimetres outside the surface.
                const START_OUTSIDE: f64 = 1.0;
                let mouth = map.transform_point3(hole.mouth);
                let inwards = map.transform_vector3(hole.inwards).normalize();
                Bore {
                    outer: mouth - inwards * START_OUTSIDE,
                    inner: mouth + inwards * hole.depth,
                    radius: hole.radius,
                    has_round_ends: false,
                    overshoot: 0.0,
                }
            })
    });
    let walls = match job.hollow {
        Some(0.0) => Vec::new(),
        Some(thickness) => vec![Wall {
            thickness,
            zones: None,
        }],
        None => walls_of_projects(
            models,
            ZONE_MARGIN + job.printer.xy_offset.max(0.0),
            findings,
        ),
    };
    HollowingRequest {
        walls,
        drains: job.drains.clone(),
        drain_diameter: job.drain_diameter,
        bores: bores.collect(),
    }
}

/// The walls that slicers' projects give their objects. The masks do not say which object a pixel
/// belongs to, so objects with different walls must have boxes apart.
fn walls_of_projects(
    models: &[(&Mesh, DAffine3)],
    margin: f64,
    findings: &mut Vec<Finding>,
) -> Vec<Wall> {
    let mut objects: Vec<(Option<f64>, Bounds, &Mesh)> = Vec::new();
    for &(model, map) in models {
        let zone = |bounds: Bounds3| {
            let placed = bounds.transformed(&map);
            Bounds::between(placed.min.truncate(), placed.max.truncate()).grown(margin)
        };
        objects.extend(
            model
                .objects
                .iter()
                .map(|object| (object.wall, zone(object.bounds), model)),
        );
        objects.extend(
            model
                .objects
                .is_empty()
                .then(|| (None, zone(model.bounding_box()), model)),
        );
    }
    if objects.iter().all(|object| object.0 == objects[0].0) {
        return Vec::from_iter(objects[0].0.map(|thickness| Wall {
            thickness,
            zones: None,
        }));
    }
    let mut walls: Vec<Wall> = Vec::new();
    for &(wall, zone, model) in &objects {
        let Some(thickness) = wall else { continue };
        if objects
            .iter()
            .any(|other| other.0 != wall && other.1.meets(zone))
        {
            let message = message!(
                "{}: an object is not hollowed, since its box overlaps that of one with another \
                 wall or none; move them apart, or use {} for all",
                model.name(),
                OptionName::Hollow
            );
            findings.push(
                Finding::new(Code::SettingNotApplied, message).about_file(model.path.as_deref()),
            );
        } else if let Some(known) = walls.iter_mut().find(|known| known.thickness == thickness) {
            known.zones.get_or_insert_default().push(zone);
        } else {
            walls.push(Wall {
                thickness,
                zones: Some(vec![zone]),
            });
        }
    }
    findings.dedup();
    walls
}
