use std::sync::LazyLock;

use boolmask::{Backend, FillRule, Mask, Operand, Rasterizer, Scene};

pub static REFERENCE: LazyLock<Rasterizer> =
    LazyLock::new(|| Rasterizer::new(Backend::Reference).unwrap());
pub static CPU: LazyLock<Rasterizer> = LazyLock::new(|| Rasterizer::new(Backend::Cpu).unwrap());
pub static TILED: LazyLock<Vec<Rasterizer>> = LazyLock::new(|| on_each_api(Backend::Gpu));
pub static DIRECT: LazyLock<Vec<Rasterizer>> = LazyLock::new(|| on_each_api(Backend::GpuDirect));

/// Linux must have both adapters. Elsewhere the one that the system prefers is tested.
pub const APIS: &[&str] = if cfg!(target_os = "linux") { &["vulkan", "gl"] } else { &[""] };

fn on_each_api(backend: Backend) -> Vec<Rasterizer> {
    let open = |api| {
        Rasterizer::on_adapter(backend, api)
            .unwrap_or_else(|error| panic!("{error}\n`scripts/test.sh` installs the adapters"))
    };
    APIS.iter().copied().map(open).collect()
}

pub fn tuned() -> impl Iterator<Item = &'static Rasterizer> {
    [&*CPU].into_iter().chain(TILED.iter())
}

pub fn assert_same(ours: &Mask, expected: &Mask, context: impl std::fmt::Debug) {
    assert_eq!((ours.width(), ours.height()), (expected.width(), expected.height()), "{context:?}");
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
        assert_same(&rasterizer.render(scene).unwrap(), &expected, (&context, rasterizer));
    }
    expected
}

pub fn ring_edges(ring: &[[i32; 2]]) -> Vec<[[i32; 2]; 2]> {
    (0..ring.len()).map(|index| [ring[index], ring[(index + 1) % ring.len()]]).collect()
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
