//! Words without their `$`, unknown names, and names that clash.

use rustc_hash::FxHashMap;
use syntax::{Code, Diagnostic, Edit, Fix, TextSize};

use crate::dynamic::{Context, Detail, global};
use crate::hir::{Expr, ExprId, Name};
use crate::scopes::{Role, VariableId};
use crate::suggest::with_nearest;
use crate::tht::RECEIVER;
use crate::tht::modules::called;
use crate::{body, script};

/// Other languages' functions that are methods here.
const METHODS: &[(&str, &str)] = &[
    ("len", "length"),
    ("count", "length"),
    ("strlen", "length"),
    ("length", "length"),
    ("str", "toString"),
    ("int", "toNumber"),
    ("parseInt", "toNumber"),
    ("float", "toNumber"),
    ("abs", "absolute"),
    ("round", "round"),
    ("floor", "floor"),
    ("ceil", "ceiling"),
    ("trim", "trim"),
    ("type", "type"),
    ("strtoupper", "toUpperCase"),
    ("strtolower", "toLowerCase"),
];

/// Whether the variable `name` at `id` was written without its `$`.
fn lacks_sigil(context: &Context, id: ExprId, name: &str) -> bool {
    name.starts_with('$') && context.body.range(id).len() + TextSize::new(1) == TextSize::of(name)
}

pub(super) fn use_of(context: &mut Context, id: ExprId, name: &Name) {
    let is_known = context.body.scopes.reference(id).is_some_and(|reference| !reference.falls_through);
    if is_known && lacks_sigil(context, id, name) {
        context.report(id, missing_sigil(context, id, name));
    }
}

fn missing_sigil(context: &Context, id: ExprId, name: &str) -> Diagnostic {
    let range = context.body.range(id);
    Diagnostic::error(Code::MissingSigil, range, format!("a variable's name starts with `$`: `{name}`"))
        .with_fix(Fix::insert(range.start(), "$").safe())
}

/// How many parameters the named function or bare builtin `name` needs, if there is one.
fn needed_by(context: &Context, name: &str) -> Option<usize> {
    let own = match context.body.scopes.top().variables.get(name) {
        Some(&variable) => Some(context.variable_type(variable).clone()),
        None if context.unit.is_script(context.db) => None,
        None => global(context.db, context.file, &name.into()),
    };
    match own.map(|ty| ty.detail) {
        Some(Detail::Function(function)) => Some(function.header.params.iter().filter(|it| !it.is_optional).count()),
        _ => context.library.global(name).map(|_| 1),
    }
}

/// Puts the shared finding that the name at `id` means nothing in THT's terms.
pub(super) fn unknown(context: &Context, id: ExprId, mut found: Diagnostic) -> Option<Diagnostic> {
    let (body, range) = (context.body, found.range);
    let name = body.name(id)?;
    let parent = body.parent(id)?;
    if name == RECEIVER {
        let error = Diagnostic::error(Code::MisplacedSelf, range, "`@` means nothing here");
        return Some(error.with_help("it is for classes and anonymous functions; the file's own module is `@@`"));
    }
    if range.is_empty() {
        let message = format!("a leading dot reads `{name}`, which has no value yet");
        return Some(Diagnostic::error(found.code, body.range(parent), message));
    }
    if lacks_sigil(context, id, name) {
        return Some(bare_word(context, id, name));
    }
    if !name.starts_with('$') {
        return Some(unknown_function(context, parent, name, found));
    }
    if found.fixes.iter().any(|fix| fix.safe) {
        return Some(found);
    }
    found.message = format!("there is no variable `{name}` here");
    let is_variable = |fix: &Fix| fix.edits.iter().all(|edit| edit.text.starts_with('$'));
    if !found.fixes.iter().all(is_variable) {
        (found.help, found.fixes) = (None, Vec::new());
    }
    let is_updated = body.scopes.reference(id).is_some_and(|reference| reference.role != Role::Read);
    Some(match body.scopes.variables.values().take(MOST_SEARCHED).find(|variable| variable.name == *name) {
        Some(variable) => out_of_reach(context, id, variable.declarations[0], name, found),
        None if is_at_top_level(context, name) => {
            let help = format!(
                "a named function sees only its parameters; pass `{name}` to it, or keep it in `@@.{}`",
                &name[1..]
            );
            found.fixes = as_parameter(context, name).into_iter().collect();
            found.with_help(help)
        }
        None if needed_by(context, &name[1..]).is_some() => {
            found.fixes = vec![Fix::replace(range, &name[1..])];
            found.with_help("a named function is called without `$`")
        }
        None if is_updated && found.help.is_none() => {
            let fix = first_value(context, statement_around(context, id, id), name, "0");
            found.with_help("give it a first value with `=`").with_fix(fix)
        }
        None => found,
    })
}

/// Searching takes time for each unknown name, so in a huge unit only so many variables are looked at.
const MOST_SEARCHED: usize = 500;

fn is_at_top_level(context: &Context, name: &str) -> bool {
    let top = || body(context.db, script(context.db, context.file)).scopes.top();
    !context.unit.is_script(context.db) && top().variables.contains_key(name)
}

/// A fix that adds `name` to the parameters of the unit's function.
fn as_parameter(context: &Context, name: &str) -> Option<Fix> {
    let function = syntax::ast::Function::cast(context.body.syntax())?;
    let edit = match function.params().next() {
        Some(_) if function.params().any(|param| param.default().is_some()) => return None,
        Some(_) => Edit::insert(function.params().last()?.0.text_range().end(), format!(", {name}")),
        None => Edit::insert(function.name()?.text_range().end(), format!("({name})")),
    };
    let has_brackets = function.0.children().any(|child| child.kind() == syntax::kind::PARAM_LIST);
    (has_brackets == function.params().next().is_some()).then(|| Fix::new(format!("Add a parameter `{name}`"), [edit]))
}

/// The statement around `inner` that stands in the innermost block that holds `other` too.
fn statement_around(context: &Context, inner: ExprId, other: ExprId) -> Option<ExprId> {
    let body = context.body;
    let holds_both =
        |block| matches!(body[block], Expr::Block(_)) && body.range(block).contains_range(body.range(other));
    let mut around = body.ancestors(inner).take(super::MOST_ANCESTORS);
    around.find(|&(block, _)| holds_both(block)).map(|(_, statement)| statement)
}

fn first_value(context: &Context, statement: Option<ExprId>, name: &str, value: &str) -> Option<Fix> {
    let range = context.statement_range(statement?);
    let separator = Some(context.separator_before(range)).filter(|separator| separator.contains('\n'))?;
    Some(Fix::new(
        format!("Add `{name} = {value}` before"),
        [Edit::insert(range.start(), format!("{name} = {value}{separator}"))],
    ))
}

/// The unit declares `name` at `declaration`, but that can't be seen from `id`.
fn out_of_reach(context: &Context, id: ExprId, declaration: ExprId, name: &str, found: Diagnostic) -> Diagnostic {
    let body = context.body;
    let is_early =
        body.parent(declaration).is_some_and(|statement| body.range(id).start() < body.range(statement).end());
    let (help, first, other) = match is_early {
        true => ("it has no value yet; give it one further up", id, declaration),
        false => ("a variable ends with its block; give it a first value before that block", declaration, id),
    };
    let is_assigned = matches!(body[declaration], Expr::Name(_));
    let fix = first_value(context, statement_around(context, first, other), name, "null").filter(|_| is_assigned);
    found.with_help(help).with_fix(fix)
}

fn bare_word(context: &Context, id: ExprId, name: &str) -> Diagnostic {
    let (range, word) = (context.body.range(id), &name[1..]);
    let Some(count) = needed_by(context, word) else {
        let mut error = missing_sigil(context, id, name);
        error.fixes = error.fixes.into_iter().map(Fix::guess).collect();
        return error.with_fix(Fix::replace(range, format!("'{word}'")));
    };
    let error =
        Diagnostic::error(Code::FunctionAsValue, range, format!("`{word}` is a named function, which is not a value"));
    if context.body.is_statement(id) {
        return error.with_help(format!("call it: `{word}()`")).with_fix(Fix::insert(range.end(), "()"));
    }
    let wrapped = format!("x{{ {word}({}) }}", ["$a", "$b", "$c"][..count.min(3)].join(", "));
    error.with_help(format!("wrap it: `{wrapped}`")).with_fix(Fix::replace(range, wrapped).safe())
}

fn unknown_function(context: &Context, call: ExprId, name: &str, found: Diagnostic) -> Diagnostic {
    let body = context.body;
    if found.fixes.iter().any(|fix| fix.safe) {
        return found;
    }
    let error = Diagnostic::error(found.code, found.range, format!("there is no function `{name}`"));
    let method = METHODS.iter().find(|(foreign, _)| *foreign == name).map(|(_, method)| method);
    match (&body[call], method) {
        (Expr::Call { arguments, .. }, Some(method)) => {
            let fix = super::members::as_method(context, call, arguments, method);
            error.with_help(format!("THT has a method for this: `$value.{method}()`")).with_fix(fix)
        }
        (Expr::Call { callee, .. }, None) => {
            let variable = format!("${name}");
            let scope = body.scopes.reference(*callee).map(|reference| reference.scope);
            if scope.is_some_and(|scope| body.scopes.named(scope, &variable).next().is_some()) {
                return error
                    .with_help("the variable needs its `$`")
                    .with_fix(Fix::insert(found.range.start(), "$").safe());
            }
            let declared = crate::suggest::global_neighbours(context.db, context.file).of(name).map(Name::as_str);
            with_nearest(error, name, found.range, declared.chain(["print", "range", "load", "die"]))
        }
        _ => error,
    }
}

/// Adds a fix that renames the declaration at `id` and, if it has a variable to itself, that variable's uses.
pub(super) fn with_rename(context: &Context, id: ExprId, found: Diagnostic) -> Diagnostic {
    const LARGEST: usize = 5000;
    let (body, scopes) = (context.body, &context.body.scopes);
    let Some(variable) = scopes.reference(id).and_then(|it| it.only()).filter(|_| scopes.references.len() < LARGEST)
    else {
        return found;
    };
    let mut fresh = (2..100).map(|n| format!("{}{n}", scopes[variable].name));
    let Some(name) = fresh.find(|name| !context.is_declared(name)) else { return found };
    let is_own = |it: &&crate::scopes::Reference| {
        it.expr == id || (it.only() == Some(variable) && scopes[variable].declarations.len() == 1)
    };
    let ranges =
        scopes.references.iter().filter(is_own).map(|it| body.range(it.expr)).filter(|range| !range.is_empty());
    found.with_fix(Fix::new(format!("Rename it `{name}`"), ranges.map(|range| Edit::replace(range, &name))))
}

/// Checks that no declaration clashes with another.
pub(super) fn declarations(context: &mut Context) {
    let (body, scopes) = (context.body, &context.body.scopes);
    let mut by_folded_name: FxHashMap<String, Vec<VariableId>> = FxHashMap::default();
    for (id, variable) in scopes.variables.iter().filter(|(_, it)| !body.range(it.declarations[0]).is_empty()) {
        let (name, first) = (&variable.name, variable.declarations[0]);
        let is_function = body.is_defined_name(first);
        let is_class = is_function && name.starts_with(char::is_uppercase);
        let folded = name.to_ascii_lowercase();
        let is_builtin = is_function && !is_class && ["print", "load", "range", "die"].contains(&folded.as_str());
        let spellings = by_folded_name.entry(if is_class { name.to_string() } else { folded }).or_default();
        let visible = |other: &VariableId| {
            scopes[*other].name != *name && scopes.named(variable.scope, &scopes[*other].name).any(|it| it == *other)
        };
        let twin = spellings.iter().rev().take(8).copied().find(visible);
        spellings.push(id);
        let clash = match twin {
            _ if is_builtin => Some(format!("`{name}` is the name of a built-in function")),
            Some(twin) => Some(format!("`{name}` differs from `{}` only in case", scopes[twin].name)),
            None => variable.hides.map(|_| format!("there is already a variable `{name}` here")),
        };
        let repeats = variable.declarations[1..].iter().filter(|&&again| !body.is_param(again));
        let repeats = repeats
            .map(|&again| (again, format!("`{name}` is already {}", if is_function { "defined" } else { "declared" })));
        for (at, message) in clash.map(|message| (first, message)).into_iter().chain(repeats) {
            let error =
                Diagnostic::error(Code::DuplicateDeclaration, body.range(at), message).with_help("choose another name");
            context.report(at, with_rename(context, at, error));
        }
    }
}

pub(in crate::tht) fn reports_unused(context: &Context, variable: VariableId) -> bool {
    let body = context.body;
    let (name, declaration) = (&body.scopes[variable].name, body.scopes[variable].declarations[0]);
    // A use that went wrong has its own error, and shows that the name is needed.
    if crate::tht::modules::strays(context.db, context.file, context.unit).contains(name.trim_start_matches('$')) {
        return false;
    }
    match body.value_given_to(declaration).and_then(|value| body.header(value)) {
        Some(header) if body.is_defined_name(declaration) => {
            let is_entry = ["main", "onCreateObject"].contains(&name.as_str())
                // The web server calls `postMode`, and the function for each `mode` of a form, by name.
                || name.strip_suffix("Mode").is_some_and(|mode| !mode.is_empty());
            !header.is_public && !is_entry && !called(context.db, context.file).contains(name)
        }
        _ => matches!(body[declaration], Expr::Name(_)) && !lacks_sigil(context, declaration, name),
    }
}
