//! Locating the points of a CSV table.

use std::io::{BufWriter, Read, Write};

use serde::Serialize;

use super::{Location, Locator};
use crate::error::Result;
use crate::finding::{Finding, warnings_of};
use crate::formats::csv::PointTable;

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
    /// What reading the table left out.
    pub findings: Vec<Finding>,
    /// The same, in words.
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
        let mut table = PointTable::open(input, columns)?;
        let (mut output, separator) =
            (BufWriter::with_capacity(1 << 16, output), table.separator());
        let mut write = |text: &[u8], added: &str| {
            [text, &[separator], added.as_bytes(), b"\n"]
                .iter()
                .try_for_each(|part| output.write_all(part))
        };
        let mut counts = Counts::default();
        let mut header = table.header.take();
        loop {
            let rows = std::iter::from_fn(|| table.next().transpose())
                .take(ROWS_PER_BATCH)
                .collect::<Result<Vec<_>>>()?;
            header
                .take()
                .map(|header| write(&header, "location"))
                .transpose()?;
            if rows.is_empty() {
                output.flush()?;
                return Ok(Counts {
                    warnings: warnings_of(&table.findings),
                    findings: table.findings,
                    ..counts
                });
            }
            for (row, location) in rows
                .iter()
                .zip(self.locate_all(&rows.iter().map(|row| row.point).collect::<Vec<_>>()))
            {
                write(&row.text, location.name())?;
                *match location {
                    Location::Inside => &mut counts.inside,
                    Location::Outside => &mut counts.outside,
                    Location::Boundary => &mut counts.boundary,
                } += 1;
            }
        }
    }
}
