//! Checks one backend's masks against an independent one's.

use super::cpu::CpuSweep;
use super::reference;
use crate::engine::mask::Mask;
use crate::engine::scene::Region;
use crate::util::error::{Error, ErrorKind, Result};

const SAMPLED_ROWS: u32 = 2;

pub(super) fn against_cpu(
    sweep: &mut CpuSweep,
    region: Region<'_>,
    mask: &Mask,
    name: &str,
) -> Result<()> {
    compare(region, mask, name, &sweep.render(region), "cpu")
}

/// Checks a few rows, drawn from those that edges reach.
pub(super) fn against_reference(region: Region<'_>, mask: &Mask) -> Result<()> {
    let scene = region.scene;
    let extent = scene.extent();
    let samples = region.lattice().within(1, &extent);
    let rows = if samples.is_empty() {
        0..region.rect.height
    } else {
        samples.start >> scene.sample_bits..((samples.end - 1) >> scene.sample_bits) + 1
    };
    let mut rng = fastrand::Rng::with_seed(mask.grey_sum() ^ u64::from(region.rect.y));
    (0..SAMPLED_ROWS).try_for_each(|_| {
        let y = rng.u32(rows.clone());
        let row = Region {
            rect: region.rect.rows(y..y + 1),
            ..region
        };
        let mut ours = Mask::clear(mask.width(), 1);
        ours.push_row(0, mask.row(y).steps.iter().copied());
        compare(row, &ours, "cpu", &reference::render(row), "reference")
    })
}

pub(super) fn compare(
    region: Region<'_>,
    ours: &Mask,
    our_name: &str,
    theirs: &Mask,
    their_name: &str,
) -> Result<()> {
    let Some([x, y]) = ours.first_difference(theirs) else {
        return Ok(());
    };
    let (our_value, their_value) = (ours.get(x, y), theirs.get(x, y));
    let (x, y) = (region.rect.x + x, region.rect.y + y);
    let message = format!(
        "verification failed at pixel ({x}, {y}): \
         `{our_name}` gives {our_value} and `{their_name}` gives {their_value}; \
         please report this with the input"
    );
    Err(Error::new(ErrorKind::Mismatch, message))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{FillRule, Path, Shape, Size};

    #[test]
    fn a_wrong_column_is_caught_and_named() {
        let square = Shape::new(
            Path::new().ring([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]),
            FillRule::NonZero,
        );
        let scene = square.scene(Size::Width(8), None).unwrap();
        let scene = scene.expanded().unwrap().snapped;
        let wrong = Mask::from_image(&image::GrayImage::from_fn(8, 8, |x, _| {
            [if x == 5 { 7 } else { 255 }].into()
        }))
        .unwrap();
        let error =
            against_cpu(&mut CpuSweep::default(), scene.whole(), &wrong, "gpu").unwrap_err();
        assert!(
            error
                .to_string()
                .contains("(5, 0): `gpu` gives 7 and `cpu` gives 255"),
            "{error}"
        );
        assert_eq!(
            against_reference(scene.whole(), &wrong).unwrap_err().kind(),
            ErrorKind::Mismatch
        );
    }
}
