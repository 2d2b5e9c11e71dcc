//! The page of an SVG, and how one page is aligned with another.

use std::path::PathBuf;

use glam::{DAffine2, DVec2};

use crate::engine::geometry::Bounds;
use crate::util::advice::OptionName;
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

/// The share of a page's size that may be rounding error, since it comes in single precision.
pub(super) const F32_ROUNDING: f64 = 2e-7;
/// Origins this near are the same: about 0.003 mm, which is more than single precision loses on a
/// page.
const SAME_ORIGIN_INCHES: f64 = 1e-4;

/// How the page of an SVG is laid on that of the first, both at true size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Align {
    /// Top left corner on top left corner, as sheets of paper are.
    Page,
    /// The point (0, 0) on the point (0, 0), for programs that crop each page to its drawing.
    Origin,
}

/// An SVG's page: its box in source units, and its physical size.
#[derive(Clone, Debug)]
pub(crate) struct Page {
    pub bounds: Bounds,
    pub units_per_inch: DVec2,
    /// How far out any path's own origin is, which its coordinates' rounding grows with.
    pub farthest_origin: f64,
    /// The alignment that the user chose, if any.
    pub align: Option<Align>,
    /// The `px` in an inch, if its file did not state its size.
    pub assumed_dpi: Option<f64>,
    /// Findings about the assumed size, which are reported once the size matters.
    pub assumptions: Vec<Finding>,
    pub file: Option<PathBuf>,
}

impl Page {
    /// Lays another page on this one. Returns the map to this one's units, and what to tell the
    /// user.
    pub(super) fn absorb(&mut self, mut other: Self) -> (DAffine2, Vec<Finding>) {
        let scale = self.units_per_inch / other.units_per_inch;
        let by_corners = self.bounds.min - other.bounds.min * scale;
        let align = other.align.or(self.align);
        let shift = if align == Some(Align::Origin) {
            DVec2::ZERO
        } else {
            by_corners
        };
        let map = DAffine2::from_scale_angle_translation(scale, 0.0, shift);
        let farthest = other.farthest_origin * scale.max_element() + shift.abs().max_element();
        self.farthest_origin = self.farthest_origin.max(farthest);
        self.bounds = self.bounds.with(map.transform_point2(other.bounds.max));
        if align == Some(Align::Origin) {
            self.bounds = self.bounds.with(map.transform_point2(other.bounds.min));
        }

        let mut findings = Vec::new();
        self.assumptions.append(&mut other.assumptions);
        if self.assumed_dpi != other.assumed_dpi {
            findings.append(&mut self.assumptions);
        }
        let inches = (by_corners / self.units_per_inch).length();
        if align.is_none() && inches > SAME_ORIGIN_INCHES {
            let message = message!(
                "its page starts at another point than the first's, so laying corner on corner \
                 moves it by {} mm; if the drawings share their coordinates use \
                 {}, and if not, {}",
                format!("{:.2}", 25.4 * inches),
                OptionName::Align.with_text("origin"),
                OptionName::Align.with_text("page")
            );
            let finding = Finding::new(Code::OriginsDiffer, message);
            findings.push(
                other
                    .file
                    .iter()
                    .fold(finding, |finding, file| finding.in_file(file)),
            );
        }
        (map, findings)
    }
}
