//! Printer profiles as TOML.

use toml::{Table, Value};

use super::Printer;
use crate::util::error::{Error, Result, suggestion};

/// The version of the profile format. Version 1 is the same without the keys that have a default in
/// `Printer`'s own `Deserialize`.
const VERSION: i64 = 2;

/// Each key with its comment, in the order in which a profile is written.
const KEYS: &[(&str, &str)] = &[
    ("name", "as written into print files"),
    ("format", "the extension that the printer takes"),
    (
        "format_version",
        "Anycubic's 1 or 515 to 518; 0 goes by the extension",
    ),
    ("encrypted_ctb", "true if it takes no plain .ctb"),
    (
        "convert_to",
        "the format that it really takes, if boolmask cannot write it",
    ),
    ("resolution", "pixels along x and y"),
    ("display", "mm along x and y"),
    ("max_height", "mm; 0 if unknown"),
    (
        "mirror",
        "none, x, y or xy: confirm it with a lettered test print",
    ),
    ("mirror_is_set", "false to be warned while mirror is none"),
    (
        "portrait",
        "true if layers are stored turned a quarter turn",
    ),
    (
        "rgb_packed",
        "NanoDLP: true for three columns in each RGB pixel",
    ),
    (
        "tilting_vat",
        "true if the vat tilts, so that the plate must not lift",
    ),
    ("layer_height", "mm"),
    ("aa", "1, 2, 4, 8 or 16"),
    ("aa_z", "planes in each layer: 1, 2, 4, 8 or 16"),
    ("exposure", "s: set this for your resin"),
    (
        "placeholder_exposure",
        "there is a warning while exposure equals this",
    ),
    ("bottom_exposure", "s: set this for your resin"),
    ("bottom_layers", "how many get the bottom exposure"),
    (
        "transition_layers",
        "how many more fade to the normal exposure",
    ),
    ("wait", "s before each exposure"),
    ("wait_after_exposure", "s"),
    ("wait_after_lift", "s"),
    ("bottom_wait", "s, if it is not wait"),
    ("bottom_wait_after_exposure", "s, likewise"),
    ("bottom_wait_after_lift", "s, likewise"),
    ("lift_distance", "mm"),
    ("lift_speed", "mm/min"),
    ("bottom_lift_distance", "mm"),
    ("bottom_lift_speed", "mm/min"),
    ("retract_speed", "mm/min"),
    ("bottom_retract_speed", "mm/min, if it is not retract_speed"),
    ("second_lift", "a further lift, in mm and mm/min"),
    (
        "second_retract",
        "the last part of the way down, in mm and mm/min",
    ),
    ("bottom_second_lift", "mm and mm/min"),
    ("bottom_second_retract", "mm and mm/min"),
    ("light_power", "1 to 255"),
    ("bottom_light_power", "1 to 255"),
    ("scale", "shrinkage compensation along x, y and z"),
    ("xy_offset", "mm outwards; negative for inwards"),
    (
        "elephant_foot",
        "mm inwards, fading out with the bottom exposure",
    ),
    ("gamma", "above 1 brightens grey pixels"),
    ("min_grey", "the lowest grey, 0 to 255"),
    ("islands", "true to look for islands and closed cavities"),
];

impl Printer {
    /// Reads a profile. Only `resolution` and `display` are required; an unknown key is an error.
    pub fn from_toml(text: &str) -> Result<Self> {
        let table = text.parse().map_err(|error: toml::de::Error| {
            let before = text
                .get(..error.span().map_or(0, |span| span.start))
                .unwrap_or_default();
            Error::input(format!(
                "line {}: {}",
                before.matches('\n').count() + 1,
                error.message().trim()
            ))
        })?;
        Self::from_table(table)
    }

    /// The profile as commented TOML, to edit and read back.
    pub fn to_toml(&self) -> String {
        let table = self.to_table();
        let line = |&(key, comment): &(&str, &str)| {
            let setting = match table.get(key) {
                Some(value) => format!("{key} = {value}"),
                None => format!("# {key} ="),
            };
            format!("{setting:<34} # {comment}\n")
        };
        format!(
            "version = {VERSION}\n{}",
            KEYS.iter().map(line).collect::<String>()
        )
    }

    /// Each key that is set, with its value and its comment.
    pub(crate) fn settings(&self) -> Vec<[String; 3]> {
        let table = self.to_table();
        let plain = |value: &Value| {
            value
                .as_str()
                .map_or_else(|| value.to_string(), str::to_owned)
        };
        let row = |&(key, comment): &(&str, &str)| {
            Some([key.to_owned(), plain(table.get(key)?), comment.to_owned()])
        };
        KEYS.iter().filter_map(row).collect()
    }

    /// Each setting that differs in another printer, as `lift_speed 70 becomes 60`.
    pub(crate) fn changes_in(&self, other: &Self) -> Vec<String> {
        let [before, after] = [self, other].map(|printer| {
            let [bottom, _] = printer.cycles();
            let spelt_out = Self {
                bottom_wait: Some(bottom.wait),
                bottom_wait_after_exposure: Some(bottom.wait_after_exposure),
                bottom_wait_after_lift: Some(bottom.wait_after_lift),
                bottom_retract_speed: Some(bottom.retract_speed),
                ..printer.clone()
            };
            spelt_out.to_table()
        });
        let [own_keys, other_keys] = [self, other].map(Self::to_table);
        let shown = |value: &Value| {
            value
                .as_float()
                .map_or_else(|| value.to_string(), |number| (number as f32).to_string())
        };
        let change = |&(key, _): &(&str, &str)| {
            let [before, after] = [shown(before.get(key)?), shown(after.get(key)?)];
            let is_set = own_keys.contains_key(key) || other_keys.contains_key(key);
            (is_set && before != after).then(|| format!("{key} {before} becomes {after}"))
        };
        KEYS.iter().filter_map(change).collect()
    }

    fn to_table(&self) -> Table {
        Table::try_from(self).expect("every field has a TOML form")
    }

    pub(super) fn from_table(mut given: Table) -> Result<Self> {
        match given.remove("version") {
            None | Some(Value::Integer(1..=VERSION)) => {}
            Some(other) if !other.is_integer() => {
                return Err(Error::input(format!(
                    "`version = {other}`: expected a whole number, with no quotes"
                )));
            }
            Some(other) => {
                return Err(Error::input(format!(
                    "the profile is version {other}, and this boolmask reads version {VERSION}; \
                     upgrade boolmask"
                )));
            }
        }
        let mut printer = Self::new([1, 1], [1.0, 1.0]);
        // Whoever gives a value has chosen it.
        printer.mirror_is_set = given.contains_key("mirror");
        printer
            .placeholder_exposure
            .take_if(|_| given.contains_key("exposure"));
        if given.get("tilting_vat") == Some(&Value::Boolean(true)) {
            printer.take_token_lift();
        }
        let mut table = printer.to_table();
        // Keys are taken one at a time, so that an error can name the key at fault.
        for (key, value) in &given {
            if !KEYS.iter().any(|known| known.0 == key) {
                let hint = suggestion(key, KEYS.iter().map(|key| key.0));
                return Err(Error::input(format!("unknown key `{key}`{hint}")));
            }
            let default = table.insert(key.clone(), value.clone());
            let refusal = |cause: &str| Error::input(format!("`{key} = {value}`: {cause}"));
            if let (Some(wanted), Some(found)) =
                (default.as_ref().and_then(Value::as_array), value.as_array())
                && wanted.len() != found.len()
            {
                return Err(refusal(&format!("expected {} numbers", wanted.len())));
            }
            let parsed = table.clone().try_into();
            printer = parsed.map_err(|error: toml::de::Error| refusal(error.message().trim()))?;
        }
        if let Some(missing) = ["resolution", "display"]
            .iter()
            .find(|key| !given.contains_key(**key))
        {
            return Err(Error::input(format!(
                "the profile has no `{missing}`; start from `boolmask printers NAME`"
            )));
        }
        if !given.contains_key("tilting_vat") {
            printer.tilting_vat = printer.seems_to_tilt();
        }
        printer
            .check()
            .map_err(|error| Error::input(error.to_string()))?;
        Ok(printer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_field_is_written() {
        let fields = serde_json::to_value(Printer::new([1, 1], [1.0, 1.0])).unwrap();
        assert_eq!(fields.as_object().unwrap().len(), KEYS.len());
    }
}
