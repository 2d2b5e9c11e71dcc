// Stage 9, for anti-aliasing, a thread to a row of a sum: adds up to four lists, of neighbouring
// rows or planes. It is repeated until a list is a row of pixels, whose values are greys.
//
// The first pass also turns columns of samples into pixels. A step within a pixel then changes that
// pixel and the next, so its lists need twice the room.
//
// Reads: entries, list_lengths, list_starts, sums, tone, totals
// Writes: entries, list_lengths, list_starts, status, totals

struct Term {
    entries: Range,
    // The room that the rows above take in the term's plane, if it is that plane's first term.
    room_before: u32,
}

fn term_of(sum: Sum, row: u32, number: u32) -> Term {
    let plane = number >> params.summed_row_bits;
    if plane >= (1u << params.summed_plane_bits) {
        return Term(Range(0u, 0u), 0u);
    }
    let rows_down = number - (plane << params.summed_row_bits);
    let first_list = sum.source_list + plane * sum.lists_per_plane;
    let source_row = (row << params.summed_row_bits) + rows_down;
    let entries = row_entries(first_list, sum.source_first_row, sum.source_row_count, source_row);
    var room_before = select(0u, entries.first, rows_down == 0u);
    if rows_down == 0u && plane != 0u {
        room_before -= read_list_starts(first_list);
    }
    return Term(entries, room_before);
}

// Adds a step for a pixel that has this many samples set so far.
fn push_pixel(writer: StepWriter, pixel: u32, samples: u32) -> StepWriter {
    var value = samples;
    if params.area_bits != 0u {
        value = (255u * samples + (1u << (params.area_bits - 1u))) >> params.area_bits;
    }
    if params.has_tone != 0u {
        value = read_tone(value);
    }
    return push_step(writer, pixel << params.goal_value_bits, value);
}

fn least(values: vec4<u32>) -> u32 {
    return min(min(values.x, values.y), min(values.z, values.w));
}

// True for just the first of the components that equal a value.
fn first_equal(values: vec4<u32>, value: u32) -> vec4<bool> {
    let same = values == vec4(value);
    return vec4(same.x, same.y & !same.x, same.z & !any(same.xy), !any(same.xyz));
}

fn component(values: vec4<u32>, which: vec4<bool>) -> u32 {
    let of_first_two = select(values.y, values.x, which.x);
    return select(select(values.w, values.z, which.z), of_first_two, any(which.xy));
}

// Merges the four lists between `starts` and `ends`, and writes their sum from `goal` on.
fn sum_lists(starts: vec4<u32>, ends: vec4<u32>, goal: u32, width: u32) -> StepWriter {
    let samples_across = 1u << params.column_shift;
    let value_mask = (1u << params.source_value_bits) - 1u;
    var cursors = starts;
    var next = vec4(
        entry_or_end(starts.x, ends.x),
        entry_or_end(starts.y, ends.y),
        entry_or_end(starts.z, ends.z),
        entry_or_end(starts.w, ends.w),
    );
    var values = vec4(0u);
    // The samples that are set in the pixel under way, and in any after it.
    var pixel = 0u;
    var in_pixel = 0u;
    var after_pixel = 0u;
    var writer = StepWriter(goal, 0u);
    loop {
        let step = least(next);
        let column = step >> params.source_value_bits;
        let step_pixel = column >> params.column_shift;
        if step_pixel != pixel {
            writer = push_pixel(writer, pixel, in_pixel);
            if pixel + 1u < min(step_pixel, width) {
                writer = push_pixel(writer, pixel + 1u, after_pixel);
            }
            pixel = step_pixel;
            in_pixel = after_pixel;
        }
        if step == END_OF_LIST {
            break;
        }
        let taken = first_equal(next, step);
        let change = (step & value_mask) - component(values, taken);
        in_pixel += change * (samples_across - (column & (samples_across - 1u)));
        after_pixel += change * samples_across;
        values = select(values, vec4(step & value_mask), taken);
        cursors += vec4<u32>(taken);
        let following = entry_or_end(component(cursors, taken), component(ends, taken));
        next = select(next, vec4(following), taken);
    }
    return writer;
}

fn run(index: u32) {
    if is_halted() {
        return;
    }
    let sum = read_sums(record_of_thread(params.sums, SUM_WORDS, index));
    let rows_above = index - sum.first_thread;
    let row = (sum.source_first_row >> params.summed_row_bits) + rows_above;
    let a = term_of(sum, row, 0u);
    let b = term_of(sum, row, 1u);
    let c = term_of(sum, row, 2u);
    let d = term_of(sum, row, 3u);
    let starts = vec4(a.entries.first, b.entries.first, c.entries.first, d.entries.first);
    let ends = vec4(a.entries.end, b.entries.end, c.entries.end, d.entries.end);
    let lengths = ends - starts;
    if lengths.x + lengths.y + lengths.z + lengths.w > LONGEST_LIST {
        halt(STATUS_LONG_LIST, 1u);
        return;
    }
    let room_before = a.room_before + b.room_before + c.room_before + d.room_before;
    let start = room_before << u32(params.column_shift != 0u);
    let goal = params.goal_side + start;
    let writer = sum_lists(starts + params.source_side, ends + params.source_side, goal, sum.width);
    write_list_starts(sum.first_list + rows_above, start);
    write_list_lengths(sum.first_list + rows_above, writer.at - goal);
}
