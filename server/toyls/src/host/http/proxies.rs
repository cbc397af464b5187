//! Which proxy a request takes. The rules are Python's, which the original Capa runs on.

use ureq::http::Uri;
use ureq::{Proxy, ProxyProtocol};

/// The proxy that the environment names for `uri`, or why that one can't be used.
pub(super) fn proxy_for(uri: &Uri, variable: impl Fn(&str) -> Option<String>) -> Result<Option<Proxy>, String> {
    // The lower-case name wins, even if it is empty.
    let setting = |name: &str| variable(name).or_else(|| variable(&name.to_uppercase())).unwrap_or_default();
    let name = format!("{}_proxy", uri.scheme_str().unwrap_or_default());
    let address = setting(&name);
    if address.trim().is_empty() || is_exempt(uri, &setting("no_proxy")) {
        return Ok(None);
    }
    // The address may hold a password, so no message repeats it.
    match Proxy::new(address.trim()) {
        Ok(proxy) if matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https) => Ok(Some(proxy)),
        _ => Err(format!("the variable {name} is not the address of an HTTP proxy, such as http://proxy:8080")),
    }
}

/// Whether the list names the host, alone or with its port, or a domain that it is in.
fn is_exempt(uri: &Uri, list: &str) -> bool {
    let host = uri.host().unwrap_or_default().to_lowercase();
    let with_port = uri.port().map(|port| format!("{host}:{port}"));
    let spellings = [Some(host.as_str()), Some(host.trim_matches(['[', ']'])), with_port.as_deref()];
    list.to_lowercase().split(',').map(str::trim).any(|entry| {
        let domain = entry.trim_start_matches(['*', '.']);
        let is_within = |own: &str| own.strip_suffix(domain).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'));
        entry == "*" || (!domain.is_empty() && spellings.into_iter().flatten().any(is_within))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The host of the proxy, for settings that are written as `name=value;name=value`.
    fn chosen(url: &str, settings: &str) -> Result<Option<String>, String> {
        let variable =
            |name: &str| settings.split(';').find_map(|it| it.strip_prefix(&format!("{name}=")).map(Into::into));
        proxy_for(&url.parse().unwrap(), variable).map(|proxy| proxy.map(|proxy| proxy.host().to_owned()))
    }

    #[test]
    fn each_scheme_has_its_own_variable() {
        for (url, settings, expected) in [
            ("http://a.test/", "https_proxy=secure;all_proxy=every", None),
            ("https://a.test/", "http_proxy=plain", None),
            ("http://a.test/", "https_proxy=secure;HTTP_PROXY=http://plain:1", Some("plain")),
            ("https://a.test/", "HTTPS_PROXY=upper;https_proxy=lower:1", Some("lower")),
            ("https://a.test/", "HTTPS_PROXY=upper;https_proxy=", None),
        ] {
            assert_eq!(chosen(url, settings).unwrap().as_deref(), expected, "{url} with {settings}");
        }
        assert!(chosen("http://a.test/", "http_proxy=socks5://plain").is_err());
    }

    #[test]
    fn no_proxy_names_hosts_and_domains() {
        let is_direct = |url, list: &str| chosen(url, &format!("http_proxy=p;no_proxy={list}")).unwrap().is_none();
        for list in ["*", "b.test, www.a.test", " A.test ,", ".a.test", "*.a.test", "a.test:81"] {
            assert!(is_direct("http://www.a.test:81/", list), "{list}");
        }
        for list in ["", ",", "w.a.test", "a.test:82", "www"] {
            assert!(!is_direct("http://www.a.test:81/", list), "{list}");
        }
        assert!(is_direct("http://[::1]:81/", "localhost, ::1"));
    }
}
