// Prefix sum for a software adapter, going down, a thread to a chunk: replaces each value by the
// sum of all before it.
//
// Reads: scan_data, scan_totals
// Writes: scan_data

fn run(chunk: u32) {
    var sum = 0u;
    if chunk != 0u {
        sum = read_scan_totals(chunk);
    }
    let end = min((chunk + 1u) * SCAN_CHUNK, params.scan_length);
    for (var at = chunk * SCAN_CHUNK; at < end; at++) {
        let value = read_scan_data(at);
        write_scan_data(at, sum);
        sum += value;
    }
}
