//! What the REPL keeps of a Capa input: an item's text, and a variable's type.

use analysis::capa::{Ty, infer};
use analysis::hir::{Expr, Name};
use analysis::{body, outline};
use syntax::capa::{IMPL_KW, NAMED_TYPE, VAR_KW, VARIANT};
use syntax::kind::{BLOCK, FUNCTION, IDENT, IMPORT, NAME};
use syntax::{Language, NodeOrToken, SyntaxNode, SyntaxToken};

use crate::inspect::session::{Memo, Ran, Reach, renamed, words};

fn identifiers(node: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    node.descendants_with_tokens().filter_map(NodeOrToken::into_token).filter(|token| token.kind() == IDENT)
}

pub(super) fn of_item(code: &str) -> Memo {
    let root = syntax::parse(Language::Capa, code).root();
    let text = |token: SyntaxToken| Name::from(token.text());
    let declarers = root.children().chain(root.descendants().filter(|node| node.kind() == VARIANT));
    let names = declarers.flat_map(|node| node.children()).filter(|child| child.kind() == NAME);
    // A function's body has been compiled, so what it uses matters no more.
    let is_body = |node: SyntaxNode| node.kind() == BLOCK && node.parent().is_some_and(|it| it.kind() == FUNCTION);
    let needs = identifiers(&root).filter(|token| !token.parent_ancestors().any(is_body));
    let blocks = root.children().filter(|item| item.children_with_tokens().any(|child| child.kind() == IMPL_KW));
    let types = blocks.flat_map(|block| block.children()).filter(|child| child.kind() == NAMED_TYPE);
    let owners: Vec<_> = types.filter_map(|written| identifiers(&written).next()).map(text).collect();
    Memo {
        names: names.flat_map(|name| identifiers(&name)).map(text).collect(),
        text: code.to_owned(),
        is_item: true,
        needs: needs.map(text).collect(),
        reach: match owners.is_empty() {
            _ if root.children().any(|item| item.kind() == IMPORT) => Reach::Always,
            true => Reach::Named,
            false => Reach::With(owners),
        },
    }
}

/// A memo for each variable that the statements declare, or whose type they have helped to fix.
pub(super) fn of_statements(ran: &Ran) -> Vec<Memo> {
    let (unit, whole) = outline(ran.db, ran.file).at(ran.range.start());
    let (body, inference, declared) = (body(ran.db, unit), infer(ran.db, unit), ran.declarations());
    let is_typed = |id| ran.range.contains_range(body.range(id) + whole.start());
    let consumes = inference.consumed.iter().any(|&id| is_typed(id));
    let (mut earlier, mut own) = (Vec::new(), Vec::new());
    for (id, variable) in body.scopes.variables.iter() {
        let name = variable.declarations[0];
        let declaration = body.ancestors(name).find(|&(around, _)| !matches!(body[around], Expr::Special { .. }));
        let Some((declaration, _)) = declaration.filter(|&(around, _)| matches!(body[around], Expr::Let { .. })) else {
            continue;
        };
        let is_var = body.token_at(body.range(declaration).start()).is_some_and(|token| token.kind() == VAR_KW);
        let is_open_memo = matches!(body[declaration], Expr::Let { annotation: None, .. })
            && body.scopes[variable.scope].range.contains_range(ran.range - whole.start());
        if declared.contains(&(unit, name)) {
            own.push(of_variable(&variable.name, is_var, inference.variable(id)));
        } else if is_open_memo {
            earlier.push(of_variable(&variable.name, is_var, inference.variable(id)));
        }
    }
    let margin = syntax::indentation(ran.file.text(ran.db), ran.range.start().into());
    // The checker must go on seeing the call that consumed something. In a block, it declares nothing again.
    earlier.extend(consumes.then(|| Memo {
        text: format!("if true\n    {}", ran.code.replace(&format!("\n{margin}"), "\n").replace('\n', "\n    ")),
        needs: words(ran.code).map(Name::from).collect(),
        reach: Reach::Always,
        ..Memo::default()
    }));
    earlier.into_iter().chain(own).collect()
}

/// Declares `name` with just its type. `_earlier` means nothing, but nobody is shown that error.
fn of_variable(name: &Name, is_var: bool, ty: &Ty) -> Memo {
    let (keyword, written) = (if is_var { "var" } else { "let" }, ty.to_string());
    let text = match ty.owner().filter(|_| ty.arguments().iter().all(Ty::is_open)) {
        // What an empty container holds is for a later input to fix.
        Some("List") => format!("{keyword} {name} = []"),
        Some("Map") => format!("{keyword} {name} = new_map()"),
        Some("Set") => format!("{keyword} {name} = new_set()"),
        Some("Option") => format!("{keyword} {name} = None"),
        _ => format!("{keyword} {name}: {} = _earlier", renamed(&written, &["_".into()], "Earlier")),
    };
    Memo { names: vec![name.clone()], text, needs: words(&written).map(Name::from).collect(), ..Memo::default() }
}
