// Stage 3, a thread to an edge: notes where its rows begin and end. A prefix sum then gives the
// events of every row, and its backdrop. A long edge also lists its spans after the first.
//
// Reads: edge_leaves, edges, leaves, totals
// Writes: backdrops, edge_leaves, event_counts, span_count, spans, status, totals

fn list_further_spans(edge_index: u32, rows: Range) {
    let count = (rows.end - rows.first - 1u) / SPAN_ROWS;
    let first = add_span_count(0u, count);
    if first >= 0x80000000u {
        // The total is about to wrap.
        halt(TOTAL_SPANS, 0xffffffffu);
    } else if first + count <= params.span_capacity {
        for (var i = 0u; i < count; i++) {
            write_spans(2u * (first + i), edge_index);
            write_spans(2u * (first + i) + 1u, (i + 1u) * SPAN_ROWS);
        }
    }
}

fn run(index: u32) {
    if is_halted() {
        return;
    }
    if index < params.host_edge_count {
        let own = find_record(params.leaves, LEAF_WORDS, LEAF_FIRST_EDGE, params.leaf_count, index);
        write_edge_leaves(index, own);
    }
    let leaf = read_leaves(read_edge_leaves(index));
    let edge = read_edges(index);
    if is_left_of_samples(edge, leaf) {
        let rows = edge_rows(edge, leaf, false);
        if rows.first < rows.end {
            add_backdrops(list_of_row(leaf, rows.first), direction_of(edge));
            add_backdrops(list_of_row(leaf, rows.end), 0u - direction_of(edge));
        }
    }
    let rows = listed_rows(edge, leaf);
    if rows.first < rows.end {
        let events = select(1u, EVENTS_WITH_TOUCHES, has_touches(leaf));
        add_event_counts(list_of_row(leaf, rows.first), events);
        add_event_counts(list_of_row(leaf, rows.end), 0u - events);
    }
    if rows.end - rows.first > SPAN_ROWS {
        list_further_spans(index, rows);
    }
}
