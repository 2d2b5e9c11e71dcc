// Stage 8, a thread to a row of a cell: which of its samples are inside the leaf.
// The prefix sum gives the winding number at the row's right end; crossings are undone leftwards.
//
// Reads: cell_leaves, digits, leaves, nodes, strip_heads, touches, windings
// Writes: flips, keeps

// One binary digit of each sample's counts of crossings.
struct Digit {
    upward: u32,
    downward: u32,
}

fn digit(bit: u32, at: u32) -> Digit {
    let upward = 2u * bit * params.cell_rows + at;
    return Digit(read_digits(upward), read_digits(upward + params.cell_rows));
}

fn net_crossings(counts: Digit, column: u32) -> u32 {
    return ((counts.downward >> column) & 1u) - ((counts.upward >> column) & 1u);
}

fn run(index: u32) {
    let cell = index / TILE;
    let row = index % TILE;
    let leaf = read_leaves(read_cell_leaves(cell));
    let before_strip = read_windings(cell_row(read_strip_heads(cell), row));
    var winding = read_windings(cell_row(cell + 1u, row)) - before_strip;
    let ones = digit(0u, index);
    var repeated = 0u;
    for (var bit = 1u; bit < params.digit_count; bit++) {
        let counts = digit(bit, index);
        repeated |= counts.upward | counts.downward;
    }
    var inside = select(0u, 0xffffffffu, (winding & leaf.winding_bits) != 0u);
    var crossed = ones.upward | ones.downward | repeated;
    while crossed != 0u {
        let column = firstLeadingBit(crossed);
        crossed ^= 1u << column;
        winding -= net_crossings(ones, column);
        if ((repeated >> column) & 1u) != 0u {
            for (var bit = 1u; bit < params.digit_count; bit++) {
                winding -= net_crossings(digit(bit, index), column) << bit;
            }
        }
        let leftward = ~(0xffffffffu << column);
        inside = (inside & ~leftward) | select(0u, leftward, (winding & leaf.winding_bits) != 0u);
    }
    if leaf.boundary != HALF_OPEN {
        inside = apply_boundary(leaf.boundary, inside, read_touches(index));
    }
    let node = read_nodes(leaf.node);
    store_state(node.depth, node.joining, node.table, index, State(0u, inside));
}
