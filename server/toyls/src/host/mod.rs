//! The real machine, as a running program sees it.

mod command;
mod database;
mod http;
pub mod process;
mod sockets;

use std::fs::OpenOptions;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use runtime::host::{Cell, Finished, OpenFile, OpenMode, Process, Response, Sealed, Socket, Sql, Stream, System};
use runtime::{Host, Stop};

use crate::log::OrLog;

/// How long a wait lasts before it looks whether the run was stopped.
const PATIENCE: Duration = Duration::from_millis(50);

/// Where a run's text comes from and goes to.
pub trait Console {
    fn write(&mut self, stream: Stream, text: &str) -> io::Result<()>;

    fn input(&mut self) -> &mut dyn BufRead;
}

/// A host that withholds nothing.
pub struct Machine<C> {
    pub console: C,
    pub arguments: Vec<String>,
    /// Where the program's relative paths start.
    pub folder: PathBuf,
    pub stop: Stop,
}

impl<C: Console> Host for Machine<C> {
    fn write(&mut self, stream: Stream, text: &str) -> io::Result<()> {
        self.console.write(stream, text)
    }

    fn read_line(&mut self) -> Result<Option<String>, Sealed> {
        /// Input with no line end, such as a device's, would otherwise fill the memory.
        const LONGEST_LINE: u64 = 256 << 20;
        let mut line = Vec::new();
        let length = io::Read::take(self.console.input(), LONGEST_LINE)
            .read_until(b'\n', &mut line)
            .or_log("read the input")
            .unwrap_or(0);
        Ok((length > 0).then(|| String::from_utf8_lossy(line.strip_suffix(b"\n").unwrap_or(&line)).into_owned()))
    }

    fn arguments(&self) -> &[String] {
        &self.arguments
    }

    fn now(&mut self) -> Duration {
        SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
    }

    fn sleep(&mut self, time: Duration) {
        let start = Instant::now();
        while let Some(left) = time.checked_sub(start.elapsed()).filter(|_| !self.stop.is_requested()) {
            std::thread::sleep(left.min(PATIENCE));
        }
    }

    fn entropy(&mut self) -> u64 {
        RandomState::new().hash_one(())
    }

    fn system(&mut self, _what: &'static str) -> Result<&mut dyn System, Sealed> {
        Ok(self)
    }
}

impl<C> System for Machine<C> {
    fn working_folder(&mut self) -> io::Result<PathBuf> {
        Ok(self.folder.clone())
    }

    fn open(&mut self, path: &Path, mode: OpenMode) -> io::Result<Box<dyn OpenFile>> {
        let mut options = OpenOptions::new();
        match mode {
            OpenMode::Read => options.read(true),
            OpenMode::Replace => options.read(true).write(true).create(true).truncate(true),
            OpenMode::Append => options.append(true).create(true),
        };
        Ok(Box::new(options.open(self.resolve(path)?)?))
    }

    fn list(&mut self, folder: &Path) -> io::Result<Vec<String>> {
        let names = std::fs::read_dir(self.resolve(folder)?)?
            .map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
        let mut names = names.collect::<io::Result<Vec<_>>>()?;
        names.sort();
        Ok(names)
    }

    fn is_folder(&mut self, path: &Path) -> io::Result<bool> {
        Ok(self.resolve(path)?.metadata()?.is_dir())
    }

    fn make_folder(&mut self, path: &Path) -> io::Result<()> {
        std::fs::create_dir_all(self.resolve(path)?)
    }

    fn read_link(&mut self, path: &Path) -> io::Result<PathBuf> {
        self.resolve(path)?.read_link()
    }

    fn variable(&mut self, name: &str) -> Option<String> {
        std::env::var_os(name).map(|value| value.to_string_lossy().into_owned())
    }

    fn request(&mut self, url: &str, body: Option<&str>) -> io::Result<Response> {
        http::request(url, body)
    }

    fn start(&mut self, program: &str, arguments: &[&str]) -> io::Result<Box<dyn Process>> {
        process::start(program, arguments, &self.folder, self.stop.clone())
    }

    fn socket(&mut self, is_stream: bool, protocol: i32, reuse_address: bool) -> io::Result<Box<dyn Socket>> {
        sockets::open(is_stream, protocol, reuse_address, self.stop.clone())
    }

    fn listen(&mut self, host: &str, port: u16, patience: Duration) -> io::Result<(Box<dyn Socket>, u16)> {
        sockets::listen(host, port, patience, self.stop.clone())
    }

    fn execute(
        &mut self,
        program: &str,
        arguments: &[String],
        patience: Duration,
        room: usize,
    ) -> io::Result<Finished> {
        command::execute(process::command(program, arguments, &self.folder), patience, room, &self.stop)
    }

    fn database(&mut self, path: Option<&Path>, sql: Sql, room: usize) -> io::Result<Vec<Vec<Cell>>> {
        database::run(path.map(|path| self.resolve(path)).transpose()?.as_deref(), sql, room, self.stop.clone())
    }
}

impl<C> Machine<C> {
    fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        if path.as_os_str().is_empty() { Err(io::ErrorKind::NotFound.into()) } else { Ok(self.folder.join(path)) }
    }
}
