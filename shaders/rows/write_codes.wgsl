// Stage 11, for a GOO file, a thread to a row of pixels: writes its bytes where the file has them.
// It stores each word that it completes, with zeros for the bytes of earlier rows, and leaves the
// bytes of its last, unfinished word for `join_codes`.
//
// Reads: clear_runs, entries, list_lengths, list_starts, pieces, row_starts, totals
// Writes: leftovers, results

// The place of the next byte, and the bytes of the word that is being filled.
struct ByteWriter {
    at: u32,
    held: u32,
}

fn push_code(writer: ByteWriter, code: Code) -> ByteWriter {
    let used = writer.at % 4u;
    var held = writer.held | (code.bytes << (8u * used));
    if used + code.count >= 4u {
        write_results(writer.at / 4u, held);
        // In two shifts, since neither may reach 32.
        held = (code.bytes >> 8u) >> (24u - 8u * used);
    }
    return ByteWriter(writer.at + code.count, held);
}

fn run(index: u32) {
    if is_halted() {
        return;
    }
    let piece = read_pieces(record_of_thread(params.pieces, PIECE_WORDS, index));
    let row = file_row(piece, index - piece.first_thread);
    var writer = ByteWriter(read_row_starts(index), 0u);
    writer = push_code(writer, code_of(0u, read_clear_runs(index)));
    var current = before_first_run(piece, row);
    for (var i = 0u; i < row.run_count; i++) {
        current = next_run(piece, row, i, current);
        writer = push_code(writer, code_of(current.grey, current.length));
    }
    write_leftovers(2u * index, writer.held);
    write_leftovers(2u * index + 1u, writer.at / 4u);
    if index + 1u == params.threads && writer.at % 4u != 0u {
        // No row completes the batch's last word.
        write_results(writer.at / 4u, 0u);
    }
}
