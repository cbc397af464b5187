//! Capa's Db, Proc and Serve, on scratch files and the loopback interface.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::process::Stdio;

use expect_test::expect;

use crate::project::{Project, finish};

const ENDLESS: &str = "with recursive c(n) as (select 1 union all select n from c)";

/// Writes `body` as that of a `main` with these further `params`. It may `show` any Result.
fn program(project: &Project, params: &str, body: &str) {
    let show = "fun show<T>(stdio: Stdio, result: Result<T, IoError>)\n    stdio.println(match result { Ok(value) -> \"${value}\", Err(error) -> \"${error}\" })";
    project.write(
        "main.capa",
        format!("{show}\nfun main(stdio: Stdio, {params})\n    {}\n", body.trim().replace('\n', "\n    ")),
    );
}

fn run(project: &Project, params: &str, body: &str) -> String {
    program(project, params, body);
    finish(project.command(&["run", "--timeout", "60", "main.capa"]), "typed\n").transcript()
}

#[cfg(unix)]
#[test]
fn a_restricted_db_makes_no_file_outside() {
    let project = Project::new(&[("box/keep", ""), ("out/keep", "")]);
    std::os::unix::fs::symlink("../out", project.path("box/door")).unwrap();
    let body = r#"
let inner = db.restrict_to("box")
for path in ["box/a.db", "boxed.db", "box/../b.db", "box/door/c.db", ":memory:", "", "file:out/d.db"]
    stdio.println("${path}: ${inner.allows(path)} ${inner.exec(path, "create table t (n)").is_ok()}")
for sql in ["attach 'out/e.db' as e", "attach 'out/' || 'f.db' as f", "vacuum into 'out/g.db'", "pragma temp_store_directory = 'out'"]
    show(stdio, inner.exec("box/a.db", sql))
    stdio.println("${inner.query("box/a.db", sql).is_ok()}")
stdio.println("${inner.restrict_to("./box").allows("box/a.db")} ${inner.restrict_to("box/a.db").allows("box/a.db")} ${inner.restrict_to(".").allows("box/a.db")}")
"#;
    expect![[r#"
        box/a.db: true true
        boxed.db: false false
        box/../b.db: false false
        box/door/c.db: false false
        :memory:: false false
        : false false
        file:out/d.db: false false
        can't use the database 'box/a.db': a statement may not reach another file, as ATTACH and VACUUM do
        false
        can't use the database 'box/a.db': a statement may not reach another file, as ATTACH and VACUUM do
        false
        can't use the database 'box/a.db': a statement may not reach another file, as ATTACH and VACUUM do
        false
        can't use the database 'box/a.db': a statement may not reach another file, as ATTACH and VACUUM do
        false
        true false false
        [status 0]"#]]
    .assert_eq(&run(&project, "db: Db", body));
    let count = |folder| std::fs::read_dir(project.path(folder)).unwrap().count();
    assert_eq!((count("."), count("out")), (3, 1));
}

#[test]
fn a_script_keeps_its_changes_and_a_query_does_not() {
    let body = r#"
show(stdio, db.exec("a.db", "create table t (n); insert into t values (1); select * from t; nonsense; insert into t values (2)"))
show(stdio, db.exec("a.db", "begin; insert into t values (3)"))
show(stdio, db.exec("a.db", "begin; insert into t values (4); nonsense"))
for sql in ["/* first */ INSERT into t values (5) returning n", "delete from t", "create table u (n)", " -- nothing", "select 1; drop table t"]
    show(stdio, db.query("a.db", sql))
show(stdio, db.query("a.db", "select n, (select count(*) from u) from t;"))
show(stdio, db.query(":memory:", "select null, 1e16, 2.0, x'00fF', 'é\"\n😀'"))
show(stdio, db.exec("gone/a.db", "").map_err(fun (error) => IoError(error.message)))
"#;
    expect![[r#"
        can't use the database 'a.db': near "nonsense": syntax error
        ()
        can't use the database 'a.db': near "nonsense": syntax error
        [["5"]]
        []
        []
        []
        can't use the database 'a.db': a query is one statement
        [["1", "0"], ["3", "0"]]
        [["null", "1e+16", "2.0", "00ff", "\u00e9\"\n\ud83d\ude00"]]
        can't use the database 'gone/a.db'
        [status 0]"#]]
    .assert_eq(&run(&Project::new(&[]), "db: Db", body));
}

#[test]
fn endless_rows_meet_the_memory_limit() {
    let project = Project::new(&[]);
    program(
        &project,
        "db: Db",
        &format!("show(stdio, db.query(\":memory:\", \"{ENDLESS} select zeroblob(9999) from c\"))"),
    );
    let ran = project.toyls(&["run", "--max-memory", "8", "main.capa"]);
    assert!(
        ran.status == Some(1) && ran.stderr.contains("memory") && ran.stderr.contains("main.capa:4"),
        "{}",
        ran.transcript()
    );
}

#[cfg(unix)]
#[test]
fn a_restricted_proc_runs_only_its_command() {
    use std::os::unix::fs::symlink;
    let project = Project::new(&[("bin/keep", "")]);
    ["bin/tool", "bin/tool-x", "tool"].iter().for_each(|name| symlink("/bin/sh", project.path(name)).unwrap());
    let body = r#"
let tool = proc.restrict_to("bin/tool")
for (n, command) in ["bin/tool", "bin/./tool", "bin//../bin/tool", "./tool", "tool", "bin/tool-x", "/bin/tool", "../bin/tool", "sh"].enumerate()
    stdio.println("${command} ${tool.allows(command)} ${tool.exec(command, "[\"-c\", \"echo > ran${n}\"]").is_ok()}")
stdio.println("${proc.restrict_to("./tool").allows("tool")} ${proc.restrict_to("sh").allows("sh-x/../tool")}")
stdio.println("${tool.restrict_to("bin/tool").allows("bin/tool")} ${tool.restrict_to("bin/./tool").allows("bin/tool")}")
"#;
    expect![[r#"
        bin/tool true true
        bin/./tool true true
        bin//../bin/tool true true
        ./tool false false
        tool false false
        bin/tool-x false false
        /bin/tool false false
        ../bin/tool false false
        sh false false
        false false
        true false
        [status 0]"#]]
    .assert_eq(&run(&project, "proc: Proc", body));
    let ran: Vec<_> = (0..9).filter(|n| project.path(&format!("ran{n}")).exists()).collect();
    assert_eq!(ran, [0, 1, 2]);
}

#[cfg(unix)]
#[test]
fn a_command_has_no_input_and_its_failure_says_why() {
    let body = r#"
show(stdio, proc.exec("cat", "[]").map(fun (text) => text.length()))
show(stdio, stdio.read_line())
show(stdio, proc.exec("sh", "[\"-c\", \"echo out; echo wrong >&2; exit 3\"]"))
show(stdio, proc.exec("printf", "[\"a\\\\377\"]"))
show(stdio, proc.exec("echo", "{}"))
"#;
    expect![[r#"
        0
        typed
        'sh' failed: it ended with status 3: wrong
        a�
        can't run 'echo': its arguments must be a JSON array of strings
        [status 0]"#]]
    .assert_eq(&run(&Project::new(&[]), "proc: Proc", body));
}

#[test]
fn a_wait_yields_to_the_time_limit() {
    let project = Project::new(&[]);
    let mut waits = vec![("serve: Serve", "show(stdio, serve.listen(\"127.0.0.1\", 0))\nshow(stdio, serve.accept())")];
    let counting = format!("show(stdio, db.query(\":memory:\", \"{ENDLESS} select count(*) from c\"))");
    waits.push(("db: Db", &counting));
    waits.extend(cfg!(unix).then_some(("proc: Proc", "show(stdio, proc.exec(\"sleep\", \"[\\\"600\\\"]\"))")));
    for (params, body) in waits {
        program(&project, params, body);
        let ran = project.toyls(&["run", "--timeout", "0.3", "main.capa"]);
        assert!(
            ran.status == Some(1) && ran.stderr.contains("timed out") && !ran.stdout.contains("can't"),
            "{}",
            ran.transcript()
        );
    }
}

#[test]
fn a_restricted_serve_listens_only_within_its_rules() {
    // Holding the port shows that a refusal comes from the rules, before any attempt to bind.
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port().to_string();
    let body = r#"
let local = serve.restrict_to("127.0.0.1:0")
show(stdio, local.listen("127.0.0.1", PORT))
show(stdio, local.listen("localhost", 0))
show(stdio, local.restrict_to("*:1-9").listen("127.0.0.1", 0))
show(stdio, serve.listen("127.0.0.1", 65536))
stdio.println("${serve.allows("127.0.0.1", 65535)} ${serve.restrict_to("*:0-99999").allows("127.0.0.1", 80)} ${serve.allows("127.0.0.1", -1)}")
stdio.println("${serve.listen("127.0.0.1", PORT).is_ok()}")
show(stdio, local.listen("127.0.0.1", 0))
show(stdio, local.listen("127.0.0.1", 0))
show(stdio, local.restrict_to("*:*").local_port())
show(stdio, local.stop())
show(stdio, local.listen("127.0.0.1", 0))
"#;
    let shown = run(&Project::new(&[]), "serve: Serve", &body.replace("PORT", &port));
    expect![[r#"
        can't listen at 127.0.0.1:PORT: this Serve doesn't allow that address
        can't listen at localhost:0: this Serve doesn't allow that address
        can't listen at 127.0.0.1:0: this Serve doesn't allow that address
        can't listen at 127.0.0.1:65536: this Serve doesn't allow that address
        true false false
        false
        ()
        can't listen at 127.0.0.1:0: this Serve is already listening
        can't tell the port: this Serve is not listening
        ()
        ()
        [status 0]"#]]
    .assert_eq(&shown.replace(&format!(":{port}:"), ":PORT:"));
}

#[test]
fn a_serve_talks_to_one_peer_at_a_time() {
    let body = r#"
serve.listen("127.0.0.1", 0).unwrap()
show(stdio, serve.local_port())
for _ in 0..2
    let peer = serve.accept().unwrap()
    show(stdio, serve.accept())
    show(stdio, serve.recv(peer, 0))
    show(stdio, serve.recv(peer, 1))
    show(stdio, serve.recv(peer, 9))
    show(stdio, serve.recv(peer, 9))
    show(stdio, serve.send(peer, [peer + 48, 256 + 33, -1]))
    show(stdio, serve.close(peer))
    show(stdio, serve.send(peer, []))
"#;
    let project = Project::new(&[]);
    program(&project, "serve: Serve", body);
    let mut child = project.command(&["run", "--timeout", "60", "main.capa"]).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let port: u16 = lines.next().unwrap().parse().unwrap();
    for number in *b"12" {
        let (mut peer, mut answer) = (TcpStream::connect(("127.0.0.1", port)).unwrap(), Vec::new());
        peer.write_all(b"hi").and_then(|()| peer.shutdown(Shutdown::Write)).unwrap();
        peer.read_to_end(&mut answer).unwrap();
        assert_eq!(answer, [number, b'!', 255]);
    }
    let shown: Vec<_> = lines.collect();
    assert!(child.wait().unwrap().success());
    expect![[r#"
        can't accept a connection: another one is still open; `close` it first
        can't receive: the limit must be above 0
        [104]
        [105]
        []
        ()
        ()
        can't send: no open connection has the number 2"#]]
    .assert_eq(&shown[8..].join("\n"));
}
