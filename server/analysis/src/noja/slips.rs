//! Noja's own words and fixes for the shared checks' findings.

use syntax::kind::*;
use syntax::{Code, Diagnostic, Edit, Fix};

use crate::dynamic::{Context, Kinds};
use crate::hir::{BinaryOp, Expr, ExprId, Literal};

pub(super) fn adapt(context: &Context, id: ExprId, found: Diagnostic) -> Option<Diagnostic> {
    let body = context.body;
    Some(match (found.code, &body[id]) {
        // The parser refuses it.
        (Code::JumpOutsideLoop, _) => return None,
        (Code::OuterNotUpdated, Expr::Name(name)) if is_given_builtins_result(context, id, name) => return None,
        (Code::UnknownName, Expr::Name(name)) => unknown_name(context, id, name, found),
        (Code::WrongOperand, &Expr::Binary { op, left, right })
            if !op.is_logic()
                && let Some(text) = input_beside_number(context, left, right) =>
        {
            let symbol = body.text(body.focus(id));
            Diagnostic::error(found.code, found.range, format!("`input()` gives text, but `{symbol}` needs a number"))
                .with_help("turn the text into one with `string.toInt(…)`")
                .with_fix(context.wrap(text, "string.toInt(", ")"))
        }
        (Code::WrongOperand, Expr::Binary { op: BinaryOp::Add, .. }) => joined_strings(context, id, found)?,
        (Code::WrongCondition, Expr::Assign { .. }) => {
            found.with_fix(Fix::replace(body.focus(id), "==").but("it no longer assigns"))
        }
        (Code::WrongCondition, Expr::Literal(Literal::Int(number))) => {
            found.with_fix(Fix::replace(body.range(id), (*number != 0).to_string()).safe())
        }
        (Code::WrongCondition, _) if context.ty(id).is(Kinds::NUMBER) => found.with_fix(context.wrap(id, "", " > 0")),
        (Code::WrongCondition, _) if context.ty(id).is(Kinds::LIST | Kinds::MAP | Kinds::STRING) => {
            found.with_fix(context.wrap(id, "count(", ") > 0").but("an empty one counts as false"))
        }
        (Code::NotCallable, &Expr::Call { callee, .. }) => conversion(context, id, callee, found),
        (Code::WrongArgument, _) => argument(context, id, found),
        (Code::NotBindsTightly, &Expr::Binary { op, left, .. }) if op.is_equality() => {
            let Expr::Unary { operand, .. } = body[left] else { return Some(found) };
            let opposite = if op == BinaryOp::Equal { "!=" } else { "==" };
            let not = syntax::TextRange::new(body.range(left).start(), body.outer_range(operand).start());
            let fix = Fix::new(
                format!("Write it with `{opposite}`"),
                [Edit::delete(not), Edit::replace(body.focus(id), opposite)],
            )
            .safe();
            Diagnostic { fixes: vec![fix.guess()], ..found }
        }
        (Code::UnusedVariable, Expr::Binding(name)) => {
            let definition = body.range(body.parent(id)?);
            let edit =
                Edit::insert(definition.end(), format!("{}return {name};", context.separator_before(definition)));
            let mut found = found.with_help(format!("to hand it to the caller, add `return {name};`"));
            let is_braced = body.node_at(definition).parent().is_some_and(|parent| parent.kind() == BLOCK);
            found.fixes.splice(..0, is_braced.then(|| Fix::new(format!("Add `return {name};`"), [edit])));
            found
        }
        _ => found,
    })
}

/// The `input()` that gives one operand, directly or through a variable, where the other may be a number.
fn input_beside_number(context: &Context, left: ExprId, right: ExprId) -> Option<ExprId> {
    let body = context.body;
    let source = |operand: ExprId| {
        let variable = body.scopes.reference(operand).and_then(|reference| reference.only());
        let assigned = variable.and_then(|it| body.scopes[it].declarations.iter().rfind(|&&name| name < operand));
        let value = assigned.and_then(|&name| body.value_given_to(name)).unwrap_or(operand);
        context.call_of(value, "input").map(|_| value)
    };
    let mut sides = [(left, right), (right, left)].into_iter();
    sides.find_map(|(operand, other)| source(operand).filter(|_| !context.ty(other).is(Kinds::STRING)))
}

fn unknown_name(context: &Context, id: ExprId, name: &str, found: Diagnostic) -> Diagnostic {
    let (body, range) = (context.body, found.range);
    let instead = |message: String, fix: Option<Fix>| Diagnostic::error(found.code, range, message).with_fix(fix);
    let parent = body.parent(id);
    let in_annotation = body.node_at(range).ancestors().any(|node| node.kind() == ANNOTATION);
    let receiver = body
        .function_around(id)
        .and_then(|function| body.functions[function].header.params.first())
        .map(|param| &param.name);
    if let Some(key) = own_key(context, id, name) {
        let call = parent.filter(|&parent| matches!(&body[parent], Expr::Call { callee, .. } if *callee == id));
        let fix = receiver.map(|receiver| match call.map(|call| (call, &body[call])) {
            Some((call, Expr::Call { arguments, .. })) => {
                let passes_receiver = arguments.first().is_some_and(|&first| body.name(first) == Some(receiver));
                let rest: Vec<_> =
                    arguments.iter().skip(passes_receiver.into()).map(|&argument| body.source(argument)).collect();
                Fix::replace(body.range(call), format!("{receiver}->{key}({})", rest.join(", "))).safe()
            }
            _ => Fix::replace(range, format!("{receiver}.{key}")).safe(),
        });
        let fix = fix.map(Fix::guess);
        return instead(format!("`{name}` is a key of this map, not a variable"), fix);
    }
    let module = ["string", "math"].into_iter().find_map(|module| context.library.member(module, name));
    match (name, module) {
        ("str", _) if in_annotation => {
            instead("Noja writes `str` as `String`".to_owned(), Some(Fix::replace(range, "String").safe()))
        }
        ("list" | "map" | "dict", _) if !in_annotation => instead(format!("nothing is called `{name}` here"), None),
        ("this" | "self", _) => {
            instead(format!("Noja has no `{name}`"), receiver.map(|receiver| Fix::replace(range, receiver.as_str())))
                .with_help("`map->method()` passes the map as the method's first parameter")
        }
        ("continue", _) => {
            instead("Noja has no `continue`".to_owned(), None).with_help("put the rest of the loop's body in an `if`")
        }
        ("console", _) => {
            let access = parent.filter(|&parent| matches!(body[parent], Expr::Field { .. }));
            instead("Noja prints with `print`".to_owned(), access.map(|access| print_line(context, access)))
        }
        ("println", _) => Diagnostic { fixes: vec![print_line(context, id)], ..found },
        ("printf", _) => Diagnostic { fixes: vec![Fix::replace(range, "print").but("it fills in no format")], ..found },
        (_, Some(builtin)) => instead(
            format!("`{name}` is in the module `{}`", builtin.owner),
            Some(Fix::replace(range, builtin.path).safe()),
        ),
        _ => found,
    }
}

/// A fix that has `print` do what `callee` does: put spaces between the values, and end the line.
fn print_line(context: &Context, callee: ExprId) -> Fix {
    let body = context.body;
    let rename = Edit::replace(body.range(callee), "print");
    let call = body.parent(callee).map(|call| (call, &body[call]));
    let Some((call, Expr::Call { arguments, .. })) =
        call.filter(|(_, it)| matches!(it, Expr::Call { callee: own, .. } if *own == callee))
    else {
        return Fix::new("Write `print`", [rename]).but("it ends no line");
    };
    let after = |argument: &ExprId, text| Edit::insert(body.outer_range(*argument).end(), text);
    let ending = match arguments.last() {
        Some(last) => after(last, r#", "\n""#),
        None => Edit::insert(body.focus(call).end(), r#""\n""#),
    };
    let spaces = arguments.iter().rev().skip(1).map(|argument| after(argument, r#", " ""#));
    let fix = Fix::new(r#"Write `print(…, "\n")`"#, spaces.chain([rename, ending])).safe();
    minding_order(context, fix, arguments)
}

/// Makes a guess of a fix that turns `parts` into arguments, if it may show that Noja works those out from the right.
fn minding_order(context: &Context, fix: Fix, parts: &[ExprId]) -> Fix {
    let body = context.body;
    let acts = |part: ExprId| match body[part] {
        Expr::Call { callee, .. } => {
            body.name(callee).is_none_or(|name| !["count", "len", "toString", "str"].contains(&name.as_str()))
        }
        Expr::MethodCall { .. } | Expr::Assign { .. } => true,
        _ => false,
    };
    // A call can change a list or map, but no variable of its caller.
    let is_steady = |part: &&ExprId| matches!(body[**part], Expr::Literal(_));
    let is_variable = |part: &&ExprId| {
        body.name(**part).is_some()
            && !parts.iter().any(|&it| body.any_inside(it, |it| matches!(body[it], Expr::Assign { .. })))
    };
    let moving: Vec<_> = parts.iter().filter(|it| !is_steady(it) && !is_variable(it)).collect();
    let shows = moving.len() > 1 && moving.iter().any(|&&part| body.any_inside(part, acts));
    fix.but_if(shows, "the parts are worked out from the right")
}

/// `name`, if it is a key of the map in which the function around `id` stands.
fn own_key<'a>(context: &Context, id: ExprId, name: &'a str) -> Option<&'a str> {
    let (db, body) = (context.db, context.body);
    let has_key = |body: &crate::hir::Body, function: ExprId| {
        let is_key = |&(key, _): &(ExprId, ExprId)| body.literal(key) == Some(&Literal::String(name.into()));
        body.parent(function)
            .is_some_and(|parent| matches!(&body[parent], Expr::Map(entries) if entries.iter().any(is_key)))
    };
    let function = body
        .ancestors(id)
        .map(|(ancestor, _)| ancestor)
        .find(|&ancestor| matches!(body[ancestor], Expr::Function(_)))?;
    let is_method = body.node_at(body.range(function)).children().any(|child| child.kind() == MEMBER);
    let in_script = || {
        let script = crate::body(db, crate::script(db, context.file));
        script.sites.iter().any(|site| site.key == *context.unit.key(db) && has_key(script, site.expr))
    };
    (is_method && if function == body.root { in_script() } else { has_key(body, function) }).then_some(name)
}

/// Reports a chain such as `"a" + b + "c"` once, with one fix for all of it.
fn joined_strings(context: &Context, id: ExprId, found: Diagnostic) -> Option<Diagnostic> {
    const LONGEST: usize = 100;
    let body = context.body;
    let left_of = |id: ExprId| match body[id] {
        Expr::Binary { op: BinaryOp::Add, left, right } => Some((left, right)),
        _ => None,
    };
    let (left, right) = left_of(id)?;
    let is_text = |id| context.ty(id).is(Kinds::STRING);
    if !is_text(left) && !is_text(right) {
        return Some(found);
    }
    let earlier = std::iter::successors(left_of(left), |&(left, _)| left_of(left));
    if earlier.take(LONGEST).any(|(left, right)| is_text(left) || is_text(right)) {
        return None;
    }
    let later = body
        .ancestors(id)
        .map_while(|(parent, child)| Some((parent, left_of(parent).filter(|&(left, _)| left == child)?.1)));
    let later: Vec<_> = later.take(LONGEST).collect();
    let as_text = |id| if is_text(id) { body.source(id) } else { format!("toString({})", body.source(id)) };
    let operands: Vec<_> = [left, right].into_iter().chain(later.iter().map(|&(_, right)| right)).collect();
    let parts: Vec<_> = operands.iter().copied().map(as_text).collect();
    let whole = later.last().map_or(id, |&(whole, _)| whole);
    let fix = Fix::replace(body.range(whole), format!("string.cat({})", parts.join(", "))).safe();
    let has_float = operands.iter().any(|&it| context.ty(it).is(Kinds::FLOAT));
    let fix = minding_order(context, fix, &operands).but_if(has_float, "a float is cut to two decimals");
    Some(Diagnostic { message: "`+` doesn't join strings in Noja".to_owned(), ..found }.with_fix(fix))
}

// int(text)
fn conversion(context: &Context, call: ExprId, callee: ExprId, found: Diagnostic) -> Diagnostic {
    let body = context.body;
    let Expr::Call { arguments, .. } = &body[call] else { return found };
    let fix = match (context.ty(callee).builtin().map(|builtin| builtin.path), &**arguments) {
        (Some("int"), &[value]) if context.ty(value).is(Kinds::FLOAT) => {
            Fix::replace(body.range(callee), "math.floor").safe()
        }
        (Some("int"), _) => Fix::replace(body.range(callee), "string.toInt").safe(),
        (Some("String"), _) => Fix::replace(body.range(callee), "toString").safe(),
        (Some("float"), &[value]) => Fix::replace(body.range(call), format!("(1.0 * ({}))", body.source(value))).safe(),
        _ => return found,
    };
    found.with_fix(fix.guess())
}

fn argument(context: &Context, id: ExprId, found: Diagnostic) -> Diagnostic {
    match context.body.parent(id).and_then(|call| context.builtin_call(call)).map(|(builtin, _)| builtin) {
        Some(builtin) if builtin.owner == "math" && context.ty(id).is(Kinds::INT) => {
            found.with_fix(as_float(context, id).safe())
        }
        Some(builtin) if builtin.path == "string.cat" => found.with_fix(context.wrap(id, "toString(", ")").safe()),
        Some(builtin) if builtin.path == "assert" => found.with_help("`assert` takes no message"),
        _ => found,
    }
}

pub(super) fn as_float(context: &Context, int: ExprId) -> Fix {
    match context.body[int] {
        Expr::Literal(_) => context.wrap(int, "", ".0"),
        Expr::Binary { .. } | Expr::Assign { .. } => context.wrap(int, "1.0 * (", ")"),
        _ => context.wrap(int, "1.0 * ", ""),
    }
}

/// Whether this is `count = count(items)`, which means the builtin, and no update of an outer variable.
fn is_given_builtins_result(context: &Context, target: ExprId, name: &str) -> bool {
    let body = context.body;
    let Some(&Expr::Call { callee, .. }) = body.value_given_to(target).map(|value| &body[value]) else { return false };
    body.name(callee).is_some_and(|called| called == name) && context.library.global(name).is_some()
}
