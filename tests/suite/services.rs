//! HTTPS, proxies and Python, against stand-ins on the loopback interface and in a scratch folder.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, IsCa, KeyPair};
use rustls::{ServerConfig, ServerConnection, StreamOwned};

use crate::project::{Project, finish};

const FETCH: &str = r#"fun main(stdio: Stdio, net: Net, env: Env)
    let url = env.args()[0]
    let answer = if env.args().length() > 1 then net.post(url, env.args()[1]) else net.get(url)
    stdio.print(match answer { Ok(body) -> body, Err(error) -> error.cause })
"#;

/// The body at a URL, or why there is none. A second argument is posted. Only `variables` are in the environment.
fn fetch(arguments: &[&str], variables: &[(&str, &str)]) -> String {
    let project = Project::new(&[("main.capa", FETCH)]);
    let mut command = project.command(&[&["run", "main.capa", "--"], arguments].concat());
    command.env_clear().envs(variables.iter().copied());
    let ran = finish(command, "");
    assert_eq!(ran.status, Some(0), "{}", ran.transcript());
    ran.stdout
}

/// Gives the address of a new server.
fn serve(handle: impl Fn(TcpStream) -> std::io::Result<()> + Send + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    // A client that refuses the certificate hangs up, which is no fault here.
    std::thread::spawn(move || listener.incoming().for_each(|stream| drop(handle(stream.unwrap()))));
    address
}

/// A request's first line, then its proxy password and its body if it has them.
fn read_request(stream: &mut impl Read) -> std::io::Result<String> {
    let mut reader = BufReader::new(stream);
    let lines = reader.by_ref().lines().take_while(|line| !line.as_ref().is_ok_and(String::is_empty));
    let head = lines.collect::<Result<Vec<_>, _>>()?;
    let header = |name: &str| {
        head.iter().filter_map(|line| line.split_once(": ")).find(|it| it.0.eq_ignore_ascii_case(name)).map(|it| it.1)
    };
    let mut body = String::new();
    reader.take(header("content-length").map_or(0, |length| length.parse().unwrap())).read_to_string(&mut body)?;
    let parts =
        [head.first().map(|line| line.trim_end_matches(" HTTP/1.1")), header("proxy-authorization"), Some(&body)];
    Ok(parts.into_iter().flatten().collect::<Vec<_>>().join(" ").trim().to_owned())
}

/// Answers with its own name and the request.
fn echo(name: &str, mut stream: impl Read + Write) -> std::io::Result<()> {
    let body = format!("{name}: {}", read_request(&mut stream)?);
    write!(stream, "HTTP/1.1 200 OK\r\nContent-Length: {}\r\n\r\n{body}", body.len())?;
    stream.flush()
}

/// A new authority, and a server's settings with a certificate from it.
struct School {
    project: Project,
    server: Arc<ServerConfig>,
}

impl School {
    #[expect(deprecated, reason = "the product uses ring too")]
    fn new(host: &str) -> School {
        let mut authority = CertificateParams::default();
        authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        authority.distinguished_name.push(rcgen::DnType::CommonName, "A school");
        let authority = CertifiedIssuer::self_signed(authority, KeyPair::generate().unwrap()).unwrap();
        let key = KeyPair::generate().unwrap();
        let own = CertificateParams::new([host.to_owned()]).unwrap().signed_by(&key, &authority).unwrap();
        let server = ServerConfig::builder_with_provider(rustls::crypto::ring::default_provider().into())
            .with_safe_default_protocol_versions()
            .unwrap()
            .with_no_client_auth()
            .with_single_cert(vec![own.der().clone()], key.serialize_der().try_into().unwrap())
            .unwrap();
        School { project: Project::new(&[("roots/school.pem", &authority.pem())]), server: server.into() }
    }

    fn path(&self, name: &str) -> String {
        self.project.path(name).display().to_string()
    }

    fn serve(&self) -> String {
        let server = self.server.clone();
        serve(move |stream| echo("site", StreamOwned::new(ServerConnection::new(server.clone()).unwrap(), stream)))
    }
}

#[test]
fn https_trusts_the_authorities_that_the_environment_names() {
    let school = School::new("127.0.0.1");
    let url = format!("https://{}/page", school.serve());
    assert_eq!(fetch(&[&url], &[("SSL_CERT_FILE", &school.path("roots/school.pem"))]), "site: GET /page");
    assert_eq!(fetch(&[&url], &[("SSL_CERT_DIR", &school.path("roots"))]), "site: GET /page");
    for variables in [&[][..], &[("SSL_CERT_FILE", &*school.path("missing.pem"))]] {
        let said = fetch(&[&url], variables);
        assert!(said.starts_with("the server's certificate is not from an authority"), "{said}");
    }
}

#[test]
fn https_refuses_a_trusted_certificate_for_another_host() {
    let school = School::new("localhost");
    let said =
        fetch(&[&format!("https://{}/", school.serve())], &[("SSL_CERT_FILE", &school.path("roots/school.pem"))]);
    assert_eq!(said, "the server's certificate is for another host");
}

#[test]
fn plain_http_goes_whole_to_its_own_proxy() {
    let (site, proxy) = (serve(|stream| echo("site", stream)), serve(|stream| echo("proxy", stream)));
    let url = format!("http://{site}/page?a=1");
    assert_eq!(fetch(&[&url], &[("http_proxy", &proxy)]), format!("proxy: GET {url}"));
    let with_password = format!("http://ada:p%40ss@{proxy}");
    assert_eq!(
        fetch(&[&url, "hi"], &[("HTTP_PROXY", &with_password)]),
        format!("proxy: POST {url} Basic YWRhOnBAc3M= hi")
    );
    assert_eq!(fetch(&[&url], &[("https_proxy", &proxy)]), "site: GET /page?a=1");
    assert_eq!(fetch(&[&url], &[("http_proxy", &proxy), ("no_proxy", "localhost, 127.0.0.1")]), "site: GET /page?a=1");
}

#[test]
fn https_goes_through_a_tunnel() {
    let school = School::new("127.0.0.1");
    let (site, server) = (school.serve(), school.server.clone());
    let proxy = serve(move |mut stream| {
        let request = read_request(&mut stream)?;
        stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        echo(&request, StreamOwned::new(ServerConnection::new(server.clone()).unwrap(), stream))
    });
    let variables = [("https_proxy", &*proxy), ("SSL_CERT_FILE", &school.path("roots/school.pem"))];
    assert_eq!(fetch(&[&format!("https://{site}/page")], &variables), format!("CONNECT {site}: GET /page"));
}

#[test]
fn a_bad_url_or_answer_is_said_in_plain_words() {
    let closing = serve(|mut stream| read_request(&mut stream).map(drop));
    let babbling = serve(|mut stream| read_request(&mut stream).and_then(|_| stream.write_all(b"what?\r\n\r\n")));
    for (url, expected) in [
        ("127.0.0.1/page", "a URL starts with http:// or https://"),
        ("localhost:80/page", "a URL starts with http:// or https://"),
        ("http://", "this URL names no host"),
        ("http://127.0.0.1:99999/", "a URL's port is a number up to 65535"),
        ("http://local host/", "this URL's host has a character that no host can have"),
        (&format!("http://{closing}/"), "the connection was closed before the answer was complete"),
        (&format!("http://{babbling}/"), "the answer is not HTTP"),
    ] {
        assert_eq!(fetch(&[url], &[]), expected);
    }
}

#[test]
fn a_silent_server_times_out() {
    let silent = serve(|mut stream| stream.read_to_end(&mut Vec::new()).map(drop));
    assert_eq!(fetch(&[&format!("http://{silent}/")], &[]), "there was no full answer within 10 seconds");
}

const USES_PYTHON: &str = r#"fun main(stdio: Stdio, unsafe: Unsafe)
    stdio.print("${py_import(unsafe, "random").randint(4, 4)} ${py_import(unsafe, "mine").VALUE}")
"#;

#[test]
fn python_finds_the_folders_modules_but_is_not_broken_by_them() {
    let project = Project::new(&[("main.capa", USES_PYTHON), ("mine.py", "VALUE = 2")]);
    for name in ["random", "json", "tempfile", "re"] {
        project.write(&format!("{name}.py"), "raise SystemExit(3)");
    }
    assert_eq!(project.toyls(&["run", "main.capa"]).transcript(), "4 2[status 0]");
}

#[cfg(unix)]
#[test]
fn a_stub_in_place_of_python_is_passed_over() {
    use std::os::unix::fs::symlink;
    let mut ask = std::process::Command::new("python3");
    let real = ask.args(["-c", "import sys; print(sys.executable, end='')"]).output().unwrap().stdout;
    let project = Project::new(&[("main.capa", USES_PYTHON), ("mine.py", "VALUE = 2")]);
    std::fs::create_dir(project.path("bin")).unwrap();
    let run = || {
        let mut command = project.command(&["run", "main.capa"]);
        command.env("PATH", project.path("bin")).env_remove("TOYLS_PYTHON");
        finish(command, "").transcript()
    };
    symlink("/usr/bin/false", project.path("bin/python3")).unwrap();
    let said = run();
    assert!(said.contains("`python3` is not a working Python 3; there is no `python`; there is no `py`"), "{said}");
    symlink(String::from_utf8(real).unwrap(), project.path("bin/py")).unwrap();
    assert_eq!(run(), "4 2[status 0]");
}
