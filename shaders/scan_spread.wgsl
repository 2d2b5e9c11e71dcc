// Prefix sum, going down: replaces each value of a chunk by the sum of all before it.
//
// Reads: scan_data, scan_totals
// Writes: scan_data

fn run(index: u32) {
    let lane = index & ((1u << params.lane_bits) - 1u);
    let first = (index >> params.lane_bits) * SCAN_CHUNK;
    var total = 0u;
    if first != 0u {
        total = read_scan_totals(index);
    }
    for (var i = first; i < min(first + SCAN_CHUNK, params.scan_length); i++) {
        let at = (i << params.lane_bits) + lane;
        let value = read_scan_data(at);
        write_scan_data(at, total);
        total += value;
    }
}
