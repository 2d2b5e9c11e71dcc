//! Options and advice as data: the library names them, and only a front end spells them.

use std::path::Path;

use boolmask::slice::{Drain, Job, JobOptions, Mesh, Printer};
use boolmask::{Advice, ErrorKind, OptionValue, Rasterizer, cli_support};

fn job() -> Job {
    let mesh = Mesh::open("examples/data/mirror-test.stl").unwrap();
    Job::new(Printer::new([400, 300], [80.0, 60.0]), vec![mesh])
}

fn slice(job: &Job) -> boolmask::Result<boolmask::slice::Summary> {
    job.for_each_layer(&Rasterizer::default(), |_, _| Ok(()))
}

#[test]
fn the_scale_that_an_error_advises_makes_the_model_fit() {
    let mut job = job();
    job.printer.scale = [10.0; 3];
    let error = slice(&job).unwrap_err();
    let advice = error.advice().next().unwrap();
    let ("scale", Some(&OptionValue::Number(scale))) = (advice.option(), advice.value()) else {
        panic!("{error}");
    };
    assert!(error.to_string().contains(&format!("`--scale {scale}`")));
    job.printer.scale = [scale; 3];
    assert!(slice(&job).unwrap().volume_ml > 0.0);
}

#[test]
fn a_strict_refusal_keeps_the_advice_of_its_findings() {
    let mut job = job();
    job.printer.scale = [2.0; 3];
    job.hollow = Some(1.0);
    job.strict = true;
    let error = slice(&job).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Strict);
    let spell = |advice: &Advice| match advice.value() {
        Some(value) => format!("<{}={value}>", advice.option()),
        None => format!("<{}>", advice.option()),
    };
    let message = error.with_spelling(spell).to_string();
    assert!(message.starts_with("refused by <strict>: "), "{message}");
    assert!(message.contains("add <drain=auto>"), "{message}");
    assert!(!message.contains("--"), "{message}");
}

fn assert_are_flags<'a>(options: impl Iterator<Item = &'a str>) {
    let output = std::process::Command::new(env!("CARGO_BIN_EXE_boolmask"))
        .args(["completions", "bash"])
        .output()
        .unwrap();
    let script = String::from_utf8(output.stdout).unwrap();
    let words: Vec<&str> = script.split([' ', '"']).collect();
    for option in options {
        let flag = format!("--{}", option.replace('_', "-"));
        assert!(words.contains(&flag.as_str()), "{flag}");
    }
}

#[test]
fn every_option_that_can_be_advised_is_a_flag_of_the_command() {
    assert_are_flags(cli_support::advised_options());
}

/// The lines of code under a folder that have a flag in backticks, leaving out tests.
fn lines_with_flags(folder: &Path) -> Vec<String> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() && !path.ends_with("bin") {
            found.extend(lines_with_flags(&path));
        } else if path.extension().is_some_and(|kind| kind == "rs") {
            let text = std::fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            let code = lines.filter(|line| !line.trim_start().starts_with("//"));
            found.extend(code.filter(|line| line.contains("`--")).map(str::to_owned));
        }
    }
    found
}

#[test]
fn the_library_spells_no_flag_in_its_messages() {
    assert_eq!(lines_with_flags(Path::new("src")), [""; 0]);
}

#[test]
fn a_jobs_options_are_flags_of_the_command_and_survive_json() {
    let mut job = job();
    job.drains = vec![Drain::Auto, Drain::At([1.0, 2.0, 3.0])];
    job.layers = Some(2..5);
    let stored = serde_json::to_value(job.options()).unwrap();
    assert_eq!(
        stored["drain"],
        serde_json::json!(["auto", [1.0, 2.0, 3.0]])
    );
    assert_are_flags(stored.as_object().unwrap().keys().map(String::as_str));
    assert_eq!(
        serde_json::from_value::<JobOptions>(stored).unwrap(),
        job.options()
    );
    assert!(serde_json::from_str::<JobOptions>(r#"{"holow": 2}"#).is_err());
}
