//! Parsing again only the top-level items that an edit touched.
//!
//! They are parsed together with the untouched items on each side. If those come out as they were, the parser was
//! in step with the old parse when it entered the edit and when it left, so the rest of the old tree stands.

use rowan::{GreenNodeData, GreenTokenData};

use crate::{GreenNode, Language, NodeOrToken, Parse, TextRange, TextSize, line_start, read, span};

/// How one text became another.
pub(crate) struct Change<'t> {
    pub old: &'t str,
    pub new: &'t str,
    /// The part of `old` that is not in `new`.
    pub replaced: TextRange,
}

impl<'t> Change<'t> {
    pub fn between(old: &'t str, new: &'t str) -> Change<'t> {
        /// Comparing slices is far quicker than comparing bytes.
        const STRIDE: usize = 256;
        let (a, b) = (old.as_bytes(), new.as_bytes());
        let whole = STRIDE * a.chunks_exact(STRIDE).zip(b.chunks_exact(STRIDE)).take_while(|(a, b)| a == b).count();
        let prefix = whole + a[whole..].iter().zip(&b[whole..]).take_while(|(a, b)| a == b).count();
        let (a, b) = (&a[prefix..], &b[prefix..]);
        let whole = STRIDE * a.rchunks_exact(STRIDE).zip(b.rchunks_exact(STRIDE)).take_while(|(a, b)| a == b).count();
        let suffix = whole + a.iter().rev().zip(b.iter().rev()).skip(whole).take_while(|(a, b)| a == b).count();
        Change { old, new, replaced: span(old.floor_char_boundary(prefix), old.ceil_char_boundary(old.len() - suffix)) }
    }

    /// Where an offset of the old text, at or after the end of the change, is in the new one.
    pub fn moved(&self, offset: TextSize) -> TextSize {
        offset + TextSize::of(self.new) - TextSize::of(self.old)
    }
}

/// What [`crate::parse`] gives for `new`, reusing what it can of `before`, the parse of `old`.
pub fn reparse(language: Language, before: &Parse, old: &str, new: &str) -> Parse {
    let read = reread(language, before.unmended.as_deref().unwrap_or(before), old, new);
    let parsed = crate::repair::mend(language, new, read);
    Parse { green: with_old_items(&before.green, parsed.green), ..parsed }
}

/// Like `==`, which reads even a subtree that both trees share.
pub fn are_equal(one: &GreenNodeData, other: &GreenNodeData) -> bool {
    let outside = |node: &GreenNodeData| (node.kind(), node.text_len(), node.children().len());
    std::ptr::eq(one, other)
        || (outside(one) == outside(other) && one.children().zip(other.children()).all(are_equal_children))
}

type Child<'a> = NodeOrToken<&'a GreenNodeData, &'a GreenTokenData>;

fn are_equal_children(pair: (Child, Child)) -> bool {
    match pair {
        (NodeOrToken::Node(one), NodeOrToken::Node(other)) => are_equal(one, other),
        (NodeOrToken::Token(one), NodeOrToken::Token(other)) => std::ptr::eq(one, other) || one == other,
        _ => false,
    }
}

/// `new`, sharing with `old` the items that are equal at its start and its end. So they are quick to compare from now
/// on, even if the whole text had to be parsed again.
fn with_old_items(old: &GreenNode, new: GreenNode) -> GreenNode {
    let is_equal = |pair: &(Child, Child)| are_equal_children(*pair);
    let first = old.children().zip(new.children()).take_while(is_equal).count();
    let last = old.children().skip(first).rev().zip(new.children().skip(first).rev()).take_while(is_equal).count();
    let [olds, news] = [old, &new].map(|root| root.children().collect::<Vec<_>>());
    let children = [&olds[..first], &news[first..news.len() - last], &olds[olds.len() - last..]].concat();
    GreenNode::new(new.kind(), children.into_iter().map(|child| child.to_owned()))
}

/// What [`read`] gives for `new`, reusing what it can of `before`, the reading of `old`.
pub(crate) fn reread(language: Language, before: &Parse, old: &str, new: &str) -> Parse {
    /// Checked builds parse a text of up to this many bytes twice, to compare.
    const CHECKED: usize = 20_000;
    let Some(parsed) = language.reparser()(language, before, &Change::between(old, new)) else {
        return read(language, new);
    };
    debug_assert!(new.len() > CHECKED || parsed == read(language, new), "a reparse differs from a full parse");
    parsed
}

/// Reparses the items around a change, if that is sound.
pub(crate) fn items(language: Language, before: &Parse, change: &Change) -> Option<Parse> {
    if before.is_file_wide {
        return None;
    }
    let mut end = TextSize::new(0);
    let mut range_of = |length| {
        end += length;
        TextRange::at(end - length, length)
    };
    let children: Vec<_> = before.green.children().map(|child| (range_of(child.text_len()), child)).collect();
    let is_guard = |&(range, child): &(TextRange, NodeOrToken<_, _>)| {
        child.as_node().is_some() && line_start(change.old, range.start().into()) == range.start().into()
    };
    // A line end must lie between each guard and the change, since some rules look along the line.
    let changed_line = TextSize::new(line_start(change.old, change.replaced.start().into()) as u32);
    let first =
        children[..children.partition_point(|(range, _)| range.end() < changed_line)].iter().rposition(is_guard);
    let after = children.partition_point(|(range, _)| range.start() <= change.replaced.end());
    let mut later = (after..children.len()).filter(|&at| is_guard(&children[at]));
    // The end of the text hides how the parser would go on from a guard, so the item after it comes along too.
    let (last, beyond) = (later.next(), later.next());
    let window = first.unwrap_or(0)..beyond.map_or(children.len(), |beyond| beyond + 1);
    let (start, old_end) = (
        first.map_or(0.into(), |first| children[first].0.start()),
        beyond.map_or(end, |beyond| children[beyond].0.end()),
    );
    // Recovery from an error may look far, so there must be none outside the items between the guards.
    let inner = TextRange::new(
        first.map_or(start, |first| children[first].0.end() + TextSize::new(1)),
        last.map_or(old_end, |last| children[last].0.start()),
    );
    let is_between = |range: TextRange, inner: TextRange| {
        inner.start() <= range.start() && (range.end() < inner.end() || last.is_none())
    };
    let open_strings = before.open_strings.iter().map(|&quote| TextRange::empty(quote));
    let mut faults = before.errors.iter().map(|error| error.range).chain(open_strings);
    if (first.is_none() && last.is_none()) || !faults.all(|fault| is_between(fault, inner)) {
        return None;
    }
    let part = read(language, &change.new[TextRange::new(start, change.moved(old_end))]);
    let errors: Vec<_> = part.errors.into_iter().map(|error| error.shifted(start)).collect();
    let new_inner = TextRange::new(inner.start(), change.moved(inner.end()));
    let tail = &children[last.unwrap_or(window.end)..window.end];
    let is_in_step = first.is_none_or(|first| Some(children[first].1) == part.green.children().next())
        && part.green.children().rev().take(tail.len()).eq(tail.iter().rev().map(|&(_, child)| child));
    if part.is_file_wide || !is_in_step || !errors.iter().all(|error| is_between(error.range, new_inner)) {
        return None;
    }
    let open_strings: Vec<_> = part.open_strings.iter().map(|&quote| quote + start).collect();
    let below = &change.old.as_bytes()[old_end.into()..];
    if open_strings.iter().any(|&quote| below.contains(&change.new.as_bytes()[usize::from(quote)])) {
        return None;
    }
    let old = |range: std::ops::Range<usize>| children[range].iter().map(|&(_, child)| child.to_owned());
    let all: Vec<_> = old(0..window.start)
        .chain(part.green.children().map(|child| child.to_owned()))
        .chain(old(window.end..children.len()))
        .collect();
    Some(Parse { open_strings, ..Parse::new(GreenNode::new(before.green.kind(), all), errors) })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_reused(language: Language, old: &str, new: &str) -> bool {
        let reparsed = items(language, &read(language, old), &Change::between(old, new));
        reparsed.inspect(|reparsed| assert_eq!(*reparsed, read(language, new))).is_some()
    }

    #[test]
    fn an_edit_inside_an_item_reuses_the_rest() {
        let old = "fr a = 1;\ncook f() {\n    yeet a;\n}\nf();\nf();\n";
        assert!(is_reused(Language::NoCap, old, &old.replace("yeet a", "yeet a + 1")));
        assert!(is_reused(Language::NoCap, old, &old.replace("yeet a", "yeet a +")));
        assert!(is_reused(Language::NoCap, old, &format!("{old}f(")));
    }

    #[test]
    fn an_open_string_reaches_as_far_as_the_next_quote() {
        let closed = "fr a = 1;\ncook f() {\n    yeet a;\n}\nf();\nf();\nf();\n";
        let open = closed.replace("yeet a", "yeet \"a");
        assert!(is_reused(Language::NoCap, closed, &open) && is_reused(Language::NoCap, &open, closed));
        assert!(!is_reused(Language::NoCap, &format!("{closed}f(\"\");"), &format!("{open}f(\"\");")));
        assert!(!is_reused(Language::NoCap, &open, &format!("{open}f(\"")));
    }

    #[test]
    fn a_full_parse_still_shares_the_untouched_items() {
        let (old, new) =
            ("cook f() { 1; }\ncook g() { 2; }\ncook h() { 3; }", "cook f() { 1; }\ncook g() { 2;\ncook h() { 3; }");
        let before = crate::parse(Language::NoCap, old);
        let after = reparse(Language::NoCap, &before, old, new);
        let items = |parsed: &Parse| {
            parsed.green.children().filter_map(|child| child.into_node().map(std::ptr::from_ref)).collect::<Vec<_>>()
        };
        let shared: Vec<_> = items(&before).into_iter().zip(items(&after)).map(|(old, new)| old == new).collect();
        assert_eq!(shared, [true, false, true]);
    }

    #[test]
    fn an_edit_that_reaches_further_falls_back() {
        let old = "fr a = 1;\ncook f() {\n    yeet a;\n}\nf();\nf();\n";
        for new in ["yeet a; /*", "vibe(a) { yeet a", "let b = a"] {
            assert!(!is_reused(Language::NoCap, old, &old.replace("yeet a", new)), "{new}");
        }
    }
}
