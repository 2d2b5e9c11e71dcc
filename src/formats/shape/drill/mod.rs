//! Reads drill files (Excellon and XNC), in millimetres with y up. The shape is the holes.

mod machine;

use machine::DrillMachine;

use super::boards::{self, declared_function};
use super::drill_format::{CoordinateDigits, DrillFormat, as_flag};
use super::format::{ShapeEncoding, ShapeFormat, ShapeOptions};
use super::numbers::{
    BoardUnits, NumberFormat, OmittedZeros, count, decimal, has_coordinate, words,
};
use crate::engine::geometry::Bounds;
use crate::model::shape::{Aperture, DrillFile, MILLIMETRES_PER_INCH, Shape};
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding, FindingList};
use crate::util::message::message;

pub(super) const FORMAT: ShapeFormat = ShapeFormat {
    name: "Excellon",
    encoding: ShapeEncoding::Text { recognises, read },
};

/// A file that states no units is in inches if it has a tool narrower than this, in its own units.
const FINEST_METRIC_TOOL: f64 = 0.15;

/// One line of a drill file, in capitals.
struct DrillLine {
    number: u64,
    /// Whether the line starts with `M48`, which is left out of the command.
    opens_header: bool,
    /// The text before any comment, without spaces.
    command: String,
    comment: String,
}

fn lines(text: &str) -> impl Iterator<Item = DrillLine> {
    text.lines().zip(1..).map(|(line, number)| {
        let (command, comment) = line.split_once([';', '(']).unwrap_or((line, ""));
        let command = command
            .split_whitespace()
            .collect::<String>()
            .to_uppercase();
        // Some files have their first commands on one line, as `% M48 INCH,LZ`.
        let rest = command.trim_start_matches('%').strip_prefix("M48");
        DrillLine {
            number,
            opens_header: rest.is_some(),
            command: rest.map(str::to_owned).unwrap_or(command),
            comment: comment.to_uppercase(),
        }
    })
}

fn recognises(start: &str) -> bool {
    /// The lines to search for the header, since some tools put a command or two before it.
    const LINES_SEARCHED: usize = 3;
    let first: Vec<DrillLine> = lines(start)
        .filter(|line| line.opens_header || !["", "%"].contains(&&*line.command))
        .take(LINES_SEARCHED)
        .collect();
    first.iter().any(|line| line.opens_header)
        || first
            .first()
            .is_some_and(|DrillLine { command: first, .. }| {
                let is_tool =
                    first.starts_with('T') && words(first).all(|(_, value)| decimal(value).is_ok());
                let name = first.split(',').next().unwrap_or_default();
                is_tool || ["M71", "M72", "METRIC", "INCH", "G90", "G05", "FMAT"].contains(&name)
            })
}

/// The number format that a file states. Its header takes precedence over its comments.
fn stated_format(lines: &[DrillLine]) -> DrillFormat {
    let (mut header, mut comments) = (DrillFormat::default(), DrillFormat::default());
    for line in lines {
        comments.apply_comment(&line.comment);
        if ["METRIC", "INCH", "M71", "M72"]
            .iter()
            .any(|name| line.command.starts_with(name))
        {
            let mut own = DrillFormat::default();
            line.command
                .split(',')
                .for_each(|part| _ = own.apply_part(part));
            header = header.or(own);
        }
    }
    header.or(comments)
}

fn guess_units(lines: &[DrillLine]) -> BoardUnits {
    let tools = lines.iter().filter(|line| line.command.starts_with('T'));
    let sizes = tools
        .flat_map(|line| words(&line.command))
        .filter(|(letter, _)| *letter == 'C');
    match sizes
        .filter_map(|(_, size)| decimal(size).ok())
        .reduce(f64::min)
    {
        Some(finest) if finest >= FINEST_METRIC_TOOL => BoardUnits::Millimetres,
        _ => BoardUnits::Inches,
    }
}

/// A tool's code and diameter in millimetres, from a comment such as Allegro's
/// `T01 HOLESIZE 1. = 13.0 TOLERANCE = +0.0/-0.0 PLATED MILS QUANTITY = 8`. Its plainer files have
/// no `T01`, and the code is then the size's number.
fn tool_in_comment(comment: &str) -> Option<(u32, f64)> {
    let parts: Vec<&str> = comment.split_whitespace().collect();
    let (code, size, rest) = match &parts[..] {
        [tool, "HOLESIZE", _, "=", size, rest @ ..] => (tool.strip_prefix('T')?, size, rest),
        ["HOLESIZE", number, "=", size, rest @ ..] => (number.trim_end_matches('.'), size, rest),
        _ => return None,
    };
    let unit = rest.iter().find_map(|&part| match part {
        "MM" => Some(1.0),
        "MILS" => Some(MILLIMETRES_PER_INCH / 1000.0),
        _ => None,
    });
    Some((count(code).ok()?, decimal(size).ok()? * unit?))
}

/// Spells out the tools of a file that lists their sizes and chooses none: it starts with the
/// first, and each stop is for changing to the next.
fn choose_tools_in_turn(lines: &mut Vec<DrillLine>) {
    let mut codes = Vec::from_iter(
        lines
            .iter()
            .filter_map(|line| Some(tool_in_comment(&line.comment)?.0)),
    )
    .into_iter();
    let first_hole = lines.iter().position(|line| has_coordinate(&line.command));
    let Some(first_hole) = first_hole
        .filter(|_| codes.len() > 0 && !lines.iter().any(|line| line.command.starts_with('T')))
    else {
        return;
    };
    let stop = DrillLine {
        number: lines[first_hole].number,
        opens_header: false,
        command: "M00".to_owned(),
        comment: String::new(),
    };
    lines.insert(first_hole, stop);
    let stops = lines[first_hole..]
        .iter_mut()
        .filter(|line| line.command == "M00");
    stops
        .zip(&mut codes)
        .for_each(|(line, code)| line.command = format!("T{code}"));
}

/// Puts the machine back to drilling where a file goes on to plain holes after a routed slot, with
/// no `G05`. Those would be moves with the tool up that lead to no cut. Returns the first such
/// line.
fn drill_after_routes(lines: &mut [DrillLine]) -> Option<u64> {
    let mut commands = Vec::from_iter(lines.iter_mut().filter(|line| !line.command.is_empty()));
    let mut first = None;
    let mut is_lifted = false;
    for index in 0..commands.len() {
        let is_bare = commands[index].command.starts_with(['X', 'Y']);
        let plunges_next = commands
            .get(index + 1)
            .is_some_and(|next| next.command.starts_with("M15") || next.command.starts_with("M14"));
        let line = &mut commands[index];
        if is_lifted && is_bare && !plunges_next {
            line.command.insert_str(0, "G05");
            first.get_or_insert(line.number);
        }
        is_lifted = ["M16", "M17"].contains(&&*line.command);
    }
    first
}

fn run(lines: &[DrillLine], mut machine: DrillMachine) -> Result<DrillMachine> {
    if lines.iter().any(|line| line.command.contains("M15")) {
        machine.lift();
    }
    for DrillLine {
        number,
        command,
        comment,
        ..
    } in lines
    {
        let outcome = match tool_in_comment(comment) {
            _ if machine.has_ended && has_coordinate(command) => Err(Error::input(
                "there are holes after the file's end; export it with a `T` code for each tool",
            )),
            _ if machine.has_ended => Ok(()),
            Some((code, diameter)) if !machine.tools.contains_key(&code) => {
                machine.define(code, diameter)
            }
            _ => machine.run(command),
        };
        outcome.map_err(|error| error.at(format!("line {number}")))?;
    }
    match machine.has_ended {
        true => Ok(machine),
        false => Err(Error::input(
            "the file is truncated: it ends before its `M30`",
        )),
    }
}

/// The formats close to a guessed one, each as an option's text with the bounds of its holes.
fn alternatives(
    lines: &[DrillLine],
    units: BoardUnits,
    guess: NumberFormat,
) -> Vec<(String, Bounds)> {
    let [before, after] = guess.digits;
    let other_zeros = if guess.omitted == OmittedZeros::Leading {
        OmittedZeros::Trailing
    } else {
        OmittedZeros::Leading
    };
    let shifted = [-2, -1, 1, 2].into_iter().filter_map(|shift| {
        let digits = match guess.omitted {
            OmittedZeros::Leading => [before, after.checked_add_signed(shift)?],
            OmittedZeros::Trailing => [before.checked_add_signed(shift)?, after],
        };
        digits
            .iter()
            .all(|count| (1..=9).contains(count))
            .then_some(NumberFormat { digits, ..guess })
    });
    let formats = [NumberFormat {
        omitted: other_zeros,
        ..guess
    }]
    .into_iter()
    .chain(shifted);
    let outcome = |format| {
        Some((
            as_flag(units, format),
            run(lines, DrillMachine::new(format, units, false))
                .ok()?
                .centres,
        ))
    };
    formats.filter_map(outcome).collect()
}

fn read(text: &str, options: &ShapeOptions) -> Result<Shape> {
    let mut lines: Vec<DrillLine> = lines(text).collect();
    // In the older of the format's two dialects, `M70` means inches and not an exchange of axes.
    if lines.iter().any(|line| line.command == "FMAT,1") {
        lines
            .iter_mut()
            .filter(|line| line.command == "M70")
            .for_each(|line| "M72".clone_into(&mut line.command));
    }
    choose_tools_in_turn(&mut lines);
    let first_stray_hole = drill_after_routes(&mut lines);
    let given = options.drill_format;
    let seen = CoordinateDigits::of(lines.iter().map(|line| &*line.command));
    let known = given.or(stated_format(&lines));
    let units = known.units.unwrap_or_else(|| guess_units(&lines));
    let (format, is_guess) = known.resolve(units, &seen);
    let machine = run(
        &lines,
        DrillMachine::new(format, units, given.units.is_some()),
    )?;

    let mut findings = FindingList::default();
    let message = "these places follow a routed slot with no `G05`, and are taken as holes";
    findings
        .extend(first_stray_hole.map(|line| Finding::new(Code::Malformed, message).at_line(line)));
    let centres = machine.centres;
    if (is_guess || known.units.is_none()) && !centres.is_empty() {
        let message = message!(
            "it does not say in full how its numbers are written; read as {}, its \
             holes span {} x {} mm",
            OptionName::DrillFormat.with_text(as_flag(units, format)),
            format!("{:.1}", centres.size().x),
            format!("{:.1}", centres.size().y)
        );
        findings.push(Finding::new(Code::NumberFormatGuessed, message));
    }
    let tools = machine.tools.iter().map(|(code, tool)| Aperture {
        code: format!("T{code}"),
        shape: "circle".to_owned(),
        size_mm: [tool.diameter; 2],
        uses: tool.uses,
    });
    let metadata = boards::BoardMetadata {
        format: FORMAT.name,
        units,
        number_format: if seen.longest == 0 {
            "with decimal points".to_owned()
        } else {
            format.to_string()
        },
        function: text.lines().find_map(declared_function),
        apertures: tools.collect(),
    };
    let extent = machine.cell.bounds;
    let is_unplated = ["NonPlated", "NON_PLATED", "NPTH"]
        .iter()
        .any(|word| text.contains(word))
        && !text.contains("TYPE=PLATED");
    let holes = machine.cell.items().iter().map(|(_, hole)| hole.bounds());
    let step = machine
        .cell
        .items()
        .len()
        .div_ceil(DrillFile::MOST_HOLES_KEPT)
        .max(1);
    let plated_holes = holes.step_by(step).filter(|_| !is_unplated);
    let plated_holes = Vec::from_iter(plated_holes.map(Bounds::centre));
    let mut shape = metadata.into_shape(machine.cell.into(), extent, findings)?;
    let alternatives = if is_guess {
        alternatives(&lines, units, format)
    } else {
        Vec::new()
    };
    shape
        .board
        .drills
        .extend((!centres.is_empty()).then_some(DrillFile {
            file: None,
            centres,
            plated_holes,
            alternatives,
        }));
    Ok(shape)
}
