// The samples of cells, shared by the stages that combine them.
//
// A sample's state is the function (x & keep) ^ flip, as in `scene/circuit.rs`, and a word holds a
// row of a tile. Nodes at even and odd depths use separate arrays, so a merge reads one side and
// writes the other.

struct Side {
    keys: u32,
    flips: u32,
    keeps: u32,
}

fn side(depth: u32) -> Side {
    let odd = (depth & 1u) != 0u;
    return Side(
        select(params.even_keys, params.odd_keys, odd),
        select(params.even_flips, params.odd_flips, odd),
        select(params.even_keeps, params.odd_keeps, odd),
    );
}

// One bit of a node's table, which is affine in keep and flip.
fn map_bit(table: u32, bit: u32, keep: u32, flip: u32) -> u32 {
    let idle = spread_bit(table, bit);
    return idle ^ (flip & (idle ^ spread_bit(table, bit + 2u))) ^ (keep & (idle ^ spread_bit(table, bit + 4u)));
}

fn store_state(node: Node, at: u32, keep: u32, flip: u32) {
    tiles[side(node.depth).flips + at] = map_bit(node.table, 0u, keep, flip);
    if node.composes != 0u {
        tiles[side(node.depth).keeps + at] = map_bit(node.table, 1u, keep, flip);
    }
}

// A node's cells, as (first, end).
fn node_cells(node: Node) -> vec2<u32> {
    return vec2(bins[params.ranks + node.first_word], bins[params.ranks + node.end_word]);
}

// The first of `cells` whose key is at least `key`.
fn find_key(keys: u32, cells: vec2<u32>, key: u32) -> u32 {
    var low = cells.x;
    var high = cells.y;
    while low < high {
        let middle = (low + high) >> 1u;
        if tiles[keys + middle] < key {
            low = middle + 1u;
        } else {
            high = middle;
        }
    }
    return low;
}
