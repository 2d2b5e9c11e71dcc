// Stage 10, a thread to a row of pixels of a cell: writes its steps as the host's masks hold them.

fn run(index: u32) {
    var changes = tiles[params.changes + index];
    if changes == 0u {
        return;
    }
    let place = pixel_row(index);
    let counts = pixel_counts(place.cell, place.row);
    for (var at = params.steps + tiles[params.step_starts + place.slot]; changes != 0u; at++) {
        let pixel = firstTrailingBit(changes);
        output[at] = ((place.first_x + pixel) << 8u) | pixel_grey(counts, pixel);
        changes &= changes - 1u;
    }
}
