//! STL, OBJ and 3MF as they are really saved.

use boolmask::slice::Mesh;

use crate::common::*;
use crate::packages::*;
use crate::solids::*;

fn open(bytes: impl AsRef<[u8]>) -> boolmask::Result<Mesh> {
    Mesh::open(Folder::new().write("modèle-模型", bytes))
}

fn millimetres_cubed(mesh: Mesh) -> f64 {
    let summary = layers(&job_of(mesh)).1;
    assert_eq!(summary.mended, []);
    (summary.volume_ml * 1e4).round() / 10.0
}

fn two_cubes() -> Triangles {
    [cube([0.0; 3], 4.0), cube([9.0, 0.0, 0.0], 2.0)].concat()
}

#[test]
fn binary_stl_with_its_usual_faults() {
    let sound = binary_stl(&two_cubes());
    let counted = |count: u32| [&sound[..80], &count.to_le_bytes(), &sound[84..]].concat();
    let followed = |tail: &[u8]| [&sound, tail].concat();
    let named = [&b"solid part\n"[..], &sound[11..]].concat();
    for bytes in [
        followed(b""),
        [&named[..], b"\r\n"].concat(),
        named,
        followed(&[0; 100]),
        followed(&[0xff; 150]),
        followed(&[b' '; 50]),
        counted(0),
        counted(5),
        counted(12),
        counted(25),
        counted(u32::MAX),
    ] {
        let mesh = open(&bytes).unwrap();
        assert_eq!(
            (mesh.triangle_count(), mesh.warnings().is_empty()),
            (24, bytes.len() == sound.len() && bytes[80] == 24)
        );
        assert_eq!(millimetres_cubed(mesh), 72.0);
    }
    for length in [10, 84, 84 + 50 * 7, sound.len() - 9] {
        assert_fails(open(&sound[..length]), "truncated");
    }
    assert_fails(open(b""), "modèle-模型: the file is empty");
    assert_fails(open(binary_stl(&vec![])), "no triangles");
    let mut spoilt = two_cubes();
    spoilt[4][1][1] = f64::NAN;
    assert_fails(
        open(binary_stl(&spoilt)),
        "triangle 5 has the coordinate NaN",
    );
}

#[test]
fn text_stl_as_it_is_saved() {
    let (text, cubes) = (text_stl(&two_cubes()), two_cubes());
    let several = text_stl(&cubes[..12].to_vec()) + &text_stl(&cubes[12..].to_vec());
    let others = [
        text.to_uppercase(),
        text.replace("endsolid vertex part\n", ""),
        text.replace('\n', " "),
        text.replace("part", "деталь"),
        several,
    ];
    for bytes in savings(&text)
        .into_iter()
        .chain(others.map(String::into_bytes))
    {
        assert_eq!(millimetres_cubed(open(bytes).unwrap()), 72.0);
    }
    assert_fails(
        open(text.replacen("vertex 0e0 0 0", "vertex 0 NaN 0", 1)),
        "line 4: a coordinate is NaN",
    );
    assert_fails(
        open(text.replacen("vertex 0e0 0 0", "vertex 0,5 0 0", 1)),
        "decimal point",
    );
    assert_fails(open(text.replacen("vertex 0e0 0 0", "", 1)), "2 vertices");
    let facet_end = text.match_indices("endfacet\n").nth(6).unwrap().0;
    for length in [facet_end - 20, facet_end + 9] {
        assert_fails(open(&text[..length]), "truncated");
    }
}

#[test]
fn obj_with_concave_faces_and_negative_indices() {
    // A U with a corner in line, whose fan from the first corner would leave the shape.
    let outline = [
        [0, 0],
        [3, 0],
        [6, 0],
        [6, 6],
        [4, 6],
        [4, 2],
        [2, 2],
        [2, 6],
        [0, 6],
    ];
    let mut text = "# Ünïcode\nmtllib missing.mtl\n".to_owned();
    text.extend(
        [0, 3]
            .into_iter()
            .flat_map(|z| outline.map(|[x, y]| format!("v {x} {y} {z} 0.5 0.5 0.5\n"))),
    );
    text += "vn 0 0 1\nf 9 8 7 6 5 4 3 2 1\nf -9//1 -8//1 -7//1 -6 -5 -4 -3 -2 -1 # top\n";
    text.extend((1..=9).map(|a| format!("f {a}/1 {}/1 {}/1 {}/1\n", a % 9 + 1, a % 9 + 10, a + 9)));
    for bytes in savings(&text).into_iter().chain([
        text.to_uppercase().into_bytes(),
        text.replace(" 5 4 ", " 5 \\\n 4 ").into_bytes(),
    ]) {
        let mut job = job_of(open(bytes).unwrap());
        assert_eq!(millimetres_cubed(job.models[0].clone()), 84.0);
        (job.rotate, job.keep_position, job.strict) = ([90.0, 0.0, 0.0], false, true);
        assert_eq!(layers(&job).0[8].area(), 1200.0);
    }
    assert_fails(
        open(format!("{text}f 1 2 99\n")),
        "line 33: a face uses vertex 99",
    );
    assert_fails(open(format!("{text}f 1 2 -99\n")), "line 33");
    assert_fails(open("just some notes\n"), "not an STL, OBJ, 3MF or PLY");
}

/// A pyramid of 24 mm³ with a square base, and properties that mean nothing to a slicer.
fn ply(encoding: &str, number: impl Fn(f64, &str) -> Vec<u8>) -> Vec<u8> {
    let header = format!(
        "ply\nformat {encoding} 1.0\ncomment a pyramid\nelement vertex 5\nproperty double z\n\
         property short x\nproperty uchar red\nproperty float y\nelement face 5\n\
         property list uchar int vertex_indices\nproperty list uchar float texcoord\nend_header\n"
    );
    let mut values = Vec::new();
    for [x, y, z] in [[-3, 0, 0], [3, 0, 0], [3, 4, 0], [-3, 4, 0], [0, 2, 3]] {
        values.extend([(z, "double"), (x, "short"), (200, "uchar"), (y, "float")]);
    }
    for face in [
        &[3, 2, 1, 0][..],
        &[0, 1, 4],
        &[1, 2, 4],
        &[2, 3, 4],
        &[3, 0, 4],
    ] {
        values.push((face.len() as i32, "uchar"));
        values.extend(face.iter().map(|&index| (index, "int")));
        values.extend([(1, "uchar"), (7, "float")]);
    }
    let body = values
        .into_iter()
        .flat_map(|(value, kind)| number(value.into(), kind));
    header.bytes().chain(body).collect()
}

#[test]
fn ply_in_each_encoding() {
    let big = |value: f64, kind: &str| match kind {
        "double" => value.to_be_bytes().to_vec(),
        "float" => (value as f32).to_be_bytes().to_vec(),
        "short" => (value as i16).to_be_bytes().to_vec(),
        "int" => (value as i32).to_be_bytes().to_vec(),
        _ => vec![value as u8],
    };
    let text = String::from_utf8(ply("ascii", |value, _| format!("{value}\n").into())).unwrap();
    let little = ply("binary_little_endian", |value, kind| {
        big(value, kind).into_iter().rev().collect()
    });
    for bytes in savings(&text)
        .into_iter()
        .chain([ply("binary_big_endian", big), little.clone()])
    {
        let mesh = open(bytes).unwrap();
        assert_eq!(
            (mesh.bounds(), mesh.triangle_count()),
            ([[-3.0, 0.0, 0.0], [3.0, 4.0, 3.0]], 6)
        );
        let mut job = job_of(mesh);
        job.keep_position = false;
        assert!(layers(&job).1.warnings.is_empty());
    }
    assert_fails(
        open(&little[..little.len() - 3]),
        "face 5: the file is truncated",
    );
    assert_fails(open(text.replace("face 5", "face 0")), "point cloud");
    assert_fails(
        open(text.replace("face 5", "face 4")),
        "more than its header counts",
    );
    assert_fails(
        open(text.replace("vertex 5", "vertex 99999999999")),
        "truncated",
    );
}

#[test]
fn three_mf_units_scale_translations_too() {
    let root = model(
        r#"unit="centimeter""#,
        &object(1, &cube([0.0; 3], 0.5)),
        r#"<item objectid="1" transform="2 0 0 0 1 0 0 0 1 1 2 0"/>"#,
    );
    for bytes in savings(&root) {
        assert_eq!(
            open(zipped(&[("3D/3dmodel.model", &bytes)]))
                .unwrap()
                .bounds(),
            [[10.0, 20.0, 0.0], [20.0, 25.0, 5.0]]
        );
    }
}

#[test]
fn three_mf_parts_components_and_mirrors() {
    let rels = r#"<Relationships><Relationship Target="/3D/Root%20File.model"
        Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>"#;
    let modifier = object(2, &cube([0.0; 3], 9.0)).replace("id=\"2\"", "id=\"2\" type=\"other\"");
    let part = model("", &(object(1, &cube([0.0; 3], 4.0)) + &modifier), "");
    let components = r#"<object id="1"><components><component p:path="/3D/Objects/a.model"
        objectid="1" transform="0 1 0 -1 0 0 0 0 1 4 0 0"/><component
            p:path="/3D/Objects/a.model" objectid="2"/></components></object>"#;
    let root = model(
        r#"requiredextensions="p""#,
        components,
        r#"<item objectid="1"/><item objectid="1" transform="-1 0 0 0 1 0 0 0 1 6 0 0"/>"#,
    );
    let mesh = open(zipped(&[
        ("_rels/.rels", rels.as_bytes()),
        ("3D/root file.model", root.as_bytes()),
        ("3D/Objects/a.model", part.as_bytes()),
    ]))
    .unwrap();
    assert_warns(mesh.warnings(), "type `other`");
    assert_eq!(
        millimetres_cubed(mesh),
        96.0,
        "the mirrored copy merges with the first, and cuts no cavity"
    );
}

#[test]
fn three_mf_faults_are_named() {
    let (cube, item) = (object(1, &cube([0.0; 3], 4.0)), r#"<item objectid="1"/>"#);
    let slice = r#"xmlns:s="http://schemas.microsoft.com/3dmanufacturing/slice/2015/07"
        requiredextensions="s""#;
    assert_fails(
        open(package(&model(slice, &cube, item))),
        "3MF slice extension",
    );
    assert_fails(
        open(package(&model(
            "",
            r#"<object id="1"><components><component objectid="1"/></components></object>"#,
            item,
        ))),
        "cycle",
    );
    assert_fails(
        open(package(&model("", &cube, r#"<item objectid="7"/>"#))),
        "object `7`",
    );
    assert_fails(
        open(package(&model(
            "",
            &cube.replace("v3=\"35\"", "v3=\"36\""),
            item,
        ))),
        "vertex `36`",
    );
    assert_fails(open(package(&model("", &cube, item)[..900])), "XML");
    assert_fails(open(&package(&model("", &cube, item))[..200]), "truncated");
}

#[test]
fn a_slicers_modifiers_are_not_printed_and_its_notes_are_named() {
    let root = model("", &object(1, &two_cubes()), r#"<item objectid="1"/>"#);
    let volume = |first, last, kind| {
        format!(
            r#"<volume firstid="{first}" lastid="{last}"><metadata type="volume"
                key="volume_type" value="{kind}"/></volume>"#
        )
    };
    let settings = format!(
        r#"<config><object id="1">{}{}</object></config>"#,
        volume(0, 11, "ModelPart"),
        volume(12, 23, "SupportBlocker")
    );
    let mesh = open(zipped(&[
        ("3D/3dmodel.model", root.as_bytes()),
        ("Metadata/Slic3r_PE_model.config", settings.as_bytes()),
        ("Metadata/Slic3r_PE_sla_drain_holes.txt", b"1"),
    ]))
    .unwrap();
    assert_warns(mesh.warnings(), "1 support blocker");
    assert_warns(mesh.warnings(), "drain holes");
    assert_eq!(millimetres_cubed(mesh), 64.0);
}
