//! The text of an error or a finding, which remembers where it gives [`Advice`].

use std::cmp::Ordering;
use std::fmt;
use std::ops::Range;

use super::advice::{Advice, OptionName};

/// Builds a [`Message`] as `format!` builds a string. Each `{}` takes the next argument, which is
/// text, a number, another message, or an option: `message!("raise {}", OptionName::Aa)`.
macro_rules! message {
    ($template:literal $(, $argument:expr)* $(,)?) => {{
        use $crate::util::message::{Message, count_placeholders};
        const { assert!(count_placeholders($template) == [$(stringify!($argument)),*].len()) };
        Message::from_template($template, [$(Message::from($argument)),*])
    }};
}
pub(crate) use message;

/// The number of `{}` in a template. Any other use of a brace fails the build.
pub(crate) const fn count_placeholders(template: &str) -> usize {
    let mut rest = template.as_bytes();
    let mut count = 0;
    while let [first, after @ ..] = rest {
        if *first == b'{' {
            assert!(matches!(after, [b'}', ..]), "a template takes only `{{}}`");
            count += 1;
        }
        rest = after;
    }
    count
}

/// Advice is kept beside the text and never parsed out of it, so a file's name that looks like a
/// flag is never respelled.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Message {
    text: String,
    /// Each piece of advice in order, with the bytes of `text` that spell it.
    advice: Vec<(Range<usize>, Advice)>,
}

impl Message {
    pub fn from_template(template: &str, arguments: impl IntoIterator<Item = Self>) -> Self {
        let mut message = Self::default();
        let mut arguments = arguments.into_iter();
        for literal in template.split("{}") {
            message.text += literal;
            message.push(arguments.next().unwrap_or_default());
        }
        message
    }

    pub fn joined(messages: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        let join = |all, next| message!("{}{}{}", all, separator, next);
        messages.into_iter().reduce(join).unwrap_or_default()
    }

    pub fn push(&mut self, more: impl Into<Self>) {
        let more = more.into();
        let shift = self.text.len();
        self.text += &more.text;
        for (bytes, advice) in more.advice {
            let bytes = bytes.start + shift..bytes.end + shift;
            self.advice.push((bytes, advice));
        }
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    pub fn advice(&self) -> impl Iterator<Item = &Advice> {
        self.advice.iter().map(|(_, advice)| advice)
    }

    /// The same message, with each piece of advice written as `spell` gives it.
    pub fn respelled(&self, spell: impl Fn(&Advice) -> String) -> Self {
        let mut message = Self::default();
        let mut copied = 0;
        for (bytes, advice) in &self.advice {
            message.push(&self.text[copied..bytes.start]);
            message.push(Self::of_advice(advice.clone(), spell(advice)));
            copied = bytes.end;
        }
        message.push(&self.text[copied..]);
        message
    }

    fn of_advice(advice: Advice, spelling: String) -> Self {
        Self {
            advice: vec![(0..spelling.len(), advice)],
            text: spelling,
        }
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Messages sort by their text.
impl Ord for Message {
    fn cmp(&self, other: &Self) -> Ordering {
        self.text.cmp(&other.text)
    }
}

impl PartialOrd for Message {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<Advice> for Message {
    /// Advice is spelt as the command's flag until a front end respells it.
    fn from(advice: Advice) -> Self {
        let flag = format!("`{advice}`");
        Self::of_advice(advice, flag)
    }
}

impl From<OptionName> for Message {
    fn from(option: OptionName) -> Self {
        Advice::from(option).into()
    }
}

impl From<&Self> for Message {
    fn from(message: &Self) -> Self {
        message.clone()
    }
}

macro_rules! from_plain_text {
    ($($source:ty),*) => {$(
        impl From<$source> for Message {
            fn from(value: $source) -> Self {
                Self {
                    text: value.to_string(),
                    advice: Vec::new(),
                }
            }
        }
    )*};
}
from_plain_text!(
    &str,
    String,
    &String,
    std::path::Display<'_>,
    u32,
    u64,
    usize,
    f64
);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_advice_is_respelled_however_deeply_it_is_nested() {
        let advice = message!(
            "try {} or {}",
            OptionName::Scale.with_number(25.4),
            OptionName::KeepPosition
        );
        let whole = message!("{}: {}.", "`--scale` {} é.stl", advice);
        assert_eq!(
            whole.as_str(),
            "`--scale` {} é.stl: try `--scale 25.4` or `--keep-position`."
        );
        let respelled = whole.respelled(|advice| advice.option().to_owned());
        assert_eq!(
            respelled.as_str(),
            "`--scale` {} é.stl: try scale or keep_position."
        );
        assert_eq!(respelled.respelled(|advice| format!("`{advice}`")), whole);
    }
}
