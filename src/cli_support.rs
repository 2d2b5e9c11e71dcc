//! What the `boolmask` program needs beyond the public interface. It may change in any release.

use std::path::Path;

use crate::finding::{Code, Finding};

/// The finding for an operand that `--expr` does not mention.
pub fn unused_operand(name: &str, file: &Path) -> Finding {
    let message = format!("the expression does not use `{name}`");
    Finding::new(Code::UnusedOperand, message).about_file(Some(file))
}

/// Names the file of a finding that came from a stream.
pub fn in_file(finding: Finding, file: &Path) -> Finding {
    finding.in_file(file)
}
