// Stage 10, for masks, a thread to a row of pixels: its number of steps. A prefix sum then says
// where each row's steps go in the results.
//
// Reads: list_lengths, pieces, totals
// Writes: row_starts, status, totals

fn run(index: u32) {
    if is_halted() {
        return;
    }
    let piece = read_pieces(record_of_thread(params.pieces, PIECE_WORDS, index));
    let count = read_list_lengths(piece.first_list + index - piece.first_thread);
    if count > LONGEST_LIST {
        halt(STATUS_LONG_LIST, 1u);
    }
    write_row_starts(index, count);
}
