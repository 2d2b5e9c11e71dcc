// Stage 11, a thread to a strip of the batch, and one more: its first cell after the last merge.
//
// Reads: keys, nodes, pieces, ranks
// Writes: strip_starts

fn run(index: u32) {
    let piece_index =
        find_record(params.pieces, PIECE_WORDS, PIECE_STRIPS_BEFORE, params.piece_count, index);
    let piece = read_pieces(piece_index);
    let key = (piece.first_strip + index - piece.strips_before) << KEY_STRIP_SHIFT;
    write_strip_starts(index, find_key(ROOT_DEPTH, node_cells(read_nodes(piece.root)), key));
}
