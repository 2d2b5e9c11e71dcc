//! Running the `boolmask` program.

use std::process::{Command, Output};

use serde_json::Value;

use crate::common::*;

pub const BINARY: &str = env!("CARGO_BIN_EXE_boolmask");
pub const SMALL_PLATE: &str = "--resolution 400x300 --display 40x30";

/// Splits at spaces outside single quotes, and finds the samples.
fn words(line: &str) -> Vec<String> {
    let words = line.split('\'').enumerate().flat_map(|(index, part)| {
        if index % 2 == 1 {
            vec![part]
        } else {
            part.split_whitespace().collect()
        }
    });
    words
        .map(|word| word.replace("examples/data/", &sample("")))
        .collect()
}

pub fn command(folder: &Folder, line: &str) -> Command {
    let mut command = Command::new(BINARY);
    command
        .args(words(line))
        .current_dir(folder.path(""))
        .env_remove("SOURCE_DATE_EPOCH");
    command
}

#[track_caller]
pub fn succeeds(folder: &Folder, line: &str) -> Vec<u8> {
    let output = command(folder, line).output().unwrap();
    assert!(
        output.status.success(),
        "{line}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    output.stdout
}

#[track_caller]
pub fn assert_refused(output: Output, code: i32, cause: &str) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(code)
            && message.contains(cause)
            && !message.contains("panicked"),
        "{:?}, expecting `{cause}`: {message}",
        output.status
    );
}

#[track_caller]
pub fn json(folder: &Folder, line: &str) -> Value {
    serde_json::from_slice(&succeeds(folder, &format!("{line} --json"))).unwrap()
}

/// Runs it from a shell, after some commands and a `;` or a `|`.
#[cfg(unix)]
pub fn in_shell(folder: &Folder, before: &str, line: &str) -> Output {
    Command::new("sh")
        .args(["-c", &format!("{before} exec \"$0\" \"$@\""), BINARY])
        .args(words(line))
        .current_dir(folder.path(""))
        .output()
        .unwrap()
}

/// Runs it under the limits that a shell's commands set.
#[cfg(unix)]
pub fn limited(folder: &Folder, limits: &str, line: &str) -> Output {
    in_shell(folder, &format!("{limits};"), line)
}

/// Those of the findings in a summary.
pub fn codes(summary: &Value) -> Vec<&str> {
    let findings = summary["findings"].as_array().unwrap();
    findings
        .iter()
        .map(|finding| finding["code"].as_str().unwrap())
        .collect()
}

/// A scratch folder that holds every case of one kind.
pub fn folder_of(kind: &str) -> Folder {
    let folder = Folder::new();
    for entry in
        std::fs::read_dir(format!("{}/tests/cases/{kind}", env!("CARGO_MANIFEST_DIR"))).unwrap()
    {
        let entry = entry.unwrap();
        std::fs::copy(
            entry.path(),
            folder.path(entry.file_name().to_str().unwrap()),
        )
        .unwrap();
    }
    folder
}

/// The message of a summary's first finding with a code.
#[track_caller]
pub fn message<'a>(summary: &'a Value, code: &str) -> &'a str {
    let index = codes(summary).iter().position(|own| *own == code);
    let index = index.unwrap_or_else(|| panic!("no {code} in {}", summary["findings"]));
    summary["findings"][index]["message"].as_str().unwrap()
}

/// The first flag that a message advises with a value, such as `--drain 1,2,3`.
#[track_caller]
pub fn advised<'a>(message: &'a str, flag: &str) -> &'a str {
    let mut quoted = message.split('`').skip(1).step_by(2);
    quoted
        .find(|words| words.starts_with(&format!("{flag} ")))
        .unwrap_or_else(|| panic!("no {flag} in: {message}"))
}

/// What a command that fails prints.
#[track_caller]
pub fn refusal(folder: &Folder, line: &str) -> String {
    let output = command(folder, line).output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(
        matches!(output.status.code(), Some(1 | 2)),
        "{line}: {message}"
    );
    message
}

/// The place that a message gives for a vent, as `--drain` takes it.
#[track_caller]
pub fn vent_in(message: &str) -> &str {
    message.split_once("a vent would go at ").unwrap().1
}
