//! The checks of holds and overhangs, on prints that PrusaSlicer has supported.

use boolmask::inspect::Inspector;

use crate::common::*;
use crate::*;

/// PrusaSlicer's "0.05 Normal" supports, on a plate of 80 mm with pixels of 0.1.
const SETTINGS: &str = "--printer-technology SLA --bed-shape 0x0,80x0,80x80,0x80 --center 40,40 \
    --display-width 80 --display-height 80 --display-pixels-x 800 --display-pixels-y 800 \
    --display-orientation landscape --layer-height 0.05 --initial-layer-height 0.05 \
    --support-head-front-diameter 0.5 --support-head-penetration 0.5 --support-head-width 3 \
    --support-base-diameter 3 --support-max-bridge-length 10 --pad-wall-slope 45 \
    --pad-wall-thickness 1";

#[test]
fn a_supported_print_raises_no_alarm_and_a_bare_one_does() {
    let folder = Folder::new();
    let alarms = |model: &str, flags: &str| {
        let print = folder.path("print.sl1");
        run(Command::new("prusa-slicer")
            .args(SETTINGS.split_whitespace().chain(flags.split(' ')))
            .args(["--export-sla", "--output"])
            .args([&print, &data(model)]));
        let mut inspector = Inspector::default();
        inspector.islands = true;
        let report = serde_json::to_value(inspector.inspect(print).unwrap()).unwrap();
        ["weak_holds", "overhangs"].map(|key| report[key].as_array().unwrap().len())
    };
    let tilted = "--scale 15 --rotate-x 40 --rotate-y 20";
    assert_eq!(alarms("meshes/idler_riser.STL", tilted), [0, 0]);
    assert_eq!(alarms("meshes/featuretype.STL", "--scale 10"), [0, 0]);
    let bare = format!("{tilted} --no-supports-enable --no-pad-enable");
    assert!(alarms("meshes/idler_riser.STL", &bare)[0] > 0);
}
