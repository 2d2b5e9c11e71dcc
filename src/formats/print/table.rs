//! The printer formats. To add one, add its row here.

use super::format::PrintFormat;
use super::{anycubic, creality, ctb, goo, layers, nanodlp, sl1};
use crate::formats::names::one_of;

/// A file is taken for the first format that recognises it.
pub(super) const FORMATS: &[PrintFormat] = &[
    goo::FORMAT,
    sl1::FORMAT,
    ctb::FORMAT,
    anycubic::TABLES,
    anycubic::ZIP,
    creality::COLUMNS,
    creality::RUNS,
    nanodlp::FORMAT,
    layers::ZIP,
];

/// Extensions that printers take and we cannot write, with what they are.
pub(super) const UNWRITABLE: &[(&str, &str)] = &[
    ("photon", "the first Anycubic Photon's format"),
    ("photons", "the Anycubic Photon S's first format"),
    ("pws", "the Anycubic Photon S's format"),
    ("cbddlp", "ChiTuBox's format before CTB"),
    ("phz", "an early format of Phrozen's"),
    ("fdg", "Voxelab's format"),
    ("jxs", "UniFormation's format"),
];

/// In a message, a format with more extensions than this is given by its first alone.
const EXTENSIONS_LISTED: usize = 2;

/// The names of the readable formats, listed for a message.
pub(super) fn readable() -> String {
    one_of(FORMATS.iter().map(|format| format.name))
}

/// The endings that an output's name may have, listed for a message.
pub(crate) fn writable() -> String {
    let endings = |format: &PrintFormat| match format.extensions {
        few if few.len() <= EXTENSIONS_LISTED => format!(".{}", few.join(", .")),
        many => format!(".{} (or another {} extension)", many[0], format.name),
    };
    one_of(
        FORMATS
            .iter()
            .map(endings)
            .chain(["/ for a folder of PNG layers".to_owned()]),
    )
}
