//! Changing text: fixes, refactorings and formatting.

use analysis::File;
use syntax::{Edit, Unformatted};
use tower_lsp::jsonrpc::{Error, ErrorCode};
use tower_lsp::lsp_types::*;

use crate::lsp::workspace::Snapshot;

pub const FIX_ALL: CodeActionKind = CodeActionKind::new("source.fixAll.toyls");

/// The protocol's code for a request that was understood, but can't be carried out.
pub fn refusal(reason: String) -> Error {
    Error { code: ErrorCode::ServerError(-32803), message: reason.into(), data: None }
}

fn text_edits(snapshot: &Snapshot, file: File, mut edits: Vec<Edit>) -> Vec<TextEdit> {
    let positions = snapshot.positions(file);
    edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
    edits.into_iter().map(|edit| TextEdit::new(positions.range(edit.range), edit.text)).collect()
}

/// With each document's version, if the client takes that: it then refuses an edit that no longer fits.
pub fn workspace_edit(snapshot: &Snapshot, changes: impl IntoIterator<Item = (File, Vec<Edit>)>) -> WorkspaceEdit {
    let of_file = |(file, edits)| {
        let uri = snapshot.uri(file).expect("a file with a text is open, or is on disk");
        (uri, snapshot.document(file).map(|document| document.version), text_edits(snapshot, file, edits))
    };
    let changes = changes.into_iter().map(of_file);
    if !snapshot.abilities.versioned_edits {
        return WorkspaceEdit::new(changes.map(|(uri, _, edits)| (uri, edits)).collect());
    }
    let versioned = changes.map(|(uri, version, edits)| TextDocumentEdit {
        text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
        edits: edits.into_iter().map(OneOf::Left).collect(),
    });
    WorkspaceEdit { document_changes: Some(DocumentChanges::Edits(versioned.collect())), ..WorkspaceEdit::default() }
}

pub fn code_actions(
    snapshot: &Snapshot,
    file: File,
    range: Range,
    only: Option<Vec<CodeActionKind>>,
) -> CodeActionResponse {
    let is_wanted = |kind: &CodeActionKind| {
        only.as_ref().is_none_or(|only| only.iter().any(|wanted| kind.as_str().starts_with(wanted.as_str())))
    };
    let positions = snapshot.positions(file);
    let (db, selected) = (&snapshot.db, positions.text_range(range));
    let mut found = ide::fixes(db, file, selected, &snapshot.workspace_files());
    found.retain(|diagnostic| snapshot.settings.shows(diagnostic.code));
    let has_safe_fix = found.iter().any(|diagnostic| diagnostic.fixes[0].safe);
    let mut actions = Vec::new();
    for diagnostic in found.iter().filter(|_| is_wanted(&CodeActionKind::QUICKFIX)) {
        actions.extend(diagnostic.fixes.iter().enumerate().map(|(n, fix)| CodeAction {
            title: fix.title.clone(),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![positions.diagnostic(diagnostic)]),
            edit: Some(workspace_edit(snapshot, [(file, fix.edits.clone())])),
            is_preferred: Some(n == 0 && fix.safe),
            ..CodeAction::default()
        }));
    }
    actions
        .extend(crate::lsp::live::input_action(snapshot, file, range).filter(|_| is_wanted(&CodeActionKind::QUICKFIX)));
    let action = |title: String, kind: CodeActionKind, edits: Vec<Edit>| CodeAction {
        title,
        kind: Some(kind),
        edit: Some(workspace_edit(snapshot, [(file, edits)])),
        ..CodeAction::default()
    };
    // Editors ask at every move of the cursor, so fixing all is tried only where it is asked for or likely.
    let is_asked_for = only.is_some() && is_wanted(&FIX_ALL);
    if is_asked_for || has_safe_fix {
        let fixed = ide::fix_all(db, file, ide::Reach::Safe, |code| snapshot.settings.shows(code));
        let edits = |rewrite: &ide::Rewrite| ide::difference(positions.text, &rewrite.text);
        // VS Code shows only quick fixes under the light bulb.
        if fixed.done.count > 1 && is_wanted(&CodeActionKind::QUICKFIX) {
            let title = format!("Apply all {} safe fixes in this file", fixed.done.count);
            actions.push(action(title, CodeActionKind::QUICKFIX, edits(&fixed.done)));
        }
        if let Some((translation, change)) = fixed.translation.filter(|_| is_wanted(&CodeActionKind::QUICKFIX)) {
            let title = format!("Apply all {} fixes in this file ({change})", translation.count);
            actions.push(action(title, CodeActionKind::QUICKFIX, edits(&translation)));
        }
        if fixed.done.count > 0 && is_wanted(&FIX_ALL) {
            actions.push(action("Fix all".to_owned(), FIX_ALL, edits(&fixed.done)));
        }
    }
    if !selected.is_empty() && is_wanted(&CodeActionKind::REFACTOR_EXTRACT) {
        let extractions = ide::extractions(db, file, selected).into_iter();
        actions.extend(extractions.map(|it| action(it.title, CodeActionKind::REFACTOR_EXTRACT, it.edits)));
    }
    actions.into_iter().map(CodeActionOrCommand::CodeAction).collect()
}

pub fn format(snapshot: &Snapshot, file: File, range: Option<Range>) -> Result<Vec<TextEdit>, Unformatted> {
    let positions = snapshot.positions(file);
    let edits =
        syntax::format(file.language(&snapshot.db), positions.text, range.map(|range| positions.text_range(range)))?;
    Ok(text_edits(snapshot, file, edits))
}
