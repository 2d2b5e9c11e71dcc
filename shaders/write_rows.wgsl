// Stage 14, a thread to a row of pixels of a strip: writes where its steps end.
//
// Reads: step_starts, strip_starts
// Writes: results

fn run(index: u32) {
    let side = TILE >> params.sample_bits;
    let strip = (index << params.sample_bits) / TILE;
    let row = index & (side - 1u);
    let first = read_strip_starts(strip);
    let count = read_strip_starts(strip + 1u) - first;
    write_results(index, read_step_starts(first * side + (row + 1u) * count));
}
