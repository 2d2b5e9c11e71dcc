//! A placed shape as a source of one layer.

use std::ops::Range;

use glam::DVec2;

use crate::engine::geometry::{Bounds, Mirror};
use crate::engine::mask::{Mask, Rendered};
use crate::engine::raster::Rasterizer;
use crate::engine::scene::Sampling;
use crate::jobs::print::{LayerRequirements, LayerSource, RawLayer, SourceInfo};
use crate::model::printer::{Printer, SettingRow};
use crate::model::shape::{Shape, Size};
use crate::util::advice::OptionName;
use crate::util::error::{Error, ErrorKind, Result};
use crate::util::finding::{Finding, Mended};
use crate::util::message::message;
use crate::util::picture::{Picture, SIDE};

/// The side of the preview, as a multiple of the shape's longer side.
const PREVIEW_SIZE_FACTOR: f64 = 1.04;
const PREVIEW_AA: u32 = 8;

/// A shape in millimetres from the plate's near left corner, which is to be mirrored with the
/// plate.
pub(super) struct PlacedShape {
    pub shape: Shape,
    /// A box around all that may be lit.
    pub lit_bounds: Bounds,
    pub mirror: Mirror,
    pub is_inverted: bool,
}

/// The only layer of an exposure, already rendered, with its preview.
pub(super) struct ExposureLayer {
    mask: Mask,
    preview: Mask,
    size_mm: [f64; 3],
    source_info: SourceInfo,
}

impl ExposureLayer {
    pub fn new(
        printer: &Printer,
        PlacedShape {
            shape,
            lit_bounds,
            mirror,
            is_inverted,
        }: PlacedShape,
        settings: Vec<SettingRow>,
        rasterizer: &Rasterizer,
        findings: &mut Vec<Finding>,
    ) -> Result<Self> {
        let view = |[width, height]: [u32; 2], bounds: Bounds, aa: u32| {
            let scene = shape.scene(Size::Exact(width, height), Some(bounds.to_array()))?;
            scene.with_mirror(mirror).with_aa(aa)
        };
        let screen = Bounds::between(DVec2::ZERO, printer.display.into());
        let scene = view(printer.resolution, screen, printer.aa)?.with_offset(printer.xy_offset)?;
        let square = Bounds::between(lit_bounds.centre(), lit_bounds.centre())
            .grown(0.5 * PREVIEW_SIZE_FACTOR * lit_bounds.size().max_element());
        let mask = rasterizer.render(&scene)?;
        let preview = rasterizer.render(&view([SIDE as u32; 2], square, PREVIEW_AA)?)?;
        findings.extend(
            scene
                .findings()
                .iter()
                .cloned()
                .chain(rasterizer.findings()),
        );
        let changes = match scene.check_topology() {
            // An exposure that is too large to check can still be made.
            Err(error) if error.kind() == ErrorKind::Limit => Vec::new(),
            outcome => outcome?,
        };
        findings.extend(changes.into_iter().map(|finding| {
            let on_plate = finding.place().position.map(|[x, y]| match mirror {
                Mirror::None => [x, y],
                _ => [printer.display[0] - x, y],
            });
            on_plate.into_iter().fold(finding, Finding::at_position)
        }));
        Ok(Self {
            mask,
            preview,
            size_mm: lit_bounds.size().extend(printer.layer_height).into(),
            source_info: SourceInfo {
                files: Vec::new(),
                layer_count: 1,
                settings,
                may_float: false,
                may_be_grey: false,
                cause_of_blank: match is_inverted {
                    true => {
                        message!(
                            "the shape fills its bounds, so {} leaves nothing; add {}",
                            OptionName::Invert,
                            OptionName::Margin
                        )
                    }
                    false => "the shape holds no pixel within its bounds".into(),
                },
            },
        })
    }
}

impl LayerSource for ExposureLayer {
    fn source_info(&self) -> &SourceInfo {
        &self.source_info
    }

    fn picture(&self) -> Picture {
        /// The brightness of the faintest grey, which must still be lighter than the background.
        const FAINTEST: f32 = 0.15;
        Picture::shaded(|x, y| {
            let grey = self.preview.get(x as u32, y as u32);
            (grey > 0).then(|| FAINTEST + (1.0 - FAINTEST) * f32::from(grey) / 255.0)
        })
    }

    fn threads(&self) -> usize {
        1
    }

    fn stream<Done: Send, E: From<Error>>(
        &self,
        layers: Range<u32>,
        _: LayerRequirements,
        work: impl Fn(RawLayer) -> Result<Done> + Sync,
        mut sink: impl FnMut(Done) -> Result<(), E>,
    ) -> Result<(), E> {
        sink(work(RawLayer {
            layers,
            rendered: Rendered::Masks(vec![self.mask.clone()]),
            sampling: Sampling::Pixels,
        })?)
    }

    fn mended(&self, _: &Range<u32>) -> Vec<(Mended, Finding)> {
        Vec::new()
    }

    fn size_mm(&self) -> [f64; 3] {
        self.size_mm
    }

    fn late_findings(&self) -> Vec<Finding> {
        Vec::new()
    }
}
