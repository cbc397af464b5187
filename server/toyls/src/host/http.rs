//! HTTP and HTTPS requests.

use std::io;
use std::time::Duration;

use runtime::host::Response;

const LONGEST_WAIT: Duration = Duration::from_secs(10);
const LARGEST_BODY: u64 = 32 << 20;

#[expect(deprecated, reason = "ring lacks post-quantum key exchange, but builds minutes sooner than aws-lc")]
pub(super) fn request(url: &str, body: Option<&str>) -> io::Result<Response> {
    // It fails only if an earlier request has done it.
    _ = rustls::crypto::ring::default_provider().install_default();
    // The caller checks where each redirect leads, so none is followed here.
    let config =
        ureq::Agent::config_builder().max_redirects(0).http_status_as_error(false).timeout_global(Some(LONGEST_WAIT));
    let agent = config.build().new_agent();
    let sent = match body {
        Some(body) => agent.post(url).content_type("application/octet-stream").send(body),
        None => agent.get(url).call(),
    };
    let mut response = sent.map_err(ureq::Error::into_io)?;
    let location = response.headers().get("location").and_then(|location| location.to_str().ok()).map(str::to_owned);
    let body = response.body_mut().with_config().limit(LARGEST_BODY).read_to_vec().map_err(ureq::Error::into_io)?;
    Ok(Response { status: response.status().as_u16(), location, body })
}
