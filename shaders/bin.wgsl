// Stage 2, a thread to a span: sets the bit of each tile that it touches, in its leaf's bitmap.
// Whatever lies left of the image counts as in the first tile.

fn run(index: u32) {
    if index >= read_bin(params.span_starts + params.edge_count) {
        return;
    }
    let span = load_span(index);
    var ends = vec2(span.top.x, span.bottom.x);
    if span_height(span) != 0u {
        ends.x = span_x(span, span_shift(span, span_drop(span, span.first_row)));
        ends.y = span_x(span, span_shift(span, span_drop(span, span.end_row - 1u)));
    }
    let left = span_column(span, min(ends.x, ends.y));
    if left == span.leaf.columns {
        return;
    }
    // Reaching to the next pixel means that the last pixel of a touched tile is what continues
    // through the untouched tiles after it.
    let right = span_column(span, max(ends.x, ends.y)) + (1u << params.sample_bits) - 1u + touch_reach(span.leaf);
    let first = tile_bit(span, left / TILE);
    let last = tile_bit(span, min(right, span.leaf.columns - 1u) / TILE);
    for (var word = first.x; word <= last.x; word++) {
        atomicOr(&bins[params.bitmap + word], bit_range(select(0u, first.y, word == first.x), select(31u, last.y, word == last.x)));
    }
}
