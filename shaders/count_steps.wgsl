// Stage 9, a thread to a row of pixels of a cell: finds the pixels that differ from the one before.

fn run(index: u32) {
    let place = pixel_row(index);
    var changes = 0u;
    // Several leaves may have touched a tile. Their cells are now alike, and the first speaks.
    if place.starts_strip || tiles[params.even_keys + place.cell - 1u] != tiles[params.even_keys + place.cell] {
        var before = 0u;
        if !place.starts_strip {
            before = pixel_grey(pixel_counts(place.cell - 1u, place.row), (TILE >> params.sample_bits) - 1u);
        }
        let counts = pixel_counts(place.cell, place.row);
        if params.sample_bits == 0u {
            let samples = counts.x | (counts.y << 1u);
            changes = samples ^ ((samples << 1u) | (before & 1u));
        } else {
            for (var pixel = 0u; pixel < (TILE >> params.sample_bits); pixel++) {
                let grey = pixel_grey(counts, pixel);
                changes |= u32(grey != before) << pixel;
                before = grey;
            }
        }
        changes &= 0xffffffffu >> (32u - place.pixels);
    }
    tiles[params.changes + index] = changes;
    tiles[params.step_starts + place.slot] = countOneBits(changes);
}
