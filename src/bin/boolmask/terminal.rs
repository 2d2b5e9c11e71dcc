//! Everything that is printed. A closed pipe is an error here, never a panic.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use boolmask::{ErrorKind, Finding};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A job that is done sooner than this shows no bar.
const PROGRESS_BAR_DELAY: Duration = Duration::from_millis(150);

/// ANSI's codes for these colours.
const RED: u8 = 31;
const YELLOW: u8 = 33;

pub struct Failure {
    message: String,
    code: u8,
    is_closed_pipe: bool,
}

impl Failure {
    pub fn usage(message: impl Display) -> Self {
        Self {
            code: 2,
            ..Self::other(message)
        }
    }

    pub fn other(message: impl Display) -> Self {
        Self {
            message: message.to_string(),
            code: 1,
            is_closed_pipe: false,
        }
    }

    /// Names the input for an error that names no file.
    pub fn about(input: impl Display, error: boolmask::Error) -> Self {
        let is_anonymous = error.path().is_none() && error.kind() != ErrorKind::Usage;
        let failure = Self::from(error);
        if is_anonymous {
            Self {
                message: format!("{input}: {}", failure.message),
                ..failure
            }
        } else {
            failure
        }
    }

    pub fn report(&self) -> ExitCode {
        // A reader that has seen enough, such as `head`, needs no message.
        if !self.is_closed_pipe {
            labelled("error", RED, &self.message);
        }
        ExitCode::from(self.code)
    }
}

impl From<boolmask::Error> for Failure {
    fn from(error: boolmask::Error) -> Self {
        let source =
            std::error::Error::source(&error).and_then(|source| source.downcast_ref::<io::Error>());
        let is_closed_pipe =
            source.is_some_and(|source| source.kind() == io::ErrorKind::BrokenPipe);
        Self {
            message: error.to_string(),
            code: if error.kind() == ErrorKind::Usage {
                2
            } else {
                1
            },
            is_closed_pipe,
        }
    }
}

fn labelled(label: &str, colour: u8, message: &str) {
    let has_colour = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let label = if has_colour {
        format!("\x1b[1;{colour}m{label}:\x1b[0m")
    } else {
        format!("{label}:")
    };
    let _ = writeln!(io::stderr(), "{label} {message}");
}

/// Prints a line of results on stdout.
pub fn print(line: impl Display) -> Result<(), Failure> {
    writeln!(io::stdout(), "{line}")
        .map_err(|error| Failure::about("standard output", error.into()))
}

pub fn print_json(value: &impl serde::Serialize) -> Result<(), Failure> {
    print(serde_json::to_string_pretty(value).map_err(Failure::other)?)
}

/// Prints a line for each kind of finding, with the worst first.
pub fn warn(findings: &[Finding]) {
    for finding in Finding::digest(findings) {
        labelled("warning", YELLOW, &finding.to_string());
    }
}

/// The `warnings` of a summary, which stand beside its `findings`.
pub fn in_words(findings: &[Finding]) -> Vec<String> {
    findings.iter().map(Finding::to_string).collect()
}

pub struct Terminal {
    pub json: bool,
    pub quiet: bool,
}

impl Terminal {
    pub fn note(&self, message: impl Display) {
        if !self.quiet {
            let _ = writeln!(io::stderr(), "{message}");
        }
    }

    /// A callback that draws a bar, on a terminal only, and clears it when dropped.
    pub fn progress(&self, unit: &str) -> impl FnMut(u32, u32) -> ControlFlow<()> {
        let started = Instant::now();
        let quiet = self.quiet;
        let mut bar = None;
        let style = ProgressStyle::with_template(&format!(
            "{{wide_bar}} {{pos}}/{{len}} {unit}, {{eta}} left"
        ))
        .unwrap_or_else(|_| ProgressStyle::default_bar());
        move |done, total| {
            if !quiet && started.elapsed() > PROGRESS_BAR_DELAY {
                bar.get_or_insert_with(|| {
                    ProgressBar::new(total.into())
                        .with_style(style.clone())
                        .with_finish(ProgressFinish::AndClear)
                })
                .set_position(done.into());
            }
            ControlFlow::Continue(())
        }
    }
}
