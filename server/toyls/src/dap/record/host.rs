//! A host that asks the machine only what the record doesn't have.

use std::hash::Hash;
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use analysis::{Db, Entries, File};
use runtime::Host;
use runtime::host::{Cell, Finished, OpenFile, OpenMode, Process, Response, Sealed, Socket, Sql, Stream, System};
use syntax::Language;

use super::handles::{Proxy, Real};
use super::{Answer, Kind, Record};
use crate::dap::console::DebugConsole;
use crate::host::Machine;

type World = Machine<DebugConsole>;

pub struct RecordingHost {
    machine: World,
    record: Record,
    /// How much has passed of a sleep that a pause cut short.
    slept: Duration,
}

fn interrupted() -> io::Error {
    io::Error::other("the wait was cut short")
}

impl RecordingHost {
    pub fn new(machine: World, record: Record) -> RecordingHost {
        RecordingHost { machine, record, slept: Duration::ZERO }
    }

    pub fn start_again(&mut self) {
        self.move_in_given_input(0);
    }

    /// A run that goes another way than before must find the given input where it has left it.
    fn move_in_given_input(&mut self, position: u64) {
        self.machine.console.given.iter_mut().for_each(|given| given.set_position(position));
    }

    fn effect<T: Answer>(
        &mut self,
        question: impl Hash,
        real: impl FnOnce(&mut World) -> io::Result<T>,
    ) -> io::Result<T> {
        self.record.ask(Kind::Effect, question, |_| real(&mut self.machine))
    }

    /// Where the record withholds a reading, the result is thrown away, so any will do.
    fn reading<T: Answer>(&mut self, question: impl Hash, real: impl Fn(&mut World) -> T) -> T {
        let recorded = self.record.ask(Kind::Reading, question, |_| Ok(real(&mut self.machine)));
        recorded.unwrap_or_else(|_| real(&mut self.machine))
    }

    fn opened(
        &mut self,
        question: impl Hash,
        real: impl FnOnce(&mut World) -> io::Result<Real>,
    ) -> io::Result<Box<Proxy>> {
        let number = self.record.ask(Kind::Effect, question, |handles| Ok(handles.add(real(&mut self.machine)?)))?;
        Ok(Box::new(Proxy { record: self.record.clone(), number }))
    }
}

impl Host for RecordingHost {
    fn write(&mut self, stream: Stream, text: &str) -> io::Result<()> {
        // A watch may call a function that prints, but nothing is printed.
        if !self.record.allows_effects() {
            return Ok(());
        }
        self.effect(("print", stream, text), |machine| machine.write(stream, text))
    }

    fn read_line(&mut self) -> Result<Option<String>, Sealed> {
        let answer = self.record.ask(Kind::Wait, "line", |_| match self.machine.read_line() {
            Ok(None) if self.machine.stop.is_requested() => Err(interrupted()),
            Ok(line) => Ok((line, self.machine.console.given.as_ref().map_or(0, io::Cursor::position))),
            Err(_) => Err(interrupted()),
        });
        match answer {
            Ok((line, position)) => {
                self.move_in_given_input(position);
                Ok(line)
            }
            Err(_) if self.machine.stop.is_requested() => Ok(None),
            Err(_) => Err(Sealed("input")),
        }
    }

    fn arguments(&self) -> &[String] {
        self.machine.arguments()
    }

    fn now(&mut self) -> Duration {
        self.reading("now", World::now)
    }

    fn sleep(&mut self, time: Duration) {
        // A sleep that is withheld is skipped, and one that is cut short ends the run by itself.
        _ = self.record.ask(Kind::Wait, ("sleep", time), |_| {
            let start = Instant::now();
            self.machine.sleep(time.saturating_sub(self.slept));
            let is_cut_short = self.machine.stop.is_requested();
            self.slept = if is_cut_short { self.slept + start.elapsed() } else { Duration::ZERO };
            if is_cut_short { Err(interrupted()) } else { Ok(()) }
        });
    }

    fn entropy(&mut self) -> u64 {
        self.reading("entropy", World::entropy)
    }

    fn reread(&mut self, db: &dyn Db, path: &Path, language: Language) -> File {
        self.reading(("source", path), |machine| machine.reread(db, path, language))
    }

    fn entries(&mut self, db: &dyn Db, folder: &Path) -> Entries {
        self.reading(("sources", folder), |machine| machine.entries(db, folder))
    }

    fn system(&mut self, what: &'static str) -> Result<&mut dyn System, Sealed> {
        if self.record.allows_effects() { Ok(self) } else { Err(Sealed(what)) }
    }
}

impl System for RecordingHost {
    fn working_folder(&mut self) -> io::Result<PathBuf> {
        self.machine.working_folder()
    }

    fn open(&mut self, path: &Path, mode: OpenMode) -> io::Result<Box<dyn OpenFile>> {
        Ok(self.opened(("open", path, mode), |machine| machine.open(path, mode).map(Real::File))?)
    }

    fn list(&mut self, folder: &Path) -> io::Result<Vec<String>> {
        self.effect(("list", folder), |machine| machine.list(folder))
    }

    fn is_folder(&mut self, path: &Path) -> io::Result<bool> {
        self.effect(("is folder", path), |machine| machine.is_folder(path))
    }

    fn make_folder(&mut self, path: &Path) -> io::Result<()> {
        self.effect(("make folder", path), |machine| machine.make_folder(path))
    }

    fn read_link(&mut self, path: &Path) -> io::Result<PathBuf> {
        self.effect(("link", path), |machine| machine.read_link(path))
    }

    fn variable(&mut self, name: &str) -> Option<String> {
        // Nothing changes this process's environment.
        self.machine.variable(name)
    }

    fn request(&mut self, url: &str, body: Option<&str>) -> io::Result<Response> {
        self.effect(("request", url, body), |machine| machine.request(url, body))
    }

    fn start(&mut self, program: &str, arguments: &[&str]) -> io::Result<Box<dyn Process>> {
        Ok(self.opened(("start", program, arguments), |machine| machine.start(program, arguments).map(Real::Process))?)
    }

    fn socket(&mut self, is_stream: bool, protocol: i32, reuse_address: bool) -> io::Result<Box<dyn Socket>> {
        let real = |machine: &mut World| machine.socket(is_stream, protocol, reuse_address).map(Real::Socket);
        Ok(self.opened(("socket", is_stream, protocol, reuse_address), real)?)
    }

    fn listen(&mut self, host: &str, port: u16, patience: Duration) -> io::Result<(Box<dyn Socket>, u16)> {
        let (number, port) = self.record.ask(Kind::Effect, ("listen", host, port), |handles| {
            let (socket, port) = self.machine.listen(host, port, patience)?;
            Ok((handles.add(Real::Socket(socket)), port))
        })?;
        Ok((Box::new(Proxy { record: self.record.clone(), number }), port))
    }

    fn execute(
        &mut self,
        program: &str,
        arguments: &[String],
        patience: Duration,
        room: usize,
    ) -> io::Result<Finished> {
        self.effect(("execute", program, arguments), |machine| machine.execute(program, arguments, patience, room))
    }

    fn database(&mut self, path: Option<&Path>, sql: Sql, room: usize) -> io::Result<Vec<Vec<Cell>>> {
        self.effect(("database", path, sql), |machine| machine.database(path, sql, room))
    }
}
