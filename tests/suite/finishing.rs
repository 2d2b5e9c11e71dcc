//! Mirrors, offsets and tiles of an image.

use boolmask::{Export, ImageFormat, Mask, Mirror, Scene, Shape, Size};
use image::imageops::{crop_imm, flip_horizontal, flip_vertical};

use crate::common::*;
use crate::program::*;

fn shape() -> Shape {
    let star: Shape = "POLYGON ((-9 3, 70 20, 3 31, 20 -8, 44 150, 30 9))"
        .parse()
        .unwrap();
    star ^ Shape::from(kurbo::Circle::new((52.0, 95.0), 14.0))
        ^ Shape::from(kurbo::Rect::new(61.0, 0.0, 66.0, 70.0))
}

/// The shape reaches past it on every side.
fn scene() -> Scene {
    shape()
        .scene(Size::Exact(60, 200), Some([0.0, 0.0, 60.0, 100.0]))
        .unwrap()
}

#[test]
fn an_offset_is_that_of_all_the_samples_whatever_the_band_or_window() {
    let roomy = shape()
        .scene(Size::Exact(160, 480), Some([-10.0, -10.0, 70.0, 110.0]))
        .unwrap();
    let samples = CPU.render(&roomy).unwrap();
    for distance in [-2.5, -0.5, 1.0, 7.3] {
        let grown = samples.offset(distance, [0.5, 0.25]).unwrap();
        let grey = |x: u32, y: u32| {
            let lit = (0..4)
                .filter(|sample| grown.get(20 + 2 * x + sample % 2, 40 + 2 * y + sample / 2) > 0);
            image::Luma([((255 * lit.count() + 2) / 4) as u8])
        };
        let expected = image::GrayImage::from_fn(60, 200, grey);
        let scene = scene().with_offset(distance).unwrap().with_aa(2).unwrap();
        assert_same(
            &agreed(&scene, distance),
            &Mask::from_image(&expected).unwrap(),
            distance,
        );
        let window = CPU
            .render(&scene.with_window([31, 7, 29, 120]).unwrap())
            .unwrap();
        assert!(window.to_image() == crop_imm(&expected, 31, 7, 29, 120).to_image());
    }
}

#[test]
fn a_mirror_reverses_the_pixels_and_a_window_is_of_the_result() {
    let scene = scene().with_aa(16).unwrap().with_offset(1.0).unwrap();
    let plain = CPU.render(&scene).unwrap().to_image();
    for (mirror, expected) in [
        (Mirror::X, flip_horizontal(&plain)),
        (Mirror::Y, flip_vertical(&plain)),
        (Mirror::Xy, flip_vertical(&flip_horizontal(&plain))),
    ] {
        let mirrored = scene.clone().with_mirror(mirror);
        assert!(
            CPU.render(&mirrored).unwrap().to_image() == expected,
            "{mirror:?}"
        );
        let window = mirrored.with_window([0, 10, 20, 100]).unwrap();
        assert!(
            CPU.render(&window).unwrap().to_image()
                == crop_imm(&expected, 0, 10, 20, 100).to_image()
        );
        if mirror == Mirror::Xy {
            assert_eq!(window.bounds(), Some([40.0, 5.0, 60.0, 55.0]));
        }
    }
}

#[test]
fn tiles_stitch_and_replace_older_ones() {
    let (folder, scene) = (
        Folder::new(),
        scene().with_offset(-1.0).unwrap().with_mirror(Mirror::X),
    );
    let whole = CPU.render(&scene).unwrap();
    let save =
        |size| Export::new(&scene, ImageFormat::Png).save_tiles(folder.path("tiles"), size, &CPU);
    save([7, 9]).unwrap();
    folder.write("tiles/notes.png", "");
    assert_eq!(save([25, 150]).unwrap(), whole.area());
    assert_eq!(folder.names("tiles").len(), 7);
    let mut stitched = image::GrayImage::new(60, 200);
    for (row, column) in (0..6).map(|tile| (tile / 3, tile % 3)) {
        let tile = image::open(folder.path(&format!("tiles/r000{row}_c000{column}.png"))).unwrap();
        image::imageops::replace(&mut stitched, &tile.into_luma8(), 25 * column, 150 * row);
    }
    assert!(stitched == whole.to_image());
    assert_fails(save([0, 5]), "zero");
}

#[test]
fn the_command_grows_its_bounds_and_says_what_an_offset_loses() {
    let folder = Folder::new();
    folder.write("square.wkt", "SRID=4326;POLYGON ((0 0, 10 0, 10 10, 0 10))");
    let render = |flags: &str| {
        json(
            &folder,
            &format!("render square.wkt --pixel-size 1 {flags}"),
        )
    };
    let grown = render("--offset 1 --tiles 5x100 --format tif --one-bit -o stripes/");
    assert_eq!(
        (
            &grown["width"],
            &grown["covered_pixels"],
            &grown["tiles"][0]
        ),
        (&12.into(), &140.0.into(), &3.into())
    );
    assert_eq!(folder.names("stripes")[2], "r0000_c0002.tif");
    assert_eq!(render("--offset -2 -o x.png")["covered_pixels"], 36.0);
    assert_eq!(codes(&render("--offset -1.5 -o x.png")), ["offset-rounded"]);
    assert_eq!(
        codes(&render("--offset -0.5 -o x.png")),
        ["offset-below-sample"]
    );
    assert_eq!(codes(&render("--mirror y -o x.tif")), ["system-lost"]);
    for (flags, status, cause) in [
        ("--tiles 5x5", 2, "-o DIR/"),
        ("--offset nan", 2, "finite"),
        ("--offset=-1e9", 1, "10000 samples"),
    ] {
        assert_refused(
            command(&folder, &format!("render square.wkt {flags} -o x.png"))
                .output()
                .unwrap(),
            status,
            cause,
        );
    }
}
