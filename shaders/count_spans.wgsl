// Stage 1, a thread to an edge: finds its leaf, and counts the strips that it passes through.

fn run(index: u32) {
    let leaf_index = find_record(params.leaves, LEAF_WORDS, LEAF_FIRST_EDGE, params.leaf_count, index);
    let leaf = load_leaf(params.leaves, leaf_index);
    let edge = load_edge(index);
    let rows = edge_rows(edge, leaf);
    let shows = rows.x < rows.y && first_from(min(edge.x, edge.z), leaf.origin_x, leaf.columns) < leaf.columns;
    bins[params.span_starts + index] = select(0u, (rows.y - 1u) / TILE - rows.x / TILE + 1u, shows);
    bins[params.edge_leaves + index] = leaf_index;
}
