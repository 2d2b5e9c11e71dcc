//! The text form of an expression.

use std::collections::HashMap;

use super::{Expr, Op, Token};
use crate::util::error::{Error, Result, suggestion};
use crate::util::limits;

/// An entry on the shunting-yard stack, waiting for its right-hand side.
enum PendingToken {
    Open { column: usize },
    Operator(Token),
}

fn precedence(token: Token) -> u8 {
    match token {
        Token::Not => 3,
        Token::Binary(Op::Intersection) => 2,
        _ => 1,
    }
}

impl Expr {
    /// Reads an expression whose operands are `names`, numbered in that order.
    ///
    /// `!` binds tightest, then `&`; `|`, `-` and `^` share a level and go left to right. A name
    /// is letters, digits and `_`. An error points at its column.
    pub fn parse(text: &str, names: &[impl AsRef<str>]) -> Result<Self> {
        let characters: Vec<char> = text.chars().collect();
        let fault = |column: usize, cause: &str| syntax_error(&characters, column, cause);
        let indices: HashMap<&str, usize> = names.iter().map(AsRef::as_ref).zip(0..).collect();
        let is_name = |c: &char| c.is_alphanumeric() || *c == '_';
        let mut postfix = Vec::new();
        let mut pending = Vec::new();
        let mut column = 0;
        let mut depth = 0;
        let mut wants_operand = true;
        while let Some(&character) = characters.get(column) {
            match (character, wants_operand) {
                (space, _) if space.is_whitespace() => {}
                ('!', true) => pending.push(PendingToken::Operator(Token::Not)),
                ('(', true) => {
                    depth += 1;
                    limits::check(depth, limits::EXPRESSION_NESTING, "levels of parentheses")?;
                    pending.push(PendingToken::Open { column });
                }
                (first, true) if is_name(&first) => {
                    let name: String = characters[column..]
                        .iter()
                        .copied()
                        .take_while(is_name)
                        .collect();
                    let Some(&index) = indices.get(name.as_str()) else {
                        let hint = suggestion(&name, names.iter().map(AsRef::as_ref));
                        return Err(fault(
                            column,
                            &format!("no operand is named `{name}`{hint}"),
                        ));
                    };
                    postfix.push(Token::Operand(index));
                    column += name.chars().count() - 1;
                    wants_operand = false;
                }
                (_, true) => return Err(fault(column, "expected a name, `!` or `(`")),
                (')', false) => {
                    pop_operators(&mut pending, &mut postfix, 0);
                    pending
                        .pop()
                        .ok_or_else(|| fault(column, "this `)` closes nothing"))?;
                    depth -= 1;
                }
                (symbol, false) => {
                    let token = Token::Binary(match symbol {
                        '|' => Op::Union,
                        '&' => Op::Intersection,
                        '-' => Op::Difference,
                        '^' => Op::Xor,
                        _ => return Err(fault(column, "expected `|`, `&`, `-`, `^` or `)`")),
                    });
                    pop_operators(&mut pending, &mut postfix, precedence(token));
                    pending.push(PendingToken::Operator(token));
                    wants_operand = true;
                }
            }
            column += 1;
        }
        if wants_operand {
            return Err(fault(column, "expected a name, but the expression ends"));
        }
        pop_operators(&mut pending, &mut postfix, 0);
        match pending.pop() {
            Some(PendingToken::Open { column }) => Err(fault(column, "this `(` is never closed")),
            _ => Ok(Self { postfix }),
        }
    }
}

/// Moves out the waiting operators that bind at least as tightly as `level`.
fn pop_operators(pending: &mut Vec<PendingToken>, postfix: &mut Vec<Token>, level: u8) {
    while let Some(&PendingToken::Operator(token)) = pending.last()
        && precedence(token) >= level
    {
        postfix.push(token);
        pending.pop();
    }
}

fn syntax_error(characters: &[char], column: usize, cause: &str) -> Error {
    let start = column.saturating_sub(40);
    let shown: String = characters[start..]
        .iter()
        .take(76)
        .map(|&c| if c.is_whitespace() { ' ' } else { c })
        .collect();
    let indent = " ".repeat(column - start);
    Error::usage(format!(
        "expression, column {}: {cause}\n  {shown}\n  {indent}^",
        column + 1
    ))
}
