//! Other languages' names, functions and methods, and what Capa writes for them.
//!
//! A fix here is sure only if it does what the other language did.

use syntax::{Code, Diagnostic, Fix};

use super::Typer;
use crate::capa::form::Form;
use crate::capa::{LIBRARY, Ty};
use crate::hir::{Expr, ExprId};

const OTHER_TEXT: &str = "Capa may show the value differently";

pub(super) fn foreign_name(name: &str) -> Option<&'static str> {
    Some(match name {
        "True" | "TRUE" => "true",
        "False" | "FALSE" => "false",
        "null" | "nil" | "NULL" | "none" | "undefined" => "None",
        "pass" => "()",
        _ => return None,
    })
}

/// Capa's method for another language's.
pub(super) struct Counterpart {
    pub name: &'static str,
    /// How it differs, if it does.
    pub difference: Option<&'static str>,
}

pub(super) fn foreign_method(owner: &str, name: &str) -> Option<Counterpart> {
    let ascii = Some("it changes only the letters A to Z");
    let (ours, difference): (&[&str], _) = match name {
        "len" | "size" | "count" => (&["length"], None),
        "append" | "add" | "push" | "push_back" | "insert" | "put" => (&["set", "push", "add"], None),
        "includes" | "has" | "contains" | "containsKey" | "has_key" => (&["contains_key", "contains"], None),
        "upper" | "toUpperCase" | "to_uppercase" => (&["to_upper"], ascii),
        "lower" | "toLowerCase" | "to_lowercase" => (&["to_lower"], ascii),
        "strip" => (&["trim"], None),
        "lstrip" => (&["trim_start"], None),
        "rstrip" => (&["trim_end"], None),
        "items" | "entries" => (&["pairs"], None),
        "reduce" => (&["fold"], Some("its start value comes first")),
        "find" | "indexOf" => (&["index_of"], Some("it gives an Option, never -1")),
        "sort_by" => (&["sorted_by"], Some("it gives a new list")),
        "reversed" => (&["reverse"], None),
        "readline" | "input" => (&["read_line"], Some("it gives a Result")),
        _ => return None,
    };
    let name = ours.iter().copied().find(|ours| LIBRARY.member(owner, ours).is_some())?;
    Some(Counterpart { name, difference })
}

/// Whose way of showing a value the writer expects.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shown {
    /// `True`, and `1.0`.
    AsInPython,
    /// `true`, and `1`.
    AsInJavaScript,
}

impl Typer<'_> {
    /// Makes a guess of a fix that shows `values`, unless each surely gets the text that the writer expects.
    pub(super) fn showing(&self, fix: Fix, values: &[ExprId], shown: Shown) -> Option<Fix> {
        let is_same = |&value: &ExprId| match self.ty(value) {
            Ty::Int | Ty::String | Ty::Char => true,
            Ty::Float => shown == Shown::AsInPython,
            Ty::Bool => shown == Shown::AsInJavaScript,
            _ => false,
        };
        let stays_as_it_is = matches!(*values, [only] if self.ty(only).is_text());
        let can_be_written = stays_as_it_is || values.iter().all(|&value| self.fits_in_string(value));
        can_be_written.then(|| fix.but_if(!values.iter().all(is_same), OTHER_TEXT))
    }

    /// A call of one of Stdio's methods, in place of `call`. The function is given a Stdio if it has none.
    fn through_stdio(&self, call: ExprId, at: ExprId, method: &str) -> Fix {
        let own = self.locals_at(at).find(|(_, ty)| matches!(ty, Ty::Builtin("Stdio", _)));
        let mut fix =
            Fix::replace(self.body.range(call), format!("{}.{method}", own.map_or("stdio", |(name, _)| name))).safe();
        if own.is_none() {
            fix.edits.extend(self.added_parameter("stdio: Stdio"));
        }
        fix.but_if(own.is_none(), "this adds a parameter")
    }

    fn printing(&self, call: ExprId, at: ExprId, name: &str, arguments: &[ExprId]) -> Option<Fix> {
        if arguments.iter().any(|&argument| matches!(Form::of(self.body, argument), Some(Form::NamedValue { .. }))) {
            return None;
        }
        let parts: Vec<_> = arguments.iter().map(|&argument| self.as_string_part(argument)).collect();
        let text = if let [only] = *arguments { self.as_string(only) } else { format!("\"{}\"", parts.join(" ")) };
        let fix = self.through_stdio(call, at, &format!("println({text})"));
        let is_format = arguments.len() > 1 && self.body.source(arguments[0]).contains(['%', '{']);
        let is_plain = match &self.body[call] {
            Expr::MethodCall { name: method, .. } => method == "log" && !is_format,
            _ => name == "print" || (name != "printf" && arguments.len() <= 1),
        };
        let shown = if name == "print" { Shown::AsInPython } else { Shown::AsInJavaScript };
        self.showing(fix.but_if(!is_plain, "it prints one plain line"), arguments, shown)
    }

    /// The error for a call of another language's function, whose arguments have been inferred.
    pub(super) fn foreign_call(
        &self,
        call: ExprId,
        at: ExprId,
        name: &str,
        arguments: &[ExprId],
    ) -> Option<Diagnostic> {
        let body = self.body;
        let write = |text: String| Fix::replace(body.range(call), text).safe();
        let renamed = |ours: &str| self.bringing(Fix::replace(body.range(at), ours).safe(), ours);
        let range = |start: String, end: ExprId| {
            let is_operand = body.parent(call).is_some_and(|parent| match body[parent] {
                Expr::MethodCall { receiver, .. } | Expr::Field { receiver, .. } | Expr::Index { receiver, .. } => {
                    receiver == call
                }
                ref other => matches!(other, Expr::Binary { .. } | Expr::Unary { .. }),
            });
            let text = format!("{start}..{}", self.operand_text(end));
            Some(write(if is_operand { format!("({text})") } else { text }))
        };
        let (ours, fix) = match (name, arguments) {
            ("print" | "println" | "console" | "puts" | "printf", _) => {
                ("stdio.println(…)", self.printing(call, at, name, arguments))
            }
            ("input", _) => {
                let fix = self.through_stdio(call, at, "read_line().unwrap_or(\"\")");
                ("stdio.read_line()", Some(fix.but("it shows no prompt")))
            }
            ("len", &[only]) => ("x.length()", Some(write(format!("{}.length()", self.operand_text(only))))),
            ("range", &[end]) => ("0..n", range("0".to_owned(), end)),
            ("range", &[start, end]) => ("a..b", range(self.operand_text(start), end)),
            ("str" | "to_string", &[only]) => {
                let text = if self.ty(only).is_text() { self.operand_text(only) } else { self.as_string(only) };
                ("\"${x}\"", self.showing(write(text), arguments, Shown::AsInPython))
            }
            ("int", &[only]) if self.ty(only) == Ty::Float => ("to_int(x)", Some(renamed("to_int"))),
            ("int", &[_]) => ("parse_int(text)", Some(renamed("parse_int").but("it gives an Option"))),
            ("float", &[only]) if self.ty(only) == Ty::Int => {
                ("to_float(n)", Some(self.minding_division(renamed("to_float"), only)))
            }
            ("float", &[_]) => ("parse_float(text)", Some(renamed("parse_float").but("it gives an Option"))),
            _ => return None,
        };
        Some(self.error(Code::UnknownName, at, format!("Capa has no `{name}`; it writes `{ours}`")).with_fix(fix))
    }
}
