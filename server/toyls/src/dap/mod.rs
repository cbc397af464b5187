//! The debug adapter, on standard input and output.
//!
//! One thread reads requests. The other runs the program, and answers them between its statements, while it is
//! paused, and while it waits for input.

mod adapter;
mod breakpoints;
mod console;
mod paused;
mod protocol;
mod stepping;
mod wire;

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use analysis::{Database, Db};
use runtime::{Limits, Outcome};
use syntax::Language;

use self::adapter::Adapter;
use self::protocol::Launch;
use crate::host::Machine;
use crate::report::Reporter;
use crate::source::{Disk, working_folder};
use crate::{exit_after, memory};

impl Launch {
    fn folder(&self) -> PathBuf {
        let own = self.program.parent().filter(|_| self.program.is_absolute());
        working_folder().join(self.cwd.as_deref().or(own).unwrap_or(Path::new("")))
    }

    fn file(&self, db: &dyn Db) -> Result<analysis::File, String> {
        let language =
            self.language.as_deref().and_then(Language::from_id).or_else(|| Language::from_path(&self.program));
        let name = self.program.display();
        let file = db.file(
            &self.folder().join(&self.program),
            language.ok_or_else(|| format!("can't tell the language of `{name}`"))?,
        );
        file.contents(db).as_ref().map(|_| file).map_err(|reason| format!("can't read {name}: {reason}"))
    }
}

pub fn serve() -> ExitCode {
    let (db, limits) = (Database::new(Arc::new(Disk)), Limits::default());
    let adapter = RefCell::new(Adapter::new(&db, wire::Wire::start(limits.stop.clone())));
    let Some((launch, file)) = adapter.borrow_mut().configure() else { return ExitCode::SUCCESS };
    let _span = tracing::error_span!("debug", file = %file.path(&db).display()).entered();
    let console = console::DebugConsole::new(&adapter, launch.stdin.clone());
    let mut machine = Machine { console, folder: launch.folder(), arguments: launch.args, stop: limits.stop.clone() };
    let mut stepper = stepping::Stepper::new(&adapter, launch.stop_on_entry);
    let outbox = adapter.borrow().wire.outbox();
    memory::when_exhausted(|message| exit_after(0, move || outbox.finish(&format!("error: {message}\n"), 1)));
    let cap = memory::cap(&db, file, limits.memory);
    let outcome = runtime::run_observed(&db, file, &mut machine, limits, (!launch.no_debug).then_some(&mut stepper));
    drop(cap);
    let reporter = Reporter { db: &db, folder: machine.folder.clone(), is_styled: false };
    let (status, reports) = match outcome {
        Outcome::Exited(status) => (status, Vec::new()),
        Outcome::Refused(errors) => (1, errors.iter().map(|error| reporter.diagnostic(file, error)).collect()),
        Outcome::Failed(failure) | Outcome::Sealed(failure) => (1, vec![reporter.failure(&failure)]),
        Outcome::Stopped(_) => (1, Vec::new()),
    };
    let mut adapter = adapter.borrow_mut();
    adapter.wire.outbox().finish(&reports.iter().map(|report| format!("{report}\n")).collect::<String>(), status);
    while let Some(request) = adapter.wire.wait() {
        adapter.answer(&request);
    }
    ExitCode::SUCCESS
}
