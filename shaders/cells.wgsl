// The samples of cells, shared by the stages that combine them.
//
// Nodes at even and odd depths keep their cells in separate arrays, so a merge reads one side and
// writes the other. The root is at depth 0.
//
// Reads: keys, ranks
// Writes: flips, keeps

// For each sample of a row of a tile, what a node does to the value x that the nodes before it
// give: (x & keep) ^ flip, as in `scene/circuit.rs`.
struct State {
    keep: u32,
    flip: u32,
}

// What a cell's sibling has on its tile: a cell, what an earlier one carries on, or nothing.
const SAME_TILE = 0u;
const CARRIED_ON = 1u;
const IDLE = 2u;
const RELATION_BITS = 2u;
// All that a cell's rows need to know of its node and the next, so that none reads the nodes.
struct Mover {
    joining: u32,
    is_outer: u32,
    // The keep of the sibling where that is idle, in the lowest bit.
    idle_keep: u32,
    parent_joining: u32,
    parent_table: u32,
}

// In place of a packed mover, for a cell that is at another depth.
const STAYS = 0xffffffffu;

fn pack_mover(mover: Mover) -> u32 {
    let flags = mover.joining | (mover.is_outer << 2u) | (mover.idle_keep << 3u);
    return flags | (mover.parent_joining << 4u) | (mover.parent_table << 8u);
}

fn unpack_mover(word: u32) -> Mover {
    return Mover(word & 3u, (word >> 2u) & 1u, (word >> 3u) & 1u, (word >> 4u) & 3u, word >> 8u);
}

fn on_side(depth: u32, even: u32, odd: u32) -> u32 {
    return select(even, odd, (depth & 1u) != 0u);
}

fn read_keys(depth: u32, cell: u32) -> u32 {
    return tiles[on_side(depth, params.even_keys, params.odd_keys) + cell];
}

fn write_keys(depth: u32, cell: u32, key: u32) {
    tiles[on_side(depth, params.even_keys, params.odd_keys) + cell] = key;
}

fn read_flips(depth: u32, at: u32) -> u32 {
    return tiles[on_side(depth, params.even_flips, params.odd_flips) + at];
}

fn write_flips(depth: u32, at: u32, flip: u32) {
    tiles[on_side(depth, params.even_flips, params.odd_flips) + at] = flip;
}

fn read_keeps(depth: u32, at: u32) -> u32 {
    return tiles[on_side(depth, params.even_keeps, params.odd_keeps) + at];
}

fn write_keeps(depth: u32, at: u32, keep: u32) {
    tiles[on_side(depth, params.even_keeps, params.odd_keeps) + at] = keep;
}

// One bit of a node's table, which is affine in keep and flip.
fn map_bit(table: u32, bit: u32, state: State) -> u32 {
    let idle = spread_bit(table, bit);
    let by_flip = state.flip & (idle ^ spread_bit(table, bit + 2u));
    let by_keep = state.keep & (idle ^ spread_bit(table, bit + 4u));
    return idle ^ by_flip ^ by_keep;
}

// Stores a row of a node's cell, from the state of what is below the node.
fn store_state(depth: u32, joining: u32, table: u32, at: u32, state: State) {
    write_flips(depth, at, map_bit(table, 0u, state));
    if joining == COMPOSES {
        write_keeps(depth, at, map_bit(table, 1u, state));
    }
}

fn node_cells(node: Node) -> Range {
    return Range(read_ranks(node.first_word), read_ranks(node.end_word));
}

fn key_strip(key: u32) -> u32 {
    return key >> KEY_STRIP_SHIFT;
}

// The first of some cells at a depth whose key is at least `key`.
fn find_key(depth: u32, cells: Range, key: u32) -> u32 {
    var low = cells.first;
    var high = cells.end;
    while low < high {
        let middle = (low + high) >> 1u;
        if read_keys(depth, middle) < key {
            low = middle + 1u;
        } else {
            high = middle;
        }
    }
    return low;
}
