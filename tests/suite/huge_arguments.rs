//! Every builtin is called with huge arguments in a live run.

use analysis::front_end;
use analysis::library::{Builtin, Library, Tag};
use syntax::Language;

use crate::caps::{peak_megabytes, serving};
use crate::corpus::for_each_language;
use crate::live::{hints, hints_now};

/// How a language writes a call whose operands are first put in variables.
struct Phrases {
    /// The text before the first statement. `CAPABILITIES` stands for the parameters of Capa's `main`.
    start: &'static str,
    bind: fn(&str, &str) -> String,
    call: fn(&str, &[String]) -> String,
    member: &'static str,
    /// A huge value of a type as the library writes it.
    huge: fn(&str) -> Option<String>,
}

const NUMBER: &str = "2000000000";

fn with_brackets(callee: &str, arguments: &[String]) -> String {
    format!("{callee}({})", arguments.join(", "))
}

fn phrases(language: Language) -> Phrases {
    match language {
        Language::NoCap => Phrases {
            start: "cook text() {\n    fr s = \"a\";\n    stalk(n in spread(1, 22)) { s = s + s; }\n    s\n}\n",
            bind: |name, value| format!("fr {name} = {value};\n"),
            call: with_brackets,
            member: ".",
            huge: |ty| match ty {
                "integer" => Some(NUMBER.into()),
                "array" => Some("spread(1, 100000)".into()),
                _ => Some("text()".into()),
            },
        },
        Language::Noja => Phrases {
            start: "fun text() {\n    s = \"a\";\n    n = 0;\n    while (n = n + 1) < 23: s = string.cat(s, s);\n    return s;\n}\n",
            bind: |name, value| format!("{name} = {value};\n"),
            call: with_brackets,
            member: ".",
            huge: |ty| match ty {
                "int" | "Numeric" => Some(NUMBER.into()),
                "float" => Some(format!("{NUMBER}.0 * {NUMBER}.0")),
                "bool" => Some("true".into()),
                "Buffer" => Some("buffer.new(1000000)".into()),
                "List" | "Collection" => Some("[text(), text()]".into()),
                _ => Some("text()".into()),
            },
        },
        Language::Nnp => Phrases {
            start: "text <-\n    \"a\" -> s\n    0 -> n\n    loop n < 22\n        s + s -> s\n        n + 1 -> n\n    no\n    s ->\nno\n",
            bind: |name, value| format!("{value} -> {name}\n"),
            call: |callee, arguments| format!("{callee} <- {}", arguments.join(" ")),
            member: " . ",
            huge: |ty| match ty {
                "num" => Some(NUMBER.into()),
                "list" => Some(format!("{NUMBER} text <-")),
                "function" => Some("text".into()),
                _ => Some("text <-".into()),
            },
        },
        Language::Tht => Phrases {
            start: "",
            bind: |name, value| format!("${name} = {value}\n"),
            call: |callee, arguments| {
                with_brackets(callee, &arguments.iter().map(|name| format!("${name}")).collect::<Vec<_>>())
            },
            member: ".",
            huge: |ty| match ty {
                "integer" | "number" => Some(NUMBER.into()),
                "list" => Some("range(1, 20000)".into()),
                "map" => Some("{ key: 'a'.repeat(4000000) }".into()),
                "function" => Some("fun ($a): return 'a'.repeat(4000000)".into()),
                "regex" => Some("rx'a(?=a*$)'".into()),
                "date" => Some("Date.now()".into()),
                "boolean" => Some("true".into()),
                "null" => Some("null".into()),
                "result" => Some("Result.ok('a'.repeat(4000000))".into()),
                "typeString" => Some("html'<b>{}</b>'".into()),
                _ => Some("'a '.repeat(2000000)".into()),
            },
        },
        Language::Capa => Phrases {
            start: "fun text() -> String\n    var s = \"a\"\n    for _ in 0..22\n        s = s + s\n    return s\nfun main(CAPABILITIES)\n",
            bind: |name, value| format!("    let {name}{value}\n"),
            call: |callee, arguments| match callee {
                // Its reason must be a literal.
                "declassify" => format!(" = declassify({}, reason: \"a test\")", arguments[1]),
                _ => format!(" = {}", with_brackets(callee, arguments)),
            },
            member: ".",
            huge: |ty| Some(format!(": {} = {}", concrete(ty), capa_value(&concrete(ty))?)),
        },
    }
}

/// A Capa type with `Int` for each of its parameters.
fn concrete(ty: &str) -> String {
    let whole = match ty {
        "List" | "Range" | "Set" | "Option" => format!("{ty}<T>"),
        "Map" | "Result" => format!("{ty}<K, V>"),
        _ => ty.replace("Unknown", "T"),
    };
    let pieces = whole.split_inclusive(|c: char| !c.is_alphanumeric());
    let is_parameter = |piece: &str| piece.chars().filter(|c| c.is_alphanumeric()).count() == 1;
    pieces.map(|piece| if is_parameter(piece) { format!("Int{}", &piece[1..]) } else { piece.to_owned() }).collect()
}

/// None for a capability, which only `main` can be given.
fn capa_value(ty: &str) -> Option<String> {
    if let Some((params, result)) = ty.strip_prefix("Fun(").and_then(|rest| rest.split_once(") -> ")) {
        let params: Vec<_> = params.split_terminator(", ").enumerate().map(|(n, ty)| format!("_p{n}: {ty}")).collect();
        return Some(format!("fun ({}) -> {result} => {}", params.join(", "), capa_value(result)?));
    }
    let (head, inside) = ty.strip_suffix('>').and_then(|ty| ty.split_once('<')).unwrap_or((ty, ""));
    Some(match head {
        "Int" => NUMBER.into(),
        "Float" => format!("{NUMBER}.0 * {NUMBER}.0"),
        "Bool" => "true".into(),
        "String" => "text()".into(),
        "JsonValue" => "JStr(text())".into(),
        "Range" => format!("0..{NUMBER}"),
        "List" if inside == "Int" => "(0..100000).to_list()".into(),
        "List" => format!("[{}]", capa_value(inside)?),
        "Map" => "new_map()".into(),
        "Set" => "new_set()".into(),
        "Option" => format!("Some({NUMBER})"),
        "Result" => format!("Ok({NUMBER})"),
        _ => return None,
    })
}

/// A program that makes the operands, binds 42 to show that it got so far, and calls the builtin.
fn program(language: Language, library: &Library, builtin: &Builtin) -> String {
    let phrases = phrases(language);
    let receiver = library.takes_receiver(builtin).then_some(builtin.owner);
    let params = builtin.forms[builtin.forms.len() - 1].params().iter();
    let types = receiver.into_iter().chain(params.map(|param| param.ty.split(" | ").next().unwrap()));
    let (mut statements, mut names, mut capabilities) = (String::new(), Vec::new(), Vec::new());
    for (n, ty) in types.enumerate() {
        let name = format!("operand{n}");
        match (phrases.huge)(ty) {
            Some(value) => statements += &(phrases.bind)(&name, &value),
            None => capabilities.push(format!("{name}: {ty}")),
        }
        names.push(name);
    }
    let callee = match receiver {
        Some(_) => {
            let sigil = if language == Language::Tht { "$" } else { "" };
            format!("{sigil}{}{}{}", names.remove(0), phrases.member, builtin.name)
        }
        None => builtin.path.to_owned(),
    };
    statements += &(phrases.bind)("ready", if language == Language::Capa { " = 6 * 7" } else { "6 * 7" });
    statements += &(phrases.bind)("result", &(phrases.call)(&callee, &names));
    phrases.start.replace("CAPABILITIES", &capabilities.join(", ")) + &statements
}

for_each_language! {
    fn the_server_stays_small_and_the_next_file_gets_its_values(language) {
        let library = front_end(language).library();
        let runs = |builtin: &&Builtin| builtin.is_function() && !builtin.has_tag(Tag::Unimplemented) && !builtin.has_tag(Tag::Static);
        let programs: Vec<_> = library.builtins.iter().filter(runs).map(|builtin| program(language, library, builtin)).collect();
        let name = |n: usize| format!("{n}.{}", language.id());
        let mut client = serving("300");
        for (n, program) in programs.iter().enumerate() {
            let (db, file) = analysis::Database::with_fixture(language, program);
            assert_eq!(analysis::diagnostics(&db, file).iter().find(|found| found.fatal), None, "{program}");
            client.open(&name(n), program);
        }
        for (n, program) in programs.iter().enumerate() {
            while hints_now(&mut client, &name(n)).is_empty() {
                client.wait(|message| message["method"] == "workspace/inlayHint/refresh");
            }
            let shown = format!("{:?}", hints_now(&mut client, &name(n)));
            assert!(shown.contains("ready = 42") && shown.len() < 5000, "{program}{shown:.5000}");
        }
        client.open("next.nocap", "fr n = 6 * 7;");
        assert_eq!(hints(&mut client, "next.nocap"), "1: n = 42");
        assert!(peak_megabytes(&client) < 100, "{} MB", peak_megabytes(&client));
        assert_eq!(std::fs::read_to_string(client.project.path("log")).unwrap(), "");
    }
}
