//! Shape files on the command line, and the boolean that is made of them.

use std::collections::{HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use boolmask::{
    Align, DrillFormat, ErrorKind, Expr, FillRule, Finding, Ink, Layer, Shape, ShapeOptions,
    cli_support,
};
use rayon::prelude::*;

use crate::args::{choice, word};
use crate::terminal::Failure;

type Operation = fn(Expr, Expr) -> Expr;

const OPERATIONS: &[(&str, Operation)] = &[
    ("union", |a, b| a | b),
    ("intersection", |a, b| a & b),
    ("difference", |a, b| a - b),
    ("xor", |a, b| a ^ b),
];

pub const DRILL_FORMAT_HELP: &str = "How a drill file's numbers are written: any of its digits, \
    its units and the zeros that it keeps, as in 2.4 or mm,3.3,lz";

/// A file, or a layer of one.
pub struct Input {
    pub file: PathBuf,
    layer: Option<Layer>,
}

impl Input {
    /// `FILE` or `FILE:LAYER`. A file that exists is never split, and nor is a drive's letter.
    pub fn parse(argument: &OsStr) -> boolmask::Result<Self> {
        let split = argument.to_str().and_then(|text| text.rsplit_once(':'));
        let (file, layer) = match split.filter(|_| !Path::new(argument).exists()) {
            Some((file, layer)) if layer.parse::<Layer>().is_ok() || Path::new(file).is_file() => {
                (file.into(), Some(layer.parse()?))
            }
            _ => (argument.into(), None),
        };
        Ok(Self { file, layer })
    }
}

#[derive(clap::Args)]
pub struct ShapeArgs {
    /// The fill rule of every polygon [default: even-odd, or the format's own]
    #[arg(long, value_name = "RULE", value_parser = word::<FillRule>())]
    fill_rule: Option<FillRule>,
    /// Which paint of an SVG counts; with `dark` light paint erases, and `fills` has no strokes
    #[arg(long, default_value = "all", value_parser = word::<Ink>())]
    ink: Ink,
    /// How many px of an SVG that states no size make an inch [default: its program's, else 96]
    #[arg(long, value_name = "N")]
    svg_dpi: Option<f64>,
    /// The cell of a GDSII file [default: its top cell]
    #[arg(long, value_name = "NAME")]
    cell: Option<String>,
    #[arg(long, value_name = "FORMAT", help = DRILL_FORMAT_HELP)]
    drill_format: Option<DrillFormat>,
}

impl ShapeArgs {
    /// As [`open`](Self::open), but a layer that several files are asked for need be in only one,
    /// as when a later revision adds it.
    fn open_revisions(
        &self,
        inputs: &[Input],
        mut options: ShapeOptions,
    ) -> boolmask::Result<Vec<Shape>> {
        let refusal = match self.open(inputs, options.clone()) {
            Err(error) if error.kind() == ErrorKind::Usage => error,
            outcome => return outcome,
        };
        options.missing_layer_is_empty = true;
        let shapes = self.open(inputs, options)?;
        let layers = || {
            inputs
                .iter()
                .zip(&shapes)
                .filter_map(|(input, shape)| Some((input.layer?, shape)))
        };
        let is_drawn =
            |layer| layers().any(|(other, shape)| other == layer && !cli_support::is_empty(shape));
        match layers().all(|(layer, _)| is_drawn(layer)) {
            true => Ok(shapes),
            false => Err(refusal),
        }
    }

    /// A shape for each input. All the layers of a file are read in one pass. The flags are laid
    /// over `options`.
    pub fn open(
        &self,
        inputs: &[Input],
        mut options: ShapeOptions,
    ) -> boolmask::Result<Vec<Shape>> {
        options.ink = self.ink;
        options.svg_dpi = self.svg_dpi;
        options.cell.clone_from(&self.cell);
        options.drill_format = self.drill_format.unwrap_or_default();
        let mut readings = Vec::<(&Path, Vec<Layer>)>::new();
        let mut places = HashMap::new();
        let place = |input: &'_ Input| (input.file.clone(), input.layer.is_some());
        for input in inputs {
            let reading = *places.entry(place(input)).or_insert_with(|| {
                readings.push((&input.file, Vec::new()));
                readings.len() - 1
            });
            readings[reading].1.extend(input.layer);
        }
        let read = |(file, layers): &(&Path, Vec<Layer>)| match layers[..] {
            [] => Shape::open_with(file, &options).map(|shape| vec![shape]),
            _ => Shape::open_layers(file, layers, &options),
        };
        // Gathered first, so that the error is always that of the first bad file.
        let outcomes: Vec<_> = readings.par_iter().map(read).collect();
        let shapes = outcomes.into_iter().collect::<Result<Vec<_>, _>>()?;
        let shape_of = |input: &Input| {
            let reading = places[&place(input)];
            let position = readings[reading]
                .1
                .iter()
                .position(|&layer| Some(layer) == input.layer);
            let shape = shapes[reading][position.unwrap_or(0)].clone();
            self.fill_rule
                .into_iter()
                .fold(shape, Shape::with_fill_rule)
        };
        Ok(inputs.iter().map(shape_of).collect())
    }
}

#[derive(clap::Args)]
pub struct BooleanArgs {
    #[arg(required = true, value_name = "[NAME=]FILE")]
    #[arg(help = format!(
        "{} files, with a layout's layer as FILE:LAYER or FILE:LAYER/DATATYPE; they are a, b, c... \
         z, aa, ab... unless named",
        cli_support::shape_formats()
    ))]
    files: Vec<OsString>,
    /// The operation, folded from left to right [default: union]
    #[arg(long, value_parser = choice(OPERATIONS))]
    op: Option<Operation>,
    /// Any expression of the operands, with | & - ^ ! and parentheses
    #[arg(long, conflicts_with = "op", allow_hyphen_values = true)]
    expr: Option<String>,
    #[command(flatten)]
    shape: ShapeArgs,
    /// Lay SVG pages on each other by their top left corners, or by their origins [default: page]
    #[arg(long, value_parser = word::<Align>())]
    align: Option<Align>,
}

/// `a` to `z`, then `aa`, as a spreadsheet names its columns.
fn letters(index: usize) -> String {
    let prefix = if index < 26 {
        String::new()
    } else {
        letters(index / 26 - 1)
    };
    format!("{prefix}{}", char::from(b'a' + (index % 26) as u8))
}

/// An operand's name and input. A file that exists is never split, whatever its name holds.
fn operand(index: usize, argument: &OsStr) -> boolmask::Result<(String, Input)> {
    let is_name =
        |name: &str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let whole = Input::parse(argument)?;
    match argument.to_str().and_then(|text| text.split_once('=')) {
        Some((name, rest)) if is_name(name) && !whole.file.exists() => {
            Ok((name.to_owned(), Input::parse(rest.as_ref())?))
        }
        _ => Ok((letters(index), whole)),
    }
}

/// The operands, before their files are read.
pub struct Operands<'a> {
    args: &'a BooleanArgs,
    names: Vec<String>,
    inputs: Vec<Input>,
    pub keeps_lines: bool,
}

impl BooleanArgs {
    pub fn operands(&self) -> boolmask::Result<Operands<'_>> {
        let named = self
            .files
            .iter()
            .enumerate()
            .map(|(index, argument)| operand(index, argument));
        let (names, inputs) = named.collect::<Result<_, _>>()?;
        Ok(Operands {
            args: self,
            names,
            inputs,
            keeps_lines: false,
        })
    }
}

impl Operands<'_> {
    pub fn files(&self) -> Vec<&Path> {
        self.inputs.iter().map(|input| &*input.file).collect()
    }

    fn expression(&self) -> Result<Expr, Failure> {
        let Some(text) = &self.args.expr else {
            return Ok((1..self.names.len())
                .map(Expr::operand)
                .fold(Expr::operand(0), self.args.op.unwrap_or(OPERATIONS[0].1)));
        };
        let mut seen = HashSet::new();
        if let Some(twice) = self.names.iter().find(|name| !seen.insert(*name)) {
            return Err(Failure::usage(format!(
                "two operands are named `{twice}`; give each a name of its own, as NAME=FILE"
            )));
        }
        Ok(Expr::parse(text, &self.names)?)
    }

    /// Their boolean, and the findings that are not the shape's own.
    pub fn read(&self) -> Result<(Shape, Vec<Finding>), Failure> {
        let expr = self.expression()?;
        let used: HashSet<usize> = expr.operands().collect();
        let unused = (0..self.names.len())
            .filter(|index| !used.contains(index))
            .map(|index| cli_support::unused_operand(&self.names[index], &self.inputs[index].file));
        let mut options = ShapeOptions::default();
        options.align = self.args.align;
        options.lines_and_points = self.keeps_lines;
        let mut shapes = self.args.shape.open_revisions(&self.inputs, options)?;
        if self.args.op.is_none() && self.args.expr.is_none() {
            cli_support::note_united_drills(&mut shapes);
        }
        Ok((Shape::combine(&expr, shapes)?, unused.collect()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_layer_is_taken_from_the_end_of_a_path() {
        for (argument, file, layer) in [
            (
                r"m=C:\chips\sram.gds:5/0",
                r"C:\chips\sram.gds",
                Some(Layer::new(5, Some(0))),
            ),
            (
                "C:/chips/sram.gds:5",
                "C:/chips/sram.gds",
                Some(Layer::new(5, None)),
            ),
            (r"C:\chips\sram.gds", r"C:\chips\sram.gds", None),
            ("C:/1/0", "C:/1/0", None),
        ] {
            let (_, input) = operand(0, argument.as_ref()).unwrap();
            assert_eq!((&*input.file, input.layer), (Path::new(file), layer));
        }
    }
}
