//! A printer file with the settings that it records.

use std::path::Path;

use crate::formats::names::extension;
use crate::formats::print::{PrintDetails, PrintFile};
use crate::model::printer::{Feature, LayerCycle, Mirror, Orientation, Printer};
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

/// The printer file that a conversion reads.
#[derive(Debug)]
pub(super) struct SourceFile {
    pub file: PrintFile,
    pub details: PrintDetails,
    /// The file's settings. Any that it lacks are as in [`Printer::new`], but an unknown display is
    /// 0 by 0.
    pub printer: Printer,
    /// The settings that every print needs, and that the file does not record.
    pub missing_features: Vec<Feature>,
}

impl SourceFile {
    pub fn open(path: &Path) -> Result<Self> {
        let file = PrintFile::open(path)?;
        let info = file.info();
        if info.layers == 0 {
            return Err(Error::input("the file has no layers").in_file(path));
        }
        let details = file.details()?;
        let defaults = Printer {
            wait: 0.0,
            ..Printer::new([1, 1], [1.0; 2])
        };
        let mut printer = Printer {
            portrait: info.portrait,
            mirror: file.likely_mirror(),
            mirror_is_set: true,
            rgb_packed: details.rgb_packed,
            max_height: details.max_height,
            layer_height: info.layer_height_mm.unwrap_or(defaults.layer_height),
            exposure: info.exposure_s.unwrap_or(defaults.exposure),
            placeholder_exposure: None,
            bottom_exposure: info.bottom_exposure_s.unwrap_or(defaults.bottom_exposure),
            bottom_layers: info.bottom_layers.unwrap_or(0),
            transition_layers: details.transition_layers,
            ..defaults.clone()
        };
        printer.resolution = printer.as_stored(info.resolution);
        printer.display = printer.as_stored(info.display_mm.unwrap_or_default());
        if !info.printer.is_empty() {
            printer.name.clone_from(&info.printer);
        }
        let mut missing_features = details.lacks.to_vec();
        missing_features.retain(|&feature| feature.is_essential() || feature == Feature::Wait);
        match details.cycles {
            Some(cycles) => printer.set_cycles(cycles),
            None => missing_features.extend([Feature::Motion, Feature::Wait]),
        }
        missing_features.extend(info.exposure_s.is_none().then_some(Feature::Exposures));
        missing_features
            .iter()
            .for_each(|feature| feature.copy(&defaults, &mut printer));
        // A token lift on any other printer is a mistake, and is warned of.
        if let Some(known) = Printer::known_as(&printer.name).filter(|known| known.tilting_vat) {
            printer.tilting_vat = true;
            printer.format = known.format;
            if printer.cycles().iter().all(LayerCycle::has_token_lift) {
                printer.take_token_lift();
            }
        }
        Ok(Self {
            file,
            details,
            printer,
            missing_features,
        })
    }

    /// The number of layers from the plate up, with any below the file's first.
    pub fn layer_count(&self) -> u32 {
        self.file.info().first_layer + self.file.info().layers
    }

    pub fn has_token_lift(&self) -> bool {
        self.printer.cycles().iter().all(LayerCycle::has_token_lift)
    }

    /// How the file stores its layers. `mirror` replaces what the file says.
    pub fn orientation(&self, mirror: Option<Mirror>) -> Orientation {
        Orientation {
            mirror: mirror.unwrap_or(self.printer.mirror),
            ..self.printer.orientation()
        }
    }

    /// The settings of this file's print on another machine.
    pub fn settings_on(&self, machine: &Printer) -> Printer {
        let mut printer = Printer {
            name: machine.name.clone(),
            format: machine.format.clone(),
            format_version: machine.format_version,
            encrypted_ctb: machine.encrypted_ctb,
            convert_to: machine.convert_to.clone(),
            resolution: machine.resolution,
            display: machine.display,
            max_height: machine.max_height,
            mirror: machine.mirror,
            mirror_is_set: machine.mirror_is_set,
            portrait: machine.portrait,
            rgb_packed: machine.rgb_packed,
            tilting_vat: machine.tilting_vat,
            layer_height: self
                .file
                .info()
                .layer_height_mm
                .unwrap_or(machine.layer_height),
            ..self.printer.clone()
        };
        self.missing_features
            .iter()
            .for_each(|feature| feature.copy(machine, &mut printer));
        if self.has_token_lift() && !machine.tilting_vat {
            Feature::Motion.copy(machine, &mut printer);
        }
        printer
    }

    /// Warns if the new file's handedness rests on a guess at how the source is mirrored.
    pub fn assumed_mirror_warning(&self, target: Mirror) -> Option<Finding> {
        let info = self.file.info();
        let likely = self.printer.mirror;
        let is_flipped = likely.changes_handedness() != target.changes_handedness();
        let taken = if likely.changes_handedness() {
            "mirrored"
        } else {
            "not mirrored"
        };
        let doubt = match info.mirror {
            None if !self.is_of_known_printer() => {
                format!("it does not say how its layers are mirrored, so they are taken as {taken}")
            }
            // Some slicers mirror the layers, and leave the flags clear.
            Some(Mirror::None)
                if is_flipped && info.printer != Printer::new([1, 1], [1.0; 2]).name =>
            {
                "it says that its layers are not mirrored, so they are mirrored now".to_owned()
            }
            _ => return None,
        };
        let message = message!(
            "{}; if that is wrong, give {}",
            doubt,
            OptionName::FromMirror
        );
        Some(Finding::new(Code::MirrorAssumed, message))
    }

    /// Whether a built-in printer has the file's resolution and mirroring. The printer is found by
    /// the name in the file, or by the format if there is no name.
    fn is_of_known_printer(&self) -> bool {
        let info = self.file.info();
        let extension = extension(self.file.path());
        let by_format = Printer::search(&extension)
            .into_iter()
            .filter_map(|name| Printer::known_as(&name));
        let mut known = match &*info.printer {
            "" => by_format
                .filter(|known| known.format == extension)
                .collect(),
            name => Vec::from_iter(Printer::known_as(name)),
        }
        .into_iter();
        known.any(|known| {
            known.resolution == self.printer.resolution && known.mirror == self.printer.mirror
        })
    }
}
