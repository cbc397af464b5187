//! Sockets whose waits end when the run is stopped.

use std::io::{self, Read, Write};
use std::net::{SocketAddr, SocketAddrV4, ToSocketAddrs};
use std::time::{Duration, Instant};

use runtime::Stop;
use runtime::host::Socket;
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
    socket.set_reuse_address(reuse_address)?;
    stoppable(socket, Duration::MAX, stop)
}

pub(super) fn listen(host: &str, port: u16, patience: Duration, stop: Stop) -> io::Result<(Box<dyn Socket>, u16)> {
    let address = (host, port).to_socket_addrs()?.find(SocketAddr::is_ipv4);
    let address = address.ok_or_else(|| io::Error::other("that host has no IPv4 address"))?;
    let socket = socket2::Socket::new(Domain::IPV4, Type::STREAM, None)?;
    // On Windows this would let two listeners share a port.
    socket.set_reuse_address(cfg!(unix))?;
    socket.bind(&address.into())?;
    let bound = socket.local_addr()?.as_socket_ipv4().ok_or(io::ErrorKind::Unsupported)?.port();
    let mut listener = stoppable(socket, patience, stop)?;
    listener.listen(16)?;
    Ok((listener, bound))
}

fn stoppable(socket: socket2::Socket, patience: Duration, stop: Stop) -> io::Result<Box<dyn Socket>> {
    socket.set_nonblocking(false)?;
    socket.set_read_timeout(Some(PATIENCE))?;
    socket.set_write_timeout(Some(PATIENCE))?;
    Ok(Box::new(Stoppable { socket, patience, stop }))
}

impl Stoppable {
    fn patiently<T>(&mut self, mut attempt: impl FnMut(&mut socket2::Socket) -> io::Result<T>) -> io::Result<T> {
        use io::ErrorKind::{Interrupted, TimedOut, WouldBlock};
        let start = Instant::now();
        loop {
            match attempt(&mut self.socket) {
                Err(error)
                    if matches!(error.kind(), WouldBlock | TimedOut | Interrupted) && !self.stop.is_requested() =>
                {
                    if start.elapsed() > self.patience {
                        return Err(io::Error::new(
                            TimedOut,
                            format!("nothing happened for {} s", self.patience.as_secs_f64()),
                        ));
                    }
                }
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
