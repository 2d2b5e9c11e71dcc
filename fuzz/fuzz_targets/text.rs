//! CSV tables, printer profiles, benchmark results, expressions, and the values of some flags.
#![no_main]

use boolmask::bench::Results;
use boolmask::locate::Locator;
use boolmask::slice::Printer;
use boolmask::{DrillFormat, Expr, Layer, Shape};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (locator, text) = (
        Locator::new(&Shape::default()).unwrap(),
        String::from_utf8_lossy(bytes),
    );
    for columns in [[None, None], [Some("a"), Some("2")]] {
        let _ = locator.locate_csv(bytes, std::io::sink(), columns);
    }
    if let Ok(printer) = Printer::from_toml(&text) {
        assert_eq!(Printer::from_toml(&printer.to_toml()).unwrap(), printer);
    }
    let _ = (text.parse::<Layer>(), text.parse::<DrillFormat>());
    if let Ok(results) = Results::open(boolmask_fuzz::file_of(bytes).path()) {
        let _ = results.save_chart(boolmask_fuzz::file_of(&[]).path());
    }
    if let Ok(expr) = Expr::parse(&text, &["a", "b"]) {
        Locator::new(&Shape::combine(&expr, vec![Shape::default(); 2]).unwrap()).unwrap();
    }
});
