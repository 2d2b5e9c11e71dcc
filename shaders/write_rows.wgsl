// Stage 11, a thread to a row of pixels of a strip: writes where its steps end.

fn run(index: u32) {
    let side = TILE >> params.sample_bits;
    let strip = (index << params.sample_bits) / TILE;
    let first = tiles[params.strip_starts + strip];
    let count = tiles[params.strip_starts + strip + 1u] - first;
    output[STATUS_WORDS + index] = tiles[params.step_starts + first * side + ((index & (side - 1u)) + 1u) * count];
}
