// Reading and writing lists of steps. A step is a column, shifted left, and the value from there
// on. The entries have two sides, so that a stage reads one and writes the other at the same place.
//
// Reads: entries, list_lengths, list_starts
// Writes: entries

// Sorts after every event and step.
const END_OF_LIST = 0xffffffffu;

fn entry_or_end(at: u32, end: u32) -> u32 {
    var entry = END_OF_LIST;
    if at < end {
        entry = read_entries(at);
    }
    return entry;
}

// The entries of one row of a node, which has `row_count` lists and one more that marks their end.
// A row outside those is empty, and lies where the node's lists start or end.
fn row_entries(first_list: u32, first_row: u32, row_count: u32, row: u32) -> Range {
    let list = first_list + min(max(row, first_row) - first_row, row_count);
    let start = read_list_starts(list);
    return Range(start, start + select(0u, read_list_lengths(list), row >= first_row));
}

// A list that is being written: where its next step goes, and the value of its last.
struct StepWriter {
    at: u32,
    value: u32,
}

// Adds a step unless it changes nothing. `place` is its column, already shifted.
fn push_step(writer: StepWriter, place: u32, value: u32) -> StepWriter {
    let changes = value != writer.value;
    if changes {
        write_entries(writer.at, place | value);
    }
    return StepWriter(writer.at + u32(changes), value);
}
