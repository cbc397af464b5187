//! The parameters of the call that is being typed.

use analysis::hir::Expr;
use analysis::symbols::Parameter;
use analysis::{Db, File, body, front_end, outline};
use syntax::ast::Children;
use syntax::kind::*;
use syntax::{SyntaxNode, SyntaxToken, TextRange, TextSize};

use crate::Documentation;
use crate::cursor::token_before;

#[derive(Debug)]
pub struct SignatureHelp {
    /// Several where a builtin has overloads.
    pub signatures: Vec<Signature>,
    pub active: usize,
    pub documentation: Documentation,
}

#[derive(Debug)]
pub struct Signature {
    pub label: String,
    /// Where each parameter is in the label.
    pub params: Vec<std::ops::Range<usize>>,
    pub active_param: Option<usize>,
}

pub fn signature_help(db: &dyn Db, file: File, offset: TextSize) -> Option<SignatureHelp> {
    let previous = token_before(db, file, offset).filter(|previous| previous.kind() != SEMICOLON)?;
    let under = syntax::token_at(&analysis::parse(db, file).root(), offset)
        .filter(|token| token.text_range().start() < offset && !token.kind().is_trivia());
    let previous = under.unwrap_or(previous);
    let on_same_line =
        !file.text(db)[TextRange::new(previous.text_range().end().min(offset), offset)].contains(['\n', '\r']);
    let is_open = |list: &SyntaxNode| match (list.token(L_PAREN), list.token(R_PAREN)) {
        (_, Some(closer)) => offset <= closer.text_range().start(),
        (opener, None) => on_same_line || (opener.is_some() && matches!(previous.kind(), COMMA | L_PAREN)),
    };
    let mut lists = previous
        .parent_ancestors()
        .take_while(|node| node.kind() != BLOCK)
        .filter(|node| node.kind() == ARG_LIST && is_open(node));
    lists.find_map(|list| help_in(db, file, &list, &previous, offset))
}

fn help_in(
    db: &dyn Db,
    file: File,
    list: &SyntaxNode,
    previous: &SyntaxToken,
    offset: TextSize,
) -> Option<SignatureHelp> {
    let (unit, whole) = outline(db, file).at(previous.text_range().start());
    let (body, range) = (body(db, unit), list.parent()?.text_range().checked_sub(whole.start())?);
    let (call, _) = body
        .exprs
        .iter()
        .find(|&(id, expr)| body.range(id) == range && matches!(expr, Expr::Call { .. } | Expr::MethodCall { .. }))?;
    let entry = front_end(file.language(db)).checker().callee(db, unit, call)?;
    let position = match list.token(L_PAREN) {
        Some(_) => list.tokens().filter(|token| token.kind() == COMMA && token.text_range().end() <= offset).count(),
        None => list.children().filter(|argument| argument.text_range().end() < offset).count(),
    };
    // `width: 3`
    let named = list.children().nth(position).and_then(|argument| argument.first_token()).filter(|name| {
        let next =
            std::iter::successors(name.next_token(), SyntaxToken::next_token).find(|next| !next.kind().is_trivia());
        name.kind() == IDENT && next.is_some_and(|next| next.kind() == COLON)
    });
    let signature = |label: &str, params: &[Parameter]| {
        let by_name =
            named.as_ref().and_then(|name| params.iter().position(|param| param.name.as_deref() == Some(name.text())));
        let rest = params.iter().position(|param| param.is_rest);
        let active_param = by_name.or((position < params.len()).then_some(position)).or(rest);
        Signature { label: label.to_owned(), params: locate(label, &entry.name, params), active_param }
    };
    let signatures = match entry.builtin.filter(|builtin| builtin.forms.len() > 1) {
        Some(builtin) => builtin
            .forms
            .iter()
            .map(|form| signature(form.signature, &form.params().iter().map(Parameter::from).collect::<Vec<_>>()))
            .collect(),
        None => vec![signature(&entry.signature, entry.params.as_deref()?)],
    };
    let written = list.children().count().max(position + 1);
    let active = signatures.iter().position(|signature: &Signature| signature.params.len() >= written).unwrap_or(0);
    Some(SignatureHelp { signatures, active, documentation: Documentation::of(db, &entry) })
}

/// Finds each parameter in turn, as a whole word after the function's own name.
fn locate(label: &str, function: &str, params: &[Parameter]) -> Vec<std::ops::Range<usize>> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let opener = label.find('(').filter(|&at| !label[..at].ends_with(' '));
    let mut from = opener.or_else(|| label.find(function).map(|at| at + function.len())).unwrap_or(0);
    let mut find = |param: &str| {
        let mut starts = label[from..].match_indices(param).map(|(at, _)| from + at);
        let start =
            starts.find(|&at| !label[..at].ends_with(is_word) && !label[at + param.len()..].starts_with(is_word));
        let range = start.map_or(from..from, |start| start..start + param.len());
        from = range.end;
        range
    };
    params.iter().map(|param| find(&param.text)).collect()
}
