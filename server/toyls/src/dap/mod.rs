//! The debug adapter, on standard input and output.
//!
//! The `front` thread reads requests, and answers those that need no program, whatever the program is doing. The
//! other thread runs the program, and answers for it while it is paused. To go back, it starts the program again, on a
//! record of all that the world has told it.

mod breakpoints;
mod completion;
mod console;
mod control;
mod front;
mod history;
mod inline;
mod paused;
mod protocol;
mod record;
mod stepping;
mod typed;
mod variables;
mod wire;

use std::process::ExitCode;
use std::sync::Arc;

use analysis::{Database, Db, File};
use runtime::host::Stream;
use runtime::{Limits, Outcome};

use self::console::DebugConsole;
use self::control::Control;
use self::protocol::Launch;
use self::record::{Record, RecordingHost};
use self::stepping::Stepper;
use crate::host::Machine;
use crate::report::Reporter;
use crate::source::Disk;
use crate::{exit_after, memory};

pub fn serve() -> ExitCode {
    let (db, control) = (Database::new(Arc::new(Disk)), Arc::new(Control::default()));
    front::start(db.clone(), control.clone());
    if let Some((launch, file)) = control.launched() {
        let _span = tracing::error_span!("debug", file = %file.path(&db).display()).entered();
        debug(&db, file, &launch, &control);
    }
    control.outbox.flush();
    ExitCode::SUCCESS
}

/// Runs the program, again for each time that the client goes back, until the client is gone.
fn debug(db: &dyn Db, file: File, launch: &Launch, control: &Arc<Control>) {
    let record = Record::new(control.clone(), !launch.no_debug);
    let console = DebugConsole::new(control.clone(), launch);
    let (folder, arguments, stop) = (launch.folder(), launch.args.clone(), control.stop.clone());
    let mut host = RecordingHost::new(Machine { console, folder, arguments, stop }, record.clone());
    let mut stepper = Stepper::new(db, control, record, launch);
    let (errors, told) = (launch.console.category(Stream::Error), control.clone());
    memory::when_exhausted(move |message| {
        exit_after(0, move || told.outbox.finish(errors, &format!("error: {message}\n"), 1))
    });
    let _cap = memory::cap(db, file, Limits::default().memory + record::LIMIT_BYTES);
    let mut last_report = String::new();
    loop {
        host.start_again();
        stepper.start_again();
        let limits = Limits { stop: control.stop.clone(), ..Limits::default() };
        let outcome = runtime::run_observed(db, file, &mut host, limits, (!launch.no_debug).then_some(&mut stepper));
        if stepper.wants_another_run(&outcome) {
            continue;
        }
        let (exit_code, report) = ending(Reporter { db, folder: launch.folder(), is_styled: false }, file, outcome);
        control.hold();
        control.outbox.finish(errors, if report == last_report { "" } else { &report }, exit_code);
        last_report = report;
        if !stepper.goes_back_from_the_end() {
            return;
        }
    }
}

/// The exit code, and what to tell the user.
fn ending(reporter: Reporter, file: File, outcome: Outcome) -> (i32, String) {
    match outcome {
        Outcome::Exited(status) => (status, String::new()),
        Outcome::Refused(errors) => (1, errors.iter().map(|error| reporter.diagnostic(file, error) + "\n").collect()),
        Outcome::Failed(failure) | Outcome::Sealed(failure) => (1, reporter.failure(&failure) + "\n"),
        Outcome::Stopped(_) => (1, String::new()),
    }
}
