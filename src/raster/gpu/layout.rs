//! The constants and records that Rust and WGSL share. The WGSL side is generated from these.

use crate::scene::Boundary;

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
    SCAN_CHUNK = 32;
    ROOT_DEPTH = 0;
    /// The output buffer starts with this many words of status.
    STATUS_WORDS = 4;
    STATUS_TICKET = 0;
    STATUS_LOOP_CUT = 1;
    STATUS_COUNT_OVERFLOW = 2;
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
        /// 1 if the parent composes its children; 0 if it unites them, or there is none.
        composes,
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

    /// What one dispatch is told. Arrays are given by the index of their first word.
    Params {
        threads,
        /// The number 2, where no compiler can see it.
        two,
        ticket,
        pitch_bits,
        sample_bits,
        // In the input.
        edges,
        edge_count,
        leaves,
        leaf_count,
        nodes,
        pieces,
        piece_count,
        points,
        // In the bins.
        span_starts,
        edge_leaves,
        bitmap,
        ranks,
        // In the tiles.
        cell_rows,
        owners,
        cell_leaves,
        strip_heads,
        windings,
        planes,
        plane_count,
        touches,
        even_keys,
        even_flips,
        even_keeps,
        odd_keys,
        odd_flips,
        odd_keeps,
        strip_starts,
        changes,
        step_starts,
        saved,
        // In the output.
        steps,
        depth,
        /// The bits of a word that belong to its even pixels.
        even_pixels,
        scan_data,
        scan_length,
        scan_totals,
        lane_bits,
        // For the kernels that test every edge.
        origin_x,
        origin_y,
        first_word,
        words_per_row,
        last_column,
        boundary,
        resumes,
        suspends,
    }
}

/// The tables of records in the input, each with the type of its records.
pub(super) const TABLES: &[(&str, &str)] =
    &[("leaves", "Leaf"), ("nodes", "Node"), ("pieces", "Piece")];

/// Each buffer with its arrays of words. [`Params`] says where each starts.
pub(super) const ARRAYS: &[(&str, &[&str])] = &[
    ("input", &["points"]),
    // A scan may be bound to the tiles instead.
    (
        "bins",
        &[
            "span_starts",
            "edge_leaves",
            "bitmap",
            "ranks",
            "scan_data",
            "scan_totals",
        ],
    ),
    (
        "tiles",
        &[
            "owners",
            "cell_leaves",
            "strip_heads",
            "windings",
            "planes",
            "touches",
            "strip_starts",
            "changes",
            "step_starts",
            "saved",
        ],
    ),
    ("output", &["steps"]),
];
