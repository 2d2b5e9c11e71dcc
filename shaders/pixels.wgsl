// From the samples of the final cells to greys, shared by the stages that count and write steps.

// The number of set samples in each pixel of a row of a cell, as (even pixels, odd pixels): a field
// then has twice the bits of its pixel, which holds the count of all its rows.
fn pixel_counts(cell: u32, row: u32) -> vec2<u32> {
    let bits = params.sample_bits;
    var counts = vec2(0u);
    for (var i = 0u; i < (1u << bits); i++) {
        var word = tiles[params.even_flips + cell * TILE + (row << bits) + i];
        word = select(word, word - ((word >> 1u) & 0x55555555u), bits > 0u);
        word = select(word, (word & 0x33333333u) + ((word >> 2u) & 0x33333333u), bits > 1u);
        word = select(word, (word + (word >> 4u)) & 0x0f0f0f0fu, bits > 2u);
        word = select(word, (word + (word >> 8u)) & 0x00ff00ffu, bits > 3u);
        counts += vec2(word, word >> (1u << bits)) & vec2(params.even_pixels);
    }
    return counts;
}

fn pixel_grey(counts: vec2<u32>, pixel: u32) -> u32 {
    let bits = params.sample_bits;
    let count = (select(counts.x, counts.y, (pixel & 1u) != 0u) >> ((pixel & ~1u) << bits)) & (0xffffffffu >> (32u - (2u << bits)));
    return (255u * count + ((1u << (2u * bits)) >> 1u)) >> (2u * bits);
}

struct PixelRow {
    cell: u32,
    row: u32,
    // Its place in the order of the output: by strip, then row, then cell.
    slot: u32,
    first_x: u32,
    pixels: u32,
    starts_strip: bool,
}

fn pixel_row(index: u32) -> PixelRow {
    let side = TILE >> params.sample_bits;
    let cell = (index << params.sample_bits) / TILE;
    let row = index & (side - 1u);
    let key = tiles[params.even_keys + cell];
    let piece = load_piece(params.pieces, load_node(params.nodes, tiles[params.owners + cell]).piece);
    let strip = piece.strips_before + (key >> KEY_STRIP_SHIFT) - piece.first_strip;
    let first = tiles[params.strip_starts + strip];
    let count = tiles[params.strip_starts + strip + 1u] - first;
    let first_x = (key & ((1u << KEY_STRIP_SHIFT) - 1u)) * side;
    return PixelRow(cell, row, first * side + row * count + cell - first, first_x, min(side, piece.width - first_x), cell == first);
}
