//! Reads a table with a column of WKT: CSV as ogr2ogr and spreadsheets write it, or psql's output.

use std::collections::BTreeSet;

use super::format::{ShapeEncoding, ShapeFormat, ShapeOptions};
use super::wkt::{WktParser, starts_with_geometry};
use crate::formats::text::quoted;
use crate::model::shape::Shape;
use crate::util::error::{Error, Result};

pub(super) const FORMAT: ShapeFormat = ShapeFormat {
    name: "CSV with WKT",
    encoding: ShapeEncoding::Text { recognises, read },
};

/// The separators that are tried. Of two that fit equally well, the earlier wins.
const SEPARATORS: [char; 4] = ['\t', '|', ';', ','];
/// The number of rows in which a geometry is looked for, to tell the format.
const ROWS_SAMPLED: usize = 200;
const BYTES_SAMPLED: usize = 1 << 18;
/// What tables hold for a row with no geometry.
const NULL_CELLS: [&str; 7] = ["", "NULL", "null", "\\N", "NA", "None", "nan"];

struct TableRow<'a> {
    line: usize,
    /// The row's cells, without their quotes and padding.
    cells: Vec<&'a str>,
}

/// Where a text's first cell ends. A separator counts unless it is in quotes or in a geometry.
fn cell_end(text: &str, separator: char) -> usize {
    let start = text.trim_start_matches(' ');
    let is_quoted = start.starts_with('"');
    let is_geometry = starts_with_geometry(start);
    let mut in_quotes = false;
    let mut depth = 0;
    let mut has_opened = false;
    let end = text.find(|c: char| {
        in_quotes ^= is_quoted && c == '"';
        depth += i32::from(is_geometry && c == '(') - i32::from(is_geometry && c == ')');
        has_opened |= depth > 0;
        let follows_srid = is_geometry && c == ';' && !has_opened && start.starts_with(['S', 's']);
        !in_quotes && (c == '\n' || (c == separator && depth <= 0 && !follows_srid))
    });
    end.unwrap_or(text.len())
}

/// The rows that are not blank, comments, or the rules and the count that psql draws.
fn rows(mut text: &str, separator: char) -> impl Iterator<Item = TableRow<'_>> {
    let mut line = 1;
    let all = std::iter::from_fn(move || {
        let mut row = (!text.is_empty()).then_some(TableRow {
            line,
            cells: Vec::new(),
        })?;
        loop {
            let (cell, rest) = text.split_at(cell_end(text, separator));
            line += cell.matches('\n').count();
            row.cells.push(cell.trim().trim_matches('"').trim());
            text = rest.get(1..).unwrap_or_default();
            if !rest.starts_with(separator) {
                line += 1;
                return Some(row);
            }
        }
    });
    all.filter(|row| {
        let first = row.cells[0];
        let is_count = first.starts_with('(')
            && first.ends_with(')')
            && first.contains(' ')
            && row.cells.len() == 1;
        let is_drawing = ["--", "-[", "+-", "# ", "sep="]
            .iter()
            .any(|start| first.starts_with(start));
        !is_count && !is_drawing && row.cells.iter().any(|cell| !cell.is_empty())
    })
}

/// The separator that gives the first rows the most whole geometries, then the most geometries, and
/// then the most columns.
fn separator(text: &str) -> char {
    let score = |&separator: &char| {
        let with_geometry: Vec<TableRow<'_>> = rows(text, separator)
            .take(ROWS_SAMPLED)
            .filter(has_geometry)
            .collect();
        let is_whole = |cell: &&str| starts_with_geometry(cell) && cell.ends_with([')', 'Y', 'y']);
        let whole = with_geometry
            .iter()
            .filter(|row| row.cells.iter().any(is_whole))
            .count();
        (
            whole,
            with_geometry.len(),
            rows(text, separator)
                .next()
                .map_or(0, |row| row.cells.len()),
        )
    };
    SEPARATORS
        .into_iter()
        .rev()
        .max_by_key(score)
        .unwrap_or(',')
}

/// Whether a cell is PostGIS's own form: well-known binary in hexadecimal.
fn is_hexadecimal(cell: &str) -> bool {
    /// The hexadecimal digits of a point, the shortest geometry with coordinates.
    const SHORTEST: usize = 42;
    cell.len() >= SHORTEST
        && (cell.starts_with("01") || cell.starts_with("00"))
        && cell.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn has_geometry(row: &TableRow<'_>) -> bool {
    row.cells
        .iter()
        .any(|cell| starts_with_geometry(cell) || is_hexadecimal(cell))
}

/// Whether there is a geometry in the first rows, and they are not plain WKT.
fn recognises(text: &str) -> bool {
    let end = (0..=BYTES_SAMPLED)
        .rev()
        .find(|&end| text.is_char_boundary(end));
    let text = &text[..end.unwrap_or(0)];
    let separator = separator(text);
    let Some(first) = rows(text, separator).next() else {
        return false;
    };
    let is_name =
        |cell: &&str| !cell.is_empty() && !starts_with_geometry(cell) && !cell.starts_with('#');
    // A misspelt geometry is no header, and the start of a long one may lack its end.
    let is_wkt = |cell: &&str| {
        cell.contains("((")
            || (cell.contains('(')
                && cell.contains(|c: char| c.is_ascii_digit())
                && first.cells.len() == 1)
    };
    let is_plain = !first.cells.iter().any(is_name)
        || first.cells.iter().filter(|cell| is_name(cell)).any(is_wkt);
    let goes_on = first.cells.len() == 1 && starts_with_geometry(text.trim_start_matches('"'));
    !is_plain
        && !goes_on
        && rows(text, separator)
            .take(ROWS_SAMPLED)
            .any(|row| has_geometry(&row))
}

fn read(text: &str, options: &ShapeOptions) -> Result<Shape> {
    let mut rows: Vec<TableRow<'_>> = rows(text, separator(text)).collect();
    if text.trim_start().starts_with("-[") {
        // psql's expanded form has a row for each cell, of its name and its value.
        let names: BTreeSet<&str> = rows
            .iter()
            .filter(|row| has_geometry(row))
            .map(|row| row.cells[0])
            .collect();
        rows.retain(|row| names.contains(row.cells[0]));
    }
    let first = rows.iter().position(has_geometry).unwrap_or(0);
    let header = rows[..first].iter().rfind(|row| {
        row.cells.len() == rows[first].cells.len()
            && !row.cells.iter().any(|cell| NULL_CELLS[1..].contains(cell))
    });
    let column = geometry_column(&rows, header)?;
    let mut parser = WktParser::new(options);
    for row in &rows {
        let cell = row.cells.get(column).copied().unwrap_or_default();
        let is_above = row.line < rows[first].line && !cell.contains("((");
        if row.cells.iter().any(|cell| cell.contains("(("))
            && !cell.contains('(')
            && row.cells.len() != rows[first].cells.len()
        {
            let error = Error::input("its geometry is in another column than the others");
            return Err(error.at(format!("line {}", row.line)));
        }
        if !is_above && !NULL_CELLS.contains(&cell) {
            parser
                .add(cell)
                .map_err(|error| error.at(format!("line {}", row.line)))?;
        }
    }
    Ok(parser.into_shape())
}

/// The only column of geometries, or else the only one with polygons.
fn geometry_column(rows: &[TableRow<'_>], header: Option<&TableRow<'_>>) -> Result<usize> {
    let (mut any, mut with_area) = (BTreeSet::new(), BTreeSet::new());
    for (column, cell) in rows.iter().flat_map(|row| row.cells.iter().enumerate()) {
        if starts_with_geometry(cell) {
            let keyword = cell.split('(').next().unwrap_or_default().to_uppercase();
            any.insert(column);
            if !["POINT", "STRING"]
                .iter()
                .any(|kind| keyword.contains(kind))
            {
                with_area.insert(column);
            }
        }
    }
    let columns = Vec::from_iter(if with_area.is_empty() { any } else { with_area });
    let name = |&column: &usize| {
        header
            .and_then(|header| header.cells.get(column))
            .map_or_else(|| (column + 1).to_string(), |name| quoted(name))
    };
    match columns[..] {
        [only] => Ok(only),
        [] => Err(Error::input(
            "its geometries are hexadecimal WKB; select them with `ST_AsEWKT(geom)`",
        )),
        _ => Err(Error::input(format!(
            "columns {} each hold geometries; keep one",
            columns.iter().map(name).collect::<Vec<_>>().join(" and ")
        ))),
    }
}
