// Shared by every kernel.
//
// A device may allow only four buffers, so each holds many arrays. The host puts before this file
// the constants, the records, and `read_NAME(index)` and `write_NAME(index, value)` for each array;
// see `engine/raster/gpu/layout.rs`. docs/architecture.md explains the words.
//
// Reads: totals
// Writes: status

fn thread_index(id: vec3<u32>) -> u32 {
    return id.x + id.y * THREADS_PER_GRID_ROW;
}

// A dispatch may have threads for as much as there is room for, and work only for what was counted.
fn thread_count() -> u32 {
    if params.bound == 0u {
        return params.threads;
    }
    return read_totals(params.bound) << params.bound_bits;
}

// Mesa's software drivers end loops with no error once a shader has made 65,535 iterations. After
// that a loop runs only once, so a last loop of two tells whether any before it was cut short.
fn check_loop_budget() {
    var trips = 0u;
    for (var i = 0u; i < params.two; i++) {
        trips = trips * 2u + 1u;
    }
    if trips != 3u {
        write_status(STATUS_LOOP_CUT, 1u);
    }
}

fn write_status(index: u32, value: u32) {
    atomicStore(&status[index], value);
}

// One word of the record with this index, in a table of records of `words` each.
fn read_field(table: u32, words: u32, field: u32, index: u32) -> u32 {
    return input[table + index * words + field];
}

// The last of `count` records whose `field` is at most `value`.
fn find_record(table: u32, words: u32, field: u32, count: u32, value: u32) -> u32 {
    var low = 0u;
    var high = count;
    while high - low > 1u {
        let middle = (low + high) >> 1u;
        if read_field(table, words, field, middle) <= value {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

// Which of `count` owners an item belongs to, such as the edge of a span. `starts` is the array of
// the bins that has each owner's first item.
fn find_owner(starts: u32, count: u32, item: u32) -> u32 {
    var low = 0u;
    var high = count;
    while high - low > 1u {
        let middle = (low + high) >> 1u;
        if bins[starts + middle] <= item {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

struct Edge {
    start: vec2<i32>,
    end: vec2<i32>,
}

fn read_edges(index: u32) -> Edge {
    let at = params.edges + 4u * index;
    return Edge(
        bitcast<vec2<i32>>(vec2(bins[at], bins[at + 1u])),
        bitcast<vec2<i32>>(vec2(bins[at + 2u], bins[at + 3u])),
    );
}

fn write_edges(index: u32, edge: Edge) {
    let at = params.edges + 4u * index;
    bins[at] = bitcast<u32>(edge.start.x);
    bins[at + 1u] = bitcast<u32>(edge.start.y);
    bins[at + 2u] = bitcast<u32>(edge.end.x);
    bins[at + 3u] = bitcast<u32>(edge.end.y);
}

// The edges and instructions of the kernels that test every edge.
fn read_program(index: u32) -> Edge {
    let at = params.program + 4u * index;
    return Edge(
        bitcast<vec2<i32>>(vec2(input[at], input[at + 1u])),
        bitcast<vec2<i32>>(vec2(input[at + 2u], input[at + 3u])),
    );
}

// The numbers from `first` up to but not including `end`.
struct Range {
    first: u32,
    end: u32,
}

// The index of a row of a cell, in the arrays that have a word for each.
fn cell_row(cell: u32, row: u32) -> u32 {
    return cell * TILE + row;
}

// All ones if the bit is set, else zero.
fn spread_bit(word: u32, bit: u32) -> u32 {
    return 0u - ((word >> bit) & 1u);
}
