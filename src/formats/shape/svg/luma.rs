//! The luma of paint, and advice for a drawing that has both light and dark paint.

use usvg::Paint;

use crate::util::advice::OptionName;
use crate::util::message::{Message, message};

/// A luma this near to either end is black or white, as an author sees it.
const BLACK_OR_WHITE_TOLERANCE: f64 = 8.0;

/// A luma, from 0 to 255.
#[derive(Clone, Copy)]
pub(super) struct Luma(f64);

impl Luma {
    /// The luma of paint. A gradient has the mean of its stops, and a pattern is black.
    pub fn of(paint: &Paint) -> Self {
        let luma = |colour: usvg::Color| {
            0.2126 * f64::from(colour.red)
                + 0.7152 * f64::from(colour.green)
                + 0.0722 * f64::from(colour.blue)
        };
        let mean = |stops: &[usvg::Stop]| {
            stops.iter().map(|stop| luma(stop.color())).sum::<f64>() / stops.len() as f64
        };
        Self(match paint {
            Paint::Color(colour) => luma(*colour),
            Paint::LinearGradient(gradient) => mean(gradient.stops()),
            Paint::RadialGradient(gradient) => mean(gradient.stops()),
            Paint::Pattern(_) => 0.0,
        })
    }

    pub fn is_light(self) -> bool {
        self.0 > 127.5
    }

    fn is_white(self) -> bool {
        self.0 > 255.0 - BLACK_OR_WHITE_TOLERANCE
    }

    pub fn is_black_or_white(self) -> bool {
        self.0 < BLACK_OR_WHITE_TOLERANCE || self.is_white()
    }
}

/// The kinds of paint that a drawing has.
#[derive(Default)]
pub(super) struct LumaSummary {
    has_dark: bool,
    has_light: bool,
    /// Whether there is anything but tinted fills and dark strokes, as CAD programs draw a part.
    is_artwork: bool,
}

impl LumaSummary {
    /// Records the paint of one path.
    pub fn add(&mut self, fill: Option<Luma>, stroke: Option<Luma>) {
        for luma in fill.into_iter().chain(stroke) {
            self.has_light |= luma.is_light();
            self.has_dark |= !luma.is_light();
        }
        let is_outlined_tint = |fill: Luma| fill.is_light() && !fill.is_white() && stroke.is_some();
        self.is_artwork |= stroke.is_some_and(Luma::is_light) || !fill.is_none_or(is_outlined_tint);
    }

    /// Which ink to try, for someone who has chosen none, if there is both light and dark paint.
    pub fn advice(&self) -> Option<Message> {
        (self.has_dark && self.has_light).then_some(match self.is_artwork {
            true => {
                message!(
                    "it has light paint as well as dark, and all paint counts; \
                 if the light paint means holes or paper, use {}",
                    OptionName::Ink.with_text("dark")
                )
            }
            false => {
                message!(
                    "its light fills have dark outlines, which count too and so swell them; \
                 for the fills alone use {}",
                    OptionName::Ink.with_text("fills")
                )
            }
        })
    }
}
