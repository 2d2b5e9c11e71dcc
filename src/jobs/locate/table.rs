//! Locating the points of a CSV table.

use std::io::{BufWriter, Read, Write};

use serde::Serialize;

use super::hints::CoordinateHints;
use super::{Location, Locator};
use crate::formats::csv::PointTable;
use crate::util::error::{Result, counted};
use crate::util::finding::{Code, Finding, warnings_of};

const ROWS_PER_BATCH: usize = 1 << 14;

/// How the points of a table fell. Its fields are the keys of `boolmask locate --json`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// The points in the shape.
    pub inside: u64,
    /// The points out of it.
    pub outside: u64,
    /// The points on its outline.
    pub boundary: u64,
    /// The rows that lack a coordinate, and got no location.
    pub missing: u64,
    /// What reading the table left out or assumed, and any sign that it does not suit the shape.
    pub findings: Vec<Finding>,
    /// The findings, in words.
    pub warnings: Vec<String>,
}

impl Locator {
    /// Copies a CSV table as it was typed, adding a column with each point's location.
    ///
    /// `columns` names x and y, by header or by a number from 1, where their names are not the
    /// usual ones. The table streams, so rows before a faulty one may already be written.
    pub fn locate_csv(
        &self,
        input: impl Read,
        output: impl Write,
        columns: [Option<&str>; 2],
    ) -> Result<Counts> {
        let mut table = PointTable::open(input, columns, self.unit)?;
        let mut output = BufWriter::with_capacity(1 << 16, output);
        let separator = table.separator();
        let mut write = |text: &[u8], added: &str| {
            [text, &[separator], added.as_bytes(), b"\n"]
                .iter()
                .try_for_each(|part| output.write_all(part))
        };
        let mut counts = Counts::default();
        let mut hints = CoordinateHints::default();
        let mut first_missing = None;
        let name = table.unused_name("location");
        let mut header = table.header.take();
        loop {
            let rows = std::iter::from_fn(|| table.next().transpose()).take(ROWS_PER_BATCH);
            let rows = rows.collect::<Result<Vec<_>>>()?;
            header
                .take()
                .map(|header| write(&header, &name))
                .transpose()?;
            if rows.is_empty() {
                break;
            }
            let points: Vec<[f64; 2]> = rows.iter().filter_map(|row| row.point).collect();
            let mut locations = self.locate_all(&points).into_iter();
            for row in &rows {
                let Some((point, location)) =
                    row.point.and_then(|point| Some((point, locations.next()?)))
                else {
                    first_missing.get_or_insert(row.line);
                    counts.missing += 1;
                    write(&row.text, "")?;
                    continue;
                };
                hints.add(self, point, location);
                write(&row.text, location.name())?;
                *match location {
                    Location::Inside => &mut counts.inside,
                    Location::Outside => &mut counts.outside,
                    Location::Boundary => &mut counts.boundary,
                } += 1;
            }
        }
        output.flush()?;
        counts.findings = table.findings;
        if let Some(line) = first_missing {
            let rows = counted(counts.missing as usize, "row");
            let message = format!("{rows} with no coordinates got an empty location, from here on");
            counts
                .findings
                .push(Finding::new(Code::NoCoordinates, message).at_line(line));
        }
        counts.findings.extend(hints.findings());
        counts.warnings = warnings_of(&counts.findings);
        Ok(counts)
    }
}
