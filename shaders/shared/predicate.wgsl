// The exact point-and-edge predicate, in 32-bit arithmetic: many devices have no 64-bit integers.
//
// Reads: nothing
// Writes: nothing

struct Wide {
    low: u32,
    high: u32,
}

fn wide_product(a: u32, b: u32) -> Wide {
    let low = (a & 0xffffu) * (b & 0xffffu);
    let first = (a >> 16u) * (b & 0xffffu) + (low >> 16u);
    let second = (a & 0xffffu) * (b >> 16u) + (first & 0xffffu);
    return Wide(a * b, (a >> 16u) * (b >> 16u) + (first >> 16u) + (second >> 16u));
}

// The same for signed factors, in two's complement.
fn signed_product(a: i32, b: i32) -> Wide {
    let a_bits = bitcast<u32>(a);
    let b_bits = bitcast<u32>(b);
    let product = wide_product(a_bits, b_bits);
    let excess = select(0u, b_bits, a < 0) + select(0u, a_bits, b < 0);
    return Wide(product.low, product.high - excess);
}

struct Verdict {
    // The edge's direction if it crosses the point's row at or left of the point, else 0.
    winding: i32,
    holds_point: bool,
}

// Hao et al.'s test, by the sign of f = u1 * v2 - u2 * v1 with the ends relative to the point.
fn classify_edge(edge: Edge, point: vec2<i32>) -> Verdict {
    let a = edge.start - point;
    let b = edge.end - point;
    if min(a.y, b.y) > 0 || max(a.y, b.y) < 0 {
        return Verdict(0, false);
    }
    let p = signed_product(a.x, b.y);
    let q = signed_product(b.x, a.y);
    let zero = p.low == q.low && p.high == q.high;
    let negative = bitcast<i32>(p.high) < bitcast<i32>(q.high)
        || (p.high == q.high && p.low < q.low);
    let direction = i32(b.y > 0) - i32(a.y > 0);
    let passed = zero || negative == (direction > 0);
    let is_between = min(a.x, b.x) <= 0 && max(a.x, b.x) >= 0;
    return Verdict(select(0, direction, passed), zero && is_between);
}

struct Division {
    quotient: u32,
    remainder: u32,
}

// The predicate solved along a row: a * b / divisor, for b <= divisor < 2^31.
fn scale_exactly(a: u32, b: u32, divisor: u32) -> Division {
    let product = wide_product(a, b);
    if product.high == 0u {
        let quotient = product.low / divisor;
        return Division(quotient, product.low - quotient * divisor);
    }
    var quotient = product.low;
    var remainder = product.high;
    for (var bit = 0u; bit < 32u; bit++) {
        remainder = (remainder << 1u) | (quotient >> 31u);
        let fits = remainder >= divisor;
        remainder -= select(0u, divisor, fits);
        quotient = (quotient << 1u) | u32(fits);
    }
    return Division(quotient, remainder);
}

// Applies a boundary rule to samples that are inside by winding and samples on an edge.
fn apply_boundary(rule: u32, inside: u32, on_edge: u32) -> u32 {
    return (inside | select(0u, on_edge, rule == INCLUDE)) & ~select(0u, on_edge, rule == EXCLUDE);
}
