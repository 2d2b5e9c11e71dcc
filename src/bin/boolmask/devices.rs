//! `boolmask devices`.

use boolmask::Adapter;
use serde_json::json;

use crate::terminal::{Failure, Terminal, print, print_json};

/// List the adapters that can run the shaders
#[derive(clap::Args)]
#[command(after_help = "Examples:
  boolmask devices
  boolmask render shape.wkt --backend gpu --adapter vulkan -o shape.png")]
pub struct Args {}

pub fn run(terminal: &Terminal) -> Result<(), Failure> {
    let adapters = Adapter::all();
    if adapters.is_empty() {
        terminal.note(
            "No adapter was found, so only the CPU backends work. Install your card's driver, \
             or Mesa's software one (`mesa-vulkan-drivers`).",
        );
    }
    if terminal.json {
        return print_json(&json!({ "adapters": adapters }));
    }
    adapters
        .iter()
        .try_for_each(|adapter| print(format!("{adapter}  {}", adapter.driver)))
}
