//! NULL ~ +: what each arrow and operator means where it stands, what may follow a dot, and snippets.

mod doubts;
#[cfg(test)]
mod tests;
mod writing;

use analysis::dynamic::{Kinds, infer, settle};
use analysis::front_end;
use analysis::hir::Expr;
use analysis::nnp::{Nnp, RECEIVER, compressed, method_entries};
use analysis::symbols::{Entry, EntryKind};
use syntax::ast::Children;
use syntax::kind::*;
use syntax::nnp::*;
use syntax::{Language, SyntaxToken};

use crate::completion::Request;
use crate::moves::Imports;
use crate::{Editing, Snippet};

pub(crate) static EDITING: Editing = Editing {
    snippets: &[
        Snippet { label: "function …", detail: "function", body: "${1:name} <- ${2:parameters}\n\t$0\nno" },
        Snippet { label: "if …", detail: "if", body: "if ${1:condition}\n\t$0\nno" },
        Snippet {
            label: "if … no now …", detail: "if and else", body: "if ${1:condition}\n\t$2\nno now\n\t$0\nno"
        },
        Snippet { label: "loop …", detail: "while", body: "loop ${1:condition}\n\t$0\nno" },
        Snippet {
            label: "for …",
            detail: "loop, for each element of a list",
            body: "0 -> ${1:i}\nloop $1 < ${2:items} . getLength <-\n\t$2 . $1 -> ${3:item}\n\t$0\n\t$1 + 1 -> $1\nno",
        },
        Snippet {
            label: "class …",
            detail: "class",
            body: "${1:Name} ~ <- ${2:value}\n\t\t$2 -> me . $2\n\tno\n\n\tme . ${3:method} <-\n\t\t$0\n\tno\nno",
        },
        Snippet { label: "return …", detail: "return", body: "${1:value} ->" },
        Snippet { label: "octothorp import …", detail: "import", body: "octothorp import ${1:file}.nnp" },
    ],
    keyword_at,
    complete,
    is_reserved: |name| matches!(name, "toString" | "compress"),
    spreads: |db, unit, argument| {
        infer(db, unit).ty(argument).kinds == Kinds::LIST && compressed(analysis::body(db, unit), argument).is_none()
    },
    imports: Some(Imports::BY_PATH),
    favourites: &["speak", "toString"],
    translations: &[("def", "function …")],
    doubt: doubts::doubt,
    writing: writing::WRITING,
    ..Editing::PLAIN
};

fn keyword_at(token: &SyntaxToken) -> String {
    let Some(parent) = token.parent() else { return String::new() };
    let function = || parent.ancestors().find(|node| node.kind() == FUNCTION);
    let starts_with = |kind| function().is_some_and(|function| function.token(kind).is_some());
    let key = match (token.kind(), parent.kind()) {
        (_, BREAK) if !token.kind().is_trivia() => "loop ->",
        (_, CONTINUE) if !token.kind().is_trivia() => "loop <-",
        (NO_KW | IF_KW, BRANCH) if parent.token(NO_KW).is_some() => "no if",
        (NO_KW | ELSE_KW, ELSE_BRANCH) => "no now",
        (IMPORT_WORD, _) => "octothorp",
        (TILDE | ARROW, CAST) => "~ -> (cast)",
        (ARROW, RETURN) => "-> (return)",
        (ARROW, _) => "-> (assignment)",
        (TILDE | HEADER_ARROW, FUNCTION | PARAM_LIST) if starts_with(TILDE) => "~ <- (class)",
        (DOT | HEADER_ARROW, FUNCTION | PARAM_LIST) if starts_with(SELF_KW) => "<- (method)",
        (HEADER_ARROW | COUNTED_ARROW | GUESSED_ARROW, _) => "<- (function)",
        (LIST_KW, _) => "list <-",
        (CALL_ARROW, _) if parent.parent().is_some_and(|call| call.kind() == NEW_LIST) => "list <-",
        (CALL_ARROW | PASSED_OVER_ARROW, _) => "<- (call)",
        (DOT, METHOD_CALL) => ". (method)",
        (DOT, _) => ". (key)",
        (kind, _) => Language::Nnp.spelling(kind).unwrap_or_default(),
    };
    key.to_owned()
}

fn complete(request: &Request) -> Option<Vec<Entry>> {
    let previous = request.previous.as_ref()?;
    let gap = &request.file.text(request.db)[previous.text_range().end().into()..request.word.start().into()];
    let parent = previous.parent().filter(|_| !gap.contains(['\n', '\r']))?;
    match (previous.kind(), parent.kind()) {
        (DOT, FIELD | METHOD_CALL) => after_dot(request, &parent),
        // A method's name and a path are the writer's to choose.
        (DOT, FUNCTION) | (IMPORT_WORD | PATH, _) => Some(Vec::new()),
        (NO_KW, _) => {
            Some(["now", "if"].map(|word| Entry::new(word, EntryKind::Constant, format!("no {word}"))).into())
        }
        // A parameter's name is the writer's too.
        (_, PARAM_LIST) => Some(Vec::new()),
        (IMPORT_KW, _) => Some(vec![Entry::new("import", EntryKind::Module, "octothorp import file.nnp".into())]),
        _ => None,
    }
}

/// The receiver's members; any class's methods if it is unknown; and the variables that could index it.
fn after_dot(request: &Request, access: &syntax::SyntaxNode) -> Option<Vec<Entry>> {
    let (db, unit, body) = (request.db, request.unit, request.body);
    let checker = front_end(Language::Nnp).checker();
    let id =
        request.expr_at(access.text_range(), |expr| matches!(expr, Expr::Field { .. } | Expr::MethodCall { .. }))?;
    let (Expr::Field { receiver, .. } | Expr::MethodCall { receiver, .. }) = body[id] else { return None };
    let kinds = settle(db, &Nnp, infer(db, unit).ty(receiver)).kinds;
    let mut entries = checker.members(db, unit, id);
    if kinds != Kinds::INSTANCE && kinds.overlaps(Kinds::INSTANCE) {
        entries.extend(method_entries(db, request.file));
    }
    // A half-typed line may be read as a call, whose `<-` then has no text.
    let is_called = access.child(ARG_LIST).is_some_and(|arguments| !arguments.text_range().is_empty());
    if kinds.overlaps(Kinds::LIST | Kinds::STRING) && !is_called {
        let scope = body.scopes.scopes.iter().rfind(|(_, scope)| scope.range.contains_range(body.range(id)));
        let variables =
            scope.into_iter().flat_map(|(scope, _)| body.scopes.chain(scope)).flat_map(|it| it.variables.values());
        let may_index = |&&variable: &&_| infer(db, unit).variable(variable).kinds.overlaps(Kinds::FLOAT);
        entries.extend(
            variables.filter(may_index).take(MOST_INDEXES).map(|&variable| checker.variable(db, unit, variable)),
        );
    }
    // The program's own names come before the builtins.
    entries.sort_by_key(|entry| entry.builtin.is_some());
    let mut seen = rustc_hash::FxHashSet::default();
    entries.retain(|entry| {
        entry.name != RECEIVER && Language::Nnp.is_name(&entry.name) && seen.insert(entry.name.clone())
    });
    Some(entries)
}

/// Describing thousands of variables takes time, and an index is seldom far down such a list.
const MOST_INDEXES: usize = 200;
