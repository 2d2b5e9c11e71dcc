//! What a job reports.

use std::ops::Range;

use serde::Serialize;

use crate::engine::mask::{Cavity, Cup, Island, Overhang, WeakHold};
use crate::prepare::hollow::Hole;
use crate::util::finding::{Finding, Mended};

/// The outcome of a job. Its fields are the keys of `boolmask slice --json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The number of layers made.
    pub layers: u32,
    /// The index of the first layer made.
    pub first_layer: u32,
    /// The number of layers in the whole job.
    pub total_layers: u32,
    /// The plate's pixels along x and y.
    pub resolution: [u32; 2],
    /// The thickness of a layer.
    pub layer_height_mm: f64,
    /// The size of the placed models.
    pub size_mm: [f64; 3],
    /// The resin in the layers made, with grey pixels counting in part.
    pub volume_ml: f64,
    /// What hollowing and drains took from that resin, if there were any.
    pub saved_ml: Option<f64>,
    /// The holes that were bored, in the whole job.
    pub drains: Vec<Hole>,
    /// An estimate of the time to print the layers made.
    pub print_time_s: f64,
    /// The faults that were mended in those layers.
    pub mended: Vec<Mended>,
    /// The layers with no lit pixel, apart from any at the job's very top.
    pub empty_layers: Vec<Range<u32>>,
    /// The islands, if they were looked for.
    pub islands: Option<Vec<Island>>,
    /// The closed cavities, if they were looked for.
    pub cavities: Option<Vec<Cavity>>,
    /// The suction cups, if they were looked for.
    pub cups: Option<Vec<Cup>>,
    /// The holds that are far too small for their load, if they were looked for.
    pub weak_holds: Option<Vec<WeakHold>>,
    /// The ledges and roofs that reach too far, if they were looked for.
    pub overhangs: Option<Vec<Overhang>>,
    /// All that the user should be told, what is listed above included.
    pub findings: Vec<Finding>,
    /// The messages of the findings.
    pub warnings: Vec<String>,
}

impl Summary {
    /// The facts that head a report, each as a name and a value.
    pub(super) fn facts(&self, printer: &str) -> Vec<(&'static str, String)> {
        let [x, y, z] = self.size_mm;
        let minutes = (self.print_time_s / 60.0).round() as u64;
        let saved = self
            .saved_ml
            .map_or(String::new(), |saved| format!(", with {saved:.2} ml saved"));
        vec![
            ("Printer", printer.to_owned()),
            ("Size", format!("{x:.2} × {y:.2} × {z:.2} mm")),
            (
                "Layers",
                format!("{} of {} mm", self.layers, self.layer_height_mm),
            ),
            ("Resin", format!("{:.2} ml{saved}", self.volume_ml)),
            (
                "Time",
                format!("about {} h {} min", minutes / 60, minutes % 60),
            ),
        ]
    }
}
