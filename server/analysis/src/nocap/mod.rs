//! noCap's scopes, literals and operators.

mod checks;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use syntax::kind::*;
use syntax::{Diagnostic, Language, SyntaxNode, SyntaxToken};

use crate::Conventions;
use crate::FrontEnd;
use crate::dynamic::{Context, Detail, KindName, Kinds, Portable, Porting, Rules, Traits, Ty};
use crate::hir::{BinaryOp, Expr, ExprId, Literal, Lowering, UnaryOp};
use crate::library::Library;
use crate::scopes::{Scoping, VariableId};

pub struct NoCap;

static PORTING: Porting = Porting {
    first_index: 1,
    print: "caughtIn4K",
    print_ends_line: true,
    copies_arguments: false,
    builtins: &[("count", Portable::Gives(Kinds::INT)), ("slide", Portable::Appends(Kinds::LIST))],
};

pub static TRAITS: Traits = Traits {
    language: Language::NoCap,
    kinds: &[
        KindName { kinds: Kinds::INT, name: "integer", phrase: "an integer" },
        KindName { kinds: Kinds::FLOAT, name: "float", phrase: "a float" },
        KindName { kinds: Kinds::NUMBER, name: "number", phrase: "a number" },
        KindName { kinds: Kinds::STRING, name: "string", phrase: "a string" },
        KindName { kinds: Kinds::BOOL, name: "boolean", phrase: "a boolean" },
        KindName { kinds: Kinds::LIST, name: "array", phrase: "an array" },
        KindName { kinds: Kinds::MAP, name: "map", phrase: "a map" },
        KindName { kinds: Kinds::FUNCTION, name: "function", phrase: "a function" },
        KindName { kinds: Kinds::NIL, name: "ghosted", phrase: "`ghosted`" },
    ],
    trusts_flow: false,
    conditions: Kinds::ANY,
    iterable: CONTAINER,
    callable: Kinds::FUNCTION,
    conventions: Conventions { statement_values: true, ..Conventions::PLAIN },
    foreign_names: &[
        ("let", "fr"),
        ("var", "fr"),
        ("const", "fr"),
        ("return", "yeet"),
        ("break", "bounce"),
        ("continue", "pass"),
        ("true", "noCap"),
        ("True", "noCap"),
        ("nocap", "noCap"),
        ("false", "cap"),
        ("False", "cap"),
        ("null", "ghosted"),
        ("nil", "ghosted"),
        ("None", "ghosted"),
        ("undefined", "ghosted"),
        ("print", "caughtIn4K"),
        ("println", "caughtIn4K"),
        ("puts", "caughtIn4K"),
        ("len", "count"),
        ("range", "spread"),
    ],
    variable_prefix: "fr ",
};

const CONTAINER: Kinds = Kinds::LIST.or(Kinds::MAP);

impl FrontEnd for NoCap {
    fn scoping(&self) -> &'static Scoping {
        &Scoping {
            by_block: false,
            scope_per_turn: true,
            assignment_declares: false,
            hoists: false,
            calls_run_backwards: false,
            value_before_target: false,
            diverging: &[],
            short_circuits: &[],
        }
    }

    fn library(&self) -> &'static Library {
        static LIBRARY: LazyLock<Library> = LazyLock::new(|| Library::parse(include_str!("library.txt")));
        &LIBRARY
    }

    fn dynamic_rules(&self) -> Option<&'static dyn Rules> {
        Some(&NoCap)
    }

    fn literal(&self, token: &SyntaxToken) -> Option<Literal> {
        match token.kind() {
            INT => syntax::nocap::integer_value(token.text()).map(Literal::Int),
            FLOAT => token.text().parse().ok().map(Literal::Float),
            _ => {
                let mut text = token.text().chars();
                let quote = text.next()?;
                Some(Literal::String(syntax::with_line_feeds(text.as_str().trim_end_matches(quote)).as_ref().into()))
            }
        }
    }

    fn is_unit(&self, function: &SyntaxNode) -> bool {
        function.ancestors().all(|node| node.kind() != FOR)
    }

    fn lower(&self, lowering: &mut Lowering, node: &SyntaxNode) -> Option<ExprId> {
        match node.kind() {
            // noCap has no members; the parser has said so.
            FIELD => {
                let parts = node
                    .children()
                    .flat_map(|child| if child.kind() == ARG_LIST { child.children().collect() } else { vec![child] });
                let parts = lowering.each(parts);
                Some(lowering.add_at(Expr::Missing(parts), node))
            }
            // `let x = 1` is really two statements, of which the first reads the unknown name `let`.
            LET | RETURN | BREAK | CONTINUE => {
                let word =
                    node.first_token().filter(|word| Language::NoCap.spelling(word.kind()) != Some(word.text()))?;
                let word = word.parent().filter(|parent| parent == node).map(|_| word)?;
                let name = lowering.add(Expr::Name(word.text().into()), word.text_range(), word.text_range());
                let meant = lowering.neutral(node);
                Some(lowering.add_at(Expr::Block([name, meant].into()), node))
            }
            _ => None,
        }
    }
}

impl Rules for NoCap {
    fn traits(&self) -> &'static Traits {
        &TRAITS
    }

    fn porting(&self) -> Option<&'static Porting> {
        Some(&PORTING)
    }

    fn binary(&self, op: BinaryOp, left: Kinds, right: Kinds) -> Kinds {
        let both = left | right;
        let numbers = Kinds::NUMBER.contains(both);
        let text_and_number = both.contains(Kinds::STRING) && (Kinds::STRING | Kinds::NUMBER).contains(both);
        match op {
            BinaryOp::Add if text_and_number => Kinds::STRING,
            BinaryOp::Divide => Kinds::FLOAT.when(numbers),
            BinaryOp::And | BinaryOp::Or => Kinds::BOOL,
            BinaryOp::Equal | BinaryOp::NotEqual => Kinds::BOOL.when(!text_and_number || left == right),
            _ if op.is_ordering() => Kinds::BOOL.when(numbers),
            _ => Kinds::arithmetic(left, right),
        }
    }

    fn unary(&self, op: UnaryOp, operand: Kinds) -> Kinds {
        if op == UnaryOp::Not { Kinds::BOOL } else { operand & Kinds::NUMBER }
    }

    fn infer(&self, context: &Context, id: ExprId) -> Option<Ty> {
        let &[items, item] = context.call_of(id, "slide")? else { return None };
        let Detail::Items(earlier) = &context.ty(items).detail else { return None };
        Some(Ty::of(Kinds::LIST).with(Detail::Items(Ty::any_of([earlier, context.ty(item)]).into())))
    }

    fn check(&self, context: &mut Context, id: ExprId) {
        checks::check(context, id);
    }

    fn adapt(&self, context: &Context, id: ExprId, found: Diagnostic) -> Option<Diagnostic> {
        checks::adapt(context, id, found)
    }

    fn reports_unused(&self, context: &Context, variable: VariableId) -> bool {
        let body = context.body;
        let is_let = |&name: &ExprId| body.parent(name).is_some_and(|parent| matches!(body[parent], Expr::Let { .. }));
        !body.scopes.is_top_level(variable) && body.scopes[variable].declarations.iter().all(is_let)
    }

    fn declaration(&self, name: &str) -> String {
        format!("fr {name} = ghosted;")
    }
}
