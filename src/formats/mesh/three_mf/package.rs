//! A 3MF package: finds its model parts, and expands the build into one mesh.

use std::collections::HashMap;

use glam::{DAffine3, DVec3};

use super::part::{Object, Part, Reference};
use super::slicers::{Helpers, SETTINGS, UNAPPLIED};
use super::xml::{attributes, walk_xml};
use crate::error::{Error, Result};
use crate::finding::{Code, Finding};
use crate::formats::source::{Archive, Source};
use crate::formats::text::quoted;
use crate::limits;
use crate::mesh::{Faces, Mesh};

/// An object with its references resolved.
struct Node {
    object: Object,
    children: Vec<(usize, DAffine3)>,
    /// With all its components expanded: triangles, and vertices or uses of objects.
    size: [u64; 2],
    height: u64,
}

struct Package {
    archive: Archive,
    members: HashMap<String, usize>,
    parts: HashMap<String, Part>,
    root_unit: f64,
    budget: u64,
    helpers: Helpers,
    nodes: Vec<Node>,
    /// Each object's node, by part and id; `None` while its components are being resolved.
    resolved: HashMap<(String, String), Option<usize>>,
    findings: Vec<Finding>,
}

/// Part names ignore case and a leading slash, and may be percent-encoded.
fn part_key(name: &str) -> String {
    let (mut bytes, mut rest) = (Vec::new(), name.trim_start_matches('/').as_bytes());
    while let [first, after @ ..] = rest {
        let escape = after
            .get(..2)
            .filter(|_| *first == b'%')
            .and_then(|hex| u8::from_str_radix(std::str::from_utf8(hex).ok()?, 16).ok());
        bytes.push(escape.unwrap_or(*first));
        rest = &after[if escape.is_some() { 2 } else { 0 }..];
    }
    String::from_utf8_lossy(&bytes).to_lowercase()
}

pub(super) fn read(source: Source) -> Result<Mesh> {
    let archive = source.into_archive()?;
    let members = archive
        .names
        .iter()
        .map(|name| part_key(name))
        .zip(0..)
        .collect();
    let mut package = Package {
        archive,
        members,
        parts: HashMap::new(),
        root_unit: 1.0,
        budget: limits::UNPACKED_MODEL_BYTES,
        helpers: Helpers::default(),
        nodes: Vec::new(),
        resolved: HashMap::new(),
        findings: Vec::new(),
    };
    let root = package.root_name()?;
    package.read_slicer_notes()?;
    let part = package.part(&root)?;
    let (items, unit) = (std::mem::take(&mut part.items), part.millimetres_per_unit);
    package.root_unit = unit;
    if items.is_empty() {
        return Err(Error::input("the 3MF has no item to build"));
    }
    let build = package.add_node(
        Object {
            components: items,
            ..Object::default()
        },
        &root,
        0,
    )?;
    let (mut vertices, mut corners) = (Vec::new(), Vec::new());
    package.expand(build, DAffine3::IDENTITY, &mut vertices, &mut corners);

    package.findings.sort_by_cached_key(Finding::to_string);
    package.findings.dedup();
    Mesh::from_faces(Faces::Indexed { vertices, corners }, package.findings)
}

impl Package {
    fn root_name(&mut self) -> Result<String> {
        let mut root = None;
        if let Some(&index) = self.members.get("_rels/.rels") {
            walk_xml(self.archive.member(index)?, &mut self.budget, |element| {
                let Some(element) = element else {
                    return Ok(());
                };
                let [kind, target] = attributes(element, ["Type", "Target"])?;
                if kind.ends_with("/3dmodel") {
                    root.get_or_insert(part_key(&target));
                }
                Ok(())
            })?;
        }
        let usual =
            Some("3d/3dmodel.model".to_owned()).filter(|name| self.members.contains_key(name));
        root.or(usual)
            .ok_or_else(|| Error::input("this archive holds no 3MF model"))
    }

    fn part(&mut self, name: &str) -> Result<&mut Part> {
        if !self.parts.contains_key(name) {
            let index = *self.members.get(name).ok_or_else(|| {
                Error::input(format!("the model part {} is missing", quoted(name)))
            })?;
            let member = self.archive.member(index)?;
            limits::check(
                member.size(),
                limits::UNPACKED_MODEL_BYTES,
                "unpacked bytes of 3MF models",
            )?;
            let mut part = Part::read(member, self.root_unit, &mut self.budget)
                .map_err(|error| error.at(quoted(name)))?;
            self.findings.append(&mut part.findings);
            self.parts.insert(name.to_owned(), part);
        }
        Ok(self.parts.entry(name.to_owned()).or_default())
    }

    fn resolve(&mut self, reference: &Reference, from_part: &str, depth: u64) -> Result<usize> {
        let key = (
            reference
                .part
                .as_deref()
                .map_or_else(|| from_part.to_owned(), part_key),
            reference.id.clone(),
        );
        if let Some(&known) = self.resolved.get(&key) {
            return known.ok_or_else(|| {
                Error::input(format!(
                    "object {} contains itself: its components form a cycle",
                    quoted(&key.1)
                ))
            });
        }
        let missing = || {
            Error::input(format!(
                "object {} is used, and is not in {}",
                quoted(&key.1),
                quoted(&key.0)
            ))
        };
        let mut object = self
            .part(&key.0)?
            .objects
            .remove(&key.1)
            .ok_or_else(missing)?;
        if object.is_helper {
            let message = format!(
                "object {} has the type `other`, as a slicer's modifier or negative part does, \
                 and is left out",
                quoted(&key.1)
            );
            self.findings
                .push(Finding::new(Code::GeometryLeftOut, message));
            object = Object::default();
        }
        if let Some(ranges) = self.helpers.triangles.get(&key.1) {
            let mut indices = 0..;
            object.corners.retain(|_| {
                indices
                    .next()
                    .is_some_and(|index| !ranges.iter().any(|range| range.contains(&index)))
            });
        }
        self.resolved.insert(key.clone(), None);
        let node = self.add_node(object, &key.0, depth + 1)?;
        self.resolved.insert(key, Some(node));
        Ok(node)
    }

    /// Counts before anything is expanded, so that a few nested components cannot fill the memory.
    fn add_node(&mut self, object: Object, part: &str, depth: u64) -> Result<usize> {
        limits::check(depth, limits::NESTING, "levels of 3MF components")?;
        let (mut children, mut height) = (Vec::new(), 0);
        let mut size = [
            object.corners.len() as u64,
            object.vertices.len() as u64 + 1,
        ];
        for component in &object.components {
            let child = self.resolve(component, part, depth)?;
            children.push((child, component.transform));
            size = [0, 1].map(|index| size[index] + self.nodes[child].size[index]);
            height = height.max(self.nodes[child].height + 1);
            limits::check(size[0], limits::TRIANGLES, "triangles")?;
            limits::check(
                size[1],
                3 * limits::TRIANGLES,
                "vertices and components in a mesh",
            )?;
        }
        limits::check(height, limits::NESTING, "levels of 3MF components")?;
        self.nodes.push(Node {
            object,
            children,
            size,
            height,
        });
        Ok(self.nodes.len() - 1)
    }

    fn expand(
        &self,
        node: usize,
        transform: DAffine3,
        vertices: &mut Vec<DVec3>,
        corners: &mut Vec<[u32; 3]>,
    ) {
        let Node {
            object, children, ..
        } = &self.nodes[node];
        let (base, mirrors) = (vertices.len() as u32, transform.matrix3.determinant() < 0.0);
        vertices.extend(
            object
                .vertices
                .iter()
                .map(|&vertex| transform.transform_point3(vertex)),
        );
        // A mirror turns a shell inside out, which would cut a cavity where it overlaps another.
        corners.extend(object.corners.iter().map(|&[a, b, c]| {
            if mirrors { [a, c, b] } else { [a, b, c] }.map(|corner| base + corner)
        }));
        for &(child, own) in children
            .iter()
            .filter(|child| self.nodes[child.0].size[0] > 0)
        {
            self.expand(child, transform * own, vertices, corners);
        }
    }

    fn read_slicer_notes(&mut self) -> Result<()> {
        for &index in SETTINGS.iter().filter_map(|name| self.members.get(*name)) {
            self.helpers
                .read(self.archive.member(index)?, &mut self.budget)
                .map_err(|error| error.at("the slicer's settings"))?;
        }
        self.findings.append(&mut self.helpers.findings);
        self.findings.extend(
            UNAPPLIED
                .iter()
                .filter(|note| self.members.contains_key(note.0))
                .map(|note| Finding::new(Code::SettingNotApplied, note.1)),
        );
        Ok(())
    }
}
