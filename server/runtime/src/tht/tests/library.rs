//! The library, from two tables. A heading names an owner. A row is `CODE => CODE`, and both sides must print the
//! same; or it ends in `fails`, or in `sealed` if it needs the outside world. `;;` stands for a line break.

use analysis::FrontEnd;
use analysis::library::Tag;
use syntax::Language::Tht;

use crate::Limits;
use crate::testing::transcript;

const TABLES: &str = concat!(include_str!("strings.txt"), include_str!("values.txt"));

const BOX: &str = "
--- Box.tht
@@.Max = 9
public fun make: return Box()
class Box {
    public fields { size: 1 }
    public fun grow($by): return @.size + $by
}";

/// Each row, with its owner.
fn rows() -> impl Iterator<Item = (&'static str, &'static str)> {
    TABLES.split("##").flat_map(|section| {
        let mut lines = section.lines();
        let owner = lines.next().unwrap_or_default().trim();
        lines.filter(|line| !line.is_empty()).map(move |row| (owner, row))
    })
}

/// Runs `code`, and prints its last line in a list, where strings have quotes and floats have a dot.
fn shown(code: &str, stress_collector: bool) -> String {
    let (before, last) = code.rsplit_once(" ;; ").unwrap_or(("", code));
    let program = format!("{}\nprint([{last}]){BOX}", before.replace(" ;; ", "\n"));
    transcript(Tht, &program, Limits { stress_collector, ..Limits::default() })
}

#[test]
fn each_row_holds() {
    let wrong = rows().filter_map(|(_, row)| {
        let (code, expected) = row.split_once(" => ").unwrap();
        let found = shown(code, true);
        let has_failed = found.starts_with("line ");
        let holds = match expected {
            "fails" => has_failed,
            "sealed" => found.contains("the program needs"),
            _ => !has_failed && !found.starts_with("refused") && found == shown(expected, false),
        };
        (!holds).then(|| format!("{row}\n    {}", found.split_whitespace().collect::<Vec<_>>().join(" ")))
    });
    let wrong: Vec<_> = wrong.collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn no_function_is_left_out() {
    let functions = analysis::tht::Tht.library().builtins.iter().filter(|it| it.is_function());
    let missing = functions.filter(|it| !it.has_tag(Tag::Unimplemented)).filter(|it| {
        let call = format!("{}{}(", if it.owner.is_empty() { "" } else { "." }, it.name);
        !rows().any(|(owner, row)| owner == it.owner && row.contains(&call))
    });
    assert_eq!(missing.map(|it| it.path).collect::<Vec<_>>(), [""; 0]);
}

/// Skipping a copy rests on both.
#[test]
fn a_method_changes_only_what_it_declares_and_gives_the_scalar_that_it_declares() {
    const TRIAL: &str = "
foreach range(1, 3) as $r: foreach range(0, 6) as $i: foreach range(0, 6) as $j {
    $receiver = [[[2], { a: [1] }, 'b', 1], { a: [1], b: { c: 2 } }, 'a {} b'][$r]
    $samples = [1, 'a', [[2], 'a'], { a: [3] }, -reverse, x{ $a }]
    $arguments = [$i, $j].filter(x{ $a > 0 }).map(x{ $samples[$a] })
    $before = [WATCHED].toString()
    try {
        $type = $receiver.NAME(...$arguments).type()
        if SCALAR && !q[string number boolean null].contains($type): print('gave a ' ~ $type)
    }
    catch $e {}
    if [WATCHED].toString() != $before: print('changed ' ~ $before)
}";
    let library = analysis::tht::Tht.library();
    for method in library.builtins.iter().filter(|it| ["list", "map", "string", "any"].contains(&it.owner)) {
        let namesakes = || library.builtins.iter().filter(|it| it.name == method.name && library.takes_receiver(it));
        let watched =
            if namesakes().any(|it| it.has_tag(Tag::Changes)) { "$arguments" } else { "$receiver, $arguments" };
        let is_scalar = namesakes().all(crate::tht::copies::gives_scalar);
        let program =
            TRIAL.replace("WATCHED", watched).replace("NAME", method.name).replace("SCALAR", &is_scalar.to_string());
        assert_eq!(transcript(Tht, &program, Limits::default()), "", "{}", method.path);
    }
}
