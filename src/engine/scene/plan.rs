//! Compiles an expression for the tuned backends.
//!
//! Complements are moved to the root, so that empty operands give an empty result everywhere
//! below it. A union of plain operands becomes one input of the [`Circuit`].

use super::circuit::{Circuit, GateMap};
use super::{Expr, Op};

/// One appearance of an operand in the expression.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    /// The operand's index. `None` is the whole plane, from which a complemented expression is
    /// taken away.
    pub operand: Option<usize>,
    /// The circuit's input that is set where any of its terms is.
    pub input: u32,
}

/// An expression, with the terms and the circuit that it compiles to.
#[derive(Debug)]
pub(crate) struct ExpressionPlan {
    pub expr: Expr,
    /// The terms, in the order of their inputs.
    pub terms: Vec<Term>,
    pub circuit: Circuit,
}

/// An operation's results, indexed by `left << 1 | right`. The first is always false.
type TruthTable = [bool; 4];

enum PlanNode {
    Union(Vec<Option<usize>>),
    Binary(TruthTable, [usize; 2]),
}

/// A part of the expression: a node, or nothing, and whether it is complemented.
type Subexpression = (Option<usize>, bool);

/// The expression with complements moved out and unions merged. A binary node has its heavier child
/// first.
#[derive(Default)]
struct PlanTree {
    nodes: Vec<PlanNode>,
    /// The number of terms under each node.
    weights: Vec<usize>,
}

impl PlanTree {
    fn push(&mut self, node: PlanNode, weight: usize) -> Option<usize> {
        self.nodes.push(node);
        self.weights.push(weight);
        Some(self.nodes.len() - 1)
    }

    fn join(
        &mut self,
        op: Op,
        (left, not_left): Subexpression,
        (right, not_right): Subexpression,
    ) -> Subexpression {
        let not = op.apply(not_left, not_right);
        let table: TruthTable = std::array::from_fn(|bits| {
            op.apply((bits & 2 != 0) ^ not_left, (bits & 1 != 0) ^ not_right) ^ not
        });
        let (Some(left), Some(right)) = (left, right) else {
            return (
                left.filter(|_| table[2]).or(right.filter(|_| table[1])),
                not,
            );
        };
        let weight = self.weights[left] + self.weights[right];
        let (heavy, light) = if self.weights[left] >= self.weights[right] {
            (left, right)
        } else {
            (right, left)
        };
        if table == [false, true, true, true]
            && let Ok([PlanNode::Union(many), PlanNode::Union(few)]) =
                self.nodes.get_disjoint_mut([heavy, light])
        {
            many.extend(std::mem::take(few));
            self.weights[heavy] = weight;
            return (Some(heavy), not);
        }
        let table = if heavy == left {
            table
        } else {
            [table[0], table[2], table[1], table[3]]
        };
        (
            self.push(PlanNode::Binary(table, [heavy, light]), weight),
            not,
        )
    }
}

impl ExpressionPlan {
    pub fn new(expr: Expr) -> Self {
        let tree = std::cell::RefCell::new(PlanTree::default());
        let leaf =
            |operand: Option<usize>| tree.borrow_mut().push(PlanNode::Union(vec![operand]), 1);
        let (mut root, complemented) = expr.fold(
            |operand| (operand.and_then(|index| leaf(Some(index))), false),
            |(node, not)| (node, !not),
            |op, left, right| tree.borrow_mut().join(op, left, right),
        );
        if complemented {
            let plane = leaf(None);
            root = tree
                .borrow_mut()
                .join(Op::Difference, (plane, false), (root, false))
                .0;
        }
        let mut plan = Self {
            expr,
            terms: Vec::new(),
            circuit: Circuit::default(),
        };
        if let Some(root) = root {
            plan.compile(&tree.into_inner(), root);
        }
        plan
    }

    /// Follows the heavier side down to a union. Recursion enters only the lighter sides, each
    /// of which is at most half as heavy, so it stays shallow.
    fn compile(&mut self, tree: &PlanTree, mut node: usize) -> u32 {
        let mut chain = Vec::new();
        while let PlanNode::Binary(table, [heavy, light]) = tree.nodes[node] {
            chain.push((
                light,
                GateMap::lift(|x, value| table[usize::from(x) << 1 | usize::from(value)]),
            ));
            node = heavy;
        }
        if chain.is_empty()
            && let PlanNode::Union(operands) = &tree.nodes[node]
        {
            let input = self.terms.last().map_or(0, |term| term.input + 1);
            self.terms
                .extend(operands.iter().map(|&operand| Term { operand, input }));
            return self.circuit.push_input(input);
        }
        chain.push((node, GateMap::IDENTITY));
        chain.reverse();
        self.balance(tree, &chain)
    }

    /// Composes a chain, innermost link first, halving it by weight.
    fn balance(&mut self, tree: &PlanTree, chain: &[(usize, GateMap)]) -> u32 {
        if let [(node, map)] = *chain {
            let gate = self.compile(tree, node);
            return self.circuit.append_map(gate, map);
        }
        let total: usize = chain.iter().map(|link| tree.weights[link.0]).sum();
        let mut before = 0;
        let past_half = chain.iter().position(|link| {
            before += 2 * tree.weights[link.0];
            before - tree.weights[link.0] > total
        });
        let (inner, outer) =
            chain.split_at(past_half.unwrap_or(chain.len()).clamp(1, chain.len() - 1));
        let inner = self.balance(tree, inner);
        let outer = self.balance(tree, outer);
        self.circuit.push_pair(inner, outer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const OPS: [Op; 4] = [Op::Union, Op::Intersection, Op::Difference, Op::Xor];

    fn random(rng: &mut fastrand::Rng, leaves: usize) -> Expr {
        let expr = match leaves {
            1 if rng.u8(..10) == 0 => Expr::nothing(),
            1 => Expr::operand(rng.usize(..6)),
            _ => {
                let left = rng.usize(1..leaves);
                random(rng, left).join(OPS[rng.usize(..4)], random(rng, leaves - left))
            }
        };
        if rng.u8(..4) == 0 { !expr } else { expr }
    }

    #[test]
    fn circuits_equal_their_expressions_whole_and_pruned() {
        let mut rng = fastrand::Rng::with_seed(2);
        for round in 0..2000 {
            let plan = ExpressionPlan::new(random(&mut rng, 1 + round % 20));
            let inputs = |bits: u32| {
                let terms = plan
                    .terms
                    .iter()
                    .filter(|term| term.operand.is_none_or(|index| bits >> index & 1 == 1));
                let mut inputs: Vec<u32> = terms.map(|term| term.input).collect();
                inputs.dedup();
                inputs
            };
            for bits in 0..64 {
                let expected = plan.expr.evaluate(|index| bits >> index & 1 == 1);
                assert_eq!(plan.circuit.evaluate(&inputs(bits)), expected);
                let present = inputs(bits | rng.u32(..64));
                let renumbered: Vec<u32> = inputs(bits)
                    .iter()
                    .map(|input| present.binary_search(input).unwrap() as u32)
                    .collect();
                assert_eq!(
                    plan.circuit.pruned(&present).evaluate(&renumbered),
                    expected
                );
            }
        }
    }

    #[test]
    fn a_long_mixed_chain_becomes_shallow() {
        let chain = (1..100_000).fold(Expr::operand(0), |chain, index| {
            chain.join(OPS[index % 4], Expr::operand(index))
        });
        let mut depths: Vec<u32> = Vec::new();
        for gate in &ExpressionPlan::new(chain).circuit.gates {
            depths.push(
                gate.children
                    .map_or(0, |[a, b]| 1 + depths[a as usize].max(depths[b as usize])),
            );
        }
        assert!(depths[depths.len() - 1] <= 18);
    }
}
