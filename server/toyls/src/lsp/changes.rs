//! Applies an editor's changes to a text. There may be thousands, as after formatting, each in the result of the last.

use ropey::Rope;
use tower_lsp::lsp_types::{Position, TextDocumentContentChangeEvent};

use super::convert::Encoding;

pub fn apply(text: &str, changes: Vec<TextDocumentContentChangeEvent>, encoding: Encoding) -> String {
    let mut rope = Rope::from_str(text);
    for change in changes {
        let ends = change.range.map(|range| [range.start, range.end].map(|it| character_at(&rope, it, encoding)));
        let [one, other] = ends.unwrap_or([0, rope.len_chars()]);
        rope.remove(one.min(other)..one.max(other));
        rope.insert(one.min(other), &change.text);
    }
    rope.into()
}

/// A position past the end of its line or of the text is clamped, and one inside a character snaps to its start.
fn character_at(rope: &Rope, position: Position, encoding: Encoding) -> usize {
    let Some(line) = rope.get_line(position.line as usize) else { return rope.len_chars() };
    let line_end = line.chars_at(line.len_chars()).reversed().take_while(|it| matches!(it, '\n' | '\r')).count();
    let (line, column) = (line.slice(..line.len_chars() - line_end), position.character as usize);
    let column = match encoding {
        Encoding::Utf8 => line.byte_to_char(column.min(line.len_bytes())),
        Encoding::Utf16 => line.utf16_cu_to_char(column.min(line.len_utf16_cu())),
        Encoding::Utf32 => column.min(line.len_chars()),
    };
    rope.line_to_char(position.line as usize) + column
}
