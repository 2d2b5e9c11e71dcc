// The edges and instructions of the kernels that test every edge.
//
// Reads: nothing
// Writes: nothing

fn read_program(index: u32) -> Edge {
    let at = params.program + 4u * index;
    return Edge(
        bitcast<vec2<i32>>(vec2(input[at], input[at + 1u])),
        bitcast<vec2<i32>>(vec2(input[at + 2u], input[at + 3u])),
    );
}
