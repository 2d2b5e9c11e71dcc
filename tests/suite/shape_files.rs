//! GeoJSON and WKT as they come, and shapes from other libraries.

use std::f64::consts::PI;

use boolmask::{FillRule, Ink, Shape, Size};

use crate::common::*;

fn draw(shape: &Shape) -> String {
    art(&CPU
        .render(
            &shape
                .scene(Size::Exact(5, 3), Some([0.0, 0.0, 5.0, 3.0]))
                .unwrap(),
        )
        .unwrap())
}

fn area(shape: &Shape) -> f64 {
    let scene = shape
        .scene(Size::Width(2000), None)
        .unwrap()
        .with_aa(4)
        .unwrap();
    let ([left, low, right, high], [width, height]) = (scene.bounds().unwrap(), scene.size());
    CPU.render(&scene).unwrap().area() / f64::from(width * height) * (right - left) * (high - low)
}

const PICTURE: &str = "###.# #.#.. ###..";

#[test]
fn wkt_as_it_comes() {
    let text = "POLYGON ((0 0, 3 0, 3 3, 0 3, 0 0),\n(1 1, 2 1, 2 2, 1 2, 1 1))\nPOLYGON ((4 2, \
        5 2, 5 3, 4 3))\n";
    let others = [
        "srid=4326;multipolygon z(((0 0 1,3e0 0 1,3 3 1,0 3 1),(1 1 0,2 1 0,2 2 0,1 2 \
         0)),EMPTY,((4 2 0,5 2 0,+5 3. 0,4 3 0)));",
        "# zones\n\"GeometryCollection(TIN(((4 2,5 2,5 3)),((4 2,5 3,4 3))),POLYGONZM((0 0 1 \
         NaN,3 0 1 2,3 3 1 2,0 3 1 2),(1 1,2 1,2 2,1 2)),POLYGON EMPTY)\"",
    ];
    for bytes in savings(text).into_iter().chain(others.map(Into::into)) {
        let shape = Shape::from_bytes(&bytes, Ink::All).unwrap();
        assert_eq!(
            (draw(&shape).as_str(), shape.warnings()),
            (PICTURE, &[][..])
        );
    }
    let others = "MULTIPOINT (1 2, (3 4)) POINT EMPTY MULTILINESTRING ((0 0, 9 9), (1 1, \
        2 2)) LINESTRING (0 0, 1 1)";
    let mixed: Shape = format!("{text}{others}").parse().unwrap();
    assert_eq!(draw(&mixed), PICTURE);
    assert_warns(mixed.warnings(), "2 points and 3 lines");
}

#[test]
fn geojson_as_it_comes() {
    let frame = r#"{"coordinates": [[[0,0],[3,0],[3,3],[0,3]],
        [[1,1,9],[2,1,9,null],[2,2,9],[1,2,9]]], "type": "Polygon"}"#;
    let corner =
        r#"{"type": "MultiPolygon", "coordinates": [[], [[[4,2],[5.0,2],[5,3e0],[4,3],[4,2]]]]}"#;
    let feature = |geometry: &str| {
        format!(
            r#"{{"type": "Feature", "properties": {{"type": "Île", "geometry": 1}},
            "geometry": {geometry}}}"#
        )
    };
    let nested = format!(r#"{{"type": "GeometryCollection", "geometries": [{corner}]}}"#);
    let text = format!(
        "{{\"type\": \"FeatureCollection\", \"features\": [\n{},\n{},\n{}]}}",
        feature(frame),
        feature("null"),
        feature(&nested)
    );
    let others = [
        text.to_uppercase().replace("NULL", "null"),
        format!("{frame}\n{corner}\n"),
        format!("\u{1e}{frame}\n\u{1e}{corner}"),
        format!("[{frame}, {corner}]"),
    ];
    let latin = text.chars().map(|c| c as u8).collect();
    for bytes in savings(&text)
        .into_iter()
        .chain(others.map(String::into_bytes))
        .chain([latin])
    {
        let shape = Shape::from_bytes(&bytes, Ink::All).unwrap();
        assert_eq!(
            (draw(&shape).as_str(), shape.warnings()),
            (PICTURE, &[][..])
        );
    }
    let lines = r#"{"type": "MultiPoint", "coordinates": [[1,2],[3,4]]}
        {"type": "LineString", "coordinates": [[1,2],[3,4]]}"#;
    assert_warns(
        lines.parse::<Shape>().unwrap().warnings(),
        "2 points and 1 line",
    );
}

#[test]
fn each_polygon_is_filled_on_its_own() {
    let shape: Shape =
        "POLYGON ((0 0, 3 0, 3 3, 0 3), (1 1, 2 1, 2 2, 1 2)) POLYGON ((2 0, 2 1, 5 1, 5 0))"
            .parse()
            .unwrap();
    assert_eq!(draw(&shape), "###.. #.#.. #####");
    assert_eq!(
        draw(&shape.with_fill_rule(FillRule::NonZero).with_y_down(true)),
        "##### ###.. ###.."
    );
}

#[test]
fn faults_name_their_line_and_cause() {
    for (text, cause) in [
        (
            "\nPOLYGON ((0 0, 1 NaN, 1 1))",
            "line 2: a coordinate is NaN",
        ),
        ("POLYGON ((0 0, 1 1e999, 1 1))", "a coordinate is inf"),
        ("POLYGON ((0 0, 1 1e200, 1 1))", "a coordinate is 1e200"),
        ("POLYGON ((0 0, 1 0,\n1", "line 2: the file is truncated"),
        ("POLYGON ((0 0, 1 0 1 1, 0 1))", "a comma may be missing"),
        ("POLYGON ((0,5 0, 1 0, 0 1))", "decimal points"),
        ("POLIGON ((0 0, 1 0, 0 1))", "did you mean `POLYGON`"),
        (
            "CURVEPOLYGON (CIRCULARSTRING (0 0, 1 1, 2 0, 0 0))",
            "odd number",
        ),
        (
            "{\"type\": \"Polygon\",\n\"coordinates\": [[[0, NaN]]]}",
            "NaN",
        ),
        (
            "{\"type\": \"Polygon\", \"coordinates\": [[[0, 0], [null, null], [1, 1]]]}",
            "null",
        ),
        (
            "{\"type\": \"Polygon\",\n\"coordinates\": [[0, 0], [1, 1]]}",
            "line 2",
        ),
        (
            "{\"type\": \"Polygon\", \"coordinates\": [[[0, 0",
            "truncated",
        ),
        ("{\"name\": 1}", "no `type`"),
        (" \n", "empty"),
    ] {
        assert_fails(text.parse::<Shape>(), cause);
    }
}

#[test]
fn wkt_arcs_are_true() {
    assert_near(
        area(&Shape::open(sample("plate.wkt")).unwrap()),
        2400.0 + 200.0 * PI - 64.0 * PI,
        0.02,
    );
    let text = "MULTISURFACE (CURVEPOLYGON (CIRCULARSTRING (0 0, 1 -1, 2 0, 1 1, 0 0)), ((3 0, \
        4 0, 4 1, 3 1)), CURVEPOLYGON (CIRCULARSTRING (5 0, 5.5 0, 6 0, 6 0.5, 6 1)))";
    assert_near(area(&text.parse().unwrap()), PI + 1.5, 1e-3);
    assert_warns(
        "CIRCULARSTRING (0 0, 2 0, 0 0)"
            .parse::<Shape>()
            .unwrap()
            .warnings(),
        "CURVEPOLYGON",
    );
}

#[test]
fn shapes_come_from_geo_types_and_kurbo() {
    let ring = |low: f64, high: f64| {
        geo_types::LineString::from(vec![(low, low), (high, low), (high, high), (low, high)])
    };
    let frame = geo_types::Polygon::new(ring(0.0, 3.0), vec![ring(1.0, 2.0)]);
    let collection = geo_types::Geometry::GeometryCollection(
        vec![
            geo_types::Geometry::from(frame),
            geo_types::Rect::new((4.0, 2.0), (5.0, 3.0)).into(),
        ]
        .into(),
    );
    assert_eq!(draw(&collection.into()), PICTURE);
    assert_near(
        area(&kurbo::Ellipse::new((1.0, 2.0), (3.0, 1.0), 0.4).into()),
        3.0 * PI,
        1e-3,
    );
    assert_near(
        area(&kurbo::RoundedRect::new(0.0, 0.0, 4.0, 3.0, (1.0, 0.0, 0.5, 0.0)).into()),
        12.0 - 1.25 * (1.0 - PI / 4.0),
        1e-3,
    );
    let path = kurbo::BezPath::from_svg("M0 0 C 1 3 4 2 3 0 Q 1 -2 0 0 Z").unwrap();
    assert_near(
        area(&Shape::from(&path)),
        kurbo::Shape::area(&path).abs(),
        1e-3,
    );
}

#[test]
fn sizes_are_checked() {
    let shape: Shape = "POLYGON ((0 0, 10 0, 10 3.2))".parse().unwrap();
    assert_eq!(
        [Size::Width(100), Size::LongerSide(1), Size::Pixel(0.5)]
            .map(|size| shape.scene(size, None).unwrap().size()),
        [[100, 32], [1, 1], [20, 7]]
    );
    assert_fails(shape.scene(Size::Width(0), None), "zero pixels");
    assert_fails(
        shape.scene(Size::Pixel(1e-9), None),
        "limit of 4000000 pixels",
    );
    assert_fails(shape.scene(Size::Dpi(300.0), None), "only an SVG");
    assert_fails(
        shape.scene(Size::Width(9), Some([0.0, 0.0, f64::NAN, 1.0])),
        "must be finite",
    );
}

#[test]
fn a_column_of_wkt_is_found_in_any_table() {
    let [left, right] = [
        "POLYGON((0 0,2 0,2 3,0 3,0 0))",
        "POLYGON((3 0,4 0,4 1,3 1,3 0))",
    ];
    for table in [
        format!("id,geom,note\n1,\"{left}\",\"a, b\"\n2,,none\n3,\"{right}\",Point Reyes\n"),
        format!("WKT;name\n{left};Köln\n{right};x\n"),
        format!("7\t{left}\n8\t{right}\n"),
        format!("centre,outline\nPOINT(1 1),\"{left}\"\nPOINT(3 0),\"{right}\"\n"),
        format!(" id | st_astext\n----+----------\n  1 | {left}\n  2 | {right}\n(2 rows)\n"),
        format!("   st_asewkt\n------------\n SRID=4326;{left}\n SRID=4326;{right}\n(2 rows)\n"),
        format!(
            "-[ RECORD 1 ]--\nid   | 1\ngeom | {left}\n-[ RECORD 2 ]--\nid   | 2\ngeom | {right}\n"
        ),
    ] {
        for bytes in savings(&table) {
            let shape = Shape::from_bytes(&bytes, Ink::All)
                .unwrap_or_else(|error| panic!("{table}: {error}"));
            assert_eq!(
                (&*draw(&shape), shape.warnings()),
                ("##... ##... ##.#.", &[][..]),
                "{table}"
            );
        }
    }
    assert_fails(
        format!("a,b\n\"{left}\",\"{right}\"\n").parse::<Shape>(),
        "`a` and `b`",
    );
    assert_fails(
        format!("a,b\n1,\"{left}\"\n2,\"POLYGON((0 0,1\"\n").parse::<Shape>(),
        "line 3",
    );
    assert_fails(
        format!("id,geom\n1,0103{}\n", "0".repeat(90)).parse::<Shape>(),
        "ST_AsEWKT",
    );
}

#[test]
fn foreign_members_of_geojson_are_passed_over() {
    let square = r#"{"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 1]]]}"#;
    let other = square.replace('1', "4");
    for text in [
        format!(r#"{{"Type": "plot", "type": "Feature", "geometry": {square}, "Geometry": 7}}"#),
        format!(
            r#"{{"type": "Feature", "coordinates": "51N 7E", "features": ["well"],
                "geometry": {square}}}"#
        ),
        format!(r#"{{"geometry": {other}, "features": [{square}], "type": "FeatureCollection"}}"#),
    ] {
        assert_eq!(draw(&text.parse().unwrap()), "..... ..... #....", "{text}");
    }
}

#[test]
fn two_systems_in_one_file_are_an_error() {
    let triangle = "POLYGON ((0 0, 4 0, 0 4))";
    assert_fails(
        format!("SRID=4326;{triangle}\nSRID=3857;{triangle}").parse::<Shape>(),
        "EPSG:4326 and EPSG:3857",
    );
    let feature = |code| {
        let crs = format!(r#"{{"properties": {{"name": "EPSG:{code}"}}}}"#);
        format!(r#"{{"type": "Feature", "geometry": null, "crs": {crs}}}"#)
    };
    let collection = format!(
        r#"{{"type": "FeatureCollection", "features": [{}, {}]}}"#,
        feature(4267),
        feature(4269)
    );
    assert_fails(collection.parse::<Shape>(), "two coordinate systems");
}

#[test]
fn a_damaged_shapefile_is_refused_or_read_without_a_panic() {
    let whole = include_bytes!("../cases/shapes/binary-a.shp");
    for at in 4..whole.len() {
        assert_fails(Shape::from_bytes(&whole[..at], Ink::All), "truncated");
        for byte in [0x01, 0x7f, 0xff] {
            let mut damaged = whole.to_vec();
            damaged[at] = byte;
            if let Err(error) = Shape::from_bytes(&damaged, Ink::All) {
                assert_eq!(error.kind(), boolmask::ErrorKind::Input, "{error}");
            }
        }
    }
}
