//! A forgotten `no` or final `->` leaves a file that parses, and shows as errors wherever the function is called.
//!
//! Those errors are merged into one, whose fix goes to the cause.

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::ast::Children;
use syntax::kind::*;
use syntax::{Code, Diagnostic, Fix, SyntaxNode, TextRange, TextSize, line_start, span, token_at};

/// How many lines of a paragraph are looked at.
const REACH: usize = 200;

pub(super) fn merge_echoes(root: &SyntaxNode, text: &str, found: &mut Vec<Diagnostic>) {
    unclosed_functions(text, found);
    lost_returns(root, text, found);
}

/// A line of the form `NAME <- NAME…` at the top of a paragraph.
struct Header<'t> {
    params: Vec<&'t str>,
    paragraph: TextRange,
}

fn header_at(text: &str, name: TextRange) -> Option<Header<'_>> {
    let start = usize::from(name.start());
    let above = text[..line_start(text, start)].trim_end_matches(['\n', '\r', ' ']);
    let is_top = above.is_empty() || text[above.len()..start].matches('\n').count() > 1;
    let mut lines = text[start..].split_inclusive('\n').take(REACH).take_while(|line| !line.trim().is_empty());
    let first = lines.next().filter(|_| is_top && text[above.len()..start].trim().is_empty())?;
    let params: Vec<_> = first[name.len().into()..].trim_start().strip_prefix("<-")?.split_whitespace().collect();
    let body: usize = lines.map(str::len).sum();
    let end = text[..start + first.len() + body].trim_end().len();
    let is_bare = params.iter().all(|param| syntax::Language::Nnp.is_name(param));
    (is_bare && body > 0).then(|| Header { params, paragraph: span(start, end) })
}

fn unclosed_functions(text: &str, found: &mut Vec<Diagnostic>) {
    let is_unknown = |it: &Diagnostic| it.code == Code::UnknownName;
    let headers =
        found.iter().filter(|it| is_unknown(it)).filter_map(|it| Some((&text[it.range], header_at(text, it.range)?)));
    let headers: FxHashMap<_, _> = headers.collect();
    let params: FxHashSet<_> = headers.values().flat_map(|header| header.params.iter().copied()).collect();
    found.retain_mut(|it| {
        let name = &text[it.range];
        let Some(header) = headers.get(name).filter(|_| is_unknown(it)) else {
            return !(is_unknown(it) && params.contains(name));
        };
        // The `no` that seems to end it may have gone to the paragraph above, if that one lacks its own.
        let above = TextSize::of(text[..header.paragraph.start().into()].trim_end());
        let ends = [header.paragraph.end(), above].into_iter().filter(|&end| end > 0.into());
        it.fixes.splice(0..0, ends.map(|end| Fix::insert(end, "\nno")));
        it.help =
            Some("if this line declares it, a `no` is missing at the end of this function or the one above".to_owned());
        it.range.start() == header.paragraph.start()
    });
}

fn lost_returns(root: &SyntaxNode, text: &str, found: &mut Vec<Diagnostic>) {
    let ends_function = |result: TextRange| {
        let statement = token_at(root, result.start())?.parent_ancestors().find(|node| node.kind() == EXPR_STMT)?;
        let function =
            statement.parent()?.parent().filter(|it| it.kind() == FUNCTION && statement.next_sibling().is_none())?;
        Some((&text[function.child(NAME)?.text_range()], result.end()))
    };
    let dropped = found.iter().filter(|it| it.code == Code::UnusedResult);
    let ends: FxHashMap<_, _> = dropped.filter_map(|it| ends_function(it.range)).collect();
    let mut told = FxHashSet::default();
    found.retain_mut(|it| {
        let callee = text[it.range].split_whitespace().next().filter(|_| it.code == Code::NoResult);
        let Some((name, &end)) = callee.and_then(|callee| ends.get_key_value(callee)) else { return true };
        it.fixes.insert(0, Fix { title: format!("End `{name}` with `->`"), ..Fix::insert(end, " ->") });
        it.help = Some("its last line works out a value, but lacks the `->` that gives it back".to_owned());
        told.insert(end)
    });
    found.retain(|it| !(it.code == Code::UnusedResult && told.contains(&it.range.end())));
}
