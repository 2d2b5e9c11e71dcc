//! Printers, with their profiles' keys as settings.

use std::path::PathBuf;

use boolmask::slice;
use pyo3::prelude::*;
use toml::Table;

use crate::errors::{Result, bad_value};

#[pyclass(frozen, module = "boolmask._native")]
pub struct Printer(pub slice::Printer);

#[pymethods]
impl Printer {
    #[staticmethod]
    fn named(name: &str) -> Result<Self> {
        Ok(Self(slice::Printer::named(name)?))
    }

    #[staticmethod]
    fn open(path: PathBuf) -> Result<Self> {
        Ok(Self(slice::Printer::open(path)?))
    }

    /// `settings` is a JSON object of a profile's keys, which are laid over those of `base`.
    #[new]
    fn new(base: Option<&Self>, settings: &str) -> Result<Self> {
        let given: Table = serde_json::from_str(settings).map_err(|_| {
            bad_value("a setting must be a finite number, a bool, a string or a list of numbers")
        })?;
        let mut table = Table::new();
        if let Some(Self(base)) = base {
            let mut base = base.clone();
            // Whoever gives a value has chosen it.
            base.mirror_is_set |= given.contains_key("mirror");
            base.placeholder_exposure
                .take_if(|_| given.contains_key("exposure"));
            table = base.to_toml().parse().expect("a profile is TOML");
        }
        table.extend(given);
        Ok(Self(slice::Printer::from_toml(&table.to_string())?))
    }
}
