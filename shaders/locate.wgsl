// Point location. A thread adds some edges to one point's winding number and on-edge flag.

fn run(index: u32) {
    let at = params.points + 2u * index;
    let point = bitcast<vec2<i32>>(vec2(input[at], input[at + 1u]));
    var winding = 0;
    var on_edge = 0u;
    for (var i = 0u; i < params.edge_count; i++) {
        let verdict = classify_edge(load_edge(i), point);
        winding += verdict.winding;
        on_edge |= u32(verdict.holds_point);
    }
    let so_far = select(0u, output[STATUS_WORDS + index], params.resumes != 0u);
    output[STATUS_WORDS + index] = (so_far + (bitcast<u32>(winding) << 1u)) | on_edge;
}
