//! Files that are packed, or of a format that is only named.

use std::io::Write;

use boolmask::Shape;
use boolmask::inspect::Inspector;
use boolmask::slice::Mesh;

use crate::common::*;
use crate::packages::*;
use crate::solids::*;

#[test]
fn an_archive_of_one_mesh_is_that_mesh() {
    let (folder, triangles) = (Folder::new(), cube([0.0; 3], 4.0));
    let open = |bytes: &[u8]| Mesh::open(folder.write("download", bytes));
    let stl = binary_stl(&triangles);
    let three_mf = package(&model(
        "",
        &object(1, &triangles),
        r#"<item objectid="1"/>"#,
    ));
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(&stl).unwrap();
    let gzip = gzip.finish().unwrap();
    for bytes in [
        &gzip,
        &zipped(&[
            ("README.txt", b"Enjoy"),
            ("files/Part.STL", &stl),
            ("__MACOSX/files/._Part.STL", b"\0\x05"),
        ]),
        &zipped(&[
            ("images/00001.png", b"\x89PNG"),
            ("part.stl", text_stl(&triangles).as_bytes()),
        ]),
        &zipped(&[("part.3mf", &three_mf), ("part.step", b"ISO-10303-21;")]),
    ] {
        assert_eq!(open(bytes).unwrap().bounds(), [[0.0; 3], [4.0; 3]]);
    }
    assert_fails(
        open(&zipped(&[("a.stl", &stl), ("b.stl", &stl)])),
        "`a.stl`, `b.stl`",
    );
    assert_fails(open(&zipped(&[("notes.txt", b"none")])), "holds no STL");
    assert_fails(open(&gzip[..gzip.len() - 20]), "truncated");
}

#[test]
fn what_is_not_read_is_named_with_its_converter() {
    let folder = Folder::new();
    let geopackage = [&b"SQLite format 3\0"[..], &[0; 52], b"GPKG", &[0; 400]].concat();
    for (bytes, name, converter) in [
        (&b"glTF\x02\0\0\0\x10\x01\0\0"[..], "glTF", "Blender"),
        (br#"{"asset": {"version": "2.0"}}"#, "glTF", "Blender"),
        (b"ISO-10303-21;\nHEADER;", "STEP", "FreeCAD"),
        (
            b"<?xml version='1.0'?>\n<amf unit='inch'/>",
            "AMF",
            "prusa-slicer",
        ),
        (&zipped(&[("part.amf", b"<amf/>")]), "AMF", "prusa-slicer"),
        (&geopackage, "GeoPackage", "ogr2ogr"),
        (b"999\nmade by hand\n  0\r\nSECTION\r\n", "DXF", "Inkscape"),
        (b"%PDF-1.7\n%\xe2\xe3\xcf\xd3", "PDF", "pdftocairo"),
    ] {
        let path = folder.write("part.stl", bytes);
        for words in [name, converter] {
            assert_fails(Mesh::open(&path), words);
            assert_fails(Shape::open(&path), words);
            assert_fails(Inspector::default().inspect(&path), words);
        }
    }
}

#[test]
fn a_file_of_another_family_is_sent_to_its_command() {
    let folder = Folder::new();
    for name in ["x.goo", "x.ctb", "x.sl1", "x.pwmx", "x.zip"] {
        job(cube([0.0; 3], 4.0))
            .save(folder.path(name), &CPU)
            .unwrap();
        assert_fails(Mesh::open(folder.path(name)), "a printer file");
    }
    assert_fails(Mesh::open(sample("badge.svg")), "`boolmask render`");
    assert_fails(Shape::open(sample("mirror-test.stl")), "`boolmask slice`");
}

#[test]
fn unknown_binary_is_neither_truncated_stl_nor_bad_text() {
    let (folder, mut rng) = (Folder::new(), fastrand::Rng::with_seed(51));
    let mut files: Vec<Vec<u8>> = [40, 134, 5000, 70_001]
        .map(|length| (0..length).map(|_| rng.u8(..)).collect())
        .into();
    files.extend([
        vec![0; 9000],
        [&b"\x7fELF\x02\x01\x01"[..], &[0; 900]].concat(),
    ]);
    for bytes in files {
        let path = folder.write("unknown", &bytes);
        for error in [
            Mesh::open(&path).unwrap_err(),
            Shape::open(&path).unwrap_err(),
        ] {
            assert!(
                error
                    .to_string()
                    .ends_with("nor any other format that boolmask knows"),
                "{} bytes: {error}",
                bytes.len()
            );
        }
    }
}
