//! Sockets whose waits end when the run is stopped.

use std::io::{self, Read, Write};
use std::net::{SocketAddr, SocketAddrV4, ToSocketAddrs};
use std::time::{Duration, Instant};

use runtime::Stop;
use runtime::host::Socket;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use socket2::{Domain, Type};

use super::PATIENCE;

struct Stoppable {
    socket: socket2::Socket,
    /// How long one wait may last.
    patience: Duration,
    stop: Stop,
}

pub(super) fn open(is_stream: bool, protocol: i32, reuse_address: bool, stop: Stop) -> io::Result<Box<dyn Socket>> {
    let socket =
        socket2::Socket::new(Domain::IPV4, if is_stream { Type::STREAM } else { Type::DGRAM }, Some(protocol.into()))?;
    allow_reuse(&socket, reuse_address)?;
    stoppable(socket, Duration::MAX, stop)
}

pub(super) fn listen(host: &str, port: u16, patience: Duration, stop: Stop) -> io::Result<(Box<dyn Socket>, u16)> {
    let address = (host, port).to_socket_addrs()?.find(SocketAddr::is_ipv4);
    let address = address.ok_or_else(|| io::Error::other("that host has no IPv4 address"))?;
    let socket = socket2::Socket::new(Domain::IPV4, Type::STREAM, None)?;
    allow_reuse(&socket, true)?;
    socket.bind(&address.into())?;
    let bound = socket.local_addr()?.as_socket_ipv4().ok_or(io::ErrorKind::Unsupported)?.port();
    let mut listener = stoppable(socket, patience, stop)?;
    listener.listen(16)?;
    Ok((listener, bound))
}

/// Windows reuses a closed listener's port unasked. There the option would let two listeners share one.
fn allow_reuse(socket: &socket2::Socket, is_allowed: bool) -> io::Result<()> {
    socket.set_reuse_address(is_allowed && cfg!(unix))
}

fn stoppable(socket: socket2::Socket, patience: Duration, stop: Stop) -> io::Result<Box<dyn Socket>> {
    // The socket's own time-outs won't do: after one, Winsock may have lost data.
    socket.set_nonblocking(true)?;
    Ok(Box::new(Stoppable { socket, patience, stop }))
}

impl Stoppable {
    /// Makes the attempt, and again whenever the socket becomes `ready`, until it no longer would block.
    fn patiently<T>(
        &mut self,
        ready: PollFlags,
        mut attempt: impl FnMut(&mut socket2::Socket) -> io::Result<T>,
    ) -> io::Result<T> {
        use io::ErrorKind::{Interrupted, TimedOut, WouldBlock};
        let (start, wait) = (Instant::now(), Timespec::try_from(PATIENCE).expect("it is short"));
        loop {
            match attempt(&mut self.socket) {
                Err(error) if matches!(error.kind(), WouldBlock | Interrupted) && !self.stop.is_requested() => {}
                result => return result,
            }
            if start.elapsed() > self.patience {
                let message = format!("nothing happened for {} s", self.patience.as_secs_f64());
                return Err(io::Error::new(TimedOut, message));
            }
            match poll(&mut [PollFd::new(&self.socket, ready)], Some(&wait)) {
                Ok(_) | Err(Errno::INTR) => {}
                Err(error) => return Err(error.into()),
            }
        }
    }
}

impl Read for Stoppable {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.patiently(PollFlags::IN, |socket| socket.read(bytes))
    }
}

impl Write for Stoppable {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A C program's `send` waits until it has sent everything, and programs count on that.
        let mut sent = self.patiently(PollFlags::OUT, |socket| socket.write(bytes))?;
        while sent < bytes.len() {
            sent += self.patiently(PollFlags::OUT, |socket| socket.write(&bytes[sent..]))?;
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
        self.socket.listen(backlog)
    }

    fn accept(&mut self) -> io::Result<(Box<dyn Socket>, SocketAddrV4)> {
        let (socket, peer) = self.patiently(PollFlags::IN, |socket| socket.accept())?;
        Ok((
            stoppable(socket, self.patience, self.stop.clone())?,
            peer.as_socket_ipv4().ok_or(io::ErrorKind::Unsupported)?,
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_listener_that_nobody_calls_gives_up() {
        let (mut listener, _) = listen("127.0.0.1", 0, PATIENCE, Stop::default()).unwrap();
        assert_eq!(listener.accept().err().map(|error| error.kind()), Some(io::ErrorKind::TimedOut));
    }
}
