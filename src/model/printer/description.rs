//! A print's settings in users' words.

use super::{LayerCycle, Mirror, Printer};

/// A setting's name and its value. One with no value is left out.
pub(crate) type SettingRow = (&'static str, String);

impl Mirror {
    pub(crate) fn in_words(self) -> &'static str {
        match self.axes() {
            [false, false] => "none",
            [true, false] => "left to right",
            [false, true] => "top to bottom",
            [true, true] => "both ways",
        }
    }
}

impl LayerCycle {
    fn moves_in_words(&self) -> String {
        let stages = self.stages().into_iter().zip(["up", "up", "down", "down"]);
        let each = stages
            .filter(|(stage, _)| stage.distance > 0.0)
            .map(|(stage, way)| {
                // NanoDLP's speeds are the printer's own.
                let speed =
                    (stage.speed > 0.0).then(|| format!(" at {} mm/min", stage.speed as f32));
                format!(
                    "{} mm {way}{}",
                    stage.distance as f32,
                    speed.unwrap_or_default()
                )
            });
        Vec::from_iter(each).join(", then ")
    }

    fn waits_in_words(&self) -> String {
        let waits = [
            (self.wait, "before the light"),
            (self.wait_after_exposure, "after the light"),
            (self.wait_after_lift, "after the lift"),
        ];
        let each = waits
            .iter()
            .filter(|wait| wait.0 > 0.0)
            .map(|(seconds, when)| format!("{seconds} s {when}"));
        each.reduce(|all, next| format!("{all}, {next}"))
            .unwrap_or_else(|| "none".to_owned())
    }

    /// The motion, waits and light of the bottom layers and of the others.
    pub fn in_words([bottom, normal]: [Self; 2]) -> Vec<SettingRow> {
        let power = |cycle: &Self| format!("{} of 255", cycle.light_power);
        let mut rows = Vec::new();
        let mut add = |names: [&'static str; 2], describe: &dyn Fn(&Self) -> String| {
            let [of_bottom, of_normal] = [&bottom, &normal].map(describe);
            let own = (of_bottom != of_normal).then_some((names[1], of_bottom));
            rows.extend([(names[0], of_normal)].into_iter().chain(own));
        };
        add(["Lift", "Bottom lift"], &Self::moves_in_words);
        add(["Waits", "Bottom waits"], &Self::waits_in_words);
        add(["Light power", "Bottom power"], &power);
        rows
    }
}

impl Printer {
    /// The settings that bear on a print, without those that are off.
    pub(crate) fn in_words(&self) -> Vec<SettingRow> {
        let ([columns, rows], [width, depth]) = (self.resolution, self.display);
        let if_on = |is_on: bool, value: String| if is_on { value } else { String::new() };
        let mut settings = vec![
            (
                "Screen",
                format!("{columns} × {rows} pixels, {width} × {depth} mm"),
            ),
            ("Mirroring", self.mirror.in_words().to_owned()),
            ("Layer height", format!("{} mm", self.layer_height)),
            ("Exposure", format!("{} s", self.exposure)),
            (
                "Bottom layers",
                format!("{} of {} s", self.bottom_layers, self.bottom_exposure),
            ),
            (
                "Transition layers",
                if_on(
                    self.transition_layers > 0,
                    self.transition_layers.to_string(),
                ),
            ),
        ];
        settings.extend(LayerCycle::in_words(self.cycles()));
        if self.tilting_vat {
            settings
                .iter_mut()
                .filter(|row| row.0 == "Lift")
                .for_each(|row| "none: the vat tilts".clone_into(&mut row.1));
        }
        let (aa, planes) = (self.aa, self.aa_z);
        settings.extend([
            (
                "Anti-aliasing",
                if_on(
                    self.stated_aa() > 1,
                    format!("{aa} × {aa} × {planes} samples in a pixel"),
                ),
            ),
            ("Gamma", if_on(self.gamma != 1.0, self.gamma.to_string())),
            (
                "Lowest grey",
                if_on(self.min_grey > 0, self.min_grey.to_string()),
            ),
            (
                "XY offset",
                if_on(self.xy_offset != 0.0, format!("{} mm", self.xy_offset)),
            ),
            (
                "Elephant foot",
                if_on(
                    self.elephant_foot > 0.0,
                    format!("{} mm inwards", self.elephant_foot),
                ),
            ),
        ]);
        settings
    }
}
