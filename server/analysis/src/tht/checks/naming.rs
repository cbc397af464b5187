//! The format rule for names: camel case, and a sensible length.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use syntax::{Code, Diagnostic, Edit, Fix, TextRange, TextSize};

use crate::dynamic::Context;
use crate::hir::{Body, Expr, ExprId, Literal, Name};
use crate::tht::modules::is_this_module;
use crate::{body, outline};

const LONGEST: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Sort {
    Variable,
    Function,
    Member,
}

/// What is wrong with `word`, which has no sigil.
fn fault(word: &str, sort: Sort) -> Option<&'static str> {
    let has_two_capitals = word.as_bytes().windows(2).any(|pair| pair.iter().all(u8::is_ascii_uppercase));
    Some(match sort {
        _ if word.contains('_') => "a name is written in camelCase, with no `_`",
        _ if has_two_capitals => "a name has no two capitals in a row",
        Sort::Variable if word.starts_with(char::is_uppercase) => "a variable's name starts in lower case",
        _ if word.len() > LONGEST => "a name has at most 40 characters",
        Sort::Function if word.len() == 1 => "the name of a function or class has at least 2 characters",
        _ => return None,
    })
}

fn camel_case(word: &str, starts_with_capital: bool) -> String {
    let letters: Vec<char> = word.chars().collect();
    let mut result = String::new();
    for (at, &letter) in letters.iter().enumerate().filter(|&(_, &letter)| letter != '_') {
        let (before, after) = (at.checked_sub(1).map_or('_', |before| letters[before]), letters.get(at + 1));
        let starts_word = before == '_'
            || (letter.is_uppercase() && (!before.is_uppercase() || after.is_some_and(|it| it.is_lowercase())));
        let is_capital =
            if result.is_empty() { starts_with_capital } else { starts_word && !result.ends_with(char::is_uppercase) };
        result.push(if is_capital { letter.to_ascii_uppercase() } else { letter.to_ascii_lowercase() });
    }
    result
}

/// The name that is written at the focus of `id`.
fn name_at(body: &Body, id: ExprId) -> Option<(Sort, &Name)> {
    let (sort, name) = match &body[id] {
        Expr::Name(name) | Expr::Binding(name) => {
            (if name.starts_with('$') { Sort::Variable } else { Sort::Function }, name)
        }
        Expr::MethodCall { receiver, name, .. } if is_this_module(body, *receiver) => (Sort::Function, name),
        Expr::Field { name, .. } | Expr::MethodCall { name, .. } | Expr::Literal(Literal::String(name)) => {
            (Sort::Member, name)
        }
        _ => return None,
    };
    (body.focus(id).len() == TextSize::of(name.as_str()) && name != "@" && !name.is_empty()).then_some((sort, name))
}

pub(super) fn check(context: &mut Context) {
    let own = context.body;
    let mut faulty: IndexMap<(Sort, &Name), (ExprId, Vec<TextRange>), FxBuildHasher> = IndexMap::default();
    for (id, expr) in own.exprs.iter() {
        let is_text = || {
            matches!(expr, Expr::Literal(_))
                && own.parent(id).is_some_and(|it| matches!(own[it], Expr::Interpolation(_)))
        };
        if let Some((sort, name)) =
            name_at(own, id).filter(|&(sort, name)| fault(name.trim_start_matches('$'), sort).is_some() && !is_text())
        {
            faulty.entry((sort, name)).or_insert((id, Vec::new())).1.push(own.focus(id));
        }
    }
    // A function is reported where it is declared, and its calls are all over the file.
    let declaration = |name: &str| Some(own.scopes[*own.scopes.top().variables.get(name)?].declarations[0]);
    faulty.retain(|&(sort, name), (id, _)| match sort {
        Sort::Function => declaration(name).inspect(|&declared| *id = declared).is_some(),
        // A variable that is declared nowhere has its own error.
        Sort::Variable => own.scopes.reference(*id).is_some_and(|reference| !reference.falls_through),
        Sort::Member => true,
    });
    if faulty.keys().any(|&(sort, _)| sort == Sort::Function) {
        for (unit, range) in outline(context.db, context.file).iter().skip(1) {
            let other = body(context.db, unit);
            for (id, _) in other.exprs.iter().filter(|(_, expr)| !matches!(expr, Expr::Binding(_))) {
                if let Some((_, places)) =
                    name_at(other, id).filter(|it| it.0 == Sort::Function).and_then(|key| faulty.get_mut(&key))
                {
                    places.push(other.focus(id) + range.start());
                }
            }
        }
    }
    // How many names of the unit come to each spelling, in which case doesn't count.
    let folded = |name: &str| name.replace('_', "").to_lowercase();
    let names: rustc_hash::FxHashSet<_> =
        own.scopes.variables.values().filter(|_| !faulty.is_empty()).map(|it| it.name.as_str()).collect();
    let mut alike: rustc_hash::FxHashMap<String, usize> = Default::default();
    names.into_iter().for_each(|name| *alike.entry(folded(name)).or_default() += 1);
    for ((sort, name), (id, places)) in faulty {
        let word = name.trim_start_matches('$');
        let mended = camel_case(word, sort != Sort::Variable && word.starts_with(char::is_uppercase));
        let is_usable = fault(&mended, sort).is_none() && mended.starts_with(char::is_alphabetic);
        let mended = if sort == Sort::Variable { format!("${mended}") } else { mended };
        let is_free = alike.get(&folded(&mended)).is_none_or(|&count| count == usize::from(sort != Sort::Member));
        let fix = (is_usable && is_free).then(|| {
            let fix = Fix::new(
                format!("Rename it `{mended}`"),
                places.into_iter().map(|place| Edit::replace(place, &mended)),
            )
            .safe();
            // Other files, or data, may know a function or a member by its old name.
            fix.but_if(sort != Sort::Variable, "other files keep the old name")
        });
        let message = fault(word, sort).unwrap_or_default();
        context.report(id, Diagnostic::warning(Code::FormatName, own.focus(id), message).with_fix(fix));
    }
}
