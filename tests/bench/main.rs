//! The benchmarks: `cargo bench`, or `cargo bench -- speed noja` for a part. Each figure is a ratio beside a peer, from
//! the same run. `docs/performance.md` gives the method.

#[path = "../suite/client.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod client;
#[path = "../suite/corpus.rs"]
#[expect(unused, reason = "the tests use the rest")]
mod corpus;
#[path = "../suite/debugger/client.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod debugger;
mod growth;
mod latency;
mod memory;
#[path = "../suite/project.rs"]
mod project;
mod rewind;
mod shapes;
mod speed;
mod spelling;
mod trace;

use syntax::Language;

fn main() {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let named: Vec<_> = words.iter().filter_map(|word| Language::from_id(word)).collect();
    let languages = if named.is_empty() { Language::ALL } else { &named };
    let is_wanted = |part: &str| words.len() == named.len() || words.iter().any(|word| word == part);
    if is_wanted("speed") {
        speed::report(languages);
    }
    if is_wanted("memory") {
        memory::report(languages);
    }
    if is_wanted("rewind") {
        rewind::report(languages);
    }
    if is_wanted("trace") {
        trace::report(languages);
    }
    if is_wanted("growth") {
        growth::report(languages);
    }
    if is_wanted("latency") {
        latency::report(languages);
    }
}
