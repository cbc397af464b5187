//! How each language writes the statements that the shapes are made of. `A`, `B` and `C` in a form are its parts.

use syntax::Language;

pub struct Spelling {
    pub language: Language,
    declare: &'static str,
    assign: &'static str,
    call: &'static str,
    function: &'static str,
    parameter: &'static str,
    result: &'static str,
    /// What stands between parameters, arguments and items.
    pub comma: &'static str,
    list: &'static str,
    text: &'static str,
    /// The three parts of an `if`: its start, a further branch, and its end.
    branches: [&'static str; 3],
    repeat: &'static str,
    comment: &'static str,
    /// An import, and how a function of its file is then named.
    import: Option<[&'static str; 2]>,
}

const NOCAP: Spelling = Spelling {
    language: Language::NoCap,
    declare: "fr A = B;\n",
    assign: "A = B;\n",
    call: "A(B)",
    function: "cook A(B) {\nC}\n",
    parameter: "A",
    result: "yeet A;\n",
    comma: ", ",
    list: "[A]",
    text: "\"A\"",
    branches: ["vibe(A) {\nB", "} unless(A) {\nB", "}\n"],
    repeat: "onRepeat(A) {\nB}\n",
    comment: "// A\n",
    import: None,
};

const CAPA: Spelling = Spelling {
    language: Language::Capa,
    declare: "var A = B\n",
    assign: "A = B\n",
    function: "pub fun A(B) -> Int\nC",
    parameter: "A: Int",
    result: "return A\n",
    branches: ["if A\nB", "elif A\nB", ""],
    repeat: "while A\nB",
    import: Some(["import A\n", "B"]),
    ..NOCAP
};

const NOJA: Spelling = Spelling {
    language: Language::Noja,
    declare: "A = B;\n",
    function: "fun A(B) {\nC}\n",
    result: "return A;\n",
    branches: ["if A: {\nB", "} else if A: {\nB", "}\n"],
    repeat: "while A: {\nB}\n",
    comment: "♯ A\n",
    import: Some(["A = import(\"A.noja\");\n", "A.B"]),
    ..NOCAP
};

const THT: Spelling = Spelling {
    language: Language::Tht,
    declare: "A = B\n",
    assign: "A = B\n",
    function: "fun A(B) {\nC}\n",
    result: "return A\n",
    text: "'A'",
    branches: ["if A {\nB", "}\nelse if A {\nB", "}\n"],
    repeat: "loop {\nB    if A: continue\n    break\n}\n",
    import: Some(["load('A')\n", "A.B"]),
    ..NOCAP
};

const NNP: Spelling = Spelling {
    language: Language::Nnp,
    declare: "B -> A\n",
    assign: "B -> A\n",
    call: "A <- B",
    function: "A <- B\nCno\n",
    result: "A ->\n",
    comma: " ",
    list: "list <- A",
    branches: ["if A\nB", "no if A\nB", "no\n"],
    repeat: "loop A\nBno\n",
    comment: "(A)\n",
    import: Some(["octothorp import A.nnp\n", "B"]),
    ..NOCAP
};

/// `lines` one level deeper. The marks of a repetition stay at the edge.
pub fn indented(lines: &str) -> String {
    let deeper = |line: &str| {
        let text = line.trim_start_matches(['«', '»']);
        format!("{}{}{text}", &line[..line.len() - text.len()], if text.is_empty() { "" } else { "    " })
    };
    lines.split_inclusive('\n').map(deeper).collect()
}

fn fill(form: &str, parts: &[&str]) -> String {
    let part = |letter: char| "ABC".find(letter).map_or(letter.to_string(), |at| parts[at].to_owned());
    form.chars().map(part).collect()
}

impl Spelling {
    pub fn of(language: Language) -> Spelling {
        match language {
            Language::NoCap => NOCAP,
            Language::Capa => CAPA,
            Language::Noja => NOJA,
            Language::Tht => THT,
            Language::Nnp => NNP,
        }
    }

    /// `code`, with the language's sigil or nothing for each `$`.
    pub fn with_sigils(&self, code: &str) -> String {
        if self.language.sigil().is_some() { code.to_owned() } else { code.replace('$', "").replace('¤', "$") }
    }

    pub fn declare(&self, name: &str, value: &str) -> String {
        fill(self.declare, &[name, value])
    }

    pub fn assign(&self, name: &str, value: &str) -> String {
        fill(self.assign, &[name, value])
    }

    pub fn call(&self, name: &str, arguments: &str) -> String {
        fill(self.call, &[name, arguments])
    }

    pub fn parameter(&self, name: &str) -> String {
        fill(self.parameter, &[name])
    }

    pub fn function_with(&self, name: &str, parameters: &str, statements: &str, result: &str) -> String {
        let body = indented(&format!("{statements}{}", fill(self.result, &[result])));
        fill(self.function, &[name, parameters, &body])
    }

    /// A function of `$p`.
    pub fn function(&self, name: &str, statements: &str, result: &str) -> String {
        self.function_with(name, &self.parameter("$p"), statements, result)
    }

    pub fn list(&self, items: &str) -> String {
        fill(self.list, &[items])
    }

    pub fn text(&self, characters: &str) -> String {
        fill(self.text, &[characters])
    }

    /// An `if`, whose `others` are what [`Spelling::or_when`] gives.
    pub fn when(&self, test: &str, statements: &str, others: &str) -> String {
        fill(self.branches[0], &[test, &indented(statements)]) + others + self.branches[2]
    }

    pub fn or_when(&self, test: &str, statements: &str) -> String {
        fill(self.branches[1], &[test, &indented(statements)])
    }

    pub fn repeat(&self, test: &str, statements: &str) -> String {
        fill(self.repeat, &[test, &indented(statements)])
    }

    pub fn comment(&self, text: &str) -> String {
        fill(self.comment, &[text])
    }

    /// The import of `module`, the name of its `function` after that, and the line that starts the module's file.
    pub fn import(&self, module: &str, function: &str) -> Option<[String; 3]> {
        let [import, name] = self.import?.map(|form| fill(form, &[module, function]));
        Some([import, name, format!("--- {module}.{}\n", self.language.id())])
    }
}
