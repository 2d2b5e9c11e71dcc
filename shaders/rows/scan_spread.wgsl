// Prefix sum, going down, a workgroup to a chunk: replaces each value by the sum of all before it.
// Neighbouring threads read and write neighbouring words, and each sums a run of them in between.
//
// Reads: scan_data, scan_totals
// Writes: scan_data

// A gap after each run keeps the threads on different banks of this memory.
var<workgroup> values: array<u32, SCAN_CHUNK + WORKGROUP_SIZE>;
var<workgroup> sums: array<u32, WORKGROUP_SIZE>;

fn spaced(index: u32) -> u32 {
    return index + index / SCAN_RUN;
}

fn run(chunk: u32, member: u32) {
    let first = chunk * SCAN_CHUNK;
    let length = min(SCAN_CHUNK, params.scan_length - first);
    for (var i = member; i < length; i += WORKGROUP_SIZE) {
        values[spaced(i)] = read_scan_data(first + i);
    }
    workgroupBarrier();
    var sum = 0u;
    for (var i = member * SCAN_RUN; i < min((member + 1u) * SCAN_RUN, length); i++) {
        let value = values[spaced(i)];
        values[spaced(i)] = sum;
        sum += value;
    }
    sums[member] = sum;
    workgroupBarrier();
    var before = 0u;
    if chunk != 0u {
        before = read_scan_totals(chunk);
    }
    var runs_passed = 0u;
    for (var i = member; i < length; i += WORKGROUP_SIZE) {
        for (; runs_passed < i / SCAN_RUN; runs_passed++) {
            before += sums[runs_passed];
        }
        write_scan_data(first + i, before + values[spaced(i)]);
    }
}
