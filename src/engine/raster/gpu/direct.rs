//! The plain kernel's host side: every sample of the bounding box against every edge.

use std::ops::Range;

use super::Gpu;
use super::kernel::Kernel;
use super::lane_buffers::BufferSizes;
use super::layout::{COMBINE, COMPLEMENT, INSTRUCTION, PUSH_OPERAND, Params, boundary_code};
use super::program::ProgramPass;
use crate::engine::geometry::Edge;
use crate::engine::mask::{Coverage, Mask};
use crate::engine::raster::boundary_rules::merge_rules;
use crate::engine::scene::{Boundary, Operand, Region, SnappedScene, Token};
use crate::util::error::Result;

/// The samples of one dispatch, a thread to each: 16,384 workgroups.
const SAMPLES_PER_BLOCK: u64 = 1 << 20;
const WORDS_PER_BLOCK: u64 = SAMPLES_PER_BLOCK / 32;

fn instruction(code: u32, argument: i32) -> Edge {
    Edge {
        from: [INSTRUCTION as i32, code as i32],
        to: [argument, 0],
    }
}

/// The scene as edges and instructions. The longer side of each operation comes first, so the
/// kernel's stack of one word is never deeper than the logarithm of the expression's length.
fn program(scene: &SnappedScene) -> Vec<Edge> {
    let tokens = scene.plan.expr.postfix();
    let mut lengths: Vec<usize> = Vec::with_capacity(tokens.len());
    for (index, token) in tokens.iter().enumerate() {
        lengths.push(match token {
            Token::Nothing | Token::Operand(_) => 1,
            Token::Not => 1 + lengths[index - 1],
            Token::Binary(_) => 1 + lengths[index - 1] + lengths[index - 1 - lengths[index - 1]],
        });
    }
    // The program is built from its end, where a token precedes its operands.
    let mut program = Vec::new();
    let mut pending = vec![tokens.len() - 1];
    while let Some(index) = pending.pop() {
        match tokens[index] {
            Token::Nothing => program.push(instruction(PUSH_OPERAND, 0)),
            Token::Operand(operand) => {
                program.push(instruction(
                    PUSH_OPERAND,
                    scene.operands[operand].fill.winding_bits(),
                ));
                program.extend_from_slice(&scene.operands[operand].edges);
            }
            Token::Not => {
                program.push(instruction(COMPLEMENT, 0));
                pending.push(index - 1);
            }
            Token::Binary(op) => {
                let (left, right) = (index - 1 - lengths[index - 1], index - 1);
                let swapped = lengths[right] > lengths[left];
                let result = |first: bool, second: bool| {
                    if swapped {
                        op.apply(second, first)
                    } else {
                        op.apply(first, second)
                    }
                };
                program.push(instruction(
                    COMBINE,
                    (0..4)
                        .map(|bits| i32::from(result(bits & 2 != 0, bits & 1 != 0)) << bits)
                        .sum(),
                ));
                pending.extend(if swapped {
                    [right, left]
                } else {
                    [left, right]
                });
            }
        }
    }
    program.reverse();
    program
}

/// Whether as many edges go down as up through every row, so that all right of them is outside.
fn is_balanced(operand: &Operand) -> bool {
    let sorted = |end: fn(&Edge) -> i32| {
        let mut rows: Vec<i32> = operand.edges.iter().map(end).collect();
        rows.sort_unstable();
        rows
    };
    operand.closed || sorted(|edge| edge.from[1]) == sorted(|edge| edge.to[1])
}

impl Gpu {
    pub fn render_direct(&self, region: Region<'_>) -> Result<Mask> {
        let program = program(region.scene);
        let render = |&rule: &Boundary| self.render_rule(region, rule, &program);
        Ok(merge_rules(
            region
                .rules()
                .iter()
                .map(render)
                .collect::<Result<Vec<Mask>>>()?
                .into_iter(),
        ))
    }

    fn render_rule(&self, region: Region<'_>, rule: Boundary, program: &[Edge]) -> Result<Mask> {
        let scene = region.scene;
        let lattice = region.lattice();
        let mut extent = scene.extent();
        if !scene.operands.iter().all(is_balanced) {
            extent.max[0] = i32::MAX;
        }
        let [columns, rows] = [0, 1].map(|axis| lattice.within(axis, &extent));
        let words_per_row = (columns.len() as u32).div_ceil(32);
        let total = u64::from(words_per_row) * rows.len() as u64;
        let mut blocks = (0..total).step_by(WORDS_PER_BLOCK as usize).map(|first| {
            let params = Params {
                word_count: WORDS_PER_BLOCK.min(total - first) as u32,
                origin_x: lattice.coordinate(0, columns.start) as u32,
                origin_y: lattice
                    .coordinate(1, rows.start + (first / u64::from(words_per_row)) as u32)
                    as u32,
                first_word: (first % u64::from(words_per_row)) as u32,
                words_per_row,
                last_column: columns.len() as u32 - 1,
                pitch_bits: lattice.pitch_bits,
                boundary: boundary_code(rule),
                ..Params::default()
            };
            self.run_block(params, program)
        });

        let background = u32::from(scene.plan.expr.evaluate(|_| false));
        let mut mask = Mask::clear(region.rect.width, region.rect.height);
        let mut coverage = Coverage::default();
        coverage.begin(region.rect.width, scene.sample_bits, 0);
        let mut words = Vec::new();
        let mut used = 0;
        for row in 0..lattice.count[1] {
            let wanted = if rows.contains(&row) {
                words_per_row as usize
            } else {
                0
            };
            while words.len() - used < wanted
                && let Some(block) = blocks.next()
            {
                words.drain(..std::mem::take(&mut used));
                words.extend(block?);
            }
            let toggles = toggles(
                &words[used..][..wanted],
                columns.clone(),
                background,
                lattice.count[0],
            );
            coverage.add(row, &toggles, &mut mask);
            used += wanted;
        }
        coverage.finish_row(&mut mask);
        Ok(mask)
    }

    /// Runs the whole program on one block of samples, and returns their bits.
    fn run_block(&self, params: Params, program: &[Edge]) -> Result<Vec<u32>> {
        let words = params.word_count;
        let samples = 32 * words;
        let sizes = BufferSizes {
            input: 0,
            counts: words.into(),
            lists: 2 * u64::from(samples),
            results: words.into(),
        };
        let pass = ProgramPass {
            kernel: Kernel::Direct,
            threads: samples,
            params,
            sizes,
            points: &[],
            last: Some(Kernel::Pack),
        };
        self.run_program(&pass, program)
    }
}

/// Where a row switches, given its bits for `columns` (or none) and its bit everywhere else.
fn toggles(words: &[u32], columns: Range<u32>, background: u32, width: u32) -> Vec<u32> {
    let mut toggles = Vec::new();
    let mut toggle = |column: u32| {
        if toggles.pop_if(|last| *last == column).is_none() && column < width {
            toggles.push(column);
        }
    };
    if background == 1 {
        toggle(0);
    }
    let mut before = background;
    for (&word, start) in words.iter().zip(columns.clone().step_by(32)) {
        // Bits past the last column repeat it, so they hold no change.
        let mut changes = word ^ (word << 1 | before);
        while changes != 0 {
            toggle(start + changes.trailing_zeros());
            changes &= changes - 1;
        }
        before = word >> 31;
    }
    if before != background {
        toggle(columns.end);
    }
    toggles
}
