//! Noja's scopes, literals, operators and imports.

mod assertions;
mod checks;
mod slips;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use syntax::kind::*;
use syntax::{Diagnostic, Language, SyntaxNode, SyntaxToken};

use crate::dynamic::{Context, KindName, Kinds, Portable, Porting, Rules, Traits, Ty};
use crate::hir::{BinaryOp, Expr, ExprId, Literal, Lowering, UnaryOp, flattened};
use crate::library::Library;
use crate::scopes::{Scoping, VariableId};
use crate::{Conventions, File, FrontEnd, imported_path};

pub struct Noja;

pub const BUFFER: Kinds = Kinds::own(0);
pub const FILE_HANDLE: Kinds = Kinds::own(1);
pub const DIRECTORY: Kinds = Kinds::own(2);
/// `any`, `?a` and `a | b`.
pub const PATTERN: Kinds = Kinds::own(3);

static PORTING: Porting = Porting {
    first_index: 0,
    print: "print",
    print_ends_line: false,
    copies_arguments: false,
    builtins: &[
        ("count", Portable::Gives(Kinds::INT)),
        ("append", Portable::Appends(Kinds::NIL)),
        ("cat", Portable::Spells),
        ("toString", Portable::Spells),
        ("abs", Portable::Picks),
    ],
};

pub static TRAITS: Traits = Traits {
    language: Language::Noja,
    kinds: &[
        KindName { kinds: Kinds::INT, name: "int", phrase: "an int" },
        KindName { kinds: Kinds::FLOAT, name: "float", phrase: "a float" },
        KindName { kinds: Kinds::NUMBER, name: "Numeric", phrase: "a number" },
        KindName { kinds: Kinds::STRING, name: "String", phrase: "a string" },
        KindName { kinds: Kinds::BOOL, name: "bool", phrase: "a bool" },
        KindName { kinds: Kinds::LIST, name: "List", phrase: "a list" },
        KindName { kinds: Kinds::MAP, name: "Map", phrase: "a map" },
        KindName { kinds: Kinds::LIST.or(Kinds::MAP), name: "Collection", phrase: "a list or a map" },
        KindName { kinds: BUFFER, name: "Buffer", phrase: "a buffer" },
        KindName { kinds: Kinds::FUNCTION, name: "Callable", phrase: "a function" },
        KindName { kinds: FILE_HANDLE, name: "File", phrase: "a file" },
        KindName { kinds: DIRECTORY, name: "Directory", phrase: "a directory" },
        KindName { kinds: Kinds::MODULE, name: "module", phrase: "a module" },
        KindName { kinds: Kinds::TYPE, name: "Type", phrase: "a type" },
        KindName { kinds: PATTERN, name: "pattern", phrase: "a type pattern" },
        KindName { kinds: Kinds::NIL, name: "None", phrase: "`none`" },
    ],
    trusts_flow: true,
    conditions: Kinds::BOOL,
    iterable: Kinds::ANY,
    callable: Kinds::FUNCTION,
    conventions: Conventions { lenient_calls: true, methods_in_maps: true, ..Conventions::PLAIN },
    foreign_names: &[
        ("True", "true"),
        ("False", "false"),
        ("null", "none"),
        ("nil", "none"),
        ("undefined", "none"),
        ("len", "count"),
        ("str", "toString"),
        ("printf", "print"),
        ("println", "print"),
        ("Bool", "bool"),
        ("Int", "int"),
        ("Float", "float"),
        ("list", "List"),
        ("map", "Map"),
        ("dict", "Map"),
    ],
    variable_prefix: "",
};

impl FrontEnd for Noja {
    fn scoping(&self) -> &'static Scoping {
        &Scoping {
            by_block: false,
            scope_per_turn: false,
            assignment_declares: true,
            hoists: false,
            calls_run_backwards: true,
            value_before_target: true,
            diverging: &["error"],
            short_circuits: &[],
        }
    }

    fn library(&self) -> &'static Library {
        static LIBRARY: LazyLock<Library> = LazyLock::new(|| Library::parse(include_str!("library.txt")));
        &LIBRARY
    }

    fn dynamic_rules(&self) -> Option<&'static dyn Rules> {
        Some(&Noja)
    }

    fn literal(&self, token: &SyntaxToken) -> Option<Literal> {
        match token.kind() {
            INT => token.text().parse::<u64>().ok().map(|digits| Literal::Int(digits.cast_signed())),
            FLOAT => token.text().parse().ok().map(Literal::Float),
            _ => Some(Literal::String(syntax::noja::string_value(token.text()).into())),
        }
    }

    fn lower(&self, lowering: &mut Lowering, node: &SyntaxNode) -> Option<ExprId> {
        let expr = match node.kind() {
            RETURN => Expr::Return(lowering.each(flattened(node.first_child()).into_iter())),
            // The parser has refused a comma list anywhere else.
            TUPLE => Expr::Missing(lowering.each(node.children())),
            // `grid[x, y]` means `grid[[x, y]]`.
            INDEX if node.children().count() > 2 => {
                let receiver = lowering.or_missing(node.first_child(), node);
                let items = lowering.each(node.children().skip(1));
                let range = lowering.body.range(items[0]).cover(lowering.body.range(items[items.len() - 1]));
                Expr::Index { receiver, index: lowering.add(Expr::List(items), range, range) }
            }
            _ => return None,
        };
        Some(lowering.add_at(expr, node))
    }
}

impl Rules for Noja {
    fn traits(&self) -> &'static Traits {
        &TRAITS
    }

    fn porting(&self) -> Option<&'static Porting> {
        Some(&PORTING)
    }

    fn binary(&self, op: BinaryOp, left: Kinds, right: Kinds) -> Kinds {
        match op {
            BinaryOp::Other(_) => PATTERN,
            BinaryOp::Equal | BinaryOp::NotEqual => Kinds::BOOL,
            BinaryOp::And | BinaryOp::Or => Kinds::BOOL.when(left == Kinds::BOOL),
            BinaryOp::Remainder => Kinds::INT.when(left | right == Kinds::INT),
            _ if op.is_ordering() => Kinds::BOOL.when(Kinds::NUMBER.contains(left | right)),
            _ => Kinds::arithmetic(left, right),
        }
    }

    fn unary(&self, op: UnaryOp, operand: Kinds) -> Kinds {
        match op {
            UnaryOp::Negate => operand & Kinds::NUMBER,
            UnaryOp::Not => operand & Kinds::BOOL,
            UnaryOp::Other(PLUS) => operand,
            UnaryOp::Other(_) => PATTERN,
        }
    }

    fn infer(&self, context: &Context, id: ExprId) -> Option<Ty> {
        let body = context.body;
        match &body[id] {
            Expr::Assign { value, op: None, .. } | Expr::Unary { op: UnaryOp::Other(PLUS), operand: value } => {
                Some(context.ty(*value).clone())
            }
            Expr::Assign { .. } => Some(Ty::UNKNOWN),
            Expr::Binding(_) => assertions::asserted_type(context, id),
            // A map's own `toString` may give anything.
            _ => context.call_of(id, "toString").map(|arguments| {
                let string = Ty::of(Kinds::STRING);
                if arguments.first().is_none_or(|&value| context.ty(value).is_not(Kinds::MAP)) {
                    string
                } else {
                    string.hint()
                }
            }),
        }
    }

    fn check(&self, context: &mut Context, id: ExprId) {
        checks::check(context, id);
    }

    fn adapt(&self, context: &Context, id: ExprId, found: Diagnostic) -> Option<Diagnostic> {
        slips::adapt(context, id, found)
    }

    fn reports_unused(&self, context: &Context, variable: VariableId) -> bool {
        let body = context.body;
        let is_plain = |&name: &ExprId| body.value_given_to(name).is_some();
        !body.scopes.is_top_level(variable) && body.scopes[variable].declarations.iter().all(is_plain)
    }

    fn declaration(&self, name: &str) -> String {
        format!("{name} = 0;")
    }

    fn import(&self, context: &Context, id: ExprId) -> Option<(ExprId, File)> {
        let &argument = context.call_of(id, "import")?.first()?;
        let Literal::String(path) = context.body.literal(argument)? else { return None };
        Some((argument, context.db.file(&imported_path(context.file.path(context.db), path.as_str()), Language::Noja)))
    }
}
