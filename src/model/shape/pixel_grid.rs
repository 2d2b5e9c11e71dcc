//! Laying a grid of pixels over a shape.

use glam::DVec2;

use super::page::F32_ROUNDING;
use super::{Page, Shape};
use crate::engine::geometry::{Bounds, LARGEST_COORDINATE, Projection};
use crate::engine::scene::{Provenance, Scene, check_size};
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

/// Rounding that can move an edge by this many pixels gets a finding.
const NOTICEABLE_PIXELS: f64 = 0.1;
/// The largest coordinate times this scale can be squared without overflow.
const MOST_PIXELS_PER_UNIT: f64 = 1e50;
/// The share of a size that may be rounding error, which must not add a pixel.
const F64_ROUNDING: f64 = 1e-12;

/// How many pixels an image has.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Size {
    /// Width and height. The bounds fill the image exactly, so pixels need not be square.
    Exact(u32, u32),
    /// The width, with the whole height that makes pixels most nearly square.
    Width(u32),
    /// The longer side, with the other chosen as for `Width`.
    LongerSide(u32),
    /// Pixels to the inch, for a shape with a physical size: an SVG, a layout or a board. The image
    /// starts at the top left of the bounds, and is rounded up to whole pixels.
    Dpi(f64),
    /// The side of a pixel in source units, placed as for `Dpi`.
    Pixel(f64),
}

impl Shape {
    /// Lays an image over `bounds`, which are `[xmin, ymin, xmax, ymax]` in source units. Without
    /// them the image shows the SVG page, or else all the paths.
    ///
    /// The scene shares the shape's geometry, which is flattened and snapped only as it is
    /// rendered.
    pub fn scene(&self, size: Size, bounds: Option<[f64; 4]>) -> Result<Scene> {
        self.drawing.cell.check()?;
        let bounds = self.view_bounds(bounds)?;
        let (image_size, scale) = self.grid(size, bounds)?;
        let projection = Projection {
            origin: DVec2::new(
                bounds.min.x,
                if self.y_down {
                    bounds.min.y
                } else {
                    bounds.max.y
                },
            ),
            scale: DVec2::new(scale.x, if self.y_down { scale.y } else { -scale.y }),
        };
        if scale.max_element() > MOST_PIXELS_PER_UNIT {
            return Err(Error::usage(format!(
                "the bounds are too small: a pixel must span at least {:.0e} units",
                MOST_PIXELS_PER_UNIT.recip()
            )));
        }
        let provenance = Provenance {
            projection,
            system: self.system.clone(),
            pixels_per_inch: self
                .physical_units_per_inch()
                .map(|units| (scale * units).into()),
            sources: self.sources.clone(),
        };
        let mut scene = Scene::of_drawing(image_size, self.drawing.clone(), provenance);
        let rounding = |page: &Page| {
            0.5 * f64::from(f32::EPSILON)
                * (bounds.magnitude() + page.farthest_origin)
                * scale.max_element()
        };
        if let Some(pixels) = self
            .page
            .as_ref()
            .map(rounding)
            .filter(|&pixels| pixels > NOTICEABLE_PIXELS)
        {
            let message = format!(
                "SVG keeps only about 7 digits of a coordinate, which here may move an edge by \
                 {pixels:.1} pixels; WKT and GeoJSON keep all"
            );
            scene.note(Finding::new(Code::PrecisionLost, message));
        }
        if let (Some(page), Size::Dpi(_)) = (&self.page, size) {
            page.assumptions
                .iter()
                .for_each(|finding| scene.note(finding.clone()));
        }
        Ok(scene)
    }

    /// The bounds to pass to [`scene`](Self::scene) so that an image has room for a
    /// [`Scene::with_offset`] of `margin`. It is `None` where the default bounds serve: the margin
    /// is not positive, the shape is empty, or it has a page.
    pub fn bounds_with_margin(&self, margin: f64) -> Option<[f64; 4]> {
        let is_needed = margin > 0.0 && self.page.is_none() && !self.extent.is_empty();
        is_needed.then(|| self.extent.grown(margin).to_array())
    }

    /// A [`scene`](Self::scene) that is grown by `offset`, or shrunk if that is negative. Default
    /// bounds grow to make room for it. With a pixel size or a dpi they grow by whole pixels, so
    /// the image lies on the same grid as one with no offset.
    pub fn scene_with_offset(
        &self,
        size: Size,
        bounds: Option<[f64; 4]>,
        offset: f64,
    ) -> Result<Scene> {
        let mut grown = self.bounds_with_margin(offset);
        if let (Size::Pixel(_) | Size::Dpi(_), None, Some(_)) = (size, bounds, grown) {
            let (_, scale) = self.grid(size, self.extent)?;
            let margin = (offset * scale * (1.0 - F64_ROUNDING)).ceil() / scale;
            grown = Some(
                Bounds::between(self.extent.min - margin, self.extent.max + margin).to_array(),
            );
        }
        self.scene(size, bounds.or(grown.filter(|_| offset.is_finite())))?
            .with_offset(offset)
    }

    /// The bounds that an image shows: those given, or else the page's, or else the paths'.
    pub(crate) fn view_bounds(&self, given: Option<[f64; 4]>) -> Result<Bounds> {
        let has_area = |bounds: &Bounds| {
            bounds.magnitude() <= LARGEST_COORDINATE && bounds.size().cmpgt(DVec2::ZERO).all()
        };
        if let Some([xmin, ymin, xmax, ymax]) = given {
            let bounds = Bounds {
                min: DVec2::new(xmin, ymin),
                max: DVec2::new(xmax, ymax),
            };
            if !has_area(&bounds) {
                return Err(Error::usage(format!(
                    "the bounds {xmin},{ymin},{xmax},{ymax} must be finite, \
                     with XMIN below XMAX and YMIN below YMAX"
                )));
            }
            return Ok(bounds);
        }
        let bounds = self.page.as_ref().map_or(self.extent, |page| page.bounds);
        Some(bounds).filter(has_area).ok_or_else(|| {
            Error::input(message!(
                "the shapes have no area to take the image's bounds from; give {}",
                OptionName::Bounds
            ))
        })
    }

    /// The image's size, and its pixels per source unit.
    fn grid(&self, size: Size, bounds: Bounds) -> Result<([u32; 2], DVec2)> {
        let extent = bounds.size();
        let units_per_inch = self.physical_units_per_inch();
        let true_extent = extent / units_per_inch.unwrap_or(DVec2::ONE);
        let in_proportion = |pixels: u32, side: f64| {
            let least = f64::from(pixels.min(1));
            (true_extent / side * f64::from(pixels))
                .round()
                .max(DVec2::splat(least))
        };
        let positive = |value: f64, name: &str| {
            if value > 0.0 && value.is_finite() {
                Ok(value)
            } else {
                Err(Error::usage(format!(
                    "the {name} is {value}; it must be above zero"
                )))
            }
        };
        let fitted = |pixels: DVec2| (pixels, pixels / extent);
        let slack = if self.page.is_some() {
            F32_ROUNDING
        } else {
            F64_ROUNDING
        };
        // Bounds far from the origin have lost more of their difference.
        let sure_extent = extent * (1.0 - slack) - 2.0 * f64::EPSILON * bounds.magnitude();
        let scaled = |scale: DVec2| ((sure_extent * scale).ceil().max(DVec2::ONE), scale);
        let (pixels, scale) = match size {
            Size::Exact(width, height) => fitted(DVec2::new(width.into(), height.into())),
            Size::Width(width) => fitted(in_proportion(width, true_extent.x)),
            Size::LongerSide(pixels) => fitted(in_proportion(pixels, true_extent.max_element())),
            Size::Pixel(side) => scaled(DVec2::splat(positive(side, "pixel size")?.recip())),
            Size::Dpi(dpi) => {
                let units = units_per_inch.ok_or_else(|| {
                    Error::usage(message!(
                        "{} needs a physical size, which only an SVG, a layout or a board \
                         has; use {} or {}",
                        OptionName::Dpi,
                        OptionName::PixelSize,
                        OptionName::Width
                    ))
                })?;
                scaled(positive(dpi, "dpi")? / units)
            }
        };
        let pixels = pixels.to_array().map(|side| side as u32);
        check_size(pixels)?;
        Ok((pixels, scale))
    }
}
