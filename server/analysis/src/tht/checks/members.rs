//! Members that a type or a module lacks, and modules that have no file.

use syntax::{Code, Diagnostic, Edit, Fix, Severity, TextSize};

use crate::dynamic::{Context, Detail, Kinds};
use crate::hir::{Expr, ExprId, Name};
use crate::library::{Builtin, Tag, wrong_count};
use crate::suggest::with_nearest;
use crate::tht::modules::{self, interface, is_this_module};
use crate::tht::{Form, TYPE_STRING, owner_of};
use crate::{File, parse};

/// Other languages' methods: the owner, their name and ours.
const FOREIGN: &[(&str, &str, &str)] = &[
    ("list", "append", "push"),
    ("list", "add", "push"),
    ("list", "shift", "popFirst"),
    ("list", "unshift", "pushFirst"),
    ("list", "extend", "pushAll"),
    ("list", "size", "length"),
    ("list", "count", "length"),
    ("list", "len", "length"),
    ("list", "includes", "contains"),
    ("list", "find", "findFirst"),
    ("list", "some", "hasAny"),
    ("list", "every", "hasAll"),
    ("string", "size", "length"),
    ("string", "len", "length"),
    ("string", "includes", "contains"),
    ("string", "upper", "toUpperCase"),
    ("string", "lower", "toLowerCase"),
    ("string", "strip", "trim"),
    ("string", "format", "fill"),
    ("error", "getMessage", "message"),
    ("Json", "parse", "decode"),
    ("Json", "stringify", "encode"),
    ("Math", "PI", "pi()"),
];

/// Checks `receiver.name`, with `arguments` if it is a call.
pub(super) fn access(context: &mut Context, id: ExprId, receiver: ExprId, name: &Name, arguments: Option<&[ExprId]>) {
    let (body, ty) = (context.body, context.ty(receiver));
    if !ty.is_certain || name.is_empty() {
        return dropped_result(context, id, receiver, name, None);
    }
    let (owner, has): (&str, &[&str]) = match ty.detail {
        Detail::Module(file) => {
            return module_member(context, id, file, is_this_module(body, receiver), name, arguments);
        }
        Detail::Builtin(module) if module.is_module() => (module.path, &["any", "object"]),
        _ if ty.is(TYPE_STRING) => ("typeString", &["any", "url", "path", "file", "dir"]),
        _ if ty.is(Kinds::FUNCTION) => ("any", &[]),
        _ if let Some(owner) = owner_of(ty.kinds) => (owner, &["any"]),
        _ => return,
    };
    let builtin = [owner].iter().chain(has).find_map(|owner| context.library.member(owner, name));
    let (range, is_module) = (body.focus(id), ty.is(Kinds::MODULE));
    let found = match (builtin, arguments) {
        (_, Some(_)) if builtin.is_some() => return dropped_result(context, id, receiver, name, builtin),
        (_, None)
            if let Detail::Fields(fields) = &ty.detail
                && fields.iter().any(|field| field.name == *name) =>
        {
            return;
        }
        // A map may have a key of any name.
        (Some(_), None) if owner == "map" && name == "length" => without_call(context, id, name, Severity::Warning),
        _ if owner == "map" => return,
        (Some(_), _) => without_call(context, id, name, Severity::Error),
        (None, _) => {
            let holder = if is_module { format!("`{owner}`") } else { context.phrase(receiver) };
            let message = format!("{holder} has no {} `{name}`", if is_module { "function" } else { "method" });
            with_substitute(context, id, owner, name, arguments, Diagnostic::error(Code::UnknownMember, range, message))
        }
    };
    context.report(id, found);
}

fn without_call(context: &Context, id: ExprId, name: &str, severity: Severity) -> Diagnostic {
    let range = context.body.focus(id);
    let error = Diagnostic::error(Code::MethodNotCalled, range, format!("`{name}` is a method, so it needs `()`"));
    let fix = context.body.assignment_to(id).is_none().then(|| Fix::insert(range.end(), "()").safe());
    Diagnostic { severity, ..error }.with_fix(fix)
}

fn with_substitute(
    context: &Context,
    id: ExprId,
    owner: &str,
    name: &str,
    arguments: Option<&[ExprId]>,
    error: Diagnostic,
) -> Diagnostic {
    let range = error.range;
    if let Some((.., ours)) = FOREIGN.iter().find(|&&(known, foreign, _)| known == owner && foreign == name) {
        let call = if arguments.is_none() && !ours.ends_with(')') { "()" } else { "" };
        return error.with_help(format!("THT calls it `{ours}`")).with_fix(
            Fix::replace(range, format!("{ours}{call}"))
                .safe()
                .but_if(matches!(name, "format" | "count" | "find"), "it takes other arguments"),
        );
    }
    let method = context.library.member("number", name).filter(|_| owner == "Math");
    if let Some((method, arguments)) = method.zip(arguments) {
        let help = format!("it is a method of numbers: `$n.{}()`", method.name);
        return error.with_help(help).with_fix(as_method(context, id, arguments, method.name));
    }
    let known = [owner, "any"].into_iter().flat_map(|owner| context.library.members(owner));
    with_nearest(error, name, range, known.map(|builtin| builtin.name))
}

/// A fix that makes the first of a call's `arguments` the receiver of `method`.
pub(super) fn as_method(context: &Context, call: ExprId, arguments: &[ExprId], method: &str) -> Option<Fix> {
    const LONGEST: u32 = 1000;
    let body = context.body;
    let (&first, others) = arguments.split_first().filter(|_| body.range(call).len() < TextSize::new(LONGEST))?;
    let written = body.source(first);
    let is_loose =
        matches!(body[first], Expr::Binary { .. } | Expr::Unary { .. } | Expr::If { .. }) || written.starts_with('-');
    let receiver = if is_loose { format!("({written})") } else { written };
    let others: Vec<_> = others.iter().map(|&other| body.source(other)).collect();
    Some(Fix::replace(body.range(call), format!("{receiver}.{method}({})", others.join(", "))).safe())
}

// Math.max(1, 2)
pub(super) fn with_list_fix(context: &Context, call: ExprId, found: Diagnostic) -> Diagnostic {
    let takes_list =
        |builtin: &Builtin| builtin.owner == "Math" && builtin.forms[0].params().iter().all(|it| it.ty == "list");
    match context.builtin_call(call) {
        Some((builtin, &[first, .., last])) if takes_list(builtin) && builtin.arity() == (1..=1) => {
            let (start, end) = (context.body.outer_range(first).start(), context.body.outer_range(last).end());
            found.with_fix(Fix::new("Put them in a list", [Edit::insert(start, "["), Edit::insert(end, "]")]).safe())
        }
        _ => found,
    }
}

// $name.trim()
fn dropped_result(context: &mut Context, id: ExprId, receiver: ExprId, name: &str, builtin: Option<&Builtin>) {
    let body = context.body;
    if !body.is_statement(id) || !matches!(body[id], Expr::MethodCall { .. }) {
        return;
    }
    let owner = builtin.map(|builtin| builtin.owner).or(owner_of(context.ty(receiver).kinds));
    let is_pure = match owner {
        Some(owner @ ("string" | "number")) => context.library.member(owner, name).is_some(),
        Some("list" | "map") => ["reverse", "map", "filter", "merge"].contains(&name),
        // Only strings have these.
        None => ["toUpperCase", "toLowerCase", "trim"].contains(&name),
        _ => false,
    };
    if is_pure {
        let is_target =
            body.name(receiver).is_some() || matches!(body[receiver], Expr::Field { .. } | Expr::Index { .. });
        let fix =
            is_target.then(|| Fix::new("Assign the result", [Edit::insert(body.range(receiver).end(), " = ")]).safe());
        let message = format!("`{name}` changes nothing: it makes a new value, which is dropped here");
        context
            .report(id, Diagnostic::warning(Code::UnusedResult, body.range(id), message).with_fix(fix.map(Fix::guess)));
    }
}

fn module_member(
    context: &mut Context,
    id: ExprId,
    file: File,
    is_inside: bool,
    name: &Name,
    arguments: Option<&[ExprId]>,
) {
    let (db, body) = (context.db, context.body);
    let (offered, range) = (interface(db, file), body.focus(id));
    let module = if is_inside {
        "this file".to_owned()
    } else {
        format!("`{}`", file.path(db).file_stem().unwrap_or_default().display())
    };
    let error = |code, message: String| Diagnostic::error(code, range, message);
    let is_builtin = ["any", "object"].iter().any(|owner| context.library.member(owner, name).is_some());
    let is_written = body.assignment_to(id).is_some();
    let found = match (arguments, offered.functions.get(name)) {
        _ if is_written && is_inside => return,
        _ if is_written => error(Code::PrivateMember, "a module's variables can be set only inside it".to_owned()),
        (Some(_), Some(header)) if !is_inside && !header.is_public => {
            error(Code::PrivateMember, format!("`{name}` is private to {module}"))
                .with_help("write `public` before its `fun`")
        }
        (Some(arguments), Some(header)) => {
            let arity = header.arity();
            let is_open = |&it: &ExprId| Form::spread(body, it).is_some() || matches!(body[it], Expr::Missing(_));
            if arity.contains(&arguments.len()) || arguments.iter().any(is_open) {
                return;
            }
            let help = format!("it is declared as `{}`", header.text);
            error(Code::WrongArgumentCount, wrong_count(&format!("`{name}`"), &arity, arguments.len())).with_help(help)
        }
        (Some(_), None) if is_builtin || (is_inside && offered.variables.contains(name)) => return,
        (None, _) if offered.variables.contains(name) && (is_inside || name.starts_with(char::is_uppercase)) => return,
        (None, _) if offered.variables.contains(name) => {
            error(Code::PrivateMember, format!("`{name}` is private to {module}"))
                .with_help("only constants, whose names start with a capital, can be read from outside")
        }
        (None, Some(_)) => without_call(context, id, name, Severity::Error),
        // Half of a file that doesn't parse may be unread.
        _ if !is_inside && !parse(db, file).errors.is_empty() => return,
        (Some(_), None) => {
            let known = offered.functions.iter().filter(|(_, header)| is_inside || header.is_public);
            let error = error(Code::UnknownMember, format!("{module} has no function `{name}`"));
            with_nearest(error, name, range, known.map(|(name, _)| name.as_str()))
        }
        (None, None) => {
            let error = error(Code::UnknownMember, format!("nothing in {module} sets `@@.{name}`"));
            let mut known: Vec<_> = offered.variables.iter().map(Name::as_str).collect();
            known.sort_unstable();
            with_nearest(error, name, range, known)
        }
    };
    context.report(id, found);
}

/// A module can't tell where its program starts, and so where paths do.
fn missing_file(context: &Context, found: Diagnostic) -> Diagnostic {
    let is_sure = !modules::is_module(context.file.path(context.db));
    Diagnostic { severity: if is_sure { Severity::Error } else { Severity::Warning }, ..found }
}

pub(super) fn call(context: &mut Context, id: ExprId, callee: ExprId) {
    let (db, body) = (context.db, context.body);
    let found = if let Some((argument, path)) = modules::literal_load(body, id) {
        let error = |message| Diagnostic::error(Code::ImportFailed, body.range(argument), message);
        match modules::fault_in(path) {
            Some(fault) => error(fault).with_fix(
                path.strip_suffix(".tht").map(|path| Fix::replace(body.range(argument), format!("'{path}'")).safe()),
            ),
            None if path.ends_with('*') || modules::loaded(db, context.file, path).is_some() => return,
            None if let Some(reason) = modules::damage(db, context.file, path) => {
                error(format!("`{path}.tht` can't be loaded: {reason}"))
            }
            None if path.starts_with('.') => error(format!("there is no file `{path}.tht`")),
            None => missing_file(context, error(format!("there is no file `{path}.tht`"))),
        }
    } else if let Some(module) =
        context.ty(callee).builtin().filter(|it| it.is_module() && !it.has_tag(Tag::Unimplemented))
    {
        let error = Diagnostic::error(
            Code::NotCallable,
            body.range(callee),
            format!("`{}` is a module, so it can't be called", module.name),
        );
        error.with_help(format!("call one of its functions, as in `{}.…()`", module.name))
    } else {
        return;
    };
    context.report(id, found);
}

pub(super) fn module_name(context: &mut Context, id: ExprId, name: &Name) {
    let (db, file, range) = (context.db, context.file, context.body.range(id));
    let found = modules::named(db, file, name);
    if found.is_some_and(|found| found.is_certain) || modules::is_loaded_by(db, file, name) {
        return;
    }
    if let Some(reason) = modules::damage(db, file, name) {
        let message = format!("`{name}.tht` can't be loaded: {reason}");
        return context.report(id, Diagnostic::error(Code::ImportFailed, range, message));
    }
    if found.is_some() {
        return;
    }
    let error =
        Diagnostic::error(Code::UnknownModule, range, format!("there is no module `{name}`, and no file `{name}.tht`"));
    let known = modules::known_names(db, file);
    let standard = context.library.members("").filter(|builtin| builtin.is_module()).map(|builtin| builtin.name);
    context.report(
        id,
        missing_file(context, with_nearest(error, name, range, standard.chain(known.iter().map(Name::as_str)))),
    );
}
