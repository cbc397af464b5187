//! `toyls explain`.

use super::{Status, complain, say};

const PAGE: &str = include_str!("../../../../docs/diagnostics.md");

#[derive(clap::Args)]
pub struct Options {
    /// The code in a message's brackets, such as unknown-name. Without one, all the codes are listed
    code: Option<String>,
}

/// Each code, with what the manual says of it.
fn sections() -> impl Iterator<Item = (&'static str, &'static str)> {
    let sections = PAGE.split("\n## ").skip(1).filter_map(|section| section.split_once('\n'));
    sections.map(|(code, text)| (code.trim(), text.trim()))
}

pub fn explain(options: &Options) -> Status {
    let Some(wanted) = &options.code else {
        sections().for_each(|(code, _)| say(code));
        return Status::Fine;
    };
    let Some((_, text)) = sections().find(|(code, _)| code == wanted) else {
        return complain(&format!("there is no code `{wanted}`; `toyls explain` lists them"));
    };
    let mut is_example = false;
    for line in text.lines() {
        match line.strip_prefix("```") {
            Some(id) => {
                let language = syntax::Language::from_id(id);
                language.iter().for_each(|language| say(&format!("For example, in {}:\n", language.name())));
                is_example = language.is_some();
            }
            None if is_example && !line.is_empty() => say(&format!("    {line}")),
            None => say(line),
        }
    }
    Status::Fine
}
