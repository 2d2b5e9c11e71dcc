// The plain kernel: every sample against every edge. A thread makes one word of 32 samples.
//
// The program lists each operand's edges and then the expression's instruction for it. It may be
// too long for one dispatch, so each sample's state can wait in `tiles` for the next.

fn run(index: u32) {
    let word = params.first_word + index;
    let row = word / params.words_per_row;
    let column = (word - row * params.words_per_row) * 32u;
    var samples = 0u;
    // The last word of a row stops at the box: points past it could leave the coordinate range.
    for (var bit = 0u; bit < 32u; bit++) {
        let steps = vec2(min(column + bit, params.last_column), row) << vec2(params.pitch_bits);
        let point = bitcast<vec2<i32>>(vec2(params.origin_x, params.origin_y) + steps);
        let saved = 2u * (bit * params.threads + index);
        var winding = 0;
        var on_edge = 0u;
        var stack = 0u;
        if params.resumes != 0u {
            winding = bitcast<i32>(tiles[saved]);
            on_edge = tiles[saved + 1u] & 1u;
            stack = tiles[saved + 1u] >> 1u;
        }
        for (var i = 0u; i < params.edge_count; i++) {
            let entry = load_edge(i);
            let argument = bitcast<u32>(entry.z);
            if bitcast<u32>(entry.x) != INSTRUCTION {
                let verdict = classify_edge(entry, point);
                winding += verdict.winding;
                on_edge |= u32(verdict.holds_point);
            } else if u32(entry.y) == PUSH_OPERAND {
                stack = (stack << 1u) | apply_boundary(params.boundary, u32((winding & entry.z) != 0), on_edge);
                winding = 0;
                on_edge = 0u;
            } else if u32(entry.y) == COMBINE {
                stack = ((stack >> 2u) << 1u) | ((argument >> (stack & 3u)) & 1u);
            } else {
                stack ^= 1u;
            }
        }
        if params.suspends != 0u {
            tiles[saved] = bitcast<u32>(winding);
            tiles[saved + 1u] = (stack << 1u) | on_edge;
        }
        samples |= (stack & 1u) << bit;
    }
    output[STATUS_WORDS + index] = samples;
}
