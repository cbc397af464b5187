//! Binary operators by precedence climbing. A chain of one level is one flat node, so long chains make no deep tree.

use super::{Completed, Parser};
use crate::kind::*;

pub(crate) struct Operators {
    /// How tightly the binary operator at the cursor binds, from 1 up, if one is there.
    pub level: fn(&Parser) -> Option<u8>,
    /// Consumes that operator.
    pub operator: fn(&mut Parser),
    /// Parses an operand, or reports that there is none.
    pub operand: fn(&mut Parser) -> Option<Completed>,
}

impl Parser<'_> {
    /// Parses operands joined by operators of `lowest` level or tighter.
    pub fn binary(&mut self, operators: &Operators, lowest: u8) -> Option<Completed> {
        let mut left = (operators.operand)(self)?;
        while let Some(level) = (operators.level)(self).filter(|&level| level >= lowest) {
            left = left.extend(self, BINARY, |p| {
                while (operators.level)(p) == Some(level) {
                    (operators.operator)(p);
                    p.binary(operators, level + 1);
                }
            });
        }
        Some(left)
    }

    /// Parses the prefix operator at the cursor, and its operand.
    pub fn prefix(&mut self, operand: impl FnOnce(&mut Self) -> Option<Completed>) -> Completed {
        self.node(PREFIX, |p| {
            p.bump();
            p.nested(operand);
        })
    }
}
