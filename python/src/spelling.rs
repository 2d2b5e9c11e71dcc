//! The library's advice as Python's keywords, and its findings and summaries as JSON.

use boolmask::slice::Summary;
use boolmask::{Advice, Finding, OptionValue};
use serde_json::json;

/// Spells advice as a keyword argument, such as `scale=25.4` or `drain="auto"`.
pub fn keyword(advice: &Advice) -> String {
    let name = advice.option();
    match advice.value() {
        // What the command prints for this flag is what `Job.save` returns.
        None if name == "json" => "the summary".to_owned(),
        Some(command) if name == "command" => match &*command.to_string() {
            "slice" => "`Job`".to_owned(),
            "render" => "`Shape.open`".to_owned(),
            "inspect" => "`PrintFile`".to_owned(),
            _ => format!("the command `{advice}`"),
        },
        None => format!("`{name}`"),
        Some(OptionValue::Number(number)) => format!("`{name}={number}`"),
        Some(OptionValue::Numbers(numbers)) => {
            let each: Vec<String> = numbers.iter().map(f64::to_string).collect();
            format!("`{name}=({})`", each.join(", "))
        }
        Some(text) => format!("`{name}={:?}`", text.to_string()),
    }
}

fn with_keywords(findings: &[Finding]) -> Vec<Finding> {
    let respell = |finding: &Finding| finding.clone().with_spelling(keyword);
    findings.iter().map(respell).collect()
}

pub fn findings_json(findings: &[Finding]) -> String {
    json!(with_keywords(findings)).to_string()
}

/// The summary has one more key, `digest`, which is what to warn of.
pub fn summary_json(mut summary: Summary) -> String {
    let digest = with_keywords(&Finding::digest(&summary.findings));
    summary.findings = with_keywords(&summary.findings);
    summary.warnings = summary.findings.iter().map(Finding::to_string).collect();
    let mut fields = json!(summary);
    fields["digest"] = json!(digest);
    fields.to_string()
}
