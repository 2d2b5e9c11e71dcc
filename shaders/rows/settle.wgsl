// After a prefix sum, one thread: tells the host and the later stages the total. If it is more than
// there is room for, those stages do nothing, and the host submits the batch again.
//
// Reads: scan_data, totals
// Writes: status, totals

fn run(index: u32) {
    if is_halted() {
        return;
    }
    let total = read_scan_data(params.scan_length);
    write_totals(params.total, total);
    write_status(params.total, total);
    if total > params.capacity {
        write_totals(HALTED, 1u);
    }
}
