// The plain kernel: every sample against every edge. A thread has one sample.
//
// The program lists each operand's edges and then the expression's instruction for it. It may be
// too long for one dispatch, so each sample's progress is saved for the next.
//
// Reads: program, saved
// Writes: saved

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

// Threads go by bit and then by word, so that packing them reads neighbouring words.
fn run(index: u32) {
    let bit = index / params.word_count;
    let word = params.first_word + index - bit * params.word_count;
    let row = word / params.words_per_row;
    let column = (word - row * params.words_per_row) * 32u + bit;
    // The last word of a row stops at the box: points past it could leave the coordinate range.
    let steps = vec2(min(column, params.last_column), row) << vec2(params.pitch_bits);
    let point = bitcast<vec2<i32>>(vec2(params.origin_x, params.origin_y) + steps);
    var progress = Progress(0, 0u, 0u);
    if params.resumes != 0u {
        let bits = read_saved(index);
        let winding = bitcast<i32>(read_saved(params.threads + index));
        progress = Progress(winding, bits & 1u, bits >> 1u);
    }
    for (var i = 0u; i < params.program_length; i++) {
        progress = follow(progress, read_program(i), point);
    }
    write_saved(index, (progress.stack << 1u) | progress.on_edge);
    write_saved(params.threads + index, bitcast<u32>(progress.winding));
}
