//! What a name or keyword is.

use analysis::{Db, File, front_end};
use syntax::{Language, TextRange, TextSize, kind};

use crate::cursor::{name_at, tokens_at};
use crate::documentation::code_block;
use crate::{Documentation, Editing};

#[derive(Debug, Clone, PartialEq)]
pub struct Hover {
    pub range: TextRange,
    language: Language,
    code: String,
    documentation: Documentation,
    holds_data: bool,
    /// What it last held in a run.
    value: Option<String>,
}

impl Hover {
    /// Adds the value that `last` gives, if this is a variable.
    pub fn with_value(self, last: impl FnOnce() -> Option<String>) -> Hover {
        Hover { value: self.holds_data.then(last).flatten(), ..self }
    }

    /// See [`Documentation::without_escapes`].
    pub fn without_escapes(&self) -> Hover {
        Hover { documentation: self.documentation.without_escapes(), ..self.clone() }
    }

    pub fn markdown(&self) -> String {
        let value = self.value.as_ref().map(|value| format!("Last value:\n{}", code_block(self.language, value)));
        paragraphs([code_block(self.language, &self.code), self.documentation.markdown(), value.unwrap_or_default()])
    }

    pub fn plain(&self) -> String {
        let value = self.value.as_ref().map(|value| format!("Last value: {value}"));
        paragraphs([self.code.clone(), self.documentation.plain(), value.unwrap_or_default()])
    }
}

fn paragraphs(texts: [String; 3]) -> String {
    texts.into_iter().filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n\n")
}

pub fn hover(db: &dyn Db, file: File, offset: TextSize) -> Option<Hover> {
    let language = file.language(db);
    let front_end = front_end(language);
    let of_name = || {
        let named = name_at(db, file, offset)?;
        let entry =
            named.occurrences.iter().find_map(|occurrence| front_end.checker().describe(db, named.unit, occurrence))?;
        Some(Hover {
            range: named.range,
            language,
            documentation: Documentation::of(db, &entry),
            holds_data: entry.params.is_none() && entry.builtin.is_none(),
            value: None,
            code: entry.signature,
        })
    };
    let of_keyword = |token: syntax::SyntaxToken| {
        let word = (Editing::of(language).keyword_at)(&token);
        let is_name = token.kind() == kind::IDENT && word == token.text();
        let is_text = is_name || matches!(token.kind(), kind::STRING_PART | kind::COMMENT);
        let keyword = front_end.library().keyword(&word).filter(|_| !is_text)?;
        let code = keyword.name.split(" (").next().unwrap_or_default().to_owned();
        Some(Hover {
            range: token.text_range(),
            language,
            code,
            documentation: Documentation::from_notes(&keyword.docs),
            holds_data: false,
            value: None,
        })
    };
    of_name().or_else(|| tokens_at(db, file, offset).find_map(of_keyword))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;
    use syntax::Language::{NoCap, Noja};

    use crate::testing::check_hover;

    #[test]
    fn shows_the_inferred_type() {
        check_hover(NoCap, "fr names = [\"Ada\"]; na‸mes", expect!["fr names: array of string"]);
        check_hover(NoCap, "stalk(n in spread(1, 3)) { n‸ }", expect!["fr n: integer"]);
        check_hover(Noja, "v = 1; v = \"a\"; print(‸v);", expect!["v: String"]);
        check_hover(Noja, "fun f(text: ?String) print(te‸xt);", expect!["text: String | None"]);
    }

    #[test]
    fn follows_results_through_functions_and_files() {
        check_hover(NoCap, "cook half(n) { n / 2 }\ncook f() { half(1) }\nfr ‸x = f();", expect!["fr x: float"]);
        check_hover(NoCap, "cook ‸f() { g() } cook g() { f() }", expect!["cook f()"]);
        check_hover(
            Noja,
            "m = import(\"m.noja\"); m.si‸ze;\n--- m.noja\n# How big.\nsize = 1.5;",
            expect![[r#"
            size: float

            How big."#]],
        );
    }

    #[test]
    fn shows_the_comment_above_a_declaration() {
        check_hover(
            NoCap,
            "1; // Not this.\n// Doubles\n// its `n`.\ncook double(n) { n * 2 }\ndou‸ble(1",
            expect![[r#"
            cook double(n)

            Doubles
            its `n`.

            Gives `number`."#]],
        );
        check_hover(NoCap, "// The function's.\ncook double(n) { ‸n }", expect!["n"]);
        check_hover(
            Noja,
            "dog = {\n    # Makes a noise.\n    fun bark(self) {}\n    fun twice(self) self->ba‸rk();\n};",
            expect![[r#"
            fun bark(self)

            Makes a noise."#]],
        );
    }

    #[test]
    fn a_comment_cannot_inject_markup() {
        check_hover(
            NoCap,
            "/* [a](http://b) <img src=x> ``` www.c.d\n * # big */\nfr ‸x = 1;",
            expect![[r#"
            fr x: integer

            \[a\](http\://b) \<img src=x\> \`\`\` www\.c.d
            \# big"#]],
        );
    }

    #[test]
    fn documents_builtins_and_keywords() {
        check_hover(
            NoCap,
            "cou‸nt([])",
            expect![[r#"
            count(value: string | array | map) -> integer

            The number of characters in a string, items in an array, or keys in a map."#]],
        );
        check_hover(
            NoCap,
            "vibe(cap) {} un‸less(cap) {}",
            expect![[r#"
            unless

            Another condition to try when the earlier ones failed, like `else if`. It negates nothing."#]],
        );
        check_hover(
            Noja,
            "math.sq‸rt(2.0);",
            expect![[r#"
            math.sqrt(x: float) -> float

            The square root."#]],
        );
    }
}
