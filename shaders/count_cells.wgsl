// Stage 3, a thread to a bitmap word. A cell is a tile that one leaf touches; the prefix sum of
// these counts numbers the cells by leaf, then strip, then column, with no sorting.
//
// Reads: bitmap
// Writes: ranks

fn run(index: u32) {
    write_ranks(index, countOneBits(read_bitmap(index)));
}
