//! Reads well-known text (WKT), with the curves of SQL/MM. The wkt crate is not used, because it
//! has no arcs.

use super::format::{ShapeEncoding, ShapeFormat, ShapeOptions};
use super::geometries::Geometries;
use crate::engine::geometry::{CoordinateSystem, Path};
use crate::formats::text::{self, quoted};
use crate::model::shape::Shape;
use crate::util::error::{Error, Result, suggestion};
use crate::util::finding::{Code, Finding};
use crate::util::limits;

pub(super) const FORMAT: ShapeFormat = ShapeFormat {
    name: "WKT",
    encoding: ShapeEncoding::Text {
        recognises: starts_with_keyword,
        read,
    },
};

#[derive(Clone, Copy, PartialEq)]
enum GeometryKind {
    Point,
    MultiPoint,
    Line,
    Arcs,
    Compound,
    MultiLine,
    Polygon,
    MultiPolygon,
    Collection,
}

const KINDS: [(&str, GeometryKind); 16] = [
    ("POINT", GeometryKind::Point),
    ("MULTIPOINT", GeometryKind::MultiPoint),
    ("LINESTRING", GeometryKind::Line),
    ("LINEARRING", GeometryKind::Line),
    ("CIRCULARSTRING", GeometryKind::Arcs),
    ("COMPOUNDCURVE", GeometryKind::Compound),
    ("MULTILINESTRING", GeometryKind::MultiLine),
    ("MULTICURVE", GeometryKind::MultiLine),
    ("POLYGON", GeometryKind::Polygon),
    ("CURVEPOLYGON", GeometryKind::Polygon),
    ("TRIANGLE", GeometryKind::Polygon),
    ("MULTIPOLYGON", GeometryKind::MultiPolygon),
    ("MULTISURFACE", GeometryKind::MultiPolygon),
    ("POLYHEDRALSURFACE", GeometryKind::MultiPolygon),
    ("TIN", GeometryKind::MultiPolygon),
    ("GEOMETRYCOLLECTION", GeometryKind::Collection),
];

/// Gathers the geometries of any number of texts.
#[derive(Default)]
pub(super) struct WktParser<'a> {
    rest: &'a str,
    found: Geometries,
    /// Whether a curve outside any polygon was left out, which earns a finding.
    saw_bare_curve: bool,
}

pub(super) fn read(text: &str, options: &ShapeOptions) -> Result<Shape> {
    let mut parser = WktParser::new(options);
    if let Err(error) = parser.add(text) {
        let offset = (text.len() - parser.rest.len()).min(text.trim_end().len());
        return Err(error.at(text::line_at(text, offset)));
    }
    Ok(parser.into_shape())
}

/// Whether text starts as a geometry does, and not as a name such as `point_id` or `Point Reyes`.
pub(super) fn starts_with_geometry(text: &str) -> bool {
    let mut parser = WktParser {
        rest: text,
        ..WktParser::default()
    };
    if parser.eat_word("SRID") {
        return parser.eat('=');
    }
    parser.kind(None).is_ok()
        && (parser.eat_word("EMPTY")
            || (parser.eat('(')
                && (parser.rest.trim().is_empty()
                    || parser.eat('(')
                    || parser.position().is_ok()
                    || parser.kind(None).is_ok())))
}

fn starts_with_keyword(text: &str) -> bool {
    let mut lines = text.lines().map(|line| {
        line.trim_start_matches([' ', '\t', '"', '\''])
            .to_ascii_uppercase()
    });
    let first = lines
        .find(|line| line.starts_with(char::is_alphabetic))
        .unwrap_or_default();
    first.starts_with("SRID") || KINDS.iter().any(|kind| first.starts_with(kind.0))
}

impl<'a> WktParser<'a> {
    pub fn new(options: &ShapeOptions) -> Self {
        Self {
            found: Geometries::new(options),
            ..Self::default()
        }
    }

    pub fn add(&mut self, text: &'a str) -> Result<()> {
        self.rest = text;
        self.file()
    }

    pub fn into_shape(self) -> Shape {
        let mut shape = self.found.into_shape();
        if self.saw_bare_curve {
            let message = "a CIRCULARSTRING or COMPOUNDCURVE is a line; \
                put it in CURVEPOLYGON(...) to fill it";
            shape.findings.push(Finding::new(Code::NoArea, message));
        }
        shape
    }

    fn eat(&mut self, symbol: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest
            .strip_prefix(symbol)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    /// The next keyword or number, not yet taken.
    fn peek(&mut self) -> &'a str {
        self.rest = self.rest.trim_start();
        let end = self.rest.find(|c: char| {
            c.is_whitespace() || matches!(c, '(' | ')' | ',' | ';' | '=' | '"' | '\'')
        });
        &self.rest[..end.unwrap_or(self.rest.len())]
    }

    fn word(&mut self) -> &'a str {
        let word = self.peek();
        self.rest = &self.rest[word.len()..];
        word
    }

    fn eat_word(&mut self, keyword: &str) -> bool {
        self.peek().eq_ignore_ascii_case(keyword) && !self.word().is_empty()
    }

    fn unexpected(&mut self, wanted: &str) -> Error {
        match self.rest.split_whitespace().next() {
            Some(found) => Error::input(format!("expected {wanted}, and found {}", quoted(found))),
            None => Error::input(format!("the file is truncated: expected {wanted}")),
        }
    }

    fn file(&mut self) -> Result<()> {
        let mut geometries = 0;
        loop {
            // Exports from a table put a separator or quotes around each geometry.
            while [';', ',', '"', '\'']
                .into_iter()
                .any(|separator| self.eat(separator))
            {}
            if self.rest.is_empty() {
                return if geometries > 0 {
                    Ok(())
                } else {
                    Err(Error::input("there is no geometry in it"))
                };
            }
            if self.rest.starts_with('#') || self.rest.starts_with("--") {
                self.rest = self.rest.split_once('\n').map_or("", |parts| parts.1);
                continue;
            }
            if self.eat_word("SRID") {
                let code = self
                    .eat('=')
                    .then(|| self.word().parse::<i64>().ok())
                    .flatten()
                    .ok_or_else(|| Error::input("expected `SRID=` and a number"))?;
                // PostGIS writes 0 or -1 where it knows of no coordinate system.
                if let Ok(code @ 1..) = u32::try_from(code) {
                    self.found.set_system(CoordinateSystem::from_code(code))?;
                }
                continue;
            }
            self.geometry(None, 0)?;
            geometries += 1;
        }
    }

    /// Reads a keyword with its Z or M. Where a kind is `implied`, the keyword may be left out.
    fn kind(&mut self, implied: Option<GeometryKind>) -> Result<GeometryKind> {
        let word = self.peek().to_ascii_uppercase();
        if let Some(kind) = implied.filter(|_| word.is_empty() || word == "EMPTY") {
            return Ok(kind);
        }
        let name = word.strip_suffix('M').unwrap_or(&word);
        let name = name.strip_suffix('Z').unwrap_or(name);
        let Some(&(_, kind)) = KINDS.iter().find(|known| known.0 == name) else {
            let hint = suggestion(&word, KINDS.map(|known| known.0));
            return Err(self
                .unexpected(if implied.is_some() {
                    "`(`"
                } else {
                    "SVG, GeoJSON or a WKT geometry such as POLYGON"
                })
                .followed_by(&hint));
        };
        self.word();
        ["ZM", "Z", "M"]
            .into_iter()
            .for_each(|dimensions| _ = self.eat_word(dimensions));
        Ok(kind)
    }

    /// Reads `EMPTY`, or items in brackets with commas between them.
    fn list(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        if self.eat_word("EMPTY") {
            return Ok(());
        }
        if !self.eat('(') {
            return Err(self.unexpected("`(` or EMPTY"));
        }
        loop {
            item(self)?;
            if self.eat(')') {
                return Ok(());
            }
            if !self.eat(',') {
                return Err(self.unexpected("`,` or `)`"));
            }
        }
    }

    fn geometry(&mut self, implied: Option<GeometryKind>, depth: u64) -> Result<()> {
        limits::check(depth, limits::NESTING, "levels of nesting")?;
        let kind = self.kind(implied)?;
        let members = |implied| move |parser: &mut Self| parser.geometry(implied, depth + 1);
        match kind {
            GeometryKind::Point => self.points()?,
            GeometryKind::MultiPoint => self.list(|parser| {
                if parser.peek().is_empty() || parser.peek().eq_ignore_ascii_case("EMPTY") {
                    return parser.points();
                }
                let (position, _) = parser.position()?;
                parser.found.add_points([position])
            })?,
            GeometryKind::Line | GeometryKind::Arcs | GeometryKind::Compound => {
                self.saw_bare_curve |= kind != GeometryKind::Line && !self.found.keeps_lines();
                let path = self.curve(kind, Path::new(), true)?;
                self.found.add_line(path)?;
            }
            GeometryKind::Polygon => {
                let mut path = Path::new();
                self.list(|parser| {
                    let kind = parser.kind(Some(GeometryKind::Line))?;
                    path = parser.curve(kind, std::mem::take(&mut path), true)?;
                    Ok(())
                })?;
                self.found.add_polygon(path)?;
            }
            GeometryKind::MultiLine => self.list(members(Some(GeometryKind::Line)))?,
            GeometryKind::MultiPolygon => self.list(members(Some(GeometryKind::Polygon)))?,
            GeometryKind::Collection => self.list(members(None))?,
        }
        Ok(())
    }

    fn points(&mut self) -> Result<()> {
        let positions = self.positions()?;
        self.found.add_points(positions)
    }

    /// Reads a line or a curve onto a path, as a new ring or as more of the current one.
    fn curve(&mut self, kind: GeometryKind, mut path: Path, starts_ring: bool) -> Result<Path> {
        if kind == GeometryKind::Compound && starts_ring {
            let before = path.vertex_count();
            self.list(|parser| {
                let kind = parser.kind(Some(GeometryKind::Line))?;
                let is_first = path.vertex_count() == before;
                if kind == GeometryKind::Compound {
                    return Err(Error::input("a COMPOUNDCURVE cannot hold another"));
                }
                path = parser.curve(kind, std::mem::take(&mut path), is_first)?;
                Ok(())
            })?;
            return Ok(path);
        }
        if kind != GeometryKind::Line && kind != GeometryKind::Arcs {
            return Err(Error::input(
                "a ring must be a list of positions, a CIRCULARSTRING or a COMPOUNDCURVE",
            ));
        }
        let positions = self.positions()?;
        let Some((&first, rest)) = positions.split_first() else {
            return Ok(path);
        };
        path = if starts_ring {
            path.move_to(first)
        } else {
            path.line_to(first)
        };
        match (kind, rest.as_chunks()) {
            (GeometryKind::Line, _) => Ok(rest.iter().copied().fold(path, Path::line_to)),
            (_, (arcs @ [_, ..], [])) => Ok(arcs
                .iter()
                .fold(path, |path, &[via, end]| path.arc_to(via, end))),
            _ => Err(Error::input(format!(
                "a CIRCULARSTRING has {} positions; it needs an odd number, from 3",
                positions.len()
            ))),
        }
    }

    fn positions(&mut self) -> Result<Vec<[f64; 2]>> {
        let mut positions = Vec::new();
        let mut dimensions = None;
        self.list(|parser| {
            let (position, count) = parser.position()?;
            if *dimensions.get_or_insert(count) != count {
                return Err(Error::input(
                    "positions have different numbers of coordinates; \
                     a comma may be missing or spare",
                ));
            }
            positions.push(position);
            limits::check(positions.len() as u64, limits::VERTICES, "vertices")
        })?;
        Ok(positions)
    }

    /// A position, and how many numbers it had.
    fn position(&mut self) -> Result<([f64; 2], usize)> {
        let mut position = [0.0; 2];
        for coordinate in &mut position {
            if self.peek().is_empty() {
                return Err(self.unexpected("a number (a position is `x y`, with decimal points)"));
            }
            *coordinate = text::coordinate(self.word())?;
        }
        let mut count = 2;
        while count < 4 && fast_float2::parse::<f64, _>(self.peek()).is_ok() {
            self.word();
            count += 1;
        }
        Ok((position, count))
    }
}
