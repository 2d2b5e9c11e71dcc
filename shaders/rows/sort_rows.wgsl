// Stage 7, a thread to a row of a leaf: sorts its events, and walks them from the left. Where the
// row goes in or out of the leaf, it writes a step. This is where a sample is decided.
//
// Reads: backdrops, column_sums, cursors, entries, leaves, list_starts, totals
// Writes: entries, list_lengths

// This many events are sorted in registers. A longer list is then merged from such runs.
const RUN = 8u;

fn four_entries(at: u32, end: u32) -> vec4<u32> {
    return vec4(
        entry_or_end(at, end),
        entry_or_end(at + 1u, end),
        entry_or_end(at + 2u, end),
        entry_or_end(at + 3u, end),
    );
}

fn store_four(at: u32, end: u32, events: vec4<u32>) {
    if at < end { write_entries(at, events.x); }
    if at + 1u < end { write_entries(at + 1u, events.y); }
    if at + 2u < end { write_entries(at + 2u, events.z); }
    if at + 3u < end { write_entries(at + 3u, events.w); }
}

// Sorts four values that first rise and then fall, or the other way round.
fn sort_bitonic(values: vec4<u32>) -> vec4<u32> {
    let low = min(values.xy, values.zw);
    let high = max(values.xy, values.zw);
    return vec4(min(low.x, low.y), max(low.x, low.y), min(high.x, high.y), max(high.x, high.y));
}

fn sort_four(values: vec4<u32>) -> vec4<u32> {
    let low = min(values.xz, values.yw);
    let high = max(values.xz, values.yw);
    return sort_bitonic(vec4(low.x, high.x, high.y, low.y));
}

struct Run {
    low: vec4<u32>,
    high: vec4<u32>,
}

fn sorted_run(at: u32, end: u32) -> Run {
    let rising = sort_four(four_entries(at, end));
    let falling = sort_four(four_entries(at + 4u, end)).wzyx;
    return Run(sort_bitonic(min(rising, falling)), sort_bitonic(max(rising, falling)));
}

// Merges the sorted runs before and after `middle` into the entries from `goal` on.
fn merge_runs(runs: Range, middle: u32, goal: u32) {
    var cursors = vec2(runs.first, middle);
    var next = vec2(entry_or_end(runs.first, middle), entry_or_end(middle, runs.end));
    for (var at = goal; at < goal + runs.end - runs.first; at++) {
        write_entries(at, min(next.x, next.y));
        let takes_left = next.x <= next.y;
        let taken = vec2(takes_left, !takes_left);
        cursors += vec2<u32>(taken);
        let following = entry_or_end(
            select(cursors.y, cursors.x, takes_left),
            select(runs.end, middle, takes_left),
        );
        next = select(next, vec2(following), taken);
    }
}

// Merges a list's sorted runs in pairs, back and forth between the two sides. Returns where the
// sorted events start.
fn merge_all_runs(first: u32, count: u32) -> u32 {
    var sides = vec2(first, first + params.second_side);
    for (var length = RUN; length < count; length *= 2u) {
        for (var done = 0u; done < count; done += 2u * length) {
            let runs = Range(sides.x + done, sides.x + min(done + 2u * length, count));
            merge_runs(runs, sides.x + min(done + length, count), sides.y + done);
        }
        sides = sides.yx;
    }
    return sides.x;
}

// The leaf's value for a sample with this winding number, which lies on this many edges.
fn leaf_value(leaf: Leaf, winding: u32, touches: u32) -> u32 {
    var inside = u32((winding & leaf.winding_bits) != 0u);
    if HAS_TOUCHES {
        inside = apply_boundary(leaf.boundary, inside, u32(touches != 0u));
    }
    return select(leaf.outside_value, leaf.inside_value, inside != 0u);
}

// The state of a walk along a row, after the events up to `column`.
struct Walk {
    column: u32,
    winding: u32,
    touches: u32,
    writer: StepWriter,
}

// Takes the next event. All events of a column are added up before its step is written.
fn pass_event(before: Walk, leaf: Leaf, event: u32) -> Walk {
    var walk = before;
    let column = event >> EVENT_KIND_BITS;
    if column != walk.column {
        let value = leaf_value(leaf, walk.winding, walk.touches);
        walk.writer = push_step(walk.writer, walk.column << VALUE_BITS, value);
    }
    let change = 1u - 2u * (event & 1u);
    let is_touch = (event & TOUCH_STARTS) != 0u;
    walk.column = column;
    walk.winding += select(change, 0u, is_touch);
    walk.touches += select(0u, change, is_touch);
    return walk;
}

fn walk_events(start: Walk, leaf: Leaf, events: Range) -> StepWriter {
    var walk = start;
    let count = events.end - events.first;
    var sorted = Run(vec4(END_OF_LIST), vec4(END_OF_LIST));
    // A list of one run stays in registers, and a longer one goes back to memory to be merged.
    let stored_end = select(0u, events.end, count > RUN);
    for (var at = events.first; at < events.end; at += RUN) {
        sorted = sorted_run(at, events.end);
        store_four(at, stored_end, sorted.low);
        store_four(at + 4u, stored_end, sorted.high);
    }
    let first = merge_all_runs(events.first, count);
    for (var i = 0u; i <= count; i++) {
        var event = sorted.low.x;
        if count > RUN {
            event = entry_or_end(first + i, first + count);
        }
        walk = pass_event(walk, leaf, event);
        sorted = Run(vec4(sorted.low.yzw, sorted.high.x), vec4(sorted.high.yzw, END_OF_LIST));
    }
    return walk.writer;
}

// A crowded row's events were added up column by column, so nothing is left to sort.
fn walk_columns(start: Walk, leaf: Leaf, first_sum: u32) -> StepWriter {
    var walk = start;
    for (var i = 0u; i < leaf.column_count; i++) {
        walk.winding += read_column_sums(first_sum + i);
        if HAS_TOUCHES {
            walk.touches += read_column_sums(params.event_capacity + first_sum + i);
        }
        let value = leaf_value(leaf, walk.winding, walk.touches);
        walk.writer = push_step(walk.writer, (leaf.first_column + i) << VALUE_BITS, value);
    }
    return walk.writer;
}

fn run(list: u32) {
    if is_halted() {
        return;
    }
    let leaf = read_leaves(record_of_thread(params.leaves, LEAF_WORDS, list));
    let start = read_list_starts(list);
    let goal = start + leaf.side * params.second_side;
    var walk = Walk(0u, 0u, 0u, StepWriter(goal, leaf.outside_value));
    if params.has_backdrops != 0u {
        // A prefix sum leaves out each word's own value, so a row's total is in the next word.
        walk.winding = read_backdrops(list + 1u);
    }
    let events = Range(start + params.has_backdrops, read_cursors(list));
    var writer = walk.writer;
    if HAS_CROWDED_ROWS && events.end >= CROWDED {
        writer = walk_columns(walk, leaf, start);
    } else {
        writer = walk_events(walk, leaf, events);
    }
    write_list_lengths(list, writer.at - goal);
}
