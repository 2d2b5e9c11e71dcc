// Prefix sum for a software adapter, going up, a thread to a chunk: its total.
//
// Reads: scan_data
// Writes: scan_totals

fn run(chunk: u32) {
    var sum = 0u;
    let end = min((chunk + 1u) * SCAN_CHUNK, params.scan_length);
    for (var at = chunk * SCAN_CHUNK; at < end; at++) {
        sum += read_scan_data(at);
    }
    write_scan_totals(chunk, sum);
}
