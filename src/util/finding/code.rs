//! The kinds of finding. A code is never renamed, and `docs/findings.md` explains each.

/// Whether a finding means that the result may not be what its author meant.
#[derive(PartialEq)]
enum Effect {
    MayChangeResult,
    Harmless,
}

macro_rules! codes {
    ($($variant:ident $name:literal $effect:ident,)*) => {
        /// The kind of a finding. It is also the index of its row in `CODES`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "the program finds some"))]
        pub(crate) enum Code {
            $($variant),*
        }

        const CODES: &[(&str, Effect)] = &[$(($name, Effect::$effect)),*];
    };
}

codes! {
    // Reading meshes.
    FaceCount "face-count" MayChangeResult,
    MissingEnd "missing-end" MayChangeResult,
    TrailingBytes "trailing-bytes" Harmless,
    GeometryLeftOut "geometry-left-out" MayChangeResult,
    NoThickness "no-thickness" MayChangeResult,
    NotPrintable "not-printable" Harmless,
    SettingNotApplied "setting-not-applied" MayChangeResult,
    FaceWithoutArea "face-without-area" Harmless,
    NotANumber "not-a-number" MayChangeResult,
    HelperLeftOut "helper-left-out" Harmless,
    SeveralPlates "several-plates" Harmless,
    // Mending meshes.
    Crack "crack" MayChangeResult,
    DuplicateFace "duplicate-face" MayChangeResult,
    FlippedFace "flipped-face" MayChangeResult,
    Hole "hole" MayChangeResult,
    InsideOut "inside-out" MayChangeResult,
    // Placing meshes.
    BelowPlate "below-plate" Harmless,
    CutterMisses "cutter-misses" MayChangeResult,
    TinyModel "tiny-model" MayChangeResult,
    FusedFiles "fused-files" MayChangeResult,
    FilesParted "files-parted" MayChangeResult,
    ShrinkageDropped "shrinkage-dropped" MayChangeResult,
    // The settings of a print.
    OffsetBelowSample "offset-below-sample" MayChangeResult,
    SettingWithoutEffect "setting-without-effect" Harmless,
    SettingNotStored "setting-not-stored" Harmless,
    PixelsNotSquare "pixels-not-square" MayChangeResult,
    OtherFormat "other-format" Harmless,
    PartialJob "partial-job" Harmless,
    NeedsConversion "needs-conversion" Harmless,
    MirrorNotSet "mirror-not-set" Harmless,
    PlaceholderExposure "placeholder-exposure" Harmless,
    UnusualExposure "unusual-exposure" Harmless,
    UnusualSpeed "unusual-speed" Harmless,
    NoLift "no-lift" Harmless,
    LiftNotUsed "lift-not-used" Harmless,
    UnknownModel "unknown-model" Harmless,
    SettingAssumed "setting-assumed" Harmless,
    // Converting a print.
    MirrorAssumed "mirror-assumed" MayChangeResult,
    PixelSizeDiffers "pixel-size-differs" MayChangeResult,
    LayerSettingsLost "layer-settings-lost" MayChangeResult,
    LayerSettingsKept "layer-settings-kept" Harmless,
    GreysRounded "greys-rounded" Harmless,
    // The layers of a print.
    EmptyLayers "empty-layers" MayChangeResult,
    InsetErasesLayers "inset-erases-layers" MayChangeResult,
    Island "island" MayChangeResult,
    MoreIslands "more-islands" MayChangeResult,
    Cavity "cavity" MayChangeResult,
    MoreCavities "more-cavities" MayChangeResult,
    NotDrained "not-drained" MayChangeResult,
    DrainMoved "drain-moved" MayChangeResult,
    DrainCutsPart "drain-cuts-part" MayChangeResult,
    DrainNotBored "drain-not-bored" MayChangeResult,
    BubblesFilled "bubbles-filled" Harmless,
    SuctionCup "suction-cup" MayChangeResult,
    MoreCups "more-cups" MayChangeResult,
    SealedByPlate "sealed-by-plate" Harmless,
    FloatingPart "floating-part" MayChangeResult,
    WeakHold "weak-hold" MayChangeResult,
    Overhang "overhang" MayChangeResult,
    NoPhysicalSize "no-physical-size" Harmless,
    // Shapes.
    NoArea "no-area" MayChangeResult,
    BetweenPixels "between-pixels" MayChangeResult,
    NothingToDraw "nothing-to-draw" MayChangeResult,
    MixedAxes "mixed-axes" MayChangeResult,
    MixedSystems "mixed-systems" MayChangeResult,
    NoSystem "no-system" Harmless,
    SystemLost "system-lost" MayChangeResult,
    OriginsDiffer "origins-differ" MayChangeResult,
    SizeAssumed "size-assumed" MayChangeResult,
    FurtherPages "further-pages" MayChangeResult,
    Hairline "hairline" MayChangeResult,
    ThinPaint "thin-paint" MayChangeResult,
    GapClosed "gap-closed" MayChangeResult,
    NeckBroken "neck-broken" MayChangeResult,
    OffsetRounded "offset-rounded" MayChangeResult,
    BlankResult "blank-result" MayChangeResult,
    UnusedOperand "unused-operand" MayChangeResult,
    ElementLeftOut "element-left-out" MayChangeResult,
    Malformed "malformed" MayChangeResult,
    StyleNotApplied "style-not-applied" MayChangeResult,
    PaintTakenAsSolid "paint-taken-as-solid" MayChangeResult,
    LightPaint "light-paint" MayChangeResult,
    FontMissing "font-missing" MayChangeResult,
    PrecisionLost "precision-lost" MayChangeResult,
    NumberFormatGuessed "number-format-guessed" MayChangeResult,
    HolesOffBoard "holes-off-board" MayChangeResult,
    HolesAdded "holes-added" MayChangeResult,
    TextLeftOut "text-left-out" MayChangeResult,
    // Tables of points.
    TitleLeftOut "title-left-out" Harmless,
    NoCoordinates "no-coordinates" Harmless,
    UnitAssumed "unit-assumed" MayChangeResult,
    UnitConverted "unit-converted" Harmless,
    AxesSwapped "axes-swapped" MayChangeResult,
    LongitudeRange "longitude-range" MayChangeResult,
    // Devices.
    GpuFailed "gpu-failed" Harmless,
    NoAdapter "no-adapter" Harmless,
    SoftwareAdapter "software-adapter" Harmless,
}

/// The kinds that ruin a print or a mask, from the worst down.
const WORST_FIRST: &[Code] = &[
    Code::EmptyLayers,
    Code::FloatingPart,
    Code::WeakHold,
    Code::Island,
    Code::Overhang,
    Code::DrainCutsPart,
    Code::DrainNotBored,
    Code::NotDrained,
    Code::Cavity,
    Code::SuctionCup,
    Code::GapClosed,
    Code::NeckBroken,
];

impl Code {
    /// A number that is lower for a worse kind.
    pub fn rank(self) -> usize {
        let listed = WORST_FIRST.iter().position(|&code| code == self);
        listed.unwrap_or(WORST_FIRST.len() + usize::from(!self.may_change_result()))
    }

    /// Whether a finding of this kind only counts those of another.
    pub fn is_count(self) -> bool {
        matches!(
            self,
            Self::MoreIslands | Self::MoreCavities | Self::MoreCups
        )
    }

    pub fn name(self) -> &'static str {
        CODES[self as usize].0
    }

    pub fn may_change_result(self) -> bool {
        CODES[self as usize].1 == Effect::MayChangeResult
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_lists_every_code_and_no_other() {
        let rows = include_str!("../../../docs/findings.md")
            .split_once("## Codes")
            .unwrap()
            .1
            .lines()
            .filter_map(|line| line.strip_prefix("| `")?.split_once("` | "));
        let listed: Vec<(&str, bool)> = rows
            .map(|(name, rest)| (name, rest.starts_with("yes")))
            .collect();
        let defined: Vec<(&str, bool)> = CODES
            .iter()
            .map(|(name, effect)| (*name, *effect == Effect::MayChangeResult))
            .collect();
        assert_eq!(listed, defined);
    }
}
