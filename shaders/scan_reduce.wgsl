// Prefix sum, going up: the total of each chunk. `1 << lane_bits` sums are interleaved.
//
// Reads: scan_data
// Writes: scan_totals

fn run(index: u32) {
    let lane = index & ((1u << params.lane_bits) - 1u);
    let first = (index >> params.lane_bits) * SCAN_CHUNK;
    var total = 0u;
    for (var i = first; i < min(first + SCAN_CHUNK, params.scan_length); i++) {
        total += read_scan_data((i << params.lane_bits) + lane);
    }
    write_scan_totals(index, total);
}
