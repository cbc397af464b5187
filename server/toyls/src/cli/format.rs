//! `toyls fmt`.

use syntax::{Unformatted, apply_edits};

use super::inputs::reporter;
use super::{Paths, Status, complain, tell};
use crate::report::harmless;

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    paths: Paths,
    /// Write nothing; list the files that would change
    #[arg(long)]
    check: bool,
}

pub fn format(options: &Options) -> Status {
    let each = options.paths.inputs().map(|input| {
        let input = input?;
        let _span = input.span().entered();
        let (text, name) = (&input.source.text, harmless(&input.name()));
        let (formatted, status) = match syntax::format(input.language, text, None) {
            Ok(edits) if options.check && !edits.is_empty() => {
                super::say(&format!("{name} is not formatted"));
                return Ok(Status::Faulty);
            }
            Ok(edits) => (apply_edits(text, edits), Status::Fine),
            Err(Unformatted::SyntaxError(error)) => {
                let (db, file) = input.open();
                tell(&format!(
                    "{}\n\n{name} is left alone, because it has a syntax error",
                    reporter(&db).diagnostic(file, &error)
                ));
                (text.clone(), Status::Faulty)
            }
            Err(reason) => {
                tell(&format!("{name} is left alone, because {reason}"));
                (text.clone(), Status::Fine)
            }
        };
        if !options.check {
            input.save(&formatted)?;
        }
        Ok(status)
    });
    each.map(|result: Result<Status, String>| result.unwrap_or_else(|message| complain(&message)))
        .max()
        .unwrap_or(Status::Fine)
}
