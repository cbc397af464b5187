//! The checks that every grammar's tests use.

use expect_test::Expect;

use crate::{Language, NodeOrToken, SyntaxNode, apply_edits, parse};

fn outline(node: &SyntaxNode) -> String {
    let parts = node.children_with_tokens().filter(|child| !child.kind().is_trivia()).map(|child| match child {
        NodeOrToken::Node(node) => outline(&node),
        NodeOrToken::Token(token) => token.text().replace('\n', "⏎"),
    });
    let parts = parts.collect::<Vec<_>>().join(" ");
    match node.kind() {
        crate::kind::NAME_REF | crate::kind::LITERAL | crate::kind::FILE => parts,
        kind => format!("{kind:?}‹{parts}›"),
    }
}

/// Valid `text` has this shape.
#[track_caller]
pub fn check_tree(language: Language, text: &str, expected: Expect) {
    let parsed = parse(language, text);
    assert_eq!(parsed.root().to_string(), text);
    assert_eq!(parsed.errors, [], "{text}");
    expected.assert_eq(&outline(&parsed.root()));
}

/// `text` has these errors, each shown as its line, the text under it and its message.
#[track_caller]
pub fn check_errors(language: Language, text: &str, expected: Expect) {
    let parsed = parse(language, text);
    assert_eq!(parsed.root().to_string(), text);
    let shown = parsed.errors.iter().map(|error| {
        let line = text[..error.range.start().into()].matches('\n').count() + 1;
        format!("{line} ‹{}› {}", &text[error.range], error.message)
    });
    expected.assert_eq(&shown.collect::<Vec<_>>().join("\n"));
}

/// `text` has exactly one error, whose first fix gives `mended`, which has none.
#[track_caller]
pub fn check_slip(language: Language, text: &str, mended: &str) {
    let parsed = parse(language, text);
    assert_eq!(parsed.root().to_string(), text);
    let [error] = &parsed.errors[..] else { panic!("{text}: expected one error, got {:#?}", parsed.errors) };
    let fix = error.fixes.first().unwrap_or_else(|| panic!("{text}: no fix for {error:#?}"));
    assert_eq!(apply_edits(text, fix.edits.clone()), mended);
    assert_eq!(parse(language, mended).errors, [], "{mended}");
}

/// Formatting gives `expected`, keeps each kind of line end, and changes nothing the second time.
#[track_caller]
pub fn check_format(language: Language, text: &str, expected: Expect) {
    let formatted = |text: &str| apply_edits(text, crate::format(language, text, None).unwrap());
    let result = formatted(text);
    expected.assert_eq(&result);
    assert_eq!(formatted(&result), result);
    for line_end in ["\r\n", "\r"].into_iter().filter(|_| text.contains('\n')) {
        assert_eq!(formatted(&text.replace('\n', line_end)), result.replace('\n', line_end));
    }
}
