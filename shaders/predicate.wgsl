// The exact point-and-edge predicate, in 32-bit arithmetic: many devices have no 64-bit integers.

// The full product, as (low word, high word).
fn wide_product(a: u32, b: u32) -> vec2<u32> {
    let low = (a & 0xffffu) * (b & 0xffffu);
    let first = (a >> 16u) * (b & 0xffffu) + (low >> 16u);
    let second = (a & 0xffffu) * (b >> 16u) + (first & 0xffffu);
    return vec2(a * b, (a >> 16u) * (b >> 16u) + (first >> 16u) + (second >> 16u));
}

// The same for signed factors, in two's complement.
fn signed_product(a: i32, b: i32) -> vec2<u32> {
    let bits = bitcast<vec2<u32>>(vec2(a, b));
    let product = wide_product(bits.x, bits.y);
    return vec2(product.x, product.y - select(0u, bits.y, a < 0) - select(0u, bits.x, b < 0));
}

struct Verdict {
    // The edge's direction if it crosses the point's row at or left of the point, else 0.
    winding: i32,
    holds_point: bool,
}

// Hao et al.'s test, by the sign of f = u1 * v2 - u2 * v1 with the ends relative to the point.
fn classify_edge(edge: vec4<i32>, point: vec2<i32>) -> Verdict {
    let a = edge.xy - point;
    let b = edge.zw - point;
    if min(a.y, b.y) > 0 || max(a.y, b.y) < 0 {
        return Verdict(0, false);
    }
    let p = signed_product(a.x, b.y);
    let q = signed_product(b.x, a.y);
    let zero = p.x == q.x && p.y == q.y;
    let negative = bitcast<i32>(p.y) < bitcast<i32>(q.y) || (p.y == q.y && p.x < q.x);
    let direction = i32(b.y > 0) - i32(a.y > 0);
    let passed = zero || negative == (direction > 0);
    return Verdict(select(0, direction, passed), zero && min(a.x, b.x) <= 0 && max(a.x, b.x) >= 0);
}

// The predicate solved along a row: a * b / divisor as (quotient, remainder), for b <= divisor < 2^31.
fn scale_exactly(a: u32, b: u32, divisor: u32) -> vec2<u32> {
    let product = wide_product(a, b);
    if product.y == 0u {
        let quotient = product.x / divisor;
        return vec2(quotient, product.x - quotient * divisor);
    }
    var quotient = product.x;
    var remainder = product.y;
    for (var bit = 0u; bit < 32u; bit++) {
        remainder = (remainder << 1u) | (quotient >> 31u);
        let fits = remainder >= divisor;
        remainder -= select(0u, divisor, fits);
        quotient = (quotient << 1u) | u32(fits);
    }
    return vec2(quotient, remainder);
}

// Applies a boundary rule to samples that are inside by winding and samples on an edge.
fn apply_boundary(rule: u32, inside: u32, on_edge: u32) -> u32 {
    return (inside | select(0u, on_edge, rule == INCLUDE)) & ~select(0u, on_edge, rule == EXCLUDE);
}
