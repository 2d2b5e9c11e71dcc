//! Warnings of what a conversion guesses at, or leaves unused.

use super::source_file::SourceFile;
use crate::formats::names::extension;
use crate::formats::print::PrintOutput;
use crate::model::printer::{Feature, Mirror, Printer};
use crate::util::advice::OptionName;
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

/// The source and target of a conversion, from which its warnings are made.
pub(super) struct ConversionWarnings<'a> {
    pub source_file: &'a SourceFile,
    /// The settings to write.
    pub printer: &'a Printer,
    /// The profile that was asked for, if any.
    pub machine: Option<&'a Printer>,
    pub output: &'a PrintOutput<'a>,
}

impl ConversionWarnings<'_> {
    /// Whether the layers are mirrored as they were, for no printer in particular.
    fn keeps_mirroring(&self) -> bool {
        self.machine.is_none() && self.printer.mirror == self.source_file.printer.mirror
    }

    /// Warns of a guess at the source's mirroring, if the guess moves pixels, or is recorded as a
    /// fact.
    pub fn assumed_mirror_warning(&self) -> Option<Finding> {
        let guess_matters = !self.keeps_mirroring() || self.output.assumed_mirror().is_none();
        self.source_file
            .assumed_mirror_warning(self.printer.mirror)
            .filter(|_| guess_matters)
    }

    /// Warns if the new format's printers would make a mirror image of layers that were kept.
    pub fn unusual_mirror_warning(&self) -> Option<Finding> {
        let output = self.output;
        let is_mirrored = self.printer.mirror.changes_handedness();
        let is_new =
            output.is_for_printing() && extension(self.source_file.file.path()) != output.extension;
        let is_unusual = output
            .assumed_mirror()
            .unwrap_or(Mirror::X)
            .changes_handedness()
            != is_mirrored;
        let message = message!(
            "these layers are {}mirrored, unlike those that most printers need in a .{}; \
             give {}, so that the part keeps its hand",
            if is_mirrored { "" } else { "not " },
            &output.extension,
            OptionName::Printer
        );
        (is_new && is_unusual && self.keeps_mirroring())
            .then(|| Finding::new(Code::MirrorAssumed, message))
    }

    /// Warns that a folder of PNG layers loses the source's settings.
    pub fn png_settings_warning(&self) -> Option<Finding> {
        let has_settings = self.source_file.file.info().exposure_s.is_some();
        let message = "PNG layers hold no exposures, motion or preview";
        (has_settings && !self.output.is_for_printing())
            .then(|| Finding::new(Code::SettingNotStored, message))
    }

    /// Names the settings that are not the file's own, and those of a profile that are not used.
    pub fn assumptions(&self) -> impl Iterator<Item = Finding> {
        let height = self.printer.layer_height;
        let lacks_height = self.source_file.file.info().layer_height_mm.is_none();
        let height_message =
            lacks_height.then(|| format!("it records no layer height, so that is {height} mm"));
        let messages = [height_message, self.assumed_motion(), self.unused_keys()];
        messages
            .into_iter()
            .flatten()
            .map(|message| Finding::new(Code::SettingAssumed, message))
    }

    /// Names the lift or the speed that is used where the source has none.
    fn assumed_motion(&self) -> Option<String> {
        let [_, cycle] = self.printer.cycles();
        let [distance, speed] = cycle.lift.to_array();
        let source_file = self.source_file;
        let lacks =
            |feature| source_file.missing_features.contains(&feature) && self.output.holds(feature);
        let has_lost_token_lift = source_file.has_token_lift() && self.machine.is_some();
        if self.printer.tilting_vat {
            None
        } else if has_lost_token_lift || lacks(Feature::Motion) {
            Some(format!(
                "it has no real lift, so that is {distance} mm at {speed} mm/min"
            ))
        } else {
            lacks(Feature::Speeds)
                .then(|| format!("it has no speeds, so the lift is at {speed} mm/min"))
        }
    }

    /// Names the keys that somebody edited in the profile, and that the file's own settings
    /// override.
    fn unused_keys(&self) -> Option<String> {
        let machine = self.machine?;
        let unedited =
            Printer::known_as(&machine.name).unwrap_or_else(|| Printer::new([1, 1], [1.0; 2]));
        let [unedited, kept, written] = [
            &unedited,
            &self.source_file.settings_on(machine),
            self.printer,
        ]
        .map(Printer::settings);
        let is_overridden = |key: &String| {
            kept.iter()
                .any(|row| row[0] == *key && !written.contains(row))
        };
        let is_unused = |row: &[String; 3]| {
            !unedited.contains(row) && !written.contains(row) && !is_overridden(&row[0])
        };
        let keys: Vec<String> = machine
            .settings()
            .into_iter()
            .filter(is_unused)
            .map(|[key, ..]| key)
            .collect();
        (!keys.is_empty()).then(|| {
            format!(
                "it keeps its own settings unless a flag changes them, so these keys of the \
                 profile are not used: {}",
                keys.join(", ")
            )
        })
    }
}
