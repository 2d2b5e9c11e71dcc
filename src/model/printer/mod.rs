//! A printer and the settings of a print on it.

mod catalogue;
mod check;
mod cycle;
mod description;
mod feature;
mod guards;
mod migration;
mod orientation;
mod profile;

use serde::{Deserialize, Serialize};

pub use crate::engine::geometry::Mirror;
pub(crate) use cycle::{LayerCycle, MotionStage};
pub(crate) use description::SettingRow;
pub(crate) use feature::Feature;
pub(crate) use orientation::Orientation;

/// The default exposure in seconds, which suits no resin in particular.
const PLACEHOLDER_EXPOSURE: f64 = 2.5;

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
    /// The version of the file, such as Anycubic's 1 or 515 to 518. With 0 the extension decides.
    pub format_version: u32,
    /// Whether the only `.ctb` that it takes is the encrypted kind, which we cannot write.
    pub encrypted_ctb: bool,
    /// The format that it really takes, if that is one which we cannot write; otherwise empty.
    #[serde(default)]
    pub convert_to: String,
    /// Pixels along the plate's x and y.
    pub resolution: [u32; 2],
    /// The display's size along x and y.
    pub display: [f64; 2],
    /// The tallest print; 0 if unknown.
    pub max_height: f64,
    /// How layers are reversed, after any turn to portrait.
    pub mirror: Mirror,
    /// Whether `mirror` was chosen. If not, a printer file with no mirroring gets a warning.
    #[serde(default = "yes")]
    pub mirror_is_set: bool,
    /// Whether layers are stored turned a quarter turn anticlockwise.
    pub portrait: bool,
    /// Whether NanoDLP layers hold three columns in each RGB pixel. With `None` they do if they
    /// can.
    #[serde(default)]
    pub rgb_packed: Option<bool>,
    /// Whether the vat tilts to peel a layer, so that the plate must not lift.
    #[serde(default)]
    pub tilting_vat: bool,
    /// The thickness of a layer.
    pub layer_height: f64,
    /// Samples along a pixel's side: 1, 2, 4, 8 or 16.
    pub aa: u32,
    /// Planes in each layer: 1, 2, 4, 8 or 16. With more than one, greys are covered volume.
    #[serde(default = "one_plane")]
    pub aa_z: u32,
    /// The exposure of a normal layer.
    pub exposure: f64,
    /// An exposure that nobody chose. There is a warning while `exposure` equals it.
    #[serde(default)]
    pub placeholder_exposure: Option<f64>,
    /// The exposure of a bottom layer.
    pub bottom_exposure: f64,
    /// The number of bottom layers.
    pub bottom_layers: u32,
    /// The number of layers after the bottom layers, over which the exposure falls to normal.
    pub transition_layers: u32,
    /// The rest before each exposure.
    pub wait: f64,
    /// The rest after each exposure.
    #[serde(default)]
    pub wait_after_exposure: f64,
    /// The rest at the top of each lift.
    #[serde(default)]
    pub wait_after_lift: f64,
    /// The rest before a bottom layer's exposure, if it differs.
    #[serde(default)]
    pub bottom_wait: Option<f64>,
    /// The rest after a bottom layer's exposure, if it differs.
    #[serde(default)]
    pub bottom_wait_after_exposure: Option<f64>,
    /// The rest at the top of a bottom layer's lift, if it differs.
    #[serde(default)]
    pub bottom_wait_after_lift: Option<f64>,
    /// How far the plate lifts after a normal layer.
    pub lift_distance: f64,
    /// How fast the plate lifts after a normal layer.
    pub lift_speed: f64,
    /// How far the plate lifts after a bottom layer.
    pub bottom_lift_distance: f64,
    /// How fast the plate lifts after a bottom layer.
    pub bottom_lift_speed: f64,
    /// How fast the plate comes back down.
    pub retract_speed: f64,
    /// How fast the plate comes back down after a bottom layer, if that differs.
    #[serde(default)]
    pub bottom_retract_speed: Option<f64>,
    /// A further lift after a normal layer, as its distance and speed; zeros for none.
    #[serde(default)]
    pub second_lift: [f64; 2],
    /// The last part of the way back down, as its distance and speed; zeros for none.
    #[serde(default)]
    pub second_retract: [f64; 2],
    /// A further lift after a bottom layer, as its distance and speed; zeros for none.
    #[serde(default)]
    pub bottom_second_lift: [f64; 2],
    /// The last part of the way back down after a bottom layer, as its distance and speed; zeros
    /// for none.
    #[serde(default)]
    pub bottom_second_retract: [f64; 2],
    /// The light's power for a normal layer, up to 255.
    #[serde(default = "full_power")]
    pub light_power: u8,
    /// The light's power for a bottom layer, up to 255.
    #[serde(default = "full_power")]
    pub bottom_light_power: u8,
    /// Factors along the plate's x, y and z, applied after any rotation.
    pub scale: [f64; 3],
    /// How far each layer's outline moves outwards; negative for inwards.
    pub xy_offset: f64,
    /// A further inset of the first layer, which fades out over the bottom and transition layers.
    pub elephant_foot: f64,
    /// The gamma of grey pixels; see [`Tone`](crate::Tone).
    pub gamma: f64,
    /// The lowest grey; see [`Tone`](crate::Tone).
    pub min_grey: u8,
    /// Whether to look for islands and closed cavities.
    pub islands: bool,
}

fn one_plane() -> u32 {
    1
}

fn yes() -> bool {
    true
}

fn full_power() -> u8 {
    u8::MAX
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
            convert_to: String::new(),
            resolution,
            display,
            max_height: 0.0,
            mirror: Mirror::None,
            mirror_is_set: false,
            portrait: false,
            rgb_packed: None,
            tilting_vat: false,
            layer_height: 0.05,
            aa: 1,
            aa_z: one_plane(),
            exposure: PLACEHOLDER_EXPOSURE,
            placeholder_exposure: Some(PLACEHOLDER_EXPOSURE),
            bottom_exposure: 30.0,
            bottom_layers: 5,
            transition_layers: 0,
            wait: 0.5,
            wait_after_exposure: 0.0,
            wait_after_lift: 0.0,
            bottom_wait: None,
            bottom_wait_after_exposure: None,
            bottom_wait_after_lift: None,
            lift_distance: 7.0,
            lift_speed: 70.0,
            bottom_lift_distance: 7.0,
            bottom_lift_speed: 70.0,
            retract_speed: 150.0,
            bottom_retract_speed: None,
            second_lift: [0.0; 2],
            second_retract: [0.0; 2],
            bottom_second_lift: [0.0; 2],
            bottom_second_retract: [0.0; 2],
            light_power: full_power(),
            bottom_light_power: full_power(),
            scale: [1.0; 3],
            xy_offset: 0.0,
            elephant_foot: 0.0,
            gamma: 1.0,
            min_grey: 0,
            islands: false,
        }
    }

    pub(crate) fn is_prusa(&self) -> bool {
        ["sl1", "sl1s"].contains(&&*self.format)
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

    /// Reorders a pair from the plate's x and y to the stored image's columns and rows.
    pub(crate) fn as_stored<T>(&self, [x, y]: [T; 2]) -> [T; 2] {
        if self.portrait { [y, x] } else { [x, y] }
    }
}
