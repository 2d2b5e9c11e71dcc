// The faces of the mesh, shared by the stages that cut them.
//
// Reads: face_ranges, faces
// Writes: nothing

// The corners go from the lowest up.
struct Face {
    low: vec3<i32>,
    middle: vec3<i32>,
    high: vec3<i32>,
    // Whether that order is the mirror of the face's own.
    is_reversed: bool,
    range: FaceRange,
}

// Which of `count` owners an item belongs to. Their first items rise, and lie `stride` words apart
// in the counts, from `first_items` on.
fn find_owner(first_items: u32, stride: u32, count: u32, item: u32) -> u32 {
    var low = 0u;
    var high = count;
    while high - low > 1u {
        let middle = (low + high) >> 1u;
        if counts[first_items + middle * stride] <= item {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

fn corner_at(at: u32) -> vec3<i32> {
    return bitcast<vec3<i32>>(vec3(read_faces(at), read_faces(at + 1u), read_faces(at + 2u)));
}

fn candidate_face(candidate: u32) -> Face {
    let range = read_face_ranges(
        find_owner(params.face_ranges, FACE_RANGE_WORDS, params.face_range_count, candidate),
    );
    let at = (range.first_face + candidate - range.first_candidate) * FACE_WORDS;
    // The highest corner's height is positive, and has the flag as its lowest bit.
    let high = corner_at(at + 6u);
    let top = vec3(high.xy, high.z >> 1u);
    return Face(corner_at(at), corner_at(at + 3u), top, (high.z & 1) != 0, range);
}

// The first of the batch's planes at or above a height. A vertex on a plane counts as below it.
fn plane_from(z: i32) -> u32 {
    let plane = (u32(max(z, 0)) + (1u << params.height_bits) - 1u) >> params.height_bits;
    return clamp(plane, params.first_plane, params.end_plane);
}
