//! Files that GDAL writes, and GDAL's reading of our coordinate systems.

use boolmask::slice::Mesh;
use boolmask::{Export, ImageFormat, Scene, Shape, Size};

use crate::common::*;
use crate::*;

fn ogr2ogr(folder: &Folder, options: &str, name: &str) -> PathBuf {
    let lakes = files(&data("geojson"))
        .into_iter()
        .find(|path| path.to_string_lossy().contains("lakes"));
    run(Command::new("ogr2ogr")
        .args(options.split_whitespace())
        .args([folder.path(name), lakes.unwrap()]));
    folder.path(name)
}

fn scene(path: &Path) -> Scene {
    Shape::open(path)
        .unwrap()
        .scene(Size::Width(4000), None)
        .unwrap()
}

#[test]
fn a_map_is_the_same_in_each_format_that_ogr2ogr_writes() {
    let folder = Folder::new();
    let expected = CPU
        .render(&scene(&ogr2ogr(&folder, "", "x.geojson")))
        .unwrap();
    for (options, name) in [
        ("", "x.shp"),
        ("-dim XYZM", "z.shp"),
        ("", "x.shp.zip"),
        ("-lco GEOMETRY=AS_WKT", "x.csv"),
        (
            "-lco GEOMETRY=AS_WKT -lco SEPARATOR=SEMICOLON -lco WRITE_BOM=YES",
            "y.csv",
        ),
    ] {
        assert_same(
            &CPU.render(&scene(&ogr2ogr(&folder, options, name)))
                .unwrap(),
            &expected,
            name,
        );
    }
}

#[test]
fn formats_that_ogr2ogr_writes_and_we_do_not_read_are_named() {
    let folder = Folder::new();
    for (name, format) in [
        ("x.gpkg", "GeoPackage"),
        ("x.dxf", "DXF"),
        ("x.pdf", "PDF"),
        ("x.kml", "KML"),
        ("x.fgb", "FlatGeobuf"),
    ] {
        let path = ogr2ogr(&folder, "-limit 1", name);
        assert_fails(Shape::open(&path), format);
        assert_fails(Mesh::open(&path), format);
    }
}

#[test]
fn gdal_reads_the_system_that_the_shape_had() {
    let folder = Folder::new();
    let definition = |of: &str| run(Command::new("gdalsrsinfo").args(["-o", "proj4", of]));
    let system_of_tiff = |source: &Path| {
        let scene = scene(source);
        let export = Export::new(&scene, ImageFormat::Tiff);
        assert_eq!(export.findings(), []);
        export.save(folder.path("x.tif"), &CPU).unwrap();
        definition(folder.path("x.tif").to_str().unwrap())
    };
    // Geographic, projected with codes among the geographic ones, in feet, and compound.
    for code in [4267, 7844, 4087, 4647, 6933, 2263, 32633, 7415, 5498] {
        let wkt = folder.write("x.wkt", format!("SRID={code};POLYGON ((0 0, 4 0, 0 4))"));
        assert_eq!(
            system_of_tiff(&wkt),
            definition(&format!("EPSG:{code}")),
            "{code}"
        );
    }
    for system in [
        "EPSG:4326",
        "EPSG:4269",
        "EPSG:25832",
        "EPSG:2263",
        "ESRI:102003",
    ] {
        let shapefile = ogr2ogr(&folder, &format!("-limit 1 -a_srs {system}"), "x.shp");
        assert_eq!(
            system_of_tiff(&shapefile),
            definition(folder.path("x.prj").to_str().unwrap()),
            "{system}"
        );
    }
}
