// Stage 15, only for a GOO file, a thread to a row of pixels: writes its runs from the first lit
// pixel to the last in that format's code. A run takes at most a word, so they fit the row's steps.
//
// Reads: results, steps, totals
// Writes: codes, row_facts, status

// Some bytes, from the lowest up.
struct Code {
    bytes: u32,
    count: u32,
}

// The first byte has the kind of grey, the number of further bytes of the length, and its low four
// bits. Then comes the grey, unless it is black or white, and then those bytes, the highest first.
fn code_of(grey: u32, length: u32) -> Code {
    let rest = length >> 4u;
    let more = u32(rest > 0u) + u32(rest > 0xffu);
    let tail = select(rest, (rest >> 8u) | ((rest & 0xffu) << 8u), more == 2u);
    let lead = (more << 4u) | (length & 15u);
    if grey == 0u || grey == 255u {
        return Code((grey & 0xc0u) | lead | (tail << 8u), 1u + more);
    }
    return Code(0x40u | lead | (grey << 8u) | (tail << 16u), 2u + more);
}

fn run(row: u32) {
    var steps = Range(0u, read_results(row));
    if row > 0u {
        steps.first = read_results(row - 1u);
    }
    if steps.first >= steps.end || read_totals(TOTAL_STEPS) == 0u {
        return;
    }
    if steps.end - steps.first > MOST_CODED_STEPS {
        write_status(STATUS_LONG_ROW, 1u);
        return;
    }
    let last = read_steps(steps.end - 1u);
    let ends_lit = (last & 0xffu) != 0u;
    let runs = steps.end - steps.first - u32(!ends_lit);

    var grey_sum = 0u;
    var byte_count = 0u;
    // The bytes of the word that is being filled.
    var held = 0u;
    for (var i = 0u; i < runs; i++) {
        let index = steps.first + select(i, runs - 1u - i, params.mirrors != 0u);
        let start = read_steps(index);
        var end = params.width;
        if index + 1u < steps.end {
            end = read_steps(index + 1u) >> 8u;
        }
        let code = code_of(start & 0xffu, end - (start >> 8u));
        let used = byte_count % 4u;
        held |= code.bytes << (8u * used);
        write_codes(steps.first + byte_count / 4u, held);
        if used + code.count >= 4u {
            // In two shifts, since neither may reach 32.
            held = (code.bytes >> 8u) >> (24u - 8u * used);
        }
        byte_count += code.count;
        grey_sum += (start & 0xffu) * (end - (start >> 8u));
    }
    if byte_count % 4u != 0u {
        write_codes(steps.first + byte_count / 4u, held);
    }

    let lit = vec2(read_steps(steps.first) >> 8u, select(last >> 8u, params.width, ends_lit));
    let shown = select(lit, vec2(params.width) - lit.yx, params.mirrors != 0u);
    write_row_facts(ROW_FACT_WORDS * row, byte_count);
    write_row_facts(ROW_FACT_WORDS * row + 1u, shown.x | (shown.y << 16u));
    write_row_facts(ROW_FACT_WORDS * row + 2u, grey_sum);
}
