//! GOO, CTB, Anycubic, SL1 and zipped layers.
#![no_main]

use std::io::Write;

use boolmask::slice::PrintFile;

/// Where a GOO's previews are. Inputs leave them out, so that mutations land on fields.
const PREVIEWS: std::ops::Range<usize> = 194..195_310;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    if bytes.starts_with(b"V3.0") && bytes.len() > PREVIEWS.start {
        bytes.splice(PREVIEWS.start..PREVIEWS.start, vec![0; PREVIEWS.len()]);
    }
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(&bytes).unwrap();
    let Ok(print) = PrintFile::open(file.path()) else {
        return;
    };
    for index in 0..print.info().layers.min(4) {
        let _ = print.layer(print.info().first_layer + index);
    }
});
