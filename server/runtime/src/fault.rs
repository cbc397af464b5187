//! Why a run can't go on, and where it was.

use analysis::hir::Name;
use analysis::{Db, File};
use syntax::{Code, Severity, TextRange};

use crate::host::Sealed;

pub type Result<T> = std::result::Result<T, Fault>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// The program's own failure, which a language with `try` can catch.
    Error,
    /// A builtin can't take its arguments. The call puts that into words, from the builtin's declaration.
    Arguments,
    /// Memory or steps ran out.
    Limit,
    Exit(i32),
    Stopped,
    Sealed,
}

#[derive(Debug)]
pub struct Fault(Box<Details>);

#[derive(Debug)]
struct Details {
    cause: Cause,
    blames_caller: bool,
    was_told: bool,
    failure: Failure,
}

/// A run's failure, as the user is told of it.
#[derive(Debug, Default)]
pub struct Failure {
    pub message: String,
    pub help: Option<String>,
    /// It ran out of memory, steps or room for output.
    pub is_limit: bool,
    /// Where it happened, then the calls that led there. A long trace keeps only its ends.
    pub trace: Vec<Place>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Place {
    pub file: File,
    pub range: TextRange,
    pub routine: Routine,
    /// How many calls are left out after this one.
    pub omitted: usize,
}

/// The code that holds a place.
#[derive(Debug, Clone, PartialEq)]
pub enum Routine {
    TopLevel,
    Anonymous,
    Named(Name),
}

impl Fault {
    #[cold]
    pub fn of(cause: Cause, message: impl Into<String>) -> Fault {
        Fault(Box::new(Details {
            cause,
            blames_caller: false,
            was_told: false,
            failure: Failure { message: message.into(), is_limit: cause == Cause::Limit, ..Failure::default() },
        }))
    }

    pub fn new(message: impl Into<String>) -> Fault {
        Fault::of(Cause::Error, message)
    }

    pub fn arguments() -> Fault {
        Fault::of(Cause::Arguments, "")
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Fault {
        self.0.failure.help = Some(help.into());
        self
    }

    /// Places the failure at the call of the current function.
    pub fn at_caller(mut self) -> Fault {
        self.0.blames_caller = true;
        self
    }

    pub fn cause(&self) -> Cause {
        self.0.cause
    }

    pub fn message(&self) -> &str {
        &self.0.failure.message
    }

    /// Gives the fault its trace, unless it has one.
    pub fn locate(&mut self, trace: impl FnOnce() -> Vec<Place>) {
        if self.0.failure.trace.is_empty() {
            let trace = trace();
            let skipped = usize::from(self.0.blames_caller && trace.len() > 1);
            self.0.failure.trace = trace[skipped..].to_vec();
        }
    }

    /// The failure, the first time that this is asked.
    pub fn take_news(&mut self) -> Option<&Failure> {
        (!std::mem::replace(&mut self.0.was_told, true)).then_some(&self.0.failure)
    }

    /// The failure, with the checker's advice if the checker foresaw it.
    pub fn into_failure(self, db: &dyn Db) -> Failure {
        let Details { cause, mut failure, .. } = *self.0;
        if let Some(place) = failure.trace.first().filter(|_| cause == Cause::Error) {
            let mut known = analysis::diagnostics(db, place.file).into_iter();
            if let Some(foreseen) =
                known.find(|known| known.severity == Severity::Error && known.range.contains_range(place.range))
            {
                failure.help = foreseen.advice().or(failure.help);
                if matches!(
                    foreseen.code,
                    Code::UnknownName | Code::UsedTooEarly | Code::UndeclaredAssignment | Code::NotCallable
                ) {
                    failure.message = foreseen.message;
                }
            }
        }
        failure
    }
}

impl From<Sealed> for Fault {
    fn from(Sealed(what): Sealed) -> Fault {
        Fault::of(Cause::Sealed, format!("the program needs {what}"))
    }
}
