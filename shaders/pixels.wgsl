// From the samples of the final cells to greys, shared by the stages that count and write steps.
//
// Reads: flips, keys, nodes, owners, pieces, strip_starts
// Writes: nothing

// The set samples of each pixel of a row of a cell, in one digit of the sum of its planes: the even
// pixels in x and the odd in y. So apart, a field has twice the bits of its pixel, which holds the
// count of all its rows.
fn digit_counts(cell: u32, row: u32, digit: u32) -> vec2<u32> {
    var counts = vec2(0u);
    if digit > params.plane_bits {
        return counts;
    }
    let bits = params.sample_bits;
    let first = digit * params.cell_rows + cell_row(cell, row << bits);
    for (var i = 0u; i < (1u << bits); i++) {
        var word = read_flips(ROOT_DEPTH, first + i);
        word = select(word, word - ((word >> 1u) & 0x55555555u), bits > 0u);
        word = select(word, (word & 0x33333333u) + ((word >> 2u) & 0x33333333u), bits > 1u);
        word = select(word, (word + (word >> 4u)) & 0x0f0f0f0fu, bits > 2u);
        word = select(word, (word + (word >> 8u)) & 0x00ff00ffu, bits > 3u);
        counts += vec2(word, word >> (1u << bits)) & vec2(params.even_pixels);
    }
    return counts;
}

// The same for the digits that are worth 1, 2, 4 and 8 planes, and for that worth 16.
struct PixelCounts {
    even: vec4<u32>,
    odd: vec4<u32>,
    sixteens: vec2<u32>,
}

fn pixel_counts(cell: u32, row: u32) -> PixelCounts {
    let ones = digit_counts(cell, row, 0u);
    let twos = digit_counts(cell, row, 1u);
    let fours = digit_counts(cell, row, 2u);
    let eights = digit_counts(cell, row, 3u);
    return PixelCounts(
        vec4(ones.x, twos.x, fours.x, eights.x),
        vec4(ones.y, twos.y, fours.y, eights.y),
        digit_counts(cell, row, 4u),
    );
}

fn pixel_grey(counts: PixelCounts, pixel: u32) -> u32 {
    let is_odd = (pixel & 1u) != 0u;
    let shift = (pixel & ~1u) << params.sample_bits;
    let field = 0xffffffffu >> (32u - (2u << params.sample_bits));
    let low = (select(counts.even, counts.odd, is_odd) >> vec4(shift)) & vec4(field);
    let high = (select(counts.sixteens.x, counts.sixteens.y, is_odd) >> shift) & field;
    let count = low.x + 2u * low.y + 4u * low.z + 8u * low.w + 16u * high;
    let bits = 2u * params.sample_bits + params.plane_bits;
    return (255u * count + ((1u << bits) >> 1u)) >> bits;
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
