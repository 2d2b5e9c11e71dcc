// A layer's rows as the runs of a GOO file, shared by the stages that code them.
//
// Rows are counted in the file's order. Each lit row holds the clear run that leads up to it, and
// then its runs from its first lit pixel to its last. One more row ends the layer's last clear run.
//
// Reads: entries, list_lengths, list_starts
// Writes: nothing

// The list of one of a piece's rows, which may be the extra one.
fn list_of_file_row(piece: Piece, row: u32) -> u32 {
    let is_mirrored = params.mirrors_rows != 0u && row < piece.row_count;
    return piece.first_list + select(row, piece.row_count - 1u - row, is_mirrored);
}

struct Row {
    steps: Range,
    // Its runs, and the pixels that they cover as the file shows them.
    run_count: u32,
    lit: Range,
}

fn file_row(piece: Piece, row: u32) -> Row {
    let list = list_of_file_row(piece, row);
    let count = read_list_lengths(list);
    if count == 0u {
        return Row(Range(0u, 0u), 0u, Range(0u, 0u));
    }
    let first = params.source_side + read_list_starts(list);
    let last = read_entries(first + count - 1u);
    let ends_lit = (last & VALUE_MASK) != 0u;
    let lit_end = select(last >> VALUE_BITS, piece.width, ends_lit);
    let lit = vec2(read_entries(first) >> VALUE_BITS, lit_end);
    let shown = select(lit, vec2(piece.width) - lit.yx, params.mirrors_columns != 0u);
    return Row(Range(first, first + count), count - u32(!ends_lit), Range(shown.x, shown.y));
}

// A run of one grey. `boundary` is the column that it shares with the next run in the file.
struct Run {
    grey: u32,
    length: u32,
    boundary: u32,
}

// A row's run in the file's order. `before` is the run before it, or `before_first_run`.
fn next_run(piece: Piece, row: Row, number: u32, before: Run) -> Run {
    if params.mirrors_columns != 0u {
        let step = read_entries(row.steps.first + row.run_count - 1u - number);
        let start = step >> VALUE_BITS;
        return Run(step & VALUE_MASK, before.boundary - start, start);
    }
    let at = row.steps.first + number;
    let end = min(entry_or_end(at + 1u, row.steps.end) >> VALUE_BITS, piece.width);
    return Run(read_entries(at) & VALUE_MASK, end - before.boundary, end);
}

fn before_first_run(piece: Piece, row: Row) -> Run {
    let mirrored = piece.width - row.lit.first;
    return Run(0u, 0u, select(row.lit.first, mirrored, params.mirrors_columns != 0u));
}

// Some bytes, from the lowest up.
struct Code {
    bytes: u32,
    count: u32,
}

// The first byte has the kind of grey, the number of further bytes of the length, and its low four
// bits. Then comes the grey, unless it is black or white, and then those bytes, the highest first.
// Only a clear run is long enough to need three.
fn code_of(grey: u32, length: u32) -> Code {
    let rest = length >> 4u;
    let more = u32(rest > 0u) + u32(rest > 0xffu) + u32(rest > 0xffffu);
    let reversed = (rest >> 16u) | (rest & 0xff00u) | ((rest & 0xffu) << 16u);
    let tail = reversed >> (24u - 8u * more);
    let lead = (more << 4u) | (length & 15u);
    if grey == 0u || grey == 255u {
        return Code((grey & 0xc0u) | lead | (tail << 8u), select(0u, 1u + more, length != 0u));
    }
    return Code(0x40u | lead | (grey << 8u) | (tail << 16u), 2u + more);
}
