//! Expands a package's items into the parts of a mesh, as the slicer that wrote it would.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::ops::Range;

use glam::DAffine3;

use super::hollowing::{self, DrainHoles};
use super::package::{ObjectNode, Package};
use super::part::ObjectReference;
use super::plates::PlateLayout;
use super::project::{ObjectMetadata, Project, VolumePurpose};
use super::settings;
use crate::formats::source::InputFile;
use crate::formats::text::quoted;
use crate::model::mesh::{Bounds3, Faces, Mesh, MeshPart, PartRole, ProjectObject, ProjectPlate};
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result, counted};
use crate::util::finding::{Code, Finding};
use crate::util::limits;
use crate::util::message::{Message, message};

/// An item that reaches more than this many millimetres under the bed was sunk on purpose.
const SINKING_TOLERANCE: f64 = 0.05;

/// A range of one object's triangles, with its transform onto the plate.
struct PlacedVolume<'a> {
    node: &'a ObjectNode,
    triangles: Range<usize>,
    transform: DAffine3,
    purpose: VolumePurpose,
}

/// Gathers the parts, objects and plates of a mesh, one build item at a time.
struct MeshBuilder<'a> {
    nodes: &'a [ObjectNode],
    project: &'a Project,
    layout: PlateLayout<'a>,
    holes: DrainHoles,
    mesh_ids: Vec<(usize, &'a str)>,
    parts: Vec<MeshPart>,
    objects: Vec<ProjectObject>,
    /// The plates that have an item, by their numbers.
    plates: BTreeMap<u32, ProjectPlate>,
    /// The number of triangles in `parts`.
    triangles: u64,
    /// The number that the next group of solids and its negative volumes gets as `MeshPart::item`.
    items: usize,
    /// The slicer's metadata on the objects that are printed, by id.
    printed: BTreeMap<&'a str, Option<&'a ObjectMetadata>>,
    /// How many helper volumes of each kind were left out.
    helpers: BTreeMap<&'static str, usize>,
    findings: Vec<Finding>,
}

pub(super) fn read(source: InputFile) -> Result<Mesh> {
    let mut package = Package::open(source)?;
    let project = Project::read(&mut package)?;
    let holes = DrainHoles::read(&mut package, &project)?;
    let items = package.items()?;
    let findings = std::mem::take(&mut package.findings);
    let mut builder = MeshBuilder::new(&package.nodes, &project, holes, findings);
    let mut instance_counts = HashMap::new();
    for (item, node) in &items {
        let instance = *instance_counts
            .entry(&item.id)
            .and_modify(|count| *count += 1)
            .or_insert(0);
        match *node {
            Some(node) => builder.place_item(item, instance, node)?,
            None => builder.add_finding(
                Code::NotPrintable,
                "an item marked as not printable is left out",
            ),
        }
    }
    builder.finish(&package)
}

/// The ids of the objects that have triangles, each after its length, so that they sort as numbers.
/// PrusaSlicer numbers the meshes in the order in which it writes them, which is that of their ids.
fn sorted_mesh_ids(nodes: &[ObjectNode]) -> Vec<(usize, &str)> {
    let meshes = nodes.iter().filter(|node| !node.object.corners.is_empty());
    let mut ids: Vec<(usize, &str)> = meshes.map(|node| (node.id.len(), &*node.id)).collect();
    ids.sort_unstable();
    ids
}

/// The box around the finite corners of the solid volumes.
fn solid_bounds(volumes: &[PlacedVolume<'_>]) -> Bounds3 {
    let solids = volumes
        .iter()
        .filter(|volume| volume.purpose == VolumePurpose::Solid);
    let corners = solids.flat_map(PlacedVolume::faces).flatten();
    Bounds3::around(corners.filter(|corner| corner.is_finite()))
}

/// The finding for the modifiers and other helpers that were left out, counted by their kind.
fn helpers_left_out(helpers: BTreeMap<&'static str, usize>) -> Option<Finding> {
    let kinds: Vec<String> = helpers
        .into_iter()
        .map(|(kind, count)| counted(count, kind))
        .collect();
    let message = format!(
        "left out what a slicer does not print: {}",
        kinds.join(", ")
    );
    (!kinds.is_empty()).then(|| Finding::new(Code::HelperLeftOut, message))
}

impl PlacedVolume<'_> {
    fn faces(&self) -> impl Iterator<Item = [glam::DVec3; 3]> {
        let object = &self.node.object;
        let mirrors = self.transform.matrix3.determinant() < 0.0;
        object.corners[self.triangles.clone()]
            .iter()
            .map(move |&[a, b, c]| {
                // A mirror would turn the faces inwards.
                let corners = if mirrors { [a, c, b] } else { [a, b, c] };
                corners.map(|corner| {
                    self.transform
                        .transform_point3(object.vertices[corner as usize])
                })
            })
    }
}

impl<'a> MeshBuilder<'a> {
    fn new(
        nodes: &'a [ObjectNode],
        project: &'a Project,
        holes: DrainHoles,
        findings: Vec<Finding>,
    ) -> Self {
        Self {
            nodes,
            project,
            layout: PlateLayout::of(project),
            holes,
            mesh_ids: sorted_mesh_ids(nodes),
            parts: Vec::new(),
            objects: Vec::new(),
            plates: BTreeMap::new(),
            triangles: 0,
            items: 0,
            printed: BTreeMap::new(),
            helpers: BTreeMap::new(),
            findings,
        }
    }

    /// Adds a printable build item to its plate. `instance` counts the earlier items of its object.
    fn place_item(&mut self, item: &ObjectReference, instance: usize, node: usize) -> Result<()> {
        let volumes = self.volumes(node, item.transform)?;
        let bounds = solid_bounds(&volumes);
        if bounds.min.x > bounds.max.x {
            return Ok(());
        }
        let centre = bounds.centre().truncate();
        let Some(plate) = self.layout.plate_of(&item.id, instance, centre) else {
            self.add_finding(
                Code::NotPrintable,
                "an item that is on no plate is left out",
            );
            return Ok(());
        };
        if self.project.is_for_filament == Some(true) && bounds.min.z < -SINKING_TOLERANCE {
            let message = message!(
                "an item is sunk into the bed, and what the slicer would cut off is kept; \
                 use {} to sink it",
                OptionName::Translate
            );
            self.add_finding(Code::SettingNotApplied, message);
        }
        let metadata = self.add_item(node, &volumes, plate.number)?;
        let id = &*volumes[0].node.id;
        let mesh_number = self
            .mesh_ids
            .partition_point(|other| *other <= (id.len(), id));
        self.objects.push(ProjectObject {
            plate: plate.number,
            bounds,
            wall: hollowing::wall(self.project, metadata),
            holes: self.holes.of(mesh_number, &volumes[0].transform),
        });
        self.plates.insert(plate.number, plate);
        Ok(())
    }

    fn finish(self, package: &Package) -> Result<Mesh> {
        let mut findings = self.findings;
        findings.sort_by_cached_key(Finding::to_string);
        findings.dedup();
        findings.extend(helpers_left_out(self.helpers));
        let printed = Vec::from_iter(self.printed.into_values());
        findings.extend(settings::unapplied(package, self.project, &printed));
        let mut mesh = Mesh::from_parts(join_open_parts(self.parts), findings)?;
        mesh.objects = self.objects;
        if self.layout.has_plates() {
            let mut plates = self.plates;
            plates.retain(|&number, _| mesh.solid_parts().any(|part| part.plate == number));
            mesh.plates = plates.into_values().collect();
        }
        Ok(mesh)
    }

    fn add_finding(&mut self, code: Code, message: impl Into<Message>) {
        self.findings.push(Finding::new(code, message));
    }

    /// The meshes under an object, breadth first, which is the order that slicers list them in.
    fn volumes(&mut self, root: usize, transform: DAffine3) -> Result<Vec<PlacedVolume<'a>>> {
        let metadata = self.project.objects.get(&self.nodes[root].id);
        let listed = metadata.map_or(&[][..], |metadata| &metadata.volumes);
        let mut volumes = Vec::new();
        let mut leaves = 0;
        let mut pending = VecDeque::from([(root, transform, None)]);
        while let Some((node, transform, helper)) = pending.pop_front() {
            let node = &self.nodes[node];
            let helper = helper.or(node.object.is_helper.then_some(&node.id));
            let children = node
                .children
                .iter()
                .filter(|child| self.nodes[child.0].size[0] > 0);
            pending.extend(children.map(|&(child, own)| (child, transform * own, helper)));
            limits::check(
                (pending.len() + volumes.len() + self.parts.len()) as u64,
                limits::PARTS,
                "3MF components",
            )?;
            let count = node.object.corners.len();
            if count == 0 {
                continue;
            }
            // One mesh can be a solid in one place and a negative part in another.
            let is_own = |volume: &&super::project::Volume| volume.id == node.id;
            let volume = listed
                .get(leaves)
                .filter(is_own)
                .or(listed.iter().find(is_own));
            leaves += 1;
            let mut add = |triangles, purpose| {
                volumes.push(PlacedVolume {
                    node,
                    triangles,
                    transform,
                    purpose,
                })
            };
            let own = self
                .project
                .objects
                .get(&node.id)
                .into_iter()
                .flat_map(|metadata| &metadata.volumes);
            let ranged: Vec<_> = own
                .filter_map(|volume| Some((volume.triangles.clone()?, volume.purpose)))
                .collect();
            match (volume, helper) {
                (Some(volume), _) => add(0..count, volume.purpose),
                (None, Some(id)) => {
                    let message = format!(
                        "object {} has the type `other`, as a slicer's modifier or negative part \
                         does, and is left out",
                        quoted(id)
                    );
                    self.add_finding(Code::GeometryLeftOut, message);
                }
                (None, None) if ranged.is_empty() => add(0..count, VolumePurpose::Solid),
                (None, None) => {
                    if ranged
                        .iter()
                        .any(|(range, _)| range.is_empty() || range.end > count)
                    {
                        return Err(Error::input(format!(
                            "the slicer's settings list triangles that object {} does not have",
                            quoted(&node.id)
                        )));
                    }
                    if ranged.iter().map(|(range, _)| range.len()).sum::<usize>() < count {
                        let message = "triangles that the slicer lists in no volume are left out";
                        self.add_finding(Code::GeometryLeftOut, message);
                    }
                    ranged
                        .into_iter()
                        .for_each(|(range, purpose)| add(range, purpose));
                }
            }
        }
        Ok(volumes)
    }

    /// Adds an item's solid and negative volumes as parts, and returns the slicer's metadata on it.
    fn add_item(
        &mut self,
        root: usize,
        volumes: &[PlacedVolume<'a>],
        plate: u32,
    ) -> Result<Option<&'a ObjectMetadata>> {
        // PrusaSlicer keeps its metadata on the mesh, which further copies only refer to.
        let nodes = [&self.nodes[root], volumes[0].node];
        let described = nodes
            .into_iter()
            .find_map(|node| self.project.objects.get_key_value(&node.id));
        self.printed.insert(
            described.map_or("", |described| described.0),
            described.map(|described| described.1),
        );
        for volume in volumes {
            if let VolumePurpose::Helper(kind) = volume.purpose {
                *self.helpers.entry(kind).or_default() += 1;
            }
        }
        // In PrusaSlicer a negative volume cuts only what is listed before it. The other slicers
        // sort negative volumes last.
        let is_ordered = described.is_some_and(|described| {
            described
                .1
                .volumes
                .iter()
                .all(|volume| volume.id.is_empty())
        });
        let is_together = |_: &PlacedVolume<'_>, next: &PlacedVolume<'_>| {
            !is_ordered || next.purpose != VolumePurpose::Negative
        };
        let mut start = 0;
        for run in volumes.chunk_by(is_together) {
            let cutting = if is_ordered {
                &volumes[start + run.len()..]
            } else {
                volumes
            };
            start += run.len();
            if run
                .iter()
                .any(|volume| volume.purpose == VolumePurpose::Solid)
            {
                self.add_parts(run, VolumePurpose::Solid, plate)?;
                self.add_parts(cutting, VolumePurpose::Negative, plate)?;
                self.items += 1;
            }
        }
        Ok(described.map(|described| described.1))
    }

    fn add_parts(
        &mut self,
        volumes: &[PlacedVolume<'_>],
        purpose: VolumePurpose,
        plate: u32,
    ) -> Result<()> {
        let role = if purpose == VolumePurpose::Solid {
            PartRole::Solid
        } else {
            PartRole::Negative
        };
        for volume in volumes.iter().filter(|volume| volume.purpose == purpose) {
            self.triangles += volume.triangles.len() as u64;
            limits::check(self.triangles, limits::TRIANGLES, "triangles")?;
            let faces = Faces::Double(volume.faces().collect());
            self.parts.push(MeshPart {
                role,
                item: self.items,
                plate,
                ..MeshPart::new(faces)
            });
        }
        Ok(())
    }
}

/// Joins the open parts of each item, and of each plate if they close each other: some CAD programs
/// write each face of a solid as an object of its own.
fn join_open_parts(parts: Vec<MeshPart>) -> Vec<MeshPart> {
    let cut: std::collections::HashSet<usize> = parts
        .iter()
        .filter(|part| part.role == PartRole::Negative)
        .map(|part| part.item)
        .collect();
    let is_open = |part: &MeshPart| {
        !part.measures.is_closed() && !part.measures.is_closed_without_bad_faces()
    };
    let (open, mut parts): (Vec<MeshPart>, Vec<MeshPart>) = parts.into_iter().partition(is_open);
    let mut by_plate: BTreeMap<u32, crate::model::mesh::MeshMeasures> = BTreeMap::new();
    for part in open.iter().filter(|part| !cut.contains(&part.item)) {
        by_plate
            .entry(part.plate)
            .and_modify(|sum| *sum = sum.plus(part.measures))
            .or_insert(part.measures);
    }
    let mut pools: BTreeMap<_, Vec<MeshPart>> = BTreeMap::new();
    for part in open {
        let is_shared = !cut.contains(&part.item) && by_plate[&part.plate].is_closed();
        let key = (
            part.plate,
            (!is_shared).then_some(part.item),
            part.role == PartRole::Solid,
        );
        pools.entry(key).or_default().push(part);
    }
    parts.extend(pools.into_values().map(|mut pool| match pool[..] {
        [
            MeshPart {
                role, item, plate, ..
            },
            _,
            ..,
        ] => {
            let faces = pool.iter().flat_map(|part| part.faces.iter());
            MeshPart {
                role,
                item,
                plate,
                ..MeshPart::new(Faces::Double(faces.collect()))
            }
        }
        _ => pool.remove(0),
    }));
    parts
}
