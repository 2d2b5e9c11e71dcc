//! CSV as people save it.

use boolmask::locate::Locator;

use crate::common::*;

fn locate(table: impl AsRef<[u8]>, columns: [Option<&str>; 2]) -> boolmask::Result<Vec<u8>> {
    let mut output = Vec::new();
    Locator::new(&"POLYGON ((0 0, 2 0, 2 1, 0 1))".parse()?)?.locate_csv(
        table.as_ref(),
        &mut output,
        columns,
    )?;
    Ok(output)
}

#[test]
fn other_columns_stay_as_they_were_typed() {
    let table =
        "id, Lat ,LON,note\n007,0.50,1.5e0,\"a, \"\"b\"\"\"\n008,1,2,12\" Köln\n009,\"5\",1\n";
    let expected = "id, Lat ,LON,note,location\n007,0.50,1.5e0,\"a, \
        \"\"b\"\"\",inside\n008,1,2,12\" Köln,boundary\n009,\"5\",1,,outside\n";
    for bytes in savings(table) {
        assert_eq!(
            String::from_utf8(locate(bytes, [None; 2]).unwrap()).unwrap(),
            expected
        );
    }
    assert_eq!(
        locate(b"x,y,n\n1,1,\"K\xf6ln\r\nWest\"", [None; 2]).unwrap(),
        b"x,y,n,location\n1,1,\"K\xf6ln\r\nWest\",boundary\n"
    );
}

#[test]
fn headers_titles_separators_and_decimal_marks() {
    for (table, expected) in [
        ("1.5,0.5\n3,0\n", "1.5,0.5,inside\n3,0,outside\n"),
        ("A,1.5,0.5", "A,1.5,0.5,inside\n"),
        ("Survey of May\n\n1.5 0.5", "1.5 0.5 inside\n"),
        (
            "Points, 2024, 5th\n,,\nX (m),Y (m)\n1.5,0.5,\n,\n",
            "X (m),Y (m),location\n1.5,0.5,inside\n",
        ),
        (
            "sep=;\nx;y\n1,500;0,500\n;\n",
            "x;y;location\n1,500;0,500;inside\n",
        ),
        ("1,5;0,5\n", "1,5;0,5;inside\n"),
        ("y\tx\n0,5\t1,500\n", "y\tx\tlocation\n0,5\t1,500\tinside\n"),
        (
            "x,y\n\"1,5\",\"−0,5\"\n",
            "x,y,location\n\"1,5\",\"−0,5\",outside\n",
        ),
        ("x,y\n", "x,y,location\n"),
        (
            "x,y\n1,1\n,\n\n3,3\n,\n",
            "x,y,location\n1,1,boundary\n,,\n3,3,outside\n",
        ),
        ("x;y\n1.500;0.5\n", "x;y;location\n1.500;0.5;inside\n"),
        (
            "n,x,y\na,1,\nb,NA,NaN\nc,1,1\n",
            "n,x,y,location\na,1,,\nb,NA,NaN,\nc,1,1,boundary\n",
        ),
        (
            "Location,location_2,x,y\n",
            "Location,location_2,x,y,location_3\n",
        ),
    ] {
        assert_eq!(
            String::from_utf8(locate(table, [None; 2]).unwrap()).unwrap(),
            expected
        );
    }
    assert_eq!(
        locate("n,e,k\n0.5,1.5,9\n", [Some("E"), Some("1")]).unwrap(),
        b"n,e,k,location\n0.5,1.5,9,inside\n"
    );
    assert_eq!(
        locate("9,1.5,0.5\n", [Some("2"), Some("3")]).unwrap(),
        b"9,1.5,0.5,inside\n"
    );
}

#[test]
fn what_is_ambiguous_names_the_line_and_the_cause() {
    for (table, cause) in [
        (
            "\n1,2,3\n",
            "line 2: there is no header, and 3 columns hold numbers",
        ),
        ("north,east\n1,2\n", "line 1: no column is named x and y"),
        (
            "lat_deg,lon_deg\n# May\n1,20,\n",
            "line 1: no column is named x and y",
        ),
        (
            "x,y,lon,lat\n1,2,3,4\n",
            "line 1: columns 1 and 3 could both be x",
        ),
        (
            "x,y\n1,5,0,5\n",
            "line 2: it has more than the table's 2 fields",
        ),
        (
            "x\ty\n1,234\t1\n",
            "line 2: column 1: in `1,234` the comma may mark decimals or thousands",
        ),
        ("x;y\n0,5;1\n1.234;1\n", "line 3: column 1: `1.234` has `.`"),
        ("x;y\n1.234,5;1\n", "thousands separators"),
        ("x;y\n1.500;1\n", "line 2: column 1: `1.500` is ambiguous"),
        (
            "x,y\r\n1,2\r\n1,inf\r\n",
            "line 3: column 2: a coordinate is inf",
        ),
        ("x (km),y (m)\n1,2\n", "different units"),
        ("lon (°W),lat\n-1,2\n", "counts west or south already"),
        ("1,oops\n1,2\n", "line 1: this is neither"),
        (
            "x,y,n\n1,2,\"open\n3,4,\n",
            "line 2: a quote is never closed",
        ),
        ("", "empty"),
    ] {
        assert_fails(locate(table, [None; 2]), cause);
    }
    assert_fails(
        locate("east,north\n1,2\n", [Some("esat"), Some("north")]),
        "did you mean `east`",
    );
}

#[test]
fn a_long_table_keeps_its_order() {
    let rows: Vec<(f64, &str)> = (0..40_000)
        .map(|index| [(0.5, "inside"), (2.0, "boundary"), (7.0, "outside")][index * index % 7 % 3])
        .collect();
    let table: String = rows.iter().map(|(x, _)| format!("{x},0.5\n")).collect();
    assert!(
        locate(table, [None; 2]).unwrap()
            == rows
                .iter()
                .flat_map(|(x, place)| format!("{x},0.5,{place}\n").into_bytes())
                .collect::<Vec<u8>>()
    );
}

#[test]
fn a_unit_in_the_header_is_converted_to_the_shapes() {
    let plot = "SRID=32633;POLYGON ((1000 1000, 2000 1000, 2000 2000, 1000 2000))";
    let locator = Locator::new(&plot.parse().unwrap()).unwrap();
    let inside = |table: &str| {
        locator
            .locate_csv(table.as_bytes(), Vec::new(), [None; 2])
            .map(|counts| counts.inside)
    };
    for table in [
        "x (km),y (km)\n1.5,1.5\n",
        "x [ft],y [m]\n5000,1500\n",
        "x (m),y (m)\n1500,1500\n",
    ] {
        assert_eq!(inside(table).unwrap(), 1, "{table}");
    }
    assert_fails(inside("lon (°),lat (°)\n15,50\n"), "reproject");
}

#[test]
fn points_in_another_frame_get_a_hint() {
    let locator = Locator::new(
        &"POLYGON ((-80 30, -70 30, -70 40, -80 40))"
            .parse()
            .unwrap(),
    )
    .unwrap();
    let warnings = |table: &str| {
        locator
            .locate_csv(table.as_bytes(), Vec::new(), [None; 2])
            .unwrap()
            .warnings
    };
    assert_warns(&warnings("35,-75\n36,-74\n"), "swapped");
    assert_warns(&warnings("lon,lat\n285,35\n"), "past 180");
    assert_warns(&warnings("lon (microdeg),lat\n-75000000,35\n"), "not known");
    assert_warns(
        &warnings("lon (degW),lat (WGS84)\n75,35\n"),
        "multiplied by -1",
    );
    assert!(warnings("-75,35\n10,10\n200,35\n").is_empty());
}
