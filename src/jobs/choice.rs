//! The words by which users choose among an option's values, shared by every front end.

use crate::engine::geometry::{FillRule, Mirror};
use crate::engine::raster::Backend;
use crate::engine::scene::Boundary;
use crate::formats::shape::Ink;
use crate::jobs::expose::Side;
use crate::model::shape::Align;

/// An option's type whose values users choose by a word, as in `--fill-rule even-odd`.
///
/// ```
/// use boolmask::{Choice, FillRule};
///
/// assert_eq!(FillRule::from_word("nonzero"), Some(FillRule::NonZero));
/// assert_eq!(FillRule::WORDS[0].0, "even-odd");
/// ```
pub trait Choice: Copy + 'static {
    /// Each value after its word, in the order in which to list them. A later release may add more.
    const WORDS: &'static [(&'static str, Self)];

    /// The value that a word stands for.
    fn from_word(word: &str) -> Option<Self> {
        let chosen = Self::WORDS.iter().find(|(known, _)| *known == word);
        chosen.map(|&(_, value)| value)
    }
}

macro_rules! words {
    ($($type:ident { $($word:literal => $variant:ident),* })*) => {$(
        impl Choice for $type {
            const WORDS: &'static [(&'static str, Self)] = &[$(($word, Self::$variant)),*];
        }
    )*};
}

words! {
    Align { "page" => Page, "origin" => Origin }
    Backend {
        "auto" => Auto, "gpu" => Gpu, "gpu-direct" => GpuDirect, "cpu" => Cpu,
        "reference" => Reference
    }
    Boundary { "half-open" => HalfOpen, "include" => Include, "exclude" => Exclude }
    FillRule { "even-odd" => EvenOdd, "nonzero" => NonZero }
    Ink { "all" => All, "dark" => Dark, "fills" => Fills }
    Mirror { "none" => None, "x" => X, "y" => Y, "xy" => Xy }
    Side { "top" => Top, "bottom" => Bottom }
}
