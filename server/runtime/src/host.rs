//! All that a program can reach. The terminal, the editor's run command and tests are different hosts.

use std::io::{self, Read, Write};
use std::net::SocketAddrV4;
use std::path::{Path, PathBuf};
use std::time::Duration;

use analysis::{Db, Entries, File};
use syntax::Language;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Stream {
    Output,
    Error,
}

/// The host withholds this, which is named as in "the program needs …". The run ends there.
#[derive(Debug, Clone, Copy)]
pub struct Sealed(pub &'static str);

/// By default a host withholds everything but output, and its clock and random numbers are fixed.
pub trait Host {
    fn write(&mut self, stream: Stream, text: &str) -> io::Result<()>;

    /// The next line of input, without its line feed; none at the end.
    fn read_line(&mut self) -> Result<Option<String>, Sealed> {
        Err(Sealed("input"))
    }

    /// The program's own command-line arguments.
    fn arguments(&self) -> &[String] {
        &[]
    }

    /// The time since 1970.
    fn now(&mut self) -> Duration {
        Duration::from_secs(1_700_000_000)
    }

    /// Waits, but no longer than until the run is stopped.
    fn sleep(&mut self, _time: Duration) {}

    /// A seed for random numbers.
    fn entropy(&mut self) -> u64 {
        0
    }

    /// A source file as it is now, which the program may have changed.
    fn reread(&mut self, db: &dyn Db, path: &Path, language: Language) -> File {
        db.reread(path, language)
    }

    /// What a folder of source files holds now.
    fn entries(&mut self, db: &dyn Db, folder: &Path) -> Entries {
        db.loader().entries(folder)
    }

    /// The machine, for a program that needs `what` of it.
    fn system(&mut self, what: &'static str) -> Result<&mut dyn System, Sealed> {
        Err(Sealed(what))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum OpenMode {
    Read,
    /// Creates or empties the file, to write and read it.
    Replace,
    Append,
}

pub trait OpenFile: Read + Write {}

impl<T: Read + Write> OpenFile for T {}

/// Files, the environment and the network. Relative paths start at the working folder.
pub trait System {
    fn working_folder(&mut self) -> io::Result<PathBuf>;

    fn open(&mut self, path: &Path, mode: OpenMode) -> io::Result<Box<dyn OpenFile>>;

    /// The names in a folder, sorted.
    fn list(&mut self, folder: &Path) -> io::Result<Vec<String>>;

    /// Whether there is a folder at `path`, or else something that isn't one. It fails if there is nothing.
    fn is_folder(&mut self, path: &Path) -> io::Result<bool>;

    /// Makes a folder, with those above it, unless it exists.
    fn make_folder(&mut self, path: &Path) -> io::Result<()>;

    /// Where the symbolic link at `path` points. It fails if there is no link there.
    fn read_link(&mut self, path: &Path) -> io::Result<PathBuf>;

    fn variable(&mut self, name: &str) -> Option<String>;

    /// Makes one HTTP or HTTPS request, a POST if it has a body. It follows no redirect.
    fn request(&mut self, url: &str, body: Option<&str>) -> io::Result<Response>;

    /// Starts a program, with no shell. It ends when the result is dropped.
    fn start(&mut self, program: &str, arguments: &[&str]) -> io::Result<Box<dyn Process>>;

    /// An IPv4 socket, for TCP or else for UDP.
    fn socket(&mut self, is_stream: bool, protocol: i32, reuse_address: bool) -> io::Result<Box<dyn Socket>>;

    /// Listens for TCP connections over IPv4, and gives the port that it got. No wait lasts longer than `patience`.
    fn listen(&mut self, host: &str, port: u16, patience: Duration) -> io::Result<(Box<dyn Socket>, u16)>;

    /// Runs a program to its end, with no shell and no input. After `patience` it is killed.
    /// If either of its streams holds more than `room` bytes, this fails with [`io::ErrorKind::OutOfMemory`].
    fn execute(&mut self, program: &str, arguments: &[String], patience: Duration, room: usize)
    -> io::Result<Finished>;

    /// Opens the SQLite database at `path`, or else one in memory, runs `sql`, and closes it. No other file can be attached.
    /// If the rows take more than `room` bytes, this fails with [`io::ErrorKind::OutOfMemory`].
    fn database(&mut self, path: Option<&Path>, sql: Sql, room: usize) -> io::Result<Vec<Vec<Cell>>>;
}

/// A call that waits gives up with an error when the run is stopped.
pub trait Socket: Read + Write {
    fn bind(&mut self, address: SocketAddrV4) -> io::Result<()>;

    fn listen(&mut self, backlog: i32) -> io::Result<()>;

    fn accept(&mut self) -> io::Result<(Box<dyn Socket>, SocketAddrV4)>;
}

#[derive(Clone)]
pub struct Response {
    pub status: u16,
    /// Where a redirect leads.
    pub location: Option<String>,
    pub body: Vec<u8>,
}

/// What a program that was run to its end did.
#[derive(Debug, Clone)]
pub struct Finished {
    /// None if a signal ended it.
    pub status: Option<i32>,
    pub output: Vec<u8>,
    pub errors: Vec<u8>,
}

#[derive(Debug, Clone, Copy, Hash)]
pub enum Sql<'a> {
    /// Statements that each take effect at once. It gives no rows.
    Script(&'a str),
    /// One statement, whose changes to rows are undone afterwards.
    Query(&'a str),
}

/// One value in a database's row.
#[derive(Debug, Clone)]
pub enum Cell {
    Null,
    Int(i64),
    Real(f64),
    Text(String),
    Blob(Vec<u8>),
}

/// A child process that is spoken to in lines. A wait gives up with an error when the run is stopped.
pub trait Process {
    fn send(&mut self, line: &str) -> io::Result<()>;

    /// The next line of its standard output, without its line feed; none once that has ended.
    fn receive(&mut self) -> io::Result<Option<String>>;
}
