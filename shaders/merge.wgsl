// Stage 7, a thread to a cell, once for each depth of the expression: one step of a merge sort.
// The cell moves to its place among its sibling's cells and is combined with what the sibling has
// there. So the work follows the touched tiles, however many operands cover them.
//
// Reads: flips, keeps, keys, nodes, owners, ranks
// Writes: flips, keeps, keys, owners

// A row of a cell of a node, or of its sibling.
fn state_at(node: Node, cell: u32, row: u32) -> State {
    var state = State(0u, read_flips(node.depth, cell_row(cell, row)));
    if node.composes != 0u {
        state.keep = read_keeps(node.depth, cell_row(cell, row));
    }
    return state;
}

// What a row's last sample carries on into the untouched tiles to its right.
fn carried_on(state: State) -> State {
    return State(spread_bit(state.keep, TILE - 1u), spread_bit(state.flip, TILE - 1u));
}

// The outer state applied after the inner one.
fn compose(inner: State, outer: State) -> State {
    return State(inner.keep & outer.keep, (inner.flip & outer.keep) ^ outer.flip);
}

fn combine(node: Node, ours: State, theirs: State) -> State {
    if node.composes == 0u {
        return State(0u, ours.flip | theirs.flip);
    }
    if node.is_outer != 0u {
        return compose(theirs, ours);
    }
    return compose(ours, theirs);
}

fn run(cell: u32) {
    let node = read_nodes(read_owners(cell));
    if node.depth != params.depth {
        return;
    }
    let parent = read_nodes(node.parent);
    let sibling = read_nodes(node.sibling);
    let own = node_cells(node);
    let others = node_cells(sibling);
    let key = read_keys(node.depth, cell);
    // Of two cells on one tile, the inner node's goes first.
    let bound = find_key(node.depth, others, key + node.is_outer);
    let place = min(own.first, others.first) + (cell - own.first) + (bound - others.first);
    write_keys(parent.depth, place, key);
    write_owners(cell, node.parent);

    // The sibling has this tile, or carries on from its last one in the strip, or is idle.
    var partner = bound - 1u;
    if bound < others.end && read_keys(node.depth, bound) == key {
        partner = bound;
    }
    var partner_key = ~key;
    if partner + 1u > others.first {
        partner_key = read_keys(node.depth, partner);
    }
    let is_in_strip = key_strip(partner_key) == key_strip(key);

    for (var row = 0u; row < TILE; row++) {
        var theirs = State(spread_bit(sibling.idle, 1u), 0u);
        if is_in_strip {
            theirs = state_at(node, partner, row);
        }
        if partner_key != key {
            theirs = carried_on(theirs);
        }
        store_state(parent, cell_row(place, row), combine(node, state_at(node, cell, row), theirs));
    }
}
