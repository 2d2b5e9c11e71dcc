// Stage 6, a thread to a span: steps down its rows by exact differences, and adds to each row's
// list an event at the first sample past the edge. The first threads take each edge's first span.
//
// Reads: edge_leaves, edges, leaves, list_starts, spans, totals
// Writes: column_sums, cursors, entries

fn emit_event(leaf: Leaf, row: u32, column: u32, kind: u32) {
    if column >= leaf.columns {
        return;
    }
    let list = list_of_row(leaf, row);
    let cursor = add_cursors(list, 1u);
    if !HAS_CROWDED_ROWS || cursor < CROWDED {
        write_entries(cursor, (column << EVENT_KIND_BITS) | kind);
    } else {
        let sums = select(0u, params.event_capacity, kind >= TOUCH_STARTS);
        let at = sums + read_list_starts(list) + column - leaf.first_column;
        add_column_sums(at, 1u - 2u * (kind & 1u));
    }
}

// Notes that the samples of some columns lie on an edge.
fn emit_touch(leaf: Leaf, row: u32, columns: Range) {
    if columns.first < columns.end {
        emit_event(leaf, row, columns.first, TOUCH_STARTS);
        emit_event(leaf, row, columns.end, TOUCH_ENDS);
    }
}

fn walk_span(edge: Edge, leaf: Leaf, rows: Range) {
    let is_downward = edge.start.y < edge.end.y;
    let top = select(edge.end, edge.start, is_downward);
    let bottom = select(edge.start, edge.end, is_downward);
    let height = u32(bottom.y - top.y);
    let width = u32(abs(bottom.x - top.x));
    let pitch = 1u << params.pitch_bits;
    // How far the row is below the top of the edge, and how far sideways the edge has gone there.
    var drop = u32(i32(leaf.origin_y + rows.first * pitch) - top.y);
    var shift = scale_exactly(width, drop, height);
    let step = scale_exactly(width, min(pitch, height), height);
    for (var row = rows.first; row < rows.end; row++) {
        let rightward = top.x + i32(shift.quotient) + i32(shift.remainder != 0u);
        let x = select(rightward, top.x - i32(shift.quotient), bottom.x < top.x);
        let column = column_from(x, leaf);
        if drop < height {
            emit_event(leaf, row, column, select(WINDING_FALLS, WINDING_RISES, is_downward));
        }
        if HAS_TOUCHES && has_touches(leaf) {
            let is_on_edge = shift.remainder == 0u && x == i32(leaf.origin_x + column * pitch);
            emit_touch(leaf, row, Range(column, column + u32(is_on_edge)));
        }
        drop += pitch;
        shift = Division(shift.quotient + step.quotient, shift.remainder + step.remainder);
        if shift.remainder >= height {
            shift = Division(shift.quotient + 1u, shift.remainder - height);
        }
    }
}

fn run(index: u32) {
    if is_halted() || index >= params.edge_count + read_totals(TOTAL_SPANS) {
        return;
    }
    var edge_index = index;
    var rows_above = 0u;
    if index >= params.edge_count {
        edge_index = read_spans(2u * (index - params.edge_count));
        rows_above = read_spans(2u * (index - params.edge_count) + 1u);
    }
    let edge = read_edges(edge_index);
    let leaf = read_leaves(read_edge_leaves(edge_index));
    let rows = listed_rows(edge, leaf);
    let first_row = rows.first + rows_above;
    if first_row >= rows.end {
        return;
    }
    if edge.start.y != edge.end.y {
        walk_span(edge, leaf, Range(first_row, min(rows.end, first_row + SPAN_ROWS)));
    } else if HAS_TOUCHES {
        let first = column_from(min(edge.start.x, edge.end.x), leaf);
        let end = column_from(max(edge.start.x, edge.end.x) + 1, leaf);
        emit_touch(leaf, first_row, Range(first, end));
    }
}
