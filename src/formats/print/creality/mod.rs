//! Creality's files: `.cxdlp`, which holds lines down columns, and `.cxdlpv4`, which is close to
//! CTB.

mod columns;
mod container;
mod runs;
mod v3;
mod v4;

use super::format::{FormatPurpose, PrintFormat, write_with};
use crate::model::printer::Mirror;

pub(super) const COLUMNS: PrintFormat = PrintFormat {
    name: "CXDLP",
    extensions: &["cxdlp"],
    purpose: FormatPurpose::Printing,
    recognises: |source| container::version(source).is_some_and(|version| version != 4),
    read: v3::read,
    versions: |_| &[3],
    lacks: |_| v3::LACKS,
    check: v3::check,
    stored_grey: |_, grey| grey,
    has_layer_records: false,
    assumed_mirror: Some(Mirror::None),
    run_code: None,
    write: write_with::<v3::CxdlpWriter>,
};

pub(super) const RUNS: PrintFormat = PrintFormat {
    name: "CXDLP v4",
    extensions: &["cxdlpv4"],
    recognises: |source| container::version(source) == Some(4),
    read: v4::read,
    versions: |_| &[4],
    lacks: |_| v4::LACKS,
    check: v4::check,
    stored_grey: |model, grey| runs::RunKind::of_model(model).stored_grey(grey),
    has_layer_records: true,
    // The format has a mirror flag, which the vendor's slicer is reported to leave clear.
    assumed_mirror: Some(Mirror::X),
    write: write_with::<v4::CxdlpV4Writer>,
    ..COLUMNS
};
