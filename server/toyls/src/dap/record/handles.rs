//! Open files, sockets and child processes. The record keeps the real ones, so that they outlive a run that goes back.

use std::collections::HashMap;
use std::io::{self, Read, Write};
use std::net::SocketAddrV4;

use runtime::host::{OpenFile, Process, Socket};

use super::{Answer, Kind, Record};

pub enum Real {
    File(Box<dyn OpenFile>),
    Socket(Box<dyn Socket>),
    Process(Box<dyn Process>),
}

#[derive(Default)]
pub struct Handles {
    open: HashMap<usize, Real>,
    opened: usize,
}

impl Handles {
    pub fn add(&mut self, real: Real) -> usize {
        self.opened += 1;
        self.open.insert(self.opened, real);
        self.opened
    }
}

/// What the program holds in place of a [`Real`].
pub struct Proxy {
    pub record: Record,
    pub number: usize,
}

/// Only a run that has gone back, and then another way, can meet this.
fn closed() -> io::Error {
    io::Error::other("it was closed before the debugger went back")
}

impl Real {
    fn stream(&mut self) -> io::Result<&mut dyn OpenFile> {
        match self {
            Real::File(file) => Ok(file),
            Real::Socket(socket) => Ok(socket),
            Real::Process(_) => Err(closed()),
        }
    }

    fn socket(&mut self) -> io::Result<&mut dyn Socket> {
        if let Real::Socket(socket) = self { Ok(&mut **socket) } else { Err(closed()) }
    }

    fn process(&mut self) -> io::Result<&mut dyn Process> {
        if let Real::Process(process) = self { Ok(&mut **process) } else { Err(closed()) }
    }
}

impl Proxy {
    fn ask<T: Answer>(
        &self,
        kind: Kind,
        question: impl std::hash::Hash,
        real: impl FnOnce(&mut Real) -> io::Result<T>,
    ) -> io::Result<T> {
        let with_real = |handles: &mut Handles| real(handles.open.get_mut(&self.number).ok_or_else(closed)?);
        self.record.ask(kind, (self.number, question), with_real)
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        let mut state = self.record.0.borrow_mut();
        if !state.is_abandoned {
            state.handles.open.remove(&self.number);
        }
    }
}

impl Read for Proxy {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes: Box<[u8]> = self.ask(Kind::Wait, ("read", buffer.len()), |real| {
            let count = real.stream()?.read(buffer)?;
            Ok(buffer[..count].into())
        })?;
        buffer[..bytes.len()].copy_from_slice(&bytes);
        Ok(bytes.len())
    }
}

impl Write for Proxy {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.ask(Kind::Effect, ("write", bytes), |real| real.stream()?.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.ask(Kind::Effect, "flush", |real| real.stream()?.flush())
    }
}

impl Socket for Proxy {
    fn bind(&mut self, address: SocketAddrV4) -> io::Result<()> {
        self.ask(Kind::Effect, ("bind", address), |real| real.socket()?.bind(address))
    }

    fn listen(&mut self, backlog: i32) -> io::Result<()> {
        self.ask(Kind::Effect, ("listen", backlog), |real| real.socket()?.listen(backlog))
    }

    fn accept(&mut self) -> io::Result<(Box<dyn Socket>, SocketAddrV4)> {
        let (number, peer) = self.record.ask(Kind::Wait, (self.number, "accept"), |handles| {
            let (socket, peer) = handles.open.get_mut(&self.number).ok_or_else(closed)?.socket()?.accept()?;
            Ok((handles.add(Real::Socket(socket)), peer))
        })?;
        Ok((Box::new(Proxy { record: self.record.clone(), number }), peer))
    }
}

impl Process for Proxy {
    fn send(&mut self, line: &str) -> io::Result<()> {
        self.ask(Kind::Effect, ("send", line), |real| real.process()?.send(line))
    }

    fn receive(&mut self) -> io::Result<Option<String>> {
        self.ask(Kind::Wait, "receive", |real| real.process()?.receive())
    }
}
