//! Reads Gerber (RS-274X and X2), in millimetres with y up.
//!
//! A file is a list of dark and clear objects, which is what a cell is. Each aperture is a cell
//! too, and a flash places it.

mod aperture;
mod arcs;
mod arithmetic;
mod blocks;
mod commands;
mod extended;
mod macros;
mod plotter;
mod primitives;

use glam::{DAffine2, DVec2};

use blocks::ObjectBlock;
use commands::{CommandReader, GerberCommand, without_whitespace};
use plotter::Plotter;

use super::boards::{self, declared_function};
use super::format::{ShapeEncoding, ShapeFormat, ShapeOptions};
use super::numbers::{BoardUnits, has_coordinate};
use crate::engine::drawing::{Copies, Drawing};
use crate::engine::geometry::Pose;
use crate::formats::text::{line_at, line_number};
use crate::model::shape::{Aperture, Shape};
use crate::util::error::Result;
use crate::util::finding::{Code, Finding, FindingList};

pub(super) const FORMAT: ShapeFormat = ShapeFormat {
    name: super::boards::GERBER,
    encoding: ShapeEncoding::Text { recognises, read },
};

fn recognises(start: &str) -> bool {
    /// More bytes than any first command takes, except for a comment.
    const MAX_FIRST_COMMAND_BYTES: usize = 256;
    let start = start.trim_start_matches(|c: char| c == '*' || c.is_whitespace());
    let is_ended = || {
        start
            .bytes()
            .take(MAX_FIRST_COMMAND_BYTES)
            .any(|byte| byte == b'*')
    };
    match start.as_bytes() {
        [b'%', ..] => {
            let name = start.trim_start_matches(|c: char| "%*".contains(c) || c.is_whitespace());
            matches!(
                name.as_bytes(),
                [b'A'..=b'Z', b'A'..=b'Z', ..] | [b'G', b'0', b'4', ..]
            ) && is_ended()
        }
        [b'G' | b'D' | b'N' | b'X', b'0'..=b'9', ..] => {
            start.starts_with("G04") || start.lines().next().is_some_and(|line| line.contains('*'))
        }
        _ => false,
    }
}

fn is_comment(command: &GerberCommand<'_>) -> bool {
    let rest = command.text.strip_prefix("G4");
    command.text.starts_with("G04")
        || rest.is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()))
}

/// Whether a comment's last line looks like a command, as it does if the comment lacks its `*`.
fn swallows_command(comment: &str) -> bool {
    let last = comment
        .rsplit_once('\n')
        .map(|(_, last)| last.trim().as_bytes());
    matches!(
        last,
        Some([b'X' | b'Y' | b'D' | b'G', b'0'..=b'9' | b'-' | b'+', ..] | [b'%', ..])
    )
}

/// The first units that a file states. Some files state them only after their apertures.
fn first_units(mut commands: CommandReader<'_>) -> Option<BoardUnits> {
    std::iter::from_fn(|| commands.next().ok()).find_map(|command| match command.text.trim_end() {
        text if text == "MOMM" || text.starts_with("G71") => Some(BoardUnits::Millimetres),
        text if text == "MOIN" || text.starts_with("G70") => Some(BoardUnits::Inches),
        _ => None,
    })
}

fn read(text: &str, _: &ShapeOptions) -> Result<Shape> {
    let mut commands = CommandReader::of(text);
    let mut findings = FindingList::default();
    let units = first_units(commands.clone()).unwrap_or_else(|| {
        findings.push(Finding::new(
            Code::SizeAssumed,
            "it states no units, and is taken to be in inches",
        ));
        BoardUnits::Inches
    });
    let mut plotter = Plotter::new(text, units);
    let mut reported = Vec::new();
    while !plotter.has_ended {
        let command = commands.next()?;
        if command.is_extended || is_comment(&command) {
            plotter.function = plotter
                .function
                .take()
                .or_else(|| declared_function(command.text));
        }
        let outcome = match command.is_extended {
            _ if is_comment(&command) => {
                plotter
                    .warnings
                    .extend(swallows_command(command.text).then_some((
                        Code::Malformed,
                        "a comment has no `*`, so the command after it is taken as a part of it",
                    )));
                Ok(())
            }
            true => plotter.run_extended(command),
            false => plotter.run(&without_whitespace(command.text)),
        };
        outcome.map_err(|error| error.at(line_at(text, command.offset)))?;
        for warning @ (code, message) in plotter.warnings.drain(..) {
            if !reported.contains(&warning) {
                reported.push(warning);
                findings
                    .push(Finding::new(code, message).at_line(line_number(text, command.offset)));
            }
        }
    }
    if commands
        .rest()
        .split_inclusive('*')
        .any(|command| command.ends_with('*') && has_coordinate(command))
    {
        let finding = Finding::new(
            Code::GeometryLeftOut,
            "the file ends here, and what it draws afterwards is left out",
        );
        findings.push(finding.at_line(line_number(text, commands.offset)));
    }
    into_shape(plotter, findings)
}

fn into_shape(mut plotter: Plotter<'_>, findings: FindingList) -> Result<Shape> {
    let ObjectBlock {
        cell, mut extent, ..
    } = plotter.blocks.finish()?;
    let image = plotter.image;
    let mut drawing = Drawing::from(cell);
    let turn = Pose {
        degrees: image.degrees,
        ..Pose::IDENTITY
    }
    .at(DVec2::ZERO);
    let map = turn * DAffine2::from_translation(image.offset);
    if map != DAffine2::IDENTITY {
        drawing = drawing.placed(Copies::in_other_units(map));
        extent = extent.mapped(&map);
    }
    drawing.is_complement = image.is_negative;
    let apertures = plotter.apertures.iter().map(|aperture| Aperture {
        code: format!("D{}", aperture.code),
        shape: aperture.shape.clone(),
        size_mm: aperture.extent.size().max(DVec2::ZERO).into(),
        uses: aperture.uses,
    });
    let metadata = boards::BoardMetadata {
        format: FORMAT.name,
        units: plotter.units,
        number_format: plotter
            .format
            .map_or(String::new(), |format| format.to_string()),
        function: plotter.function,
        apertures: apertures.collect(),
    };
    let mut shape = metadata.into_shape(drawing, extent, findings)?;
    shape.board.extent = Some(extent).filter(|extent| !extent.is_empty());
    Ok(shape)
}
