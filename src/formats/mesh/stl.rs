//! STL, binary and text. Written by hand because crates refuse the faults that real files have.

use std::io::{Read, Seek, SeekFrom};
use std::sync::Mutex;

use glam::DVec3;
use rayon::prelude::*;

use super::format::{BinaryForm, MeshFormat, TextForm};
use crate::formats::source::InputFile;
use crate::formats::text;
use crate::model::mesh::{Faces, Mesh, MeshMeasures, MeshPart};
use crate::util::error::{Error, Result, counted};
use crate::util::finding::{Code, Finding};
use crate::util::huge_pages::prefer_large_pages;
use crate::util::limits;
use crate::util::parallel::lock;

pub(super) const FORMAT: MeshFormat = MeshFormat {
    name: "STL",
    extension: "stl",
    binary: Some(BinaryForm {
        recognises: |source| fits_its_count(source) || starts_with_faces(source),
        read: read_binary,
    }),
    text: Some(TextForm {
        keywords: &["solid", "facet"],
        read: read_text,
    }),
};

const HEADER_BYTES: u64 = 84;
const FACE_BYTES: usize = 50;
const FACES_PER_READ: usize = 1 << 12;
/// Padding after the counted faces reads as faces smaller than this fraction of the mesh.
const LEAST_EXTENT: f64 = 1e-9;
/// Other trailing bytes read as faces more than this many times the mesh's size away.
const FARTHEST_FACE: f64 = 1e3;

fn stated_count(source: &InputFile) -> Option<u64> {
    Some(u32::from_le_bytes(*source.head.get(80..)?.first_chunk()?).into())
}

/// Whether the file is exactly as long as its face count says, whatever its first word.
fn fits_its_count(source: &InputFile) -> bool {
    stated_count(source)
        .is_some_and(|count| HEADER_BYTES + count * FACE_BYTES as u64 == source.length)
}

/// Whether a file whose length is wrong still starts as an STL does. The format has no signature,
/// so this is all that tells a damaged one from any other binary file.
fn starts_with_faces(InputFile { head, .. }: &InputFile) -> bool {
    /// The sizes that a model's coordinates could have in any unit. Most bit patterns are far
    /// outside.
    const LIKELY_MAGNITUDES: std::ops::Range<f32> = 1e-20..1e9;
    if text::is_text(head) {
        return false;
    }
    let (header, faces) = head.split_at(head.len().min(HEADER_BYTES as usize));
    let faces = faces.as_chunks::<FACE_BYTES>().0;
    let is_face = |record: &&[u8; FACE_BYTES]| {
        let sizes = record[12..48]
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| f32::from_le_bytes(bytes).abs());
        let corners = record[12..48].as_chunks::<12>().0;
        let is_likely = sizes
            .into_iter()
            .all(|size| size == 0.0 || LIKELY_MAGNITUDES.contains(&size));
        is_likely && corners[0] != corners[1] && corners[1] != corners[2] && !text::is_text(*record)
    };
    match faces.len() {
        0 => header
            .iter()
            .take(80)
            .all(|&byte| byte == 0 || (b' '..=b'~').contains(&byte)),
        count => 4 * faces.iter().filter(is_face).count() > 3 * count,
    }
}

fn read_binary(source: InputFile) -> Result<Mesh> {
    let stated = stated_count(&source).ok_or_else(|| {
        Error::input(
            "the file is truncated, or no mesh: it is shorter than the header of a binary STL",
        )
    })?;
    let (present, spare_bytes) = (
        (source.length - HEADER_BYTES) / FACE_BYTES as u64,
        (source.length - HEADER_BYTES) % FACE_BYTES as u64,
    );
    let truncated = || {
        Error::input(format!(
            "the file is truncated, or no mesh: \
             as a binary STL it should hold {stated} triangles, and holds {present}"
        ))
    };
    if stated > present && (spare_bytes > 0 || present == 0) {
        return Err(truncated());
    }
    limits::check(present, limits::TRIANGLES, "triangles")?;
    let mut faces = read_faces(source, present as usize)?;
    let mut measures = MeshMeasures::of(&faces);
    let mut used = present;
    if stated > present && !measures.is_closed() && stated != u64::from(u32::MAX) {
        return Err(truncated());
    }
    if 0 < stated && stated < present {
        let [head, rest] = [0..stated as usize, stated as usize..present as usize]
            .map(|range| MeshMeasures::of_range(&faces, range));
        if !is_more_faces(&head, &rest, spare_bytes) {
            measures = head;
            used = stated;
        }
    }
    if let Faces::Single(faces) = &mut faces {
        faces.truncate(used as usize);
    }
    let mut findings = Vec::new();
    if used != stated {
        let message =
            format!("the header counts {stated} triangles; the {used} in the file are used");
        findings.push(Finding::new(Code::FaceCount, message));
    }
    let ignored = (present - used) as usize * FACE_BYTES + spare_bytes as usize;
    if ignored > 0 {
        let message = format!(
            "ignored {} after the last triangle",
            counted(ignored, "byte")
        );
        findings.push(Finding::new(Code::TrailingBytes, message));
    }
    Mesh::from_parts(vec![MeshPart::measured(measures, faces)], findings)
}

/// Whether the data after the counted faces is more faces, and not trailing bytes.
fn is_more_faces(head: &MeshMeasures, rest: &MeshMeasures, spare_bytes: u64) -> bool {
    let whole = head.plus(*rest);
    let has_extent =
        rest.bounds.size().max_element() > LEAST_EXTENT * head.bounds.size().max_element();
    let is_nearby =
        whole.bounds.size().max_element() < FARTHEST_FACE * head.bounds.size().max_element();
    rest.volume.is_finite() && has_extent && (whole.is_closed() || (spare_bytes == 0 && is_nearby))
}

fn read_faces(source: InputFile, count: usize) -> Result<Faces> {
    let mut faces = vec![[[0.0; 3]; 3]; count];
    prefer_large_pages(&mut faces);
    let file = Mutex::new(source.file);
    faces
        .par_chunks_mut(FACES_PER_READ)
        .enumerate()
        .try_for_each_init(Vec::new, |bytes, (chunk, faces)| {
            bytes.resize(faces.len() * FACE_BYTES, 0);
            {
                let mut file = lock(&file);
                file.seek(SeekFrom::Start(
                    HEADER_BYTES + (chunk * FACES_PER_READ * FACE_BYTES) as u64,
                ))?;
                file.read_exact(bytes)?;
            }
            for (face, record) in faces.iter_mut().zip(bytes.as_chunks::<FACE_BYTES>().0) {
                // The normal comes first, and is often wrong: the order of the corners decides.
                for (value, bytes) in face
                    .as_flattened_mut()
                    .iter_mut()
                    .zip(record[12..48].as_chunks().0)
                {
                    *value = f32::from_le_bytes(*bytes);
                }
            }
            Ok::<(), Error>(())
        })?;
    Ok(Faces::Single(faces))
}

fn read_text(text: &str) -> Result<Mesh> {
    let mut reader = TextReader::default();
    for (line, number) in text.lines().zip(1u64..) {
        reader
            .read_line(line, number)
            .map_err(|error| error.at(format!("line {number}")))?;
    }
    if reader.facet_start.is_some() {
        return Err(Error::input(
            "the file is truncated: it ends inside a facet",
        ));
    }
    let mut mesh = Mesh::from_faces(
        Faces::Double(reader.vertices.as_chunks().0.to_vec()),
        Vec::new(),
    )
    .map_err(|error| reader.coordinates.explain(error))?;
    if reader.awaits_end {
        if mesh.parts[0].has_holes() {
            return Err(Error::input(
                "the file seems truncated: it has no `endsolid`, and its surface is open; \
                 if it is whole, add that line",
            ));
        }
        let message =
            "there is no `endsolid`; the surface is closed, so the file is taken as whole";
        mesh.findings.push(Finding::new(Code::MissingEnd, message));
    }
    Ok(mesh)
}

/// The state of reading a text STL.
#[derive(Default)]
struct TextReader {
    vertices: Vec<DVec3>,
    /// The index in `vertices` at which the open facet starts, if one is open.
    facet_start: Option<usize>,
    /// Whether there has been a facet since the last `endsolid`.
    awaits_end: bool,
    coordinates: text::MeshCoordinateParser,
}

impl TextReader {
    fn read_line(&mut self, line: &str, number: u64) -> Result<()> {
        let mut words = line.split_whitespace();
        // A name runs to the end of its line, unless the whole solid is on that line.
        let mut in_name = false;
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            if in_name {
                in_name = !(is("facet") && line.to_ascii_lowercase().contains("endfacet"));
            }
            if in_name {
                continue;
            } else if is("vertex") {
                let mut next = || {
                    self.coordinates
                        .read(words.next().unwrap_or_default(), number)
                };
                self.facet_start.get_or_insert(self.vertices.len());
                self.vertices.push(DVec3::new(next()?, next()?, next()?));
                limits::check(
                    self.vertices.len() as u64,
                    3 * limits::TRIANGLES,
                    "corners of triangles",
                )?;
            } else if is("endloop") || is("endfacet") || is("facet") || is("endsolid") {
                self.end_facet()?;
                self.awaits_end = !is("endsolid");
                in_name = is("endsolid");
                self.facet_start = is("facet").then_some(self.vertices.len());
            } else if is("solid") {
                in_name = true;
            }
        }
        Ok(())
    }

    fn end_facet(&mut self) -> Result<()> {
        match self.facet_start.map(|start| self.vertices.len() - start) {
            None | Some(3) => Ok(()),
            Some(count) => Err(Error::input(format!(
                "a facet has {count} vertices, where STL has 3"
            ))),
        }
    }
}
