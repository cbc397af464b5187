//! Finding things: references, symbols, calls and links.

use analysis::File;
use analysis::scopes::Role;
use analysis::symbols::{self, EntryKind};
use ide::Declaration;
use syntax::TextSize;
use tower_lsp::lsp_types::*;

use crate::lsp::workspace::Snapshot;

pub fn locations(snapshot: &Snapshot, found: Vec<symbols::Location>) -> Option<GotoDefinitionResponse> {
    let found: Vec<_> = found.into_iter().filter_map(|location| snapshot.location(location)).collect();
    (!found.is_empty()).then(|| found.into())
}

pub fn references(snapshot: &Snapshot, file: File, offset: TextSize, with_declaration: bool) -> Vec<Location> {
    let declarations = if with_declaration { Vec::new() } else { ide::definition(&snapshot.db, file, offset) };
    let found = ide::references(&snapshot.db, file, offset, Some(&snapshot.current_workspace_files()))
        .into_iter()
        .map(|reference| reference.location);
    found
        .filter(|location| !declarations.contains(location))
        .filter_map(|location| snapshot.location(location))
        .collect()
}

pub fn highlights(snapshot: &Snapshot, file: File, offset: TextSize) -> Vec<DocumentHighlight> {
    let highlight = |reference: ide::Reference| DocumentHighlight {
        range: snapshot.positions(file).range(reference.location.range),
        kind: Some(if reference.role == Role::Read {
            DocumentHighlightKind::READ
        } else {
            DocumentHighlightKind::WRITE
        }),
    };
    ide::references(&snapshot.db, file, offset, None).into_iter().map(highlight).collect()
}

fn symbol_kind(kind: EntryKind) -> SymbolKind {
    match kind {
        EntryKind::Variable | EntryKind::Parameter => SymbolKind::VARIABLE,
        EntryKind::Constant => SymbolKind::CONSTANT,
        EntryKind::Function => SymbolKind::FUNCTION,
        EntryKind::Method => SymbolKind::METHOD,
        EntryKind::Field => SymbolKind::FIELD,
        EntryKind::Variant => SymbolKind::ENUM_MEMBER,
        EntryKind::Type => SymbolKind::CLASS,
        EntryKind::Trait => SymbolKind::INTERFACE,
        EntryKind::Module => SymbolKind::MODULE,
    }
}

#[expect(deprecated, reason = "the protocol's struct has a deprecated field, which must still be filled")]
fn nested(snapshot: &Snapshot, declaration: Declaration) -> DocumentSymbol {
    let positions = snapshot.positions(declaration.location.file);
    DocumentSymbol {
        name: declaration.name,
        detail: Some(declaration.signature),
        kind: symbol_kind(declaration.kind),
        tags: None,
        deprecated: None,
        range: positions.range(declaration.range),
        selection_range: positions.range(declaration.location.range),
        children: Some(declaration.children.into_iter().map(|child| nested(snapshot, child)).collect()),
    }
}

#[expect(deprecated, reason = "the protocol's struct has a deprecated field, which must still be filled")]
fn flatten(
    snapshot: &Snapshot,
    declarations: Vec<Declaration>,
    container: Option<&str>,
    flat: &mut Vec<SymbolInformation>,
) {
    for Declaration { name, kind, location, children, .. } in declarations {
        let container_name = container.map(str::to_owned);
        let information = |location| SymbolInformation {
            name: name.clone(),
            kind: symbol_kind(kind),
            tags: None,
            deprecated: None,
            location,
            container_name,
        };
        flat.extend(snapshot.location(location).map(information));
        flatten(snapshot, children, Some(&name), flat);
    }
}

pub fn document_symbols(snapshot: &Snapshot, file: File) -> DocumentSymbolResponse {
    let found = ide::document_symbols(&snapshot.db, file);
    if snapshot.abilities.nested_symbols {
        return DocumentSymbolResponse::Nested(
            found.into_iter().map(|declaration| nested(snapshot, declaration)).collect(),
        );
    }
    let mut flat = Vec::new();
    flatten(snapshot, found, None, &mut flat);
    DocumentSymbolResponse::Flat(flat)
}

pub fn workspace_symbols(snapshot: &Snapshot, query: &str) -> Vec<SymbolInformation> {
    let mut flat = Vec::new();
    flatten(
        snapshot,
        ide::workspace_symbols(&snapshot.db, &snapshot.current_workspace_files(), query),
        None,
        &mut flat,
    );
    flat
}

pub fn call_item(snapshot: &Snapshot, function: Declaration) -> Option<CallHierarchyItem> {
    let Location { uri, range: selection_range } = snapshot.location(function.location)?;
    let range = snapshot.positions(function.location.file).range(function.range);
    Some(CallHierarchyItem {
        name: function.name,
        kind: symbol_kind(function.kind),
        tags: None,
        detail: Some(function.signature),
        uri,
        range,
        selection_range,
        data: None,
    })
}

pub fn incoming_calls(snapshot: &Snapshot, file: File, item: &CallHierarchyItem) -> Vec<CallHierarchyIncomingCall> {
    let name = snapshot.positions(file).text_range(item.selection_range);
    let calls = if name.is_empty() {
        Vec::new()
    } else {
        ide::incoming_calls(&snapshot.db, file, name.start(), &snapshot.current_workspace_files())
    };
    let convert = |(caller, ranges): (Declaration, Vec<_>)| {
        let from_ranges =
            ranges.into_iter().map(|range| snapshot.positions(caller.location.file).range(range)).collect();
        Some(CallHierarchyIncomingCall { from: call_item(snapshot, caller)?, from_ranges })
    };
    calls.into_iter().filter_map(convert).collect()
}

pub fn outgoing_calls(snapshot: &Snapshot, file: File, item: &CallHierarchyItem) -> Vec<CallHierarchyOutgoingCall> {
    let positions = snapshot.positions(file);
    let convert = |(callee, ranges): (Declaration, Vec<_>)| {
        Some(CallHierarchyOutgoingCall {
            to: call_item(snapshot, callee)?,
            from_ranges: ranges.into_iter().map(|range| positions.range(range)).collect(),
        })
    };
    let name = symbols::Location { file, range: positions.text_range(item.selection_range) };
    ide::outgoing_calls(&snapshot.db, name).into_iter().filter_map(convert).collect()
}

pub fn links(snapshot: &Snapshot, file: File) -> Vec<DocumentLink> {
    let link = |(range, target)| DocumentLink {
        range: snapshot.positions(file).range(range),
        target: snapshot.uri(target),
        tooltip: None,
        data: None,
    };
    ide::links(&snapshot.db, file).into_iter().map(link).collect()
}
