// Stage 5, a thread to a row of a leaf: keeps where its list starts, and readies its cursor.
// With backdrops, the events start a word later, so that the list's first step overwrites none.
//
// Reads: cursors, event_counts, totals
// Writes: cursors, list_starts, status, totals

fn run(list: u32) {
    if is_halted() {
        return;
    }
    let start = read_cursors(list);
    if start > params.capacity {
        // The total is within the capacity only because it has wrapped.
        halt(TOTAL_EVENTS, 0xffffffffu);
    }
    write_list_starts(list, start);
    if params.has_crowded_rows != 0u && read_event_counts(list + 1u) > MOST_SORTED_EVENTS {
        write_cursors(list, CROWDED);
    } else if params.has_backdrops != 0u {
        write_cursors(list, start + 1u);
    }
}
