//! The coordinate reference system (CRS) of a map. Nothing is ever reprojected, so the system is
//! only carried along.

use std::fmt;

use epsg_utils::Crs;
use epsg_utils::crs::SingleCrs;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum CoordinateSystem {
    /// GeoJSON's default, WGS 84, for a file that names no system and whose coordinates could be
    /// degrees.
    Implied,
    Epsg(u32),
    /// A definition that gives no code of its own, as a `.prj` does.
    Wkt(String),
    /// A name that we have no table for.
    Other(String),
    /// The input files name different systems.
    Mixed,
}

/// What the EPSG registry says of a code.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RegistryEntry {
    /// The code of the horizontal part.
    pub code: u32,
    pub is_projected: bool,
    /// The code of the vertical part of a compound system.
    pub vertical: Option<u32>,
}

/// The unit of a map's coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    Degrees,
    /// A length of this many metres.
    Metres(f64),
}

const WGS_84: u32 = 4326;
const WEB_MERCATOR: u32 = 3857;

impl CoordinateSystem {
    /// The system with a code that PostGIS or GeoJSON gives.
    pub fn from_code(code: u32) -> Self {
        // Google's, ESRI's and the withdrawn names of one projection.
        let is_web_mercator = [900_913, 102_100, 102_113, 3785].contains(&code);
        Self::Epsg(if is_web_mercator { WEB_MERCATOR } else { code })
    }

    /// Parses a name such as `EPSG:4267`, `urn:ogc:def:crs:EPSG::4267` or a URL of either.
    pub fn from_name(name: &str) -> Self {
        let upper = name.to_uppercase();
        let words: Vec<&str> = upper.split([':', '/', '#', ',', '=', ' ']).collect();
        let aliases = [("CRS84", WGS_84), ("CRS83", 4269), ("CRS27", 4267)];
        let alias = aliases
            .iter()
            .find(|alias| words.contains(&alias.0))
            .map(|alias| alias.1);
        // A version may come between the authority and the code, as `6.6` or as `0`.
        let after_authority = words.iter().skip_while(|word| !word.starts_with("EPSG"));
        let code = after_authority
            .filter_map(|word| word.parse().ok())
            .find(|&code| code >= 1024);
        alias
            .or(code)
            .map_or_else(|| Self::Other(name.to_owned()), Self::from_code)
    }

    /// Parses the well-known text (WKT) of a `.prj` file.
    pub fn from_wkt(text: &str) -> Self {
        let text = text.trim();
        let squeezed: String = text.split_whitespace().collect();
        // Only an authority at the very end is that of the whole system.
        let code = ["AUTHORITY[\"EPSG\",", "ID[\"EPSG\","]
            .iter()
            .find_map(|start| {
                let last = squeezed.rsplit_once(start)?.1.strip_suffix("]]")?;
                last.trim_matches('"').parse().ok()
            });
        let is_wgs_84 = squeezed.starts_with("GEOGCS[\"GCS_WGS_1984\",DATUM[\"D_WGS_1984\"")
            && squeezed.contains("PRIMEM[\"Greenwich\"")
            && squeezed.contains("UNIT[\"Degree\"");
        let is_crs_84 = squeezed.ends_with("ID[\"OGC\",\"CRS84\"]]");
        match code.or((is_wgs_84 || is_crs_84).then_some(WGS_84)) {
            Some(code) => Self::from_code(code),
            None => Self::Wkt(text.to_owned()),
        }
    }

    pub fn epsg(&self) -> Option<u32> {
        match self {
            Self::Implied => Some(WGS_84),
            Self::Epsg(code) => Some(*code),
            _ => None,
        }
    }

    pub fn agrees_with(&self, other: &Self) -> bool {
        if let (Some(own), Some(theirs)) = (self.epsg(), other.epsg()) {
            return own == theirs;
        }
        let has_code = self.epsg().or(other.epsg()).is_some();
        self == other
            || has_code
                && self
                    .plain_name()
                    .is_some_and(|own| Some(own) == other.plain_name())
    }

    /// The system's name without what ESRI and EPSG spell differently, so that a `.prj`, which has
    /// no code, can be matched: both `WGS_1984_UTM_Zone_33N` and `WGS 84 / UTM zone 33N` give
    /// `wgs 84 utm zone 33 n`.
    fn plain_name(&self) -> Option<Vec<String>> {
        let text = match self {
            Self::Wkt(text) => text,
            _ => self.definition()?,
        };
        let letters = Vec::from_iter(text.split('"').nth(1)?.to_lowercase().chars());
        let kind = |letter: &char| (letter.is_alphanumeric(), letter.is_numeric());
        let words = letters
            .chunk_by(|a, b| kind(a) == kind(b))
            .filter(|word| word[0].is_alphanumeric());
        let is_year = |word: &str| word.len() == 4 && word.starts_with("19");
        let words = words.map(String::from_iter).filter(|word| word != "gcs");
        Some(
            words
                .map(|word| {
                    if is_year(&word) {
                        word[2..].to_owned()
                    } else {
                        word
                    }
                })
                .collect(),
        )
    }

    fn definition(&self) -> Option<&'static str> {
        epsg_utils::epsg_to_wkt2(self.epsg()?.try_into().ok()?).ok()
    }

    /// The system's entry in the EPSG registry; `None` unless it is a geographic or projected
    /// system there, or a compound of one.
    pub fn registered(&self) -> Option<RegistryEntry> {
        let whole = |code: Option<i32>, is_projected| {
            Some(RegistryEntry {
                code: code?.try_into().ok()?,
                is_projected,
                vertical: None,
            })
        };
        match epsg_utils::parse_wkt2(self.definition()?).ok()? {
            Crs::ProjectedCrs(system) => whole(system.to_epsg(), true),
            Crs::GeogCrs(system) => whole(system.to_epsg(), false),
            Crs::CompoundCrs(system) => {
                let horizontal = match system.components.first()? {
                    SingleCrs::ProjectedCrs(part) => whole(part.to_epsg(), true),
                    SingleCrs::GeogCrs(part) => whole(part.to_epsg(), false),
                    _ => None,
                };
                let vertical = match system.components.get(1) {
                    Some(SingleCrs::VertCrs(part)) => {
                        part.to_epsg().and_then(|code| code.try_into().ok())
                    }
                    _ => None,
                };
                Some(RegistryEntry {
                    vertical,
                    ..horizontal?
                })
            }
            _ => None,
        }
    }

    /// The unit of x and y, if the file says what its system is and that is known.
    pub fn unit(&self) -> Option<Unit> {
        let text = match self {
            Self::Wkt(text) => text.split("VERTCS").next()?,
            Self::Epsg(_) => Self::Epsg(self.registered()?.code).definition()?,
            _ => return None,
        };
        if text.starts_with("GEOG") {
            return text
                .to_lowercase()
                .contains("\"degree")
                .then_some(Unit::Degrees);
        }
        // The last unit of a projected system is that of its axes.
        let size = text.rsplit_once("UNIT[")?.1.split([',', ']']).nth(1)?;
        size.trim()
            .parse()
            .ok()
            .map(Unit::Metres)
            .filter(|_| text.starts_with("PROJ"))
    }
}

impl fmt::Display for CoordinateSystem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plain = |text: &str| {
            text.chars()
                .take(80)
                .filter(|c| !c.is_control())
                .collect::<String>()
        };
        match self {
            Self::Implied => write!(f, "EPSG:{WGS_84}"),
            Self::Epsg(code) => write!(f, "EPSG:{code}"),
            Self::Wkt(text) => write!(f, "`{}`", plain(text.split('"').nth(1).unwrap_or(text))),
            Self::Other(name) => write!(f, "`{}`", plain(name)),
            Self::Mixed => f.write_str("several systems"),
        }
    }
}
