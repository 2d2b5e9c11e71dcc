use std::sync::LazyLock;

use boolmask::{Backend, FillRule, Mask, Operand, Rasterizer, Scene};

pub static REFERENCE: LazyLock<Rasterizer> =
    LazyLock::new(|| Rasterizer::new(Backend::Reference).unwrap());
pub static CPU: LazyLock<Rasterizer> = LazyLock::new(|| Rasterizer::new(Backend::Cpu).unwrap());
pub static GPUS: LazyLock<Vec<Rasterizer>> = LazyLock::new(|| on_each_api(Backend::Gpu));
pub static DIRECT: LazyLock<Vec<Rasterizer>> = LazyLock::new(|| on_each_api(Backend::GpuDirect));

/// Linux must have both adapters. Elsewhere the one that the system prefers is tested.
/// `BOOLMASK_TEST_ADAPTER` names one to test instead.
pub static APIS: LazyLock<Vec<String>> =
    LazyLock::new(|| match std::env::var("BOOLMASK_TEST_ADAPTER") {
        Ok(adapter) => vec![adapter],
        Err(_) if cfg!(target_os = "linux") => vec!["vulkan".to_owned(), "gl".to_owned()],
        Err(_) => vec![String::new()],
    });

fn on_each_api(backend: Backend) -> Vec<Rasterizer> {
    let open = |api: &String| {
        Rasterizer::on_adapter(backend, api)
            .unwrap_or_else(|error| panic!("{error}\n`scripts/test.sh` installs the adapters"))
    };
    APIS.iter().map(open).collect()
}

pub fn tuned() -> impl Iterator<Item = &'static Rasterizer> {
    [&*CPU].into_iter().chain(GPUS.iter())
}

pub fn assert_same(ours: &Mask, expected: &Mask, context: impl std::fmt::Debug) {
    assert_eq!(
        (ours.width(), ours.height()),
        (expected.width(), expected.height()),
        "{context:?}"
    );
    for y in 0..ours.height() {
        assert!(
            ours.row(y) == expected.row(y),
            "{context:?}, row {y}:\n{:?}\n{:?}",
            ours.row(y).runs().take(20).collect::<Vec<_>>(),
            expected.row(y).runs().take(20).collect::<Vec<_>>()
        );
    }
    assert!(ours == expected, "{context:?}: equal rows, unequal masks");
}

/// The reference's mask, after checking that every other backend gives it too.
pub fn agreed(scene: &Scene, context: impl std::fmt::Debug) -> Mask {
    let expected = REFERENCE.render(scene).unwrap();
    for rasterizer in tuned().chain(DIRECT.iter()) {
        assert_same(
            &rasterizer.render(scene).unwrap(),
            &expected,
            (&context, rasterizer),
        );
    }
    expected
}

pub fn ring_edges(ring: &[[i32; 2]]) -> Vec<[[i32; 2]; 2]> {
    (0..ring.len())
        .map(|index| [ring[index], ring[(index + 1) % ring.len()]])
        .collect()
}

pub fn operand(rings: &[&[[i32; 2]]], fill: FillRule) -> Operand {
    Operand::new(rings.iter().flat_map(|ring| ring_edges(ring)), fill).unwrap()
}

/// `#` for set, `.` for clear and `+` for grey, with a space between rows.
pub fn art(mask: &Mask) -> String {
    let pixel = |x, y| match mask.get(x, y) {
        0 => '.',
        255 => '#',
        _ => '+',
    };
    (0..mask.height())
        .map(|y| (0..mask.width()).map(|x| pixel(x, y)).collect::<String>())
        .collect::<Vec<_>>()
        .join(" ")
}

/// A scratch folder.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> std::path::PathBuf {
        std::fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn names(&self, below: &str) -> Vec<String> {
        let mut names: Vec<String> = std::fs::read_dir(self.path(below))
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }
}

pub fn sample(name: &str) -> String {
    format!("{}/examples/data/{name}", env!("CARGO_MANIFEST_DIR"))
}

#[track_caller]
pub fn assert_fails<T>(result: boolmask::Result<T>, cause: &str) {
    let message = result
        .err()
        .unwrap_or_else(|| panic!("no error, where `{cause}` was expected"))
        .to_string();
    assert!(message.contains(cause), "`{cause}` is not in: {message}");
}

#[track_caller]
pub fn assert_warns(warnings: &[String], about: &str) {
    assert!(
        warnings.iter().any(|warning| warning.contains(about)),
        "`{about}` is not in: {warnings:?}"
    );
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!(
        (value - expected).abs() <= tolerance,
        "{value} is not within {tolerance} of {expected}"
    );
}

/// The same text as Windows, old Macs and editors save it.
pub fn savings(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let marked = format!("\u{feff}{text}");
    let plain = [
        text.to_owned(),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        format!("\n\n{}", text.replace('\n', "\n\n")),
        marked.clone(),
    ];
    plain
        .map(String::into_bytes)
        .into_iter()
        .chain([
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
        ])
        .collect()
}

pub fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive
            .start_file(
                *name,
                zip::write::SimpleFileOptions::default().compression_level(Some(1)),
            )
            .unwrap();
        std::io::Write::write_all(&mut archive, bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
