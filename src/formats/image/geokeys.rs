//! A coordinate system as GeoTIFF's keys.

use super::format::ImageHeader;
use crate::engine::geometry::CoordinateSystem;
use crate::util::finding::{Code, Finding};

const MODEL: u16 = 1024;
const RASTER: u16 = 1025;
const GEOGRAPHIC: u16 = 2048;
const PROJECTED: u16 = 3072;
const CITATION: u16 = 3073;
const VERTICAL: u16 = 4096;
const PIXEL_IS_AREA: u16 = 1;
/// Codes from this one up are not the EPSG registry's.
const USER_DEFINED: u16 = 32767;
pub(super) const TEXT_TAG: u16 = 34737;
/// The longest citation that GDAL reads.
const LONGEST_CITATION: usize = 2300;

pub(super) struct GeoKeys {
    pub directory: Vec<u16>,
    /// What the directory refers to under [`TEXT_TAG`], if anything.
    pub text: Option<String>,
}

/// The keys for a coordinate system, or `None` if keys cannot describe it.
pub(super) fn of(system: &CoordinateSystem) -> Option<GeoKeys> {
    let short = |code: u32| u16::try_from(code).ok().filter(|&code| code < USER_DEFINED);
    let plain = |key, value| [key, 0, 1, value];
    let model = plain(MODEL, USER_DEFINED);
    let mut keys = Vec::new();
    let mut text = None;
    let model = if let CoordinateSystem::Wkt(definition) = system {
        // ESRI's way to give a whole definition, which GDAL and so QGIS follow.
        let citation = format!("ESRI PE String = {}|", definition.replace(['\r', '\n'], ""));
        let is_known = definition.starts_with("PROJCS") || definition.starts_with("GEOGCS");
        if !is_known || !citation.is_ascii() || citation.len() > LONGEST_CITATION {
            return None;
        }
        keys.push([CITATION, TEXT_TAG, citation.len() as u16, 0]);
        text = Some(citation);
        model
    } else {
        let registered = system.registered()?;
        let (model, key) = if registered.is_projected {
            (1, PROJECTED)
        } else {
            (2, GEOGRAPHIC)
        };
        keys.push(plain(key, short(registered.code)?));
        keys.extend(
            registered
                .vertical
                .and_then(short)
                .map(|code| plain(VERTICAL, code)),
        );
        plain(MODEL, model)
    };
    // Readers heed a vertical system only from revision 1.1 on.
    let revision = u16::from(keys.iter().any(|key| key[0] == VERTICAL));
    let head = [
        [1, 1, revision, 2 + keys.len() as u16],
        model,
        plain(RASTER, PIXEL_IS_AREA),
    ];
    Some(GeoKeys {
        directory: [&head[..], &keys].concat().concat(),
        text,
    })
}

/// Warns if a map's TIFF will have no coordinate system.
pub(super) fn check(header: &ImageHeader<'_>) -> Option<Finding> {
    let (code, cause) = match &header.provenance.filter(|source| source.is_map())?.system {
        Some(_) if header.is_mirrored => {
            let message = "the TIFF is mirrored, so it has no place and no coordinate system";
            return Some(Finding::new(Code::SystemLost, message));
        }
        None if header.is_mirrored => return None,
        None => (Code::NoSystem, "the shapes name none".to_owned()),
        Some(system) if of(system).is_some() => return None,
        Some(CoordinateSystem::Mixed) => (Code::SystemLost, "the shapes have several".to_owned()),
        Some(system) => (
            Code::SystemLost,
            format!("{system} is not a map system that boolmask knows"),
        ),
    };
    let message = format!(
        "the TIFF has its place but no coordinate system, since {cause}; \
         `gdal_edit.py -a_srs` can set one"
    );
    Some(Finding::new(code, message))
}
