//! Sockets whose waits end when the run is stopped.

use std::io::{self, Read, Write};
use std::net::SocketAddrV4;

use runtime::Stop;
use runtime::host::Socket;
use socket2::{Domain, Type};

use super::PATIENCE;

struct Stoppable {
    socket: socket2::Socket,
    stop: Stop,
}

pub(super) fn open(is_stream: bool, protocol: i32, reuse_address: bool, stop: Stop) -> io::Result<Box<dyn Socket>> {
    let socket =
        socket2::Socket::new(Domain::IPV4, if is_stream { Type::STREAM } else { Type::DGRAM }, Some(protocol.into()))?;
    socket.set_reuse_address(reuse_address)?;
    stoppable(socket, stop)
}

fn stoppable(socket: socket2::Socket, stop: Stop) -> io::Result<Box<dyn Socket>> {
    socket.set_nonblocking(false)?;
    socket.set_read_timeout(Some(PATIENCE))?;
    socket.set_write_timeout(Some(PATIENCE))?;
    Ok(Box::new(Stoppable { socket, stop }))
}

impl Stoppable {
    fn patiently<T>(&mut self, mut attempt: impl FnMut(&mut socket2::Socket) -> io::Result<T>) -> io::Result<T> {
        use io::ErrorKind::{Interrupted, TimedOut, WouldBlock};
        loop {
            match attempt(&mut self.socket) {
                Err(error)
                    if matches!(error.kind(), WouldBlock | TimedOut | Interrupted) && !self.stop.is_requested() => {}
                result => return result,
            }
        }
    }
}

impl Read for Stoppable {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.patiently(|socket| socket.read(bytes))
    }
}

impl Write for Stoppable {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A C program's `send` waits until it has sent everything, and programs count on that.
        let mut sent = self.patiently(|socket| socket.write(bytes))?;
        while sent < bytes.len() {
            sent += self.patiently(|socket| socket.write(&bytes[sent..]))?;
        }
        Ok(sent)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Socket for Stoppable {
    fn bind(&mut self, address: SocketAddrV4) -> io::Result<()> {
        self.socket.bind(&address.into())
    }

    fn listen(&mut self, backlog: i32) -> io::Result<()> {
        self.socket.listen(backlog)?;
        // Only Linux applies the read timeout to `accept`.
        self.socket.set_nonblocking(!cfg!(target_os = "linux"))
    }

    fn accept(&mut self) -> io::Result<(Box<dyn Socket>, SocketAddrV4)> {
        let (socket, peer) =
            self.patiently(|socket| socket.accept().inspect_err(|_| std::thread::sleep(PATIENCE / 10)))?;
        Ok((stoppable(socket, self.stop.clone())?, peer.as_socket_ipv4().ok_or(io::ErrorKind::Unsupported)?))
    }
}
