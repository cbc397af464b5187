//! The Serve capability: a TCP listener with one connection at a time.

use std::io;

use super::capabilities::{Capability, held};
use super::globals::{failure, success};
use super::{PATIENCE, int, list_of, refused, sequences, text};
use crate::fault::{Fault, Result};
use crate::host::Socket;
use crate::semantics::Natives;
use crate::value::Value;
use crate::vm::Vm;

const LARGEST_READ: usize = 1 << 20;

#[derive(Default)]
pub struct Server {
    /// They must all hold.
    pub rules: Vec<String>,
    listener: Option<Listener>,
    /// How many connections it has accepted, which is the number of the latest.
    accepted: i64,
}

struct Listener {
    socket: Box<dyn Socket>,
    port: u16,
    connection: Option<Box<dyn Socket>>,
}

impl Server {
    fn allows(&self, host: &str, port: i64) -> Option<u16> {
        u16::try_from(port).ok().filter(|_| self.rules.iter().all(|rule| keeps(rule, host, port) == Some(true)))
    }

    fn listener(&mut self) -> io::Result<&mut Listener> {
        self.listener.as_mut().ok_or_else(|| io::Error::other("this Serve is not listening"))
    }

    fn connection(&mut self, number: i64) -> io::Result<&mut Box<dyn Socket>> {
        let is_latest = number == self.accepted;
        let open = self.listener()?.connection.as_mut().filter(|_| is_latest);
        open.ok_or_else(|| io::Error::other(format!("no open connection has the number {number}")))
    }

    fn accept(&mut self) -> io::Result<i64> {
        let listener = self.listener()?;
        if listener.connection.is_some() {
            return Err(io::Error::other("another one is still open; `close` it first"));
        }
        listener.connection = Some(listener.socket.accept()?.0);
        self.accepted += 1;
        Ok(self.accepted)
    }

    fn receive(&mut self, number: i64, limit: i64) -> io::Result<Vec<u8>> {
        let connection = self.connection(number)?;
        let limit = usize::try_from(limit).ok().filter(|&limit| limit > 0);
        let mut bytes = vec![0; limit.ok_or_else(|| io::Error::other("the limit must be above 0"))?.min(LARGEST_READ)];
        let length = connection.read(&mut bytes)?;
        bytes.truncate(length);
        Ok(bytes)
    }

    fn close(&mut self, number: i64) -> io::Result<()> {
        self.connection(number)?;
        self.listener()?.connection = None;
        Ok(())
    }

    fn stop(&mut self) -> io::Result<()> {
        self.listener()?;
        self.listener = None;
        Ok(())
    }
}

/// Whether listening at `host` and `port` keeps the `rule`, if that can be read.
fn keeps(rule: &str, host: &str, port: i64) -> Option<bool> {
    let (hosts, ports) = rule.rsplit_once(':')?;
    let (low, high) = ports.split_once('-').unwrap_or((ports, ports));
    let bound = |text: &str| text.parse::<u16>().ok().map(i64::from);
    Some((hosts == "*" || hosts == host) && (ports == "*" || (bound(low)?..=bound(high)?).contains(&port)))
}

pub(super) const NATIVES: Natives = &[
    ("Serve.restrict_to", |vm, arguments| {
        let rule = text(vm, arguments[1])?.to_owned();
        let rules = held!(vm, arguments, Capability::Serve(own) => own.rules.iter().cloned().chain([rule]).collect());
        Ok(vm.heap.object(Capability::Serve(Server { rules, ..Server::default() })))
    }),
    ("Serve.allows", |vm, arguments| {
        let (host, port) = (text(vm, arguments[1])?, int(arguments[2])?);
        held!(vm, arguments, Capability::Serve(server) => Ok(Value::Bool(server.allows(host, port).is_some())))
    }),
    ("Serve.listen", listen),
    ("Serve.local_port", |vm, arguments| {
        let port = server(vm, arguments)?.listener().map(|listener| Value::Int(listener.port.into()));
        outcome(vm, "can't tell the port", port)
    }),
    ("Serve.accept", |vm, arguments| {
        let number = server(vm, arguments)?.accept().map(Value::Int);
        outcome(vm, "can't accept a connection", number)
    }),
    ("Serve.recv", |vm, arguments| {
        let bytes = match server(vm, arguments)?.receive(int(arguments[1])?, int(arguments[2])?) {
            Ok(bytes) => Ok(list_of(vm, bytes.len(), |_, position| Ok(Value::Int(bytes[position].into())))?),
            Err(error) => Err(error),
        };
        outcome(vm, "can't receive", bytes)
    }),
    ("Serve.send", |vm, arguments| {
        let items = vm.heap.lists[sequences::list(arguments[2])?].items.iter();
        let bytes = items.map(|&item| Ok(int(item)? as u8)).collect::<Result<Vec<_>>>()?;
        let sent = server(vm, arguments)?.connection(int(arguments[1])?).and_then(|peer| peer.write_all(&bytes));
        outcome(vm, "can't send", sent.map(|()| Value::Nil))
    }),
    ("Serve.close", |vm, arguments| {
        let closed = server(vm, arguments)?.close(int(arguments[1])?);
        outcome(vm, "can't close the connection", closed.map(|()| Value::Nil))
    }),
    ("Serve.stop", |vm, arguments| {
        let stopped = server(vm, arguments)?.stop();
        outcome(vm, "can't stop", stopped.map(|()| Value::Nil))
    }),
];

fn server<'v>(vm: &'v mut Vm, arguments: &[Value]) -> Result<&'v mut Server> {
    match vm.heap.get_mut(arguments[0]) {
        Some(Capability::Serve(server)) => Ok(server),
        _ => Err(Fault::arguments()),
    }
}

fn outcome(vm: &mut Vm, message: &str, result: io::Result<Value>) -> Result<Value> {
    match result {
        Ok(value) => success(vm, value),
        Err(error) => refused(vm, message, &error),
    }
}

fn listen(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let (host, port) = (text(vm, arguments[1])?.to_owned(), int(arguments[2])?);
    let (message, own) = (format!("can't listen at {host}:{port}"), server(vm, arguments)?);
    let port = match own.allows(&host, port) {
        None => return failure(vm, &message, "this Serve doesn't allow that address"),
        Some(_) if own.listener.is_some() => return failure(vm, &message, "this Serve is already listening"),
        Some(port) => port,
    };
    match vm.host.system("the network")?.listen(&host, port, PATIENCE) {
        Ok((socket, port)) => {
            server(vm, arguments)?.listener = Some(Listener { socket, port, connection: None });
            success(vm, Value::Nil)
        }
        Err(error) => refused(vm, &message, &error),
    }
}
