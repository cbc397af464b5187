//! The `net` module. A program's descriptors are its own numbers, so it can't reach any that the process holds.

use std::io;
use std::net::{Ipv4Addr, SocketAddrV4};

use super::buffers::with_bytes;
use super::{State, soft_failure};
use crate::fault::{Fault, Result};
use crate::host::Socket;
use crate::semantics::Natives;
use crate::value::Value;
use crate::vm::Vm;

const AF_INET: i64 = 2;
const SOCK_STREAM: i64 = 1;
const SOCK_DGRAM: i64 = 2;
/// A C program's first descriptor, after the three standard streams.
const FIRST_DESCRIPTOR: i64 = 3;

pub(super) const NATIVES: Natives = &[
    ("net.AF_INET", |_, _| Ok(Value::Int(AF_INET))),
    ("net.SOCK_STREAM", |_, _| Ok(Value::Int(SOCK_STREAM))),
    ("net.SOCK_DGRAM", |_, _| Ok(Value::Int(SOCK_DGRAM))),
    ("net.socket", socket),
    ("net.bind", bind),
    ("net.listen", |vm, arguments| {
        let [Value::Int(descriptor), Value::Int(backlog)] = *arguments else { return Err(Fault::arguments()) };
        let result = find(vm, descriptor).and_then(|socket| socket.listen(backlog.clamp(0, i32::MAX.into()) as i32));
        Ok(message_of(vm, result))
    }),
    ("net.accept", accept),
    ("net.recv", |vm, arguments| transfer(vm, arguments, |socket, bytes| socket.read(bytes))),
    ("net.send", |vm, arguments| transfer(vm, arguments, |socket, bytes| socket.write(bytes))),
    ("net.close", |vm, arguments| {
        let [Value::Int(descriptor)] = *arguments else { return Err(Fault::arguments()) };
        Ok(Value::Int(vm.state::<State>().sockets.remove(&descriptor).map_or(-1, |_| 0)))
    }),
];

fn find<'v>(vm: &'v mut Vm, descriptor: i64) -> io::Result<&'v mut Box<dyn Socket>> {
    vm.state::<State>()
        .sockets
        .get_mut(&descriptor)
        .ok_or_else(|| io::Error::other(format!("there is no socket {descriptor}")))
}

fn register(vm: &mut Vm, socket: Box<dyn Socket>) -> Value {
    let sockets = &mut vm.state::<State>().sockets;
    let descriptor = (FIRST_DESCRIPTOR..).find(|descriptor| !sockets.contains_key(descriptor)).unwrap_or_default();
    sockets.insert(descriptor, socket);
    Value::Int(descriptor)
}

/// `none` for a success, and else the message as the only result.
fn message_of(vm: &mut Vm, result: io::Result<()>) -> Value {
    result.map_or_else(|error| vm.heap.text(error.to_string()), |()| Value::Nil)
}

fn socket(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let [Value::Int(domain), Value::Int(kind), Value::Int(protocol), reuse @ (Value::Bool(_) | Value::Nil)] =
        *arguments
    else {
        return Err(Fault::arguments());
    };
    let (AF_INET, SOCK_STREAM | SOCK_DGRAM, Ok(protocol)) = (domain, kind, i32::try_from(protocol)) else {
        return soft_failure(vm, "a socket must be `net.AF_INET`, and `net.SOCK_STREAM` or `net.SOCK_DGRAM`");
    };
    match vm.host.system("the network")?.socket(kind == SOCK_STREAM, protocol, reuse == Value::Bool(true)) {
        Ok(socket) => Ok(register(vm, socket)),
        Err(error) => soft_failure(vm, error),
    }
}

fn bind(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let [Value::Int(descriptor), Value::Int(family), Value::Int(port), address @ (Value::Text(_) | Value::Nil)] =
        *arguments
    else {
        return Err(Fault::arguments());
    };
    let address = vm.heap.str(address).map_or(Ok(Ipv4Addr::UNSPECIFIED), str::parse);
    let (AF_INET, Ok(address), Ok(port)) = (family, address, u16::try_from(port)) else {
        return soft_failure(
            vm,
            "the family must be `net.AF_INET`, the address like `127.0.0.1`, and the port from 0 to 65535",
        );
    };
    let result = find(vm, descriptor).and_then(|socket| socket.bind(SocketAddrV4::new(address, port)));
    Ok(message_of(vm, result))
}

fn accept(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let [Value::Int(descriptor)] = *arguments else { return Err(Fault::arguments()) };
    let accepted = find(vm, descriptor).and_then(|socket| socket.accept());
    vm.check_stop()?;
    match accepted {
        Ok((socket, peer)) => {
            vm.offer(&[Value::Int(peer.ip().to_bits().to_be().into()), Value::Int(peer.port().to_be().into())]);
            Ok(register(vm, socket))
        }
        Err(error) => soft_failure(vm, error),
    }
}

fn transfer(
    vm: &mut Vm,
    arguments: &[Value],
    action: fn(&mut dyn Socket, &mut [u8]) -> io::Result<usize>,
) -> Result<Value> {
    let [Value::Int(descriptor), buffer, limit] = *arguments else { return Err(Fault::arguments()) };
    let result = with_bytes(vm, buffer, limit, |vm, bytes| action(&mut **find(vm, descriptor)?, bytes))?;
    vm.check_stop()?;
    match result {
        Some(Ok(count)) => Ok(Value::count(count)),
        Some(Err(error)) => soft_failure(vm, error),
        None => soft_failure(vm, "the number of bytes can't be negative"),
    }
}
