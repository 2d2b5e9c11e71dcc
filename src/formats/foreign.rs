//! Formats that we recognise and do not read, with advice on converting each. To add one, add its
//! row here.

use super::text;
use crate::util::error::Error;

/// A mark by which a format is recognised.
enum Signature {
    /// At this offset, these bytes.
    At(usize, &'static [u8]),
    /// Text that starts with these words, whatever space is between them.
    Words(&'static [&'static str]),
    /// XML with this root element.
    Root(&'static str),
    /// A zip with a member whose name ends like this.
    Member(&'static str),
    /// Text whose start passes this test.
    Text(fn(&str) -> bool),
}

struct ForeignFormat {
    /// The format's name in a sentence, with any article.
    name: &'static str,
    signatures: &'static [Signature],
    advice: &'static str,
}

const fn row(
    name: &'static str,
    signatures: &'static [Signature],
    advice: &'static str,
) -> ForeignFormat {
    ForeignFormat {
        name,
        signatures,
        advice,
    }
}

const FROM_SCENE: &str = "export it as STL or 3MF from Blender";
const FROM_MESH: &str = "convert it to STL with MeshLab";
const FROM_CAD: &str = "export it as STL or 3MF from FreeCAD or the program that made it";
const FROM_MAP: &str = "convert it with `ogr2ogr out.geojson FILE`";
const FROM_PAGE: &str = "convert it to SVG with Inkscape";
const UNPACK: &str = "unpack it first";

use Signature::{At, Member, Root, Text, Words};

/// A file is taken for the first format with any matching signature.
const FORMATS: &[ForeignFormat] = &[
    row("a glTF scene", &[At(0, b"glTF"), Text(is_gltf)], FROM_SCENE),
    row(
        "an FBX scene",
        &[At(0, b"Kaydara FBX"), Words(&[";", "FBX"])],
        FROM_SCENE,
    ),
    row("a COLLADA scene", &[Root("COLLADA")], FROM_SCENE),
    row(
        "a USD scene",
        &[At(0, b"PXR-USDC"), At(0, b"#usda"), Member(".usdc")],
        FROM_SCENE,
    ),
    row("a Blender file", &[At(0, b"BLENDER")], FROM_SCENE),
    row(
        "a VRML or X3D scene",
        &[At(0, b"#VRML"), Root("X3D")],
        FROM_MESH,
    ),
    row(
        "an OFF mesh",
        &[Words(&["OFF"]), Words(&["COFF"])],
        FROM_MESH,
    ),
    row(
        "an AMF mesh",
        &[Root("amf"), Member(".amf")],
        "convert it with `prusa-slicer --export-3mf FILE`",
    ),
    row("a STEP model", &[Words(&["ISO-10303-21;"])], FROM_CAD),
    row(
        "an IGES model",
        &[At(72, b"S      1"), At(72, b"S0000001")],
        FROM_CAD,
    ),
    row(
        "a Rhino model",
        &[At(0, b"3D Geometry File Format")],
        FROM_CAD,
    ),
    row("a FreeCAD document", &[Member(".brp")], FROM_CAD),
    row(
        "a DXF drawing",
        &[At(0, b"AutoCAD Binary DXF"), Text(is_dxf)],
        "convert it to SVG with Inkscape or LibreCAD, or with `ogr2ogr out.geojson FILE`",
    ),
    row(
        "a DWG drawing",
        &[At(0, b"AC10")],
        "export it as SVG from LibreCAD or the program that made it",
    ),
    row(
        "a PDF",
        &[At(0, b"%PDF-")],
        "convert it with `pdftocairo -svg FILE` or Inkscape",
    ),
    row(
        "PostScript",
        &[At(0, b"%!PS"), At(0, b"\xc5\xd0\xd3\xc6")],
        FROM_PAGE,
    ),
    row(
        "a GeoPackage",
        &[At(68, b"GPKG"), At(68, b"GP10"), At(68, b"GP11")],
        FROM_MAP,
    ),
    row("an SQLite database", &[At(0, b"SQLite format 3")], FROM_MAP),
    row("KML", &[Root("kml"), Member(".kml")], FROM_MAP),
    row(
        "GML or GPX",
        &[Root("FeatureCollection"), Root("gpx")],
        FROM_MAP,
    ),
    row("FlatGeobuf", &[At(0, b"fgb\x03")], FROM_MAP),
    row("Parquet", &[At(0, b"PAR1")], FROM_MAP),
    row(
        "an OASIS layout",
        &[At(0, b"%SEMI-OASIS")],
        "convert it to GDSII with KLayout's `strm2gds FILE out.gds`",
    ),
    row(
        "an image",
        &[
            At(0, b"\x89PNG"),
            At(0, b"\xff\xd8\xff"),
            At(0, b"II*\0"),
            At(0, b"MM\0*"),
            At(0, b"GIF8"),
            At(8, b"WEBP"),
        ],
        "trace it to SVG with Inkscape or potrace",
    ),
    row("a workbook", &[Member("xl/workbook.xml")], "save it as CSV"),
    row(
        "an office document or a SolidWorks part",
        &[At(0, b"\xd0\xcf\x11\xe0")],
        "export it from the program that made it",
    ),
    row(
        "an archive that is not a zip",
        &[
            At(0, b"7z\xbc\xaf"),
            At(0, b"Rar!\x1a"),
            At(0, b"\xfd7zXZ"),
            At(4, b"1AY&SY"),
            At(0, b"\x28\xb5\x2f\xfd"),
            At(257, b"ustar"),
        ],
        UNPACK,
    ),
];

fn is_gltf(text: &str) -> bool {
    let has = |key: &str| text.contains(&format!("\"{key}\""));
    text.starts_with('{')
        && !has("coordinates")
        && ["asset", "accessors", "bufferViews"].into_iter().any(has)
}

/// DXF is pairs of lines, and the first pair that is no comment (999) starts a section.
fn is_dxf(text: &str) -> bool {
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    let mut pairs = lines.chunks(2).skip_while(|pair| pair[0] == "999");
    pairs.next() == Some(&["0", "SECTION"])
}

/// The name of the first element, without its prefix.
fn root_element(text: &str) -> Option<String> {
    use quick_xml::events::Event;
    let mut reader = quick_xml::Reader::from_str(text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(element) | Event::Empty(element) => {
                return Some(element.local_name().into_inner().to_owned());
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// The error for a file that is of one of these formats. `members` are a zip's member names.
pub(super) fn refusal(head: &[u8], members: &[String]) -> Option<Error> {
    let decoded = text::decode(head);
    let start = decoded.trim_start();
    let root = start
        .starts_with('<')
        .then(|| root_element(start))
        .flatten();
    let is_present = |signature: &Signature| match *signature {
        At(offset, bytes) => head
            .get(offset..)
            .is_some_and(|rest| rest.starts_with(bytes)),
        Words(words) => start
            .split_whitespace()
            .take(words.len())
            .eq(words.iter().copied()),
        Root(name) => root.as_deref() == Some(name),
        Member(ending) => members
            .iter()
            .any(|member| member.to_lowercase().ends_with(ending)),
        Text(test) => text::is_text(head) && test(start),
    };
    let ForeignFormat { name, advice, .. } = FORMATS
        .iter()
        .find(|format| format.signatures.iter().any(is_present))?;
    Some(Error::input(format!(
        "this is {name}, which boolmask does not read; {advice}"
    )))
}
