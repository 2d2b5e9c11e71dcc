// A span is the part of one edge in one strip of tiles. Shared by the stages that walk edges.

// The first column or row at or past a coordinate; at most `count`.
fn first_from(coordinate: i32, origin: u32, count: u32) -> u32 {
    let distance = u32(max(coordinate, i32(origin)) - i32(origin));
    return min((distance + (1u << params.pitch_bits) - 1u) >> params.pitch_bits, count);
}

// 1 if samples on an edge matter, in which case the row of its lower end does too.
fn touch_reach(leaf: Leaf) -> u32 {
    return u32(leaf.boundary != HALF_OPEN);
}

fn edge_rows(edge: vec4<i32>, leaf: Leaf) -> vec2<u32> {
    let bottom = max(edge.y, edge.w) + i32(touch_reach(leaf));
    return vec2(first_from(min(edge.y, edge.w), leaf.origin_y, leaf.rows), first_from(bottom, leaf.origin_y, leaf.rows));
}

struct Span {
    leaf: Leaf,
    top: vec2<i32>,
    bottom: vec2<i32>,
    downward: bool,
    strip: u32,
    first_row: u32,
    end_row: u32,
}

fn load_span(index: u32) -> Span {
    var low = 0u;
    var high = params.edge_count;
    while high - low > 1u {
        let middle = (low + high) >> 1u;
        if read_bin(params.span_starts + middle) <= index {
            low = middle;
        } else {
            high = middle;
        }
    }
    let edge = load_edge(low);
    let leaf = load_leaf(params.leaves, read_bin(params.edge_leaves + low));
    let rows = edge_rows(edge, leaf);
    let strip = rows.x / TILE + index - read_bin(params.span_starts + low);
    let downward = edge.y < edge.w;
    return Span(
        leaf, select(edge.zw, edge.xy, downward), select(edge.xy, edge.zw, downward), downward,
        strip, max(rows.x, strip * TILE), min(rows.y, (strip + 1u) * TILE),
    );
}

fn span_height(span: Span) -> u32 {
    return u32(span.bottom.y - span.top.y);
}

// How far sideways the edge goes in `drop` units down, as (quotient, remainder).
fn span_shift(span: Span, drop: u32) -> vec2<u32> {
    return scale_exactly(u32(abs(span.bottom.x - span.top.x)), drop, span_height(span));
}

fn span_drop(span: Span, row: u32) -> u32 {
    return u32(i32(span.leaf.origin_y + (row << params.pitch_bits)) - span.top.y);
}

// The least whole x at or right of the edge, after a shift from its top.
fn span_x(span: Span, shift: vec2<u32>) -> i32 {
    return select(span.top.x + i32(shift.x) + i32(shift.y != 0u), span.top.x - i32(shift.x), span.bottom.x < span.top.x);
}

fn span_column(span: Span, x: i32) -> u32 {
    return first_from(x, span.leaf.origin_x, span.leaf.columns);
}

// A tile's place among the bits of the bitmap of touched tiles, as (word, bit).
fn tile_bit(span: Span, tile: u32) -> vec2<u32> {
    let along = tile - span.leaf.first_tile;
    return vec2(span.leaf.first_word + (span.strip - span.leaf.first_strip) * span.leaf.words_per_strip + along / 32u, along & 31u);
}

// The bits from `first` to `last` of a word. Neither shift can reach 32, which drivers wrap.
fn bit_range(first: u32, last: u32) -> u32 {
    return (0xffffffffu << first) & (0xffffffffu >> (31u - last));
}
