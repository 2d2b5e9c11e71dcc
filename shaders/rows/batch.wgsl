// Shared by the stages of the row pipeline: halting a batch, and finding a thread's record.
//
// Reads: totals
// Writes: status, totals

// Whether an earlier stage has run out of room. The host then submits the batch again.
fn is_halted() -> bool {
    return read_totals(HALTED) != 0u;
}

// Stops the later stages, and tells the host why in a word of the status.
fn halt(reason: u32, value: u32) {
    write_totals(HALTED, 1u);
    write_status(reason, value);
}

// The last of `count` records whose `field` is at most `value`. `table` is their place in the
// input, and each has `words` words.
fn find_record(table: u32, words: u32, field: u32, count: u32, value: u32) -> u32 {
    var low = 0u;
    var high = count;
    while high - low > 1u {
        let middle = (low + high) >> 1u;
        if input[table + middle * words + field] <= value {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

// The record of this dispatch that a thread works on. Each starts with its first thread. The planes
// of a print all have the same rows, and need no search.
fn record_of_thread(table: u32, words: u32, thread: u32) -> u32 {
    if params.threads_per_record != 0u {
        return thread / params.threads_per_record;
    }
    return find_record(table, words, 0u, params.record_count, thread);
}

fn read_edges(index: u32) -> Edge {
    let at = params.edges + 4u * index;
    return Edge(
        bitcast<vec2<i32>>(vec2(lists[at], lists[at + 1u])),
        bitcast<vec2<i32>>(vec2(lists[at + 2u], lists[at + 3u])),
    );
}

fn write_edges(index: u32, edge: Edge) {
    let at = params.edges + 4u * index;
    lists[at] = bitcast<u32>(edge.start.x);
    lists[at + 1u] = bitcast<u32>(edge.start.y);
    lists[at + 2u] = bitcast<u32>(edge.end.x);
    lists[at + 3u] = bitcast<u32>(edge.end.y);
}
