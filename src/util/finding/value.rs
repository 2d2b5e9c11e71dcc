//! One finding, and a list of them.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::code::Code;
use crate::util::advice::Advice;
use crate::util::message::{Message, message};

/// Something to tell the user that did not stop the work. It displays as its warning.
///
/// ```
/// let shape: boolmask::Shape = "POINT (1 1)".parse()?;
/// assert_eq!(shape.findings()[0].code(), "no-area");
/// assert_eq!(shape.findings()[0].to_string(), shape.warnings()[0]);
/// # Ok::<(), boolmask::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub(super) code: Code,
    pub(super) message: Message,
    file: Option<PathBuf>,
    place: Place,
    /// For a fault that is listed with others of its kind, worst first: their count in words.
    pub(super) count_of_kind: Option<String>,
}

/// Where a [`Finding`] is, as far as that is known.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Place {
    /// The line of the finding's file, from 1.
    pub line: Option<u64>,
    /// The layers that the finding reaches.
    pub layers: Vec<Range<u32>>,
    /// The finding's distances from the plate's left and near edges.
    pub position_mm: Option<[f64; 2]>,
    /// The finding's point in a shape's own coordinates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<[f64; 2]>,
}

// A position that is not finite is never stored.
impl Eq for Place {}

impl Finding {
    /// The finding's kind, such as `island`. Codes stay the same in later releases; messages may
    /// not.
    pub fn code(&self) -> &str {
        self.code.name()
    }

    /// The file that the finding is about, if there is one.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// Where the finding is in its file, or in the print.
    pub fn place(&self) -> &Place {
        &self.place
    }

    /// Whether the result may differ from what its author meant.
    pub fn may_change_result(&self) -> bool {
        self.code.may_change_result()
    }

    /// The options that the finding's message names, in their order.
    pub fn advice(&self) -> impl Iterator<Item = &Advice> {
        self.message.advice()
    }

    /// Rewrites the finding's message, with what `spell` gives in place of each flag and its
    /// backticks.
    #[must_use]
    pub fn with_spelling(mut self, spell: impl Fn(&Advice) -> String) -> Self {
        self.message = self.message.respelled(spell);
        self
    }

    pub(crate) fn into_message(self) -> Message {
        self.message
    }

    pub(crate) fn new(code: Code, message: impl Into<Message>) -> Self {
        Self {
            code,
            message: message.into(),
            file: None,
            place: Place::default(),
            count_of_kind: None,
        }
    }

    /// Records how many faults of its kind there are, such as `12 islands`.
    pub(crate) fn one_of(mut self, count: &str) -> Self {
        self.count_of_kind = Some(count.to_owned());
        self
    }

    /// Records the file, and starts the message with its name.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.message = message!("{}: {}", path.display(), self.message);
        self.about_file(Some(path))
    }

    /// Records a file that the message names in its own way.
    pub(crate) fn about_file(self, path: Option<&Path>) -> Self {
        Self {
            file: path.map(Path::to_owned),
            ..self
        }
    }

    /// Records the line, and starts the message with it.
    pub(crate) fn at_line(mut self, line: u64) -> Self {
        self.message = message!("line {}: {}", line, self.message);
        self.about_line(line)
    }

    /// Records a line that the message names in its own way.
    pub(crate) fn about_line(mut self, line: u64) -> Self {
        self.place.line = Some(line);
        self
    }

    pub(crate) fn on_layers(mut self, layers: impl IntoIterator<Item = Range<u32>>) -> Self {
        self.place.layers = layers.into_iter().collect();
        self
    }

    pub(crate) fn at_source_point(mut self, point: [f64; 2]) -> Self {
        self.place.position = Some(point).filter(|[x, y]| x.is_finite() && y.is_finite());
        self
    }

    pub(crate) fn at_position(mut self, millimetres: [f64; 2]) -> Self {
        self.place.position_mm = Some(millimetres).filter(|[x, y]| x.is_finite() && y.is_finite());
        self
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message.as_str())
    }
}

impl Serialize for Finding {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Finding", 5)?;
        fields.serialize_field("code", self.code())?;
        fields.serialize_field("message", self.message.as_str())?;
        fields.serialize_field("file", &self.file().map(Path::to_string_lossy))?;
        fields.serialize_field("place", &self.place)?;
        fields.serialize_field("may_change_result", &self.may_change_result())?;
        fields.end()
    }
}

pub(crate) fn warnings_of(findings: &[Finding]) -> Vec<String> {
    findings.iter().map(Finding::to_string).collect()
}

/// Findings with their warnings, for the types that lend out both as slices.
#[derive(Clone, Debug, Default)]
pub(crate) struct FindingList {
    values: Vec<Finding>,
    warnings: Vec<String>,
}

impl FindingList {
    pub fn values(&self) -> &[Finding] {
        &self.values
    }

    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub fn push(&mut self, finding: Finding) {
        self.warnings.push(finding.to_string());
        self.values.push(finding);
    }

    pub fn in_file(self, path: &Path) -> Self {
        self.into_iter()
            .map(|finding| finding.in_file(path))
            .collect()
    }
}

impl Extend<Finding> for FindingList {
    fn extend<I: IntoIterator<Item = Finding>>(&mut self, findings: I) {
        for finding in findings {
            self.push(finding);
        }
    }
}

impl FromIterator<Finding> for FindingList {
    fn from_iter<I: IntoIterator<Item = Finding>>(findings: I) -> Self {
        let mut list = Self::default();
        list.extend(findings);
        list
    }
}

impl IntoIterator for FindingList {
    type Item = Finding;
    type IntoIter = std::vec::IntoIter<Finding>;

    fn into_iter(self) -> Self::IntoIter {
        self.values.into_iter()
    }
}
