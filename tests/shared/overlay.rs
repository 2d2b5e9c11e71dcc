//! iOverlay's boolean cases, whose results are outlines with rounded crossings.

use boolmask::{FillRule, Path, Shape, Size};

use i_overlay::core::{fill_rule::FillRule as TheirFill, overlay_rule::OverlayRule};
use i_overlay::float::single::SingleFloatOverlay;

use crate::common::*;
use crate::*;

const SIDE: u32 = 96;
/// Cases whose stored results are copies of another's, given second, and have nothing to do with
/// their own paths. iOverlay's own tests skip them. Here iOverlay itself computes their results.
const PLACEHOLDERS: [(u32, u32); 10] = [
    (144, 145),
    (145, 144),
    (146, 144),
    (147, 144),
    (148, 144),
    (154, 153),
    (156, 155),
    (157, 155),
    (158, 155),
    (161, 136),
];

#[test]
fn all_160_cases_agree_for_every_operation() {
    let (cases, mut compared) = (files(&data("ioverlay")), 0);
    assert_eq!(cases.len(), 160);
    for file in cases {
        let case = json(&file);
        let shape = |rings: &[Vec<[f64; 2]>], fill| {
            Shape::new(
                rings
                    .iter()
                    .fold(Path::new(), |path, ring| path.ring(ring.iter().copied())),
                fill,
            )
            .with_y_down(true)
        };
        let (subject, clip) = (rings(&case["subjPaths"]), rings(&case["clipPaths"]));
        let fill = if case["fillRule"] == 1 {
            FillRule::NonZero
        } else {
            FillRule::EvenOdd
        };
        let (a, b) = (|| shape(&subject, fill), || shape(&clip, fill));
        let [left, top, right, bottom] = (a() | b()).bounds().unwrap_or_default();
        let bounds = [left - 2.0, top - 2.0, right + 2.0, bottom + 2.0];
        let scene = |shape: Shape| shape.scene(Size::Exact(SIDE, SIDE), Some(bounds)).unwrap();
        let original = PLACEHOLDERS
            .iter()
            .find(|entry| file.ends_with(format!("test_{}.json", entry.0)));
        for (name, ours, rule) in [
            ("union", a() | b(), OverlayRule::Union),
            ("intersect", a() & b(), OverlayRule::Intersect),
            ("difference", a() - b(), OverlayRule::Difference),
            (
                "inverseDifference",
                b() - a(),
                OverlayRule::InverseDifference,
            ),
            ("xor", a() ^ b(), OverlayRule::Xor),
        ] {
            let (ours, mut outline) = (agreed(&scene(ours), (&file, name)), rings(&case[name][0]));
            if let Some((_, original)) = original {
                assert_eq!(
                    case[name],
                    json(&data(&format!("ioverlay/test_{original}.json")))[name]
                );
                assert_eq!(fill, FillRule::NonZero);
                outline = subject.overlay(&clip, rule, TheirFill::NonZero).concat();
            }
            assert!(case[name].is_array(), "{file:?} has no {name}");
            let theirs = REFERENCE
                .render(&scene(shape(&outline, FillRule::EvenOdd)))
                .unwrap();
            for (x, y) in (0..SIDE * SIDE)
                .map(|index| (index % SIDE, index / SIDE))
                .filter(|&(x, y)| ours.get(x, y) != theirs.get(x, y))
            {
                let point = [(0, x), (1, y)].map(|(axis, pixel)| {
                    bounds[axis]
                        + (f64::from(pixel) + 0.5) / f64::from(SIDE)
                            * (bounds[axis + 2] - bounds[axis])
                });
                // One unit for their rounding, and 1/256 pixel for our snapping.
                let margin = 1.0 + (right - left).max(bottom - top) / f64::from(256 * SIDE);
                assert!(
                    [&subject, &clip, &outline]
                        .into_iter()
                        .flat_map(|rings| sides(rings))
                        .any(|side| distance(point, side) <= margin),
                    "{file:?} {name} at {point:?}"
                );
            }
            compared += u32::from(ours.area() > 0.0);
        }
    }
    assert!(compared > 500, "{compared}");
}
