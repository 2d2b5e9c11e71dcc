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
    /// The values that a thread of a scan sums, and those of its workgroup.
    SCAN_RUN = 32;
    SCAN_CHUNK = SCAN_RUN * WORKGROUP_SIZE;
    FACE_WORDS = 9;
    /// The most rows of an edge that one thread walks.
    SPAN_ROWS = 32;
    /// An event is its column, shifted by this, plus its kind. An odd kind takes one away.
    EVENT_KIND_BITS = 2;
    WINDING_RISES = 0;
    WINDING_FALLS = 1;
    TOUCH_STARTS = 2;
    TOUCH_ENDS = 3;
    /// Where samples on an edge matter, an edge may give a row a crossing and both ends of a touch.
    EVENTS_WITH_TOUCHES = 3;
    /// A step is its column, shifted by this, plus its value, as in the host's masks.
    VALUE_BITS = 8;
    VALUE_MASK = (1 << VALUE_BITS) - 1;
    /// A row with more events is *crowded*. Sorting and walking this many takes about 20,000 of the
    /// 65,535 iterations that Mesa allows a shader.
    MOST_SORTED_EVENTS = 2048;
    /// The longest list that a thread walks. With a sort beside it, that stays within those
    /// iterations.
    LONGEST_LIST = 30_000;
    /// Marks the cursor of a crowded row.
    CROWDED = 1 << 31;
    /// The status has flags and totals, and then two counts of work for each kernel.
    STATUS_FLAG_WORDS = 8;
    MOST_KERNELS = 28;
    STATUS_WORDS = STATUS_FLAG_WORDS + 2 * MOST_KERNELS;
    STATUS_TICKET = 0;
    /// What the device counts. Each is the index of a word of the status and of the totals.
    TOTAL_EDGES = 1;
    TOTAL_SPANS = 2;
    TOTAL_EVENTS = 3;
    TOTAL_RESULTS = 4;
    STATUS_LOOP_CUT = 5;
    STATUS_CROWDED_ROW = 6;
    STATUS_LONG_LIST = 7;
    /// The word of the totals that is set once a stage has run out of room.
    HALTED = 0;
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
    /// One term of one plane. Like the next three records, it starts with its first thread, which
    /// for a leaf is also its first list.
    Leaf {
        first_list,
        first_edge,
        first_row,
        origin_x,
        origin_y,
        /// The samples of the whole region.
        columns,
        rows,
        /// The columns in which the leaf can have events.
        first_column,
        column_count,
        winding_bits,
        boundary,
        outside_value,
        inside_value,
        /// The side of the entries that its steps go to.
        side,
    }

    /// A node of an expression that joins two others.
    Merge {
        first_thread,
        first_list,
        first_row,
        inner_list,
        inner_first_row,
        inner_row_count,
        /// The child's value left of its first step.
        inner_idle,
        outer_list,
        outer_first_row,
        outer_row_count,
        outer_idle,
        /// Two bits for each pair of the children's values, which are then multiplied by `scale`.
        table,
        scale,
    }

    /// A node that adds up rows and planes. Its planes all have the same rows.
    Sum {
        first_thread,
        first_list,
        source_list,
        source_first_row,
        source_row_count,
        lists_per_plane,
        /// The pixels of a row.
        width,
    }

    /// One mask of a batch, with the lists of its rows of pixels.
    Piece {
        first_thread,
        first_list,
        first_row,
        row_count,
        width,
        height,
    }

    /// Consecutive faces of the mesh that a batch's planes may cut. Each is a candidate.
    FaceRange {
        first_candidate,
        first_face,
        /// Their leaf in the batch's first plane.
        leaf,
        first_copy,
        copy_count,
    }

    /// What one dispatch is told. Arrays are given by the index of their first word.
    Params {
        threads,
        /// The number 2, where no compiler can see it.
        two,
        ticket,
        pitch_bits,
        has_backdrops,
        has_crowded_rows,
        /// The records that the threads are shared among, and the threads of each if all are alike.
        record_count,
        threads_per_record,
        // In the input.
        leaves,
        leaf_count,
        merges,
        sums,
        pieces,
        tone,
        points,
        program,
        program_length,
        // For cutting. The mesh takes the place of the input.
        faces,
        candidate_count,
        face_range_count,
        height_bits,
        first_plane,
        end_plane,
        leaves_per_plane,
        // In the counts.
        face_ranges,
        copy_shifts,
        cut_starts,
        span_count,
        event_counts,
        backdrops,
        column_sums,
        cursors,
        grey_sums,
        row_starts,
        results,
        // In the lists. The host's edges come first, and then those that the device cuts.
        edges,
        edge_count,
        host_edge_count,
        edge_leaves,
        totals,
        spans,
        span_capacity,
        list_starts,
        list_lengths,
        clear_runs,
        leftovers,
        entries,
        event_capacity,
        saved,
        /// Where sides of the entries start: the second, the one to read, and the one to write.
        second_side,
        source_side,
        goal_side,
        // For a pass of sums.
        summed_row_bits,
        summed_plane_bits,
        /// From the columns of the steps that are read to pixels.
        column_shift,
        source_value_bits,
        goal_value_bits,
        /// In the last pass, a pixel has `1 << area_bits` samples. In the others this is 0.
        area_bits,
        has_tone,
        // For coding runs.
        mirrors_columns,
        mirrors_rows,
        // For prefix sums.
        scan_data,
        scan_length,
        scan_totals,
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

/// The tables of records, each with its buffer and the type of its records.
pub(super) const TABLES: &[(&str, &str, &str)] = &[
    ("leaves", "input", "Leaf"),
    ("merges", "input", "Merge"),
    ("sums", "input", "Sum"),
    ("pieces", "input", "Piece"),
    ("face_ranges", "counts", "FaceRange"),
];

/// Each buffer with its arrays of words. [`Params`] says where each starts.
pub(super) const ARRAYS: &[(&str, &[&str])] = &[
    ("input", &["faces", "tone", "points"]),
    // Whatever is added to atomically, summed, or read back.
    (
        "counts",
        &[
            "copy_shifts",
            "cut_starts",
            "span_count",
            "event_counts",
            "backdrops",
            "column_sums",
            "cursors",
            "grey_sums",
            "row_starts",
            "results",
            "scan_data",
            "scan_totals",
        ],
    ),
    (
        "lists",
        &[
            "edge_leaves",
            "totals",
            "spans",
            "list_starts",
            "list_lengths",
            "clear_runs",
            "leftovers",
            "entries",
            "saved",
        ],
    ),
    ("status", &[]),
];
