// Stage 10, for a GOO file, a thread to a row of pixels: its bytes, the sum of its greys, and the
// clear run that leads up to it. A prefix sum then says where each row's bytes go in the results.
//
// Reads: entries, list_lengths, list_starts, pieces, totals
// Writes: clear_runs, grey_sums, row_starts, status, totals

// The place in the layer of the first pixel of one of a piece's rows.
fn row_position(piece: Piece, row: u32) -> u32 {
    let rows_below = piece.height - piece.first_row - piece.row_count;
    return (select(piece.first_row, rows_below, params.mirrors_rows != 0u) + row) * piece.width;
}

// The place in the layer after the last lit pixel that comes before a row.
fn end_of_light_before(piece: Piece, row: u32) -> u32 {
    var after_lit = row;
    while after_lit > 0u && read_list_lengths(list_of_file_row(piece, after_lit - 1u)) == 0u {
        after_lit--;
    }
    if after_lit == 0u {
        return 0u;
    }
    return row_position(piece, after_lit - 1u) + file_row(piece, after_lit - 1u).lit.end;
}

fn run(index: u32) {
    if is_halted() {
        return;
    }
    let piece = read_pieces(record_of_thread(params.pieces, PIECE_WORDS, index));
    let number = index - piece.first_thread;
    let row = file_row(piece, number);
    if row.run_count > LONGEST_LIST {
        halt(STATUS_LONG_LIST, 1u);
        return;
    }
    var clear_run = 0u;
    if row.run_count != 0u || number == piece.row_count {
        let first_lit = row_position(piece, number) + row.lit.first;
        let end = select(piece.width * piece.height, first_lit, row.run_count != 0u);
        clear_run = end - end_of_light_before(piece, number);
    }
    var byte_count = code_of(0u, clear_run).count;
    var grey_sum = 0u;
    var current = before_first_run(piece, row);
    for (var i = 0u; i < row.run_count; i++) {
        current = next_run(piece, row, i, current);
        byte_count += code_of(current.grey, current.length).count;
        grey_sum += current.grey * current.length;
    }
    write_clear_runs(index, clear_run);
    write_row_starts(index, byte_count);
    write_grey_sums(index, grey_sum);
}
