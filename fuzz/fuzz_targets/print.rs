//! Every printer format, and zipped layers.
#![no_main]

use boolmask::slice::{Conversion, PrintFile};

/// Where a GOO's previews are. Inputs leave them out, so that mutations land on fields.
const PREVIEWS: std::ops::Range<usize> = 194..195_310;

/// Gives a Creality file its checksum, without which nothing more of it is read.
fn seal(bytes: &mut Vec<u8>) {
    let mut checksum = crc32fast::Hasher::new_with_initial(u32::MAX);
    checksum.update(bytes);
    bytes.extend((!checksum.finalize()).to_be_bytes());
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    if bytes.starts_with(b"V3.0") && bytes.len() > PREVIEWS.start {
        bytes.splice(PREVIEWS.start..PREVIEWS.start, vec![0; PREVIEWS.len()]);
    }
    if bytes.get(4..10) == Some(b"CXSW3D") {
        seal(&mut bytes);
    }
    let file = boolmask_fuzz::file_of(&bytes);
    let Ok(print) = PrintFile::open(file.path()) else {
        return;
    };
    let _ = Conversion::open(file.path());
    for index in 0..print.info().layers.min(4) {
        let _ = print.layer(print.info().first_layer + index);
    }
});
