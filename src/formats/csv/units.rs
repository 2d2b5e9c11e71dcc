//! The unit or direction in the name of a column, such as `x (km)` or `Longitude (°W)`.

use crate::engine::geometry::Unit;
use crate::formats::text::quoted;
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

/// The names of each unit of length, with its size in metres.
const LENGTH_UNITS: &[(&[&str], f64)] = &[
    (&["km", "kilometres", "kilometers"], 1e3),
    (&["m", "metre", "metres", "meter", "meters"], 1.0),
    (&["cm"], 1e-2),
    (&["mi", "mile", "miles"], 1609.344),
    (&["yd", "yards"], 0.9144),
    (&["mm"], 1e-3),
    (&["um", "µm", "μm", "microns"], 1e-6),
    (&["ft", "feet", "foot"], 0.3048),
    (&["ftus", "usft"], 1200.0 / 3937.0),
    (&["in", "inch", "inches"], 0.0254),
    (&["mil", "mils", "thou"], 0.000_025_4),
];
/// For each axis, the names of its positive direction, and of its negative one.
const DIRECTIONS: [[[&str; 3]; 2]; 2] = [
    [["e", "east", "dege"], ["w", "west", "degw"]],
    [["n", "north", "degn"], ["s", "south", "degs"]],
];
/// The prefixes of words that name no unit, as in `lon (WGS84)`.
const NON_UNIT_PREFIXES: [&str; 8] = [
    "wgs", "epsg", "utm", "nad", "etrs", "osgb", "gps", "decimal",
];
/// Units within this fraction are the same: a header's `ft` does not say whose foot it means.
const SAME_UNIT_TOLERANCE: f64 = 1e-5;

/// What a header says of one axis.
#[derive(Default)]
struct AxisHeading {
    unit: Option<Unit>,
    is_radians: bool,
    /// Whether the column counts west or south.
    is_reversed: bool,
    /// Whether the name has something in brackets that is no known unit or direction.
    is_unknown: bool,
}

impl AxisHeading {
    fn of(name: &str, axis: usize) -> Result<Self> {
        let name = name.to_lowercase().replace(['°', 'º'], " deg ");
        let words: Vec<&str> = name
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .skip(1)
            .collect();
        let has = |names: &[&str]| words.iter().any(|word| names.contains(word));
        let is_radians = has(&["rad", "radians"]);
        // Take the last unit, since `in` is also a word of `x in mm`.
        let length = words
            .iter()
            .rev()
            .find_map(|word| LENGTH_UNITS.iter().find(|length| length.0.contains(word)));
        let unit = match is_radians || has(&["deg", "degree", "degrees", "dd"]) {
            true => Some(Unit::Degrees),
            false => length.map(|length| Unit::Metres(length.1)),
        };
        let [positive, negative] = DIRECTIONS[axis].map(|names| has(&names));
        if DIRECTIONS[1 - axis].iter().any(|names| has(names))
            && !positive
            && !negative
            && unit == Some(Unit::Degrees)
        {
            return Err(Error::input(message!(
                "{} names the direction of the other axis; check {} and {}",
                quoted(&name),
                OptionName::X,
                OptionName::Y
            )));
        }
        let is_no_unit = words.iter().any(|word| {
            NON_UNIT_PREFIXES
                .iter()
                .any(|start| word.starts_with(start))
        });
        let is_known = unit.is_some() || positive || negative || is_no_unit || words.is_empty();
        // `E/W` only says that the sign tells east from west.
        Ok(Self {
            unit,
            is_radians,
            is_reversed: negative && !positive,
            is_unknown: !is_known && name.contains(['(', '[']),
        })
    }
}

/// The factors from the numbers of a table to the coordinates of a shape.
pub(super) struct UnitConversion {
    factors: [f64; 2],
}

impl UnitConversion {
    pub const NONE: Self = Self { factors: [1.0; 2] };

    /// Takes the names of the columns of x and y, and the shape's unit if that is known.
    pub fn new(names: [&str; 2], shape: Option<Unit>, findings: &mut Vec<Finding>) -> Result<Self> {
        let stated = [AxisHeading::of(names[0], 0)?, AxisHeading::of(names[1], 1)?];
        let [x, y] = names.map(quoted);
        if let [Some(a), Some(b)] = stated.each_ref().map(|stated| stated.unit)
            && a != b
            && shape.is_none()
        {
            return Err(Error::input(format!(
                "{x} and {y} are in different units; convert them to the shape's"
            )));
        }
        let mut factors = [1.0; 2];
        for (axis, stated) in stated.iter().enumerate() {
            let scale = match (stated.unit, shape) {
                (Some(Unit::Metres(own)), Some(Unit::Metres(theirs)))
                    if (own / theirs - 1.0).abs() > SAME_UNIT_TOLERANCE =>
                {
                    own / theirs
                }
                (Some(Unit::Metres(_)), Some(Unit::Degrees))
                | (Some(Unit::Degrees), Some(Unit::Metres(_))) => {
                    return Err(Error::input(format!(
                        "of {} and the shape, one is in degrees and the other is a length; \
                         reproject one of them",
                        quoted(names[axis])
                    )));
                }
                _ if stated.is_radians => 1f64.to_degrees(),
                _ => 1.0,
            };
            factors[axis] = if stated.is_reversed { -scale } else { scale };
            if factors[axis] != 1.0 {
                let message = format!(
                    "{} is multiplied by {} to match the shape",
                    quoted(names[axis]),
                    factors[axis]
                );
                findings.push(Finding::new(Code::UnitConverted, message));
            }
        }
        if stated.iter().any(|stated| stated.is_unknown) {
            let message = format!(
                "{x} and {y} are taken to be in the shape's unit, \
                 since the one that they name is not known"
            );
            findings.push(Finding::new(Code::UnitAssumed, message));
        } else if shape.is_none()
            && stated
                .iter()
                .any(|stated| matches!(stated.unit, Some(Unit::Metres(_))))
        {
            let message =
                format!("{x} and {y} are taken to be in the shape's unit, which it does not state");
            findings.push(Finding::new(Code::UnitAssumed, message));
        }
        Ok(Self { factors })
    }

    pub fn apply(&self, axis: usize, number: f64) -> Result<f64> {
        if self.factors[axis] < 0.0 && number < 0.0 {
            return Err(Error::input(format!(
                "{number} is negative under a heading that counts west or south already; \
                 drop the sign or change the heading"
            )));
        }
        Ok(number * self.factors[axis])
    }
}
