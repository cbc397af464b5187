//! The capability manifest: what each function of a program holds, can reach and calls.

mod calls;
mod functions;
mod model;
mod text;

use std::collections::BTreeSet;
use std::path::Path;

pub use model::*;
use rustc_hash::FxHashMap;
use syntax::TextSize;
use syntax::ast::Children;
use syntax::capa::string_value;
use syntax::kind::{PUBLIC_KW, STRING};

use super::declared::{declared_by, statements, type_statements};
use super::definitions::implementors;
use super::form::{Declaration, DeclarationKind, Form};
use super::imports::relative;
use super::signatures::container;
use super::ty::CAPABILITIES;
use super::typer::Typer;
use super::{Callee, Global, ItemKind, items, reachable};
use crate::hir::{ExprId, Name};
use crate::{Db, File, Unit, body, lines, outline, script};

struct Reader<'db> {
    db: &'db dyn Db,
    root: File,
    /// The built-in capabilities, and the user's.
    capabilities: BTreeSet<Name>,
    /// The position of each function in the manifest.
    numbers: FxHashMap<Callee, usize>,
}

/// Writes the positions in one unit.
struct Positions<'db> {
    db: &'db dyn Db,
    file: File,
    start: TextSize,
    /// That of the file, from the root file's folder.
    path: String,
}

impl Positions<'_> {
    /// `line:column`
    fn of(&self, offset: TextSize) -> String {
        let (line, column) = lines(self.db, self.file).place(self.file.text(self.db), (self.start + offset).into());
        format!("{line}:{column}")
    }

    /// `file:line:column`
    fn in_file(&self, offset: TextSize) -> String {
        format!("{}:{}", self.path, self.of(offset))
    }
}

/// The path of one of a program's files, from the folder of its `root` file.
pub fn source_path(db: &dyn Db, root: File, file: File) -> String {
    relative(file.path(db), root.path(db).parent().unwrap_or(Path::new("")))
}

/// The manifest of the program that starts in `root`, which must have no errors.
pub fn manifest(db: &dyn Db, root: File) -> Manifest {
    let files = reachable(db, root);
    let units: Vec<_> = files
        .iter()
        .flat_map(|&file| outline(db, file).functions())
        .filter(|&unit| !container(db, unit).is_abstract)
        .collect();
    let declared =
        files.iter().flat_map(|&file| items(db, file)).filter(|(_, item)| matches!(item.kind, ItemKind::Capability(_)));
    let reader = Reader {
        db,
        root,
        capabilities: CAPABILITIES
            .iter()
            .map(|&name| name.into())
            .chain(declared.map(|(name, _)| name.clone()))
            .collect(),
        numbers: units.iter().map(|&unit| Callee::of_unit(db, unit)).zip(0..).collect(),
    };
    let (mut user_defined_capabilities, mut typestates, mut foreign_components) = (Vec::new(), Vec::new(), Vec::new());
    for &file in files {
        for (id, declaration) in type_statements(body(db, script(db, file))) {
            let states: Vec<_> = declaration.parts.states().map(|state| state.name.to_string()).collect();
            match declaration.kind {
                DeclarationKind::Capability => user_defined_capabilities.push(reader.capability(file, id, declaration)),
                DeclarationKind::Component => foreign_components.push(reader.component(file, id, declaration)),
                _ if !states.is_empty() => typestates.push(Typestate { name: declaration.name.to_string(), states }),
                _ => {}
            }
        }
    }
    let functions: Vec<_> = units.into_iter().map(|unit| reader.function(unit)).collect();
    let module_declassifications: Vec<_> =
        files.iter().flat_map(|&file| reader.constant_declassifications(file)).collect();
    let count = |counts: fn(&Function) -> bool| functions.iter().filter(|function| counts(function)).count();
    let summary = Summary {
        total_functions: functions.len(),
        functions_with_capabilities: count(|function| !function.declared_capabilities.is_empty()),
        functions_with_attributes: count(|function| !function.attributes.is_empty()),
        functions_crossing_unsafe: count(|function| function.has_unsafe),
        declassification_sites: functions.iter().map(|it| it.declassifications.len()).sum::<usize>()
            + module_declassifications.len(),
        protocol_states: typestates.len(),
        foreign_components: foreign_components.len(),
        functions_calling_foreign_components: count(|function| function.calls_foreign_component),
    };
    Manifest {
        capa_version: "1.32.1",
        schema_version: 3,
        filename: source_path(db, root, root),
        user_defined_capabilities,
        typestates,
        foreign_components,
        functions,
        module_declassifications,
        summary,
    }
}

impl<'db> Reader<'db> {
    fn positions(&self, unit: Unit<'db>) -> Positions<'db> {
        let (db, file) = (self.db, unit.file(self.db));
        Positions { db, file, start: unit.start(db), path: source_path(db, self.root, file) }
    }

    fn capability(&self, file: File, id: ExprId, Declaration { name, parts, .. }: Declaration) -> Capability {
        let (script, global) = (body(self.db, script(self.db, file)), Global { file, name: name.clone() });
        let targets = implementors(self.db, self.root, &global).filter_map(|(_, block)| block.target.as_ref());
        let mut implementors: Vec<_> = targets.map(|target| target.name.to_string()).collect();
        implementors.sort_unstable();
        Capability {
            name: name.to_string(),
            methods: parts.methods().map(|method| method.name.to_string()).collect(),
            implementors,
            doc: text::documentation(&script.node_at(script.range(id))),
        }
    }

    fn component(&self, file: File, id: ExprId, Declaration { name, parts, .. }: Declaration) -> Component {
        let script = body(self.db, script(self.db, file));
        let method = |unit| {
            let Function { name, params, return_type, declared_capabilities, .. } = self.function(unit);
            let params = params.into_iter().map(|param| param.typed).collect();
            ComponentMethod {
                name,
                declared_capabilities: declared_capabilities.into_iter().collect(),
                params,
                return_type,
            }
        };
        let methods: Vec<_> =
            parts.methods().filter_map(|it| Callee { file, key: it.value.clone() }.unit(self.db)).map(method).collect();
        Component {
            name: name.to_string(),
            source_module_index: (),
            artifact: script.node_at(script.range(id)).token(STRING).iter().map(string_value).collect(),
            declared_capabilities: methods
                .iter()
                .flat_map(|method| method.declared_capabilities.iter().cloned())
                .collect(),
            methods,
            authority: "unproven-top",
        }
    }

    fn constant_declassifications(&self, file: File) -> Vec<ConstantDeclassification> {
        let unit = script(self.db, file);
        let (typer, positions, mut found) = (Typer::muted(self.db, unit), self.positions(unit), Vec::new());
        for &statement in statements(typer.body) {
            let Some(Form::Constant { name, value, .. }) = Form::of(typer.body, declared_by(typer.body, statement))
            else {
                continue;
            };
            let node = typer.body.node_at(typer.body.range(statement));
            let keyword =
                node.tokens().find(|token| token.kind() != PUBLIC_KW).map_or(node.text_range(), |it| it.text_range());
            let sites = self.declassifications(&typer, &calls::inside(&typer, value), &positions);
            found.extend(sites.into_iter().map(|site| ConstantDeclassification {
                owner_kind: "const",
                owner: name.to_string(),
                source_owner: name.to_string(),
                owner_pos: positions.in_file(keyword.start()),
                site,
            }));
        }
        found
    }
}
