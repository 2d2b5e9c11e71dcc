//! STL, OBJ and 3MF, read, mended and sliced. XML is packed as a 3MF, to get past the checksums.
#![no_main]

use std::io::Write;

use boolmask::Rasterizer;
use boolmask::slice::{Job, Mesh, Printer};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    if bytes.starts_with(b"<") {
        let mut archive = zip::ZipWriter::new(&mut file);
        archive
            .start_file("3D/3dmodel.model", zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(bytes).unwrap();
        archive.finish().unwrap();
    } else {
        file.write_all(bytes).unwrap();
    }
    let Ok(mesh) = Mesh::open(file.path()) else {
        return;
    };
    let mut job = Job::new(Printer::new([32, 32], [32.0, 32.0]), vec![mesh]);
    (job.printer.layer_height, job.printer.islands, job.layers) = (1.0, true, Some(0..6));
    let _ = job.for_each_layer(&Rasterizer::default().with_threads(1), |_, _| {
        Ok::<_, boolmask::Error>(())
    });
});
