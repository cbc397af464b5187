//! The log, which goes to standard error. Every panic is in it, with the spans that it happened in.

use std::backtrace::{Backtrace, BacktraceStatus};

use tokio::sync::Notify;
use tracing::Level;
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;

const VARIABLE: &str = "TOYLS_LOG";
const OWN_CRATES: [&str; 5] = ["toyls", "analysis", "ide", "runtime", "syntax"];

static PANICKED: Notify = Notify::const_new();

/// A bare level is for our own crates: salsa alone would bury them. `crate=level,…` reaches any.
fn filter(setting: &str) -> Option<Targets> {
    match setting.parse::<LevelFilter>() {
        Ok(level) => Some(own_crates_at(level)),
        Err(_) if setting.contains('=') => setting.parse().ok(),
        Err(_) => None,
    }
}

fn own_crates_at(level: LevelFilter) -> Targets {
    Targets::new().with_targets(OWN_CRATES.map(|name| (name, level))).with_default(level.min(LevelFilter::ERROR))
}

pub fn start() {
    let setting = std::env::var(VARIABLE).ok().filter(|setting| !setting.is_empty());
    let chosen = setting.as_deref().and_then(filter);
    let is_malformed = setting.is_some() && chosen.is_none();
    // Complaining that standard error is closed would panic.
    let lines = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).log_internal_errors(false);
    tracing_subscriber::registry().with(lines).with(chosen.unwrap_or_else(|| own_crates_at(LevelFilter::WARN))).init();
    if is_malformed {
        tracing::warn!("{VARIABLE} must be off, error, warn, info, debug or trace, or a list of crate=level");
    }
    log_panics();
}

fn log_panics() {
    let standard = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if tracing::enabled!(Level::ERROR) {
            let trace = Backtrace::capture();
            let trace = if trace.status() == BacktraceStatus::Captured { format!("\n{trace}") } else { String::new() };
            tracing::error!("toyls {} {}{trace}", crate::VERSION, panic.to_string().replacen('\n', " ", 1));
        } else {
            standard(panic);
        }
        PANICKED.notify_one();
    }));
}

/// Logs a fault of toyls that is as bad as a panic, such as a worker's death.
pub fn fault(message: &str) {
    tracing::error!("{message}");
    PANICKED.notify_one();
}

/// Waits until any thread has panicked, or met a [`fault`].
pub async fn first_panic() {
    PANICKED.notified().await;
}

/// For a failure that nobody can be told of, and after which the work goes on.
pub trait OrLog<T> {
    /// Logs an error as "can't `action`: …".
    fn or_log(self, action: &str) -> Option<T>;
}

impl<T, E: std::fmt::Display> OrLog<T> for Result<T, E> {
    fn or_log(self, action: &str) -> Option<T> {
        self.inspect_err(|error| tracing::warn!("can't {action}: {error}")).ok()
    }
}
