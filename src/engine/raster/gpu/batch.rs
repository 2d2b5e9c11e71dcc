//! The tables that describe several regions to the tiled pipeline at once.

use std::ops::Range;

use super::device_mesh::DeviceMesh;
use super::forecast::{Counts, OutlineSize};
use super::layout::{ADDS, COMPOSES, FaceRange, Leaf, Node, Piece, TILE, UNITES, boundary_code};
use crate::engine::geometry::{Edge, FillRule};
use crate::engine::scene::circuit::{GateMap, KeepFlip};
use crate::engine::scene::{
    Boundary, Extent, Lattice, LayerStack, Region, SelectedTerm, Selection,
};

/// One mask to render. The requests of a batch have the same samples, and either all or none of
/// them are cut from a mesh.
#[derive(Clone, Copy)]
pub(crate) struct MaskRequest<'a> {
    pub region: Region<'a>,
    pub rule: Boundary,
    /// The planes that give the region its edges, if its scene does not. Such requests of a batch
    /// have one region, and consecutive planes.
    pub cut: Option<PlaneCut<'a>>,
}

impl<'a> MaskRequest<'a> {
    /// A request for each boundary rule of a region whose scene holds its edges.
    pub fn of_region(region: Region<'a>) -> impl Iterator<Item = Self> {
        region.rules().iter().map(move |&rule| Self {
            region,
            rule,
            cut: None,
        })
    }
}

/// The `1 << plane_bits` planes of a stack that make one mask.
#[derive(Clone, Copy)]
pub(crate) struct PlaneCut<'a> {
    pub stack: &'a LayerStack<'a>,
    pub mesh: &'a DeviceMesh,
    pub first_plane: u32,
    pub plane_bits: u32,
}

#[derive(Default)]
pub(super) struct Batch {
    /// The edges that the host gives.
    pub edges: Vec<Edge>,
    pub leaves: Vec<Leaf>,
    pub nodes: Vec<Node>,
    pub pieces: Vec<Piece>,
    /// For each request, its strips that may be lit.
    pub strips: Vec<Range<u32>>,
    pub strip_count: u32,
    pub bitmap_words: u64,
    pub depth: u32,
    pub has_nonzero: bool,
    pub has_touches: bool,
    /// The planes that the device is to cut, the faces near them, and exactly how many edges that
    /// makes.
    pub planes: Range<u32>,
    pub face_ranges: Vec<FaceRange>,
    pub candidate_count: u32,
    pub cut_edges: u64,
    /// The size of all the edges, as far as they are within their regions.
    outline: OutlineSize,
}

/// The plane whose leaves and nodes are being added to a batch.
struct PlaneSource<'a> {
    selection: &'a Selection<'a>,
    lattice: Lattice,
    rule: Boundary,
    aa: u32,
}

fn strips_of(rows: Range<u32>) -> Range<u32> {
    if rows.is_empty() {
        0..0
    } else {
        rows.start / TILE..rows.end.div_ceil(TILE)
    }
}

impl Batch {
    pub fn of(requests: &[MaskRequest<'_>]) -> Self {
        let mut batch = Self::default();
        match requests[0].cut {
            Some(cut) => batch.add_cuts(requests, cut),
            None => requests
                .iter()
                .for_each(|request| batch.add_piece(request, &[request.region.select()])),
        }
        batch
    }

    /// The edges that the host gives, and those that the device cuts.
    pub fn edge_count(&self) -> u64 {
        self.edges.len() as u64 + self.cut_edges
    }

    /// The spans, cells and steps that the device is likely to count.
    pub fn estimates(&self, request: &MaskRequest<'_>) -> Counts<f64> {
        let OutlineSize {
            edges,
            across,
            down,
        } = self.outline;
        let scene = request.region.scene;
        let planes = request.cut.map_or(1, |cut| 1 << cut.plane_bits);
        let tile = f64::from(TILE << request.region.lattice().pitch_bits);
        let pixel = f64::from(1 << scene.pixel_bits);
        // With greys, each pixel on the outline is a step, and so is the one after.
        let stepping = if scene.sample_bits > 0 || planes > 1 {
            across + 2.0 * down
        } else {
            down
        };
        [
            edges + down / tile,
            (across + down) / tile + 2.0 * self.leaves.len() as f64,
            stepping / pixel / f64::from(planes),
        ]
    }

    /// Every plane has the same leaves, so that the device can tell an edge's from its plane.
    fn add_cuts(
        &mut self,
        requests: &[MaskRequest<'_>],
        PlaneCut {
            stack,
            mesh,
            first_plane,
            plane_bits,
        }: PlaneCut<'_>,
    ) {
        let planes = first_plane..first_plane + ((requests.len() as u32) << plane_bits);
        let mut present: Vec<Option<(Extent, Vec<Vec<Edge>>)>> = vec![None; stack.bodies.len()];
        let mut leaf = 0;
        for index in stack.plan.terms.iter().filter_map(|term| term.operand) {
            let body = stack.bodies[index];
            let mut sections = vec![Vec::new(); planes.len()];
            let (extent, own) = body.reach();
            if own.end <= planes.start || planes.end <= own.start {
                continue;
            }
            match mesh.first_faces[index] {
                Some(first) => self.add_face_ranges(body.faces_near(planes.clone()), first, leaf),
                None => body.cut(planes.clone(), &mut sections),
            }
            body.bridge(planes.clone(), &mut sections);
            present[index] = Some((extent, sections));
            leaf += 1;
        }
        let select = |position: usize| {
            Selection::of(&stack.plan, |body, chunks| {
                let own = body.and_then(|body| present[body].as_ref());
                chunks.extend(own.map(|own| own.1[position].as_slice()));
                (own.map_or(Extent::EMPTY, |own| own.0), FillRule::NonZero)
            })
        };
        let selections: Vec<Selection<'_>> = (0..planes.len()).map(select).collect();
        requests
            .iter()
            .zip(selections.chunks(1 << plane_bits))
            .for_each(|(request, planes)| self.add_piece(request, planes));

        let outline = mesh.outline(planes.clone());
        let Region { scene, rect } = requests[0].region;
        let share = f64::from(rect.width) / f64::from(scene.window.width) * f64::from(rect.height)
            / f64::from(scene.window.height);
        self.planes = planes;
        self.cut_edges = outline.edges as u64;
        self.outline = self.outline.plus(outline, share);
    }

    fn add_face_ranges(&mut self, faces: Vec<Range<usize>>, first_face: u32, leaf: u32) {
        for faces in faces {
            self.face_ranges.push(FaceRange {
                first_face: first_face + faces.start as u32,
                first_candidate: self.candidate_count,
                leaf,
            });
            self.candidate_count += faces.len() as u32;
        }
    }

    /// The planes have the same terms, with the same boxes.
    fn add_piece(&mut self, request: &MaskRequest<'_>, planes: &[Selection<'_>]) {
        let strips = strips_of(request.region.lattice().within(1, &planes[0].extent()));
        if let Some(gate) = planes[0].circuit.root().filter(|_| !strips.is_empty()) {
            let root = self.add_sum(request, gate, planes, 0);
            self.pieces.push(Piece {
                root,
                first_strip: strips.start,
                strips_before: self.strip_count,
                width: request.region.rect.width,
            });
            self.strip_count += strips.len() as u32;
            self.has_touches |= request.rule != Boundary::HalfOpen;
        }
        self.strips.push(strips);
    }

    fn add_sum(
        &mut self,
        request: &MaskRequest<'_>,
        gate: u32,
        planes: &[Selection<'_>],
        depth: u32,
    ) -> u32 {
        if let [selection] = planes {
            let source = PlaneSource {
                selection,
                lattice: request.region.lattice(),
                rule: request.rule,
                aa: 1 << request.region.scene.sample_bits,
            };
            return self.add_gate(&source, gate, &selection.terms, depth);
        }
        let (low, high) = planes.split_at(planes.len() / 2);
        let children = [low, high].map(|half| self.add_sum(request, gate, half, depth + 1));
        self.add_pair(children, ADDS, depth)
    }

    fn add_gate(
        &mut self,
        source: &PlaneSource<'_>,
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
                self.add_pair(children, COMPOSES, depth)
            }
        };
        self.set_map(node, gate.map, gate.idle);
        node
    }

    fn add_union(&mut self, source: &PlaneSource<'_>, terms: &[SelectedTerm], depth: u32) -> u32 {
        if let [term] = terms {
            return self.add_leaf(source, term, depth);
        }
        let (low, high) = terms.split_at(terms.len() / 2);
        let children = [low, high].map(|half| self.add_union(source, half, depth + 1));
        self.add_pair(children, UNITES, depth)
    }

    fn add_pair(&mut self, children: [u32; 2], joining: u32, depth: u32) -> u32 {
        let parent = self.add_node(self.nodes[children[0] as usize].first_word, depth);
        for is_outer in [0, 1] {
            let child = &mut self.nodes[children[is_outer] as usize];
            *child = Node {
                parent,
                sibling: children[1 - is_outer],
                is_outer: is_outer as u32,
                joining,
                ..*child
            };
        }
        parent
    }

    fn add_leaf(&mut self, source: &PlaneSource<'_>, term: &SelectedTerm, depth: u32) -> u32 {
        let lattice = &source.lattice;
        let [columns, rows] = lattice.count;
        let strips = strips_of(lattice.within(1, &term.extent));
        let first_tile = lattice.first_from(0, term.extent.min[0]).min(columns - 1) / TILE;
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
        let [width, height] = lattice
            .count
            .map(|count| (count << lattice.pitch_bits) as f32);
        for chunk in &source.selection.chunks[term.chunks.clone()] {
            let (mut across, mut down) = (0.0, 0.0);
            for edge in *chunk {
                let [run, drop] = [0, 1].map(|axis| edge.from[axis].abs_diff(edge.to[axis]) as f32);
                across += (run * (height / drop).min(1.0)).min(width);
                down += drop.min(height);
            }
            let outline = OutlineSize {
                edges: chunk.len() as f64,
                across: across.into(),
                down: down.into(),
            };
            self.outline = self.outline.plus(outline, 1.0);
            self.edges.extend_from_slice(chunk);
        }
        self.bitmap_words += u64::from(leaf.words_per_strip) * strips.len() as u64;
        self.has_nonzero |= term.fill == FillRule::NonZero;
        self.leaves.push(leaf);
        self.add_node(leaf.first_word, depth)
    }

    fn add_node(&mut self, first_word: u32, depth: u32) -> u32 {
        let end_word = self.bitmap_words as u32;
        let piece = self.pieces.len() as u32;
        self.nodes.push(Node {
            first_word,
            end_word,
            depth,
            piece,
            table: GateMap::IDENTITY.table().into(),
            ..Node::default()
        });
        self.depth = self.depth.max(depth);
        self.nodes.len() as u32 - 1
    }

    fn set_map(&mut self, node: u32, map: GateMap, idle: KeepFlip) {
        let node = &mut self.nodes[node as usize];
        node.table = map.table().into();
        node.idle = idle.into();
    }
}
