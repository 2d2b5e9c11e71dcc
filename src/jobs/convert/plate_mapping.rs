//! Puts a file's layers on another plate, pixel for pixel and with the same handedness.

use super::source_file::SourceFile;
use crate::engine::mask::Mask;
use crate::model::printer::{Mirror, Orientation, Printer};
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding};

/// Pixel sizes within this fraction differ only by a data sheet's rounding, and get no warning.
const SAME_SIZE_TOLERANCE: f64 = 1e-3;
/// Pixel sizes that differ by more than this fraction are refused. Data sheets of one screen differ
/// by up to 0.4%, and the nearest two screens by 1.2%.
const SAME_SCREEN_TOLERANCE: f64 = 5e-3;

/// How a stored layer is unmirrored, turned and centred to lie on the target printer's plate.
pub(super) struct PlateMapping {
    source_orientation: Orientation,
    /// Whether one plate lies lengthways and the other crossways.
    is_turned: bool,
    /// The target printer's resolution.
    resolution: [u32; 2],
}

impl PlateMapping {
    /// `mirror` replaces what the file says.
    pub fn new(
        source_file: &SourceFile,
        mirror: Option<Mirror>,
        target: &Printer,
        findings: &mut Vec<Finding>,
    ) -> Result<Self> {
        let source = &source_file.printer;
        let aspect = |[columns, rows]: [u32; 2]| columns.cmp(&rows);
        let is_turned = aspect(source.resolution).is_ne()
            && aspect(source.resolution) == aspect(target.resolution).reverse();
        let turned = |[x, y]: [f64; 2]| if is_turned { [y, x] } else { [x, y] };
        if source_file.file.info().display_mm.is_some() {
            findings.extend(compare_pixels(
                turned(source.pixel_size()),
                target.pixel_size(),
            )?);
        } else if turned(source.resolution.map(f64::from)) != target.resolution.map(f64::from) {
            let [[columns, rows], [wanted_columns, wanted_rows]] =
                [source.resolution, target.resolution];
            return Err(Error::input(format!(
                "it records no pixel size, and its {columns}x{rows} pixels are not the printer's \
                 {wanted_columns}x{wanted_rows}"
            )));
        }
        Ok(Self {
            source_orientation: source_file.orientation(mirror),
            is_turned,
            resolution: target.resolution,
        })
    }

    /// Maps a stored layer to the new plate as it is seen from above.
    pub fn place(&self, stored: Mask) -> Result<Mask> {
        let plate = self.source_orientation.to_plate(stored);
        // The two turns undo each other, so a part that goes there and back is as it was.
        let plate = match (self.is_turned, plate.width() > plate.height()) {
            (false, _) => plate,
            (true, true) => plate.turned(),
            (true, false) => plate.turned_clockwise(),
        };
        if [plate.width(), plate.height()] == self.resolution {
            return Ok(plate);
        }
        let [columns, rows] = self.resolution;
        plate.recentred(self.resolution).ok_or_else(|| {
            Error::input(format!(
                "it does not fit the printer's {columns}x{rows} pixels with one plate centred on \
                 the other; slice the model again"
            ))
        })
    }
}

/// Refuses a pixel size that is another screen's, and warns of one that differs slightly.
fn compare_pixels(own: [f64; 2], wanted: [f64; 2]) -> Result<Option<Finding>> {
    let differences = [0, 1].map(|axis| (wanted[axis] / own[axis] - 1.0).abs());
    let are_within = |limit: f64| differences.iter().all(|&difference| difference <= limit);
    let [own, wanted] =
        [own, wanted].map(|[x, y]| format!("{:.2} x {:.2} µm", 1000.0 * x, 1000.0 * y));
    let sizes = format!("its pixel size is {own} and the printer's is {wanted}");
    if !are_within(SAME_SCREEN_TOLERANCE) {
        return Err(Error::input(format!(
            "{sizes}, so the part would come out another size; slice the model for this printer"
        )));
    }
    let percent = 100.0 * differences[0].max(differences[1]);
    let message = format!("{sizes}, so the part's size changes by {percent:.2}%");
    Ok((!are_within(SAME_SIZE_TOLERANCE)).then(|| Finding::new(Code::PixelSizeDiffers, message)))
}
