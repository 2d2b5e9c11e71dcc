//! Physical sizes, and bringing two shapes to the same units.

use glam::{DAffine2, DVec2};

use super::page::F32_ROUNDING;
use super::{Align, Page, Shape};
use crate::engine::drawing::Copies;
use crate::engine::geometry::Unit;
use crate::util::advice::OptionName;
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

pub(crate) const MILLIMETRES_PER_INCH: f64 = 25.4;

impl Shape {
    /// The shape's units per inch, if it has a physical size.
    pub(crate) fn physical_units_per_inch(&self) -> Option<DVec2> {
        let of_page = self.page.as_ref().map(|page| page.units_per_inch);
        of_page.or(self.units_per_inch.map(DVec2::splat))
    }

    /// The unit of the shape's coordinates, if its file states one.
    pub(crate) fn unit(&self) -> Option<Unit> {
        let is_assumed = self
            .page
            .as_ref()
            .is_some_and(|page| page.assumed_dpi.is_some());
        match self.physical_units_per_inch().filter(|_| !is_assumed) {
            Some(scale) => Some(Unit::Metres(MILLIMETRES_PER_INCH / 1000.0 / scale.x)),
            None => self.system.as_ref()?.unit(),
        }
    }

    /// Brings another shape to this one's units, if both have a physical size. If only the other
    /// has, this one is taken to be in its units.
    pub(super) fn match_units(&mut self, other: &mut Self) {
        let (Some(own), Some(theirs)) = (
            self.physical_units_per_inch(),
            other.physical_units_per_inch(),
        ) else {
            if self.physical_units_per_inch().is_none() {
                self.page = other.page.take();
                self.units_per_inch = other.units_per_inch;
            }
            return;
        };
        let scaling = DAffine2::from_scale(own / theirs);
        let is_turned_over = self.y_down != other.y_down;
        let map = match (&mut self.page, other.page.take()) {
            (Some(own), Some(theirs)) => {
                let (map, findings) = own.absorb(theirs);
                other.findings.extend(findings);
                map
            }
            (Some(page), None) => {
                let map = page.align_with_layout(is_turned_over, other).inverse() * scaling;
                page.bounds = page.bounds.union(other.extent.mapped(&map));
                map
            }
            (None, Some(mut page)) => {
                // The rounding of a page's size must not add a pixel to an image.
                other.extent = page
                    .bounds
                    .grown(-F32_ROUNDING * page.bounds.size().min_element());
                scaling * page.align_with_layout(is_turned_over, other)
            }
            (None, None) => scaling,
        };
        if map != DAffine2::IDENTITY {
            other.drawing = std::mem::take(&mut other.drawing).placed(Copies::in_other_units(map));
            other.extent = other.extent.mapped(&map);
        }
    }
}

impl Page {
    /// The map that keeps the page upright beside a shape that has no page, in the page's units.
    /// `joining` is whichever of the two is being laid on the other.
    fn align_with_layout(&mut self, is_turned_over: bool, joining: &mut Shape) -> DAffine2 {
        joining.findings.extend(self.assumptions.drain(..));
        if !is_turned_over {
            return DAffine2::IDENTITY;
        }
        joining.y_down ^= true;
        if self.align.is_none() {
            let message = message!(
                "an SVG is laid on a layout or a board with its page's lower left corner \
                on their origin, as {} asks; {} puts its own \
                 origin there",
                OptionName::Align.with_text("page"),
                OptionName::Align.with_text("origin")
            );
            joining
                .findings
                .push(Finding::new(Code::OriginsDiffer, message));
        }
        let corner = match self.align {
            Some(Align::Origin) => DVec2::ZERO,
            _ => self.bounds.min.with_y(self.bounds.max.y),
        };
        DAffine2::from_scale(DVec2::new(1.0, -1.0)) * DAffine2::from_translation(-corner)
    }
}
