//! Pieces of source text that fixes are made of.

use syntax::capa::VAR_KW;
use syntax::kind::*;
use syntax::{Edit, Fix, SyntaxToken, TextRange, TextSize};

use super::Typer;
use crate::capa::{Ty, lookup};
use crate::hir::{BinaryOp, Expr, ExprId, Literal};

impl Typer<'_> {
    /// Makes a guess of a fix that brings in the builtin `name`, if the program has its own.
    pub(super) fn bringing(&self, fix: Fix, name: &str) -> Fix {
        let is_taken = lookup(self.db, self.file, name.into()).is_some() || self.has_variable(name);
        fix.but_if(is_taken, &format!("your own `{name}` hides the builtin"))
    }

    pub(super) fn has_variable(&self, name: &str) -> bool {
        let scopes = &self.body.scopes;
        scopes.variables.iter().any(|(id, variable)| variable.name == name && !scopes.is_top_level(id))
    }

    /// A fix that passes `id` to the builtin `name`.
    pub(super) fn pass_to(&self, id: ExprId, name: &str) -> Fix {
        self.bringing(self.wrap(id, &format!("{name}("), ")"), name)
    }

    /// Whether `id` can stand in a string, which has one line.
    pub(super) fn fits_in_string(&self, id: ExprId) -> bool {
        !self.body.source(id).contains(['\n', '\r'])
    }

    pub(super) fn has_call(&self, id: ExprId) -> bool {
        self.body.any_inside(id, |part| matches!(self.body[part], Expr::Call { .. } | Expr::MethodCall { .. }))
    }

    /// Whether `id` needs parentheses before a `.` or a `?`.
    fn is_loose(&self, id: ExprId) -> bool {
        matches!(self.body[id], Expr::Binary { .. } | Expr::Unary { .. } | Expr::If { .. } | Expr::Function(_))
    }

    /// The source of `id`, in parentheses unless it is a single operand.
    pub(super) fn operand_text(&self, id: ExprId) -> String {
        if self.is_loose(id) { format!("({})", self.body.source(id)) } else { self.body.source(id) }
    }

    /// A fix that writes `before` and `after` around `id`.
    pub fn wrap(&self, id: ExprId, before: &str, after: &str) -> Fix {
        let range = self.body.range(id);
        let edits = [Edit::insert(range.start(), before), Edit::insert(range.end(), after)];
        Fix::new(format!("Write `{before}…{after}`"), edits.into_iter().filter(|edit| !edit.text.is_empty())).safe()
    }

    /// A fix that writes `suffix`, such as a method call, after `id`.
    pub fn append(&self, id: ExprId, suffix: &str) -> Fix {
        let fix = if self.is_loose(id) { self.wrap(id, "(", &format!("){suffix}")) } else { self.wrap(id, "", suffix) };
        Fix { title: format!("Add `{suffix}`"), ..fix }
    }

    /// A string literal with the text of `id`.
    pub(super) fn as_string(&self, id: ExprId) -> String {
        // A sum with a fault of its own is most likely a string, once that is mended.
        let is_faulty_sum =
            self.ty(id) == Ty::Unknown && matches!(self.body[id], Expr::Binary { op: BinaryOp::Add, .. });
        if self.ty(id).is_text() || is_faulty_sum {
            self.body.source(id)
        } else {
            format!("\"${{{}}}\"", self.body.source(id))
        }
    }

    /// The inside of a string literal with the text of `id`.
    pub(super) fn as_string_part(&self, id: ExprId) -> String {
        let source = self.body.source(id);
        match (&self.body[id], source.strip_prefix('"').and_then(|inside| inside.strip_suffix('"'))) {
            (Expr::Literal(Literal::String(_)) | Expr::Interpolation(_), Some(inside)) if !inside.ends_with('$') => {
                inside.to_owned()
            }
            _ => format!("${{{source}}}"),
        }
    }

    /// The white space that starts the line of `offset`. It is empty on the unit's first line.
    pub fn margin(&self, offset: TextSize) -> String {
        let earlier = std::iter::successors(self.body.token_at(offset), SyntaxToken::prev_token);
        let mut spaces = earlier.filter(|token| token.kind() == WHITESPACE);
        spaces.find_map(|token| Some(token.text().rsplit_once(['\n', '\r'])?.1.to_owned())).unwrap_or_default()
    }

    /// The keyword of the `let` or `var` that declares just the name `binding`, and whether it is `var`.
    pub fn declaring_keyword(&self, binding: ExprId) -> Option<(TextRange, bool)> {
        let statement = self.body.parent(binding).filter(|&parent| matches!(self.body[parent], Expr::Let { .. }))?;
        let keyword = self.body.token_at(self.body.range(statement).start())?;
        Some((keyword.text_range(), keyword.kind() == VAR_KW))
    }

    /// An edit that gives the unit's function one more parameter.
    pub(super) fn added_parameter(&self, text: &str) -> Option<Edit> {
        use syntax::ast::Children;
        let list = self.body.syntax().child(PARAM_LIST)?;
        Some(match list.last_child() {
            Some(last) => Edit::insert(last.text_range().end(), format!(", {text}")),
            None => Edit::insert(list.text_range().start() + TextSize::new(1), text),
        })
    }
}

/// The plainest value of a type, where it has one.
pub(in crate::capa) fn plain_value(ty: &Ty) -> Option<&'static str> {
    Some(match ty {
        Ty::Unit | Ty::Unknown => "()",
        Ty::Int => "0",
        Ty::Float => "0.0",
        Ty::String => "\"\"",
        Ty::Char => "' '",
        Ty::Bool => "false",
        Ty::Builtin("List", _) => "[]",
        Ty::Builtin("Map", _) => "new_map()",
        Ty::Builtin("Set", _) => "new_set()",
        Ty::Builtin("Option", _) => "None",
        Ty::Builtin("JsonValue", _) => "JNull",
        _ => return None,
    })
}
