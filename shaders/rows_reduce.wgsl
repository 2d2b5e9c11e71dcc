// Prefix sum along the cells, going up, a thread to a row of a chunk of them: its total.
//
// Reads: row_data
// Writes: row_totals

fn run(index: u32) {
    let first = index / TILE * ROW_SCAN_CHUNK;
    var total = 0u;
    for (var cell = first; cell < min(first + ROW_SCAN_CHUNK, params.scan_length); cell++) {
        total += read_row_data(cell_row(cell, index % TILE));
    }
    write_row_totals(index, total);
}
