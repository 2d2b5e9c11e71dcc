//! Slices the sample model to `mirror-test.goo`.

use boolmask::Rasterizer;
use boolmask::slice::{Job, Mesh, Printer};

fn main() -> boolmask::Result<()> {
    let model = Mesh::open(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/examples/data/mirror-test.stl"
    ))?;
    let job = Job::new(Printer::named("elegoo-saturn-4")?, vec![model]);
    let summary = job.save("mirror-test.goo", &Rasterizer::default())?;
    println!("{} layers, {:.2} ml", summary.layers, summary.volume_ml);
    Ok(())
}
