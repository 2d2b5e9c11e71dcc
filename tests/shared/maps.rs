//! Real coastlines, against GDAL.

use boolmask::locate::{Location, Locator};
use boolmask::{Export, ImageFormat, Shape, Size};

use crate::common::*;
use crate::*;

fn outline(path: &Path) -> Vec<Vec<[f64; 2]>> {
    json(path)["features"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|feature| rings(&feature["geometry"]["coordinates"]))
        .collect()
}

#[test]
fn masks_match_gdal_rasterize_away_from_edges() {
    let (folder, [width, height]) = (Folder::new(), [3000, 1700]);
    for path in files(&data("geojson")) {
        let (shape, outline) = (Shape::open(&path).unwrap(), outline(&path));
        let bounds @ [left, low, right, high] = shape.bounds().unwrap();
        let options = format!(
            "-q -burn 255 -ot Byte -of ENVI -ts {width} {height} -te {left} {low} {right} {high}"
        );
        run(Command::new("gdal_rasterize")
            .args(options.split(' '))
            .arg(&path)
            .arg(folder.path("theirs.raw")));
        let (theirs, scene) = (
            folder.read("theirs.raw"),
            shape
                .scene(Size::Exact(width, height), Some(bounds))
                .unwrap(),
        );
        let ours = CPU.render(&scene).unwrap();
        GPUS.iter()
            .for_each(|rasterizer| assert_same(&rasterizer.render(&scene).unwrap(), &ours, &path));
        let in_pixels = |[x, y]: [f64; 2]| {
            [
                (x - left) / (right - left) * f64::from(width),
                (high - y) / (high - low) * f64::from(height),
            ]
        };
        let sides: Vec<_> = sides(&outline).map(|side| side.map(in_pixels)).collect();
        assert_eq!(theirs.len(), (width * height) as usize);
        for ((x, y, _), _) in ours
            .to_image()
            .enumerate_pixels()
            .zip(&theirs)
            .filter(|(ours, theirs)| ours.2[0] != **theirs)
        {
            let centre = [x, y].map(|c| f64::from(c) + 0.5);
            assert!(
                sides
                    .iter()
                    .any(|&side| distance(centre, side) <= 1.0 / 256.0),
                "{path:?} at ({x}, {y})"
            );
        }
        std::fs::remove_file(folder.path("theirs.raw")).unwrap();
    }
}

#[test]
fn gdal_opens_our_tiff_in_the_right_place() {
    let (folder, land) = (
        Folder::new(),
        Shape::open(data("geojson/ne_50m_land.geojson")).unwrap(),
    );
    let scene = land
        .scene(Size::Pixel(0.05), Some([-30.0, 20.0, 50.0, 70.0]))
        .unwrap();
    Export::new(&scene, ImageFormat::Tiff)
        .save(folder.path("x.tif"), &CPU)
        .unwrap();
    let at = |place: [&str; 2]| {
        run(Command::new("gdallocationinfo")
            .args(["-valonly", "-wgs84"])
            .arg(folder.path("x.tif"))
            .args(place))
    };
    // Paris, the Bay of Biscay, and Malta, which is six pixels long.
    assert_eq!(
        [["2.35", "48.86"], ["-5", "45.5"], ["14.43", "35.88"]].map(at),
        ["255\n", "0\n", "255\n"]
    );
}

#[test]
fn the_countries_have_no_seam() {
    let countries = Shape::open(data("geojson/ne_110m_admin_0_countries.geojson")).unwrap();
    // Inland Africa, Europe and South America, each crossed by several borders.
    for bounds in [
        [14.0, -15.0, 33.0, 22.0],
        [3.0, 46.5, 28.0, 51.0],
        [-69.0, -30.0, -52.0, 3.0],
    ] {
        for (rasterizer, aa) in tuned().flat_map(|rasterizer| [(rasterizer, 1), (rasterizer, 16)]) {
            let scene = countries
                .scene(Size::Exact(900, 900), Some(bounds))
                .unwrap()
                .with_aa(aa)
                .unwrap();
            assert_eq!(
                rasterizer.render(&scene).unwrap().area(),
                810_000.0,
                "{bounds:?}"
            );
        }
    }
}

#[test]
fn a_zoom_of_a_billion_onto_a_coastline_is_right() {
    let path = data("geojson/canada.geojson");
    let (canada, outline) = (Shape::open(&path).unwrap(), outline(&path));
    let (locator, reach) = (Locator::new(&canada).unwrap(), 88.0 / 1e9 / 2.0);
    for (index, [a, b]) in sides(&outline)
        .filter(|[a, b]| a != b)
        .step_by(4001)
        .enumerate()
    {
        let [x, y] = if index % 2 == 0 {
            a
        } else {
            [0, 1].map(|axis| 0.5 * (a[axis] + b[axis]))
        };
        let bounds @ [left, low, right, high] = [x - reach, y - reach, x + reach, y + reach];
        let mask = agreed(
            &canada.scene(Size::Exact(12, 12), Some(bounds)).unwrap(),
            index,
        );
        let fine = CPU
            .render(&canada.scene(Size::Exact(500, 500), Some(bounds)).unwrap())
            .unwrap()
            .to_image();
        assert!(0.0 < mask.area() && mask.area() < 144.0);
        for (column, row, pixel) in fine.enumerate_pixels() {
            let point = [
                left + (f64::from(column) + 0.5) / 500.0 * (right - left),
                high - (f64::from(row) + 0.5) / 500.0 * (high - low),
            ];
            let is_near = || {
                sides(&outline).any(|side| distance(point, side) <= (right - left) / 500.0 / 128.0)
            };
            assert!(
                (locator.locate(point) == Location::Inside) == (pixel[0] == 255) || is_near(),
                "{point:?}"
            );
        }
    }
}
