//! Sets of layers, for saying which layers a finding is about.

use std::fmt;
use std::ops::Range;

/// A message lists this many ranges, which fit a line.
const RANGES_SHOWN: usize = 8;

/// Layers as ranges, added from the lowest up.
#[derive(Clone, Default)]
pub(crate) struct LayerSet(pub Vec<Range<u32>>);

impl LayerSet {
    /// The layers of `wanted` that are in any of `spans`, which may come in any order.
    pub fn within(spans: impl IntoIterator<Item = Range<u32>>, wanted: &Range<u32>) -> Self {
        let mut spans: Vec<Range<u32>> = spans.into_iter().collect();
        spans.sort_unstable_by_key(|span| span.start);
        let mut layers = Self::default();
        for span in spans {
            layers.add(span.start.max(wanted.start)..span.end.min(wanted.end));
        }
        layers
    }

    /// Adds layers, which must not start below any that were added before.
    pub fn add(&mut self, layers: Range<u32>) {
        match self.0.last_mut() {
            _ if layers.is_empty() => {}
            Some(last) if layers.start <= last.end => last.end = last.end.max(layers.end),
            _ => self.0.push(layers),
        }
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(ExactSizeIterator::len).sum()
    }
}

impl fmt::Display for LayerSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show = |layers: &Range<u32>| match layers.len() {
            1 => layers.start.to_string(),
            _ => format!("{}-{}", layers.start, layers.end - 1),
        };
        let list: Vec<String> = self.0.iter().take(RANGES_SHOWN).map(show).collect();
        let noun = if self.count() == 1 { "layer" } else { "layers" };
        write!(f, "{noun} {}", list.join(", "))?;
        if self.0.len() > RANGES_SHOWN {
            f.write_str(" and more")?;
        }
        Ok(())
    }
}
