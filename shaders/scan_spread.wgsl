// Prefix sum, going down: replaces each value of a chunk by the sum of all before it.

fn run(index: u32) {
    let lane = index & ((1u << params.lane_bits) - 1u);
    let first = (index >> params.lane_bits) * SCAN_CHUNK;
    var total = 0u;
    if first != 0u {
        total = bins[params.scan_totals + index];
    }
    for (var i = first; i < min(first + SCAN_CHUNK, params.scan_length); i++) {
        let at = params.scan_data + (i << params.lane_bits) + lane;
        let value = bins[at];
        bins[at] = total;
        total += value;
    }
}
