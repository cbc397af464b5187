//! Runs take place in a child process, which can be capped and killed whole. No program can then harm the server.
//!
//! The child is this same binary. Each job is one line of JSON on its input, and each answer one on its output.

use std::io::{self, BufRead, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use clap::ValueEnum;
use runtime::Stop;
use runtime::host::Process;
use serde::Serialize;
use serde::de::DeserializeOwned;
use syntax::Language;

use crate::host::process;
use crate::log::OrLog;

#[derive(Clone, Copy, ValueEnum)]
pub enum Duty {
    /// Sealed runs, one after another.
    Live,
    /// One run for the command `toyls.run`.
    Run,
}

/// The server's end. Dropping it ends the child.
pub struct Worker(Box<dyn Process>);

impl Worker {
    pub fn start(duty: Duty, stop: Stop) -> io::Result<Worker> {
        /// A child ends by itself when its input does, and well within this time.
        const GRACE: Duration = Duration::from_secs(1);
        let mut command = Command::new(own_binary()?);
        command.arg("worker").args(duty.to_possible_value().as_ref().map(|duty| duty.get_name()));
        process::spawn(command, GRACE, stop).map(Worker)
    }

    /// Has a job done. After an error, which is `Interrupted` if the stop was requested, the worker is of no more use.
    pub fn ask<A: DeserializeOwned>(&mut self, job: &impl Serialize) -> io::Result<A> {
        self.0.send(&serde_json::to_string(job)?)?;
        loop {
            let line = self.0.receive()?.ok_or_else(|| io::Error::other("its process ended without an answer"))?;
            // A program that may open files can write to the child's output too.
            if !line.is_empty()
                && let Some(answer) = serde_json::from_str(&line).or_log("read a worker's line")
            {
                return Ok(answer);
            }
        }
    }
}

fn own_binary() -> io::Result<PathBuf> {
    let path = std::env::current_exe()?;
    // After an upgrade the binary's path is gone, but Linux still has the running one.
    let running = Path::new("/proc/self/exe");
    Ok(if !path.exists() && running.exists() { running.to_owned() } else { path })
}

/// The child's whole life.
pub fn serve(duty: Duty) -> ExitCode {
    match duty {
        Duty::Live => super::live::sealed::serve(),
        Duty::Run => super::run::serve(),
    }
    ExitCode::SUCCESS
}

/// The child's jobs. When the server hangs up, or dies, `wind_up` is called and the process ends, whatever it is doing.
pub fn jobs<J: DeserializeOwned + Send + 'static>(wind_up: impl FnOnce() + Send + 'static) -> Receiver<J> {
    let (sender, jobs) = channel();
    std::thread::spawn(move || {
        for line in io::stdin().lock().lines() {
            let job = line.and_then(|line| Ok(serde_json::from_str(&line)?)).or_log("read a job");
            if job.is_none_or(|job| sender.send(job).is_err()) {
                break;
            }
        }
        wind_up();
        std::process::exit(0);
    });
    jobs
}

/// Sends the child's answer to its job.
pub fn answer(answer: &impl Serialize) {
    let line = serde_json::to_string(answer).expect("an answer has only string keys");
    if let Err(error) = writeln!(io::stdout(), "\n{line}") {
        tracing::debug!("the server reads no more: {error}");
    }
}

/// Writes a language as its id, for `#[serde(with)]`.
pub mod language_id {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    use super::Language;

    pub fn serialize<S: Serializer>(language: &Language, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(language.id())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Language, D::Error> {
        Language::from_id(&String::deserialize(input)?).ok_or_else(|| D::Error::custom("no such language"))
    }
}
