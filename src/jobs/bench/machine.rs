//! The machine that a benchmark ran on.

use serde::{Deserialize, Serialize};

/// The host. Each adapter names its own driver.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Machine {
    /// The operating system and the architecture, such as `linux x86_64`.
    pub system: String,
    /// The processor's name, where the system tells it.
    pub processor: Option<String>,
    /// The threads that can run at once.
    pub cores: usize,
}

fn processor() -> Option<String> {
    if cfg!(target_os = "macos") {
        let output = std::process::Command::new("sysctl")
            .args(["-n", "machdep.cpu.brand_string"])
            .output();
        return String::from_utf8(output.ok()?.stdout).ok();
    }
    if cfg!(windows) {
        return std::env::var("PROCESSOR_IDENTIFIER").ok();
    }
    let cpu_info = std::fs::read_to_string("/proc/cpuinfo").ok()?;
    let line = cpu_info
        .lines()
        .find(|line| line.starts_with("model name"))?;
    Some(line.split_once(':')?.1.to_owned())
}

impl Machine {
    pub(super) fn current() -> Self {
        Self {
            system: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
            processor: processor().map(|name| name.trim().to_owned()),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
        }
    }
}
