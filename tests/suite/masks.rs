//! Operations on masks, against plain pixel-by-pixel versions.

use boolmask::{Mask, Survey};
use fastrand::Rng;
use image::GrayImage;

use crate::common::*;

#[test]
fn offsets_equal_a_brute_force_distance_transform() {
    let mut rng = Rng::with_seed(15);
    for round in 0..300 {
        let (width, height, noise) = (rng.i32(1..40), rng.i32(1..30), [0, 3, 40][round % 3]);
        let discs: Vec<[i32; 3]> = (0..rng.usize(..5))
            .map(|_| [rng.i32(0..width), rng.i32(0..height), rng.i32(0..200)])
            .collect();
        let image = GrayImage::from_fn(width as u32, height as u32, |x, y| {
            let in_disc = discs
                .iter()
                .any(|disc| (x as i32 - disc[0]).pow(2) + (y as i32 - disc[1]).pow(2) < disc[2]);
            [if in_disc ^ (rng.u8(..) < noise) {
                rng.u8(1..)
            } else {
                0
            }]
            .into()
        });
        let (pixel, distance) = (
            [[1.0, 1.0], [0.8, 1.3], [2.0, 0.7]][rng.usize(..3)],
            [12.0 * rng.f64() - 6.0, f64::from(rng.i32(-5..6))][round % 2],
        );
        let is_lit = |x: i32, y: i32| {
            image
                .get_pixel_checked(x as u32, y as u32)
                .is_some_and(|pixel| pixel[0] > 0)
        };
        let expected = GrayImage::from_fn(width as u32, height as u32, |x, y| {
            let near = (-9..=9).flat_map(|dx| (-9..=9).map(move |dy| (dx, dy)));
            let mut near = near
                .filter(|&(dx, dy)| {
                    (f64::from(dx) * pixel[0]).hypot(f64::from(dy) * pixel[1])
                        <= distance.abs() + 1e-10
                })
                .map(|(dx, dy)| is_lit(x as i32 + dx, y as i32 + dy));
            [255 * u8::from(if distance < 0.0 {
                near.all(|lit| lit)
            } else {
                near.any(|lit| lit)
            })]
            .into()
        });
        assert_same(
            &Mask::from_image(&image)
                .unwrap()
                .offset(distance, pixel)
                .unwrap(),
            &Mask::from_image(&expected).unwrap(),
            round,
        );
    }
    assert_fails(
        Mask::from_image(&GrayImage::new(1, 1))
            .unwrap()
            .offset(f64::NAN, [1.0; 2]),
        "an offset needs",
    );
}

/// The sets of cells that `steps` connect.
fn flood(
    mut cells: std::collections::BTreeSet<[i32; 3]>,
    steps: &[[i32; 3]],
) -> Vec<Vec<[i32; 3]>> {
    let mut regions = Vec::new();
    while let Some(first) = cells.pop_first() {
        let (mut region, mut next) = (vec![first], 0);
        while let Some(&cell) = region.get(next) {
            region.extend(steps.iter().filter_map(|step| {
                cells.take(&std::array::from_fn(|axis| cell[axis] + step[axis]))
            }));
            next += 1;
        }
        regions.push(region);
    }
    regions
}

#[test]
fn islands_and_cavities_equal_a_flood_fill() {
    let (mut rng, mut found) = (Rng::with_seed(16), [0, 0]);
    let around: Vec<[i32; 3]> = (0..9)
        .map(|index| [0, index / 3 - 1, index % 3 - 1])
        .collect();
    let faces = [
        [1, 0, 0],
        [-1, 0, 0],
        [0, 1, 0],
        [0, -1, 0],
        [0, 0, 1],
        [0, 0, -1],
    ];
    for _ in 0..300 {
        let (side, density) = (rng.i32(1..12), rng.u8(..));
        let stack: Vec<GrayImage> = (0..side)
            .map(|_| {
                GrayImage::from_fn(side as u32, side as u32, |_, _| {
                    [if rng.u8(..) < density { rng.u8(1..) } else { 0 }].into()
                })
            })
            .collect();
        let mut survey = Survey::new([2.0, 3.0, 5.0]);
        stack
            .iter()
            .for_each(|image| survey.push(&Mask::from_image(image).unwrap()));

        let is_lit = |[z, y, x]: [i32; 3]| stack[z as usize].get_pixel(x as u32, y as u32)[0] > 0;
        let (lit, clear) = (0..side.pow(3))
            .map(|index| [index / side / side, index / side % side, index % side])
            .partition(|&cell| is_lit(cell));
        let describe = |region: &Vec<[i32; 3]>, unit: f64| {
            let mean = |axis: usize| {
                region
                    .iter()
                    .map(|cell| f64::from(cell[axis]) + 0.5)
                    .sum::<f64>()
                    / region.len() as f64
            };
            let last = region.iter().map(|cell| cell[0]).max().unwrap();
            [
                region[0][0].into(),
                last.into(),
                unit * region.len() as f64,
                2.0 * mean(2),
                3.0 * (f64::from(side) - mean(1)),
            ]
        };
        let sorted = |rows: &mut dyn Iterator<Item = [f64; 5]>| {
            let mut rows: Vec<[i64; 5]> = rows
                .map(|row| row.map(|value| (value * 1013.1).round() as i64))
                .collect();
            rows.sort_unstable();
            rows
        };
        let islands = flood(lit, &around).into_iter().filter(|region| {
            region
                .iter()
                .all(|&[z, y, x]| z > 0 && !is_lit([z - 1, y, x]))
        });
        let ours = &mut survey
            .islands()
            .iter()
            .map(|i| [i.layer.into(), i.layer.into(), i.area_mm2, i.x_mm, i.y_mm]);
        assert_eq!(
            sorted(ours),
            sorted(&mut islands.map(|region| describe(&region, 6.0)))
        );
        let cavities = flood(clear, &faces)
            .into_iter()
            .filter(|region| region.as_flattened().iter().all(|&c| 0 < c && c < side - 1));
        let ours = &mut survey.cavities().iter().map(|c| {
            [
                c.first_layer.into(),
                c.last_layer.into(),
                c.volume_mm3,
                c.x_mm,
                c.y_mm,
            ]
        });
        assert_eq!(
            sorted(ours),
            sorted(&mut cavities.map(|region| describe(&region, 30.0)))
        );
        found = [
            found[0] + survey.islands().len(),
            found[1] + survey.cavities().len(),
        ];
    }
    assert!(found[0] > 500 && found[1] > 500, "{found:?}");
}
