//! The fuzz targets. `TOYLS_FUZZ` chooses one: a language's id for its parser, or `run` for analysis and a sealed run.
#![no_main]

use std::path::Path;
use std::sync::{Arc, LazyLock};

use analysis::{Database, MemoryLoader};
use runtime::host::Stream;
use runtime::{Host, Limits};
use syntax::Language;

static PARSER: LazyLock<Option<Language>> = LazyLock::new(|| Language::from_id(&std::env::var("TOYLS_FUZZ").ok()?));

struct Silent;

impl Host for Silent {
    fn write(&mut self, _: Stream, _: &str) -> std::io::Result<()> {
        Ok(())
    }
}

fn check_parser(language: Language, text: &str) {
    let parsed = syntax::parse(language, text);
    assert!(parsed.root().text() == text);
    assert!(parsed.errors.iter().all(|error| text.get(std::ops::Range::from(error.range)).is_some()));
    let mut cut = text.to_owned();
    cut.replace_range(text.floor_char_boundary(text.len() / 2)..text.ceil_char_boundary(text.len() / 2 + 1), "");
    assert!(syntax::reparse(language, &parsed, text, &cut) == syntax::parse(language, &cut));
    _ = syntax::format(language, text, None);
}

/// The input's first line is its language's id.
fn check_run(input: &str) {
    let Some((Some(language), text)) = input.split_once('\n').map(|(id, text)| (Language::from_id(id), text)) else {
        return;
    };
    let mut db = Database::new(Arc::new(MemoryLoader::default()));
    let file = db.set_file(Path::new("/main"), language, Ok(text.into()));
    runtime::run(&db, file, &mut Silent, Limits { steps: Some(2_000), memory: 4 << 20, ..Limits::default() });
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    match *PARSER {
        Some(language) => check_parser(language, &text),
        None => check_run(&text),
    }
});
