// Stage 12, a thread to a row of pixels of a cell: finds those that differ from the one before.
// A prefix sum then turns the counts into where each row's steps go.
//
// Reads: flips, keys, nodes, owners, pieces, strip_starts
// Writes: changes, step_starts

// A bit for each pixel of the row that is a step.
fn find_changes(place: PixelRow) -> u32 {
    let side = TILE >> params.sample_bits;
    var before = 0u;
    if !place.starts_strip {
        before = pixel_grey(pixel_counts(place.cell - 1u, place.row), side - 1u);
    }
    let counts = pixel_counts(place.cell, place.row);
    var changes = 0u;
    if params.sample_bits + params.plane_bits == 0u {
        let samples = counts.even.x | (counts.odd.x << 1u);
        changes = samples ^ ((samples << 1u) | (before & 1u));
    } else {
        for (var pixel = 0u; pixel < side; pixel++) {
            let grey = pixel_grey(counts, pixel);
            changes |= u32(grey != before) << pixel;
            before = grey;
        }
    }
    return changes & (0xffffffffu >> (32u - place.pixels));
}

fn run(index: u32) {
    let place = pixel_row(index);
    var changes = 0u;
    // Several leaves or planes may have touched a tile. Their cells are alike; the first speaks.
    let key = read_keys(ROOT_DEPTH, place.cell);
    if place.starts_strip || read_keys(ROOT_DEPTH, place.cell - 1u) != key {
        changes = find_changes(place);
    }
    write_changes(index, changes);
    write_step_starts(place.slot, countOneBits(changes));
}
