//! The checks of a scene that need its samples: thin paint that shows, gaps that close and necks
//! that break. They run on the CPU, whatever renders the image.

use glam::DVec2;

use super::backend::Backend;
use super::rasterizer::Rasterizer;
use crate::engine::geometry::Bounds;
use crate::engine::mask::{Changes, Mask, TopologyChanges};
use crate::engine::scene::{Rect, Scene, ThinShape};
use crate::util::advice::OptionName;
use crate::util::error::Result;
use crate::util::finding::{Code, Finding};
use crate::util::limits;
use crate::util::message::{Message, message};

/// The topology is compared with a render that is so many times finer, by choice the first. Each is
/// odd, so that the samples are among the finer ones.
const FINER_BY: [u32; 3] = [9, 5, 3];
/// A check of this many crossings and vertices takes a few hundredths of a second.
const CHEAP_WORK: f64 = 1e6;
/// The most that is checked, which takes about 2 GB.
const MOST_WORK: f64 = 1e8;
/// Thin paint is hidden if solid paint is within this many samples of all its outline.
const HIDING_REACH: i32 = 2;

fn render_on_cpu(scene: &Scene) -> Result<Mask> {
    Rasterizer::new(Backend::Cpu)?.render(scene)
}

impl Scene {
    /// What the scale makes doubtful, such as a zoom past an SVG's precision. Show these to
    /// the user.
    pub fn findings(&self) -> &[Finding] {
        self.all_findings(|shape| self.hides(shape)).values()
    }

    /// The [`findings`](Self::findings) as text.
    pub fn warnings(&self) -> &[String] {
        self.all_findings(|shape| self.hides(shape)).warnings()
    }

    /// The window with a pixel for each sample, before it is mirrored.
    fn sample_window(&self) -> Rect {
        let Rect {
            x,
            y,
            width,
            height,
        } = self.unmirrored(self.snapped.window);
        let [x, y, width, height] = [x, y, width, height].map(|pixels| pixels * self.aa());
        Rect {
            x,
            y,
            width,
            height,
        }
    }

    /// Whether other paint of the same effect covers or abuts a thin shape, all along it.
    fn hides(&self, shape: &ThinShape) -> bool {
        if self.aa() > self.most_magnification() {
            return false;
        }
        let view = self.sample_window().bounds();
        let sides = shape
            .sides
            .iter()
            .map(|side| side.map(|end| end * f64::from(self.aa())));
        let reach = sides
            .clone()
            .flatten()
            .fold(Bounds::EMPTY, Bounds::with)
            .grown(f64::from(HIDING_REACH + 1));
        let (min, max) = (
            reach.min.floor().max(view.min),
            reach.max.ceil().min(view.max),
        );
        let [x, y, width, height] =
            [min.x, min.y, max.x - min.x, max.y - min.y].map(|value| value as u32);
        let around = self
            .magnified(
                self.aa(),
                Rect {
                    x,
                    y,
                    width,
                    height,
                },
            )
            .without_offset();
        let is_cheap = width.min(height) > 0
            && around
                .sampled_work(1)
                .is_some_and(|work| work <= CHEAP_WORK);
        let Some(Ok(samples)) = is_cheap.then(|| render_on_cpu(&around)) else {
            return false;
        };
        let has_effect = |x: i32, y: i32| {
            let is_in_view = (0..width as i32).contains(&x) && (0..height as i32).contains(&y);
            is_in_view && (samples.get(x as u32, y as u32) > 0) == shape.sets
        };
        let is_block = |x, y| {
            has_effect(x, y)
                && has_effect(x + 1, y)
                && has_effect(x, y + 1)
                && has_effect(x + 1, y + 1)
        };
        let is_near_block = |point: DVec2| {
            let [x, y] = (point - min).round().as_ivec2().to_array();
            (y - HIDING_REACH..y + HIDING_REACH - 1)
                .any(|y| (x - HIDING_REACH..x + HIDING_REACH - 1).any(|x| is_block(x, y)))
        };
        sides.into_iter().all(|[from, to]| {
            let steps = from.distance(to).ceil().clamp(1.0, CHEAP_WORK);
            let points = (0..=steps as u32).map(|step| from.lerp(to, f64::from(step) / steps));
            points
                .filter(|&point| view.contains(point))
                .all(is_near_block)
        })
    }

    /// Whether the scene has a physical size, and samples decide its pixels.
    pub(crate) fn is_sampled_at_true_size(&self) -> bool {
        self.pixel_rule.is_none()
            && self
                .provenance
                .as_ref()
                .is_some_and(|own| own.pixels_per_inch.is_some())
    }

    /// The finest of `factors` at which the topology can be checked with at most this much work.
    fn finer_by(&self, factors: &[u32], most_work: f64) -> Option<u32> {
        let is_affordable = |factor: &u32| {
            let rows = factor * self.aa();
            rows <= self.most_magnification()
                && self
                    .sampled_work(rows)
                    .is_some_and(|work| work <= most_work)
        };
        factors.iter().copied().find(is_affordable)
    }

    /// Whether the scene is of a board, a layout or an SVG, and
    /// [`check_topology`](Self::check_topology) would take only a moment.
    pub fn is_topology_check_cheap(&self) -> bool {
        self.is_sampled_at_true_size() && self.finer_by(&FINER_BY, CHEAP_WORK).is_some()
    }

    /// Looks for gaps that close and necks that break at this size, which are shorts and open
    /// circuits on a board. It compares the samples' connected parts with those of a render that is
    /// up to nine times finer, so it takes up to thirty times as long as a render. With an offset
    /// they are compared with the samples that have none, too.
    ///
    /// ```
    /// use boolmask::{Shape, Size};
    ///
    /// let pad = |left: f64| Shape::from(kurbo::Rect::new(left, 0.0, left + 9.6, 10.0));
    /// let scene = (pad(0.0) | pad(10.4)).scene(Size::Pixel(1.0), None)?;
    /// let short = &scene.check_topology()?[0];
    /// assert_eq!((short.code(), short.place().position.unwrap()[0]), ("gap-closed", 10.0));
    /// # Ok::<(), boolmask::Error>(())
    /// ```
    pub fn check_topology(&self) -> Result<Vec<Finding>> {
        let (Some(provenance), Some(_)) = (&self.provenance, self.sampled_work(1)) else {
            return Ok(Vec::new());
        };
        let factor = self.finer_by(&FINER_BY, CHEAP_WORK);
        let factor = factor
            .or_else(|| self.finer_by(&FINER_BY[1..], MOST_WORK))
            .ok_or_else(|| {
                let what = message!(
                    "crossings for {}; check a {} at a time, or lower {}",
                    OptionName::Topology,
                    OptionName::Window,
                    OptionName::Aa
                );
                provenance
                    .sources
                    .blame(limits::exceeded(MOST_WORK as u64, what))
            })?;
        let samples = self.sample_window();
        // The finer window runs from the first sample to the last.
        let [x, y] = [samples.x, samples.y].map(|start| start * factor + factor / 2);
        let [width, height] = [samples.width, samples.height].map(|count| (count - 1) * factor + 1);
        let coarse = render_on_cpu(&self.magnified(self.aa(), samples))?;
        let fine = render_on_cpu(&self.magnified(
            self.aa() * factor,
            Rect {
                x,
                y,
                width,
                height,
            },
        ))?;
        let sampling = TopologyChanges::between(&coarse, &fine, factor);
        let advice = message!(
            "raise the size, or {}, which keeps it as grey",
            OptionName::Aa
        );
        let mut findings = self.topology_findings(sampling, "at this size", advice);
        if self.offset().is_some() {
            let unbiased = self.clone().without_offset().magnified(self.aa(), samples);
            let bias = TopologyChanges::between(&coarse, &render_on_cpu(&unbiased)?, 1);
            let advice = "if that is not meant, make the offset smaller".into();
            findings.extend(self.topology_findings(bias, "under the offset", advice));
        }
        Ok(findings)
    }

    /// The findings for changes whose places are in samples.
    fn topology_findings(
        &self,
        changes: TopologyChanges,
        cause: &str,
        advice: Message,
    ) -> Vec<Finding> {
        let Some(provenance) = &self.provenance else {
            return Vec::new();
        };
        let (origin, scale) = (provenance.projection.origin, provenance.projection.scale);
        let decimals = scale.abs().max_element().log10().ceil().max(0.0) as usize + 1;
        let finding = |(code, changes, what, outcome): (Code, Changes, &str, &str)| {
            let pixel = (changes.place + self.sample_window().bounds().min) / f64::from(self.aa());
            let point = origin + pixel / scale;
            let others = match changes.count {
                0 => return None,
                1 => String::new(),
                count => format!("; there are {count} in all"),
            };
            let place = format!("({:.decimals$}, {:.decimals$})", point.x, point.y);
            let text = format!("{what} at {place} {cause}, {outcome}{others}");
            let message = message!("{}; {}", text, advice.clone());
            Some(Finding::new(code, message).at_source_point(point.into()))
        };
        let kinds = [
            (
                Code::GapClosed,
                changes.closed_gaps,
                "a gap closes",
                "which joins what should be apart",
            ),
            (
                Code::NeckBroken,
                changes.broken_necks,
                "a neck breaks",
                "which parts what should be joined",
            ),
        ];
        kinds.into_iter().filter_map(finding).collect()
    }
}
