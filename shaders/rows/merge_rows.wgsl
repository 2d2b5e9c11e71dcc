// Stage 8, once for each depth of the expression, a thread to a row of a node: merges the steps of
// its two children. A step that changes nothing is dropped, so lists shrink towards the root.
//
// A node's lists take the place of its children's, on the other side, so nothing is allocated.
//
// Reads: entries, list_lengths, list_starts, merges, totals
// Writes: entries, list_lengths, list_starts, status, totals

// The node's value when its inner and outer child have these.
fn merged_value(node: Merge, values: vec2<u32>) -> u32 {
    return ((node.table >> (8u * values.x + 2u * values.y)) & 3u) * node.scale;
}

fn run(index: u32) {
    if is_halted() {
        return;
    }
    let node = read_merges(record_of_thread(params.merges, MERGE_WORDS, index));
    let rows_above = index - node.first_thread;
    let row = node.first_row + rows_above;
    let inner = row_entries(node.inner_list, node.inner_first_row, node.inner_row_count, row);
    let outer = row_entries(node.outer_list, node.outer_first_row, node.outer_row_count, row);
    let start = inner.first + outer.first - read_list_starts(node.outer_list);
    let count = inner.end - inner.first + outer.end - outer.first;
    if count > LONGEST_LIST {
        halt(STATUS_LONG_LIST, 1u);
        return;
    }

    var cursors = vec2(inner.first, outer.first) + params.source_side;
    let ends = vec2(inner.end, outer.end) + params.source_side;
    var next = vec2(entry_or_end(cursors.x, ends.x), entry_or_end(cursors.y, ends.y));
    var values = vec2(node.inner_idle, node.outer_idle);
    var writer = StepWriter(params.goal_side + start, merged_value(node, values));
    for (var i = 0u; i < count; i++) {
        let step = min(next.x, next.y);
        let takes_inner = next.x <= next.y;
        let taken = vec2(takes_inner, !takes_inner);
        values = select(values, vec2(step & VALUE_MASK), taken);
        cursors += vec2<u32>(taken);
        let following = entry_or_end(
            select(cursors.y, cursors.x, takes_inner),
            select(ends.y, ends.x, takes_inner),
        );
        next = select(next, vec2(following), taken);
        if min(next.x, next.y) > (step | VALUE_MASK) {
            writer = push_step(writer, step & ~VALUE_MASK, merged_value(node, values));
        }
    }
    write_list_starts(node.first_list + rows_above, start);
    write_list_lengths(node.first_list + rows_above, writer.at - params.goal_side - start);
}
