//! Edits across files reach every importer, wherever it is, or are refused.

use serde_json::{Value, json};
use syntax::Language;
use tower_lsp::lsp_types::Url;

use crate::client::{Client, range};

/// A library, and a program that prints 4 with it.
struct Pair {
    library_name: &'static str,
    library: &'static str,
    /// Where on its first line the function `twice` is declared.
    column: i64,
    /// `FOLDER/` is the way to the library.
    main: &'static str,
}

const NOJA: Pair = Pair {
    library_name: "util.noja",
    library: "fun twice(n) return n * 2;\n",
    column: 4,
    main: "print(import(\"FOLDER/util.noja\").twice(2), \"\\n\");\n",
};

/// Each language that has imports.
const PAIRS: [Pair; 4] = [
    NOJA,
    Pair {
        library_name: "util.capa",
        library: "pub fun twice(n: Int) -> Int\n    return n * 2\n",
        column: 8,
        main: "import \"FOLDER/util\"\nfun main(stdio: Stdio)\n    stdio.println(\"${util.twice(2)}\")\n",
    },
    Pair {
        library_name: "Util.tht",
        library: "public fun twice($n): return $n * 2\n",
        column: 11,
        main: "load('FOLDER/Util')\nprint(Util.twice(2))\n",
    },
    Pair {
        library_name: "util.nnp",
        library: "twice <- n\n    n * 2 ->\nno\n",
        column: 0,
        main: "octothorp import FOLDER/util.nnp\ntwice <- 2 -> r\nstr ~ -> r\nspeak <- r\n",
    },
];

impl Pair {
    fn id(&self) -> &'static str {
        Language::from_path(self.library_name.as_ref()).unwrap().id()
    }

    /// Writes the program into `folder`, and gives its name.
    fn write_main(&self, client: &Client, folder: &str, way: &str) -> String {
        let name = format!("{folder}/main.{}", self.id());
        client.project.write(&name, self.main.replace("FOLDER", way));
        name
    }

    /// Writes the library into `folder`, opens it, and gives its name.
    fn open_library(&self, client: &mut Client, folder: &str) -> String {
        let name = format!("{folder}/{}", self.library_name);
        client.project.write(&name, self.library);
        client.open(&name, self.library);
        name
    }
}

fn rename(client: &mut Client, name: &str, column: i64) -> Value {
    let position = json!({ "line": 0, "character": column });
    let params = json!({ "textDocument": { "uri": client.uri(name) }, "position": position, "newName": "double" });
    let id = client.ask("textDocument/rename", params);
    client.reply(id)
}

fn refusal(reply: &Value) -> &str {
    reply["error"]["message"].as_str().unwrap_or_else(|| panic!("{reply}"))
}

/// Saves the edits, each of which is within one line of ASCII.
#[track_caller]
fn apply(reply: &Value) {
    for (uri, edits) in reply["result"]["changes"].as_object().unwrap_or_else(|| panic!("{reply}")) {
        let path = Url::parse(uri).unwrap().to_file_path().unwrap();
        let mut lines: Vec<_> = std::fs::read_to_string(&path).unwrap().split('\n').map(str::to_owned).collect();
        for edit in edits.as_array().unwrap().iter().rev() {
            let at = |end: &str, part: &str| edit["range"][end][part].as_u64().unwrap() as usize;
            let columns = at("start", "character")..at("end", "character");
            lines[at("start", "line")].replace_range(columns, edit["newText"].as_str().unwrap());
        }
        std::fs::write(path, lines.join("\n")).unwrap();
    }
}

#[track_caller]
fn check_runs(client: &Client, mains: &[String]) {
    for main in mains {
        assert_eq!(client.project.toyls(&["run", main]).transcript(), "4\n[status 0]", "{main}");
    }
}

#[test]
fn with_no_root_a_rename_reaches_the_importers_beside_below_and_above() {
    for pair in PAIRS {
        let mut client = Client::spawn(&[]).initialize(json!({ "capabilities": {} }));
        let places = [("app/lib", "."), ("app/lib/demo", ".."), ("app", "./lib")];
        let mains = places.map(|(folder, way)| pair.write_main(&client, folder, way));
        let library = pair.open_library(&mut client, "app/lib");
        apply(&rename(&mut client, &library, pair.column));
        check_runs(&client, &mains);
    }
}

#[test]
fn a_rename_reaches_ignored_and_hidden_importers() {
    for pair in PAIRS {
        let mut client = Client::start(&[(".gitignore", "play/\n")], json!({}));
        let mains = ["play", ".drafts", "node_modules"].map(|folder| pair.write_main(&client, folder, "../lib"));
        let library = pair.open_library(&mut client, "lib");
        apply(&rename(&mut client, &library, pair.column));
        check_runs(&client, &mains);
    }
}

#[cfg(unix)]
#[test]
fn a_rename_goes_through_links_and_changes_each_file_once() {
    use std::os::unix::fs::symlink;
    for pair in PAIRS {
        let client = Client::spawn(&[]);
        let root = client.uri("root");
        let mut client = client.initialize(json!({ "rootUri": root, "capabilities": {} }));
        let mains = [("root/app", "../linked"), ("root/lib", "."), ("root/one", "."), ("outside", "../root/lib")];
        let mut mains = mains.map(|(folder, way)| pair.write_main(&client, folder, way));
        let library = pair.open_library(&mut client, "root/lib");
        let link = |target: &str, name: &str| symlink(client.project.path(target), client.project.path(name)).unwrap();
        link("root/lib", "root/linked");
        link("root", "root/app/circle");
        link(&library, &format!("root/one/{}", pair.library_name));
        // `..` is taken as written, so this importer must work from both of its places.
        link("outside", "root/more");
        link("root", "root/root");
        mains[3] = mains[3].replace("outside", "root/more");
        let reply = rename(&mut client, &library, pair.column);
        apply(&reply);
        assert_eq!(reply["result"]["changes"].as_object().unwrap().len(), 5, "{reply}");
        check_runs(&client, &mains);
    }
}

#[cfg(unix)]
#[test]
fn an_importer_sees_the_open_text_through_a_link_and_follows_the_link() {
    let mut client = Client::start(&[("a.noja", "size = 1;"), ("b.noja", "size = 1.5;")], json!({}));
    client.open("main.noja", "print(import(\"link.noja\").size);");
    client.diagnostics("main.noja", &["import-failed"]);
    std::os::unix::fs::symlink("a.noja", client.project.path("link.noja")).unwrap();
    client.open("a.noja", "size = \"unsaved\";");
    client.diagnostics("main.noja", &[]);
    assert_eq!(client.hover("main.noja", 0, 27), "size: String");
    let run = client.run("main.noja", Value::Null);
    assert_eq!(client.reply(run)["result"]["output"], "unsaved");
    std::fs::remove_file(client.project.path("link.noja")).unwrap();
    std::os::unix::fs::symlink("b.noja", client.project.path("link.noja")).unwrap();
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert_eq!(client.hover("main.noja", 0, 27), "size: float");
}

#[cfg(unix)]
#[test]
fn a_file_that_is_open_twice_or_has_a_hard_link_is_not_renamed_in() {
    let mut client = Client::start(&[], json!({}));
    let mains = [NOJA.write_main(&client, "lib", ".")];
    let library = NOJA.open_library(&mut client, "lib");
    std::os::unix::fs::symlink(&library, client.project.path("soft.noja")).unwrap();
    client.open("soft.noja", "fun twice(other) {}");
    assert_eq!([&library, "soft.noja"].map(|name| client.hover(name, 0, 4)), ["fun twice(n)", "fun twice(other)"]);
    for name in [&library, "soft.noja"] {
        assert!(refusal(&rename(&mut client, name, 4)).contains("open under two names"));
    }
    client.close(&library);
    std::fs::hard_link(client.project.path(&library), client.project.path("hard.noja")).unwrap();
    assert!(refusal(&rename(&mut client, "soft.noja", 4)).contains("hard links"));
    std::fs::remove_file(client.project.path("hard.noja")).unwrap();
    apply(&rename(&mut client, "soft.noja", 4));
    check_runs(&client, &mains);
}

#[test]
fn where_an_importer_may_be_missed_only_private_names_are_renamed() {
    let mut client = Client::start(&[], json!({}));
    let library = NOJA.open_library(&mut client, "lib");
    client.project.write("odd.noja", b"\xff\xfe\0\0");
    assert!(refusal(&rename(&mut client, &library, 4)).contains("odd.noja may be an importer"));
    (0..2001).for_each(|n| client.project.write(&format!("many/{n}.noja"), ""));
    assert!(refusal(&rename(&mut client, &library, 4)).contains("too large to search"));
    client.open("a.nocap", "fr a = 1;");
    client.open("a.nnp", "1 -> a");
    for (name, column) in [(library.as_str(), 10), ("a.nocap", 3), ("a.nnp", 5)] {
        assert!(rename(&mut client, name, column)["result"]["changes"].is_object(), "{name}");
    }
}

#[test]
fn the_folder_of_an_open_file_is_indexed() {
    let mut client = Client::start(&[(".gitignore", "play/"), ("play/b.noja", "fun near() {}")], json!({}));
    let found = |client: &mut Client| client.request("workspace/symbol", json!({ "query": "near" }));
    assert_eq!(found(&mut client), json!([]));
    client.open("play/a.noja", "");
    assert_eq!(found(&mut client)[0]["location"]["uri"], client.uri("play/b.noja"));
}

#[test]
fn edits_carry_versions_for_a_client_that_takes_them() {
    let mut client = Client::start(&[], json!({ "workspace": { "workspaceEdit": { "documentChanges": true } } }));
    let (main, library) = (NOJA.write_main(&client, "lib", "."), NOJA.open_library(&mut client, "lib"));
    client.edit(&library, 7, range((1, 0), (1, 0)), "\n");
    let edit = rename(&mut client, &library, 4)["result"].clone();
    let documents: Vec<_> = edit["documentChanges"].as_array().unwrap().iter().map(|it| &it["textDocument"]).collect();
    let expected = [(library, json!(7)), (main, Value::Null)];
    let expected = expected.map(|(name, version)| json!({ "uri": client.uri(&name), "version": version }));
    assert_eq!((documents, &edit["changes"]), (expected.iter().collect(), &Value::Null));
}

fn move_file(client: &mut Client, from: &str, to: &str) -> Value {
    let files = json!([{ "oldUri": client.uri(from), "newUri": client.uri(to) }]);
    let id = client.ask("workspace/willRenameFiles", json!({ "files": files }));
    let reply = client.reply(id);
    if !reply["result"].is_null() {
        apply(&reply);
    }
    std::fs::create_dir_all(client.project.path(to).parent().unwrap()).unwrap();
    std::fs::rename(client.project.path(from), client.project.path(to)).unwrap();
    reply
}

#[test]
fn a_program_runs_on_after_its_library_its_folder_or_itself_has_moved() {
    for pair in PAIRS {
        let offered = json!({ "workspace": { "fileOperations": { "willRename": true } } });
        let (mut client, id) = (Client::start(&[(".gitignore", "app/")], offered), pair.id());
        assert!(client.capabilities["workspace"]["fileOperations"]["willRename"].is_object());
        let mains = [pair.write_main(&client, "app", "../lib")];
        client.project.write(&format!("lib/{}", pair.library_name), pair.library);
        move_file(&mut client, &format!("lib/{}", pair.library_name), &format!("lib/deep/Tools.{id}"));
        check_runs(&client, &mains);
        move_file(&mut client, "lib", "parts");
        check_runs(&client, &mains);
        move_file(&mut client, &mains[0], &format!("main.{id}"));
        check_runs(&client, &[format!("main.{id}")]);
    }
}

#[test]
fn a_move_that_no_import_can_follow_gets_a_warning_and_no_edit() {
    let mut client = Client::start(&[("main.tht", "print(Words.Hi)\n"), ("Words.tht", "@@.Hi = 1\n")], json!({}));
    assert_eq!(move_file(&mut client, "Words.tht", "lib/Words.tht").get("result"), Some(&Value::Null));
    let shown = client.wait(|message| message["method"] == "window/showMessage");
    let expected = "No import is updated, because the import on line 1 of main.tht can't be made to follow.";
    assert_eq!(shown["params"]["message"], expected);
}
