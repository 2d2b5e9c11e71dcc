//! Every mesh format and slicers' projects, read, mended and sliced.
#![no_main]

use boolmask::Rasterizer;
use boolmask::slice::{Job, Mesh, Printer};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = boolmask_fuzz::file_of(bytes);
    let Ok(mesh) = Mesh::open(file.path()) else {
        return;
    };
    let mut job = Job::new(Printer::new([32, 32], [32.0, 32.0]), vec![mesh]);
    (job.printer.layer_height, job.printer.islands, job.layers) = (1.0, true, Some(0..6));
    let _ = job.for_each_layer(&Rasterizer::default().with_threads(1), |_, _| {
        Ok::<_, boolmask::Error>(())
    });
});
