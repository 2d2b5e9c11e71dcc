// Prefix sum along the cells, going down, a thread to a row of a chunk of them: replaces each value
// by the sum of all before it.
//
// Reads: row_data, row_totals
// Writes: row_data

fn run(index: u32) {
    let first = index / TILE * ROW_SCAN_CHUNK;
    var total = 0u;
    if first != 0u {
        total = read_row_totals(index);
    }
    for (var cell = first; cell < min(first + ROW_SCAN_CHUNK, params.scan_length); cell++) {
        let at = cell_row(cell, index % TILE);
        let value = read_row_data(at);
        write_row_data(at, total);
        total += value;
    }
}
