//! Styling that browsers follow and usvg ignores.

const GEOMETRY: [&str; 8] = ["r", "rx", "ry", "cx", "cy", "x", "y", "d"];
const TRANSFORMS: [&str; 3] = ["rotate", "scale", "translate"];

/// What is wrong with a property, whether it is an attribute or CSS.
pub(super) fn unsupported(name: &str, value: &str) -> Option<String> {
    let value = value.trim().trim_end_matches("!important").trim_end();
    let is_ignored = match name {
        _ if value.contains("var(") || value.contains("calc(") => true,
        _ if value == "inherit" => false,
        "clip-path" | "mask" | "filter" if value.starts_with("url(") => !value[4..]
            .trim_start_matches([' ', '"', '\''])
            .starts_with('#'),
        "clip-path" => value != "none",
        "fill" | "stroke" => svgtypes::Paint::from_str(value).is_err(),
        "transform" => value != "none" && value.parse::<svgtypes::Transform>().is_err(),
        "transform-box" => value != "view-box",
        _ => false,
    };
    is_ignored.then(|| format!("a `{name}` that is malformed or not supported is ignored"))
}

/// The same for each declaration of a `style` attribute or sheet.
pub(super) fn unsupported_css(css: &str, styles_a_shape: bool) -> impl Iterator<Item = String> {
    let rules = ["@media", "@import", "@supports", "@layer"]
        .into_iter()
        .filter(|rule| css.contains(rule));
    let declarations = css
        .split([';', '}'])
        .filter_map(|part| part.rsplit('{').next()?.split_once(':'));
    let declarations = declarations.filter_map(move |(name, value)| {
        let name = name.trim();
        let is_size = styles_a_shape && ["width", "height"].contains(&name);
        let is_geometry = is_size || GEOMETRY.contains(&name) || TRANSFORMS.contains(&name);
        if is_geometry {
            Some(format!(
                "`{name}` in CSS is ignored; give it as an attribute"
            ))
        } else {
            unsupported(name, value)
        }
    });
    rules
        .map(|rule| format!("the CSS rule `{rule}` is ignored"))
        .chain(declarations)
}
