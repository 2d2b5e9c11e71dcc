// Stage 11, for masks, a thread to a row of pixels: copies its steps to the results, where they lie
// as the host's masks hold them.
//
// Reads: entries, list_starts, pieces, row_starts, totals
// Writes: results

fn run(index: u32) {
    if is_halted() {
        return;
    }
    let piece = read_pieces(record_of_thread(params.pieces, PIECE_WORDS, index));
    let list = piece.first_list + index - piece.first_thread;
    let first = params.source_side + read_list_starts(list);
    let goal = Range(read_row_starts(index), read_row_starts(index + 1u));
    for (var i = 0u; i < goal.end - goal.first; i++) {
        write_results(goal.first + i, read_entries(first + i));
    }
}
