//! How long a step back takes after a million steps, beside the debugger's time to get there.

use std::time::Instant;

use syntax::Language;

use crate::debugger::Debugger;

const ROUNDS: usize = 5;

/// A loop whose turn is two steps, and then statements on lines 5 and 6.
fn program(language: Language, turns: usize) -> String {
    let text = match language {
        Language::NoCap => "fr i = 0;\nonRepeat(i < #) {\n    i = i + 1;\n}\ni = 0;\ni = 1;",
        Language::Capa => "fun main()\n    var i = 0\n    while i < #\n        i = i + 1\n    i = 0\n    i = 1",
        Language::Noja => "i = 0;\nwhile i < #: {\n    i = i + 1;\n}\ni = 0;\ni = 1;",
        Language::Tht => "$i = 0\nforeach range(1, #) as $n {\n    $i = $i + 1\n}\n$i = 0\n$i = 1",
        Language::Nnp => "0 -> i\nloop i < #\n    i + 1 -> i\nno\n0 -> i\n1 -> i",
    };
    text.replace('#', &turns.to_string())
}

/// The milliseconds to the end of the loop and for a step back from there, and the peak megabytes.
fn measure(language: Language, steps: usize) -> [f64; 3] {
    let text = program(language, steps / 2);
    let name = format!("a.{}", language.id());
    let breakpoints = serde_json::json!([{ "line": 6 }]);
    let mut debugger = Debugger::launch(&[(&name, &text)], breakpoints, serde_json::json!({ "stopOnEntry": true }));
    debugger.stopped();
    let mut time = |command: &str, expected: &str| {
        let start = Instant::now();
        assert_eq!(debugger.step(command), expected);
        start.elapsed().as_secs_f64() * 1000.0
    };
    let (forward, back) = (time("continue", "breakpoint 6"), time("stepBack", "step 5"));
    [forward, back, debugger.wire.megabytes("VmHWM:")]
}

pub fn report(languages: &[Language]) {
    for &language in languages {
        let rounds = (0..ROUNDS).map(|_| measure(language, 1_000_000));
        let [forward, back, memory] =
            rounds.fold([f64::INFINITY; 3], |best, round| [0, 1, 2].map(|n| best[n].min(round[n])));
        let [.., early] = measure(language, 1000);
        println!(
            "{}: 1,000,000 steps {forward:.0} ms, a step back {back:.0} ms ({:.2}); {memory:.0} MB, and {early:.0} MB at 1,000 steps",
            language.name(),
            back / forward
        );
    }
}
