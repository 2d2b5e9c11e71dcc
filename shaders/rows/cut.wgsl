// Stage 2, a thread to an edge: finds its face, its plane and its copy, and cuts the face.
//
// Reads: copy_shifts, cut_starts, face_ranges, faces, totals
// Writes: edge_leaves, edges

// The part `climb / rise` of the way from one coordinate to another, with a tie going to even.
fn between(start: i32, end: i32, climb: u32, rise: u32) -> i32 {
    let shift = scale_exactly(u32(abs(end - start)), climb, rise);
    let is_odd = (bitcast<u32>(start) ^ shift.quotient) & 1u;
    let rounded = i32(shift.quotient + u32(2u * shift.remainder + is_odd > rise));
    return start + select(rounded, -rounded, end < start);
}

// Where a rising side passes a height, as in `scene/stack.rs`.
fn side_at(low: vec3<i32>, high: vec3<i32>, z: i32) -> vec2<i32> {
    let climb = u32(z - low.z);
    let rise = u32(high.z - low.z);
    return vec2(between(low.x, high.x, climb, rise), between(low.y, high.y, climb, rise));
}

fn run(index: u32) {
    if is_halted() {
        return;
    }
    let candidate = find_owner(params.cut_starts, 1u, params.candidate_count, index);
    let face = candidate_face(candidate);
    let of_face = index - read_cut_starts(candidate);
    let planes_up = of_face / face.range.copy_count;
    let copy = face.range.first_copy + of_face - planes_up * face.range.copy_count;
    let shift = bitcast<vec2<i32>>(
        vec2(read_copy_shifts(2u * copy), read_copy_shifts(2u * copy + 1u)),
    );
    let plane = plane_from(face.low.z) + planes_up;
    let z = i32(plane << params.height_bits);
    let is_above_middle = face.middle.z <= z;
    let on_long = side_at(face.low, face.high, z);
    let on_short = side_at(
        select(face.low, face.middle, is_above_middle),
        select(face.middle, face.high, is_above_middle),
        z,
    );
    let start = select(on_long, on_short, face.is_reversed);
    let end = select(on_short, on_long, face.is_reversed);
    write_edges(params.host_edge_count + index, Edge(start + shift, end + shift));
    let leaf = face.range.leaf + (plane - params.first_plane) * params.leaves_per_plane;
    write_edge_leaves(params.host_edge_count + index, leaf);
}
