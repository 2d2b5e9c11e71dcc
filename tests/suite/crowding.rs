//! Rows at and past the lengths where the GPU changes its way: a sort in registers, a merge sort,
//! sums for each column, and a region that is split.

use boolmask::{Boundary, Expr, FillRule, Operand, Scene};
use fastrand::Rng;

use crate::common::*;

/// Slanted teeth over six rows, at random places from a little left of the image. Their corners
/// lie on samples.
fn comb(rng: &mut Rng, teeth: usize, width: u32, fill: FillRule) -> Operand {
    let edges = (0..teeth).flat_map(|_| {
        let left = rng.i32(-9..width as i32) * 256 + 128;
        let [lean, across] = [rng.i32(-2..3) * 256, rng.i32(-3..4) * 256];
        ring_edges(&[
            [left, 128],
            [left + across, 128],
            [left + across + lean, 1408],
            [left + lean, 1408],
        ])
    });
    Operand::new(edges, fill).unwrap()
}

fn assert_gpus_agree(scene: &Scene, context: impl std::fmt::Debug) {
    let expected = CPU.render(scene).unwrap();
    assert!(expected.area() > 0.0, "{context:?}");
    for gpu in GPUS.iter() {
        assert_same(&gpu.render(scene).unwrap(), &expected, (&context, gpu));
    }
}

#[test]
fn rows_of_every_length_are_sorted_or_summed() {
    let mut rng = Rng::with_seed(23);
    for teeth in [3, 4, 5, 8, 9, 33, 340, 342, 1023, 1024, 1025, 3000] {
        for (fill, rule, aa) in [
            (FillRule::NonZero, Boundary::HalfOpen, 1),
            (FillRule::EvenOdd, Boundary::Include, 1),
            (FillRule::NonZero, Boundary::Exclude, 2),
        ] {
            let width = 4 * teeth as u32 + 40;
            let operands = [teeth, 7].map(|teeth| comb(&mut rng, teeth, width, fill));
            let scene = Scene::new(
                [width, 6],
                operands.into(),
                Expr::operand(0) ^ Expr::operand(1),
            );
            let scene = scene.unwrap().with_boundary(rule).with_aa(aa).unwrap();
            assert_gpus_agree(&scene, (teeth, rule));
            let right_half = scene.with_window([width / 2, 1, width / 2, 5]).unwrap();
            let whole = CPU.render(&right_half).unwrap();
            assert!(
                GPUS.iter()
                    .all(|gpu| gpu.render(&right_half).unwrap() == whole)
            );
        }
    }
}

#[test]
fn a_row_too_long_for_one_thread_is_split() {
    let mut rng = Rng::with_seed(24);
    // The list grows too long in a leaf, in a merge of leaves, and in a sum of rows.
    for (operands, teeth, aa) in [(1, 40_000, 1), (64, 900, 1), (8, 900, 4)] {
        let width = 300_000;
        let combs = (0..operands).map(|_| comb(&mut rng, teeth, width, FillRule::NonZero));
        let all = (1..operands).fold(Expr::operand(0), |sum, next| sum ^ Expr::operand(next));
        let scene = Scene::new([width, 6], combs.collect(), all).unwrap();
        assert_gpus_agree(&scene.with_aa(aa).unwrap(), (operands, teeth));
    }
}
