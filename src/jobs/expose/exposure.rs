//! What to expose, and where it goes on the screen.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use glam::{DAffine2, DVec2};

use super::layer::{ExposureLayer, PlacedShape};
use crate::engine::drawing::{Cell, Content, Copies};
use crate::engine::geometry::{Bounds, Mirror, Pose};
use crate::engine::raster::Rasterizer;
use crate::formats::overwrite;
use crate::jobs::print::{Destination, PrintOptions, PrintPipeline, Summary};
use crate::model::printer::{Printer, SettingRow};
use crate::model::shape::{MILLIMETRES_PER_INCH, Shape};
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

/// Rounding may take a shape that just fills the screen this many millimetres past it.
const FIT_TOLERANCE: f64 = 1e-6;

/// The side of a board that lies on the screen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Side {
    /// The side that the board's files are drawn from.
    #[default]
    Top,
    /// The other side, so the image is mirrored from left to right.
    Bottom,
}

/// A shape with a physical size as a print of one layer, for exposing a circuit board or a film.
///
/// The layer is the one that a [`Job`](crate::slice::Job) gives for a prism of the shape.
///
/// ```
/// use boolmask::slice::{Exposure, PrintFile, Printer};
/// use boolmask::{Rasterizer, Shape};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let output = folder.path().join("top.goo");
/// let copper = Shape::open("examples/data/top.gtl")? - Shape::open("examples/data/drill.drl")?;
/// let mut exposure = Exposure::new(Printer::named("elegoo-mars-5")?, copper, 60.0);
/// exposure.invert = true;
/// exposure.save(&output, &Rasterizer::default())?;
/// assert_eq!(PrintFile::open(&output)?.info().bottom_exposure_s, Some(60.0));
/// # Ok::<(), boolmask::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exposure {
    /// The printer. Its scale, xy offset and greys apply, and its exposures and elephant foot do
    /// not.
    pub printer: Printer,
    /// What is lit.
    pub shape: Shape,
    /// How long the shape is lit.
    pub seconds: f64,
    /// Lights what is not in the shape instead, within the bounds and the margin.
    pub invert: bool,
    /// `[xmin, ymin, xmax, ymax]` of the board, in the shape's units. This box is what is centred,
    /// so two sides register if they have the same bounds. The default is the shape's
    /// [`bounds`](Shape::bounds).
    pub bounds: Option<[f64; 4]>,
    /// Millimetres of the screen around the bounds. The shape is cut off there, before any offset.
    pub margin: f64,
    /// The side that lies on the screen.
    pub side: Side,
    /// The shape's rotation, in degrees anticlockwise.
    pub rotate: f64,
    /// The shape's translation, in millimetres along the plate's axes.
    pub translate: [f64; 2],
    /// Skips the centring: the shape's origin, or the lower left corner of its page, is the plate's
    /// near left corner.
    pub keep_position: bool,
    /// Makes an error of every finding that may change the result.
    pub strict: bool,
    /// As [`Job::report`](crate::slice::Job::report).
    pub report: Option<PathBuf>,
    /// The date in the file, in seconds since 1970.
    pub date: i64,
}

impl Exposure {
    /// An exposure that centres the shape's top side.
    pub fn new(printer: Printer, shape: Shape, seconds: f64) -> Self {
        Self {
            printer,
            shape,
            seconds,
            invert: false,
            bounds: None,
            margin: 0.0,
            side: Side::Top,
            rotate: 0.0,
            translate: [0.0; 2],
            keep_position: false,
            strict: false,
            report: None,
            date: 0,
        }
    }

    /// Writes the format that the path names, as [`Job::save`](crate::slice::Job::save) does. The
    /// summary's findings include the shape's.
    pub fn save(&self, path: impl AsRef<Path>, rasterizer: &Rasterizer) -> Result<Summary> {
        let asked = self.exposure_settings();
        let mut findings = self.shape.findings().to_vec();
        asked.check()?;
        let inputs = self.shape.sources.paths();
        overwrite::check_job(&inputs, Some(path.as_ref()), self.report.as_deref())?;
        let destination = Destination::new(path.as_ref(), self.date)?;
        let mut printer = destination.adapt(&asked, &[], &mut findings)?;
        // Photoresist takes exposures that would burn resin, so those warnings are dropped.
        let resin_warnings = asked.unusual_exposures();
        findings.retain(|finding| {
            !resin_warnings
                .iter()
                .flatten()
                .any(|other| other == finding)
        });
        let layer = ExposureLayer::new(
            &printer,
            self.place(&mut findings)?,
            self.report_rows(),
            rasterizer,
            &mut findings,
        )?;
        // The offset has been applied to the layer already.
        printer.xy_offset = 0.0;
        let options = PrintOptions {
            printer: &printer,
            layers: None,
            strict: self.strict,
            report: self.report.as_deref(),
        };
        PrintPipeline::new(&layer, options, findings)?
            .save(&destination, &mut |_, _| ControlFlow::Continue(()))
    }

    /// The printer's settings for this one layer. Firmware may take a first layer for a bottom one
    /// or a normal one, so both get the exposure.
    fn exposure_settings(&self) -> Printer {
        let mut printer = self.printer.clone();
        printer.exposure = self.seconds;
        printer.bottom_exposure = self.seconds;
        printer.placeholder_exposure = None;
        printer.elephant_foot = 0.0;
        printer.aa_z = 1;
        if !printer.is_prusa() {
            printer.bottom_layers = 1;
            printer.transition_layers = 0;
        }
        printer
    }

    /// What the report shows beside the printer's settings.
    fn report_rows(&self) -> Vec<SettingRow> {
        let ([x, y], [scale_x, scale_y, _]) = (self.translate, self.printer.scale);
        let lit = if self.invert {
            "what is not in the shape"
        } else {
            "the shape"
        };
        vec![
            ("Side", format!("{:?}", self.side).to_lowercase()),
            ("Lit", lit.to_owned()),
            ("Margin", format!("{} mm", self.margin)),
            (
                "Offset of the shape",
                format!("{} mm", self.printer.xy_offset),
            ),
            ("Scale", format!("{scale_x} and {scale_y} along x and y")),
            ("Rotation", format!("{} degrees", self.rotate)),
            ("Moved by", format!("{x} and {y} mm along x and y")),
        ]
    }

    /// Inverts and clips the shape as asked, and moves it onto the screen at its true size.
    fn place(&self, findings: &mut Vec<Finding>) -> Result<PlacedShape> {
        let shape = &self.shape;
        let display = DVec2::from(self.printer.display);
        let units_per_inch = shape.physical_units_per_inch().ok_or_else(|| {
            Error::usage("only a board, a layout or an SVG has a physical size to expose at")
        })?;
        findings.extend(shape.page.iter().flat_map(|page| page.assumptions.clone()));
        let [x, y] = self.translate;
        if ![x, y, self.rotate, self.margin]
            .iter()
            .all(|value| value.is_finite())
            || self.margin < 0.0
        {
            return Err(Error::usage(
                "a rotation, a translation and a margin must be finite, and a margin not negative",
            ));
        }
        let millimetres = MILLIMETRES_PER_INCH / units_per_inch;
        let board = shape.view_bounds(self.bounds.or(shape.bounds()))?;
        let scale = DVec2::from_slice(&self.printer.scale);
        let margin_in_units = self.margin / (millimetres * scale.min_element());
        let with_margin = Bounds {
            min: board.min - margin_in_units,
            max: board.max + margin_in_units,
        };
        let lit = if self.invert {
            !shape.drawing.clone()
        } else {
            shape.drawing.clone()
        };
        let (lit, lit_bounds) = if lit.is_complement || self.bounds.is_some() {
            let within = Cell::from_iter([Content::Rect(with_margin, 4)]).into();
            (lit.join(within, |lit, within| lit && within), with_margin)
        } else {
            let message = message!(
                "the margin has no effect without {} or {}",
                OptionName::Invert,
                OptionName::Bounds
            );
            findings.extend(
                (self.margin > 0.0).then(|| Finding::new(Code::SettingWithoutEffect, message)),
            );
            (lit, board)
        };

        let upright = millimetres * DVec2::new(1.0, if shape.y_down { -1.0 } else { 1.0 });
        let turned = DAffine2::from_scale(scale)
            * Pose {
                degrees: self.rotate,
                ..Pose::IDENTITY
            }
            .at(DVec2::ZERO)
            * DAffine2::from_scale(upright);
        let origin = shape.page.as_ref().map_or(DVec2::ZERO, |page| {
            page.bounds.min.with_y(page.bounds.max.y)
        });
        let mut centre = DVec2::new(x, y)
            + if self.keep_position {
                turned.transform_vector2(board.centre() - origin)
            } else {
                0.5 * display
            };
        if self.side == Side::Bottom {
            // Mirroring the plate then leaves the board where it was.
            centre.x = display.x - centre.x;
        }
        let map =
            DAffine2::from_translation(centre - turned.transform_point2(board.centre())) * turned;
        let lit_bounds = lit_bounds
            .mapped(&map)
            .grown(self.printer.xy_offset.max(0.0));
        check_fit(lit_bounds, display)?;
        Ok(PlacedShape {
            shape: Shape {
                sources: shape.sources.clone(),
                ..Shape::of_drawing(lit.placed(Copies::in_other_units(map)))
            },
            lit_bounds,
            mirror: Mirror::of_flag(self.side == Side::Bottom),
            is_inverted: self.invert,
        })
    }
}

/// Refuses bounds that reach off the screen, with advice on what would make them fit.
fn check_fit(placed: Bounds, display: DVec2) -> Result<()> {
    if Bounds::between(DVec2::ZERO, display)
        .grown(FIT_TOLERANCE)
        .covers(placed)
    {
        return Ok(());
    }
    let size = placed.size();
    let advice = if size.cmple(display).all() {
        message!(
            "it fits, but not where it is put: check {} and {}",
            OptionName::Translate,
            OptionName::KeepPosition
        )
    } else if size.x <= display.y && size.y <= display.x {
        message!(
            "it fits with another quarter turn, by {}",
            OptionName::Rotate
        )
    } else {
        message!("{} can choose a part of it", OptionName::Bounds)
    };
    Err(Error::input(message!(
        "it reaches off the screen: it is {} mm, and the screen {} x {} mm; {}",
        format!("{:.2} x {:.2}", size.x, size.y),
        display.x,
        display.y,
        advice
    )))
}
