// Stage 4, a thread to a span: sets the bit of each tile that it touches, in its leaf's bitmap.
// Whatever lies left of the image counts as in the first tile.
//
// Reads: edge_leaves, edges, leaves, span_starts
// Writes: marks

fn run(index: u32) {
    let span = find_span(index);
    var top_x = span.top.x;
    var bottom_x = span.bottom.x;
    if span_height(span) != 0u {
        top_x = span_x(span, span_shift(span, span_drop(span, span.rows.first)));
        bottom_x = span_x(span, span_shift(span, span_drop(span, span.rows.end - 1u)));
    }
    let left = span_column(span, min(top_x, bottom_x));
    if left == span.leaf.columns {
        return;
    }
    // Reaching to the next pixel means that the last pixel of a touched tile is what continues
    // through the untouched tiles after it.
    let reach = (1u << params.sample_bits) - 1u + touch_reach(span.leaf);
    let right = span_column(span, max(top_x, bottom_x)) + reach;
    let first = tile_bit(span, left / TILE);
    let last = tile_bit(span, min(right, span.leaf.columns - 1u) / TILE);
    for (var word = first.word; word <= last.word; word++) {
        let first_bit = select(0u, first.bit, word == first.word);
        let last_bit = select(31u, last.bit, word == last.word);
        or_marks(word, bit_range(first_bit, last_bit));
    }
}
