//! resvg's test files, against resvg's alpha.

use boolmask::{Shape, Size};

use crate::common::*;
use crate::*;

/// Files that differ, each with the warning that says why.
const EXCEPTIONS: [(&str, &str); 1] =
    [("miter-clip.svg", "`miter-clip` joins are drawn as `miter`")];

#[test]
fn masks_match_resvg_apart_from_edge_pixels() {
    let (mut differing, mut translucent) = (0, 0);
    let all = files(&data("svg"));
    for path in &all {
        let tree = usvg::Tree::from_data(
            &std::fs::read(path).unwrap(),
            &Default::default(),
            &Default::default(),
        )
        .unwrap();
        let [width, height] =
            [tree.size().width(), tree.size().height()].map(|side| (2.0 * side) as u32);
        let mut theirs = resvg::tiny_skia::Pixmap::new(width, height).unwrap();
        resvg::render(
            &tree,
            usvg::Transform::from_scale(2.0, 2.0),
            &mut theirs.as_mut(),
        );
        let shape = Shape::open(path).unwrap();
        // All paint counts in full, so where some is translucent the mask is alpha's support.
        let is_translucent = shape
            .warnings()
            .iter()
            .any(|warning| warning.contains("translucent"));
        translucent += usize::from(is_translucent);
        let ours = CPU
            .render(
                &shape
                    .scene(Size::Exact(width, height), None)
                    .unwrap()
                    .with_aa(8)
                    .unwrap(),
            )
            .unwrap();
        assert!(ours.area() > 0.0, "{path:?}");
        let is_edge = |x: u32, y: u32| {
            (0..9).any(|index| {
                ours.get(
                    (x + index % 3).saturating_sub(1),
                    (y + index / 3).saturating_sub(1),
                ) != ours.get(x, y)
            })
        };
        let is_wrong = |&(x, y): &(u32, u32)| {
            let alpha = theirs.pixel(x, y).unwrap().alpha();
            !is_edge(x, y)
                && ours.get(x, y)
                    != if is_translucent && alpha > 0 {
                        255
                    } else {
                        alpha
                    }
        };
        let wrong = (0..width * height)
            .map(|index| (index % width, index / width))
            .filter(is_wrong)
            .count();
        if wrong > 0 {
            let exception = EXCEPTIONS
                .iter()
                .find(|exception| path.ends_with(exception.0));
            assert_warns(
                shape.warnings(),
                exception
                    .unwrap_or_else(|| panic!("{wrong} pixels of {path:?} differ"))
                    .1,
            );
            differing += 1;
        }
    }
    assert_eq!(
        (all.len(), translucent, differing),
        (186, 6, EXCEPTIONS.len())
    );
}
