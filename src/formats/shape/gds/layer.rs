//! The choice of a layer and datatype from a GDSII file.

use std::fmt;
use std::str::FromStr;

use crate::formats::text::quoted;
use crate::util::error::{Error, Result};

/// A layer of a GDSII file, with one of its datatypes or with all. As text it is `5/0` or `5`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Layer {
    number: u16,
    datatype: Option<u16>,
}

impl Layer {
    /// A layer with one datatype or, given none, with all of them.
    pub fn new(number: u16, datatype: Option<u16>) -> Self {
        Self { number, datatype }
    }

    pub(super) fn of_key([number, datatype]: [u16; 2]) -> Self {
        Self::new(number, Some(datatype))
    }

    pub(super) fn holds(self, [number, datatype]: [u16; 2]) -> bool {
        number == self.number && self.datatype.is_none_or(|own| own == datatype)
    }
}

impl FromStr for Layer {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text
            .split('/')
            .map(str::parse)
            .collect::<Result<Vec<u16>, _>>()
            .as_deref()
        {
            Ok(&[number]) => Ok(Self::new(number, None)),
            Ok(&[number, datatype]) => Ok(Self::new(number, Some(datatype))),
            _ => Err(Error::usage(format!(
                "{} is no layer: write LAYER/DATATYPE or LAYER, with numbers up to 65535",
                quoted(text)
            ))),
        }
    }
}

impl fmt::Display for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.datatype {
            Some(datatype) => write!(f, "{}/{datatype}", self.number),
            None => write!(f, "{}", self.number),
        }
    }
}
