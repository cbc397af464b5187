//! How refactorings write Capa.

use analysis::capa::{import_edit, items};
use analysis::hir::{Body, ExprId};
use syntax::ast::Children;
use syntax::kind::*;

use crate::refactor::{Import, Signature, Writing};

pub(super) const WRITING: Writing = Writing {
    declare: |name, value, will_change| format!("{} {name} = {value}", if will_change { "var" } else { "let" }),
    assign: |name, value| format!("{name} = {value}"),
    give: |value| format!("return {value}"),
    terminator: "",
    header,
    footer: None,
    empty_body: "()",
    is_rooted,
    exports: |db, file| {
        items(db, file).iter().filter(|(_, item)| item.is_public).map(|(name, _)| name.to_string()).collect()
    },
    import: |db, importer, module, name| {
        Some(Import { edit: Some(import_edit(db, importer, module, name)?), written: name.to_owned() })
    },
    ..Writing::PLAIN
};

fn header(signature: &Signature) -> Option<String> {
    let params = signature.params.iter().map(|it| Some(format!("{}: {}", it.name, it.static_type.as_ref()?)));
    let result =
        signature.result.map_or(Some(String::new()), |it| Some(format!(" -> {}", it.static_type.as_ref()?)))?;
    Some(format!("fun {}({}){result}", signature.name, params.collect::<Option<Vec<_>>>()?.join(", ")))
}

/// `self`, a `?` that may leave the function, and the top level, where only declarations stand.
fn is_rooted(body: &Body, id: ExprId) -> bool {
    body.name(id).is_some_and(|name| name == "self")
        || body.node_at(body.range(id)).token(QUESTION).is_some()
        || body.function_around(id).is_none()
}
