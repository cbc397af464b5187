//! Completion in the debug console: what the editor would offer if the text stood where the call is paused.

use analysis::symbols::EntryKind;
use analysis::{Database, File};
use ide::CompletionKind;
use runtime::inspect::Inspector;
use syntax::TextSize;

use super::protocol::{Body, CompletionItem, Completions, Origin};

pub fn complete(run: &Inspector, frame: usize, file: File, typed: &Completions, origin: Origin) -> Body {
    let Some((before, after)) = run.text_around(frame) else { return Body::Completions { targets: Vec::new() } };
    let line =
        typed.text.lines().nth(typed.line.map_or(0, |line| line.saturating_sub(origin.line))).unwrap_or_default();
    let units: Vec<_> = line.encode_utf16().take(typed.column.saturating_sub(origin.column)).collect();
    let written = String::from_utf16_lossy(&units);

    let db = run.db();
    let mut scratch = Database::new(db.shared_loader());
    let text = format!("{before}{written}{after}");
    let copy = scratch.set_file(file.path(db), file.language(db), Ok(text.as_str().into()));
    let cursor = TextSize::of(&before) + TextSize::of(&written);
    let found = ide::completions(&scratch, copy, cursor);
    let length = text[usize::from(found.range.start()).max(before.len())..cursor.into()].encode_utf16().count();
    let item = |item: ide::Completion| {
        let kind = match item.kind {
            CompletionKind::Snippet(_) => return None,
            CompletionKind::Keyword => "keyword",
            CompletionKind::Name(EntryKind::Variable | EntryKind::Parameter | EntryKind::Constant) => "variable",
            CompletionKind::Name(EntryKind::Function) => "function",
            CompletionKind::Name(EntryKind::Method) => "method",
            CompletionKind::Name(EntryKind::Field) => "field",
            CompletionKind::Name(EntryKind::Variant) => "enum",
            CompletionKind::Name(EntryKind::Type | EntryKind::Trait) => "class",
            CompletionKind::Name(EntryKind::Module) => "module",
        };
        Some(CompletionItem { label: item.label, kind, detail: item.detail, length })
    };
    Body::Completions { targets: found.items.into_iter().filter_map(item).collect() }
}
