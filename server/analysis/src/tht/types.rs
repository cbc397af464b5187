//! THT's kinds of value, and the types of its own forms and operators.

use syntax::Language;
use syntax::tht::kind::*;

use super::{Form, RECEIVER, classes, modules};
use crate::Conventions;
use crate::dynamic::{Callable, Context, Detail, KindName, Kinds, Origin, Traits, Ty};
use crate::hir::{BinaryOp, Expr, ExprId, Literal};
use crate::library::{Builtin, Tag};

pub const REGEX_VALUE: Kinds = Kinds::own(0);
pub const TYPE_STRING: Kinds = Kinds::own(1);
pub const DATE: Kinds = Kinds::own(2);
pub const RESULT: Kinds = Kinds::own(3);
pub const ERROR_OBJECT: Kinds = Kinds::own(4);

const TEXT: Kinds = Kinds::STRING.or(Kinds::NUMBER);
/// What arithmetic may turn into a number.
const NUMERIC: Kinds = TEXT.or(Kinds::BOOL).or(Kinds::NIL);

pub static TRAITS: Traits = Traits {
    language: Language::Tht,
    kinds: &[
        KindName { kinds: Kinds::INT, name: "integer", phrase: "an integer" },
        KindName { kinds: Kinds::FLOAT, name: "float", phrase: "a float" },
        KindName { kinds: Kinds::NUMBER, name: "number", phrase: "a number" },
        KindName { kinds: Kinds::STRING, name: "string", phrase: "a string" },
        KindName { kinds: TEXT, name: "text", phrase: "a string or a number" },
        KindName { kinds: Kinds::BOOL, name: "boolean", phrase: "a boolean" },
        KindName { kinds: Kinds::LIST, name: "list", phrase: "a list" },
        KindName { kinds: Kinds::MAP, name: "map", phrase: "a map" },
        KindName { kinds: Kinds::FUNCTION, name: "function", phrase: "a function" },
        KindName { kinds: REGEX_VALUE, name: "regex", phrase: "a regex" },
        KindName { kinds: TYPE_STRING, name: "typeString", phrase: "a typed string" },
        KindName { kinds: DATE, name: "date", phrase: "a date" },
        KindName { kinds: RESULT, name: "result", phrase: "a result" },
        KindName { kinds: ERROR_OBJECT, name: "error", phrase: "a caught error" },
        KindName { kinds: Kinds::INSTANCE, name: "object", phrase: "an object" },
        KindName { kinds: Kinds::MODULE, name: "module", phrase: "a module" },
        KindName { kinds: Kinds::NIL, name: "null", phrase: "`null`" },
    ],
    trusts_flow: false,
    conditions: Kinds::ANY,
    iterable: Kinds::LIST.or(Kinds::MAP),
    callable: Kinds::FUNCTION.or(Kinds::MODULE),
    conventions: Conventions::PLAIN,
    foreign_names: &[
        ("$this", "@"),
        ("$self", "@"),
        ("echo", "print"),
        ("puts", "print"),
        ("println", "print"),
        ("printf", "print"),
        ("var_dump", "print"),
        ("print_r", "print"),
        ("throw", "die"),
        ("raise", "die"),
        ("import", "load"),
        ("input", "System.input"),
        ("exit", "System.exit"),
        ("sqrt", "Math.sqrt"),
        ("pow", "Math.pow"),
        ("rand", "Math.random"),
    ],
    variable_prefix: "",
};

/// Each kind of value that has methods of its own, with their owner in the library.
const OWNERS: &[(Kinds, &str)] = &[
    (Kinds::STRING, "string"),
    (Kinds::LIST, "list"),
    (Kinds::MAP, "map"),
    (Kinds::NUMBER, "number"),
    (TYPE_STRING, "typeString"),
    (DATE, "date"),
    (RESULT, "result"),
    (ERROR_OBJECT, "error"),
    (REGEX_VALUE, "regex"),
    (Kinds::BOOL, "boolean"),
    (Kinds::NIL, "null"),
    (Kinds::INSTANCE.or(Kinds::MODULE), "object"),
];

/// The library's owner of the methods that values of these kinds have, beyond those of every value.
pub fn owner_of(kinds: Kinds) -> Option<&'static str> {
    OWNERS.iter().find(|(all, _)| all.contains(kinds)).map(|&(_, owner)| owner)
}

/// A web object, or a typed string with methods of its own, has one of its builtins as its detail.
pub(super) fn member_owners(ty: &Ty) -> Vec<&'static str> {
    match ty.detail {
        Detail::Builtin(builtin) if ty.kinds == Kinds::INSTANCE => vec![builtin.owner],
        Detail::Builtin(builtin) if ty.kinds == TYPE_STRING => {
            let is_path = matches!(builtin.owner, "file" | "dir");
            ["typeString", builtin.owner].into_iter().chain(is_path.then_some("path")).chain(["any"]).collect()
        }
        // The file's own functions come before the builtin ones, so a call is not surely of those.
        Detail::Module(_) => Vec::new(),
        _ if ty.is_certain => owner_of(ty.kinds).map_or(Vec::new(), |owner| vec![owner, "any"]),
        _ => OWNERS
            .iter()
            .filter(|(kinds, _)| ty.kinds.overlaps(*kinds))
            .map(|&(_, owner)| owner)
            .chain(["any"])
            .collect(),
    }
}

pub(super) fn binary(op: BinaryOp, left: Kinds, right: Kinds) -> Kinds {
    let both = left | right;
    let is_numeric = NUMERIC.contains(both);
    match op {
        BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply if both.overlaps(Kinds::FLOAT) => {
            Kinds::FLOAT.when(is_numeric)
        }
        BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply if !both.overlaps(Kinds::STRING) => {
            Kinds::INT.when(is_numeric)
        }
        BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::Divide => Kinds::NUMBER.when(is_numeric),
        BinaryOp::Other(POWER | POWER_ASSIGN | TALLY_ASSIGN) => Kinds::NUMBER.when(is_numeric),
        BinaryOp::Remainder | BinaryOp::Other(BIT_AND | BIT_OR | BIT_XOR | SHIFT_LEFT | SHIFT_RIGHT) => {
            Kinds::INT.when(is_numeric)
        }
        BinaryOp::Other(TILDE | TILDE_ASSIGN) if both == TYPE_STRING => TYPE_STRING,
        BinaryOp::Other(TILDE | TILDE_ASSIGN) => Kinds::STRING.when((TEXT | Kinds::BOOL).contains(both)),
        BinaryOp::Other(SPACESHIP) => Kinds::INT.when(TEXT.contains(both)),
        BinaryOp::Other(SIFT | PUSH_ASSIGN) => Kinds::LIST.when(left == Kinds::LIST),
        BinaryOp::Other(_) => left.without(Kinds::NIL) | right,
        _ if op.is_ordering() => Kinds::BOOL.when(TEXT.contains(both)),
        _ => Kinds::BOOL,
    }
}

pub(super) fn infer(context: &Context, id: ExprId) -> Option<Ty> {
    let body = context.body;
    match &body[id] {
        Expr::Special { .. } => own_form(context, Form::of(body, id)?),
        Expr::Binding(name) if name == RECEIVER => Some(classes::receiver(context, id)),
        Expr::Binding(_) => declared(context, id),
        Expr::Name(name) if !name.starts_with('$') => hoisted(context, id),
        Expr::Let { value, .. } => Some(context.ty(*value).clone()),
        &Expr::Binary { op, left, right } => quick_binary(op, context.ty(left), context.ty(right)),
        // Without parentheses this is never a builtin method, whatever its name.
        Expr::Field { receiver, name } => Some(match &context.ty(*receiver).detail {
            Detail::Fields(fields) => {
                fields.iter().find(|field| field.name == *name).map_or(Ty::UNKNOWN, |it| it.ty.hint())
            }
            _ if context.builtin_member(*receiver, name).is_some() => Ty::UNKNOWN,
            _ => return None,
        }),
        &Expr::Index { receiver, index } if let Some(Literal::String(name)) = body.literal(index) => {
            context.builtin_member(receiver, name).map(|_| Ty::UNKNOWN)
        }
        Expr::Call { callee, .. } if let Detail::Module(file) = context.ty(*callee).detail => {
            Some(classes::instance(context.db, file))
        }
        Expr::Call { .. } if let Some((_, path)) = modules::literal_load(body, id) => {
            Some(modules::loaded(context.db, context.file, path).map_or(Ty::UNKNOWN, module))
        }
        Expr::Call { .. } | Expr::MethodCall { .. } => builtin_result(context, id),
        _ => None,
    }
}

/// The type of the named function that the script mentions at `id`, which may come before its definition.
fn hoisted(context: &Context, id: ExprId) -> Option<Ty> {
    let body = context.body;
    let [declaration] = body.scopes[body.scopes.reference(id)?.only()?].declarations[..] else { return None };
    let Expr::Unit(site) = body[body.value_given_to(declaration)?] else { return None };
    let (header, unit) = (body.sites[site].header.clone(), body.sites[site].key.clone());
    let function = Callable { header, origin: Origin { file: context.file, unit, expr: None } };
    Some(Ty::of(Kinds::FUNCTION).with(Detail::Function(function.into())))
}

/// The shared rule tries every pair of kinds, which is slow where neither operand is known.
fn quick_binary(op: BinaryOp, left: &Ty, right: &Ty) -> Option<Ty> {
    match op {
        _ if op.is_comparison() || op.is_logic() => Some(Ty::of(Kinds::BOOL)),
        BinaryOp::Other(AND_VALUE | OR_VALUE | UNLESS_NULL) => Some(Ty::any_of([left, right]).hint()),
        BinaryOp::Other(TILDE) if left.is_not(TYPE_STRING) || right.is_not(TYPE_STRING) => {
            (left.possible() == Kinds::ANY || right.possible() == Kinds::ANY).then_some(Ty::of(Kinds::STRING))
        }
        _ if left.kinds != Kinds::ANY && right.kinds != Kinds::ANY => None,
        BinaryOp::Other(TILDE) => Some(Ty::of(Kinds::STRING).hint()),
        BinaryOp::Other(SIFT) => Some(Ty::of(Kinds::LIST)),
        _ => Some(Ty::of(binary(op, Kinds::STRING, Kinds::INT))),
    }
}

fn module(found: modules::Found) -> Ty {
    let ty = Ty::of(Kinds::MODULE).with(Detail::Module(found.file));
    if found.is_certain { ty } else { ty.hint() }
}

/// A value whose methods are those of the library's `owner`.
fn owned_by(context: &Context, kinds: Kinds, owner: &str) -> Option<Ty> {
    let first = context.library.members(owner).next().filter(|first| first.has_tag(Tag::Unimplemented))?;
    Some(Ty::of(kinds).with(Detail::Builtin(first)).hint())
}

fn own_form(context: &Context, form: Form) -> Option<Ty> {
    Some(match form {
        Form::Regex { .. } => Ty::of(REGEX_VALUE),
        Form::TypedString { prefix, .. } => match prefix.as_str() {
            "date" => Ty::of(DATE),
            "url" | "path" | "file" | "dir" => owned_by(context, TYPE_STRING, prefix)?,
            _ => Ty::of(TYPE_STRING),
        },
        Form::Template { prefix, .. } => Ty::of(if prefix == "text" { Kinds::STRING } else { TYPE_STRING }),
        Form::Guarded(value) | Form::SelfAware { function: value, .. } => context.ty(value).hint(),
        Form::ThisModule => module(modules::Found { file: context.file, is_certain: true }),
        Form::Module(name) => module(modules::named(context.db, context.file, name)?),
        Form::Class { name, .. } => classes::class(context.file, name),
        Form::Hole { .. } | Form::Print(_) | Form::Spread(_) | Form::Target | Form::ParamType => return None,
    })
}

/// The type of a parameter or of a caught error.
fn declared(context: &Context, id: ExprId) -> Option<Ty> {
    let body = context.body;
    match &body[body.parent(id)?] {
        Expr::Try { .. } => Some(Ty::of(ERROR_OBJECT)),
        Expr::For { targets, subject, .. } if targets.len() == 2 && targets[0] == id => Some(
            Ty::of(if context.ty(*subject).kinds == Kinds::LIST { Kinds::INT } else { Kinds::STRING | Kinds::INT })
                .hint(),
        ),
        Expr::Function(function) => {
            let function = &body.functions[*function];
            let position = function.params.iter().position(|param| param.binding == id)?;
            let (param, header) = (&function.params[position], &function.header.params[position]);
            let kinds = match header.annotation.as_deref() {
                _ if header.is_rest => Kinds::LIST,
                Some("s") => Kinds::STRING,
                Some("n") => Kinds::NUMBER,
                Some("b") => Kinds::BOOL,
                Some("l") => Kinds::LIST,
                Some("m" | "f") => Kinds::MAP,
                Some("fun" | "fn") => Kinds::FUNCTION,
                _ if position == 0
                    && let Some(item) = item_given_to(context, body.parent(id)?) =>
                {
                    return Some(item);
                }
                _ => {
                    let default = param.default.map(|default| context.ty(default).hint());
                    return Some(default.filter(|ty| ty.kinds != Kinds::NIL).unwrap_or(Ty::UNKNOWN));
                }
            };
            let may_be_null = param.default.is_some() || header.name.ends_with("OrNull");
            Some(if may_be_null { Ty::of(kinds).hint() } else { Ty::of(kinds) })
        }
        _ => None,
    }
}

/// The items of the list whose method, or `#:`, calls the function at `id`.
fn item_given_to(context: &Context, id: ExprId) -> Option<Ty> {
    match &context.body[context.body.parent(id)?] {
        Expr::MethodCall { receiver: list, name, .. } if name != "reduce" => Some(context.ty(*list)),
        Expr::Binary { op: BinaryOp::Other(SIFT), left: list, .. } => Some(context.ty(*list)),
        _ => None,
    }
    .filter(|list| list.kinds != Kinds::STRING)
    .map(Ty::item)
}

fn builtin_result(context: &Context, id: ExprId) -> Option<Ty> {
    let hinted = || match &context.body[id] {
        Expr::MethodCall { receiver, name, arguments } if context.ty(*receiver).kinds != Kinds::ANY => {
            let owners = member_owners(context.ty(*receiver));
            owners.into_iter().find_map(|owner| context.library.member(owner, name)).map(|it| (it, &**arguments))
        }
        _ => None,
    };
    let certain = context.builtin_call(id);
    let (builtin, arguments) = certain.or_else(hinted)?;
    let result = builtin.form_for(arguments.len()).unwrap_or(&builtin.forms[0]).result;
    if builtin.has_tag(Tag::Unimplemented) {
        let kinds = if ["url", "file", "dir"].contains(&result) { TYPE_STRING } else { Kinds::INSTANCE };
        return Some(owned_by(context, kinds, result).filter(|_| !result.is_empty()).unwrap_or(Ty::UNKNOWN));
    }
    let ty = of_same_items(context, id, builtin, arguments).unwrap_or_else(|| context.traits.read_type(result));
    let is_sure = certain.is_some() && owner_of(ty.kinds).is_some() && builtin.path != "die";
    Some(if is_sure { ty } else { ty.hint() })
}

/// The result of a list's method that gives one of its items, or a list of them.
fn of_same_items(context: &Context, call: ExprId, builtin: &Builtin, arguments: &[ExprId]) -> Option<Ty> {
    let Expr::MethodCall { receiver, .. } = context.body[call] else { return None };
    let list = Some(context.ty(receiver)).filter(|_| builtin.owner == "list")?;
    match builtin.name {
        "first" | "last" | "pop" | "popFirst" | "random" if arguments.is_empty() => Some(list.item()),
        "slice" | "sort" | "sortByColumn" | "shuffle" | "reverse" | "unique" | "compact" | "copy" | "filter" => {
            Some(Ty::of(Kinds::LIST).with(list.detail.clone()))
        }
        _ => None,
    }
}
