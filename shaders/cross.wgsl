// Stage 7, a thread to a span: steps down its rows by differential coding, and records in the cells
// the first sample past the edge in each. No loop depends on how crowded a tile is.
//
// Reads: bitmap, edge_leaves, edges, leaves, ranks, span_starts, totals
// Writes: digits, status, touches, windings

// The cell of a span's leaf and strip that holds a column.
fn cell_at(span: Span, column: u32) -> u32 {
    let place = tile_bit(span, column / TILE);
    let tiles_before = read_bitmap(place.word) & ~(0xffffffffu << place.bit);
    return read_ranks(place.word) + countOneBits(tiles_before);
}

// Each sample counts its upward and its downward crossings, with a word for each binary digit.
fn count_crossing(span: Span, at: u32, column: u32) {
    let bit = 1u << (column % TILE);
    for (var digit = 0u; digit < params.digit_count; digit++) {
        let before = xor_digits((2u * digit + u32(span.downward)) * params.cell_rows + at, bit);
        // Even-odd needs only the lowest bit.
        if (before & bit) == 0u || span.leaf.winding_bits == 1u {
            return;
        }
    }
    write_status(STATUS_COUNT_OVERFLOW, 1u);
}

fn touch_level_edge(span: Span) {
    let first = span_column(span, min(span.top.x, span.bottom.x));
    let end = span_column(span, max(span.top.x, span.bottom.x) + 1);
    for (var column = first; column < end; column = (column / TILE + 1u) * TILE) {
        let last = min(end - 1u, column | (TILE - 1u));
        let at = cell_row(cell_at(span, column), span.rows.first % TILE);
        or_touches(at, bit_range(column % TILE, last % TILE));
    }
}

fn run(index: u32) {
    if read_totals(TOTAL_CELLS) == 0u {
        return;
    }
    let span = find_span(index);
    let height = span_height(span);
    if height == 0u {
        touch_level_edge(span);
        return;
    }
    let pitch = 1u << params.pitch_bits;
    let step = span_shift(span, min(pitch, height));
    var shift = span_shift(span, span_drop(span, span.rows.first));
    for (var row = span.rows.first; row < span.rows.end; row++) {
        let x = span_x(span, shift);
        let column = span_column(span, x);
        if column < span.leaf.columns {
            let at = cell_row(cell_at(span, column), row % TILE);
            if span_drop(span, row) < height {
                add_windings(at, select(0xffffffffu, 1u, span.downward));
                if column % TILE != 0u {
                    count_crossing(span, at, column);
                }
            }
            let is_on_edge = shift.remainder == 0u && x == i32(span.leaf.origin_x + column * pitch);
            if touch_reach(span.leaf) != 0u && is_on_edge {
                or_touches(at, 1u << (column % TILE));
            }
        }
        shift = Division(shift.quotient + step.quotient, shift.remainder + step.remainder);
        if shift.remainder >= height {
            shift = Division(shift.quotient + 1u, shift.remainder - height);
        }
    }
}
