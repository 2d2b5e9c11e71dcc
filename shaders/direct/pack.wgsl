// After the plain kernel, a thread to a word: gathers the values of its 32 samples.
//
// Reads: saved
// Writes: results

fn run(word: u32) {
    var samples = 0u;
    for (var bit = 0u; bit < 32u; bit++) {
        samples |= ((read_saved(bit * params.word_count + word) >> 1u) & 1u) << bit;
    }
    write_results(word, samples);
}
