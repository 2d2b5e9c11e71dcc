//! Every printer's file, as readers that we did not write see it.

use std::collections::HashMap;

use boolmask::Mask;
use boolmask::slice::{Conversion, Job, Mesh, PrintFile, Printer};

use crate::common::*;
use crate::solids::*;
use crate::*;

/// Prints a file's header, and saves its first layer beside it.
const READER: &str = "
import json, sys
import read_print
from PIL import Image
job = read_print.read(sys.argv[1])
Image.fromarray(job.layer(0)).save(sys.argv[1] + '.png', compress_level=1)
print(json.dumps([job.format, job.machine, job.count, job.display, job.exposure]))
";

/// The format, the machine, the number of layers, the display and the exposure.
type Head = (String, String, u32, [f64; 2], f64);

fn grey_image(bytes: &[u8]) -> Mask {
    let mut reader =
        image::ImageReader::with_format(std::io::Cursor::new(bytes), image::ImageFormat::Png);
    reader.no_limits();
    Mask::from_image(&reader.decode().unwrap().into_luma8()).unwrap()
}

fn read_with_python(path: &Path) -> (Head, Mask) {
    let mut python = Command::new("python3");
    python
        .env("PYTHONPATH", data("../tools"))
        .args(["-B", "-c", READER]);
    let head = serde_json::from_str(&run(python.arg(path))).unwrap();
    (
        head,
        grey_image(&std::fs::read(format!("{}.png", path.display())).unwrap()),
    )
}

fn read_with_goo_crate(path: &Path) -> (Head, Mask) {
    let bytes = std::fs::read(path).unwrap();
    let goo::GooFile { header, layers } = goo::GooFile::deserialize(&bytes).unwrap();
    let mut pixels = Vec::new();
    for run in goo::LayerDecoder::new(&layers[0].data) {
        pixels.resize(pixels.len() + run.length as usize, run.value);
    }
    let image = image::GrayImage::from_raw(
        header.x_resolution.into(),
        header.y_resolution.into(),
        pixels,
    );
    let machine = String::from_utf8_lossy(&bytes[92..124]).replace('\0', "");
    let display = [header.x_size.into(), header.y_size.into()];
    let head = (
        "GOO".to_owned(),
        machine,
        header.layer_count,
        display,
        header.exposure_time.into(),
    );
    (head, Mask::from_image(&image.unwrap()).unwrap())
}

#[test]
fn every_printer_s_file_has_the_right_size_area_and_hand() {
    let (folder, table) = (
        Folder::new(),
        std::fs::read_to_string(data("../printers.csv")).unwrap(),
    );
    let keys: Vec<&str> = table.lines().next().unwrap().split(',').collect();
    assert_eq!(table.lines().count(), 104);
    for line in table.lines().skip(1) {
        let mut row: HashMap<&str, &str> = keys.iter().copied().zip(line.split(',')).collect();
        // This one is reported to take more than the table's encrypted CTB.
        if row["name"] == "Phrozen Sonic Mighty Revo" {
            row.extend([("write", "native"), ("extension", "prz")]);
        }
        let (name, number) = (row["name"], |key: &str| row[key].parse::<f64>().unwrap());
        let mut job = Job::new(
            Printer::named(name).unwrap(),
            vec![Mesh::new(lopsided()).unwrap()],
        );
        job.printer.exposure = 3.0;
        let extension = if row["write"] == "native" {
            row["extension"]
        } else {
            "goo"
        };
        assert_eq!(job.printer.format, extension, "{name}");
        assert_eq!(
            job.printer.tilting_vat,
            row["tilting_vat"] == "yes",
            "{name}"
        );
        assert_eq!(
            job.printer.convert_to.is_empty(),
            row["write"] != "no",
            "{name}"
        );
        let path = folder.path(&format!("x.{extension}"));
        job.save(&path, &CPU).unwrap();
        let display = [number("display_x_mm"), number("display_y_mm")];
        let ((format, machine, count, stated, exposure), layer) = match extension {
            "goo" | "prz" => read_with_goo_crate(&path),
            // PrusaSlicer's own layers are compared with ours in another test.
            "sl1" | "sl1s" => continue,
            _ => read_with_python(&path),
        };
        let pixels = [number("pixels_x"), number("pixels_y")];
        assert_eq!(
            [layer.width(), layer.height()].map(f64::from),
            pixels,
            "{name}"
        );
        assert_eq!((count, exposure), (10, 3.0), "{name}");
        // Before version 516 an Anycubic file has only one pixel size.
        (0..2).for_each(|axis| assert_near(stated[axis], display[axis], 1e-3 * display[axis]));
        let [across, down] = [0, 1].map(|axis| display[axis] / pixels[axis]);
        assert_near(layer.area() * across * down, 64.0, 34.0 * across.max(down));
        assert_eq!(keeps_its_hand(&layer), row["mirror"] == "none", "{name}");
        assert!(
            ["", &machine].contains(&row["machine_name"]),
            "{name}: {machine}"
        );
        assert!(
            row["format"] != "Anycubic" || format.ends_with(row["vendor_version"]),
            "{name}"
        );
    }
}

#[test]
fn a_vendor_s_file_converts_to_every_format_that_the_other_reader_knows() {
    let (folder, source) = (Folder::new(), data("printer-files/pyramid.ctb"));
    let ((.., exposure), expected) =
        read_with_python(&folder.write("old.ctb", std::fs::read(&source).unwrap()));
    assert!(PrintFile::open(&source).unwrap().layer(0).unwrap() == expected);
    for extension in [
        "ctb", "pwmx", "pm5", "pm5s", "pwsz", "nanodlp", "cxdlp", "cxdlpv4",
    ] {
        let (name, conversion) = (format!("x.{extension}"), Conversion::open(&source).unwrap());
        let summary = conversion.save(folder.path(&name)).unwrap();
        assert!(
            extension != "ctb" || summary.warnings.is_empty(),
            "{:?}",
            summary.warnings
        );
        let ((_, _, count, _, own_exposure), layer) = read_with_python(&folder.path(&name));
        assert_eq!((count, own_exposure), (50, exposure), "{name}");
        let (ours, theirs) = (layer.to_image(), expected.to_image());
        assert!(
            ours.iter()
                .zip(theirs.iter())
                .all(|(a, b)| a >> 4 == b >> 4),
            "{name}"
        );
    }
}

#[test]
fn new_exposures_reach_a_layer_that_chitubox_started_early() {
    let folder = Folder::new();
    let exposures = |change: fn(&mut Printer)| {
        let mut conversion = Conversion::open(data("printer-files/stairs.ctb")).unwrap();
        conversion.printer.exposure = 2.0;
        change(&mut conversion.printer);
        conversion.save(folder.path("x.goo")).unwrap();
        let file = goo::GooFile::deserialize(&folder.read("x.goo")).unwrap();
        Vec::from_iter(
            file.layers[3..9]
                .iter()
                .map(|layer| layer.layer_exposure_time),
        )
    };
    assert_eq!(exposures(|_| {})[1..], [2.0; 5]);
    let more_bottom_layers =
        |printer: &mut Printer| (printer.bottom_layers, printer.bottom_exposure) = (8, 30.0);
    assert_eq!(
        exposures(more_bottom_layers),
        [30.0, 30.0, 30.0, 30.0, 30.0, 2.0]
    );
}
