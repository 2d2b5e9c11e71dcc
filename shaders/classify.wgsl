// Stage 6, a thread to a row of a cell: which of its samples are inside the leaf.
// The prefix sum gives the winding number at the row's right end; crossings are undone leftwards.

fn plane(index: u32, at: u32) -> vec2<u32> {
    let upward = params.planes + 2u * index * params.cell_rows + at;
    return vec2(tiles[upward], tiles[upward + params.cell_rows]);
}

fn net_crossings(counts: vec2<u32>, column: u32) -> u32 {
    return ((counts.y >> column) & 1u) - ((counts.x >> column) & 1u);
}

fn run(index: u32) {
    let cell = index / TILE;
    let leaf = load_leaf(params.leaves, tiles[params.cell_leaves + cell]);
    let head = tiles[params.strip_heads + cell] * TILE + index % TILE;
    var winding = tiles[params.windings + index + TILE] - tiles[params.windings + head];
    let ones = plane(0u, index);
    var repeated = 0u;
    for (var p = 1u; p < params.plane_count; p++) {
        let counts = plane(p, index);
        repeated |= counts.x | counts.y;
    }
    var inside = select(0u, 0xffffffffu, (winding & leaf.winding_bits) != 0u);
    var crossed = ones.x | ones.y | repeated;
    while crossed != 0u {
        let column = firstLeadingBit(crossed);
        crossed ^= 1u << column;
        winding -= net_crossings(ones, column);
        if ((repeated >> column) & 1u) != 0u {
            for (var p = 1u; p < params.plane_count; p++) {
                winding -= net_crossings(plane(p, index), column) << p;
            }
        }
        let leftward = ~(0xffffffffu << column);
        inside = (inside & ~leftward) | select(0u, leftward, (winding & leaf.winding_bits) != 0u);
    }
    if leaf.boundary != HALF_OPEN {
        inside = apply_boundary(leaf.boundary, inside, tiles[params.touches + index]);
    }
    store_state(load_node(params.nodes, leaf.node), index, 0u, inside);
}
