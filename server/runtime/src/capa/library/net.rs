//! The Net capability.

use url::{ParseError, Url};

use super::capabilities::{Allowed, Capability, held};
use super::globals::{failure, text_success};
use super::text;
use crate::fault::Result;
use crate::semantics::Natives;
use crate::value::Value;
use crate::vm::Vm;

const MOST_REDIRECTS: usize = 10;

pub(super) const NATIVES: Natives = &[
    ("Net.restrict_to", |vm, arguments| {
        let narrower = held!(vm, arguments, Capability::Net(allowed) => allowed.narrowed([text(vm, arguments[1])?]));
        Ok(vm.heap.object(Capability::Net(narrower)))
    }),
    (
        "Net.allows",
        |vm, arguments| held!(vm, arguments, Capability::Net(allowed) => Ok(Value::Bool(allowed.has(text(vm, arguments[1])?)))),
    ),
    ("Net.get", request),
    ("Net.post", request),
];

fn misspelling(error: ParseError) -> String {
    let fault = match error {
        ParseError::RelativeUrlWithoutBase => "a URL starts with http:// or https://",
        ParseError::EmptyHost => "this URL names no host",
        ParseError::InvalidPort => "a URL's port is a number up to 65535",
        ParseError::InvalidIpv4Address | ParseError::InvalidIpv6Address => "this URL's host is no valid IP address",
        ParseError::IdnaError | ParseError::InvalidDomainCharacter => {
            "this URL's host has a character that no host can have"
        }
        _ => "this is no valid URL",
    };
    fault.to_owned()
}

/// Why `url` can't be requested, if it can't.
fn refusal(allowed: &Allowed, url: &Url) -> Option<String> {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    match url.scheme() {
        "http" | "https" if allowed.has(host) => None,
        "http" | "https" => Some(format!("this Net doesn't allow the host '{host}'")),
        // In `example.org:8080/page`, the host reads as a scheme.
        _ if url.cannot_be_a_base() => Some(misspelling(ParseError::RelativeUrlWithoutBase)),
        _ => Some("only http and https are supported".to_owned()),
    }
}

/// The host is handed the URL as it was parsed and checked, so it can't read another host out of it.
fn request(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let allowed = held!(vm, arguments, Capability::Net(allowed) => allowed.clone());
    let mut body = arguments.get(2).map(|&body| text(vm, body).map(str::to_owned)).transpose()?;
    let written = text(vm, arguments[1])?;
    let (message, mut next) =
        (format!("can't {} '{written}'", if body.is_some() { "post to" } else { "get" }), Url::parse(written));
    for _ in 0..=MOST_REDIRECTS {
        let url = match next.map_err(misspelling).and_then(|url| refusal(&allowed, &url).map_or(Ok(url), Err)) {
            Ok(url) => url,
            Err(cause) => return failure(vm, &message, &cause),
        };
        let response = match vm.host.system("the network")?.request(url.as_str(), body.as_deref()) {
            Ok(response) => response,
            Err(error) => return failure(vm, &message, &error.to_string()),
        };
        vm.check_stop()?;
        match (response.status, response.location) {
            (200..=299, _) => return text_success(vm, &String::from_utf8_lossy(&response.body)),
            (status @ (301..=303 | 307 | 308), Some(location)) => {
                body = body.filter(|_| status >= 307);
                next = url.join(&location);
            }
            (status, _) => return failure(vm, &message, &format!("the server answered with status {status}")),
        }
    }
    failure(vm, &message, "it redirects too many times")
}
