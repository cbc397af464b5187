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
