//! Whether the server's memory stays level through a long day of edits.

use serde_json::json;
use syntax::Language;

use crate::client::{Client, range};
use crate::corpus::cases;

const EDITS: usize = 20_000;
const EDITS_PER_OPENING: usize = 40;
const SCRAPS: &[&str] = &["", "", " ", "\n", "(", ")", "{", "}", "\"", ",", ";", ".", "=", "1", "->"];

pub fn report(languages: &[Language]) {
    let programs: Vec<_> = languages.iter().map(|&language| cases(language, &["run"])).collect();
    let mut client = Client::start(&[], json!({}));
    let mut state = 1_usize;
    let mut below = |bound: usize| {
        state = state * 16807 % 2_147_483_647;
        state % bound
    };
    let mut early = f64::NAN;
    for opening in 0..EDITS / EDITS_PER_OPENING {
        let choices = &programs[opening % programs.len()];
        let case = &choices[below(choices.len())];
        let name = format!("file{opening}.{}", case.language.id());
        client.open(&name, &case.text);
        for version in 2..2 + EDITS_PER_OPENING as i64 {
            let (line, column) = (below(case.text.lines().count()) as i64, below(30) as i64);
            // Names that were never seen before show whether anything keeps them.
            let text =
                SCRAPS.get(below(SCRAPS.len() + 5)).map_or(format!("n{}", below(1 << 30)), |&scrap| scrap.to_owned());
            client.edit(&name, version, range((line, column), (line, column + below(3) as i64)), &text);
            client.wait(|message| message["params"]["version"] == version);
            client.at(["hover", "completion"][below(2)], &name, line, column);
            client.wire.backlog.clear();
        }
        client.close(&name);
        if (opening + 1) * EDITS_PER_OPENING == 1000 {
            early = client.wire.megabytes("VmRSS:");
        }
    }
    let late = client.wire.megabytes("VmRSS:");
    println!("Memory after 1,000 edits: {early:.1} MB; after {EDITS}: {late:.1} MB ({:.2})", late / early);
}
