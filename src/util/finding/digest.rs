//! Many findings as a few lines that people can read.

use super::value::Finding;
use crate::util::advice::OptionName;
use crate::util::message::{Message, message};

/// The most findings of one kind that a line spells out, where each says something else.
const MOST_SPELT_OUT: usize = 4;

impl Finding {
    /// One finding for each kind, with the worst kind first. It has the code and the place of the
    /// worst of its kind, and its message says how many there are.
    ///
    /// ```
    /// use boolmask::{Finding, Shape};
    ///
    /// let points: Shape = "POINT (1 1)".parse()?;
    /// let both = points.clone() | points;
    /// assert_eq!((both.findings().len(), Finding::digest(both.findings()).len()), (4, 2));
    /// # Ok::<(), boolmask::Error>(())
    /// ```
    pub fn digest(findings: &[Self]) -> Vec<Self> {
        let mut kinds: Vec<Vec<&Self>> = Vec::new();
        for finding in findings.iter().filter(|finding| !finding.code.is_count()) {
            match kinds.iter_mut().find(|kind| kind[0].code == finding.code) {
                Some(kind) => kind.push(finding),
                None => kinds.push(vec![finding]),
            }
        }
        kinds.sort_by_key(|kind| kind[0].code.rank());
        let as_one = |kind: &Vec<&Self>| {
            let mut first = kind[0].clone();
            first.message = message_of_kind(kind);
            first
        };
        kinds.iter().map(as_one).collect()
    }
}

fn message_of_kind(kind: &[&Finding]) -> Message {
    if let ([worst, _, ..], Some(count)) = (kind, &kind[0].count_of_kind) {
        return message!("{}, and the worst: {}", count, &worst.message);
    }
    let mut messages = Vec::from_iter(kind.iter().map(|finding| finding.message.clone()));
    messages.dedup();
    let rest = messages.split_off(messages.len().min(MOST_SPELT_OUT)).len();
    messages.extend(
        (rest > 0).then(|| message!("{} more like it, which {} lists", rest, OptionName::Json)),
    );
    Message::joined(messages, "; and ")
}
