//! What follows from the program that wrote an SVG: how large its `px` are, and its pages.

use svgtypes::{Length, LengthUnit};
use usvg::roxmltree::{Document, Node};

use crate::util::error::counted;
use crate::util::finding::{Code, Finding};

pub(super) const CSS_DPI: f64 = 96.0;
const INKSCAPE: &str = "http://www.inkscape.org/namespaces/inkscape";
const LIBREOFFICE: &str = "http://xml.openoffice.org/svg/export";
/// The first Inkscape that follows CSS.
const INKSCAPE_WITH_CSS_DPI: [u32; 2] = [0, 92];

fn has_comment(document: &Document<'_>, words: &str) -> bool {
    let mut comments = document.descendants().filter(Node::is_comment);
    comments.any(|comment| comment.text().is_some_and(|text| text.contains(words)))
}

/// The major and minor numbers of a version such as `0.48.3.1 r9886` or `0.92pre1`.
fn inkscape_version(root: Node<'_, '_>) -> Option<[u32; 2]> {
    let version = root.attribute((INKSCAPE, "version"))?;
    let mut numbers = version
        .trim()
        .split(|c: char| !c.is_ascii_digit())
        .map(|number| number.parse().ok());
    Some([numbers.next()??, numbers.next()??])
}

/// Whether a document's size is independent of the size of a `px`: it has a physical unit, and a
/// `viewBox` to fill that size with.
pub(super) fn states_its_size(root: Node<'_, '_>) -> bool {
    let is_physical = |name: &str| {
        let length = root
            .attribute(name)
            .and_then(|text| text.trim().to_lowercase().parse::<Length>().ok());
        use LengthUnit::{Cm, In, Mm, Pc, Pt};
        length.is_some_and(|length| matches!(length.unit, In | Cm | Mm | Pt | Pc))
    };
    root.has_attribute("viewBox") && is_physical("width") && is_physical("height")
}

/// The number of `px` in an inch, and the reason for it, for a file that does not state its size.
pub(super) fn dpi(document: &Document<'_>) -> (f64, &'static str) {
    let root = document.root_element();
    let is_illustrator = has_comment(document, "Generator: Adobe Illustrator");
    let is_titled = |title: &str| {
        root.children()
            .any(|child| child.tag_name().name() == "title" && child.text() == Some(title))
    };
    let has_unitless_width = root
        .attribute("width")
        .is_some_and(|width| width.parse::<f64>().is_ok());
    // Inkscape and Illustrator keep each other's marks, but write the XML declaration differently.
    let declaration = document.input_text().split('>').next().unwrap_or_default();
    let is_inkscape_last = !is_illustrator || !declaration.ends_with(r#"encoding="utf-8"?"#);
    match inkscape_version(root).filter(|_| is_inkscape_last) {
        Some(version) if is_illustrator => (
            if version < INKSCAPE_WITH_CSS_DPI {
                90.0
            } else {
                CSS_DPI
            },
            "as Inkscape does, though Illustrator, which uses 72, saved it before",
        ),
        Some(version) if version < INKSCAPE_WITH_CSS_DPI => (90.0, "as Inkscape did before 0.92"),
        Some(_) => (CSS_DPI, "as Inkscape does"),
        None if is_illustrator => (72.0, "as Illustrator does"),
        // Illustrator's `Export As` leaves no comment, and names layers with `data-name`.
        None if root.has_attribute("data-name")
            || root
                .children()
                .any(|child| child.has_attribute("data-name")) =>
        {
            (72.0, "as Illustrator does, which seems to have exported it")
        }
        None if is_titled("OpenSCAD Model") && has_unitless_width => {
            (25.4, "as OpenSCAD did before 2019")
        }
        None if !root.has_attribute("width")
            && root.namespaces().any(|space| space.uri() == LIBREOFFICE) =>
        {
            (2540.0, "as LibreOffice does")
        }
        None => (CSS_DPI, "as CSS does"),
    }
}

/// The width in inches of the ordinary stroke that the file's program writes for a hairline.
pub(super) fn hairline_inches(document: &Document<'_>) -> Option<f64> {
    has_comment(document, "CorelDRAW").then_some(0.003)
}

/// A finding if the document has pages or slides after the first, which are not drawn.
pub(super) fn further_pages(document: &Document<'_>) -> Option<Finding> {
    let pages = document
        .descendants()
        .filter(|node| node.tag_name().name() == "page")
        .count();
    let slides = document.descendants().find_map(|node| {
        node.attribute((LIBREOFFICE, "number-of-slides"))?
            .parse()
            .ok()
    });
    let further = slides
        .unwrap_or(pages)
        .checked_sub(1)
        .filter(|&further| further > 0)?;
    let message = format!(
        "it has {} after the first, which is all that is shown; export each page as a file",
        counted(further, "page")
    );
    Some(Finding::new(Code::FurtherPages, message))
}
