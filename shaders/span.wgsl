// A span is the part of one edge in one strip of tiles. Shared by the stages that walk edges.
//
// Reads: edge_leaves, edges, leaves, span_starts
// Writes: nothing

// The first column or row at or past a coordinate; at most `count`.
fn first_from(coordinate: i32, origin: u32, count: u32) -> u32 {
    let distance = u32(max(coordinate, i32(origin)) - i32(origin));
    return min((distance + (1u << params.pitch_bits) - 1u) >> params.pitch_bits, count);
}

// 1 if samples on an edge matter, in which case the row of its lower end does too.
fn touch_reach(leaf: Leaf) -> u32 {
    return u32(leaf.boundary != HALF_OPEN);
}

fn edge_rows(edge: Edge, leaf: Leaf) -> Range {
    let top = min(edge.start.y, edge.end.y);
    let bottom = max(edge.start.y, edge.end.y) + i32(touch_reach(leaf));
    return Range(
        first_from(top, leaf.origin_y, leaf.rows),
        first_from(bottom, leaf.origin_y, leaf.rows),
    );
}

struct Span {
    leaf: Leaf,
    // The ends of the whole edge.
    top: vec2<i32>,
    bottom: vec2<i32>,
    downward: bool,
    strip: u32,
    rows: Range,
}

fn find_span(index: u32) -> Span {
    let edge_index = find_owner(params.span_starts, params.edge_count, index);
    let edge = read_edges(edge_index);
    let leaf = read_leaves(read_edge_leaves(edge_index));
    let rows = edge_rows(edge, leaf);
    let strip = rows.first / TILE + index - read_span_starts(edge_index);
    let downward = edge.start.y < edge.end.y;
    return Span(
        leaf,
        select(edge.end, edge.start, downward),
        select(edge.start, edge.end, downward),
        downward,
        strip,
        Range(max(rows.first, strip * TILE), min(rows.end, (strip + 1u) * TILE)),
    );
}

fn span_height(span: Span) -> u32 {
    return u32(span.bottom.y - span.top.y);
}

// How far sideways the edge goes in `drop` units down.
fn span_shift(span: Span, drop: u32) -> Division {
    return scale_exactly(u32(abs(span.bottom.x - span.top.x)), drop, span_height(span));
}

// How far a row is below the edge's top.
fn span_drop(span: Span, row: u32) -> u32 {
    return u32(i32(span.leaf.origin_y + (row << params.pitch_bits)) - span.top.y);
}

// The least whole x at or right of the edge, after a shift from its top.
fn span_x(span: Span, shift: Division) -> i32 {
    let rightward = span.top.x + i32(shift.quotient) + i32(shift.remainder != 0u);
    let leftward = span.top.x - i32(shift.quotient);
    return select(rightward, leftward, span.bottom.x < span.top.x);
}

fn span_column(span: Span, x: i32) -> u32 {
    return first_from(x, span.leaf.origin_x, span.leaf.columns);
}

// A place in the bitmap of touched tiles.
struct TileBit {
    word: u32,
    bit: u32,
}

fn tile_bit(span: Span, tile: u32) -> TileBit {
    let along = tile - span.leaf.first_tile;
    let strips_above = span.strip - span.leaf.first_strip;
    let strip_word = span.leaf.first_word + strips_above * span.leaf.words_per_strip;
    return TileBit(strip_word + along / 32u, along & 31u);
}

// The bits from `first` to `last` of a word. Neither shift can reach 32, which drivers wrap.
fn bit_range(first: u32, last: u32) -> u32 {
    return (0xffffffffu << first) & (0xffffffffu >> (31u - last));
}
