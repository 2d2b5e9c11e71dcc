//! The options that errors and findings advise, as data that each front end spells its own way.

use std::fmt;

/// An option that the message of an [`Error`](crate::Error) or a [`Finding`](crate::Finding) names,
/// with the value to give it if one is known.
///
/// It displays as the command's flag, such as `--drain auto`. A front end with other names passes
/// its own spelling to [`Error::with_spelling`](crate::Error::with_spelling) and
/// [`Finding::with_spelling`](crate::Finding::with_spelling).
///
/// ```
/// use boolmask::{Shape, Size};
///
/// let square: Shape = "POLYGON ((0 0, 8 0, 8 8, 0 8))".parse()?;
/// let error = square.scene(Size::Dpi(300.0), None).unwrap_err();
/// let options: Vec<&str> = error.advice().map(|advice| advice.option()).collect();
/// assert_eq!(options, ["dpi", "pixel_size", "width"]);
/// assert!(error.to_string().ends_with("use `--pixel-size` or `--width`"));
///
/// let error = error.with_spelling(|advice| advice.option().to_uppercase());
/// assert!(error.to_string().ends_with("use PIXEL_SIZE or WIDTH"));
/// # Ok::<(), boolmask::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Advice {
    option: OptionName,
    value: Option<OptionValue>,
    /// Stands for a value that only the user can choose, as in `--plate N`.
    placeholder: Option<&'static str>,
    /// The subcommand that has the option, if the message may also come from one that has not.
    subcommand: Option<&'static str>,
}

/// The value that an [`Advice`] suggests. It displays as it is typed on a command line.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum OptionValue {
    /// A word such as `auto`, or other text.
    Text(String),
    /// One number, in the option's unit.
    Number(f64),
    /// Several numbers, such as the three angles of a rotation.
    Numbers(Vec<f64>),
}

// No advice suggests a NaN.
impl Eq for OptionValue {}

impl Advice {
    /// The option's name, such as `drain_diameter`. Names stay the same in later releases.
    /// Two are no flags: `command` has a subcommand for its value, and `layer` a layout's layer.
    pub fn option(&self) -> &str {
        self.option.name()
    }

    /// The value to give the option. With `None`, the message says how to change it.
    pub fn value(&self) -> Option<&OptionValue> {
        self.value.as_ref()
    }
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let (OptionName::Command, Some(value)) = (self.option, &self.value) {
            return write!(f, "boolmask {value}");
        }
        if let (OptionName::Layer, Some(value)) = (self.option, &self.value) {
            return write!(f, "FILE:{value}");
        }
        if let Some(subcommand) = self.subcommand {
            write!(f, "{subcommand} ")?;
        }
        write!(f, "--{}", self.option().replace('_', "-"))?;
        match (&self.value, self.placeholder) {
            (Some(value), _) => write!(f, " {value}"),
            (None, Some(placeholder)) => write!(f, " {placeholder}"),
            (None, None) => Ok(()),
        }
    }
}

impl fmt::Display for OptionValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(text),
            Self::Number(number) => write!(f, "{number}"),
            Self::Numbers(numbers) => {
                let each: Vec<String> = numbers.iter().map(f64::to_string).collect();
                f.write_str(&each.join(","))
            }
        }
    }
}

macro_rules! option_names {
    ($($(#[$attribute:meta])* $variant:ident = $name:literal,)*) => {
        /// The options that a message can name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum OptionName { $($(#[$attribute])* $variant),* }

        impl OptionName {
            #[cfg(feature = "cli")]
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }
        }
    };
}

option_names! {
    Aa = "aa",
    Align = "align",
    AllTouched = "all_touched",
    Arrange = "arrange",
    Backend = "backend",
    BottomExposure = "bottom_exposure",
    BottomLayers = "bottom_layers",
    Bounds = "bounds",
    Cell = "cell",
    Classes = "classes",
    Command = "command",
    Copies = "copies",
    Display = "display",
    Dpi = "dpi",
    Drain = "drain",
    DrainDiameter = "drain_diameter",
    DrillFormat = "drill_format",
    ElephantFoot = "elephant_foot",
    Exposure = "exposure",
    Extract = "extract",
    FromMirror = "from_mirror",
    Hollow = "hollow",
    Ink = "ink",
    Invert = "invert",
    Islands = "islands",
    Json = "json",
    KeepPosition = "keep_position",
    KeepTogether = "keep_together",
    Layer = "layer",
    LayerHeight = "layer_height",
    Margin = "margin",
    Mirror = "mirror",
    Offset = "offset",
    #[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the command advises it"))]
    Op = "op",
    PixelSize = "pixel_size",
    Plate = "plate",
    Printer = "printer",
    Report = "report",
    Resize = "resize",
    Rotate = "rotate",
    Scale = "scale",
    Spacing = "spacing",
    Strict = "strict",
    SvgDpi = "svg_dpi",
    Tiles = "tiles",
    Topology = "topology",
    Translate = "translate",
    Width = "width",
    Window = "window",
    X = "x",
    XyOffset = "xy_offset",
    Y = "y",
}

impl OptionName {
    pub fn with_text(self, text: impl Into<String>) -> Advice {
        self.with_value(OptionValue::Text(text.into()))
    }

    pub fn with_number(self, number: f64) -> Advice {
        self.with_value(OptionValue::Number(number))
    }

    pub fn with_numbers(self, numbers: impl Into<Vec<f64>>) -> Advice {
        self.with_value(OptionValue::Numbers(numbers.into()))
    }

    fn with_value(self, value: OptionValue) -> Advice {
        Advice {
            value: Some(value),
            ..self.into()
        }
    }

    pub fn with_placeholder(self, placeholder: &'static str) -> Advice {
        Advice {
            placeholder: Some(placeholder),
            ..self.into()
        }
    }

    pub fn of_subcommand(self, subcommand: &'static str) -> Advice {
        Advice {
            subcommand: Some(subcommand),
            ..self.into()
        }
    }
}

impl From<OptionName> for Advice {
    fn from(option: OptionName) -> Self {
        Self {
            option,
            value: None,
            placeholder: None,
            subcommand: None,
        }
    }
}
