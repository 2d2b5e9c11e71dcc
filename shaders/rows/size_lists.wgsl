// Stage 4, a thread to a row of a leaf: the room that its list needs. A prefix sum then says where
// each list starts. A crowded row has a word for each column, however many events it has.
//
// Reads: event_counts, leaves, totals
// Writes: cursors, status, totals

fn run(list: u32) {
    if is_halted() {
        return;
    }
    // A prefix sum leaves out each word's own value, so a row's total is in the next word.
    let events = read_event_counts(list + 1u);
    var room = events + params.has_backdrops;
    if events > MOST_SORTED_EVENTS {
        room = read_leaves(record_of_thread(params.leaves, LEAF_WORDS, list)).column_count;
        if room > LONGEST_LIST {
            halt(STATUS_LONG_LIST, 1u);
        } else if params.has_crowded_rows == 0u {
            halt(STATUS_CROWDED_ROW, 1u);
        }
    }
    write_cursors(list, room);
}
