// Stage 13, a thread to a row of pixels of a cell: writes its steps as the host's masks hold them.
//
// Reads: changes, flips, keys, nodes, owners, pieces, step_starts, strip_starts, totals
// Writes: steps

fn run(index: u32) {
    var changes = read_changes(index);
    if changes == 0u || read_totals(TOTAL_STEPS) == 0u {
        return;
    }
    let place = pixel_row(index);
    let counts = pixel_counts(place.cell, place.row);
    for (var step = read_step_starts(place.slot); changes != 0u; step++) {
        let pixel = firstTrailingBit(changes);
        write_steps(step, ((place.first_x + pixel) << 8u) | pixel_grey(counts, pixel));
        changes &= changes - 1u;
    }
}
