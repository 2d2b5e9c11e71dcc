//! A 3MF package: its members, and its objects with their references resolved.

use std::collections::HashMap;

use glam::DAffine3;

use super::part::{ModelObject, ModelPart, ObjectReference};
use super::xml::{attributes, walk_xml};
use crate::formats::source::{Archive, InputFile, read_limited};
use crate::formats::text::{self, quoted};
use crate::util::error::{Error, Result};
use crate::util::finding::Finding;
use crate::util::limits;

/// An object with its references resolved.
pub(super) struct ObjectNode {
    pub id: String,
    pub object: ModelObject,
    pub children: Vec<(usize, DAffine3)>,
    /// Two counts with all components expanded: triangles, and vertices plus uses of objects.
    pub size: [u64; 2],
    /// The levels of components below this object.
    height: u64,
}

/// An open 3MF archive, whose model parts are read when they are first referred to.
pub(super) struct Package {
    archive: Archive,
    members: HashMap<String, usize>,
    parts: HashMap<String, ModelPart>,
    /// The root part's unit in millimetres, which is the default for the other parts.
    root_unit: f64,
    /// The bytes that may still be unpacked.
    budget: u64,
    pub nodes: Vec<ObjectNode>,
    /// Each object's node, by part and id; `None` while its components are being resolved.
    resolved: HashMap<(String, String), Option<usize>>,
    pub findings: Vec<Finding>,
}

/// Normalises a part's name. Names ignore case and a leading slash, and may be percent-encoded.
fn part_key(name: &str) -> String {
    let mut bytes = Vec::new();
    let mut rest = name.trim_start_matches('/').as_bytes();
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

pub(super) fn recognises(source: &InputFile) -> bool {
    let has = |ending: &str| {
        source
            .members()
            .iter()
            .any(|name| part_key(name).ends_with(ending))
    };
    // A model part may have any name, and an office document has relationships too.
    has(".model") || (has("_rels/.rels") && !has("docprops/app.xml"))
}

impl Package {
    pub fn open(source: InputFile) -> Result<Self> {
        let archive = source.into_archive()?;
        Ok(Self {
            members: archive
                .names
                .iter()
                .map(|name| part_key(name))
                .zip(0..)
                .collect(),
            archive,
            parts: HashMap::new(),
            root_unit: 1.0,
            budget: limits::UNPACKED_MODEL_BYTES,
            nodes: Vec::new(),
            resolved: HashMap::new(),
            findings: Vec::new(),
        })
    }

    /// Whether the package has a member. `name` is in lower case, as for `text` and `walk`.
    pub fn has(&self, name: &str) -> bool {
        self.members.contains_key(name)
    }

    /// A member as text, if there is one.
    pub fn text(&mut self, name: &str) -> Result<Option<String>> {
        let Some(&index) = self.members.get(name) else {
            return Ok(None);
        };
        let bytes =
            read_limited(self.archive.member(index)?).map_err(|error| error.at(quoted(name)))?;
        Ok(Some(text::decode(&bytes).into_owned()))
    }

    /// Walks a member as [`walk_xml`] does, if there is one.
    pub fn walk(
        &mut self,
        name: &str,
        visit: impl FnMut(Option<&quick_xml::events::BytesStart<'_>>) -> Result<()>,
    ) -> Result<()> {
        let Some(&index) = self.members.get(name) else {
            return Ok(());
        };
        walk_xml(self.archive.member(index)?, &mut self.budget, visit)
            .map_err(|error| error.at(quoted(name)))
    }

    /// The build's items, each with its object's node if it is printable.
    pub fn items(&mut self) -> Result<Vec<(ObjectReference, Option<usize>)>> {
        let root = self.root_name()?;
        let part = self.part(&root)?;
        let items = std::mem::take(&mut part.items);
        let unit = part.millimetres_per_unit;
        self.root_unit = unit;
        let printable: Vec<ObjectReference> = items
            .iter()
            .filter(|item| item.is_printable)
            .cloned()
            .collect();
        if printable.is_empty() {
            return Err(Error::input("the 3MF has no item to build"));
        }
        let build = ModelObject {
            components: printable,
            ..ModelObject::default()
        };
        let build = self.add_node(String::new(), build, &root, 0)?;
        let mut nodes = self.nodes[build].children.iter().map(|child| child.0);
        let with_node = |item: ObjectReference| {
            let node = item.is_printable.then(|| nodes.next()).flatten();
            (item, node)
        };
        Ok(items.into_iter().map(with_node).collect())
    }

    fn root_name(&mut self) -> Result<String> {
        let mut root = None;
        self.walk("_rels/.rels", |element| {
            let Some(element) = element else {
                return Ok(());
            };
            let [kind, target] = attributes(element, ["Type", "Target"])?;
            if kind.ends_with("/3dmodel") {
                root.get_or_insert(part_key(&target));
            }
            Ok(())
        })?;
        let usual = Some("3d/3dmodel.model".to_owned()).filter(|name| self.has(name));
        root.or(usual)
            .ok_or_else(|| Error::input("this archive holds no 3MF model"))
    }

    fn part(&mut self, name: &str) -> Result<&mut ModelPart> {
        if !self.parts.contains_key(name) {
            let missing = || Error::input(format!("the model part {} is missing", quoted(name)));
            let member = self
                .archive
                .member(*self.members.get(name).ok_or_else(missing)?)?;
            limits::check(
                member.size(),
                limits::UNPACKED_MODEL_BYTES,
                "unpacked bytes of 3MF models",
            )?;
            let mut part = ModelPart::read(member, self.root_unit, &mut self.budget)
                .map_err(|error| error.at(quoted(name)))?;
            self.findings.append(&mut part.findings);
            self.parts.insert(name.to_owned(), part);
        }
        Ok(self.parts.entry(name.to_owned()).or_default())
    }

    fn resolve(
        &mut self,
        reference: &ObjectReference,
        from_part: &str,
        depth: u64,
    ) -> Result<usize> {
        let part = reference
            .part
            .as_deref()
            .map_or_else(|| from_part.to_owned(), part_key);
        let key = (part.clone(), reference.id.clone());
        let id = quoted(&reference.id);
        if let Some(&known) = self.resolved.get(&key) {
            let cycle = format!("object {id} contains itself: its components form a cycle");
            return known.ok_or_else(|| Error::input(cycle));
        }
        let missing = || {
            Error::input(format!(
                "object {id} is used, and is not in {}",
                quoted(&part)
            ))
        };
        let object = self
            .part(&part)?
            .objects
            .remove(&reference.id)
            .ok_or_else(missing)?;
        self.resolved.insert(key.clone(), None);
        let node = self.add_node(reference.id.clone(), object, &part, depth + 1)?;
        self.resolved.insert(key, Some(node));
        Ok(node)
    }

    /// Resolves an object's components and adds its node. Sizes are checked before anything is
    /// expanded, so that a few nested components cannot fill the memory.
    fn add_node(
        &mut self,
        id: String,
        object: ModelObject,
        part: &str,
        depth: u64,
    ) -> Result<usize> {
        limits::check(depth, limits::NESTING, "levels of 3MF components")?;
        let mut children = Vec::new();
        let mut height = 0;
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
        self.nodes.push(ObjectNode {
            id,
            object,
            children,
            size,
            height,
        });
        Ok(self.nodes.len() - 1)
    }
}
