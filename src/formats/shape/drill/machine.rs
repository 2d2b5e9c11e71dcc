//! The state of a drilling machine, and the commands that move it.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DAffine2, DVec2};

use crate::engine::drawing::{Cell, Content, Copies, Join};
use crate::engine::geometry::{Bounds, FillRule};
use crate::formats::shape::numbers::{
    BoardUnits, NumberFormat, count, decimal, not_understood, words,
};
use crate::formats::shape::tracks::{ToolSegment, disc, turn_about};
use crate::formats::text::quoted;
use crate::util::error::{Error, Result};

/// The settings that are ignored, since they move no hole. A line need only start with one.
const IGNORED_COMMANDS: &[&str] = &[
    "FMAT", "VER", "DETECT", "ATC", "AFS", "BLKD", "SBK", "SG", "TCST", "OSTOP", "RSB", "CCW",
    "DN", "M47",
];
/// No tool is wider, in millimetres. A size that seems wider has lost its decimal point.
const WIDEST_TOOL_MM: f64 = 500.0;
/// A size with no point that seems wider, in millimetres, is more likely in mils or microns.
const WIDEST_INTEGER_TOOL_MM: f64 = 20.0;

pub(super) struct Tool {
    /// The tool's diameter in millimetres.
    pub diameter: f64,
    pub uses: u64,
    /// A disc of that diameter, which each hole places.
    hole: Arc<Cell>,
}

/// What a move to new coordinates does.
#[derive(Clone, Copy, PartialEq)]
enum Motion {
    DrillFile,
    Move,
    Line,
    Arc { is_clockwise: bool },
}

/// The values of `X`, `Y`, `I`, `J` and `A` in one command.
type Coordinates = [Option<f64>; 5];

pub(super) struct DrillMachine {
    pub cell: Cell,
    /// The bounds of the points that tools have cut at.
    pub centres: Bounds,
    pub tools: BTreeMap<u32, Tool>,
    pub has_ended: bool,
    format: NumberFormat,
    units: BoardUnits,
    /// Whether the user has set the units, so that the file cannot.
    has_fixed_units: bool,
    is_incremental: bool,
    origin: DVec2,
    point: DVec2,
    tool: Option<u32>,
    motion: Motion,
    /// The radius of the last arc that gave one.
    radius: Option<f64>,
    /// Whether the router is down; `None` in a file that never says, where every routed move cuts.
    is_down: Option<bool>,
}

impl DrillMachine {
    pub fn new(format: NumberFormat, units: BoardUnits, has_fixed_units: bool) -> Self {
        Self {
            cell: Cell::default(),
            centres: Bounds::EMPTY,
            tools: BTreeMap::new(),
            has_ended: false,
            format,
            units,
            has_fixed_units,
            is_incremental: false,
            origin: DVec2::ZERO,
            point: DVec2::ZERO,
            tool: None,
            motion: Motion::DrillFile,
            radius: None,
            is_down: None,
        }
    }

    /// Lifts the router. Routed moves then cut only after an `M15`.
    pub fn lift(&mut self) {
        self.is_down = Some(false);
    }

    pub fn define(&mut self, code: u32, diameter: f64) -> Result<()> {
        if !(0.0..=WIDEST_TOOL_MM).contains(&diameter) {
            return Err(Error::input(format!(
                "the tool T{code} is {diameter} mm wide; check the file's units"
            )));
        }
        let hole = Cell::from_iter([Content::of_path(
            disc(DVec2::ZERO, diameter),
            FillRule::NonZero,
        )]);
        let uses = self.tools.get(&code).map_or(0, |tool| tool.uses);
        self.tools.insert(
            code,
            Tool {
                diameter,
                uses,
                hole: hole.into(),
            },
        );
        Ok(())
    }

    /// Runs a line in capitals, with no space or comment.
    pub fn run(&mut self, line: &str) -> Result<()> {
        let (name, setting) = line.split_once(',').unwrap_or((line, ""));
        match (name, setting) {
            _ if IGNORED_COMMANDS
                .iter()
                .any(|remark| name.starts_with(remark)) => {}
            // The header's end, a mark for an optional block, an origin of nothing, and resets of
            // counters.
            ("%" | "/" | "G92", "") | ("R", _) => {}
            ("METRIC" | "M71", _) => self.set_units(BoardUnits::Millimetres),
            ("INCH" | "M72", _) => self.set_units(BoardUnits::Inches),
            ("ICI", "" | "ON" | "OFF") => self.is_incremental = setting != "OFF",
            _ => return self.run_words(line.strip_prefix('%').unwrap_or(line)),
        }
        Ok(())
    }

    fn set_units(&mut self, units: BoardUnits) {
        if !self.has_fixed_units {
            self.units = units;
        }
    }

    /// Runs a line of letters and numbers, such as `G01X5Y-3`.
    fn run_words(&mut self, line: &str) -> Result<()> {
        let mut coordinates = Coordinates::default();
        let mut slot_start = None;
        let mut repeats = None;
        let mut sets_origin = false;
        for (letter, value) in words(line) {
            if let Some(slot) = "XYIJA"
                .find(letter)
                .filter(|&slot| coordinates[slot].is_none())
            {
                coordinates[slot] = Some(self.format.read(value)? * self.units.millimetres());
                continue;
            }
            match (letter, count(value).ok()) {
                ('T', Some(code)) => {
                    // `T0102` is tool 1 with the cutter compensation 2, unless there is a tool 102.
                    let has_index = value.len() == 4
                        && code >= 100
                        && !line.contains('C')
                        && !self.tools.contains_key(&code);
                    self.tool = Some(if has_index { code / 100 } else { code });
                    self.motion = Motion::DrillFile;
                }
                ('C', _) if line.starts_with('T') => {
                    self.define(self.tool.unwrap_or(0), self.diameter(value)?)?;
                }
                // Feeds, speeds, depths and the life of a tool.
                ('F' | 'S' | 'B' | 'H' | 'Z', _) if decimal(value).is_ok() => {}
                ('R', Some(times)) => repeats = Some(times),
                ('G', Some(85)) => {
                    self.go_to(std::mem::take(&mut coordinates));
                    slot_start = Some(self.point);
                }
                ('G', Some(93)) => sets_origin = true,
                ('G' | 'M', Some(code)) if self.set_mode(letter, code)? => {}
                _ => return Err(not_understood(line)),
            }
        }
        let given = DVec2::new(coordinates[0].unwrap_or(0.0), coordinates[1].unwrap_or(0.0));
        match (slot_start, repeats) {
            _ if sets_origin => {
                self.point = self.point - self.origin + given;
                self.origin = given;
            }
            (Some(from), _) => {
                self.go_to(coordinates);
                self.cut(ToolSegment::line(from, self.point))?;
            }
            (_, Some(times @ 1..)) => {
                self.drill(Copies::array(
                    DAffine2::from_translation(self.point + given),
                    [times, 1],
                    [given, DVec2::ZERO],
                ))?;
                self.point += given * f64::from(times);
            }
            _ if repeats.is_none() && coordinates != [None; 5] => self.operate(coordinates)?,
            _ => {}
        }
        Ok(())
    }

    /// A tool's diameter in millimetres. Writers differ on what a size with no decimal point means,
    /// so of those only the likes of `C1` are read.
    fn diameter(&self, size: &str) -> Result<f64> {
        let millimetres = decimal(size)? * self.units.millimetres();
        let is_padded = size.starts_with('0') && millimetres > 0.0;
        if !size.contains('.') && (is_padded || millimetres > WIDEST_INTEGER_TOOL_MM) {
            return Err(Error::input(format!(
                "the tool size {} has no decimal point, so its units are in doubt; add the point",
                quoted(size)
            )));
        }
        Ok(millimetres)
    }

    /// Runs a `G` or `M` code, and returns whether it is a known one.
    fn set_mode(&mut self, letter: char, code: u32) -> Result<bool> {
        match (letter, code) {
            ('G', 0) => self.motion = Motion::Move,
            ('G', 1) => self.motion = Motion::Line,
            ('G', 2 | 3) => {
                self.motion = Motion::Arc {
                    is_clockwise: code == 2,
                }
            }
            ('G', 5 | 81) => self.motion = Motion::DrillFile,
            ('G', 90 | 91) => self.is_incremental = code == 91,
            ('M', 14 | 15) => {
                self.is_down = Some(true);
                self.cut(ToolSegment::line(self.point, self.point))?;
            }
            ('M', 16 | 17) => self.lift(),
            ('M', 0 | 30) => self.has_ended = true,
            // The header's start and end, pauses, and having no compensation for the cutter's
            // width.
            ('M', 48 | 95 | 6 | 9) | ('G', 40) => {}
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn go_to(&mut self, coordinates: Coordinates) {
        let base = if self.is_incremental {
            self.point
        } else {
            self.origin
        };
        for axis in 0..2 {
            self.point[axis] =
                coordinates[axis].map_or(self.point[axis], |value| base[axis] + value);
        }
    }

    /// Goes to new coordinates, and drills or routes as the current motion says.
    fn operate(&mut self, coordinates: Coordinates) -> Result<()> {
        let from = self.point;
        self.go_to(coordinates);
        let to = self.point;
        match self.motion {
            Motion::DrillFile => self.drill(Copies::one(DAffine2::from_translation(to))),
            Motion::Move => Ok(()),
            _ if self.is_down == Some(false) => Ok(()),
            Motion::Line => self.cut(ToolSegment::line(from, to)),
            Motion::Arc { is_clockwise } => {
                self.radius = coordinates[4].or(self.radius);
                let centre = match (coordinates[2], coordinates[3], self.radius) {
                    (None, None, Some(radius)) => centre_for(radius, from, to, is_clockwise),
                    (None, None, None) => {
                        return Err(Error::input("an arc has neither a radius nor a centre"));
                    }
                    (i, j, _) => from + DVec2::new(i.unwrap_or(0.0), j.unwrap_or(0.0)),
                };
                let segments =
                    ToolSegment::arc(centre, from, to, turn_about(centre, from, to, is_clockwise));
                segments
                    .into_iter()
                    .try_for_each(|segment| self.cut(segment))
            }
        }
    }

    /// Counts uses of the current tool, and returns it.
    fn use_tool(&mut self, times: u64) -> Result<&Tool> {
        let code = self
            .tool
            .ok_or_else(|| Error::input("it cuts before any tool is chosen"))?;
        let tool = self.tools.get_mut(&code).filter(|tool| tool.diameter > 0.0);
        let tool = tool.ok_or_else(|| {
            Error::input(format!(
                "the file gives no size for the tool T{code}; export it with its tool list"
            ))
        })?;
        tool.uses += times;
        Ok(tool)
    }

    fn drill(&mut self, copies: Copies) -> Result<()> {
        let hole = self.use_tool(copies.count())?.hole.clone();
        self.centres = self
            .centres
            .union(copies.bounds(Bounds::between(DVec2::ZERO, DVec2::ZERO)));
        self.cell.push(Join::Add, Content::placed(hole, copies));
        Ok(())
    }

    fn cut(&mut self, segment: ToolSegment) -> Result<()> {
        for path in segment.track(self.use_tool(1)?.diameter) {
            self.cell
                .push(Join::Add, Content::of_path(path, FillRule::NonZero));
        }
        self.centres = self.centres.with(segment.from).with(segment.to);
        Ok(())
    }
}

/// The centre of the arc of at most half a turn, or of the longer arc if the radius is negative.
fn centre_for(radius: f64, from: DVec2, to: DVec2, is_clockwise: bool) -> DVec2 {
    let half_chord = 0.5 * (to - from);
    let rise = (radius * radius - half_chord.length_squared())
        .max(0.0)
        .sqrt();
    let side = if is_clockwise == (radius < 0.0) {
        1.0
    } else {
        -1.0
    };
    from + half_chord + side * rise * half_chord.perp().normalize_or_zero()
}
