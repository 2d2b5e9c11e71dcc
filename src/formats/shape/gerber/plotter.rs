//! The state of the plotter, and the commands that move and draw.

use std::collections::HashMap;

use glam::{DAffine2, DVec2};

use super::aperture::Aperture;
use super::arcs::{ArcCommand, QuadrantMode};
use super::blocks::BlockStack;
use super::macros::Macros;
use crate::engine::drawing::Copies;
use crate::engine::geometry::{FillRule, Mirror, Path, Pose};
use crate::formats::shape::numbers::{BoardUnits, NumberFormat, count, not_understood, words};
use crate::formats::shape::tracks::ToolSegment;
use crate::util::error::{Error, Result};
use crate::util::finding::Code;

/// A contour's end may be this many millimetres from its start by rounding alone.
const CLOSING_TOLERANCE_MM: f64 = 0.003;

/// The values of `X`, `Y`, `I` and `J` in one command.
type Coordinates = [Option<f64>; 4];

/// The settings of the whole image, which are all deprecated.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct ImageSettings {
    /// The mirror and the scale act on coordinates, and not on apertures.
    pub mirror: DVec2,
    pub scale: DVec2,
    pub offset: DVec2,
    pub degrees: f64,
    pub is_negative: bool,
}

pub(super) struct Plotter<'a> {
    pub format: Option<NumberFormat>,
    pub units: BoardUnits,
    pub is_incremental: bool,
    pub image: ImageSettings,
    pub macros: Macros<'a>,
    pub apertures: Vec<Aperture>,
    /// The index in `apertures` of each code's latest definition, or that definition's error.
    codes: HashMap<u32, Result<usize>>,
    pub blocks: BlockStack,
    /// Whether the polarity is clear, and not dark.
    pub is_clear: bool,
    /// The mirroring of apertures, which comes before `pose` turns and scales them.
    pub mirror: Mirror,
    pub pose: Pose,
    /// The file's function, from its `TF.FileFunction` attribute.
    pub function: Option<String>,
    /// The warnings about the current command.
    pub warnings: Vec<(Code, &'static str)>,
    pub has_ended: bool,
    /// The D code of the current aperture.
    selected: Option<u32>,
    point: DVec2,
    /// `None` for lines; otherwise whether arcs are clockwise.
    clockwise: Option<bool>,
    quadrants: Option<QuadrantMode>,
    last_operation: Option<u32>,
    /// While a region is open, its contour so far.
    contour: Option<Path>,
}

impl<'a> Plotter<'a> {
    pub fn new(file: &'a str, units: BoardUnits) -> Self {
        Self {
            format: None,
            units,
            is_incremental: false,
            image: ImageSettings {
                mirror: DVec2::ONE,
                scale: DVec2::ONE,
                offset: DVec2::ZERO,
                degrees: 0.0,
                is_negative: false,
            },
            macros: Macros::of(file),
            apertures: Vec::new(),
            codes: HashMap::new(),
            blocks: BlockStack::new(),
            is_clear: false,
            mirror: Mirror::None,
            pose: Pose::IDENTITY,
            function: None,
            warnings: Vec::new(),
            has_ended: false,
            selected: None,
            point: DVec2::ZERO,
            clockwise: None,
            quadrants: None,
            last_operation: None,
            contour: None,
        }
    }

    pub fn define(&mut self, aperture: Aperture) {
        self.codes.insert(aperture.code, Ok(self.apertures.len()));
        self.apertures.push(aperture);
    }

    /// Records a bad definition. Tools leave bad apertures in their lists, which matter only if
    /// they are used.
    pub fn define_invalid(&mut self, code: u32, fault: Error) {
        self.codes
            .insert(code, Err(fault.at(format!("the aperture D{code}"))));
    }

    /// Runs a command of letters and numbers, which has no spaces.
    pub fn run(&mut self, command: &str) -> Result<()> {
        let mut coordinates = Coordinates::default();
        let mut operation = None;
        for (letter, value) in words(command) {
            if let Some(slot) = "XYIJ".find(letter) {
                // Several commands may stand in one block.
                if coordinates[slot].is_some() {
                    return Err(not_understood(command));
                }
                coordinates[slot] =
                    Some(self.length(value)? * (self.image.mirror * self.image.scale)[slot % 2]);
                continue;
            }
            match (letter, count(value).map_err(|_| not_understood(command))?) {
                ('D', code @ 1..=3) if coordinates == [None; 4] && operation.is_none() => {
                    operation = Some(code)
                }
                ('D', code @ 1..=3) if operation.is_none() => {
                    self.operate(code, std::mem::take(&mut coordinates))?
                }
                ('D', code @ 10..) => self.selected = Some(code),
                ('G', code) if self.set_mode(code) => {}
                ('M', 0 | 2 | 30) => self.has_ended = true,
                ('M', 1) | ('N', _) => {}
                _ => return Err(not_understood(command)),
            }
        }
        if operation.is_some() || coordinates != [None; 4] {
            let code = operation.or(self.last_operation);
            if code.is_none() {
                self.warnings.push((
                    Code::Malformed,
                    "coordinates come before any `D` code, and are taken as a move",
                ));
            }
            self.operate(code.unwrap_or(2), coordinates)?;
        }
        if self.has_ended && self.contour.is_some() {
            return Err(Error::input("the file ends inside a region"));
        }
        Ok(())
    }

    /// A coordinate's value in millimetres.
    fn length(&self, value: &str) -> Result<f64> {
        let format = self.format.ok_or_else(|| {
            Error::input(
                "a coordinate comes before any `%FS`; if this is the old RS-274-D, \
                 export it as RS-274X",
            )
        })?;
        Ok(format.read(value)? * self.units.millimetres())
    }

    /// Runs a `G` code, and returns whether it is a known one.
    fn set_mode(&mut self, code: u32) -> bool {
        match code {
            1..=3 => self.clockwise = (code > 1).then_some(code == 2),
            36 | 37 => {
                self.end_contour();
                self.contour = (code == 36).then(Path::new);
            }
            54 | 55 => {}
            70 => self.units = BoardUnits::Inches,
            71 => self.units = BoardUnits::Millimetres,
            74 => self.quadrants = Some(QuadrantMode::Single),
            75 => self.quadrants = Some(QuadrantMode::Multiple),
            90 | 91 => self.is_incremental = code == 91,
            _ => return false,
        }
        true
    }

    /// Runs `D01` (draw), `D02` (move) or `D03` (flash).
    fn operate(&mut self, code: u32, [x, y, i, j]: Coordinates) -> Result<()> {
        let from = self.point;
        let along = |given: Option<f64>, current: f64| match given {
            Some(value) if self.is_incremental => current + value,
            _ => given.unwrap_or(current),
        };
        self.point = DVec2::new(along(x, from.x), along(y, from.y));
        self.last_operation = Some(code);
        match code {
            1 => self.draw(from, DVec2::new(i.unwrap_or(0.0), j.unwrap_or(0.0))),
            2 => {
                self.end_contour();
                Ok(())
            }
            _ if self.contour.is_some() => Err(Error::input("a region cannot have a flash")),
            _ => self.flash(),
        }
    }

    /// The line or arc from `from` to the current point. `offset` leads to an arc's centre.
    fn segments(&mut self, from: DVec2, offset: DVec2) -> Result<Vec<ToolSegment>> {
        let Some(is_clockwise) = self.clockwise else {
            return Ok(vec![ToolSegment::line(from, self.point)]);
        };
        let ImageSettings { mirror, scale, .. } = self.image;
        if scale.x != scale.y {
            return Err(Error::input(
                "an arc cannot be drawn while `%SF` scales x and y differently",
            ));
        }
        let arc = ArcCommand {
            from,
            to: self.point,
            offset,
            is_clockwise: is_clockwise != (mirror.x != mirror.y),
        };
        let (segments, warning) = arc.segments(self.quadrants);
        self.warnings
            .extend(warning.map(|warning| (Code::Malformed, warning)));
        Ok(segments)
    }

    fn draw(&mut self, from: DVec2, offset: DVec2) -> Result<()> {
        let segments = self.segments(from, offset)?;
        if let Some(mut contour) = self.contour.take() {
            if contour.current() != Some(from) {
                contour = contour.line_to(from.into());
            }
            self.contour = Some(
                segments
                    .iter()
                    .fold(contour, |contour, segment| segment.extend(contour)),
            );
            return Ok(());
        }
        let index = self.use_aperture()?;
        let pose = self.aperture_map().matrix2;
        let aperture = &self.apertures[index];
        let Some(standard_shape) = &aperture.standard_shape else {
            return match segments[..] {
                [only] if only.from == only.to => self.flash(),
                _ => Err(Error::input(format!(
                    "D{} is a macro or a block, which cannot draw",
                    aperture.code
                ))),
            };
        };
        for segment in segments {
            let paths = standard_shape.sweep(segment, pose)?;
            if paths.is_empty() {
                self.blocks.grow_extent(
                    segment
                        .extend(Path::new().move_to(segment.from.into()))
                        .bounds(),
                );
                self.warnings.push((
                    Code::NoArea,
                    "lines that are drawn with an aperture of no size are left out",
                ));
            }
            paths
                .into_iter()
                .for_each(|path| self.blocks.paint(path, FillRule::NonZero, self.is_clear));
        }
        Ok(())
    }

    fn flash(&mut self) -> Result<()> {
        let index = self.use_aperture()?;
        let copies = Copies::one(self.aperture_map());
        let Aperture {
            cell,
            extent,
            is_block,
            ..
        } = &self.apertures[index];
        self.blocks
            .place(cell.clone(), *extent, copies, *is_block, self.is_clear);
        Ok(())
    }

    /// Fills a region's contour, each on its own. The two sides of a cut-in cancel under even-odd.
    fn end_contour(&mut self) {
        let contour = self
            .contour
            .as_mut()
            .map(std::mem::take)
            .unwrap_or_default();
        if let Some((first, last)) = contour.first().zip(contour.current()) {
            if first.distance(last) > CLOSING_TOLERANCE_MM {
                self.warnings.push((
                    Code::Malformed,
                    "a region's contour is open, and is closed by a straight line",
                ));
            }
            self.blocks.paint(contour, FillRule::EvenOdd, self.is_clear);
        }
    }

    /// Counts a use of the current aperture, and returns its index.
    fn use_aperture(&mut self) -> Result<usize> {
        let code = self
            .selected
            .ok_or_else(|| Error::input("it draws before any aperture is chosen"))?;
        let Some(&Ok(index)) = self.codes.get(&code) else {
            let undefined = || {
                Err(Error::input(format!(
                    "the aperture D{code} has not been defined"
                )))
            };
            return self.codes.remove(&code).unwrap_or_else(undefined);
        };
        self.apertures[index].uses += 1;
        Ok(index)
    }

    /// The map that mirrors, turns and scales an aperture, and puts it at the current point.
    fn aperture_map(&self) -> DAffine2 {
        let signs = self
            .mirror
            .axes()
            .map(|is_reversed| if is_reversed { -1.0 } else { 1.0 });
        self.pose.at(self.point) * DAffine2::from_scale(signs.into())
    }
}
