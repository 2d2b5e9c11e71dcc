// Stage 12, for a GOO file, a thread to a row of pixels: adds its last bytes to the word that it
// shares with the rows after it. The results are then the layers' bytes, one after another.
//
// Reads: leftovers, totals
// Writes: results

fn run(index: u32) {
    let bytes = read_leftovers(2u * index);
    if bytes != 0u && !is_halted() {
        or_results(read_leftovers(2u * index + 1u), bytes);
    }
}
