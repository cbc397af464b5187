//! `fmt` and `check --fix` lose nothing, and no command calls a failure of the disk a success.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;

use crate::project::{Project, Ran, finish};

/// Each command that saves, with a text that it lengthens or shortens, and what that becomes.
const SAVES: [(&[&str], &str, &str); 3] = [
    (&["fmt"], "fr a=1", "fr a = 1;\n"),
    (&["fmt"], "fr   a   =   1;\n", "fr a = 1;\n"),
    (&["check", "--fix"], "let a = 1;\n", "fr a = 1;\n"),
];

fn text(project: &Project, name: &str) -> String {
    fs::read_to_string(project.path(name)).unwrap()
}

fn set_mode(project: &Project, name: &str, mode: u32) {
    fs::set_permissions(project.path(name), PermissionsExt::from_mode(mode)).unwrap();
}

/// Runs toyls as a user whom permissions bind, and who owns the project.
fn unprivileged(project: &Project, arguments: &[&str]) -> Ran {
    const NOBODY: u32 = 65534;
    if !rustix::process::geteuid().is_root() {
        return project.toyls(arguments);
    }
    // The checkout may be closed to that user.
    let (binary, own) = (env!("CARGO_BIN_EXE_toyls"), project.path("toyls"));
    let copied = || std::process::Command::new("cp").arg(binary).arg(&own).status().map(|_| ());
    fs::hard_link(binary, &own).or_else(|_| copied()).unwrap();
    let entries = project.path("").read_dir().unwrap().map(|entry| entry.unwrap().path());
    for path in entries.filter(|path| *path != own).chain([project.path("")]) {
        std::os::unix::fs::chown(path, Some(NOBODY), Some(NOBODY)).unwrap();
    }
    let mut command = project.program(&own, arguments);
    command.uid(NOBODY).gid(NOBODY);
    let ran = finish(command, "");
    fs::remove_file(own).unwrap();
    ran
}

/// Runs toyls with no room in any file, and with its output going to one.
fn with_a_full_disk(project: &Project, arguments: &[&str], input: &str) -> Ran {
    let script = ["-c", "trap '' XFSZ; ulimit -f 0; exec \"$0\" \"$@\" > output", env!("CARGO_BIN_EXE_toyls")];
    finish(project.program("sh", &[&script, arguments].concat()), input)
}

#[test]
fn links_and_modes_stay() {
    for (command, before, after) in SAVES {
        let project = Project::new(&[("real/a.nocap", before), ("real/b.nocap", before)]);
        symlink("real/a.nocap", project.path("soft.nocap")).unwrap();
        fs::hard_link(project.path("real/b.nocap"), project.path("hard.nocap")).unwrap();
        ["soft.nocap", "hard.nocap"].iter().for_each(|name| set_mode(&project, name, 0o751));
        assert_eq!(project.toyls(&[command, &["soft.nocap", "hard.nocap"]].concat()).status, Some(0));
        assert!(project.path("soft.nocap").is_symlink());
        for (name, links) in [("real/a.nocap", 1), ("real/b.nocap", 2)] {
            let found = project.path(name).metadata().unwrap();
            assert_eq!((text(&project, name).as_str(), found.mode() & 0o777, found.nlink()), (after, 0o751, links));
        }
        assert_eq!(["", "real"].map(|folder| project.path(folder).read_dir().unwrap().count()), [3, 2]);
    }
}

/// An access list is such an attribute.
#[cfg(target_os = "linux")]
#[test]
fn extended_attributes_stay() {
    for (command, before, after) in SAVES {
        let project = Project::new(&[("a.nocap", before)]);
        let (path, mut value) = (project.path("a.nocap"), [0; 4]);
        match rustix::fs::setxattr(&path, "user.note", b"mine", rustix::fs::XattrFlags::empty()) {
            Err(rustix::io::Errno::NOTSUP) => return eprintln!("the temporary folder takes no attributes"),
            result => result.unwrap(),
        }
        project.toyls(&[command, &["a.nocap"]].concat());
        rustix::fs::getxattr(&path, "user.note", &mut value[..]).unwrap();
        assert_eq!((text(&project, "a.nocap").as_str(), &value), (after, b"mine"));
    }
}

#[test]
fn only_the_right_to_write_the_file_counts() {
    for (command, before, after) in SAVES {
        for (mode, folder_mode, status, expected) in
            [(0o444, 0o755, 2, before), (0o464, 0o755, 2, before), (0o666, 0o555, 0, after)]
        {
            let project = Project::new(&[("a.nocap", before), ("work/b.nocap", before)]);
            let name = if status == 0 { "work/b.nocap" } else { "a.nocap" };
            set_mode(&project, name, mode);
            set_mode(&project, "work", folder_mode);
            let ran = unprivileged(&project, &[command, &[name]].concat());
            set_mode(&project, "work", 0o755);
            assert_eq!((ran.status, text(&project, name).as_str()), (Some(status), expected), "{}", ran.stderr);
        }
    }
}

#[test]
fn a_file_that_cannot_be_fixed_is_still_checked() {
    let project = Project::new(&[("a.nocap", "let a = 1;\nnope(a);\n")]);
    set_mode(&project, "a.nocap", 0o444);
    let ran = project.toyls(&["check", "--fix", "a.nocap"]);
    assert!(ran.stdout.contains("let a") && ran.stdout.contains("`nope`"), "{}", ran.stdout);
    assert!(ran.status == Some(2) && ran.stderr.contains("can't write a.nocap: it is read-only"), "{}", ran.stderr);
}

#[test]
fn a_full_disk_leaves_a_file_as_it_was() {
    for (command, before, _) in SAVES {
        let project = Project::new(&[("a.nocap", before), ("b.nocap", before)]);
        fs::hard_link(project.path("b.nocap"), project.path("hard")).unwrap();
        assert_eq!(with_a_full_disk(&project, &[command, &["."]].concat(), "").status, Some(2));
        assert_eq!(["a.nocap", "b.nocap"].map(|name| text(&project, name)), [before; 2]);
        assert_eq!(project.path("").read_dir().unwrap().count(), 4);
    }
}

#[test]
fn output_that_cannot_be_written_fails_every_command() {
    let program = "fun main(stdio: Stdio)\n    stdio.println( \"a\")\n";
    let project = Project::new(&[("a.capa", program), ("b.nocap", "nope;")]);
    for command in [
        "check b.nocap",
        "check --format json a.capa",
        "explain unknown-name",
        "fmt --check a.capa",
        "fmt --language nocap -",
        "manifest a.capa",
        "repl nocap",
        "run a.capa",
    ] {
        let ran = with_a_full_disk(&project, &command.split(' ').collect::<Vec<_>>(), "1");
        assert!(
            ran.status == Some(2) && ran.stderr.contains("can't write the output"),
            "{command}: {}",
            ran.transcript()
        );
    }
}

#[test]
fn a_folder_that_cannot_be_read_is_reported_and_the_rest_is_done() {
    let project = Project::new(&[("closed/a.nocap", "1;\n"), ("open.nocap", "fr a=nope")]);
    for (mode, complaint) in [(0o000, "can't read the folder"), (0o444, "can't read closed/a.nocap")] {
        set_mode(&project, "closed", mode);
        for command in [&["check"][..], &["fmt", "--check"]] {
            let ran = unprivileged(&project, &[command, &["."]].concat());
            assert!(ran.status == Some(2) && ran.stderr.contains(complaint), "{}", ran.transcript());
            assert!(ran.stdout.contains("open.nocap"), "{}", ran.transcript());
        }
        assert_eq!(unprivileged(&project, &["check", "closed"]).status, Some(2));
    }
    set_mode(&project, "closed", 0o755);
}
