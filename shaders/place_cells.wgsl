// Stage 9, a thread to a cell, once for each depth of the expression: one step of a merge sort.
// It finds the cell's place among its sibling's cells, and what the sibling has there. So the work
// follows the touched tiles, however many operands cover them.
//
// Reads: keys, nodes, owners, ranks
// Writes: keys, movers, owners, partners, places

fn run(cell: u32) {
    let node = read_nodes(read_owners(cell));
    if node.depth != params.depth {
        write_movers(cell, STAYS);
        return;
    }
    let own = node_cells(node);
    let sibling = read_nodes(node.sibling);
    let others = node_cells(sibling);
    let key = read_keys(node.depth, cell);
    // Of two cells on one tile, the inner node's goes first.
    let bound = find_key(node.depth, others, key + node.is_outer);
    let place = min(own.first, others.first) + (cell - own.first) + (bound - others.first);
    write_keys(node.depth - 1u, place, key);
    write_owners(cell, node.parent);
    let parent = read_nodes(node.parent);
    let idle_keep = (sibling.idle >> 1u) & 1u;
    let mover = Mover(node.joining, node.is_outer, idle_keep, parent.joining, parent.table);
    write_movers(cell, pack_mover(mover));
    write_places(cell, place);

    var partner = bound - 1u;
    if bound < others.end && read_keys(node.depth, bound) == key {
        partner = bound;
    }
    var partner_key = ~key;
    if partner + 1u > others.first {
        partner_key = read_keys(node.depth, partner);
    }
    let in_strip = select(CARRIED_ON, SAME_TILE, partner_key == key);
    let relation = select(IDLE, in_strip, key_strip(partner_key) == key_strip(key));
    write_partners(cell, (partner << RELATION_BITS) | relation);
}
