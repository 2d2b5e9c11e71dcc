//! Arguments that several subcommands share.

use std::collections::HashMap;
use std::str::FromStr;
use std::time::Instant;

use boolmask::{Backend, Choice, Rasterizer};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::{Value, json};

use crate::terminal::{Failure, Terminal, print_json};

/// Parses one of some words into its value.
pub fn choice<T: Copy + Send + Sync + 'static>(
    words: &[(&'static str, T)],
) -> impl TypedValueParser<Value = T> + use<T> {
    let values: HashMap<&str, T> = words.iter().copied().collect();
    PossibleValuesParser::new(words.iter().map(|word| word.0)).map(move |word| values[&*word])
}

/// Parses one of the library's words for a type.
pub fn word<T: Choice + Send + Sync>() -> impl TypedValueParser<Value = T> {
    choice(T::WORDS)
}

pub fn aa() -> impl TypedValueParser<Value = u32> {
    choice(&[("1", 1), ("2", 2), ("4", 4), ("8", 8), ("16", 16)])
}

fn numbers<T: FromStr, const N: usize>(text: &str, separators: &[char]) -> Option<[T; N]> {
    text.split(separators)
        .map(|part| part.trim().parse().ok())
        .collect::<Option<Vec<T>>>()?
        .try_into()
        .ok()
}

/// `WxH`.
pub fn pair<T: FromStr>(text: &str) -> Result<[T; 2], &'static str> {
    numbers(text, &['x', 'X', '×']).ok_or("expected a width and a height, as in 1920x1080")
}

/// `A,B,C`.
pub fn list<T: FromStr, const N: usize>(text: &str) -> Result<[T; N], String> {
    numbers(text, &[',']).ok_or_else(|| format!("expected {N} numbers with commas between them"))
}

#[derive(clap::Args)]
#[command(next_help_heading = "Backend")]
pub struct BackendArgs {
    /// What computes the masks; all give the same bytes
    #[arg(long, default_value = "auto", value_parser = word::<Backend>())]
    backend: Backend,
    /// Words from the name of an adapter, or its API; see `boolmask devices`
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
    /// Check the masks against an independent backend as they are made
    #[arg(long)]
    verify: bool,
}

impl BackendArgs {
    pub fn open(&self) -> boolmask::Result<Rasterizer> {
        let rasterizer = match &self.adapter {
            Some(adapter) => Rasterizer::on_adapter(self.backend, adapter),
            None => Rasterizer::new(self.backend),
        };
        Ok(rasterizer?.with_verification(self.verify))
    }

    /// Ends a job: its line on stderr, and its summary if that was asked for.
    pub fn finish(
        &self,
        terminal: &Terminal,
        line: &str,
        mut summary: Value,
        rasterizer: &Rasterizer,
        started: Instant,
    ) -> Result<(), Failure> {
        let backend = rasterizer.backend();
        let adapter = rasterizer.adapter();
        let seconds = started.elapsed().as_secs_f64();
        let place = adapter
            .as_ref()
            .map_or_else(String::new, |adapter| format!(" on {adapter}"));
        let verified = if self.verify { ", verified" } else { "" };
        terminal.note(format!(
            "{line} ({seconds:.2} s, {backend}{place}{verified})"
        ));
        summary["backend"] = json!(backend);
        summary["adapter"] = json!(adapter);
        summary["verified"] = json!(self.verify);
        summary["seconds"] = json!(seconds);
        if terminal.json {
            print_json(&summary)
        } else {
            Ok(())
        }
    }
}
