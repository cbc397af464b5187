//! HTTP and HTTPS requests, and their failures in plain words.

mod forwarding;
mod proxies;

use std::io::{self, ErrorKind};
use std::sync::LazyLock;
use std::time::Duration;

use runtime::host::Response;
use rustls::CertificateError;
use ureq::http::Uri;
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Error, Proxy};

const LONGEST_WAIT: Duration = Duration::from_secs(10);
const LARGEST_BODY: u64 = 32 << 20;

/// The system's roots, or those that `SSL_CERT_FILE` and `SSL_CERT_DIR` name. The built-in ones are added, since a
/// container may have none, and Windows fetches many of its own only on demand.
static ROOTS: LazyLock<RootCerts> = LazyLock::new(|| {
    let system = rustls_native_certs::load_native_certs();
    for error in &system.errors {
        tracing::warn!(%error, "some trusted certificates can't be read");
    }
    let all = system.certs.iter().chain(webpki_root_certs::TLS_SERVER_ROOT_CERTS);
    all.map(|root| Certificate::from_der(root).to_owned()).into()
});

pub(super) fn request(url: &str, body: Option<&str>) -> io::Result<Response> {
    let uri: Uri = url.parse().map_err(|_| io::Error::other("this is no valid URL"))?;
    let proxy = proxies::proxy_for(&uri, |name| std::env::var(name).ok()).map_err(io::Error::other)?;
    exchange(&agent(&uri, proxy.clone()), uri, body).map_err(|error| {
        tracing::debug!(%error, "an HTTP request failed");
        let route = proxy.map(|proxy| format!(" (by way of the proxy {}:{})", proxy.host(), proxy.port()));
        io::Error::other(describe(&error) + &route.unwrap_or_default())
    })
}

#[expect(deprecated, reason = "ring lacks post-quantum key exchange, but builds minutes sooner than aws-lc")]
fn agent(uri: &Uri, proxy: Option<Proxy>) -> Agent {
    // It fails only if an earlier request has done it.
    _ = rustls::crypto::ring::default_provider().install_default();
    // The caller checks where each redirect leads, so none is followed here.
    let config = Agent::config_builder()
        .max_redirects(0)
        .http_status_as_error(false)
        .timeout_global(Some(LONGEST_WAIT))
        .tls_config(TlsConfig::builder().root_certs(ROOTS.clone()).build());
    match proxy {
        Some(proxy) if uri.scheme_str() == Some("http") => forwarding::agent(config.proxy(None).build(), proxy),
        tunnel => config.proxy(tunnel).build().new_agent(),
    }
}

fn exchange(agent: &Agent, uri: Uri, body: Option<&str>) -> Result<Response, Error> {
    let mut response = match body {
        Some(body) => agent.post(uri).content_type("application/octet-stream").send(body)?,
        None => agent.get(uri).call()?,
    };
    let location = response.headers().get("location").and_then(|location| location.to_str().ok()).map(str::to_owned);
    let body = response.body_mut().with_config().limit(LARGEST_BODY).read_to_vec()?;
    Ok(Response { status: response.status().as_u16(), location, body })
}

fn describe(error: &Error) -> String {
    let too_slow = || format!("there was no full answer within {} seconds", LONGEST_WAIT.as_secs());
    match error {
        Error::Timeout(_) => too_slow(),
        Error::BodyExceedsLimit(_) => format!("the answer is larger than {} MiB", LARGEST_BODY >> 20),
        Error::HostNotFound => "no host of that name was found".to_owned(),
        Error::ConnectionFailed => "no connection could be made".to_owned(),
        Error::ConnectProxyFailed(reason) => format!("the proxy refused to connect: {reason}"),
        Error::BadUri(_) | Error::Http(_) => "this is no valid URL".to_owned(),
        Error::Protocol(_) => "the answer is not HTTP".to_owned(),
        Error::Rustls(error) => describe_tls(error),
        Error::Io(error) => match error.kind() {
            _ if let Some(error) = error.get_ref().and_then(|inner| inner.downcast_ref()) => describe_tls(error),
            ErrorKind::TimedOut => too_slow(),
            ErrorKind::ConnectionRefused => "nothing is listening at that address".to_owned(),
            ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset | ErrorKind::BrokenPipe => {
                "the connection was closed before the answer was complete".to_owned()
            }
            _ => error.to_string(),
        },
        other => other.to_string(),
    }
}

fn describe_tls(error: &rustls::Error) -> String {
    use CertificateError::*;
    let rustls::Error::InvalidCertificate(fault) = error else {
        return format!("no secure connection could be made: {error}");
    };
    let fault = match fault {
        UnknownIssuer => "is not from an authority that this computer trusts; SSL_CERT_FILE can name a file with one",
        Expired | ExpiredContext { .. } => "has expired",
        NotValidYet | NotValidYetContext { .. } => "is not valid yet; check this computer's clock",
        NotValidForName | NotValidForNameContext { .. } => "is for another host",
        other => return format!("the server's certificate is not valid: {other}"),
    };
    format!("the server's certificate {fault}")
}
