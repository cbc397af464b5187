//! A scratch folder with files in it, and the real binary run there.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

pub struct Project(tempfile::TempDir);

pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    /// Both streams and the status, as a snapshot shows them.
    pub fn transcript(&self) -> String {
        format!("{}{}[status {}]", self.stdout, self.stderr, self.status.unwrap_or(-1))
    }
}

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Project {
        let project = Project(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// The binary with these arguments, and all three streams piped.
    pub fn command(&self, arguments: &[&str]) -> Command {
        self.program(env!("CARGO_BIN_EXE_toyls"), arguments)
    }

    /// The same for any program.
    pub fn program(&self, program: impl AsRef<std::ffi::OsStr>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.0.path()).env("NO_COLOR", "1");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn toyls(&self, arguments: &[&str]) -> Ran {
        finish(self.command(arguments), "")
    }
}

/// Runs `command` to its end, with `input` as its standard input.
pub fn finish(mut command: Command, input: &str) -> Ran {
    let mut child = command.spawn().unwrap();
    _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| with_slashes(String::from_utf8(bytes).unwrap());
    Ran { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

/// `text` with `/` in the paths of source files, so that one snapshot holds on Windows too.
pub fn with_slashes(text: String) -> String {
    let is_path = |word: &str| {
        let word = word.to_lowercase();
        cfg!(windows) && syntax::Language::ALL.iter().any(|language| word.contains(&format!(".{}", language.id())))
    };
    let plain = |word: &str| if is_path(word) { word.replace("\\\\", "/").replace('\\', "/") } else { word.to_owned() };
    text.split_inclusive([' ', '\n']).map(plain).collect()
}
