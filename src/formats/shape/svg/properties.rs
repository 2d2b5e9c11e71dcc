//! The properties that can change a mask, and their values as usvg wants them spelt.

/// The kind of value that a property takes.
#[derive(Clone, Copy)]
enum ValueKind {
    Paint,
    Colour,
    Length,
    Lengths,
    /// `none`, or `url(#id)`.
    Link,
    Transform,
    OneOf(&'static [&'static str]),
    /// Keywords and lengths that are not checked.
    Words,
    /// Names, whose case is kept.
    Names,
    /// Browsers follow the property and usvg does not, so only this value is harmless.
    Only(&'static str),
}

const FILL_RULES: ValueKind = ValueKind::OneOf(&["nonzero", "evenodd"]);
const DISPLAYS: ValueKind = ValueKind::OneOf(&[
    "none",
    "inline",
    "block",
    "inline-block",
    "contents",
    "flex",
    "grid",
    "table",
]);

fn value_kind(name: &str) -> Option<ValueKind> {
    Some(match name {
        "fill" | "stroke" => ValueKind::Paint,
        "color" | "stop-color" | "background-color" => ValueKind::Colour,
        "opacity" | "fill-opacity" | "stroke-opacity" | "stop-opacity" | "stroke-width"
        | "stroke-dashoffset" | "stroke-miterlimit" => ValueKind::Length,
        "stroke-dasharray" => ValueKind::Lengths,
        "clip-path" | "mask" | "marker" | "marker-start" | "marker-mid" | "marker-end" => {
            ValueKind::Link
        }
        "transform" => ValueKind::Transform,
        "fill-rule" | "clip-rule" => FILL_RULES,
        "display" => DISPLAYS,
        "visibility" => ValueKind::OneOf(&["visible", "hidden", "collapse"]),
        "overflow" => ValueKind::OneOf(&["visible", "hidden", "scroll", "auto"]),
        "stroke-linecap" => ValueKind::OneOf(&["butt", "round", "square"]),
        "stroke-linejoin" => ValueKind::OneOf(&["miter", "miter-clip", "round", "bevel"]),
        "mask-type" => ValueKind::OneOf(&["luminance", "alpha"]),
        "vector-effect" => ValueKind::OneOf(&["none", "non-scaling-stroke"]),
        "text-anchor" => ValueKind::OneOf(&["start", "middle", "end"]),
        "-inkscape-stroke"
        | "alignment-baseline"
        | "baseline-shift"
        | "direction"
        | "dominant-baseline"
        | "font-kerning"
        | "font-optical-sizing"
        | "font-size"
        | "font-size-adjust"
        | "font-stretch"
        | "font-style"
        | "font-variant"
        | "font-weight"
        | "letter-spacing"
        | "mix-blend-mode"
        | "paint-order"
        | "text-decoration"
        | "transform-origin"
        | "unicode-bidi"
        | "white-space"
        | "word-spacing"
        | "writing-mode" => ValueKind::Words,
        "filter" | "font" | "font-family" | "font-variation-settings" => ValueKind::Names,
        "transform-box" => ValueKind::Only("view-box"),
        "mask-image" | "rotate" | "scale" | "translate" => ValueKind::Only("none"),
        _ => return None,
    })
}

/// Whether an attribute of this name is a presentation attribute, which sets a property.
pub(super) fn is_attribute(name: &str) -> bool {
    let is_only_css = [
        "font",
        "marker",
        "rotate",
        "scale",
        "background-color",
        "mix-blend-mode",
    ]
    .contains(&name);
    value_kind(name).is_some() && !is_only_css
}

/// Whether CSS can give a shape its geometry under this name, which usvg takes only as an
/// attribute.
pub(super) fn is_geometry(name: &str) -> bool {
    [
        "r", "rx", "ry", "cx", "cy", "x", "y", "d", "width", "height",
    ]
    .contains(&name)
}

/// Whether a CSS property of this name can change a mask.
pub(super) fn affects_mask(name: &str) -> bool {
    value_kind(name).is_some() || is_geometry(name)
}

/// What becomes of one declaration of a property.
pub(super) enum Validity {
    /// A valid value, spelt as usvg wants it.
    Valid(String),
    /// An unreadable value. Any reader then takes the earlier value, as its author expects.
    Unknown,
    /// A value that a browser would follow, and we cannot.
    Unsupported,
    /// A declaration that cannot change a mask.
    Irrelevant,
}

/// A value in lower case, except for an id in `url(...)` and the keyword `currentColor`.
fn respelt(value: &str) -> String {
    let lower = value.to_ascii_lowercase();
    let link = lower.starts_with("url(").then(|| lower.find(')')).flatten();
    let lower = match link {
        Some(end) => format!("url({}{}", &value[4..end], &lower[end..]),
        None => lower,
    };
    if lower == "currentcolor" {
        "currentColor".to_owned()
    } else {
        lower
    }
}

pub(super) fn validate(name: &str, value: &str) -> Validity {
    let Some(value_kind) = value_kind(name) else {
        return Validity::Irrelevant;
    };
    let original = value.trim();
    let value = respelt(original);
    let is_own_link = |link: &str| link.trim_start_matches([' ', '"', '\'']).starts_with('#');
    let is_foreign_link = value
        .strip_prefix("url(")
        .is_some_and(|link| !is_own_link(link));
    let is_computed = value.contains("var(") || value.contains("calc(");
    if is_foreign_link || is_computed || ["initial", "unset", "revert"].contains(&&*value) {
        return Validity::Unsupported;
    }
    let is_valid = match value_kind {
        ValueKind::Only(harmless) if value == harmless => return Validity::Irrelevant,
        ValueKind::Only(_) => return Validity::Unsupported,
        _ if value == "inherit" => true,
        ValueKind::Paint => svgtypes::Paint::from_str(&value).is_ok(),
        ValueKind::Colour => value == "currentColor" || value.parse::<svgtypes::Color>().is_ok(),
        ValueKind::Length => value.parse::<svgtypes::Length>().is_ok(),
        ValueKind::Lengths => {
            value == "none"
                || svgtypes::LengthListParser::from(&*value).all(|length| length.is_ok())
        }
        ValueKind::Link if value == "none" || value.starts_with("url(") => true,
        ValueKind::Link => return Validity::Unsupported,
        ValueKind::Transform => {
            let value = value.replace("skewx", "skewX").replace("skewy", "skewY");
            return match value == "none" || value.parse::<svgtypes::Transform>().is_ok() {
                true => Validity::Valid(value.replace("none", "scale(1)")),
                false => Validity::Unsupported,
            };
        }
        ValueKind::OneOf(words) => words.contains(&&*value),
        ValueKind::Words => true,
        ValueKind::Names if value == "none" || value.starts_with("url(") => true,
        ValueKind::Names => return Validity::Valid(original.to_owned()),
    };
    if is_valid && !value.is_empty() {
        Validity::Valid(value)
    } else {
        Validity::Unknown
    }
}
