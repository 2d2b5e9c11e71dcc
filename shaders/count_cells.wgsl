// Stage 5, a thread to a bitmap word. A cell is a tile that one leaf touches; the prefix sum of
// these counts numbers the cells by leaf, then strip, then column, with no sorting.
// The marks are copied out of the atomic buffer, since reading that is a write on DX12.
//
// Reads: marks
// Writes: bitmap, ranks

fn run(index: u32) {
    let marks = read_marks(index);
    write_bitmap(index, marks);
    write_ranks(index, countOneBits(marks));
}
