// Prefix sum, going up, a workgroup to a chunk: its total. Neighbouring threads read neighbouring
// words.
//
// Reads: scan_data
// Writes: scan_totals

var<workgroup> sums: array<u32, WORKGROUP_SIZE>;

fn run(chunk: u32, member: u32) {
    let end = min((chunk + 1u) * SCAN_CHUNK, params.scan_length);
    var sum = 0u;
    for (var at = chunk * SCAN_CHUNK + member; at < end; at += WORKGROUP_SIZE) {
        sum += read_scan_data(at);
    }
    sums[member] = sum;
    workgroupBarrier();
    if member == 0u {
        for (var other = 1u; other < WORKGROUP_SIZE; other++) {
            sum += sums[other];
        }
        write_scan_totals(chunk, sum);
    }
}
