//! Gerber's extended commands: those between `%` signs, which define apertures and set modes.

use glam::DVec2;

use super::aperture::Aperture;
use super::blocks::{BlockKind, ObjectBlock};
use super::commands::{GerberCommand, without_whitespace};
use super::plotter::{ImageSettings, Plotter};
use crate::engine::geometry::Mirror;
use crate::formats::shape::boards::BLOCK;
use crate::formats::shape::numbers::{
    BoardUnits, NumberFormat, OmittedZeros, count, decimal, not_understood, words,
};
use crate::util::error::{Error, ErrorKind, Result};
use crate::util::finding::Code;

/// The commands that are ignored: attributes, names, and what only concerns a plotter's own axes,
/// film or character set.
const IGNORED_COMMANDS: &[&str] = &["TF", "TA", "TO", "TD", "IN", "LN", "AS", "PF", "IC"];

/// A hole may pass its aperture's edge by this much through rounding alone.
const ROUNDING_MM: f64 = 1e-9;

/// The number after each of some letters, any of which may be absent. `command` is for the error.
fn values<const COUNT: usize>(
    text: &str,
    letters: [char; COUNT],
    command: &str,
) -> Result<[Option<f64>; COUNT]> {
    let mut values = [None; COUNT];
    for (letter, value) in words(text) {
        let slot = letters.iter().position(|&known| known == letter);
        values[slot.ok_or_else(|| not_understood(command))?] = Some(decimal(value)?);
    }
    Ok(values)
}

impl<'a> Plotter<'a> {
    pub fn run_extended(&mut self, command: GerberCommand<'a>) -> Result<()> {
        if command.text.starts_with("AM") {
            self.macros.define(command);
            return Ok(());
        }
        let text = &*without_whitespace(command.text);
        let (name, rest) = text
            .split_at_checked(2)
            .ok_or_else(|| not_understood(text))?;
        let unit = self.units.millimetres();
        match (name, rest) {
            _ if IGNORED_COMMANDS.contains(&name) => {}
            ("FS", _) => self.set_format(rest).ok_or_else(|| not_understood(text))?,
            ("MO", "MM") => self.units = BoardUnits::Millimetres,
            ("MO", "IN") => self.units = BoardUnits::Inches,
            ("AD", _) => {
                let Some(('D', code)) = words(rest).next() else {
                    return Err(not_understood(text));
                };
                let digits = code.bytes().take_while(u8::is_ascii_digit).count();
                self.add_aperture(count(&code[..digits])?, &rest[1 + digits..])?;
            }
            ("AB", "") => {
                let (code, ObjectBlock { cell, extent, .. }) = self.blocks.end_aperture()?;
                self.define(Aperture {
                    code,
                    shape: BLOCK.to_owned(),
                    cell: cell.into(),
                    extent,
                    is_block: true,
                    standard_shape: None,
                    uses: 0,
                });
            }
            ("AB", _) if rest.starts_with('D') => {
                self.blocks.begin(BlockKind::Aperture(count(&rest[1..])?))?
            }
            ("SR", _) => {
                let [x, y, i, j] =
                    values(rest, ['X', 'Y', 'I', 'J'], text)?.map(|value| value.unwrap_or(0.0));
                if [x, y]
                    .iter()
                    .any(|&copies| copies != f64::from(copies as u32))
                {
                    return Err(not_understood(text));
                }
                self.blocks.end_repeat()?;
                self.blocks
                    .begin_repeat([x as u32, y as u32], [i * unit, j * unit])?;
            }
            ("LP", "D" | "C") => self.is_clear = rest == "C",
            ("LM", "N" | "X" | "Y" | "XY") => {
                self.mirror = Mirror::from_axes([rest.contains('X'), rest.contains('Y')])
            }
            ("LR", _) => self.pose.degrees = decimal(rest)?,
            ("LS", _) if decimal(rest)? > 0.0 => self.pose.magnification = decimal(rest)?,
            ("IP" | "IR" | "MI" | "SF" | "OF" | "IO", _) => self.set_image(name, rest, text)?,
            _ if name.ends_with(|c: char| c.is_ascii_digit()) => self.run(text)?,
            _ => return Err(not_understood(text)),
        }
        Ok(())
    }

    fn add_aperture(&mut self, code: u32, definition: &str) -> Result<()> {
        match Aperture::define(code, definition, self.units.millimetres(), &mut self.macros) {
            Ok(aperture) => {
                if !aperture.cell.is_union
                    && !aperture
                        .extent
                        .covers(aperture.cell.bounds.grown(-ROUNDING_MM))
                {
                    self.warnings.push((
                        Code::Malformed,
                        "an aperture's hole is larger than the aperture",
                    ));
                }
                self.define(aperture);
            }
            Err(error) if error.kind() == ErrorKind::Limit => return Err(error),
            Err(error) => self.define_invalid(code, error),
        }
        Ok(())
    }

    /// Reads the number format of an `FS` command; `None` if it is malformed.
    fn set_format(&mut self, text: &str) -> Option<()> {
        let mut omitted = OmittedZeros::Leading;
        let mut digits = [None; 2];
        for (letter, value) in words(text) {
            match (letter, value.as_bytes()) {
                ('T', []) => omitted = OmittedZeros::Trailing,
                ('A' | 'I', []) => self.is_incremental = letter == 'I',
                ('X' | 'Y', &[before @ b'0'..=b'9', after @ b'0'..=b'9']) => {
                    digits[usize::from(letter == 'Y')] = Some([before - b'0', after - b'0']);
                }
                // The lengths of other codes, which need not be known.
                ('L' | 'D' | 'N' | 'G' | 'M', _) => {}
                _ => return None,
            }
        }
        self.format = Some(NumberFormat {
            digits: digits[0].filter(|_| digits[0] == digits[1])?,
            omitted,
        });
        Some(())
    }

    /// Runs one of the deprecated commands that set the whole image.
    fn set_image(&mut self, name: &str, rest: &str, command: &str) -> Result<()> {
        let pair = |default: f64| {
            values(rest, ['A', 'B'], command)
                .map(|pair| DVec2::from(pair.map(|value| value.unwrap_or(default))))
        };
        let mut image = self.image;
        match (name, rest) {
            ("IP", "POS" | "NEG") => image.is_negative = rest == "NEG",
            ("IR", _) => image.degrees = decimal(rest)?,
            ("MI", _) => image.mirror = 1.0 - 2.0 * pair(0.0)?,
            ("SF", _) => image.scale = pair(1.0)?,
            ("OF" | "IO", _) => image.offset = pair(0.0)? * self.units.millimetres(),
            _ => return Err(not_understood(command)),
        }
        let ImageSettings { mirror, scale, .. } = image;
        if mirror.abs() != DVec2::ONE || scale.min_element() <= 0.0 {
            return Err(not_understood(command));
        }
        if image != self.image && !self.blocks.is_blank() {
            return Err(Error::input(format!(
                "`%{name}` sets the whole image, so it must come before anything is drawn"
            )));
        }
        self.image = image;
        Ok(())
    }
}
