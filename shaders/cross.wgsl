// Stage 5, a thread to a span: steps down its rows by differential coding, and records in the cells
// the first sample past the edge in each. No loop depends on how crowded a tile is.

fn cell_at(span: Span, tile: u32) -> u32 {
    let place = tile_bit(span, tile);
    return bins[params.ranks + place.x] + countOneBits(bins[params.bitmap + place.x] & ~(0xffffffffu << place.y));
}

// Each sample counts its upward and its downward crossings, with one word for each bit of a count.
fn count_crossing(span: Span, at: u32, column: u32) {
    let bit = 1u << (column % TILE);
    for (var plane = 0u; plane < params.plane_count; plane++) {
        let before = atomicXor(&tiles[params.planes + (2u * plane + u32(span.downward)) * params.cell_rows + at], bit);
        // Even-odd needs only the lowest bit.
        if (before & bit) == 0u || span.leaf.winding_bits == 1u {
            return;
        }
    }
    output[STATUS_COUNT_OVERFLOW] = 1u;
}

fn touch_level_edge(span: Span) {
    let first = span_column(span, min(span.top.x, span.bottom.x));
    let end = span_column(span, max(span.top.x, span.bottom.x) + 1);
    for (var column = first; column < end; column = (column / TILE + 1u) * TILE) {
        let last = min(end - 1u, column | (TILE - 1u));
        atomicOr(&tiles[params.touches + cell_at(span, column / TILE) * TILE + span.first_row % TILE], bit_range(column % TILE, last % TILE));
    }
}

fn run(index: u32) {
    let span = load_span(index);
    let height = span_height(span);
    if height == 0u {
        touch_level_edge(span);
        return;
    }
    let pitch = 1u << params.pitch_bits;
    let step = span_shift(span, min(pitch, height));
    var shift = span_shift(span, span_drop(span, span.first_row));
    for (var row = span.first_row; row < span.end_row; row++) {
        let x = span_x(span, shift);
        let column = span_column(span, x);
        if column < span.leaf.columns {
            let at = cell_at(span, column / TILE) * TILE + row % TILE;
            if span_drop(span, row) < height {
                atomicAdd(&tiles[params.windings + at], select(0xffffffffu, 1u, span.downward));
                if column % TILE != 0u {
                    count_crossing(span, at, column);
                }
            }
            if touch_reach(span.leaf) != 0u && shift.y == 0u && x == i32(span.leaf.origin_x + column * pitch) {
                atomicOr(&tiles[params.touches + at], 1u << (column % TILE));
            }
        }
        shift += step;
        if shift.y >= height {
            shift = vec2(shift.x + 1u, shift.y - height);
        }
    }
}
