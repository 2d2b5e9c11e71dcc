//! The tables that describe a batch's masks to the row pipeline: their leaves, the merges of their
//! expressions, and the sums of their rows and planes.
//!
//! Every node has a list for each of its rows, and one more that marks their end. The lists of all
//! leaves are numbered first, so that a thread of the stages that work on leaves has its list's
//! number.

use std::ops::Range;

use super::forecast::OutlineSize;
use super::layout::{
    EVENTS_WITH_TOUCHES, Leaf, MOST_SORTED_EVENTS, Merge, Piece, Sum, boundary_code,
};
use super::request::MaskRequest;
use crate::engine::geometry::Edge;
use crate::engine::scene::circuit::{GateMap, KeepFlip, compose};
use crate::engine::scene::{Boundary, Lattice, SelectedTerm, Selection};

/// Edges are measured this many at a time, which keeps sums in single precision accurate.
const EDGES_PER_MEASURE: usize = 4096;

/// The records that one dispatch works on, and its threads: one for each of their lists.
#[derive(Default)]
pub(super) struct Level<Record> {
    pub records: Vec<Record>,
    pub threads: u32,
    /// The threads of each record if all have as many, and otherwise 0.
    pub threads_per_record: u32,
}

impl<Record> Level<Record> {
    /// Adds a record with this many rows. `make` is given its first thread.
    fn push(&mut self, row_count: u32, make: impl FnOnce(u32) -> Record) {
        let threads = row_count + 1;
        let is_like_the_rest = self.records.is_empty() || self.threads_per_record == threads;
        self.threads_per_record = if is_like_the_rest { threads } else { 0 };
        self.records.push(make(self.threads));
        // A count that wraps is never used, since such a batch does not fit a lane.
        self.threads = self.threads.wrapping_add(threads);
    }
}

/// One pass of `sum_rows`, which adds `1 << row_bits` rows of `1 << plane_bits` planes.
pub(super) struct SumPass {
    pub row_bits: u32,
    pub plane_bits: u32,
    pub sums: Level<Sum>,
}

/// The passes that add a pixel's rows and then its planes, four lists at a time.
fn sum_passes(mut sample_bits: u32, mut plane_bits: u32) -> Vec<SumPass> {
    const BITS_PER_PASS: u32 = 2;
    let mut passes = Vec::new();
    while sample_bits + plane_bits > 0 {
        let row_bits = sample_bits.min(BITS_PER_PASS);
        let pass = SumPass {
            row_bits,
            plane_bits: plane_bits.min(BITS_PER_PASS - row_bits),
            sums: Level::default(),
        };
        sample_bits -= pass.row_bits;
        plane_bits -= pass.plane_bits;
        passes.push(pass);
    }
    passes
}

/// What a node's parent needs to know of it.
#[derive(Clone)]
struct Node {
    first_list: u32,
    rows: Range<u32>,
    /// Its value left of its first step.
    idle: KeepFlip,
}

/// The plane whose nodes are being added.
struct Plane<'a> {
    selection: &'a Selection<'a>,
    lattice: Lattice,
    rule: Boundary,
    /// Whether its leaves must keep the order of its terms, by which the device finds a cut's leaf.
    keeps_order: bool,
}

#[derive(Default)]
pub(super) struct Tables {
    /// The edges that the host gives, leaf after leaf.
    pub edges: Vec<Edge>,
    pub leaves: Level<Leaf>,
    /// For each depth, from the root down.
    pub merges: Vec<Level<Merge>>,
    pub sum_passes: Vec<SumPass>,
    pub pieces: Level<Piece>,
    /// For each request, whether it has a piece. A mask that no edge reaches has none.
    pub has_piece: Vec<bool>,
    pub leaf_list_count: u64,
    pub list_count: u64,
    /// The most room that the leaves' lists can need, however many edges there are.
    pub most_events: u64,
    pub has_backdrops: bool,
    pub has_touches: bool,
    /// The size of `edges`, as far as they are within their regions.
    pub outline: OutlineSize,
}

fn rows_of(term: &SelectedTerm, lattice: Lattice) -> Range<u32> {
    lattice.within(1, &term.extent)
}

fn is_reached(request: &MaskRequest<'_>, selection: &Selection<'_>) -> bool {
    let rows = request.region.lattice().within(1, &selection.extent());
    selection.circuit.root().is_some() && !rows.is_empty()
}

impl Tables {
    /// `selections` has the same number of planes for each request. A request's planes have the
    /// same terms, with the same boxes.
    pub fn of(requests: &[MaskRequest<'_>], selections: &[Selection<'_>]) -> Self {
        let planes_per_request = selections.len() / requests.len();
        let each = || requests.iter().zip(selections.chunks(planes_per_request));
        let reached = || each().filter(|(request, planes)| is_reached(request, &planes[0]));
        let leaf_lists = |(request, planes): (&MaskRequest<'_>, &[Selection<'_>])| {
            let lists = |term| rows_of(term, request.region.lattice()).len() as u64 + 1;
            planes[0].terms.iter().map(lists).sum::<u64>() * planes.len() as u64
        };
        let leaf_list_count = reached().map(leaf_lists).sum();
        let sample_bits = requests[0].region.scene.sample_bits;
        let mut tables = Self {
            sum_passes: sum_passes(sample_bits, planes_per_request.ilog2()),
            has_piece: each()
                .map(|(request, planes)| is_reached(request, &planes[0]))
                .collect(),
            leaf_list_count,
            list_count: leaf_list_count,
            ..Self::default()
        };
        reached().for_each(|(request, planes)| tables.add_piece(request, planes));
        tables
    }

    fn add_piece(&mut self, request: &MaskRequest<'_>, planes: &[Selection<'_>]) {
        let rect = request.region.rect;
        let root = |selection| {
            let plane = Plane {
                selection,
                lattice: request.region.lattice(),
                rule: request.rule,
                keeps_order: request.cut.is_some(),
            };
            let gate = selection.circuit.root().expect("an edge reaches the piece");
            self.add_gate(&plane, gate, &selection.terms, 0)
        };
        let mut nodes: Vec<Node> = planes.iter().map(root).collect();
        for pass in 0..self.sum_passes.len() {
            let groups = nodes.chunks(1 << self.sum_passes[pass].plane_bits);
            nodes = groups
                .map(|planes| self.add_sum(pass, planes, rect.width))
                .collect();
        }
        let Node {
            first_list, rows, ..
        } = &nodes[0];
        self.pieces.push(rows.len() as u32, |first_thread| Piece {
            first_thread,
            first_list: *first_list,
            first_row: rows.start,
            row_count: rows.len() as u32,
            width: rect.width,
            height: rect.height,
        });
        self.has_touches |= request.rule != Boundary::HalfOpen;
    }

    /// Numbers the lists of a node that is no leaf, and gives the first.
    fn take_lists(&mut self, rows: &Range<u32>) -> u32 {
        let first = self.list_count;
        self.list_count += rows.len() as u64 + 1;
        first as u32
    }

    fn add_sum(&mut self, pass: usize, planes: &[Node], width: u32) -> Node {
        let source = &planes[0];
        let row_bits = self.sum_passes[pass].row_bits;
        let rows = source.rows.start >> row_bits..source.rows.end.div_ceil(1 << row_bits);
        let first_list = self.take_lists(&rows);
        let second_list = planes.get(1).unwrap_or(source).first_list;
        self.sum_passes[pass]
            .sums
            .push(rows.len() as u32, |first_thread| Sum {
                first_thread,
                first_list,
                source_list: source.first_list,
                source_first_row: source.rows.start,
                source_row_count: source.rows.len() as u32,
                lists_per_plane: second_list.wrapping_sub(source.first_list),
                width,
            });
        Node {
            first_list,
            rows,
            idle: 0,
        }
    }

    fn add_gate(
        &mut self,
        plane: &Plane<'_>,
        index: u32,
        terms: &[SelectedTerm],
        depth: u32,
    ) -> Node {
        let circuit = &plane.selection.circuit;
        let gate = circuit.gate(index);
        let Some([inner, outer]) = gate.children else {
            let mut terms = Vec::from_iter(terms);
            if !plane.keeps_order {
                // Neighbours in the tree then share their rows, so its nodes have few lists.
                terms.sort_by_key(|term| term.extent.min[1].midpoint(term.extent.max[1]));
            }
            return self.add_union(plane, &terms, gate.map, depth);
        };
        let first_outer = circuit.gate(outer).first_input;
        let (low, high) = terms.split_at(terms.partition_point(|term| term.input < first_outer));
        let children = [
            self.add_gate(plane, inner, low, depth + 1),
            self.add_gate(plane, outer, high, depth + 1),
        ];
        self.add_merge(children, |a, b| gate.map.apply(compose(a, b)), depth)
    }

    fn add_union(
        &mut self,
        plane: &Plane<'_>,
        terms: &[&SelectedTerm],
        map: GateMap,
        depth: u32,
    ) -> Node {
        if let [term] = terms {
            return self.add_leaf(plane, term, map, depth);
        }
        let (low, high) = terms.split_at(terms.len() / 2);
        let children =
            [low, high].map(|half| self.add_union(plane, half, GateMap::IDENTITY, depth + 1));
        self.add_merge(children, |a, b| map.apply(a | b), depth)
    }

    /// The bits of a node's state that its steps keep, and what they are multiplied by. A root
    /// keeps only whether a sample is set, and with nothing to sum, a set sample is a white pixel.
    fn value_form(&self, depth: u32) -> (KeepFlip, u32) {
        match depth {
            0 if self.sum_passes.is_empty() => (1, u8::MAX.into()),
            0 => (1, 1),
            _ => (3, 1),
        }
    }

    fn add_merge(
        &mut self,
        [inner, outer]: [Node; 2],
        join: impl Fn(KeepFlip, KeepFlip) -> KeepFlip,
        depth: u32,
    ) -> Node {
        let rows = match (&inner.rows, &outer.rows) {
            (empty, rows) | (rows, empty) if empty.is_empty() => rows.clone(),
            (a, b) => a.start.min(b.start)..a.end.max(b.end),
        };
        let (kept_bits, scale) = self.value_form(depth);
        let entry = |pair: u8| u32::from(join(pair >> 2, pair & 3) & kept_bits) << (2 * pair);
        let first_list = self.take_lists(&rows);
        if self.merges.len() <= depth as usize {
            self.merges.resize_with(depth as usize + 1, Level::default);
        }
        self.merges[depth as usize].push(rows.len() as u32, |first_thread| Merge {
            first_thread,
            first_list,
            first_row: rows.start,
            inner_list: inner.first_list,
            inner_first_row: inner.rows.start,
            inner_row_count: inner.rows.len() as u32,
            inner_idle: inner.idle.into(),
            outer_list: outer.first_list,
            outer_first_row: outer.rows.start,
            outer_row_count: outer.rows.len() as u32,
            outer_idle: outer.idle.into(),
            table: (0..16).map(entry).sum(),
            scale,
        });
        Node {
            first_list,
            rows,
            idle: join(inner.idle, outer.idle),
        }
    }

    fn add_leaf(
        &mut self,
        plane: &Plane<'_>,
        term: &SelectedTerm,
        map: GateMap,
        depth: u32,
    ) -> Node {
        let lattice = plane.lattice;
        let rows = rows_of(term, lattice);
        let [first_column, last_column] =
            [term.extent.min[0], term.extent.max[0]].map(|x| lattice.first_from(0, x));
        // The event that ends a touch is one column further.
        let column_count = (last_column + 2).min(lattice.count[0]) - first_column;
        let (kept_bits, scale) = self.value_form(depth);
        let value = |is_inside: u8| u32::from(map.apply(is_inside) & kept_bits) * scale;
        let first_list = self.leaves.threads;
        let first_edge = self.edges.len() as u32;
        self.leaves.push(rows.len() as u32, |_| Leaf {
            first_list,
            first_edge,
            first_row: rows.start,
            origin_x: lattice.origin[0] as u32,
            origin_y: lattice.origin[1] as u32,
            columns: lattice.count[0],
            rows: lattice.count[1],
            first_column,
            column_count,
            winding_bits: term.fill.winding_bits() as u32,
            boundary: boundary_code(plane.rule),
            outside_value: value(0),
            inside_value: value(1),
            side: depth % 2,
        });
        let longest_list = column_count.max(MOST_SORTED_EVENTS + 1);
        self.most_events += (rows.len() as u64 + 1) * u64::from(longest_list);
        self.add_edges(plane, term);
        Node {
            first_list,
            rows,
            idle: map.apply(0),
        }
    }

    /// Adds a term's edges. A stretch of outline that is left of all samples becomes its chord,
    /// which winds round them alike. Otherwise each part of a region that is split into many would
    /// take every edge on its left.
    fn add_edges(&mut self, plane: &Plane<'_>, term: &SelectedTerm) {
        let left = plane.lattice.origin[0];
        let is_left = |edge: &Edge| edge.from[0].max(edge.to[0]) < left;
        let first = self.edges.len();
        let chunks = &plane.selection.chunks[term.chunks.clone()];
        if term.extent.min[0] >= left {
            for chunk in chunks {
                self.edges.extend_from_slice(chunk);
            }
        } else {
            self.has_backdrops = true;
            let mut edges = chunks.iter().copied().flatten().peekable();
            while let Some(&(mut edge)) = edges.next() {
                if is_left(&edge) {
                    while let Some(next) =
                        edges.next_if(|next| next.from == edge.to && is_left(next))
                    {
                        edge.to = next.to;
                    }
                }
                self.edges.push(edge);
            }
        }
        for edges in self.edges[first..].chunks(EDGES_PER_MEASURE) {
            self.outline = self
                .outline
                .plus(OutlineSize::of(edges, plane.lattice), 1.0);
        }
    }

    /// The room that a row's list keeps for each edge that meets the row.
    pub fn events_per_crossing(&self) -> u32 {
        if self.has_touches {
            EVENTS_WITH_TOUCHES
        } else {
            1
        }
    }
}
