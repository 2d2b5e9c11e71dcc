// Stage 1, a thread to a face that the batch may cut: counts the planes that do.
// A prefix sum then turns the counts into the number of each face's first edge.
//
// Reads: face_ranges, faces
// Writes: cut_starts

fn run(candidate: u32) {
    let face = candidate_face(candidate);
    write_cut_starts(candidate, plane_from(face.high.z) - plane_from(face.low.z));
}
