//! Boolean expressions over numbered operands.

use std::ops::{BitAnd, BitOr, BitXor, Not, Sub};

use crate::engine::drawing::Drawing;
use crate::util::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    Union,
    Intersection,
    Difference,
    Xor,
}

impl Op {
    pub fn apply(self, left: bool, right: bool) -> bool {
        match self {
            Self::Union => left | right,
            Self::Intersection => left & right,
            Self::Difference => left & !right,
            Self::Xor => left ^ right,
        }
    }
}

/// One step of an expression in postfix order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    Nothing,
    Operand(usize),
    Not,
    Binary(Op),
}

/// A boolean expression over numbered operands.
///
/// Build one with `|`, `&`, `-`, `^` and `!`, or [parse](Self::parse) it. In Rust code the
/// operators have Rust's precedence, so write the parentheses.
///
/// ```
/// use boolmask::Expr;
///
/// let [a, b, c] = [0, 1, 2].map(Expr::operand);
/// assert_eq!(Expr::parse("land | ice - lakes", &["land", "ice", "lakes"])?, (a | b) - c);
/// # Ok::<(), boolmask::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expr {
    /// The tokens are a flat list, so that nothing recurses on a chain of 100,000 operands.
    pub(super) postfix: Vec<Token>,
}

impl Expr {
    /// The operand with this index.
    pub fn operand(index: usize) -> Self {
        Self {
            postfix: vec![Token::Operand(index)],
        }
    }

    pub(crate) fn nothing() -> Self {
        Self {
            postfix: vec![Token::Nothing],
        }
    }

    pub(crate) fn postfix(&self) -> &[Token] {
        &self.postfix
    }

    pub(crate) fn join(mut self, op: Op, right: Self) -> Self {
        self.postfix.extend(right.postfix);
        self.postfix.push(Token::Binary(op));
        self
    }

    /// The same expression with every operand's index raised.
    pub(crate) fn shifted(mut self, by: usize) -> Self {
        for token in &mut self.postfix {
            if let Token::Operand(index) = token {
                *index += by;
            }
        }
        self
    }

    /// The drawing that has `parts[i]` in place of operand `i`.
    pub(crate) fn drawing_of(&self, mut parts: Vec<Drawing>) -> Drawing {
        // A part is moved at its last use, so that what joins it need not copy it.
        let mut uses = vec![0usize; parts.len()];
        self.operands().for_each(|index| uses[index] += 1);
        let mut part = |index: usize| {
            uses[index] -= 1;
            if uses[index] == 0 {
                std::mem::take(&mut parts[index])
            } else {
                parts[index].clone()
            }
        };
        self.fold(
            |operand| operand.map(&mut part).unwrap_or_default(),
            Not::not,
            |op, left, right| left.join(right, |left, right| op.apply(left, right)),
        )
    }

    /// The index of each operand as it appears, from left to right.
    pub fn operands(&self) -> impl Iterator<Item = usize> {
        self.postfix.iter().filter_map(|token| match token {
            Token::Operand(index) => Some(*index),
            _ => None,
        })
    }

    pub(crate) fn check_operands(&self, count: usize) -> Result<()> {
        match self.operands().find(|&index| index >= count) {
            Some(index) => Err(Error::usage(format!(
                "the expression uses operand {index}, but only {count} are given"
            ))),
            None => Ok(()),
        }
    }

    /// Works through the expression from its leaves up, with a value of any type for each part.
    pub(crate) fn fold<T>(
        &self,
        mut leaf: impl FnMut(Option<usize>) -> T,
        mut not: impl FnMut(T) -> T,
        mut binary: impl FnMut(Op, T, T) -> T,
    ) -> T {
        let mut stack = Vec::new();
        let pop = |stack: &mut Vec<T>| stack.pop().expect("an expression is well formed");
        for &token in &self.postfix {
            let value = match token {
                Token::Nothing => leaf(None),
                Token::Operand(index) => leaf(Some(index)),
                Token::Not => not(pop(&mut stack)),
                Token::Binary(op) => {
                    let right = pop(&mut stack);
                    binary(op, pop(&mut stack), right)
                }
            };
            stack.push(value);
        }
        pop(&mut stack)
    }

    pub(crate) fn evaluate(&self, inside: impl Fn(usize) -> bool) -> bool {
        self.fold(|operand| operand.is_some_and(&inside), Not::not, Op::apply)
    }
}

/// Gives a type with `join(op, other)` the four binary operators.
macro_rules! boolean_operators {
    ($type:ty) => {
        boolean_operators!($type: BitOr bitor Union, BitAnd bitand Intersection);
        boolean_operators!($type: Sub sub Difference, BitXor bitxor Xor);
    };
    ($type:ty: $($operator:ident $method:ident $op:ident),*) => {$(
        impl $operator for $type {
            type Output = Self;

            fn $method(self, right: Self) -> Self {
                self.join(Op::$op, right)
            }
        }
    )*};
}
pub(crate) use boolean_operators;

boolean_operators!(Expr);

impl Not for Expr {
    type Output = Self;

    fn not(mut self) -> Self {
        self.postfix.push(Token::Not);
        self
    }
}
