// Stage 1, a thread to a face that the batch may cut: counts its edges, one for each plane that
// cuts it and each copy. A prefix sum then turns the counts into each face's first edge.
//
// Reads: face_ranges, faces
// Writes: cut_starts

fn run(candidate: u32) {
    let face = candidate_face(candidate);
    let planes = plane_from(face.high.z) - plane_from(face.low.z);
    write_cut_starts(candidate, planes * face.range.copy_count);
}
