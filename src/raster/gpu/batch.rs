//! The tables that describe several regions to the tiled pipeline at once.

use std::ops::Range;

use super::layout::{Leaf, Node, Piece, TILE, boundary_code};
use crate::geometry::{Edge, FillRule};
use crate::scene::circuit::{Map, State};
use crate::scene::{Boundary, Lattice, Region, SelectedTerm, Selection};

#[derive(Default)]
pub(super) struct Batch {
    pub edges: Vec<Edge>,
    pub leaves: Vec<Leaf>,
    pub nodes: Vec<Node>,
    pub pieces: Vec<Piece>,
    /// For each region added, its strips that may be lit.
    pub strips: Vec<Range<u32>>,
    pub strip_count: u32,
    pub bitmap_words: u64,
    /// No fewer than the spans that the device will count.
    pub most_spans: u64,
    pub depth: u32,
    pub has_nonzero: bool,
    pub has_touches: bool,
}

/// The region being added.
struct Source<'a> {
    selection: Selection<'a>,
    lattice: Lattice,
    rule: Boundary,
    aa: u32,
}

/// What a node does with its two children.
#[derive(Clone, Copy, PartialEq)]
enum Joining {
    Unite,
    Compose,
}

fn strips_of(rows: Range<u32>) -> Range<u32> {
    if rows.is_empty() {
        0..0
    } else {
        rows.start / TILE..rows.end.div_ceil(TILE)
    }
}

impl Batch {
    pub fn add(&mut self, region: Region<'_>, rule: Boundary) {
        let source = Source {
            selection: region.select(),
            lattice: region.lattice(),
            rule,
            aa: 1 << region.scene.sample_bits,
        };
        let strips = strips_of(source.lattice.within(1, &source.selection.extent()));
        if let Some(gate) = source
            .selection
            .circuit
            .root()
            .filter(|_| !strips.is_empty())
        {
            let root = self.add_gate(&source, gate, &source.selection.terms, 0);
            self.pieces.push(Piece {
                root,
                first_strip: strips.start,
                strips_before: self.strip_count,
                width: region.rect.width,
            });
            self.strip_count += strips.len() as u32;
            self.has_touches |= rule != Boundary::HalfOpen;
        }
        self.strips.push(strips);
    }

    fn add_gate(
        &mut self,
        source: &Source<'_>,
        index: u32,
        terms: &[SelectedTerm],
        depth: u32,
    ) -> u32 {
        let circuit = &source.selection.circuit;
        let gate = circuit.gate(index);
        let node = match gate.children {
            None => self.add_union(source, terms, depth),
            Some([inner, outer]) => {
                let (low, high) = terms.split_at(
                    terms.partition_point(|term| term.input < circuit.gate(outer).first_input),
                );
                let children = [
                    self.add_gate(source, inner, low, depth + 1),
                    self.add_gate(source, outer, high, depth + 1),
                ];
                self.add_pair(children, Joining::Compose, depth)
            }
        };
        self.set_map(node, gate.map, gate.idle);
        node
    }

    fn add_union(&mut self, source: &Source<'_>, terms: &[SelectedTerm], depth: u32) -> u32 {
        if let [term] = terms {
            return self.add_leaf(source, term, depth);
        }
        let (low, high) = terms.split_at(terms.len() / 2);
        let children = [low, high].map(|half| self.add_union(source, half, depth + 1));
        self.add_pair(children, Joining::Unite, depth)
    }

    fn add_pair(&mut self, children: [u32; 2], joining: Joining, depth: u32) -> u32 {
        let parent = self.add_node(self.nodes[children[0] as usize].first_word, depth);
        for is_outer in [0, 1] {
            let child = &mut self.nodes[children[is_outer] as usize];
            *child = Node {
                parent,
                sibling: children[1 - is_outer],
                is_outer: is_outer as u32,
                composes: u32::from(joining == Joining::Compose),
                ..*child
            };
        }
        parent
    }

    fn add_leaf(&mut self, source: &Source<'_>, term: &SelectedTerm, depth: u32) -> u32 {
        let lattice = &source.lattice;
        let [columns, rows] = lattice.count;
        let strips = strips_of(lattice.within(1, &term.extent));
        let first_tile = lattice.first_from(0, term.extent.min[0]) / TILE;
        let last_tile =
            (lattice.first_from(0, term.extent.max[0]) + source.aa).min(columns - 1) / TILE;
        let leaf = Leaf {
            first_edge: self.edges.len() as u32,
            first_word: self.bitmap_words as u32,
            words_per_strip: (last_tile - first_tile) / 32 + 1,
            first_tile,
            first_strip: strips.start,
            origin_x: lattice.origin[0] as u32,
            origin_y: lattice.origin[1] as u32,
            columns,
            rows,
            winding_bits: term.fill.winding_bits() as u32,
            boundary: boundary_code(source.rule),
            node: self.nodes.len() as u32,
        };
        let strip_bits = lattice.pitch_bits + TILE.ilog2();
        for chunk in &source.selection.chunks[term.chunks.clone()] {
            let spans = |edge: &Edge| {
                u64::from(
                    ((edge.from[1].abs_diff(edge.to[1]) >> strip_bits) + 2)
                        .min(strips.len() as u32),
                )
            };
            self.most_spans += chunk.iter().map(spans).sum::<u64>();
            self.edges.extend_from_slice(chunk);
        }
        self.bitmap_words += u64::from(leaf.words_per_strip) * strips.len() as u64;
        self.has_nonzero |= term.fill == FillRule::NonZero;
        self.leaves.push(leaf);
        self.add_node(leaf.first_word, depth)
    }

    fn add_node(&mut self, first_word: u32, depth: u32) -> u32 {
        let (end_word, piece) = (self.bitmap_words as u32, self.pieces.len() as u32);
        self.nodes.push(Node {
            first_word,
            end_word,
            depth,
            piece,
            table: Map::IDENTITY.table().into(),
            ..Node::default()
        });
        self.depth = self.depth.max(depth);
        self.nodes.len() as u32 - 1
    }

    fn set_map(&mut self, node: u32, map: Map, idle: State) {
        let node = &mut self.nodes[node as usize];
        (node.table, node.idle) = (map.table().into(), idle.into());
    }
}
