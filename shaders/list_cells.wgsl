// Stage 4, a thread to a bitmap word: records each cell's place, node and the first cell of its strip.

fn run(index: u32) {
    var bits = bins[params.bitmap + index];
    if bits == 0u {
        return;
    }
    let leaf_index = find_record(params.leaves, LEAF_WORDS, LEAF_FIRST_WORD, params.leaf_count, index);
    let leaf = load_leaf(params.leaves, leaf_index);
    let strip = (index - leaf.first_word) / leaf.words_per_strip;
    let along = index - leaf.first_word - strip * leaf.words_per_strip;
    let first_key = ((leaf.first_strip + strip) << KEY_STRIP_SHIFT) + leaf.first_tile + along * 32u;
    let keys = side(load_node(params.nodes, leaf.node).depth).keys;
    let strip_head = bins[params.ranks + index - along];
    for (var cell = bins[params.ranks + index]; bits != 0u; cell++) {
        tiles[keys + cell] = first_key + firstTrailingBit(bits);
        tiles[params.owners + cell] = leaf.node;
        tiles[params.cell_leaves + cell] = leaf_index;
        tiles[params.strip_heads + cell] = strip_head;
        bits &= bits - 1u;
    }
}
