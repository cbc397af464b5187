//! Following the disk for a client that watches files.

use serde_json::json;

use crate::client::{Client, range};

/// A server whose root is the project's folder `root`, with a client that has agreed to watch it.
fn watched(files: &[(&str, &str)]) -> Client {
    let client = Client::spawn(files);
    let capabilities = json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } });
    let params =
        json!({ "rootUri": client.uri("root"), "processId": std::process::id(), "capabilities": capabilities });
    let mut client = client.initialize(params);
    client.wait(|message| message["method"] == "client/registerCapability");
    client
}

/// Waits until no thread of the server has woken for longer than any of its timers.
#[cfg(target_os = "linux")]
fn wait_until_asleep(client: &Client) {
    let wakings = || {
        let threads = std::fs::read_dir(format!("/proc/{}/task", client.wire.child.id())).unwrap();
        let statuses = threads.filter_map(|thread| std::fs::read_to_string(thread.ok()?.path().join("status")).ok());
        statuses
            .filter_map(|status| Some(status.split_once("voluntary_ctxt_switches")?.1.to_owned()))
            .collect::<String>()
    };
    crate::prompt::wait_until(|| {
        let before = wakings();
        std::thread::sleep(std::time::Duration::from_millis(1500));
        !before.is_empty() && wakings() == before
    });
}

#[cfg(target_os = "linux")]
#[test]
fn an_idle_server_sleeps_until_a_notice_or_an_edit() {
    let mut client = watched(&[("root/parts/m.noja", "a = 1;")]);
    client.open("root/a.noja", "import(\"parts/m.noja\");");
    client.diagnostics("root/a.noja", &[]);
    wait_until_asleep(&client);
    std::fs::remove_dir_all(client.project.path("root/parts")).unwrap();
    let removal = json!({ "changes": [{ "uri": client.uri("root/parts"), "type": 3 }] });
    client.notify("workspace/didChangeWatchedFiles", removal);
    client.diagnostics("root/a.noja", &["import-failed"]);
    wait_until_asleep(&client);
    // The watcher misses this one.
    client.project.write("root/parts/m.noja", "a = 1;");
    client.wire.backlog.clear();
    client.edit("root/a.noja", 2, range((0, 0), (0, 0)), " ");
    client.diagnostics("root/a.noja", &[]);
}

#[test]
fn a_file_outside_the_root_is_followed_with_no_notice() {
    let mut client = watched(&[("m.noja", "a = 1;")]);
    client.open("root/a.noja", "import(\"../m.noja\");");
    client.diagnostics("root/a.noja", &[]);
    // The look that follows the opening may explain the first change, but not the later ones.
    for (text, codes) in [("a = ", &["import-failed"][..]), ("a = 12;", &[]), ("a =", &["import-failed"])] {
        client.wire.backlog.clear();
        client.project.write("m.noja", text);
        client.diagnostics("root/a.noja", codes);
    }
    client.edit("root/a.noja", 2, range((0, 0), (1, 0)), "");
    client.diagnostics("root/a.noja", &[]);
}
