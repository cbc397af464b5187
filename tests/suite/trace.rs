//! `toyls trace`: what its page holds. `tests/editors/trace.test.js` drives the page in a browser.

use std::collections::HashMap;

use expect_test::{Expect, expect};
use serde_json::Value;
use syntax::Language;

use crate::corpus::for_each_language;
use crate::project::{Project, Ran, finish};

struct Traced {
    ran: Ran,
    page: String,
    data: Value,
}

fn trace(language: Language, text: &str, input: &str) -> Traced {
    let name = format!("a.{}", language.id());
    let project = Project::new(&[(&name, text)]);
    let ran = finish(project.command(&["trace", &name, "--out", "a.html"]), input);
    let page = std::fs::read_to_string(project.path("a.html")).unwrap_or_else(|_| panic!("{}", ran.transcript()));
    let json = page.split_once("application/json\">").and_then(|(_, rest)| rest.split_once("</script>")).unwrap().0;
    Traced { data: serde_json::from_str(json).unwrap(), ran, page }
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

impl Traced {
    fn steps(&self) -> &[Value] {
        list(&self.data["steps"])
    }

    fn entry(&self, table: &str, position: &Value) -> &Value {
        &self.data[table][position.as_u64().unwrap() as usize]
    }

    /// The picture of the last step at a line, a card to a line, with the boxes numbered as they are met.
    fn picture_at(&self, line: usize) -> String {
        let last = self.steps().iter().rposition(|step| step["line"] == line && step["event"] == "line").unwrap();
        let stored = self.steps()[..=last].iter().flat_map(|step| list(&step["boxes"]));
        let boxes: HashMap<_, _> = stored.map(|at| self.entry("cards", at)).map(|it| (it["id"].as_str(), it)).collect();
        let mut cards: Vec<_> = list(&self.steps()[last]["frames"]).iter().map(|at| self.entry("cards", at)).collect();
        let (frames, mut lines) = (cards.len(), Vec::new());
        while let Some(&card) = cards.get(lines.len()) {
            let mut rows = Vec::new();
            for row in list(&card["rows"]).iter().map(|at| self.entry("rows", at)) {
                let arrow = boxes.get(&row["to"].as_str()).map(|&target| {
                    cards.extend((!cards.contains(&target)).then_some(target));
                    format!("→{}", cards.iter().position(|&known| known == target).unwrap() + 1 - frames)
                });
                let [name, text] = ["name", "text"].map(|key| row[key].as_str().unwrap());
                rows.push(format!("{name} {text}{}", arrow.unwrap_or_default()).trim().to_owned());
            }
            let number = lines.len().checked_sub(frames).map(|n| format!("{}. ", n + 1)).unwrap_or_default();
            lines.push(format!("{number}{}: {}", card["title"].as_str().unwrap(), rows.join(", ")).trim().to_owned());
        }
        lines.join("\n")
    }
}

/// In each language: two names for one list, an equal list that is another, and a call that gets one. The line is in that call.
fn sharing(language: Language) -> (&'static str, usize, Expect) {
    match language {
        Language::NoCap => (
            "fr a = [1];\nfr b = a;\nfr c = [1];\ncook adder(all) {\n    fr add = cook(n) { all[1] + n };\n    yeet add;\n}\nadder(b);\n",
            6,
            expect![[r#"
                Top level: a →1, b →1, c →2
                Call of adder: all →1, add →3
                1. array: [1] 1
                2. array: [1] 1
                3. cook(n): remembers, all →1"#]],
        ),
        Language::Noja => (
            "a = [1];\nb = a;\nc = {k: [1]};\nfun first(all)\n    return all[0];\nfirst(b);\n",
            5,
            expect![[r#"
                Top level: a →1, b →1, c →2
                Call of first: all →1
                1. list: [0] 1
                2. map: "k" →3
                3. list: [0] 1"#]],
        ),
        Language::Capa => (
            "type Node { next: Option<Node> }\nfun size(all: List<Int>) -> Int\n    return all.length()\nfun main()\n    let a = [1]\n    let b = a\n    let c = Node { next: Some(Node { next: None }) }\n    var step = 1\n    step = 2\n    let add = fun (n: Int) -> Int => n + step\n    let _ = size(b)\n",
            3,
            expect![[r#"
                Call of main: a →1, b →1, c →2, step 2, add →3
                Call of size: all →1
                1. List: [0] 1
                2. Node: next Some→4
                3. fun (n: Int) -> Int: remembers, step 2
                4. Node: next None"#]],
        ),
        Language::Tht => (
            "$a = [1]\n$b = $a\n$c = { k: [1] }\nfirstOf($b)\nfun firstOf($all) {\n    return $all[1]\n}\n",
            6,
            expect![[r#"
                Top level: $a →1, $b →1, $c →2
                Call of firstOf: $all →3
                1. list: [1] 1
                2. map: k →4
                3. list: [1] 1
                4. list: [1] 1"#]],
        ),
        Language::Nnp => (
            "1 2 -> a\na -> b\nHolder ~ <- all\n        all -> me . all\n        1 -> me . count\n    no\nno\nHolder <- b . compress <- -> c\n",
            5,
            expect![[r#"
                Top level: a →1, b →1
                Call of Holder: me →2, all →1
                1. list: [0] 1, [1] 2
                2. Holder: all →1"#]],
        ),
    }
}

for_each_language! {
    fn a_picture_shows_what_is_shared(language) {
        let (text, line, expected) = sharing(language);
        expected.assert_eq(&trace(language, text, "").picture_at(line));
    }
}

#[test]
fn the_program_runs_as_it_does_untraced_and_the_page_says_how_it_ended() {
    let text = "fun ask()\n    return input();\nprint(\"hi \", ask());\nprint(1 / 0);\n";
    let traced = trace(Language::Noja, text, "Ada\n");
    let plain = finish(Project::new(&[("a.noja", text)]).command(&["run", "a.noja"]), "Ada\n");
    assert_eq!(traced.ran.transcript(), plain.transcript());
    let step = |step: &Value| format!("{} {} {}", step["event"], step["line"], step["printed"]);
    expect![[r#"
        "line" 1 null
        "line" 3 null
        "line" 2 null
        "return" 2 null
        "line" 4 "hi Ada"
        "failure" 4 null"#]]
    .assert_eq(&traced.steps().iter().map(step).collect::<Vec<_>>().join("\n"));
    assert_eq!(traced.data["ending"], "Error: this divides by zero");
}

#[test]
fn large_data_and_deep_calls_are_folded() {
    let text = "fr all = spread(1, 1000);\ncook down(n) {\n    vibe(n is 0) {\n        yeet 0;\n    }\n    down(n - 1)\n}\ndown(99);\n";
    expect![[r#"
        Top level: all →1
        Call of down: n 99
        Call of down: n 98
        … 90 more calls:
        Call of down: n 7
        Call of down: n 6
        Call of down: n 5
        Call of down: n 4
        Call of down: n 3
        Call of down: n 2
        Call of down: n 1
        Call of down: n 0
        1. array: [1] 1, [2] 2, [3] 3, [4] 4, [5] 5, [6] 6, [7] 7, [8] 8, [9] 9, … 988 more, [998] 998, [999] 999, [1000] 1000"#]].assert_eq(&trace(Language::NoCap, text, "").picture_at(4));
    let chain = "fr head = [];\nstalk(n in spread(1, 70)) {\n    head = [head];\n}\nhead;\n";
    assert_eq!(trace(Language::NoCap, chain, "").picture_at(5).lines().count(), 1 + 50);
}

#[test]
fn an_endless_program_gives_a_bounded_page_with_a_note() {
    let text = "fr all = [0, 0];\nonRepeat(noCap) {\n    all[1] = all[1] + 1;\n    caughtIn4K(all);\n}\n";
    let traced = trace(Language::NoCap, text, "");
    assert_eq!((traced.steps().len(), traced.ran.status), (10_000 + 1, Some(0)));
    assert_eq!(traced.data["ending"], traced.ran.stderr.trim());
    assert!(traced.ran.stderr.contains("after 10000 steps") && traced.page.len() < 5_000_000);
}

#[test]
fn a_page_never_takes_a_programs_place_and_a_refused_program_has_none() {
    let project = Project::new(&[("a.nocap", "caughtIn4K(1);"), ("plain", "caughtIn4K(1);"), ("b.nocap", "fr = 1")]);
    for [file, out] in [["a.nocap", "b.nocap"], ["plain", "./plain"], ["a.nocap", "."], ["a.nocap", "no/a.html"]] {
        let ran = project.toyls(&["trace", file, "--language", "nocap", "--out", out]);
        assert_eq!((ran.status, &*ran.stdout), (Some(2), ""), "{out}");
    }
    assert_eq!(project.toyls(&["trace", "b.nocap", "--out", "b.html"]).status, Some(1));
    assert!(!project.path("b.html").exists());
}
