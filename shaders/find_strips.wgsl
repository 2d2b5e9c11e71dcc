// Stage 8, a thread to a strip of the batch, and one more: its first cell after the last merge.

fn run(index: u32) {
    let piece = load_piece(params.pieces, find_record(params.pieces, PIECE_WORDS, PIECE_STRIPS_BEFORE, params.piece_count, index));
    let key = (piece.first_strip + index - piece.strips_before) << KEY_STRIP_SHIFT;
    tiles[params.strip_starts + index] = find_key(params.even_keys, node_cells(load_node(params.nodes, piece.root)), key);
}
