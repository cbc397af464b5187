//! The conformance cases as input for other tests, which run them in this process.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::{Database, Db, File, MemoryLoader};
use runtime::host::{Sealed, Stream};
use runtime::inspect::Observer;
use runtime::{Host, Limits, Outcome};
use syntax::Language;

/// Makes each function a module with one test for each language. It runs on a stack as large as the binary's.
macro_rules! for_each_language {
    ($(fn $name:ident($language:ident) $body:block)*) => {$(
        mod $name {
            use super::*;

            fn test($language: syntax::Language) $body

            $crate::corpus::for_each_language!(@tests nocap capa noja tht nnp);
        }
    )*};
    (@tests $($id:ident)*) => {$(
        #[test]
        fn $id() {
            let thread = std::thread::Builder::new().stack_size(64 << 20);
            assert!(thread.spawn(|| test(syntax::Language::from_id(stringify!($id)).unwrap())).unwrap().join().is_ok());
        }
    )*};
}
pub(crate) use for_each_language;

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").canonicalize().unwrap()
}

pub struct Case {
    pub path: PathBuf,
    pub language: Language,
    pub text: Arc<str>,
    /// It and all that it might import.
    files: Arc<MemoryLoader>,
}

/// The cases in the `folders` of a language.
pub fn cases(language: Language, folders: &[&str]) -> Vec<Case> {
    let root = repository().join("tests/cases").join(language.id());
    let mut paths: Vec<_> = ignore::WalkBuilder::new(&root)
        .standard_filters(false)
        .build()
        .map(|entry| entry.unwrap().into_path())
        .collect();
    paths.sort();
    let files = Arc::new(MemoryLoader(
        paths.into_iter().filter_map(|path| Some((path.clone(), std::fs::read_to_string(path).ok()?.into()))).collect(),
    ));
    let is_case = |path: &Path| {
        Language::from_path(path).is_some() && folders.iter().any(|folder| path.parent() == Some(&root.join(folder)))
    };
    let found = files.0.iter().filter(|(path, _)| is_case(path));
    let cases: Vec<_> = found
        .map(|(path, text)| Case { path: path.clone(), language, text: text.clone(), files: files.clone() })
        .collect();
    assert!(cases.len() > 30);
    cases
}

struct Recorder {
    input: std::vec::IntoIter<String>,
    output: String,
}

impl Host for Recorder {
    fn write(&mut self, stream: Stream, text: &str) -> std::io::Result<()> {
        self.output.push_str(if stream == Stream::Output { text } else { "" });
        Ok(())
    }

    fn read_line(&mut self) -> Result<Option<String>, Sealed> {
        Ok(self.input.next())
    }
}

impl Case {
    pub fn open(&self) -> (Database, File) {
        self.with_files([])
    }

    pub fn with_text(&self, text: &str) -> (Database, File) {
        self.with_files([(self.path.clone(), text.into())])
    }

    /// The case, with other texts for some files.
    pub fn with_files(&self, changed: impl IntoIterator<Item = (PathBuf, Arc<str>)>) -> (Database, File) {
        let db =
            Database::new(Arc::new(MemoryLoader(changed.into_iter().chain(self.files.0.iter().cloned()).collect())));
        let file = db.file(&self.path, self.language);
        (db, file)
    }

    /// The output of `file`, with this case's input and no access to the machine, and whether it ended well.
    pub fn run(&self, db: &dyn Db, file: File, limits: Limits) -> (String, Result<(), String>) {
        self.observe(db, file, limits, None)
    }

    /// The same, with an observer.
    pub fn observe(
        &self,
        db: &dyn Db,
        file: File,
        limits: Limits,
        observer: Option<&mut dyn Observer>,
    ) -> (String, Result<(), String>) {
        let input = std::fs::read_to_string(self.path.with_extension("in")).unwrap_or_default();
        let mut host = Recorder {
            input: input.split_terminator('\n').map(str::to_owned).collect::<Vec<_>>().into_iter(),
            output: String::new(),
        };
        let ending = match runtime::run_observed(db, file, &mut host, limits, observer) {
            Outcome::Exited(0) => Ok(()),
            Outcome::Exited(_) | Outcome::Failed(_) => Err("failed".to_owned()),
            Outcome::Sealed(_) | Outcome::Stopped(_) => Err("sealed".to_owned()),
            Outcome::Refused(errors) => Err(format!("refused: {}", errors[0].message)),
        };
        (host.output, ending)
    }
}

impl std::fmt::Display for Case {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.path.file_name().unwrap().display().fmt(f)
    }
}
