//! The shapes of program whose cost must grow no faster than their size.
//!
//! What stands in `«…»` is repeated. In it `#` counts from 0, and `§` is one more; outside, `#` is the count. `♯` is a
//! real `#`, and `¤` a real `$`.

use syntax::Language::{self, Capa, Nnp, NoCap, Noja, Tht};

use crate::spelling::{Spelling, indented};

#[derive(Default)]
pub struct Parts {
    declarations: String,
    statements: String,
    /// Further files, each after a line `--- NAME`.
    files: String,
}

/// It gives nothing for a language that has no such thing.
pub type Shape = fn(&Spelling) -> Option<Parts>;

fn declarations(text: impl Into<String>) -> Option<Parts> {
    Some(Parts { declarations: text.into(), ..Parts::default() })
}

fn statements(text: impl Into<String>) -> Option<Parts> {
    Some(Parts { statements: text.into(), ..Parts::default() })
}

fn both(declarations: &str, statements: &str) -> Option<Parts> {
    Some(Parts { declarations: declarations.to_owned(), statements: statements.to_owned(), ..Parts::default() })
}

fn many(text: String) -> String {
    format!("«{text}»")
}

fn add(it: &Spelling, value: &str) -> String {
    it.assign("$total", &format!("$total + {value}"))
}

pub const VALID: &[(&str, Shape)] = &[
    ("variables", |it| statements(many(it.declare("$v#", "#") + &add(it, "$v#")))),
    ("chained variables", |it| statements(it.declare("$v0", "1") + &many(it.declare("$v§", "$v#")) + &add(it, "$v#"))),
    ("assignments", |it| statements(many(add(it, "#")))),
    ("functions", |it| declarations(many(it.function("step#", "", &it.call("work", "$p"))))),
    ("chained functions", |it| {
        let chain = many(it.function("step#", "", &it.call("step§", "$p"))) + &it.function("step#", "", "$p");
        both(&chain, &add(it, &it.call("step0", "1")))
    }),
    ("calls", |it| statements(many(it.assign("$total", &it.call("work", "$total"))))),
    ("locals", |it| {
        declarations(it.function("long", &(it.declare("$v0", "$p") + &many(it.declare("$v§", "$v# + 1"))), "$v#"))
    }),
    ("parameters", |it| {
        let parameters = many(it.parameter("$p#") + it.comma) + &it.parameter("$p");
        let call = it.call("wide", &format!("«#{}»1", it.comma));
        both(&it.function_with("wide", &parameters, "", "«$p# + »$p"), &it.assign("$total", &call))
    }),
    ("branches", |it| statements(many(it.declare("$v#", "#") + &it.when("$v# < 9", &it.assign("$v#", "0"), "")))),
    ("else-if chain", |it| {
        statements(it.when("$total < 0", &add(it, "1"), &many(it.or_when("$total > §", &add(it, "#")))))
    }),
    ("loops", |it| statements(many(it.declare("$i#", "0") + &it.repeat("$i# < 2", &it.assign("$i#", "$i# + 1"))))),
    ("a loop that shifts variables", |it| {
        let shifts = many(it.assign("$v#", "$v§")) + &add(it, "1");
        statements(many(it.declare("$v#", "0")) + &it.declare("$v#", "1") + &it.repeat("$total < 3", &shifts))
    }),
    ("closures", |it| match it.language {
        NoCap => statements("«fr f# = cook(p) { yeet p + total; };\ntotal = f#(0);\n»"),
        Capa => statements("«let f# = fun(p: Int) -> Int => p + total\ntotal = f#(0)\n»"),
        Tht => statements("«$f# = x{ $a + # }\n$total = $f#(0)\n»"),
        Noja | Nnp => declarations(it.function("outer", &many(it.function("inner#", "", "$p")), "$p")),
    }),
    ("comments", |it| declarations(many(it.comment("remark #")) + &it.function("known", "", "$p"))),
    ("operator chain", |it| statements(add(it, "«$total + »1"))),
    ("list on a line", |it| statements(it.declare("$items", &it.list(&format!("«$total{}»1", it.comma))))),
    ("list with accents", |it| {
        let items = format!("«{}{comma}$word{comma}»$word", it.text("é😀"), comma = it.comma);
        statements(it.declare("$word", &it.text("a")) + &it.declare("$items", &it.list(&items)))
    }),
    ("list of rows", |it| match it.language {
        Nnp => None,
        Tht => statements("$rows = [\n«    [#, $total]\n»]\n"),
        _ => statements(it.declare("rows", "[\n«    [#, total],\n»    [0, 0]\n]")),
    }),
    ("map", |it| match it.language {
        NoCap | Noja => statements(it.declare("words", "{\n«    \"word#\": total,\n»    \"last\": 0\n}")),
        Capa => both("type Words {\n«    word#: Int,\n»}\n", "let words = Words {\n«    word#: total,\n»}\n"),
        Tht => statements("$words = {\n«    word#: $total\n»}\n"),
        Nnp => None,
    }),
    ("keys", |it| match it.language {
        NoCap => statements("fr words = {};\n«words[\"word#\"] = #;\ntotal = words[\"word#\"];\n»"),
        Noja => statements("words = {};\n«words.word# = #;\ntotal = words.word#;\n»"),
        Tht => statements("$words = {\n«    word#: #\n»}\n«$total = $words.word#\n»"),
        Capa | Nnp => None,
    }),
    ("long string", |it| statements(it.declare("$story", &it.text("«once é upon \\n»")))),
    ("code in a string", |it| match it.language {
        Capa => statements("let story = \"«é ¤{total} »\"\n"),
        Tht => declarations("tem storyText($p) {\n«    é {{ $p }}\n»}\n"),
        _ => None,
    }),
    ("statements on a line", |it| {
        matches!(it.language, NoCap | Noja).then(|| statements("«total = total + #; »\n"))?
    }),
    ("method chain", |it| match it.language {
        Capa => statements("let word = \"a\"«.trim()»\n"),
        Tht => statements("$word = 'a'«.trim()»\n"),
        Nnp => statements("total «. toString <- »-> word\n"),
        _ => None,
    }),
    ("members", |it| match it.language {
        Capa => both(
            "type Big { f: Int }\nimpl Big\n«    fun m#(self) -> Int\n        return self.f\n»",
            "let big = Big { f: 1 }\n«total = big.m#()\n»",
        ),
        Tht => both(
            "class Big {\n    public fields {\n«        f#: #\n»    }\n«    public fun m#: return @.f#\n»}\n",
            "$big = Big()\n«$total = $big.m#()\n»",
        ),
        Nnp => both(
            "Big ~ <- a\n«        a -> me . f#\n»    no\n«    me . m# <-\n        me . f# ->\n    no\n»no\n",
            "Big <- 1 -> big\n«big . m# <- -> total\n»",
        ),
        _ => None,
    }),
    ("classes", |it| match it.language {
        Capa => both(
            "trait Sized\n    fun size(self) -> Int\n\
            «type T# { f: Int }\nimpl Sized for T#\n    fun size(self) -> Int\n        return self.f\n»",
            "«let t# = T# { f: # }\ntotal = t#.size()\n»",
        ),
        Nnp => both(
            "«T# ~ <- a\n        a -> me . f\n    no\n    me . size <-\n        me . f ->\n    no\nno\n»",
            "«T# <- # -> t#\nt# . size <- -> total\n»",
        ),
        _ => None,
    }),
    ("variants", |it| {
        let text = "type Kind =\n«    K#\n»fun number(kind: Kind) -> Int\n    return match kind\n«        K# -> #\n»";
        (it.language == Capa).then(|| declarations(text))?
    }),
    ("constants", |it| {
        (it.language == Capa).then(|| both("const K0: Int = 0\n«const K§: Int = K#\n»", "total = K#\n"))?
    }),
    ("a secret's path", |it| {
        let chain = many(it.function("step#", "", "step§(p)")) + &it.function("step#", "", "p");
        (it.language == Capa).then(|| declarations(chain + "fun use(key: @secret Int)\n    step0(key)\n"))?
    }),
    ("names in an import", |it| {
        let [import, name, file] = it.import("Library", "step#")?;
        let statements = many(it.assign("$total", &it.call(&name, "1")));
        Some(Parts { declarations: import, statements, files: file + &many(it.function("step#", "", "$p")) })
    }),
];

/// Their repetitions are files, so they are measured at a smaller size.
pub const OF_FILES: &[(&str, Shape)] = &[
    ("imports", |it| {
        let [import, name, file] = it.import("Part#", "step#")?;
        let statements = many(it.assign("$total", &it.call(&name, "1")));
        Some(Parts { declarations: many(import), statements, files: many(file + &it.function("step#", "", "$p")) })
    }),
    ("chained imports", |it| {
        let [[first, ..], [.., file], [next, name, _]] =
            [it.import("Part0", "")?, it.import("Part#", "")?, it.import("Part§", "step§")?];
        let link = format!("{file}{next}{}", it.function("step#", "", &it.call(&name, "$p")));
        Some(Parts { files: many(link) + &file + &it.function("step#", "", "$p"), ..declarations(first)? })
    }),
    ("importers", |it| {
        let ([import, name, library], [.., file]) = (it.import("Library", "step")?, it.import("Part#", "")?);
        let user = format!("{file}{import}{}", it.function("use#", "", &it.call(&name, "$p")));
        let files = library + &it.function("step", "", "$p") + &many(user);
        Some(Parts { declarations: import, statements: add(it, &it.call(&name, "1")), files })
    }),
];

pub const FAULTY: &[(&str, Shape)] = &[
    ("misspelt functions", |it| declarations(many(it.function("step#", "", &it.call("setp#", "$p"))))),
    ("misspelt variables", |it| statements(many(it.declare("$value#", "#") + &add(it, "$vlaue#")))),
    ("unused locals", |it| declarations(it.function("long", &many(it.declare("$v#", "#")), "$p"))),
    ("repeated functions", |it| declarations(many(it.function("same", "", "$p")))),
    ("wrong calls", |it| statements(many(it.assign("$total", &it.call("work", &format!("1{}2", it.comma)))))),
    ("wrong operands", |it| statements(many(it.assign("$total", &format!("# * {}", it.text("a")))))),
    ("unfinished lines", |it| statements(many(it.assign("$total", "$total +")))),
    ("open brackets", |it| statements(many(it.assign("$total", "work(#")))),
    ("open strings", |it| statements(many(it.assign("$total", it.text("a #").trim_end_matches(['"', '\'']))))),
    ("no semicolons", |it| matches!(it.language, NoCap | Noja).then(|| statements("«total = total + #\n»"))?),
    ("no indentation", |it| declarations(many(it.function("step#", &add(it, "1"), "$p")).replace("    ", ""))),
    ("JavaScript", |_| statements("«let v# = #;\nv#++;\nconsole.log(v#);\n»")),
    ("Python", |_| declarations("«def step#(p):\n    print(p)\n    return True\n»")),
    ("prose", |_| declarations("«Dear reader, this is line # of a letter.\n»")),
];

fn expanded(text: &str, size: usize) -> String {
    let numbered = |text: &str, n: usize| text.replace('#', &n.to_string()).replace('§', &(n + 1).to_string());
    let piece = |(position, text): (usize, &str)| match position % 2 {
        0 => numbered(text, size),
        _ => (0..size).map(|n| numbered(text, n)).collect(),
    };
    text.split(['«', '»']).enumerate().map(piece).collect::<String>().replace('♯', "#")
}

/// The names and texts of the shape's files. The first is the program, which ends by giving `total` to `work`.
pub fn files(language: Language, shape: Shape, size: usize) -> Option<Vec<(String, String)>> {
    let it = Spelling::of(language);
    let Parts { declarations, statements, files } = shape(&it)?;
    let script = it.declare("$total", "1") + &statements + &it.assign("$total", &it.call("work", "$total"));
    let script = if language == Capa { format!("fun main()\n{}", indented(&script)) } else { script };
    let files = if language == Tht { files.replace("fun ", "public fun ") } else { files };
    let all = format!("main.{}\n{declarations}{}{script}{files}", language.id(), it.function("work", "", "$p"));
    let file = |text: &str| text.split_once('\n').map(|(name, text)| (name.to_owned(), text.to_owned()));
    expanded(&it.with_sigils(&all), size).split("--- ").map(file).collect()
}
