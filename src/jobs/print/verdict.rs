//! The sentence that opens a report.

use crate::util::finding::Finding;

/// Each fault that a sentence names, with the codes that stand for it.
const FAULTS: &[(&str, &[&str])] = &[
    ("has empty layers", &["empty-layers", "inset-erases-layers"]),
    (
        "needs supports",
        &["floating-part", "weak-hold", "island", "overhang"],
    ),
    ("is cut by a drain", &["drain-cuts-part"]),
    ("would trap resin", &["not-drained", "cavity"]),
    ("has a suction cup", &["suction-cup"]),
];

/// The verdict on a print with these findings, as a paragraph.
pub(super) fn html(findings: &[Finding]) -> String {
    let is_found = |codes: &[&str]| {
        findings
            .iter()
            .any(|finding| codes.contains(&finding.code()))
    };
    let faults = Vec::from_iter(
        FAULTS
            .iter()
            .filter(|fault| is_found(fault.1))
            .map(|fault| fault.0),
    );
    let (class, sentence) = match &faults[..] {
        [only] => ("bad", format!("Do not print this yet: it {only}.")),
        [others @ .., last] => (
            "bad",
            format!(
                "Do not print this yet: it {} and {last}.",
                others.join(", ")
            ),
        ),
        [] if findings.iter().any(Finding::may_change_result) => (
            "doubtful",
            "Read the warnings first: the layers show no fault, but may not be what you meant."
                .to_owned(),
        ),
        [] if findings.is_empty() => ("good", "No fault was found in the layers.".to_owned()),
        [] => (
            "good",
            "No fault was found in the layers, but read the warnings.".to_owned(),
        ),
    };
    format!(r#"<p id="verdict" class="{class}">{sentence}</p>"#)
}
