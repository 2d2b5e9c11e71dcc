// Point location. A thread adds some edges to one point's result, which is its winding number
// shifted left, and a bit for being on an edge.
//
// Reads: edges, points, results
// Writes: results

fn run(index: u32) {
    let point = bitcast<vec2<i32>>(vec2(read_points(2u * index), read_points(2u * index + 1u)));
    var winding = 0;
    var on_edge = 0u;
    for (var i = 0u; i < params.edge_count; i++) {
        let verdict = classify_edge(read_edges(i), point);
        winding += verdict.winding;
        on_edge |= u32(verdict.holds_point);
    }
    let so_far = select(0u, read_results(index), params.resumes != 0u);
    write_results(index, (so_far + (bitcast<u32>(winding) << 1u)) | on_edge);
}
