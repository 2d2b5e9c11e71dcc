// After a prefix sum, one thread: tells the host the total, and the later stages how much work they
// have. If it is more than there is room for they have none, and the host submits the batch again.
//
// Reads: scan_data, totals
// Writes: status, totals

fn run(index: u32) {
    var length = params.scan_length;
    if params.total == TOTAL_STEPS {
        length = read_totals(TOTAL_CELLS) * (TILE >> params.sample_bits);
    }
    let total = read_scan_data(length);
    write_status(params.total, total);
    write_totals(params.total, select(0u, total, total <= params.capacity));
}
