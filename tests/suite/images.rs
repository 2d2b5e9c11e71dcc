//! Image files, read back by decoders that we did not write.

use std::io::Cursor;
use std::ops::ControlFlow;

use boolmask::{ErrorKind, Export, FillRule, ImageFormat, Path, Scene, Shape, Size};
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use crate::common::*;

fn scribble(width: u32, height: u32) -> Scene {
    let mut rng = fastrand::Rng::with_seed(width.into());
    Shape::new(
        Path::new().ring((0..700).map(|_| [rng.f64(), rng.f64()])),
        FillRule::NonZero,
    )
    .scene(Size::Exact(width, height), Some([0.1, 0.0, 0.9, 1.2]))
    .unwrap()
}

fn export(scene: &Scene, format: ImageFormat, one_bit: bool) -> Vec<u8> {
    let mut bytes = Vec::new();
    assert_eq!(
        Export::new(scene, format)
            .with_one_bit(one_bit)
            .write_to(&mut bytes, &CPU)
            .unwrap(),
        CPU.render(scene).unwrap().area()
    );
    bytes
}

fn decode_png(bytes: Vec<u8>) -> Vec<u8> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.ignore_checksums(false);
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    reader.finish().unwrap();
    pixels
}

fn decode_tiff(bytes: Vec<u8>) -> Vec<u8> {
    let DecodingResult::U8(pixels) = Decoder::new(Cursor::new(bytes))
        .unwrap()
        .read_image()
        .unwrap()
    else {
        panic!("not 8 bits")
    };
    pixels
}

#[test]
fn every_format_holds_the_mask() {
    for (width, height) in [(1, 1), (8, 3), (27, 51), (3001, 1700)] {
        let grey = scribble(width, height).with_aa(4).unwrap();
        let pixels = CPU.render(&grey).unwrap().to_image().into_raw();
        assert!(decode_png(export(&grey, ImageFormat::Png, false)) == pixels);
        assert!(decode_tiff(export(&grey, ImageFormat::Tiff, false)) == pixels);
        assert!(
            export(&grey, ImageFormat::Pgm, false)
                == [format!("P5\n{width} {height}\n255\n").into_bytes(), pixels].concat()
        );

        let plain = scribble(width, height);
        let pixels = CPU.render(&plain).unwrap().to_image().into_raw();
        let bytes = pixels.chunks(width as usize).flat_map(|row| row.chunks(8));
        let packed: Vec<u8> = bytes
            .map(|eight| {
                eight
                    .iter()
                    .enumerate()
                    .map(|(bit, pixel)| (pixel & 0x80) >> bit)
                    .sum()
            })
            .collect();
        assert!(decode_png(export(&plain, ImageFormat::Png, true)) == pixels);
        assert!(decode_tiff(export(&plain, ImageFormat::Tiff, true)) == packed);
        assert!(
            export(&plain, ImageFormat::Pbm, false)
                == [
                    format!("P4\n{width} {height}\n").into_bytes(),
                    packed.iter().map(|byte| !byte).collect()
                ]
                .concat()
        );
        assert_fails(
            Export::new(&grey, ImageFormat::Pbm).write_to(Vec::new(), &CPU),
            "cannot hold the greys",
        );
    }
}

#[test]
fn files_carry_their_resolution_and_their_place() {
    let badge = Shape::open(sample("badge.svg"))
        .unwrap()
        .scene(Size::Dpi(254.0), None)
        .unwrap();
    let reader = png::Decoder::new(Cursor::new(export(&badge, ImageFormat::Png, true)))
        .read_info()
        .unwrap();
    assert_eq!(
        (reader.info().size(), reader.info().pixel_dims.unwrap().xppu),
        ((400, 400), 10_000)
    );

    let zone: Shape = "SRID=3857;POLYGON ((1000 5000, 1400 5000, 1400 5100))"
        .parse()
        .unwrap();
    let scene = zone
        .scene(Size::Pixel(2.0), None)
        .unwrap()
        .with_window([10, 5, 20, 20])
        .unwrap();
    let mut decoder = Decoder::new(Cursor::new(export(&scene, ImageFormat::Tiff, false))).unwrap();
    assert_eq!(
        decoder.get_tag_f64_vec(Tag::ModelTiepointTag).unwrap(),
        [0.0, 0.0, 0.0, 1020.0, 5090.0, 0.0]
    );
    assert_eq!(
        decoder.get_tag_f64_vec(Tag::ModelPixelScaleTag).unwrap(),
        [2.0, 2.0, 0.0]
    );
    assert!(
        decoder
            .get_tag_u16_vec(Tag::GeoKeyDirectoryTag)
            .unwrap()
            .ends_with(&[3072, 0, 1, 3857])
    );
}

#[test]
fn windows_stitch_into_exactly_the_full_image() {
    let shape =
        Shape::open(sample("plate.wkt")).unwrap() ^ !Shape::open(sample("slots.geojson")).unwrap();
    let scene = shape
        .scene(Size::Exact(301, 203), None)
        .unwrap()
        .with_aa(4)
        .unwrap();
    let whole = REFERENCE.render(&scene).unwrap().to_image();
    for rasterizer in tuned() {
        let mut stitched = image::GrayImage::new(301, 203);
        for (x, y) in (0..301)
            .step_by(97)
            .flat_map(|x| (0..203).step_by(50).map(move |y| (x, y)))
        {
            let window = scene
                .clone()
                .with_window([x, y, 97.min(301 - x), 50.min(203 - y)])
                .unwrap();
            image::imageops::replace(
                &mut stitched,
                &rasterizer.render(&window).unwrap().to_image(),
                x.into(),
                y.into(),
            );
        }
        assert!(stitched == whole, "{rasterizer:?}");
    }
    assert_fails(
        scene.with_window([300, 0, 2, 1]),
        "outside the 301x203 image",
    );
}

#[test]
fn a_cancelled_export_leaves_the_older_file() {
    let (folder, scene) = (Folder::new(), scribble(2000, 2000));
    let error = Export::new(&scene, ImageFormat::Png)
        .with_progress(|_, _| ControlFlow::Break(()))
        .save(folder.write("x.png", "old"), &CPU)
        .unwrap_err();
    assert_eq!(
        (error.kind(), folder.names(""), folder.read("x.png")),
        (
            ErrorKind::Cancelled,
            vec!["x.png".to_owned()],
            b"old".to_vec()
        )
    );
}
