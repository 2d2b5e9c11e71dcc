//! The constants and records that Rust and WGSL share. The WGSL side is generated from these.

use crate::engine::scene::Boundary;

macro_rules! constants {
    ($($(#[$doc:meta])* $name:ident = $value:expr;)*) => {
        $($(#[$doc])* pub(super) const $name: u32 = $value;)*
        pub(super) const CONSTANTS: &[(&str, u32)] = &[$((stringify!($name), $name)),*];
    };
}

constants! {
    WORKGROUP_SIZE = 64;
    /// Dispatches are folded into rows, since one dimension takes only 65,535 workgroups.
    THREADS_PER_GRID_ROW = WORKGROUP_SIZE << 15;
    /// Samples along a tile's side, so a row of a tile is one word.
    TILE = 32;
    /// A cell's key is its strip, shifted by this, plus its tile's column.
    KEY_STRIP_SHIFT = 16;
    /// The values that a thread of a scan sums, those of its workgroup, and the cells in a chunk of
    /// a scan of rows.
    SCAN_RUN = 32;
    SCAN_CHUNK = SCAN_RUN * WORKGROUP_SIZE;
    ROW_SCAN_CHUNK = 64;
    ROOT_DEPTH = 0;
    FACE_WORDS = 9;
    /// The status has flags and totals, and then two counts of work for each kernel.
    STATUS_FLAG_WORDS = 8;
    MOST_KERNELS = 28;
    STATUS_WORDS = STATUS_FLAG_WORDS + 2 * MOST_KERNELS;
    STATUS_TICKET = 0;
    /// What the device counts. Each is the index of a word of the status and of the totals.
    TOTAL_EDGES = 1;
    TOTAL_SPANS = 2;
    TOTAL_CELLS = 3;
    TOTAL_STEPS = 4;
    STATUS_LOOP_CUT = 5;
    STATUS_COUNT_OVERFLOW = 6;
    STATUS_LONG_ROW = 7;
    /// A row is coded in one loop, which must stay within the driver's budget.
    MOST_CODED_STEPS = 4096;
    /// A coded row's bytes, its first lit column and its end, and the sum of its greys.
    ROW_FACT_WORDS = 3;
    /// What a node's parent does with its two children.
    UNITES = 0;
    COMPOSES = 1;
    ADDS = 2;
    HALF_OPEN = 0;
    INCLUDE = 1;
    EXCLUDE = 2;
    /// No coordinate has these bits, so they mark an instruction among the edges of a program.
    INSTRUCTION = 1 << 31;
    PUSH_OPERAND = 0;
    COMBINE = 1;
    COMPLEMENT = 2;
}

pub(super) fn boundary_code(rule: Boundary) -> u32 {
    match rule {
        Boundary::HalfOpen => HALF_OPEN,
        Boundary::Include => INCLUDE,
        Boundary::Exclude => EXCLUDE,
    }
}

macro_rules! records {
    ($($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident,)* })*) => {
        $(
            $(#[$doc])*
            #[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
            #[repr(C)]
            pub(super) struct $name { $($(#[$field_doc])* pub $field: u32,)* }
        )*
        pub(super) const RECORDS: &[(&str, &[&str])] =
            &[$((stringify!($name), &[$(stringify!($field)),*])),*];
    };
}

records! {
    /// One term of one piece, with its part of the bitmap of touched tiles.
    Leaf {
        first_edge,
        first_word,
        words_per_strip,
        first_tile,
        first_strip,
        origin_x,
        origin_y,
        columns,
        rows,
        winding_bits,
        boundary,
        node,
    }

    /// A node of a piece's expression. Its leaves, and so its bitmap words, are consecutive.
    Node {
        parent,
        sibling,
        first_word,
        end_word,
        depth,
        is_outer,
        /// What the parent does with its children; [`UNITES`] if there is none.
        joining,
        table,
        idle,
        piece,
    }

    /// A region in a batch.
    Piece {
        root,
        first_strip,
        strips_before,
        width,
    }

    /// Consecutive faces of the mesh that a batch's planes may cut. Each is a candidate.
    FaceRange {
        first_face,
        first_candidate,
        /// Their leaf in the batch's first plane.
        leaf,
    }

    /// What one dispatch is told. Arrays are given by the index of their first word.
    Params {
        threads,
        /// Unless it is 0, the index of the total that says how many of those threads have work.
        bound,
        /// There are `1 << bound_bits` threads to each thing that the total counts.
        bound_bits,
        /// The number 2, where no compiler can see it.
        two,
        ticket,
        pitch_bits,
        sample_bits,
        /// A piece is the sum of `1 << plane_bits` planes.
        plane_bits,
        // In the input.
        leaves,
        leaf_count,
        nodes,
        pieces,
        piece_count,
        face_ranges,
        face_range_count,
        points,
        program,
        program_length,
        // For cutting.
        faces,
        candidate_count,
        height_bits,
        first_plane,
        end_plane,
        leaves_per_plane,
        // In the bins. The host's edges come first, and then those that the device cuts.
        edges,
        edge_count,
        host_edge_count,
        totals,
        cut_starts,
        span_starts,
        edge_leaves,
        bitmap,
        ranks,
        step_starts,
        results,
        row_facts,
        codes,
        steps,
        // For coding rows.
        width,
        mirrors,
        // In the tiles.
        /// The rows of as many cells as there is room for.
        cell_rows,
        marks,
        owners,
        cell_leaves,
        strip_heads,
        windings,
        digits,
        digit_count,
        touches,
        even_keys,
        even_flips,
        even_keeps,
        odd_keys,
        odd_flips,
        odd_keeps,
        movers,
        places,
        partners,
        strip_starts,
        changes,
        saved,
        depth,
        /// The bits of a word that belong to its even pixels.
        even_pixels,
        scan_data,
        scan_length,
        scan_totals,
        row_data,
        row_totals,
        /// The total that is settled, and the most that there is room for.
        total,
        capacity,
        // For the kernels that test every edge.
        origin_x,
        origin_y,
        first_word,
        word_count,
        words_per_row,
        last_column,
        boundary,
        resumes,
    }
}

/// The tables of records in the input, each with the type of its records.
pub(super) const TABLES: &[(&str, &str)] = &[
    ("leaves", "Leaf"),
    ("nodes", "Node"),
    ("pieces", "Piece"),
    ("face_ranges", "FaceRange"),
];

/// Each buffer with its arrays of words. [`Params`] says where each starts.
pub(super) const ARRAYS: &[(&str, &[&str])] = &[
    ("input", &["points"]),
    (
        "bins",
        &[
            "totals",
            "cut_starts",
            "span_starts",
            "edge_leaves",
            "bitmap",
            "ranks",
            "step_starts",
            "results",
            "row_facts",
            "codes",
            "steps",
            "scan_data",
            "scan_totals",
        ],
    ),
    // The kernels that cut have the mesh here, which is all faces.
    (
        "tiles",
        &[
            "faces",
            "marks",
            "owners",
            "cell_leaves",
            "strip_heads",
            "windings",
            "digits",
            "touches",
            "movers",
            "places",
            "partners",
            "strip_starts",
            "changes",
            "saved",
            "row_data",
            "row_totals",
        ],
    ),
    ("status", &[]),
];
