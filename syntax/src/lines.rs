//! Lines. LF, CRLF and a lone CR each end one.

use std::ops::Range;

/// Where each line of a text starts.
#[derive(Debug, Clone)]
pub struct Lines {
    starts: Vec<u32>,
    /// The width of the text before each [`BLOCK`] of bytes, so that a column in a long line is found without walking
    /// the line. A text in ASCII needs none.
    widths: Vec<Width>,
}

const BLOCK: usize = 256;

/// How long some text is, other than in bytes.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Width {
    pub characters: u32,
    pub utf16: u32,
}

impl Width {
    /// This and then `bytes`, in which a character counts where its first byte is.
    fn and(self, bytes: &[u8]) -> Width {
        let characters = bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u32;
        let pairs = bytes.iter().filter(|&&byte| byte >= 0xF0).count() as u32;
        Width { characters: self.characters + characters, utf16: self.utf16 + characters + pairs }
    }
}

impl Lines {
    pub fn new(text: &str) -> Lines {
        let bytes = text.as_bytes();
        let ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
            .filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n'));
        let blocks = (!text.is_ascii()).then(|| bytes.chunks(BLOCK).chain([&[][..]])).into_iter().flatten();
        let widths = blocks.scan(Width::default(), |width, block| Some(std::mem::replace(width, width.and(block))));
        Lines { starts: std::iter::once(0).chain(ends.map(|at| at as u32 + 1)).collect(), widths: widths.collect() }
    }

    /// The width of a part of `text`.
    pub fn width(&self, text: &str, part: Range<usize>) -> Width {
        let before = |offset: usize| match self.widths.get(offset / BLOCK) {
            Some(width) => width.and(&text.as_bytes()[offset - offset % BLOCK..offset]),
            None => Width { characters: offset as u32, utf16: offset as u32 },
        };
        let (start, end) = (before(part.start), before(part.end));
        Width { characters: end.characters - start.characters, utf16: end.utf16 - start.utf16 }
    }

    pub fn count(&self) -> usize {
        self.starts.len()
    }

    /// The line that holds `offset`, counted from 0.
    pub fn line_of(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start as usize <= offset) - 1
    }

    /// The bytes of a line of `text`, without its end. A line past the last is empty, at the end of the text.
    pub fn range(&self, text: &str, line: usize) -> Range<usize> {
        let start_of = |line: usize| self.starts.get(line).map_or(text.len(), |&start| start as usize);
        let start = start_of(line);
        start..start + text[start..start_of(line.saturating_add(1))].trim_end_matches(['\n', '\r']).len()
    }

    /// The line and column of `offset`, both from 1, the column in characters.
    pub fn place(&self, text: &str, offset: usize) -> (usize, usize) {
        let line = self.line_of(offset);
        let range = self.range(text, line);
        (line + 1, self.width(text, range.start..offset.min(range.end)).characters as usize + 1)
    }
}

/// Where the line that holds `offset` starts.
pub fn line_start(text: &str, offset: usize) -> usize {
    memchr::memrchr2(b'\n', b'\r', &text.as_bytes()[..offset]).map_or(0, |at| at + 1)
}

/// The spaces and tabs that begin the line that holds `offset`.
pub fn indentation(text: &str, offset: usize) -> &str {
    let line = &text[line_start(text, offset)..];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// `text` with each CRLF and lone CR read as LF, which is how a literal's line ends count.
pub fn with_line_feeds(text: &str) -> std::borrow::Cow<'_, str> {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() }
}

/// The kind of line end that `text` uses: its first, or else LF.
pub fn line_end(text: &str) -> &'static str {
    match text.find(['\n', '\r']).map(|at| &text[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

#[test]
fn a_width_is_what_counting_gives() {
    let text = "aé😀\n".repeat(128);
    let lines = Lines::new(&text);
    let places: Vec<_> = (0..=text.len()).filter(|&at| text.is_char_boundary(at)).collect();
    for (&start, &end) in places.iter().zip(places.iter().rev()).filter(|(start, end)| start <= end) {
        let part = &text[start..end];
        let counted = Width { characters: part.chars().count() as u32, utf16: part.encode_utf16().count() as u32 };
        assert_eq!(lines.width(&text, start..end), counted);
    }
}
