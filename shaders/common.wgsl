// Shared by every kernel. The host puts the constants, records and bindings before this file.

fn thread_index(id: vec3<u32>) -> u32 {
    return id.x + id.y * THREADS_PER_GRID_ROW;
}

// Mesa's software drivers end loops with no error once a shader has made 65,535 iterations. After
// that a loop runs only once, so a last loop of two tells whether any before it was cut short.
fn check_loop_budget() {
    var trips = 0u;
    for (var i = 0u; i < params.two; i++) {
        trips = trips * 2u + 1u;
    }
    if trips != 3u {
        output[STATUS_LOOP_CUT] = 1u;
    }
}

// The last of `count` records in the input whose `field` is at most `value`.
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

fn load_edge(index: u32) -> vec4<i32> {
    let at = params.edges + 4u * index;
    return bitcast<vec4<i32>>(vec4(input[at], input[at + 1u], input[at + 2u], input[at + 3u]));
}

// All ones if the bit is set, else zero.
fn spread_bit(word: u32, bit: u32) -> u32 {
    return 0u - ((word >> bit) & 1u);
}
