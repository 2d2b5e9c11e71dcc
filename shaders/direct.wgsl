// The plain kernel: every sample against every edge. A thread makes one word of 32 samples.
//
// The program lists each operand's edges and then the expression's instruction for it. It may be
// too long for one dispatch, so each sample's progress can be saved for the next.
//
// Reads: edges, saved
// Writes: results, saved

struct Progress {
    // Of the operand whose edges are being read.
    winding: i32,
    on_edge: u32,
    // The values of the parts of the expression so far, a bit each, with the latest lowest.
    stack: u32,
}

fn follow(before: Progress, entry: Edge, point: vec2<i32>) -> Progress {
    if bitcast<u32>(entry.start.x) != INSTRUCTION {
        let verdict = classify_edge(entry, point);
        let on_edge = before.on_edge | u32(verdict.holds_point);
        return Progress(before.winding + verdict.winding, on_edge, before.stack);
    }
    let operation = u32(entry.start.y);
    let argument = entry.end.x;
    var stack = before.stack ^ 1u;
    if operation == PUSH_OPERAND {
        let inside = u32((before.winding & argument) != 0);
        stack = (before.stack << 1u) | apply_boundary(params.boundary, inside, before.on_edge);
    } else if operation == COMBINE {
        let value = (bitcast<u32>(argument) >> (before.stack & 3u)) & 1u;
        stack = ((before.stack >> 2u) << 1u) | value;
    }
    return Progress(0, 0u, stack);
}

fn run(index: u32) {
    let word = params.first_word + index;
    let row = word / params.words_per_row;
    let column = (word - row * params.words_per_row) * 32u;
    var samples = 0u;
    // The last word of a row stops at the box: points past it could leave the coordinate range.
    for (var bit = 0u; bit < 32u; bit++) {
        let steps = vec2(min(column + bit, params.last_column), row) << vec2(params.pitch_bits);
        let point = bitcast<vec2<i32>>(vec2(params.origin_x, params.origin_y) + steps);
        let place = 2u * (bit * params.threads + index);
        var progress = Progress(0, 0u, 0u);
        if params.resumes != 0u {
            let packed = read_saved(place + 1u);
            progress = Progress(bitcast<i32>(read_saved(place)), packed & 1u, packed >> 1u);
        }
        for (var i = 0u; i < params.edge_count; i++) {
            progress = follow(progress, read_edges(i), point);
        }
        if params.suspends != 0u {
            write_saved(place, bitcast<u32>(progress.winding));
            write_saved(place + 1u, (progress.stack << 1u) | progress.on_edge);
        }
        samples |= (progress.stack & 1u) << bit;
    }
    write_results(index, samples);
}
