// Shared by every kernel.
//
// A device may allow only four buffers, so each holds many arrays. The host puts before this file
// the constants, the records, and `read_NAME(index)` and `write_NAME(index, value)` for each array;
// see `engine/raster/gpu/layout.rs`. docs/architecture.md explains the words.
//
// Reads: nothing
// Writes: status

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
        write_status(STATUS_LOOP_CUT, 1u);
    }
}

fn write_status(index: u32, value: u32) {
    atomicStore(&status[index], value);
}

struct Edge {
    start: vec2<i32>,
    end: vec2<i32>,
}

// The numbers from `first` up to but not including `end`.
struct Range {
    first: u32,
    end: u32,
}
