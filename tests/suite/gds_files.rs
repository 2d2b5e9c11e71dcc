//! Writing GDSII, for what no real file has.

pub fn record(kind: u8, form: u8, data: &[u8]) -> Vec<u8> {
    [
        &(data.len() as u16 + 4).to_be_bytes()[..],
        &[kind, form],
        data,
    ]
    .concat()
}

pub fn shorts(kind: u8, values: &[u16]) -> Vec<u8> {
    record(
        kind,
        2,
        &Vec::from_iter(values.iter().flat_map(|value| value.to_be_bytes())),
    )
}

pub fn longs(kind: u8, values: &[i32]) -> Vec<u8> {
    record(
        kind,
        3,
        &Vec::from_iter(values.iter().flat_map(|value| value.to_be_bytes())),
    )
}

pub fn reals(kind: u8, values: &[f64]) -> Vec<u8> {
    let real = |&value: &f64| {
        let power = (value.log2() / 4.0).floor() as i32 + 1;
        let fraction = (value * 2f64.powi(56 - 4 * power)) as u64;
        (((power + 64) as u64) << 56 | fraction).to_be_bytes()
    };
    record(kind, 5, &Vec::from_iter(values.iter().flat_map(real)))
}

fn name(kind: u8, name: &str) -> Vec<u8> {
    record(
        kind,
        6,
        format!("{name}{}", "\0".repeat(name.len() % 2)).as_bytes(),
    )
}

pub fn element(kind: u8, records: &[Vec<u8>], points: &[[i32; 2]]) -> Vec<u8> {
    [
        record(kind, 0, &[]),
        records.concat(),
        longs(0x10, points.as_flattened()),
        record(0x11, 0, &[]),
    ]
    .concat()
}

pub fn rectangle([layer, datatype]: [u16; 2], [left, low, right, high]: [i32; 4]) -> Vec<u8> {
    let ring = [
        [left, low],
        [right, low],
        [right, high],
        [left, high],
        [left, low],
    ];
    element(
        0x08,
        &[shorts(0x0d, &[layer]), shorts(0x0e, &[datatype])],
        &ring,
    )
}

/// On layer 1, with extensions of 2 and -1 for type 4.
pub fn wire(ends: u16, width: i32, points: &[[i32; 2]]) -> Vec<u8> {
    let records = [
        shorts(0x0d, &[1]),
        shorts(0x21, &[ends]),
        longs(0x0f, &[width]),
        longs(0x30, &[2]),
        longs(0x31, &[-1]),
    ];
    element(0x09, &records, points)
}

pub fn reference(
    cell: &str,
    flags: u16,
    magnification: f64,
    degrees: f64,
    at: [i32; 2],
) -> Vec<u8> {
    let records = [
        name(0x12, cell),
        shorts(0x1a, &[flags]),
        reals(0x1b, &[magnification]),
        reals(0x1c, &[degrees + 360.0]),
    ];
    element(0x0a, &records, &[at])
}

pub fn placed(cell: &str) -> Vec<u8> {
    reference(cell, 0, 1.0, 0.0, [0, 0])
}

pub fn array(cell: &str, count: u16, pitch: i32) -> Vec<u8> {
    let far = i32::from(count) * pitch;
    element(
        0x0b,
        &[name(0x12, cell), shorts(0x13, &[count; 2])],
        &[[0, 0], [far, 0], [0, far]],
    )
}

/// Its database unit is a micrometre.
pub fn layout(cells: &[(&str, Vec<Vec<u8>>)]) -> Vec<u8> {
    let structure = |(own, elements): &(&str, Vec<Vec<u8>>)| {
        [
            shorts(0x05, &[0; 12]),
            name(0x06, own),
            elements.concat(),
            record(0x07, 0, &[]),
        ]
        .concat()
    };
    let head = [
        shorts(0x00, &[600]),
        shorts(0x01, &[0; 12]),
        name(0x02, "LIB"),
        reals(0x03, &[1.0, 1e-6]),
    ];
    [
        head.concat(),
        cells.iter().flat_map(structure).collect(),
        record(0x04, 0, &[]),
    ]
    .concat()
}
