// From the samples of the final cells to greys, shared by the stages that count and write steps.
//
// Reads: flips, keys, nodes, owners, pieces, strip_starts
// Writes: nothing

// The number of set samples in each pixel of a row of a cell. With the even and the odd pixels
// apart, a field has twice the bits of its pixel, which holds the count of all its rows.
struct PixelCounts {
    even: u32,
    odd: u32,
}

fn pixel_counts(cell: u32, row: u32) -> PixelCounts {
    let bits = params.sample_bits;
    var counts = PixelCounts(0u, 0u);
    for (var i = 0u; i < (1u << bits); i++) {
        var word = read_flips(ROOT_DEPTH, cell_row(cell, (row << bits) + i));
        word = select(word, word - ((word >> 1u) & 0x55555555u), bits > 0u);
        word = select(word, (word & 0x33333333u) + ((word >> 2u) & 0x33333333u), bits > 1u);
        word = select(word, (word + (word >> 4u)) & 0x0f0f0f0fu, bits > 2u);
        word = select(word, (word + (word >> 8u)) & 0x00ff00ffu, bits > 3u);
        counts.even += word & params.even_pixels;
        counts.odd += (word >> (1u << bits)) & params.even_pixels;
    }
    return counts;
}

fn pixel_grey(counts: PixelCounts, pixel: u32) -> u32 {
    let bits = params.sample_bits;
    let fields = select(counts.even, counts.odd, (pixel & 1u) != 0u);
    let count = (fields >> ((pixel & ~1u) << bits)) & (0xffffffffu >> (32u - (2u << bits)));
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
    let key = read_keys(ROOT_DEPTH, cell);
    let piece = read_pieces(read_nodes(read_owners(cell)).piece);
    let strip = piece.strips_before + key_strip(key) - piece.first_strip;
    let first = read_strip_starts(strip);
    let count = read_strip_starts(strip + 1u) - first;
    let slot = first * side + row * count + cell - first;
    let first_x = (key & ((1u << KEY_STRIP_SHIFT) - 1u)) * side;
    return PixelRow(cell, row, slot, first_x, min(side, piece.width - first_x), cell == first);
}
