//! ESRI's Shapefile: the geometries of a `.shp`, and the coordinate system of its `.prj`.

use std::io::Cursor;

use shapefile::{PolygonRing, Shape as Record, ShapeReader};

use super::format::{ShapeEncoding, ShapeFormat, ShapeOptions, SidecarReader};
use super::geometries::Geometries;
use crate::engine::geometry::{CoordinateSystem, Path};
use crate::formats::text;
use crate::model::shape::Shape;
use crate::util::error::{Error, Result};

pub(super) const FORMAT: ShapeFormat = ShapeFormat {
    name: "Shapefile",
    encoding: ShapeEncoding::Binary {
        magic: &[0, 0, 0x27, 0x0a],
        extension: "shp",
        read,
    },
};

const HEADER_BYTES: usize = 100;
const RECORD_HEAD_BYTES: usize = 8;

fn read(bytes: &[u8], options: &ShapeOptions, read_sidecar: SidecarReader<'_>) -> Result<Shape> {
    check_lengths(bytes)?;
    let damaged =
        |error: shapefile::Error| Error::input(format!("the Shapefile is damaged: {error}"));
    let mut found = Geometries::new(options);
    let mut reader = ShapeReader::new(Cursor::new(bytes)).map_err(damaged)?;
    for (record, number) in reader.iter_shapes().zip(1u64..) {
        let added = record
            .map_err(damaged)
            .and_then(|record| add(&mut found, &record));
        added.map_err(|error| error.at(format!("record {number}")))?;
    }
    if let Some(definition) = read_sidecar("prj")?.filter(|bytes| !bytes.trim_ascii().is_empty()) {
        found.set_system(CoordinateSystem::from_wkt(&text::decode(&definition)))?;
    }
    Ok(found.into_shape())
}

fn add(found: &mut Geometries, record: &Record) -> Result<()> {
    /// Holes are told from outlines only by their direction, which many writers get wrong, so the
    /// rings of a record are filled together.
    fn path<Point>(rings: &[PolygonRing<Point>], xy: fn(&Point) -> [f64; 2]) -> Path {
        rings.iter().fold(Path::new(), |path, ring| {
            path.ring(ring.points().iter().map(xy))
        })
    }
    fn lines<Point>(
        found: &mut Geometries,
        parts: &[Vec<Point>],
        xy: fn(&Point) -> [f64; 2],
    ) -> Result<()> {
        parts
            .iter()
            .try_for_each(|part| found.add_line(Path::new().ring(part.iter().map(xy))))
    }
    match record {
        Record::NullShape => {}
        Record::Polygon(polygon) => found.add_polygon(path(polygon.rings(), |p| [p.x, p.y]))?,
        Record::PolygonM(polygon) => found.add_polygon(path(polygon.rings(), |p| [p.x, p.y]))?,
        Record::PolygonZ(polygon) => found.add_polygon(path(polygon.rings(), |p| [p.x, p.y]))?,
        Record::Polyline(line) => lines(found, line.parts(), |p| [p.x, p.y])?,
        Record::PolylineM(line) => lines(found, line.parts(), |p| [p.x, p.y])?,
        Record::PolylineZ(line) => lines(found, line.parts(), |p| [p.x, p.y])?,
        Record::Point(p) => found.add_points([[p.x, p.y]])?,
        Record::PointM(p) => found.add_points([[p.x, p.y]])?,
        Record::PointZ(p) => found.add_points([[p.x, p.y]])?,
        Record::Multipoint(all) => found.add_points(all.points().iter().map(|p| [p.x, p.y]))?,
        Record::MultipointM(all) => found.add_points(all.points().iter().map(|p| [p.x, p.y]))?,
        Record::MultipointZ(all) => found.add_points(all.points().iter().map(|p| [p.x, p.y]))?,
        Record::Multipatch(_) => {
            return Err(Error::input(
                "it is a multipatch, a surface in space; convert it with \
                 `ogr2ogr -nlt MULTIPOLYGON -dim XY out.geojson FILE`",
            ));
        }
    }
    Ok(())
}

/// Checks the lengths of the file and of each record. The shapefile crate believes every count, and
/// would reserve gigabytes for a damaged one.
fn check_lengths(bytes: &[u8]) -> Result<()> {
    let word = |at: usize, read: fn([u8; 4]) -> u32| {
        bytes
            .get(at..)
            .and_then(<[u8]>::first_chunk)
            .map(|&word| u64::from(read(word)))
    };
    let stated = word(24, u32::from_be_bytes).map_or(u64::MAX, |words| 2 * words);
    if stated != bytes.len() as u64 || bytes.len() < HEADER_BYTES {
        return Err(Error::input(format!(
            "the Shapefile is truncated or damaged: \
             it has {} bytes, which is not what its header says",
            bytes.len()
        )));
    }
    // An index has the same header, and then the offset of the first record in words.
    if word(HEADER_BYTES, u32::from_be_bytes) == Some(HEADER_BYTES as u64 / 2) {
        return Err(Error::input(
            "this is the index of a Shapefile; name its .shp",
        ));
    }
    let mut at = HEADER_BYTES;
    let mut number = 1;
    while at < bytes.len() {
        let start = at + RECORD_HEAD_BYTES;
        let length = 2 * word(at + 4, u32::from_be_bytes).unwrap_or(u32::MAX.into());
        let count = |offset: usize| word(start + offset, u32::from_le_bytes).unwrap_or(0);
        // The counts follow the type and a box. The types with Z or M are 10 and 20 more.
        let least = match count(0) % 10 {
            _ if count(0) == 31 => 4 * count(36) + 16 * count(40),
            3 | 5 => 4 * count(36) + 16 * count(40),
            8 => 16 * count(36),
            _ => 0,
        };
        if least > length || start as u64 + length > stated {
            return Err(Error::input(format!(
                "the Shapefile is damaged at record {number}"
            )));
        }
        at = start + length as usize;
        number += 1;
    }
    Ok(())
}
