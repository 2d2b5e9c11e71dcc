// Point location. A thread adds some edges to one point's result, which is its winding number
// shifted left, and a bit for being on an edge.
//
// Reads: points, program, results
// Writes: results

fn run(index: u32) {
    let point = bitcast<vec2<i32>>(vec2(read_points(2u * index), read_points(2u * index + 1u)));
    var winding = 0;
    var on_edge = 0u;
    for (var i = 0u; i < params.program_length; i++) {
        let verdict = classify_edge(read_program(i), point);
        winding += verdict.winding;
        on_edge |= u32(verdict.holds_point);
    }
    let so_far = select(0u, read_results(index), params.resumes != 0u);
    write_results(index, (so_far + (bitcast<u32>(winding) << 1u)) | on_edge);
}
