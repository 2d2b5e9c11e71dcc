//! A printer and the settings of a print on it.

mod profile;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::limits;
use crate::mask::{Mask, Tone};

/// A lift that takes longer comes from a mistake in the units.
const LONGEST_LIFT_MINUTES: f64 = 5.0;
/// In millimetres. A shorter lift peels nothing, and is what a tilting vat is given.
const TOKEN_LIFT: f64 = 0.1;

/// Which way a layer is reversed before it is stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mirror {
    /// The plate as seen from above.
    #[default]
    None,
    /// Columns reversed.
    X,
    /// Rows reversed.
    Y,
    /// Both reversed.
    Xy,
}

impl Mirror {
    pub(crate) fn from_axes([x, y]: [bool; 2]) -> Self {
        [[Self::None, Self::Y], [Self::X, Self::Xy]][usize::from(x)][usize::from(y)]
    }

    pub(crate) fn axes(self) -> [bool; 2] {
        [
            matches!(self, Self::X | Self::Xy),
            matches!(self, Self::Y | Self::Xy),
        ]
    }

    fn apply(self, mask: Mask) -> Mask {
        mask.mirrored(self.axes())
    }
}

/// How a file holds the plate.
#[derive(Clone, Copy)]
pub(crate) struct Orientation {
    pub portrait: bool,
    pub mirror: Mirror,
}

impl Orientation {
    /// From the plate as seen from above to the image that a file holds.
    pub fn to_stored(self, plate: Mask) -> Mask {
        let turned = if self.portrait {
            plate.transposed().mirrored_y()
        } else {
            plate
        };
        self.mirror.apply(turned)
    }

    pub fn to_plate(self, stored: Mask) -> Mask {
        let upright = self.mirror.apply(stored);
        if self.portrait {
            upright.mirrored_y().transposed()
        } else {
            upright
        }
    }
}

/// A printer with the settings of a print. The fields are the keys of a profile's TOML.
///
/// Lengths are in millimetres, times in seconds and speeds in millimetres a minute. Values are
/// checked when a job starts.
///
/// ```
/// use boolmask::slice::Printer;
///
/// let mut printer = Printer::named("elegoo-saturn-4")?;
/// printer.exposure = 2.2;
/// assert_eq!(Printer::from_toml(&printer.to_toml())?, printer);
/// # Ok::<(), boolmask::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Printer {
    /// The machine's name, as written into its files.
    pub name: String,
    /// The extension of the files that it takes; empty if unknown.
    pub format: String,
    /// The Anycubic file version: 1, 515 or 516. With 0 the extension decides.
    pub format_version: u32,
    /// Whether the only `.ctb` that it takes is the encrypted kind, which we cannot write.
    pub encrypted_ctb: bool,
    /// Pixels along the plate's x and y.
    pub resolution: [u32; 2],
    /// The display's size along x and y.
    pub display: [f64; 2],
    /// The tallest print; 0 if unknown.
    pub max_height: f64,
    /// How layers are reversed, after any turn to portrait.
    pub mirror: Mirror,
    /// Whether layers are stored turned a quarter turn anticlockwise.
    pub portrait: bool,
    /// The thickness of a layer.
    pub layer_height: f64,
    /// Samples along a pixel's side: 1, 2, 4, 8 or 16.
    pub aa: u32,
    /// Planes in each layer: 1, 2, 4, 8 or 16. With more than one, greys are covered volume.
    #[serde(default = "one_plane")]
    pub aa_z: u32,
    /// The exposure of a normal layer.
    pub exposure: f64,
    /// The exposure of a bottom layer.
    pub bottom_exposure: f64,
    /// The number of bottom layers.
    pub bottom_layers: u32,
    /// The number of layers after those, over which the exposure falls to normal.
    pub transition_layers: u32,
    /// The rest before each exposure.
    pub wait: f64,
    /// How far the plate lifts after a normal layer.
    pub lift_distance: f64,
    /// How fast it does so.
    pub lift_speed: f64,
    /// How far the plate lifts after a bottom layer.
    pub bottom_lift_distance: f64,
    /// How fast it does so.
    pub bottom_lift_speed: f64,
    /// How fast the plate comes back down.
    pub retract_speed: f64,
    /// Factors along the plate's x, y and z, applied after any rotation.
    pub scale: [f64; 3],
    /// How far each layer's outline moves outwards; negative for inwards.
    pub xy_offset: f64,
    /// A further inset of the first layer, which fades out over the bottom layers.
    pub elephant_foot: f64,
    /// The gamma of grey pixels; see [`Tone`].
    pub gamma: f64,
    /// The lowest grey; see [`Tone`].
    pub min_grey: u8,
    /// Whether to look for islands and closed cavities.
    pub islands: bool,
}

fn one_plane() -> u32 {
    1
}

impl Printer {
    /// The level of anti-aliasing for a file's header, which is above 1 whenever there are greys.
    pub(crate) fn stated_aa(&self) -> u32 {
        self.aa.max(self.aa_z)
    }

    /// A printer with this display, no mirroring, and middling settings to adjust for a resin.
    pub fn new(resolution: [u32; 2], display: [f64; 2]) -> Self {
        Self {
            name: "Custom".to_owned(),
            format: String::new(),
            format_version: 0,
            encrypted_ctb: false,
            resolution,
            display,
            max_height: 0.0,
            mirror: Mirror::None,
            portrait: false,
            layer_height: 0.05,
            aa: 1,
            aa_z: one_plane(),
            exposure: 2.5,
            bottom_exposure: 30.0,
            bottom_layers: 5,
            transition_layers: 0,
            wait: 0.5,
            lift_distance: 7.0,
            lift_speed: 70.0,
            bottom_lift_distance: 7.0,
            bottom_lift_speed: 70.0,
            retract_speed: 150.0,
            scale: [1.0; 3],
            xy_offset: 0.0,
            elephant_foot: 0.0,
            gamma: 1.0,
            min_grey: 0,
            islands: false,
        }
    }

    /// Fails on the first value out of range, naming it.
    pub fn check(&self) -> Result<()> {
        crate::scene::check_size(self.resolution)?;
        limits::check_display(self.resolution)?;
        crate::scene::sample_bits(self.aa)?;
        if crate::scene::sample_bits(self.aa_z).is_err() {
            return Err(Error::usage(format!(
                "aa_z is {}; it must be 1, 2, 4, 8 or 16",
                self.aa_z
            )));
        }
        Tone::new(self.gamma, self.min_grey)?;
        let ranges: [(&str, &[f64], f64, f64); 13] = [
            ("display", &self.display, 0.1, 1e5),
            ("max_height", &[self.max_height], 0.0, 1e5),
            ("layer_height", &[self.layer_height], 1e-6, 100.0),
            ("exposure", &[self.exposure], 0.01, 3600.0),
            ("bottom_exposure", &[self.bottom_exposure], 0.01, 3600.0),
            ("bottom_layers", &[self.bottom_layers.into()], 0.0, 10_000.0),
            (
                "transition_layers",
                &[self.transition_layers.into()],
                0.0,
                10_000.0,
            ),
            ("wait", &[self.wait], 0.0, 3600.0),
            (
                "a lift distance",
                &[self.lift_distance, self.bottom_lift_distance],
                0.0,
                100.0,
            ),
            (
                "a lift or retract speed",
                &[self.lift_speed, self.bottom_lift_speed, self.retract_speed],
                0.01,
                1e4,
            ),
            ("scale", &self.scale, 1e-9, 1e9),
            ("xy_offset", &[self.xy_offset], -5.0, 5.0),
            ("elephant_foot", &[self.elephant_foot], 0.0, 5.0),
        ];
        for (key, values, least, most) in ranges {
            if let Some(value) = values.iter().find(|value| !(least..=most).contains(*value)) {
                return Err(Error::usage(format!(
                    "{key} is {value}; it must be from {least} to {most}"
                )));
            }
        }
        // A tilting vat's token speeds would make any real lift take hours.
        for [distance, speed] in [self.lift_of(0), self.lift_of(u32::MAX)] {
            if distance > LONGEST_LIFT_MINUTES * speed.min(self.retract_speed) {
                return Err(Error::usage(format!(
                    "a lift of {distance} mm would take over five minutes at these speeds, \
                     which are in mm/min"
                )));
            }
        }
        Ok(())
    }

    pub(crate) fn pixel_size(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.display[axis] / f64::from(self.resolution[axis]))
    }

    /// A pixel's sides and a layer's height.
    pub(crate) fn voxel(&self) -> [f64; 3] {
        let [across, down] = self.pixel_size();
        [across, down, self.layer_height]
    }

    pub(crate) fn orientation(&self) -> Orientation {
        Orientation {
            portrait: self.portrait,
            mirror: self.mirror,
        }
    }

    /// A pair along the plate's x and y, as along the stored image's columns and rows.
    pub(crate) fn as_stored<T>(&self, [x, y]: [T; 2]) -> [T; 2] {
        if self.portrait { [y, x] } else { [x, y] }
    }

    pub(crate) fn exposure_of(&self, layer: u32) -> f64 {
        let steps = f64::from(self.transition_layers + 1);
        match f64::from((layer + 1).saturating_sub(self.bottom_layers)) {
            done if done >= steps => self.exposure,
            done => self.bottom_exposure + (self.exposure - self.bottom_exposure) * done / steps,
        }
    }

    /// The distance and speed of the lift after a layer.
    pub(crate) fn lift_of(&self, layer: u32) -> [f64; 2] {
        if layer < self.bottom_layers {
            [self.bottom_lift_distance, self.bottom_lift_speed]
        } else {
            [self.lift_distance, self.lift_speed]
        }
    }

    /// An estimate that leaves out acceleration.
    pub(crate) fn print_time(&self, layers: std::ops::Range<u32>) -> f64 {
        // Tilting vats are given a token lift, and take about this long to tilt.
        const TILT_SECONDS: f64 = 4.0;
        let time_of = |layer| {
            let [distance, speed] = self.lift_of(layer);
            let motion = if distance < TOKEN_LIFT {
                TILT_SECONDS
            } else {
                self.travel_time([distance, speed])
            };
            self.exposure_of(layer) + self.wait + motion
        };
        layers.map(time_of).sum()
    }

    /// Seconds to lift and come back down.
    pub(crate) fn travel_time(&self, [distance, speed]: [f64; 2]) -> f64 {
        60.0 * (distance / speed + distance / self.retract_speed)
    }
}
