//! Running a job: its meshes are placed and mended, and become the source of a print.

use std::ops::{ControlFlow, Range};
use std::path::Path;

use super::options::Job;
use super::plate::Plate;
use crate::engine::mask::Mask;
use crate::engine::raster::Rasterizer;
use crate::formats::overwrite;
use crate::formats::print::StoredLayer;
use crate::jobs::print::{Destination, PrintOptions, PrintPipeline, Summary};
use crate::model::printer::Printer;
use crate::util::error::{Error, Result};

impl Job {
    /// Writes the format that the path's extension names, or PNG layers if the path is a folder or
    /// ends with a separator. The output appears whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>, rasterizer: &Rasterizer) -> Result<Summary> {
        self.save_with_progress(path, rasterizer, |_, _| ControlFlow::Continue(()))
    }

    /// As [`save`](Self::save), calling `progress(layers done, layers)`. `Break` cancels the job.
    pub fn save_with_progress(
        &self,
        path: impl AsRef<Path>,
        rasterizer: &Rasterizer,
        mut progress: impl FnMut(u32, u32) -> ControlFlow<()>,
    ) -> Result<Summary> {
        self.printer.check()?;
        self.check_outputs(Some(path.as_ref()))?;
        let mut findings = Vec::new();
        let destination = Destination::new(path.as_ref(), self.date)?;
        let printer = destination.adapt(&self.printer, &[], &mut findings)?;
        let plate = Plate::new(self, &mut findings)?;
        plate.slice(rasterizer, |slicer| {
            PrintPipeline::new(slicer, self.print_options(&printer), findings)?
                .hollowed(&plate.hollowing, &mut progress)?
                .save(&destination, &mut progress)
        })
    }

    /// Calls `visit(index, mask)` for each layer from the bottom, turned and mirrored as a file
    /// would hold it.
    pub fn for_each_layer<E: From<Error>>(
        &self,
        rasterizer: &Rasterizer,
        mut visit: impl FnMut(u32, Mask) -> Result<(), E>,
    ) -> Result<Summary, E> {
        self.printer.check()?;
        self.check_outputs(None)?;
        let mut findings = Vec::new();
        let visit_each = |stored, layers: Range<u32>| {
            let StoredLayer::Mask(mask) = stored else {
                unreachable!("no run code was given")
            };
            let mut copies = std::iter::repeat_n(mask, layers.len()).zip(layers);
            copies.try_for_each(|(mask, index)| visit(index, mask))
        };
        let plate = Plate::new(self, &mut findings)?;
        plate.slice(rasterizer, |slicer| {
            PrintPipeline::new(slicer, self.print_options(&self.printer), findings)?
                .hollowed(&plate.hollowing, &mut |_, _| ControlFlow::Continue(()))?
                .run(None, |stored, _| Ok(stored), visit_each)
        })
    }

    fn check_outputs(&self, output: Option<&Path>) -> Result<()> {
        let inputs = Vec::from_iter(self.meshes().filter_map(|mesh| mesh.path.as_deref()));
        overwrite::check_job(&inputs, output, self.report.as_deref())
    }

    fn print_options<'a>(&'a self, printer: &'a Printer) -> PrintOptions<'a> {
        PrintOptions {
            printer,
            layers: self.layers.clone(),
            strict: self.strict,
            report: self.report.as_deref(),
        }
    }
}
