//! A language's builtins and keywords, each declared once. Hover, completion, the checkers and the manual read these
//! declarations, and a test holds them against the runtime.
//!
//! The declarations are a text, in which a line that isn't indented is a header, and the indented lines below it are
//! its documentation, in Markdown:
//!
//! ```text
//! # A comment.
//! keyword while
//!     Repeats its body.
//! math: module
//! math.PI: float
//! math.pow(base: float, exponent: float) -> float
//! @pure String.split(by: String = "", limit?: int, ...more: any) -> List of String
//! ```
//!
//! What stands before a dot is the module or type that owns the builtin. Headers of one name in a row are overloads.
//! A word after `@` is a [`Tag`].

use rustc_hash::{FxHashMap, FxHashSet};

pub struct Library {
    pub builtins: Vec<Builtin>,
    pub keywords: Vec<Builtin>,
    by_path: FxHashMap<(&'static str, &'static str), usize>,
    /// The names of the builtins that have an owner.
    member_names: FxHashSet<&'static str>,
}

#[derive(Debug)]
pub struct Builtin {
    /// Its position among the library's builtins.
    pub index: usize,
    /// The module or type that it belongs to; empty for a global.
    pub owner: &'static str,
    pub name: &'static str,
    /// The owner, a dot and the name.
    pub path: &'static str,
    pub tags: Vec<Tag>,
    /// There is at least one.
    pub forms: Vec<Form>,
    pub docs: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tag {
    /// It changes its receiver.
    Changes,
    /// The original writes it in the language itself, which shows in its type.
    Func,
    /// Only an older version of the language has it.
    Older,
    /// It changes nothing, so dropping its result is a mistake.
    Pure,
    /// It exists only for the checker.
    Static,
    /// It tells what type a value has, so code that it guards may count on the answer.
    Tests,
    Type,
    /// The checker knows it, but the interpreter doesn't.
    Unimplemented,
    /// It is a variant of a built-in sum.
    Variant,
}

impl Tag {
    fn named(word: &str) -> Tag {
        match word {
            "changes" => Tag::Changes,
            "func" => Tag::Func,
            "older" => Tag::Older,
            "pure" => Tag::Pure,
            "static" => Tag::Static,
            "tests" => Tag::Tests,
            "type" => Tag::Type,
            "unimplemented" => Tag::Unimplemented,
            "variant" => Tag::Variant,
            _ => panic!("a library, which is compiled in, has the unknown tag `@{word}`"),
        }
    }
}

#[derive(Debug)]
pub struct Form {
    /// The whole header, without its tags.
    pub signature: &'static str,
    /// None for a constant, module or type.
    pub params: Option<Vec<Param>>,
    /// The type of the constant, or of the function's result.
    pub result: &'static str,
}

#[derive(Debug)]
pub struct Param {
    pub text: &'static str,
    pub name: &'static str,
    pub ty: &'static str,
    pub is_optional: bool,
    pub is_rest: bool,
}

impl PartialEq for Builtin {
    fn eq(&self, other: &Builtin) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Builtin {}

impl std::hash::Hash for Builtin {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}

impl Builtin {
    pub fn is_function(&self) -> bool {
        self.forms[0].params.is_some()
    }

    pub fn is_module(&self) -> bool {
        !self.is_function() && self.forms[0].result == "module"
    }

    /// A sentence that shows how it is called.
    pub fn usage(&self) -> String {
        format!("it is `{}`", self.forms.iter().map(|form| form.signature).collect::<Vec<_>>().join("` or `"))
    }

    pub fn has_tag(&self, tag: Tag) -> bool {
        self.tags.contains(&tag)
    }

    /// The first overload that takes `count` arguments.
    pub fn form_for(&self, count: usize) -> Option<&Form> {
        self.forms.iter().find(|form| form.arity().contains(&count))
    }

    /// The fewest and the most arguments that any overload takes.
    pub fn arity(&self) -> std::ops::RangeInclusive<usize> {
        let each = || self.forms.iter().map(Form::arity);
        each().map(|arity| *arity.start()).min().unwrap_or(0)..=each().map(|arity| *arity.end()).max().unwrap_or(0)
    }
}

impl Form {
    pub fn params(&self) -> &[Param] {
        self.params.as_deref().unwrap_or_default()
    }

    pub fn arity(&self) -> std::ops::RangeInclusive<usize> {
        let most = if self.params().iter().any(|param| param.is_rest) { usize::MAX } else { self.params().len() };
        self.params().iter().filter(|param| !param.is_optional && !param.is_rest).count()..=most
    }

    /// The parameter that takes the argument at `position`.
    pub fn param(&self, position: usize) -> Option<&Param> {
        self.params().get(position).or(self.params().last().filter(|last| last.is_rest))
    }
}

/// "2 arguments", "1 to 3 arguments" or "at least 1 argument".
pub fn describe_arity(arity: &std::ops::RangeInclusive<usize>) -> String {
    let noun = |count: usize| if count == 1 { "1 argument".to_owned() } else { format!("{count} arguments") };
    match (*arity.start(), *arity.end()) {
        (0, 0) => "no arguments".to_owned(),
        (least, most) if least == most => noun(least),
        (least, usize::MAX) => format!("at least {}", noun(least)),
        (0, most) => format!("at most {}", noun(most)),
        (least, most) if least + 1 == most => format!("{least} or {}", noun(most)),
        (least, most) => format!("{least} to {}", noun(most)),
    }
}

/// The sentence for a call of `function` with `given` arguments, where it takes `arity`.
pub fn wrong_count(function: &str, arity: &std::ops::RangeInclusive<usize>, given: usize) -> String {
    format!("{function} takes {}, but this call gives {given}", describe_arity(arity))
}

impl Library {
    pub fn parse(text: &'static str) -> Library {
        let mut library = Library {
            builtins: Vec::new(),
            keywords: Vec::new(),
            by_path: FxHashMap::default(),
            member_names: FxHashSet::default(),
        };
        let mut lines = text.lines().filter(|line| !line.starts_with('#')).peekable();
        while let Some(mut header) = lines.by_ref().find(|line| !line.is_empty()) {
            let mut tags = Vec::new();
            while let Some((tag, rest)) = header.strip_prefix('@').and_then(|tagged| tagged.split_once(' ')) {
                tags.push(Tag::named(tag));
                header = rest;
            }
            let mut docs = String::new();
            while let Some(line) = lines.next_if(|line| line.is_empty() || line.starts_with(' ')) {
                docs.extend([line.strip_prefix("    ").unwrap_or(line), "\n"]);
            }
            library.add(header, tags, docs.trim_end().to_owned());
        }
        library
    }

    fn add(&mut self, header: &'static str, tags: Vec<Tag>, docs: String) {
        if let Some(name) = header.strip_prefix("keyword ") {
            let forms = vec![Form { signature: name, params: None, result: "" }];
            return self.keywords.push(Builtin {
                index: self.keywords.len(),
                owner: "",
                name,
                path: name,
                tags,
                forms,
                docs,
            });
        }
        let path = &header[..header.find(['(', '<', ':']).unwrap_or(header.len())];
        let (owner, name) = path.rsplit_once('.').unwrap_or(("", path));
        let form = parse_form(header, &header[path.len()..]);
        match self.builtins.last_mut().filter(|last| last.path == path) {
            Some(last) => {
                last.forms.push(form);
                last.docs.push_str(&docs);
            }
            None => {
                self.member_names.extend((!owner.is_empty()).then_some(name));
                self.by_path.insert((owner, name), self.builtins.len());
                self.builtins.push(Builtin {
                    index: self.builtins.len(),
                    owner,
                    name,
                    path,
                    tags,
                    forms: vec![form],
                    docs,
                });
            }
        }
    }

    pub fn global(&self, name: &str) -> Option<&Builtin> {
        self.member("", name)
    }

    pub fn member(&self, owner: &str, name: &str) -> Option<&Builtin> {
        let by_path: &FxHashMap<(&str, &str), usize> = &self.by_path;
        by_path.get(&(owner, name)).map(|&index| &self.builtins[index])
    }

    /// Whether any module or type has a builtin of this name.
    pub fn has_member_named(&self, name: &str) -> bool {
        self.member_names.contains(name)
    }

    /// The builtins of a module or type, or for an empty `owner` the globals.
    pub fn members<'a>(&'a self, owner: &str) -> impl Iterator<Item = &'a Builtin> {
        self.builtins.iter().filter(move |builtin| builtin.owner == owner)
    }

    /// Whether the builtin is a method of a type, and so gets a receiver before its declared parameters.
    pub fn takes_receiver(&self, builtin: &Builtin) -> bool {
        !builtin.owner.is_empty() && !self.global(builtin.owner).is_some_and(Builtin::is_module)
    }

    pub fn keyword(&self, word: &str) -> Option<&Builtin> {
        self.keywords.iter().find(|keyword| keyword.name == word)
    }
}

/// Reads what follows a header's path.
fn parse_form(signature: &'static str, rest: &'static str) -> Form {
    let Some(open) = rest.find('(').filter(|&open| !rest[..open].contains(':')) else {
        return Form { signature, params: None, result: rest.split_once(':').map_or("", |(_, ty)| ty.trim()) };
    };
    let (mut params, mut start, mut depth, mut quote) = (Vec::new(), open + 1, 0, None);
    let mut result = "";
    for (at, c) in rest.char_indices().skip_while(|&(at, _)| at <= open) {
        match c {
            _ if quote.is_some() => quote = quote.filter(|&quote| quote != c),
            '\'' | '"' => quote = Some(c),
            '(' | '[' | '{' | '<' => depth += 1,
            '>' if rest[..at].ends_with('-') => {}
            ')' | ']' | '}' | '>' if depth > 0 => depth -= 1,
            ',' | ')' if depth == 0 => {
                params.extend(Some(rest[start..at].trim()).filter(|text| !text.is_empty()).map(parse_param));
                start = at + 1;
                if c == ')' {
                    result = rest[start..].trim().trim_start_matches("->").trim();
                    break;
                }
            }
            _ => {}
        }
    }
    Form { signature, params: Some(params), result }
}

fn parse_param(text: &'static str) -> Param {
    let (declared, default) = text.split_once(" = ").map_or((text, false), |(declared, _)| (declared, true));
    let (name, ty) = declared.split_once(": ").unwrap_or((declared, ""));
    Param {
        text,
        name: name.trim_matches(['.', '?']),
        ty,
        is_optional: default || name.ends_with('?'),
        is_rest: name.starts_with("..."),
    }
}

#[cfg(test)]
mod tests {
    use syntax::Language;

    use super::*;

    #[test]
    fn reads_parameters_through_brackets_and_quotes() {
        let library = Library::parse(
            "@pure List.fold<U>(f: Fun(U, Map<K, V>) -> U, by: s = ',', ...more) -> List<U>\n    Folds.",
        );
        let fold = library.member("List", "fold").unwrap();
        let params: Vec<_> = fold.forms[0].params().iter().map(|param| (param.name, param.ty)).collect();
        assert_eq!(params, [("f", "Fun(U, Map<K, V>) -> U"), ("by", "s"), ("more", "")]);
        assert_eq!((fold.arity(), fold.forms[0].result, fold.docs.as_str()), (1..=usize::MAX, "List<U>", "Folds."));
        assert!(fold.has_tag(Tag::Pure));
    }

    #[test]
    fn every_builtin_and_keyword_is_documented() {
        for &language in Language::ALL {
            let library = crate::front_end(language).library();
            for builtin in library.builtins.iter().chain(&library.keywords) {
                assert!(!builtin.docs.is_empty(), "{}: {}", language.name(), builtin.path);
            }
            for keyword in language.keywords() {
                assert!(library.keyword(keyword).is_some(), "{}: {keyword}", language.name());
            }
        }
    }
}
