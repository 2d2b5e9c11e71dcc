// Stage 10, a thread to a row of a cell, after each step of the merge sort: combines the row with
// what the sibling has there, and stores it at the cell's new place.
//
// Reads: flips, keeps, movers, partners, places
// Writes: flips, keeps

// What the sibling has on this tile, given its word at the partner, and what it has when idle.
// A row's last sample carries on into the untouched tiles to its right.
fn seen_as(relation: u32, word: u32, idle: u32) -> u32 {
    let in_strip = select(spread_bit(word, TILE - 1u), word, relation == SAME_TILE);
    return select(in_strip, idle, relation == IDLE);
}

// The outer state applied after the inner one.
fn compose(inner: State, outer: State) -> State {
    return State(inner.keep & outer.keep, (inner.flip & outer.keep) ^ outer.flip);
}

// Adds up the planes in which each sample is set, with a word for each binary digit.
fn sum_planes(ours: u32, theirs: u32, relation: u32, goal: u32) {
    let end = (params.plane_bits + 1u - params.depth) * params.cell_rows;
    var carry = 0u;
    for (var digit = 0u; digit < end; digit += params.cell_rows) {
        let a = read_flips(params.depth, digit + ours);
        let b = seen_as(relation, read_flips(params.depth, digit + theirs), 0u);
        write_flips(params.depth - 1u, digit + goal, a ^ b ^ carry);
        carry = (a & b) | (carry & (a ^ b));
    }
    write_flips(params.depth - 1u, end + goal, carry);
}

fn run(index: u32) {
    let cell = index / TILE;
    let row = index % TILE;
    let packed = read_movers(cell);
    if packed == STAYS {
        return;
    }
    let mover = unpack_mover(packed);
    let goal = cell_row(read_places(cell), row);
    let partner = read_partners(cell);
    let relation = partner & ((1u << RELATION_BITS) - 1u);
    let other = select(cell_row(partner >> RELATION_BITS, row), index, relation == IDLE);
    if mover.joining == ADDS {
        sum_planes(index, other, relation, goal);
        return;
    }
    var ours = State(0u, read_flips(params.depth, index));
    var theirs = State(0u, seen_as(relation, read_flips(params.depth, other), 0u));
    var merged = State(0u, ours.flip | theirs.flip);
    if mover.joining == COMPOSES {
        let idle = spread_bit(mover.idle_keep, 0u);
        ours.keep = read_keeps(params.depth, index);
        theirs.keep = seen_as(relation, read_keeps(params.depth, other), idle);
        merged = compose(ours, theirs);
        if mover.is_outer != 0u {
            merged = compose(theirs, ours);
        }
    }
    store_state(params.depth - 1u, mover.parent_joining, mover.parent_table, goal, merged);
}
