//! Plain HTTP by way of a proxy, which gets the whole URL in the request's first line.
//!
//! ureq would ask for a tunnel instead, and most proxies allow those only to the port of HTTPS.

use base64::Engine;
use ureq::config::Config;
use ureq::http::Uri;
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{Buffers, ConnectionDetails, Connector, DefaultConnector, NextTimeout, Transport};
use ureq::{Agent, Error, Proxy};

/// An agent for one request.
pub(super) fn agent(config: Config, proxy: Proxy) -> Agent {
    Agent::with_parts(config, ToProxy(proxy.clone()), ToProxy(proxy))
}

/// Leads to the proxy, whichever host is asked for.
#[derive(Debug)]
struct ToProxy(Proxy);

impl Resolver for ToProxy {
    fn resolve(&self, _: &Uri, config: &Config, timeout: NextTimeout) -> Result<ResolvedSocketAddrs, Error> {
        DefaultResolver::default().resolve(self.0.uri(), config, timeout)
    }
}

impl Connector for ToProxy {
    type Out = Forwarded;

    fn connect(&self, target: &ConnectionDetails, _: Option<()>) -> Result<Option<Forwarded>, Error> {
        let ToProxy(proxy) = self;
        let details = ConnectionDetails {
            uri: proxy.uri(),
            addrs: target.addrs.clone(),
            current_time: target.current_time.clone(),
            run_connector: target.run_connector.clone(),
            register_shutdown: target.register_shutdown.clone(),
            ..*target
        };
        let port = target.uri.port().map(|port| format!(":{port}")).unwrap_or_default();
        let origin = format!("http://{}{port}", target.uri.host().unwrap_or_default());
        let authorization = proxy.username().map(|user| {
            let secret =
                base64::prelude::BASE64_STANDARD.encode(format!("{user}:{}", proxy.password().unwrap_or_default()));
            format!("Proxy-Authorization: Basic {secret}\r\n")
        });
        let additions = Some(Additions { origin, headers: authorization.unwrap_or_default() });
        Ok(DefaultConnector::new().connect(&details, None)?.map(|connection| Forwarded { connection, additions }))
    }
}

/// What a request needs for a proxy to pass it on.
#[derive(Debug)]
struct Additions {
    origin: String,
    headers: String,
}

impl Additions {
    /// `head` starts with a whole request line, such as `GET /page HTTP/1.1`.
    fn applied_to(&self, head: &[u8]) -> Vec<u8> {
        let after = |mark: u8| head.iter().position(|&byte| byte == mark).map_or(head.len(), |at| at + 1);
        let (path, headers) = (after(b' '), after(b'\n'));
        [&head[..path], self.origin.as_bytes(), &head[path..headers], self.headers.as_bytes(), &head[headers..]]
            .concat()
    }
}

#[derive(Debug)]
struct Forwarded {
    connection: Box<dyn Transport>,
    /// They go with the first bytes that are sent.
    additions: Option<Additions>,
}

impl Transport for Forwarded {
    fn buffers(&mut self) -> &mut dyn Buffers {
        self.connection.buffers()
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        let Some(additions) = self.additions.take() else { return self.connection.transmit_output(amount, timeout) };
        let head = additions.applied_to(&self.buffers().output()[..amount]);
        for part in head.chunks(self.buffers().output().len()) {
            self.buffers().output()[..part.len()].copy_from_slice(part);
            self.connection.transmit_output(part.len(), timeout)?;
        }
        Ok(())
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        self.connection.await_input(timeout)
    }

    fn is_open(&mut self) -> bool {
        self.connection.is_open()
    }
}
