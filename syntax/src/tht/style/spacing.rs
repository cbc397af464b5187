//! The spaces between two tokens of one line.

use super::Checker;
use crate::tht::GRAMMAR;
use crate::tht::kind::*;
use crate::{Code, Edit, Fix, SyntaxToken};

/// Whether a space is wanted, and the token that wants it so.
enum Rule {
    SpaceBefore,
    SpaceAfter,
    NoneBefore,
    NoneAfter,
}

fn parent_kind(token: &SyntaxToken) -> SyntaxKind {
    token.parent().map_or(FILE, |parent| parent.kind())
}

/// Whether the token, whose parent is of the kind `parent`, is an operator with an operand on each side.
fn is_infix(parent: SyntaxKind) -> bool {
    matches!(parent, BINARY | ASSIGNMENT | TERNARY | DEFAULT | LET)
}

fn is_keyword(token: &SyntaxToken, parent: SyntaxKind) -> bool {
    parent != LITERAL && token.kind() != IDENT && GRAMMAR.keyword(token.text()).is_some()
}

fn rule(left: &SyntaxToken, right: &SyntaxToken) -> Option<Rule> {
    let (in_left, in_right) = (parent_kind(left), parent_kind(right));
    let is_unread = |token: &SyntaxToken, parent| {
        matches!(parent, ERROR | UNREADABLE) || GRAMMAR.foreign_symbols.iter().any(|(text, _)| *text == token.text())
    };
    Some(match (left.kind(), right.kind()) {
        (_, STRING_PART) | (HOLE_CLOSE, _) | (SLASH, _) if in_left != BINARY && in_left != FOR => return None,
        _ if is_unread(left, in_left) || is_unread(right, in_right) => return None,
        (HOLE_OPEN, _) => Rule::SpaceAfter,
        (_, HOLE_CLOSE) => Rule::SpaceBefore,
        _ if is_infix(in_right) => Rule::SpaceBefore,
        _ if is_infix(in_left) => Rule::SpaceAfter,
        (L_BRACE, R_BRACE) if in_left == MAP => Rule::NoneAfter,
        (L_BRACE, R_BRACE) => return None,
        (L_PAREN | L_BRACKET, _) => Rule::NoneAfter,
        (_, R_PAREN | R_BRACKET | COMMA | COLON | SLASH) => Rule::NoneBefore,
        (L_BRACE, _) => Rule::SpaceAfter,
        (_, R_BRACE) => Rule::SpaceBefore,
        (COLON, _) if in_left == ANNOTATION => Rule::NoneAfter,
        (COMMA | COLON | PRINT_ARROW, _) => Rule::SpaceAfter,
        (DOT | SAFE_DOT | ELLIPSIS | SLASH, _) => Rule::NoneAfter,
        _ if in_left == PREFIX && left.text() != "not" => Rule::NoneAfter,
        _ if is_keyword(left, in_left) => Rule::SpaceAfter,
        (_, DOT | SAFE_DOT) => Rule::NoneBefore,
        (_, L_PAREN | L_BRACKET) if matches!(in_right, ARG_LIST | INDEX | PARAM_LIST) => Rule::NoneBefore,
        (_, L_BRACE) if in_right != LAMBDA => Rule::SpaceBefore,
        (_, ELSE_KW | CATCH_KW | FINALLY_KW | IN_KW) => Rule::SpaceBefore,
        _ => return None,
    })
}

impl Checker {
    pub(super) fn spacing(&mut self, left: &SyntaxToken, right: &SyntaxToken) {
        let gap = self.gap_range(right);
        if self.gap.contains('\t') {
            self.warn(
                Code::FormatSpacing,
                gap,
                "THT is laid out with spaces, not tabs",
                Fix::new("Write a space", [Edit::replace(gap, " ")]).safe(),
            );
        }
        if left.kind() == COMMA && right.kind().is_closer() {
            let fix = Fix::remove(left.text_range(), "the comma").safe();
            return self.warn(Code::FormatComma, left.text_range(), "no comma follows the last item on a line", fix);
        }
        let add = || Fix::new("Add a space", [Edit::insert(gap.start(), " ")]).safe();
        let remove = || Fix::remove(gap, "the space").safe();
        let (range, message, fix) = match (rule(left, right), gap.is_empty()) {
            // One warning does for an operator that lacks both its spaces.
            (Some(Rule::SpaceBefore), true) if is_infix(parent_kind(right)) => {
                let touches = right.next_token().is_some_and(|next| !next.kind().is_trivia());
                let mut fix = add();
                fix.edits.extend(touches.then(|| Edit::insert(right.text_range().end(), " ")));
                (right.text_range(), format!("`{}` takes a space on each side", right.text()), fix)
            }
            (Some(Rule::SpaceAfter), true)
                if self
                    .found
                    .last()
                    .is_some_and(|last| last.range == left.text_range() && is_infix(parent_kind(left))) =>
            {
                return;
            }
            (Some(Rule::SpaceBefore), true) => {
                (right.text_range(), format!("a space goes before `{}`", right.text()), add())
            }
            (Some(Rule::SpaceAfter), true) => {
                (left.text_range(), format!("a space goes after `{}`", left.text()), add())
            }
            (Some(Rule::NoneBefore), false) => (gap, format!("no space goes before `{}`", right.text()), remove()),
            (Some(Rule::NoneAfter), false) => (gap, format!("no space goes after `{}`", left.text()), remove()),
            _ => return,
        };
        self.warn(Code::FormatSpacing, range, message, fix);
    }
}
