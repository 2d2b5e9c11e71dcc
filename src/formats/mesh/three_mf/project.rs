//! What PrusaSlicer, Bambu Studio and OrcaSlicer keep beside the model: what each part is for,
//! which plate each item is on, and their settings.

use std::collections::HashMap;
use std::ops::Range;

use quick_xml::events::BytesStart;

use super::package::Package;
use super::xml::attributes;
use crate::formats::text::quoted;
use crate::util::error::{Error, Result};

pub(super) type SlicerSettings = HashMap<String, String>;

/// What a volume of an object is for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum VolumePurpose {
    Solid,
    Negative,
    /// A volume that only changes the settings within it. The text names its kind.
    Helper(&'static str),
}

impl VolumePurpose {
    /// Like the slicers, this takes a word that it does not know for a solid.
    fn named(word: &str) -> Self {
        match word {
            "NegativeVolume" | "negative_part" => Self::Negative,
            "ParameterModifier" | "modifier_part" | "1" => Self::Helper("modifier"),
            "SupportBlocker" | "support_blocker" => Self::Helper("support blocker"),
            "SupportEnforcer" | "support_enforcer" => Self::Helper("support enforcer"),
            _ => Self::Solid,
        }
    }
}

/// One volume of an object, as the slicer lists it.
pub(super) struct Volume {
    /// Bambu Studio and OrcaSlicer give the id of one of the object's components.
    pub id: String,
    /// PrusaSlicer gives some of the object's own triangles.
    pub triangles: Option<Range<usize>>,
    pub purpose: VolumePurpose,
    pub settings: SlicerSettings,
}

#[derive(Default)]
pub(super) struct ObjectMetadata {
    pub volumes: Vec<Volume>,
    pub settings: SlicerSettings,
}

#[derive(Default)]
pub(super) struct PlateMetadata {
    pub settings: SlicerSettings,
    /// The plate's items: each is an object's id, and which of that object's items it is, from 0.
    pub instances: Vec<(String, usize)>,
}

/// The slicer's metadata and settings for a whole 3MF.
#[derive(Default)]
pub(super) struct Project {
    /// The objects' metadata, by their ids.
    pub objects: HashMap<String, ObjectMetadata>,
    pub plates: Vec<PlateMetadata>,
    pub settings: SlicerSettings,
    /// The keys that ranges of layers override.
    pub layer_range_keys: Vec<String>,
    /// Whether the project is for a filament printer, if it says.
    pub is_for_filament: Option<bool>,
    /// The first two numbers of PrusaSlicer's version, if that wrote it.
    pub prusa_version: Option<[u32; 2]>,
}

/// The element that the next `metadata` element belongs to.
enum MetadataOwner {
    None,
    Object(String),
    Volume(String),
    Plate,
    Instance,
}

impl Project {
    pub fn read(package: &mut Package) -> Result<Self> {
        let mut project = Self::default();
        for name in [
            "metadata/slic3r_pe_model.config",
            "metadata/model_settings.config",
        ] {
            let mut owner = MetadataOwner::None;
            package.walk(name, |element| match element {
                Some(element) => project.read_element(element, &mut owner),
                None => {
                    owner = MetadataOwner::None;
                    Ok(())
                }
            })?;
        }
        for name in [
            "metadata/prusa_slicer_layer_config_ranges.xml",
            "metadata/layer_config_ranges.xml",
        ] {
            package.walk(name, |element| {
                let key = element
                    .map(|element| attributes(element, ["opt_key"]))
                    .transpose()?;
                project
                    .layer_range_keys
                    .extend(key.map(|[key]| key.into_owned()));
                Ok(())
            })?;
        }
        if let Some(text) = package.text("metadata/slic3r_pe.config")? {
            project.read_prusa_settings(&text);
        }
        if let Some(text) = package.text("metadata/project_settings.config")? {
            project.read_bambu_settings(&text)?;
        }
        Ok(project)
    }

    fn read_element(&mut self, element: &BytesStart<'_>, owner: &mut MetadataOwner) -> Result<()> {
        let names = ["id", "firstid", "lastid", "key", "value", "subtype"];
        let [id, first, last, key, value, subtype] = attributes(element, names)?;
        let id = id.trim().to_owned();
        let name = element.local_name().into_inner();
        match (name, &*owner) {
            ("object", _) => *owner = MetadataOwner::Object(id),
            ("volume" | "part", MetadataOwner::Object(object) | MetadataOwner::Volume(object)) => {
                let ends = first.parse::<u32>().ok().zip(last.parse::<u32>().ok());
                self.objects
                    .entry(object.clone())
                    .or_default()
                    .volumes
                    .push(Volume {
                        id,
                        triangles: ends.map(|(first, last)| first as usize..last as usize + 1),
                        purpose: VolumePurpose::named(&subtype),
                        settings: SlicerSettings::new(),
                    });
                *owner = MetadataOwner::Volume(object.clone());
            }
            ("plate", _) => {
                self.plates.push(PlateMetadata::default());
                *owner = MetadataOwner::Plate;
            }
            ("model_instance", MetadataOwner::Plate | MetadataOwner::Instance) => {
                self.plates
                    .last_mut()
                    .into_iter()
                    .for_each(|plate| plate.instances.push(Default::default()));
                *owner = MetadataOwner::Instance;
            }
            ("metadata", owner) => {
                self.read_metadata(owner, &key, value.trim());
            }
            _ => {}
        }
        Ok(())
    }

    fn read_metadata(&mut self, owner: &MetadataOwner, key: &str, value: &str) -> Option<()> {
        let settings = match (owner, key) {
            (MetadataOwner::None, _) => return None,
            (MetadataOwner::Object(id), _) => {
                &mut self.objects.entry(id.clone()).or_default().settings
            }
            (MetadataOwner::Volume(id), _) => {
                let volume = self.objects.get_mut(id)?.volumes.last_mut()?;
                if ["volume_type", "part_type"].contains(&key) || (key, value) == ("modifier", "1")
                {
                    volume.purpose = VolumePurpose::named(value);
                }
                &mut volume.settings
            }
            (MetadataOwner::Instance, "object_id" | "instance_id") => {
                let instance = self.plates.last_mut()?.instances.last_mut()?;
                match key {
                    "object_id" => instance.0 = value.to_owned(),
                    _ => instance.1 = value.parse().ok()?,
                }
                return Some(());
            }
            (MetadataOwner::Plate | MetadataOwner::Instance, _) => {
                &mut self.plates.last_mut()?.settings
            }
        };
        settings.insert(key.to_owned(), value.to_owned());
        Some(())
    }

    /// Reads lines of `; key = value`, after one that names the program.
    fn read_prusa_settings(&mut self, text: &str) {
        for (key, value) in text.lines().filter_map(|line| line.split_once('=')) {
            self.settings.insert(
                key.trim_matches([';', ' ']).to_owned(),
                value.trim().to_owned(),
            );
        }
        self.is_for_filament = self
            .settings
            .get("printer_technology")
            .map(|kind| kind != "SLA");
        self.prusa_version =
            text.split_once("generated by PrusaSlicer ")
                .and_then(|(_, version)| {
                    let mut numbers = version.split('.').map(|number| number.parse().ok());
                    Some([numbers.next()??, numbers.next()??])
                });
    }

    /// Reads JSON whose values are strings or lists of them. Lists are joined with commas, as
    /// PrusaSlicer's are.
    fn read_bambu_settings(&mut self, text: &str) -> Result<()> {
        use serde_json::Value;
        let values: HashMap<String, Value> = serde_json::from_str(text).map_err(|error| {
            Error::input(format!(
                "the slicer's settings are malformed: {}",
                quoted(&error.to_string())
            ))
        })?;
        let word = |value: &Value| {
            value
                .as_str()
                .map_or_else(|| value.to_string(), str::to_owned)
        };
        for (key, value) in values {
            let words: Vec<String> = match &value {
                Value::Array(items) => items.iter().map(word).collect(),
                single => vec![word(single)],
            };
            self.settings.insert(key, words.join(","));
        }
        self.is_for_filament = Some(true);
        Ok(())
    }
}
