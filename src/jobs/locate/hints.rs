//! Signs that the points of a table are not in the shape's coordinates: swapped axes, or longitudes
//! in another range.

use super::Locator;
use super::location::Location;
use crate::engine::geometry::Unit;
use crate::util::advice::OptionName;
use crate::util::error::counted;
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

/// Only this many points are tried with x and y swapped. They are enough to tell, and each is
/// located a second time.
const POINTS_SWAPPED: usize = 4096;
/// Some swapped points land inside by chance, so swapping must give over this many times the hits.
const CLEARLY_MORE: usize = 2;

/// Counts of the points that would hit the shape if their coordinates were read another way.
#[derive(Default)]
pub(super) struct CoordinateHints {
    /// The number of points tried both ways, and of those that are not outside as given and when
    /// swapped.
    tried: usize,
    hits: usize,
    swapped_hits: usize,
    /// The points that are outside, but would not be if moved 360 degrees east or west.
    wrapped_hits: usize,
}

impl CoordinateHints {
    pub fn add(&mut self, locator: &Locator, [x, y]: [f64; 2], location: Location) {
        let is_hit = |point| locator.locate(point) != Location::Outside;
        if self.tried < POINTS_SWAPPED {
            self.tried += 1;
            self.hits += usize::from(location != Location::Outside);
            self.swapped_hits += usize::from(is_hit([y, x]));
        }
        let may_be_degrees = !matches!(locator.unit, Some(Unit::Metres(_))) && y.abs() <= 90.0;
        if location == Location::Outside && may_be_degrees {
            // Longitudes run from -180 to 180, or from 0 to 360.
            self.wrapped_hits += usize::from(match x {
                180.0..=360.0 => is_hit([x - 360.0, y]),
                -180.0..0.0 => is_hit([x + 360.0, y]),
                _ => false,
            });
        }
    }

    pub fn findings(&self) -> Vec<Finding> {
        let Self {
            tried,
            hits,
            swapped_hits,
            wrapped_hits,
        } = *self;
        let mut findings = Vec::new();
        if swapped_hits > CLEARLY_MORE * hits {
            let message = message!(
                "of the first {}, {} are inside, and {} would be with x and y \
                 swapped; if latitude comes first, choose the columns with {} and {}",
                counted(tried, "point"),
                hits,
                swapped_hits,
                OptionName::X,
                OptionName::Y
            );
            findings.push(Finding::new(Code::AxesSwapped, message));
        }
        if wrapped_hits > 0 {
            let message = format!(
                "{} outside would be inside with 360 taken from or added to the longitude; \
                 one of the table and the shape seems to count past 180",
                counted(wrapped_hits, "point")
            );
            findings.push(Finding::new(Code::LongitudeRange, message));
        }
        findings
    }
}
