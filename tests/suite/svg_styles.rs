//! SVG as the programs that write it mean it: its size, its CSS, its masks and its hairlines.

use boolmask::{Ink, Shape, Size};

use crate::common::*;
use crate::svg::{bar, read, top_row};

#[track_caller]
fn assert_row(body: &str, expected: &str) {
    let shape = read(body, Ink::Dark);
    assert_eq!(
        (&*top_row(&shape), shape.warnings()),
        (expected, &[][..]),
        "{body}"
    );
}

#[test]
fn a_px_is_as_large_as_its_program_made_it() {
    let inkscape = |version| {
        format!("xmlns:i='http://www.inkscape.org/namespaces/inkscape' i:version='{version}'")
    };
    let illustrator = r#"<?xml version="1.0" encoding="utf-8"?>
        <!-- Generator: Adobe Illustrator 24.0.0, SVG Export Plug-In -->"#;
    for (prologue, attributes, inches, assumed) in [
        (
            "<!-- traced from Adobe Illustrator art -->",
            "width='1440' height='1440'".to_owned(),
            15,
            Some(96),
        ),
        (
            illustrator,
            "viewBox='0 0 1440 1440'".to_owned(),
            20,
            Some(72),
        ),
        (
            illustrator,
            "width='2in' height='2in' viewBox='0 0 9 9'".to_owned(),
            2,
            None,
        ),
        (
            illustrator,
            format!("viewBox='0 0 1440 1440' {}", inkscape("0.92.1")),
            20,
            Some(72),
        ),
        (
            "",
            format!("width='1440' height='1440' {}", inkscape("0.48.4 r9939")),
            16,
            Some(90),
        ),
        (
            "",
            format!("width='1440' height='1440' {}", inkscape("1.3 (0e150ed)")),
            15,
            Some(96),
        ),
    ] {
        let shape: Shape =
            format!("{prologue}<svg {attributes}><rect width='100%' height='100%'/></svg>")
                .parse()
                .unwrap();
        let scene = shape.scene(Size::Dpi(10.0), None).unwrap();
        assert_eq!(scene.size(), [10 * inches; 2], "{attributes}");
        assert_eq!(scene.warnings().len(), assumed.iter().count());
        assumed
            .iter()
            .for_each(|dpi| assert_warns(scene.warnings(), &format!("{dpi} of its px")));
        assert!(
            shape
                .scene(Size::Width(10), None)
                .unwrap()
                .warnings()
                .is_empty()
        );
    }
}

#[test]
fn a_mask_of_black_and_white_is_a_boolean() {
    let masked = |attributes: &str, content: &[String]| {
        format!(
            "<mask id='m' {attributes}>{}</mask>{}",
            content.concat(),
            bar(0, 7, "mask='url(#m)'")
        )
    };
    let (white, black) = (bar(1, 7, "fill='#FFF'"), bar(3, 2, ""));
    assert_row(&masked("", &[white.clone(), black.clone()]), ".##..##.");
    assert_row(&masked("", &[black.clone(), white.clone()]), ".######.");
    assert_row(&masked("style='mask-type:alpha'", &[black]), "...##...");
    assert_row(
        &masked(
            "maskUnits='userSpaceOnUse' x='0' y='0' width='3' height='2'",
            &[white],
        ),
        ".##.....",
    );
    assert_warns(
        read(&masked("", &[bar(0, 4, "fill='#aaa'")]), Ink::All).warnings(),
        "not all black and white",
    );
}

#[test]
fn css_ignores_case_and_falls_back_from_what_it_does_not_know() {
    let on_black = |more: &str| bar(0, 4, "") + &bar(1, 2, more);
    assert_row(
        &(bar(0, 1, "") + &bar(2, 2, "fill='None'") + &bar(5, 2, "style='DISPLAY: NONE'")),
        "#.......",
    );
    assert_row(
        &on_black("style='fill:WHITE; fill:color(display-p3 1 1 1)'"),
        "#..#....",
    );
    assert_row(&on_black("fill='white' style='fill:blurple'"), "#..#....");
    assert_row(
        &format!(
            "<style>:root > .a {{ fill: #fff !IMPORTANT }}</style>{}",
            on_black("class='a' style='fill:#000'")
        ),
        "#..#....",
    );
    assert_row(
        &format!(
            "<style>a:hover {{ fill: red }} .a {{ fill: #fff }}</style>{}",
            on_black("class='a'")
        ),
        "#..#....",
    );
}

#[test]
fn a_selector_or_sheet_that_is_not_applied_is_named() {
    for (extra, about) in [
        (
            "<style>rect:nth-child(2) { fill: none }</style>",
            "`rect:nth-child(2)`",
        ),
        ("<style>g ~ rect { display: none }</style>", "`g ~ rect`"),
        ("<style>@import url(theme.css);</style>", "`@import`"),
        (
            "<style>@media print { rect { fill: none } }</style>",
            "`@media`",
        ),
        ("<?xml-stylesheet href='theme.css'?>", "in another file"),
    ] {
        assert_warns(read(&(bar(0, 2, "") + extra), Ink::All).warnings(), about);
    }
}

#[test]
fn a_hairline_does_not_swell_its_shape() {
    for stroke in [
        "vector-effect='non-scaling-stroke'",
        "style='-inkscape-stroke:hairline'",
    ] {
        let shape = read(
            &bar(3, 2, &format!("stroke='red' stroke-width='4' {stroke}")),
            Ink::All,
        );
        assert_eq!(top_row(&shape), "...##...");
        assert_warns(shape.warnings(), "does not swell");
    }
    let lines = "<path d='M1.5 0V2M5.5 0V2' stroke='red' vector-effect='non-scaling-stroke'/>";
    assert_eq!(top_row(&read(lines, Ink::All)), ".#...#..");
    let outlined = bar(3, 2, "fill='white' stroke='black' stroke-width='4'");
    assert_eq!(
        [Ink::All, Ink::Fills].map(|ink| top_row(&read(&outlined, ink))),
        [".######.", "...##..."]
    );
}

#[test]
fn what_would_not_be_drawn_gets_no_warning() {
    for hidden in [
        "<defs><image href='a.png'/></defs>",
        "<g display='none'><image href='a.png'/><path d='M oops'/></g>",
        "<image href='a.png' visibility='hidden'/>",
        "<switch><foreignObject requiredExtensions='x'/><g/></switch>",
        "<style>.unused { fill: var(--x) } p:not(a) { cursor: move }</style>",
    ] {
        assert_row(&(bar(0, 2, "") + hidden), "##......");
    }
}

#[test]
fn thin_paint_and_further_pages_are_named() {
    let scene = read(
        "<path d='M3 0V2' stroke='black' stroke-width='0.3'/>",
        Ink::All,
    )
    .scene(Size::Width(8), None)
    .unwrap();
    assert_warns(scene.warnings(), "thinner than a sample");
    assert!(scene.with_aa(4).unwrap().warnings().is_empty());

    let pages = read(
        &format!(
            "<pageSet><page>{}</page><page>{}</page></pageSet>",
            bar(0, 2, ""),
            bar(4, 2, "")
        ),
        Ink::All,
    );
    assert_eq!(top_row(&pages), "##......");
    assert_warns(pages.warnings(), "1 page after the first");
}
