// Stage 6, a thread to a bitmap word: records each cell's place, its node and its leaf, and the
// first cell of its strip.
//
// Reads: bitmap, leaves, nodes, ranks, totals
// Writes: cell_leaves, keys, owners, strip_heads

fn run(index: u32) {
    var bits = read_bitmap(index);
    if bits == 0u || read_totals(TOTAL_CELLS) == 0u {
        return;
    }
    let leaf_index =
        find_record(params.leaves, LEAF_WORDS, LEAF_FIRST_WORD, params.leaf_count, index);
    let leaf = read_leaves(leaf_index);
    let strip = (index - leaf.first_word) / leaf.words_per_strip;
    let along = index - leaf.first_word - strip * leaf.words_per_strip;
    let first_key = ((leaf.first_strip + strip) << KEY_STRIP_SHIFT) + leaf.first_tile + along * 32u;
    let depth = read_nodes(leaf.node).depth;
    let strip_head = read_ranks(index - along);
    for (var cell = read_ranks(index); bits != 0u; cell++) {
        write_keys(depth, cell, first_key + firstTrailingBit(bits));
        write_owners(cell, leaf.node);
        write_cell_leaves(cell, leaf_index);
        write_strip_heads(cell, strip_head);
        bits &= bits - 1u;
    }
}
