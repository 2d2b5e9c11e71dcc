//! Turns the part of a drawing's tree that is in the viewport into operands and an expression.

use super::expr::{Expr, Op, Token};
use crate::engine::drawing::{Cell, CellTransform, Content, Drawing, Figure, Join};
use crate::engine::geometry::{Bounds, Viewport};

/// Operands that are united, and then join the result together.
#[derive(Default)]
pub(crate) struct OperandGroup {
    pub operands: Vec<usize>,
    /// The operand of the group that takes any number of shapes, where that cannot change a sample.
    pub pool: Option<usize>,
}

/// Makes operands of the shapes that a walk meets. It may leave out one that holds no sample.
pub(crate) trait ShapeCollector {
    /// The reason for which the collector ends a walk early.
    type Stop;

    /// Called for each item that the walk visits.
    fn step(&mut self) -> Result<(), Self::Stop>;

    fn rect(
        &mut self,
        rect: Bounds,
        transform: &CellTransform,
        group: &mut OperandGroup,
    ) -> Result<(), Self::Stop>;

    fn figure(
        &mut self,
        figure: &Figure,
        transform: &CellTransform,
        group: &mut OperandGroup,
    ) -> Result<(), Self::Stop>;
}

/// The expression over the collector's operands that decides the samples as the drawing does.
pub(crate) fn walk<C: ShapeCollector>(
    drawing: &Drawing,
    transform: &CellTransform,
    viewport: &Viewport,
    collector: &mut C,
) -> Result<Expr, C::Stop> {
    let mut walk = TreeWalk {
        viewport,
        collector,
        tokens: Vec::new(),
    };
    if !walk.value_of(&drawing.cell, transform)? {
        walk.tokens.push(Token::Nothing);
    }
    walk.tokens
        .extend(drawing.is_complement.then_some(Token::Not));
    Ok(Expr {
        postfix: walk.tokens,
    })
}

struct TreeWalk<'a, C> {
    viewport: &'a Viewport,
    collector: &'a mut C,
    tokens: Vec<Token>,
}

/// A cell's result so far, and the run of items that is about to join it. Each may have a value on
/// the expression's stack.
struct CellFold {
    first_token: usize,
    has_result: bool,
    join: Join,
    run_has_value: bool,
    group: OperandGroup,
}

impl CellFold {
    /// Takes the value on top of the stack into the run.
    fn unite(&mut self, tokens: &mut Vec<Token>) {
        if std::mem::replace(&mut self.run_has_value, true) {
            tokens.push(Token::Binary(Op::Union));
        }
    }

    /// Joins the run's union to the result so far, and empties the run.
    fn end_run(&mut self, tokens: &mut Vec<Token>) {
        let operands = std::mem::take(&mut self.group).operands;
        for (position, &operand) in operands.iter().enumerate() {
            tokens.push(Token::Operand(operand));
            tokens.extend((position > 0).then_some(Token::Binary(Op::Union)));
        }
        if !operands.is_empty() {
            self.unite(tokens);
        }
        if !std::mem::take(&mut self.run_has_value) {
            if self.join.confines() {
                tokens.truncate(self.first_token);
                self.has_result = false;
            }
        } else if std::mem::replace(&mut self.has_result, true) {
            tokens.extend_from_slice(match self.join {
                Join::Add | Join::Replay { .. } => &[Token::Binary(Op::Union)],
                Join::Cut => &[Token::Binary(Op::Difference)],
                Join::Toggle => &[Token::Binary(Op::Xor)],
                Join::Clip => &[Token::Binary(Op::Intersection)],
                Join::CutFrom => &[Token::Not, Token::Binary(Op::Union), Token::Not],
            });
        }
    }

    /// Ends the run unless an item with this join can extend it. Returns whether the item can
    /// change anything.
    fn prepare(&mut self, join: Join, tokens: &mut Vec<Token>) -> bool {
        if join != self.join || !matches!(join, Join::Add | Join::Cut) {
            self.end_run(tokens);
            self.join = join;
        }
        self.has_result || !matches!(join, Join::Cut | Join::Clip)
    }
}

impl<C: ShapeCollector> TreeWalk<'_, C> {
    /// Puts a cell's value on the stack, unless none of it is in the viewport. Returns whether it
    /// did.
    fn value_of(&mut self, cell: &Cell, transform: &CellTransform) -> Result<bool, C::Stop> {
        let mut fold = CellFold {
            first_token: self.tokens.len(),
            has_result: false,
            join: Join::Add,
            run_has_value: false,
            group: OperandGroup::default(),
        };
        self.fold_cell(cell, transform, false, &mut fold)?;
        fold.end_run(&mut self.tokens);
        Ok(fold.has_result)
    }

    fn fold_cell(
        &mut self,
        cell: &Cell,
        transform: &CellTransform,
        is_reversed: bool,
        fold: &mut CellFold,
    ) -> Result<(), C::Stop> {
        let viewport = self.viewport;
        cell.search(
            |bounds| viewport.holds_sample(transform.reach(bounds)),
            |join, content| match (join.reversed_if(is_reversed), content) {
                (Join::Replay { reversed }, Content::Placed(placed)) => {
                    let (cell, copies) = &**placed;
                    transform.for_each_copy(cell, copies, viewport, |transform| {
                        self.collector.step()?;
                        self.fold_cell(cell, transform, reversed, fold)
                    })
                }
                (join, _) if fold.prepare(join, &mut self.tokens) => {
                    self.add_to_run(content, transform, fold)
                }
                _ => Ok(()),
            },
        )
    }

    #[inline]
    fn add_to_run(
        &mut self,
        content: &Content,
        transform: &CellTransform,
        fold: &mut CellFold,
    ) -> Result<(), C::Stop> {
        self.collector.step()?;
        let holds_sample = |bounds| self.viewport.holds_sample(transform.reach(bounds));
        match content {
            Content::Rect(rect, _) if holds_sample(*rect) => {
                self.collector.rect(*rect, transform, &mut fold.group)
            }
            Content::Figure(figure) if holds_sample(figure.bounds) => {
                self.collector.figure(figure, transform, &mut fold.group)
            }
            Content::Placed(placed) => {
                let (cell, copies) = &**placed;
                transform.for_each_copy(cell, copies, self.viewport, |transform| {
                    self.add_cell(cell, transform, fold)
                })
            }
            _ => Ok(()),
        }
    }

    fn add_cell(
        &mut self,
        cell: &Cell,
        transform: &CellTransform,
        fold: &mut CellFold,
    ) -> Result<(), C::Stop> {
        if cell.is_union {
            let viewport = self.viewport;
            return cell.search(
                |bounds| viewport.holds_sample(transform.reach(bounds)),
                |_, content| self.add_to_run(content, transform, fold),
            );
        }
        if self.value_of(cell, transform)? {
            fold.unite(&mut self.tokens);
        }
        Ok(())
    }
}
