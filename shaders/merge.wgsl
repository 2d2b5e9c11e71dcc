// Stage 7, a thread to a cell, once for each depth of the expression: one step of a merge sort.
// The cell moves to its place among its sibling's cells and is combined with what the sibling has
// there. So the work follows the touched tiles, however many operands cover them.

fn run(cell: u32) {
    let node = load_node(params.nodes, tiles[params.owners + cell]);
    if node.depth != params.depth {
        return;
    }
    let parent = load_node(params.nodes, node.parent);
    let sibling = load_node(params.nodes, node.sibling);
    let source = side(node.depth);
    let own = node_cells(node);
    let others = node_cells(sibling);
    let key = tiles[source.keys + cell];
    let bound = find_key(source.keys, others, key + node.is_outer);
    let place = min(own.x, others.x) + (cell - own.x) + (bound - others.x);
    tiles[side(parent.depth).keys + place] = key;
    tiles[params.owners + cell] = node.parent;

    // The sibling has this tile, or carries on from its last one in the strip, or is idle.
    var partner = bound - 1u;
    if bound < others.y && tiles[source.keys + bound] == key {
        partner = bound;
    }
    var partner_key = ~key;
    if partner + 1u > others.x {
        partner_key = tiles[source.keys + partner];
    }
    let present = (partner_key >> KEY_STRIP_SHIFT) == (key >> KEY_STRIP_SHIFT);

    for (var row = 0u; row < TILE; row++) {
        var ours = vec2(0u, tiles[source.flips + cell * TILE + row]);
        var theirs = vec2(spread_bit(sibling.idle, 1u), 0u);
        if present {
            theirs.y = tiles[source.flips + partner * TILE + row];
        }
        if node.composes != 0u {
            ours.x = tiles[source.keeps + cell * TILE + row];
            if present {
                theirs.x = tiles[source.keeps + partner * TILE + row];
            }
        }
        if partner_key != key {
            theirs = vec2(spread_bit(theirs.x, 31u), spread_bit(theirs.y, 31u));
        }
        let inner = select(ours, theirs, node.is_outer != 0u);
        let outer = select(theirs, ours, node.is_outer != 0u);
        let flip = select(inner.y | outer.y, (inner.y & outer.x) ^ outer.y, node.composes != 0u);
        store_state(parent, place * TILE + row, inner.x & outer.x, flip);
    }
}
