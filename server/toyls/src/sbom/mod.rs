//! Software bills of materials: a Capa manifest as CycloneDX or as SPDX. Both list the same parts, with the same facts.

pub mod cyclonedx;
pub mod spdx;

use std::collections::{BTreeSet, HashMap, HashSet};

use analysis::capa::manifest::{Function, Manifest, Param, source_path};
use analysis::capa::{Project, reachable};
use analysis::{Db, File};
use sha2::{Digest, Sha256};
use uuid::Uuid;

const TOOL: &str = "toyls";
const TOOL_VERSION: &str = env!("CARGO_PKG_VERSION");
/// The namespace of our documents' ids.
const NAMESPACE: Uuid = Uuid::from_u128(0x6f1c_52d0_93a7_4be1_8c35_0d7e_a4b9_27f6);
const LONGEST_VALUE: usize = 4096;

/// What a document says of itself.
pub struct Heading {
    /// It depends only on the sources' names and texts.
    id: Uuid,
    time: String,
    /// The program's, from `capa.toml`.
    version: Option<String>,
}

impl Heading {
    /// It fails if `SOURCE_DATE_EPOCH` is set to something other than seconds.
    pub fn of(db: &dyn Db, root: File) -> Result<Heading, String> {
        let source = |&file: &File| (source_path(db, root, file), Sha256::digest(file.text(db)));
        let sources: BTreeSet<_> = reachable(db, root).iter().map(source).collect();
        let mut name = source_path(db, root, root).into_bytes();
        sources.iter().for_each(|(path, digest)| name.extend([b"\0", path.as_bytes(), b"\0", digest].concat()));
        let version = Project::around(db, root.path(db)).and_then(|project| project.version().map(str::to_owned));
        Ok(Heading {
            id: Uuid::new_v5(&NAMESPACE, &name),
            time: time()?.strftime("%Y-%m-%dT%H:%M:%SZ").to_string(),
            version,
        })
    }
}

fn time() -> Result<jiff::Timestamp, String> {
    let Some(given) = std::env::var_os("SOURCE_DATE_EPOCH") else { return Ok(jiff::Timestamp::now()) };
    let digits = given.to_str().filter(|text| text.bytes().all(|byte| byte.is_ascii_digit()));
    let time = digits.and_then(|digits| jiff::Timestamp::from_second(digits.parse().ok()?).ok());
    time.ok_or_else(|| {
        format!("SOURCE_DATE_EPOCH must be the seconds since 1970, in digits, but it is `{}`", given.display())
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Program,
    BuiltinCapability,
    Capability,
    Function,
}

struct Fact {
    name: String,
    value: String,
}

struct Part<'m> {
    kind: Kind,
    /// For a method, `Type::method`.
    name: String,
    facts: Vec<Fact>,
    /// The parts that it depends on, by their positions.
    needs: Vec<usize>,
    function: Option<&'m Function>,
}

impl<'m> Part<'m> {
    fn new(kind: Kind, name: &str) -> Part<'m> {
        Part { kind, name: name.to_owned(), facts: Vec::new(), needs: Vec::new(), function: None }
    }

    /// Adds the fact `name` once for each of the values.
    fn with<T: ToString>(mut self, name: &str, values: impl IntoIterator<Item = T>) -> Part<'m> {
        self.facts
            .extend(values.into_iter().map(|value| Fact { name: format!("capa:{name}"), value: value.to_string() }));
        self
    }
}

fn function_part(function: &Function) -> Part<'_> {
    let name = function.container.iter().chain([&function.name]).map(String::as_str).collect::<Vec<_>>().join("::");
    let param = |Param { typed, consuming, is_capability, .. }: &Param| {
        format!(
            "{}: {}{}{}",
            typed.name,
            typed.ty,
            if *consuming { " [consume]" } else { "" },
            if *is_capability { " [cap]" } else { "" }
        )
    };
    let mut part = Part { function: Some(function), ..Part::new(Kind::Function, &name) }
        .with("kind", ["function"])
        .with("pos", [&function.pos])
        .with("return_type", [&function.return_type])
        .with("has_unsafe", [function.has_unsafe])
        .with("is_pub", [function.is_pub])
        .with("doc", &function.doc)
        .with("container", &function.container)
        .with("declared_capability", &function.declared_capabilities)
        .with("transitively_reachable_capability", &function.transitively_reachable_capabilities)
        .with("provably_excluded_capability", &function.provably_excluded_capabilities)
        .with("param", function.params.iter().map(param));
    for attribute in &function.attributes {
        part = part.with(&format!("attribute:{}", attribute.name), attribute.args.is_empty().then_some(""));
        for (key, value) in &attribute.args {
            part = part.with(&format!("attribute:{}:{key}", attribute.name), [cut(value)]);
        }
    }
    part
}

fn cut(value: &str) -> String {
    const MARK: &str = "...";
    match value.chars().nth(LONGEST_VALUE) {
        Some(_) => value.chars().take(LONGEST_VALUE - MARK.len()).chain(MARK.chars()).collect(),
        None => value.to_owned(),
    }
}

/// The program, which depends on all the others; the built-in capabilities; the user's; and the functions.
fn parts(manifest: &Manifest) -> Vec<Part<'_>> {
    let (summary, declared) = (&manifest.summary, &manifest.user_defined_capabilities);
    let program = Part::new(Kind::Program, &manifest.filename)
        .with("schema_version", [manifest.schema_version])
        .with("summary:total_functions", [summary.total_functions])
        .with("summary:functions_with_capabilities", [summary.functions_with_capabilities])
        .with("summary:functions_with_attributes", [summary.functions_with_attributes])
        .with("summary:functions_crossing_unsafe", [summary.functions_crossing_unsafe]);
    let reachable = manifest.functions.iter().flat_map(|function| &function.transitively_reachable_capabilities);
    let builtin: BTreeSet<_> = reachable.filter(|name| declared.iter().all(|own| own.name != **name)).collect();
    let mut parts = vec![program];
    parts.extend(
        builtin.iter().map(|name| Part::new(Kind::BuiltinCapability, name).with("kind", ["builtin-capability"])),
    );
    let first_declared = parts.len();
    parts.extend(declared.iter().map(|own| {
        Part::new(Kind::Capability, &own.name)
            .with("kind", ["capability"])
            .with("doc", &own.doc)
            .with("capability:method", &own.methods)
            .with("capability:implementor", &own.implementors)
    }));
    let first_function = parts.len();
    let capabilities: HashMap<_, _> = parts.iter().map(|part| part.name.clone()).zip(0..).skip(1).collect();
    for function in &manifest.functions {
        let reached = function.transitively_reachable_capabilities.iter().map(|name| capabilities[name]);
        let called = function.calls.iter().filter_map(|call| Some(first_function + call.function?));
        let mut seen = HashSet::new();
        parts.push(Part {
            needs: reached.chain(called).filter(|&part| seen.insert(part)).collect(),
            ..function_part(function)
        });
    }
    parts[0].needs =
        (first_declared..first_function).chain(1..first_declared).chain(first_function..parts.len()).collect();
    parts
}

/// The `names`, of which each repeated one gets `-2`, `-3` and so on.
fn distinct(names: impl Iterator<Item = String>) -> Vec<String> {
    let mut taken = HashSet::new();
    let free = |name: String| {
        let mut candidates = [name.clone()].into_iter().chain((2..).map(|number| format!("{name}-{number}")));
        candidates.find(|candidate| taken.insert(candidate.clone()))
    };
    names.filter_map(free).collect()
}
