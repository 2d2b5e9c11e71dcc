// The rows and columns of samples that an edge meets, shared by the stages that walk edges.
//
// Reads: nothing
// Writes: nothing

// The first column or row at or past a coordinate; at most `count`.
fn first_from(coordinate: i32, origin: u32, count: u32) -> u32 {
    let distance = u32(max(coordinate, i32(origin)) - i32(origin));
    return min((distance + (1u << params.pitch_bits) - 1u) >> params.pitch_bits, count);
}

fn column_from(x: i32, leaf: Leaf) -> u32 {
    return first_from(x, leaf.origin_x, leaf.columns);
}

// Whether samples that lie exactly on an edge matter.
fn has_touches(leaf: Leaf) -> bool {
    return leaf.boundary != HALF_OPEN;
}

// The rows that an edge crosses, and with `includes_bottom` the row of its lower end too.
fn edge_rows(edge: Edge, leaf: Leaf, includes_bottom: bool) -> Range {
    let top = min(edge.start.y, edge.end.y);
    let bottom = max(edge.start.y, edge.end.y) + i32(includes_bottom);
    return Range(
        first_from(top, leaf.origin_y, leaf.rows),
        first_from(bottom, leaf.origin_y, leaf.rows),
    );
}

// An edge that is wholly left of the samples adds to the backdrop of its rows, and is not listed.
fn is_left_of_samples(edge: Edge, leaf: Leaf) -> bool {
    return max(edge.start.x, edge.end.x) < i32(leaf.origin_x);
}

// The rows in whose lists an edge may put events.
fn listed_rows(edge: Edge, leaf: Leaf) -> Range {
    let rows = edge_rows(edge, leaf, has_touches(leaf));
    let is_right_of_samples = column_from(min(edge.start.x, edge.end.x), leaf) == leaf.columns;
    let is_outside = is_right_of_samples || is_left_of_samples(edge, leaf);
    return Range(rows.first, select(rows.end, rows.first, is_outside));
}

// What an edge adds to the winding number of the samples past it: 1 or, wrapping, -1.
fn direction_of(edge: Edge) -> u32 {
    return select(0xffffffffu, 1u, edge.start.y < edge.end.y);
}

fn list_of_row(leaf: Leaf, row: u32) -> u32 {
    return leaf.first_list + row - leaf.first_row;
}
