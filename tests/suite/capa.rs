//! Capa: attenuation and Python.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use expect_test::expect;

use crate::project::{Project, finish};

fn run(project: &Project, text: &str) -> String {
    project.write("main.capa", text);
    project.toyls(&["run", "main.capa"]).transcript()
}

#[cfg(unix)]
#[test]
fn a_restricted_fs_reaches_nothing_outside() {
    let project = Project::new(&[
        ("box/in.txt", "in"),
        ("box/sub/deep.txt", "deep"),
        ("boxed.txt", "secret"),
        ("out/secret.txt", "secret"),
    ]);
    for (link, target) in [
        ("box/door", "../out"),
        ("box/note", "../boxed.txt"),
        ("box/dangling", "../made.txt"),
        ("box/loop", "loop"),
        ("box/short", "sub"),
        ("alias", "box"),
    ] {
        std::os::unix::fs::symlink(target, project.path(link)).unwrap();
    }
    let text = r#"fun main(stdio: Stdio, fs: Fs)
    let inner = fs.restrict_to("box")
    let widened = inner.restrict_to(".")
    for path in ["box/in.txt", "box/short/deep.txt", "alias/in.txt", "box/sub/../in.txt", "boxed.txt", "box/../boxed.txt", "box/note",
            "box/door/secret.txt", "box/door/../boxed.txt", "box/gone/../note", "box/loop"]
        stdio.println("${path}: ${inner.read(path).unwrap_or("denied")} ${widened.exists(path)}")
    stdio.println("${inner.write("box/dangling", "x").is_ok()} ${inner.write("box/door/new.txt", "x").is_ok()}")
    stdio.println("${inner.list_dir("box/door").is_ok()} ${inner.mkdir("made/../box/made").is_ok()} ${inner.mkdir("box/../made").is_ok()}")
    stdio.println("${inner.restrict_to("out").allows("out/secret.txt")} ${inner.restrict_to("box/door").allows("box/door")} ${fs.exists("boxed.txt")}")
"#;
    expect![[r#"
        box/in.txt: in true
        box/short/deep.txt: deep true
        alias/in.txt: in true
        box/sub/../in.txt: in true
        boxed.txt: denied false
        box/../boxed.txt: denied false
        box/note: denied false
        box/door/secret.txt: denied false
        box/door/../boxed.txt: denied false
        box/gone/../note: denied false
        box/loop: denied false
        false false
        false true false
        false false true
        [status 0]"#]]
    .assert_eq(&run(&project, text));
    assert!(["made.txt", "made", "out/new.txt"].iter().all(|name| !project.path(name).exists()));
}

#[test]
fn a_file_that_is_not_utf8_is_an_err() {
    let project = Project::new(&[]);
    project.write("data", b"\xff");
    expect![[r#"
        can't read 'data': it is not UTF-8 text
        [status 0]"#]]
    .assert_eq(&run(
        &project,
        "fun main(stdio: Stdio, fs: Fs)\n    stdio.println(\"${fs.read(\"data\").err().unwrap()}\")",
    ));
}

/// Starts a server on the loopback interface. Gives its port, and the requests that it has had.
fn serve() -> (u16, Arc<Mutex<Vec<String>>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (port, requests) = (listener.local_addr().unwrap().port(), Arc::new(Mutex::new(Vec::new())));
    let log = requests.clone();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().map(|stream| BufReader::new(stream.unwrap())) {
            let head: Vec<_> =
                stream.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
            let header =
                |name: &str| head.iter().find_map(|line| Some(line.to_lowercase().strip_prefix(name)?.to_owned()));
            let mut body = vec![0; header("content-length: ").map_or(0, |length| length.parse().unwrap())];
            stream.read_exact(&mut body).unwrap();
            let (request, host) = (head[0].trim_end_matches(" HTTP/1.1"), header("host: ").unwrap());
            let status = match request.split_once(' ').unwrap().1 {
                "/near" => "302 Found\r\nLocation: /page".to_owned(),
                "/again" => "307 Temporary Redirect\r\nLocation: /page".to_owned(),
                "/far" => format!("302 Found\r\nLocation: http://localhost:{port}/page"),
                "/circle" => "302 Found\r\nLocation: /circle".to_owned(),
                "/page" => "200 OK".to_owned(),
                _ => "404 Not Found".to_owned(),
            };
            log.lock().unwrap().push(host);
            let answer = format!(
                "{request} {} {}",
                header("content-type: ").unwrap_or_default(),
                String::from_utf8(body).unwrap()
            );
            let answer = answer.trim();
            write!(
                stream.get_mut(),
                "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{answer}",
                answer.len()
            )
            .unwrap();
        }
    });
    (port, requests)
}

#[test]
fn a_restricted_net_reaches_no_other_host() {
    let (port, hosts) = serve();
    let text = r#"fun shown(answer: Result<String, IoError>) -> String
    return match answer { Ok(body) -> body, Err(error) -> error.cause }

fun main(stdio: Stdio, net: Net)
    let near = net.restrict_to("127.0.0.1")
    for path in ["page", "near", "far", "circle", "gone"]
        stdio.println("${path}: ${shown(near.get("http://127.0.0.1:PORT/${path}"))}")
    for path in ["page", "near", "again"]
        stdio.println("post ${path}: ${shown(near.post("http://127.0.0.1:PORT/${path}", "hi"))}")
    for url in ["http://localhost:PORT/page", "http://127.0.0.1@localhost:PORT/page", "ftp://127.0.0.1:PORT/page"]
        stdio.println(shown(near.get(url)))
    stdio.println(shown(near.restrict_to("localhost").get("http://localhost:PORT/page")))
"#;
    let project = Project::new(&[("main.capa", &text.replace("PORT", &port.to_string()))]);
    let mut command = project.command(&["run", "main.capa"]);
    command.env("NO_PROXY", "*").env("no_proxy", "*");
    expect![[r#"
        page: GET /page
        near: GET /page
        far: this Net doesn't allow the host 'localhost'
        circle: it redirects too many times
        gone: the server answered with status 404
        post page: POST /page application/octet-stream hi
        post near: GET /page
        post again: POST /page application/octet-stream hi
        this Net doesn't allow the host 'localhost'
        this Net doesn't allow the host 'localhost'
        only http and https are supported
        this Net doesn't allow the host 'localhost'
        [status 0]"#]]
    .assert_eq(&finish(command, "").transcript());
    assert!(hosts.lock().unwrap().iter().all(|host| host.starts_with("127.0.0.1:")));
}

#[test]
fn a_restricted_env_hides_variables_but_not_arguments() {
    let text = r#"import shelved
fun main(stdio: Stdio, env: Env)
    let narrow = env.restrict_to_keys(["SHOWN"]).restrict_to_keys(["SHOWN", "HIDDEN"])
    stdio.println("${narrow.get("SHOWN").unwrap()} ${narrow.get("HIDDEN").is_some()} ${narrow.args()[0]} ${SHELVED}")
"#;
    let project = Project::new(&[("main.capa", text), ("shelf/shelved.capa", "pub const SHELVED: Int = 7")]);
    let mut command = project.command(&["run", "main.capa", "--", "first"]);
    command.env("SHOWN", "yes").env("HIDDEN", "no").env("CAPA_PATH", "shelf");
    assert_eq!(finish(command, "").transcript(), "yes false first 7\n[status 0]");
}

#[test]
fn values_cross_to_python_and_back() {
    let text = r#"fun main(stdio: Stdio, unsafe: Unsafe)
    let python = py_import(unsafe, "builtins")
    let ages = new_map()
    ages.set("é", (1, [2.0, 1e999], true, ()))
    stdio.println("${python.repr(ages)} ${python.dict(ages)} ${python.pow(2, 70)}")
    py_invoke(unsafe, python.print, ["printed by Python"])
    let queue = py_import(unsafe, "collections").deque([1, 2])
    queue.append(3)
    for item in queue
        stdio.print("${item + queue[0]} ")
    python.int("x")
"#;
    let ended = run(&Project::new(&[]), text);
    expect![[r#"
        {'é': (1, [2.0, inf], True, None)} {"é": (1, [2.0, inf], true, ())} 1180591620717411303424
        printed by Python
        2 3 4 error: Python raised ValueError: invalid literal for int() with base 10: 'x'
          --> main.capa:11:12"#]]
    .assert_eq(ended.split("\n  |").next().unwrap().split("\n   |").next().unwrap());
}

#[test]
fn a_missing_python_is_an_error_that_says_so() {
    let project = Project::new(&[("main.capa", "fun main(unsafe: Unsafe)\n    py_import(unsafe, \"math\")")]);
    let mut command = project.command(&["run", "main.capa"]);
    command.env("TOYLS_PYTHON", project.path("no-python"));
    let ran = finish(command, "");
    assert!(
        ran.status == Some(1) && ran.stderr.contains("this needs Python") && ran.stderr.contains("main.capa:2:"),
        "{}",
        ran.stderr
    );
}
