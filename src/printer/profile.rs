//! Printer profiles as TOML, and the built-in ones.

use toml::{Table, Value};

use super::Printer;
use crate::error::{Error, Result, suggestion};

/// Version 1 is the same without `aa_z`.
const VERSION: i64 = 2;

/// Each key with its comment, in the order in which a profile is written.
const KEYS: &[(&str, &str)] = &[
    ("name", "as written into print files"),
    ("format", "the extension that the printer takes"),
    (
        "format_version",
        "Anycubic only: 1, 515 or 516; 0 goes by the extension",
    ),
    ("encrypted_ctb", "true if it takes no plain .ctb"),
    ("resolution", "pixels along x and y"),
    ("display", "mm along x and y"),
    ("max_height", "mm; 0 if unknown"),
    (
        "mirror",
        "none, x, y or xy: confirm it with a lettered test print",
    ),
    (
        "portrait",
        "true if layers are stored turned a quarter turn",
    ),
    ("layer_height", "mm"),
    ("aa", "1, 2, 4, 8 or 16"),
    ("aa_z", "planes in each layer: 1, 2, 4, 8 or 16"),
    ("exposure", "s: set this for your resin"),
    ("bottom_exposure", "s: set this for your resin"),
    ("bottom_layers", "how many get the bottom exposure"),
    (
        "transition_layers",
        "how many more fade to the normal exposure",
    ),
    ("wait", "s before each exposure"),
    ("lift_distance", "mm"),
    ("lift_speed", "mm/min"),
    ("bottom_lift_distance", "mm"),
    ("bottom_lift_speed", "mm/min"),
    ("retract_speed", "mm/min"),
    ("scale", "shrinkage compensation along x, y and z"),
    ("xy_offset", "mm outwards; negative for inwards"),
    (
        "elephant_foot",
        "mm inwards, fading out over the bottom layers",
    ),
    ("gamma", "above 1 brightens grey pixels"),
    ("min_grey", "the lowest grey, 0 to 255"),
    ("islands", "true to look for islands and closed cavities"),
];

fn catalogue() -> Table {
    include_str!("printers.toml")
        .parse()
        .expect("the built-in profiles are valid")
}

impl Printer {
    /// The names of the built-in profiles, in alphabetical order.
    pub fn names() -> Vec<String> {
        let mut names: Vec<String> = catalogue()
            .into_iter()
            .filter(|(_, entry)| entry.is_table())
            .map(|(name, _)| name)
            .collect();
        names.sort();
        names
    }

    /// A built-in profile, such as `elegoo-saturn-4`.
    pub fn named(name: &str) -> Result<Self> {
        match catalogue().remove(&name.trim().to_lowercase().replace([' ', '_'], "-")) {
            Some(Value::Table(profile)) => Self::from_table(profile),
            Some(Value::String(format)) => Err(Error::usage(format!(
                "`{name}` takes {format}, which boolmask cannot write; \
                 give its `--resolution` and `--display`, write a .sl1 or .goo, \
                 and convert that with UVtools"
            ))),
            _ => {
                let hint = suggestion(name, catalogue().keys().map(String::as_str));
                Err(Error::usage(format!(
                    "no printer is named `{name}`{hint} (`boolmask printers` lists them)"
                )))
            }
        }
    }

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
        let line = |(key, comment): &(&str, &str)| {
            format!("{:<34} # {comment}\n", format!("{key} = {}", table[*key]))
        };
        format!(
            "version = {VERSION}\n{}",
            KEYS.iter().map(line).collect::<String>()
        )
    }

    /// Each key with its value and its comment.
    pub(crate) fn settings(&self) -> Vec<[String; 3]> {
        let table = self.to_table();
        let plain = |value: &Value| {
            value
                .as_str()
                .map_or_else(|| value.to_string(), str::to_owned)
        };
        KEYS.iter()
            .map(|&(key, comment)| [key.to_owned(), plain(&table[key]), comment.to_owned()])
            .collect()
    }

    fn to_table(&self) -> Table {
        Table::try_from(self).expect("every field has a TOML form")
    }

    fn from_table(mut given: Table) -> Result<Self> {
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
        let mut table = printer.to_table();
        // Keys are taken one at a time, so that an error can name its own.
        for (key, value) in &given {
            let Some(default) = table.insert(key.clone(), value.clone()) else {
                let hint = suggestion(key, KEYS.iter().map(|key| key.0));
                return Err(Error::input(format!("unknown key `{key}`{hint}")));
            };
            let refusal = |cause: &str| Error::input(format!("`{key} = {value}`: {cause}"));
            if let (Some(wanted), Some(found)) = (default.as_array(), value.as_array())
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
        assert_eq!(
            Printer::new([1, 1], [1.0, 1.0]).to_table().len(),
            KEYS.len()
        );
    }
}
