// Stage 3, a thread to an edge: finds its leaf if the host gave it, and counts the strips that it
// passes through. A prefix sum then turns the counts into the number of each edge's first span.
//
// Reads: edge_leaves, edges, leaves
// Writes: edge_leaves, span_starts

fn run(index: u32) {
    if index < params.host_edge_count {
        let own = find_record(params.leaves, LEAF_WORDS, LEAF_FIRST_EDGE, params.leaf_count, index);
        write_edge_leaves(index, own);
    }
    let leaf = read_leaves(read_edge_leaves(index));
    let edge = read_edges(index);
    let rows = edge_rows(edge, leaf);
    let first_column = first_from(min(edge.start.x, edge.end.x), leaf.origin_x, leaf.columns);
    let shows = rows.first < rows.end && first_column < leaf.columns;
    let strips = (rows.end - 1u) / TILE - rows.first / TILE + 1u;
    write_span_starts(index, select(0u, strips, shows));
}
