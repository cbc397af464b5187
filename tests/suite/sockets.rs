//! Noja's sockets, on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};

use crate::project::Project;

const LISTENER: &str = r#"
socket = net.socket(net.AF_INET, net.SOCK_STREAM, 0, true);
port = FIRST_PORT;
while net.bind(socket, net.AF_INET, port, "127.0.0.1") != none: port = port + 1;
net.listen(socket, 1);
print(port, "\n");
client, address = net.accept(socket);
"#;

fn server(rest: &str) -> Project {
    let free = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    Project::new(&[("a.noja", &(LISTENER.replace("FIRST_PORT", &free.to_string()) + rest))])
}

#[test]
fn a_server_accepts_receives_and_sends() {
    let project = server(
        "bytes = buffer.new(8); n = net.recv(client, bytes); net.send(client, bytes, n - 1);\nprint(address, net.close(client), net.close(client), net.close(1));",
    );
    let mut child = project.command(&["run", "a.noja", "--timeout", "60"]).spawn().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut peer = TcpStream::connect(("127.0.0.1", output.next().unwrap().parse().unwrap())).unwrap();
    peer.write_all(b"ping").unwrap();
    let mut echoed = String::new();
    peer.read_to_string(&mut echoed).unwrap();
    assert_eq!(
        (echoed, output.next().unwrap()),
        ("pin".to_owned(), format!("{}0-1-1", u32::from_ne_bytes([127, 0, 0, 1])))
    );
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_wait_for_a_connection_can_be_stopped() {
    let ran = server("").toyls(&["run", "a.noja", "--timeout", "0.5"]);
    assert!(ran.status == Some(1) && ran.stderr.contains("timed out"), "{}", ran.transcript());
}
