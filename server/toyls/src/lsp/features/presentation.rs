//! Showing code: highlighting, hints, lenses, folds, selections and signatures.

use analysis::File;
use analysis::symbols::EntryKind;
use ide::{FoldKind, Highlight, HintKind, LensKind};
use syntax::{TextRange, TextSize};
use tower_lsp::lsp_types::*;

use crate::lsp::convert::documentation;
use crate::lsp::workspace::Snapshot;

/// The editors' own command, which runs a file in a terminal.
const RUN_IN_TERMINAL: &str = "toyls.runCurrentFile";

const TOKEN_TYPES: [SemanticTokenType; 13] = [
    SemanticTokenType::VARIABLE,
    SemanticTokenType::PARAMETER,
    SemanticTokenType::FUNCTION,
    SemanticTokenType::METHOD,
    SemanticTokenType::PROPERTY,
    SemanticTokenType::ENUM_MEMBER,
    SemanticTokenType::TYPE,
    SemanticTokenType::INTERFACE,
    SemanticTokenType::NAMESPACE,
    SemanticTokenType::KEYWORD,
    SemanticTokenType::COMMENT,
    SemanticTokenType::STRING,
    SemanticTokenType::NUMBER,
];

pub fn legend() -> SemanticTokensLegend {
    let token_modifiers = vec![
        SemanticTokenModifier::DECLARATION,
        SemanticTokenModifier::DEFAULT_LIBRARY,
        SemanticTokenModifier::READONLY,
    ];
    SemanticTokensLegend { token_types: TOKEN_TYPES.to_vec(), token_modifiers }
}

/// The token's type and its modifiers, as the legend numbers them.
fn token_type(highlight: Highlight) -> (u32, u32) {
    let ty = match highlight {
        Highlight::Name { kind, .. } => match kind {
            EntryKind::Variable | EntryKind::Constant => SemanticTokenType::VARIABLE,
            EntryKind::Parameter => SemanticTokenType::PARAMETER,
            EntryKind::Function => SemanticTokenType::FUNCTION,
            EntryKind::Method => SemanticTokenType::METHOD,
            EntryKind::Field => SemanticTokenType::PROPERTY,
            EntryKind::Variant => SemanticTokenType::ENUM_MEMBER,
            EntryKind::Type => SemanticTokenType::TYPE,
            EntryKind::Trait => SemanticTokenType::INTERFACE,
            EntryKind::Module => SemanticTokenType::NAMESPACE,
        },
        Highlight::Keyword => SemanticTokenType::KEYWORD,
        Highlight::Comment => SemanticTokenType::COMMENT,
        Highlight::String => SemanticTokenType::STRING,
        Highlight::Number => SemanticTokenType::NUMBER,
    };
    let modifiers = match highlight {
        Highlight::Name { kind, is_declaration, is_builtin } => {
            u32::from(is_declaration) | u32::from(is_builtin) << 1 | u32::from(kind == EntryKind::Constant) << 2
        }
        _ => 0,
    };
    (TOKEN_TYPES.iter().position(|known| *known == ty).unwrap_or(0) as u32, modifiers)
}

pub fn semantic_tokens(snapshot: &Snapshot, file: File, range: Option<Range>) -> SemanticTokens {
    let positions = snapshot.positions(file);
    let range = range.map_or(TextRange::up_to(TextSize::of(positions.text)), |range| positions.text_range(range));
    let (mut last_line, mut last_start) = (0, 0);
    let token = |(range, highlight): (TextRange, _)| {
        let (start, line) = (usize::from(range.start()), positions.lines.line_of(range.start().into()));
        let from = if line == last_line { last_start } else { positions.lines.range(positions.text, line).start };
        let (delta_line, delta_start) =
            ((line - last_line) as u32, positions.encoding.length(&positions.text[from..start]));
        let (token_type, token_modifiers_bitset) = token_type(highlight);
        (last_line, last_start) = (line, start);
        SemanticToken {
            delta_line,
            delta_start,
            length: positions.encoding.length(&positions.text[range]),
            token_type,
            token_modifiers_bitset,
        }
    };
    SemanticTokens {
        result_id: None,
        data: ide::semantic_tokens(&snapshot.db, file, range).into_iter().map(token).collect(),
    }
}

pub fn plain_hint(position: Position, label: String) -> InlayHint {
    InlayHint {
        position,
        label: label.into(),
        kind: None,
        text_edits: None,
        tooltip: None,
        padding_left: None,
        padding_right: None,
        data: None,
    }
}

pub fn inlay_hints(snapshot: &Snapshot, file: File, range: Range) -> Vec<InlayHint> {
    let (positions, settings) = (snapshot.positions(file), &snapshot.settings);
    let convert = |hint: ide::InlayHint| {
        let plain = plain_hint(positions.position(hint.offset), hint.label);
        match hint.kind {
            HintKind::Parameter => settings.parameter_hints.then_some(InlayHint {
                kind: Some(InlayHintKind::PARAMETER),
                padding_right: Some(true),
                ..plain
            }),
            HintKind::Type => settings.type_hints.then_some(InlayHint { kind: Some(InlayHintKind::TYPE), ..plain }),
        }
    };
    let own = ide::inlay_hints(&snapshot.db, file, positions.text_range(range)).into_iter().filter_map(convert);
    own.chain(crate::lsp::live::hints(snapshot, file, range)).collect()
}

pub fn lenses(snapshot: &Snapshot, file: File) -> Vec<CodeLens> {
    let convert = |lens: ide::Lens| {
        let command = match lens.kind {
            LensKind::Run => Command::new(
                "▶ Run".to_owned(),
                RUN_IN_TERMINAL.to_owned(),
                snapshot.uri(file).map(|uri| vec![uri.as_str().into()]),
            ),
            LensKind::Note(title) => Command::new(title, String::new(), None),
        };
        CodeLens { range: snapshot.positions(file).range(lens.range), command: Some(command), data: None }
    };
    ide::lenses(&snapshot.db, file).into_iter().map(convert).collect()
}

pub fn folds(snapshot: &Snapshot, file: File) -> Vec<FoldingRange> {
    let convert = |fold: ide::Fold| {
        let kind = match fold.kind {
            FoldKind::Code => None,
            FoldKind::Comment => Some(FoldingRangeKind::Comment),
            FoldKind::Imports => Some(FoldingRangeKind::Imports),
        };
        FoldingRange {
            start_line: fold.first_line as u32,
            end_line: fold.last_line as u32,
            kind,
            ..FoldingRange::default()
        }
    };
    ide::folds(&snapshot.db, file).into_iter().map(convert).collect()
}

pub fn selection(snapshot: &Snapshot, file: File, position: Position) -> SelectionRange {
    let positions = snapshot.positions(file);
    let outermost_first = ide::selection_ranges(&snapshot.db, file, positions.offset(position)).into_iter().rev();
    let innermost = outermost_first
        .fold(None, |parent, range| Some(Box::new(SelectionRange { range: positions.range(range), parent })));
    innermost.map(|innermost| *innermost).unwrap_or_default()
}

pub fn signature_help(snapshot: &Snapshot, file: File, offset: TextSize) -> Option<SignatureHelp> {
    let (help, abilities) = (ide::signature_help(&snapshot.db, file, offset)?, snapshot.abilities);
    let signatures = help.signatures.iter().map(|signature| {
        let label = &signature.label;
        let param = |range: &std::ops::Range<usize>| match abilities.parameter_offsets {
            true => {
                ParameterLabel::LabelOffsets([range.start, range.end].map(|at| abilities.encoding.length(&label[..at])))
            }
            false => ParameterLabel::Simple(label[range.clone()].to_owned()),
        };
        SignatureInformation {
            label: label.clone(),
            documentation: documentation(&help.documentation, abilities.signature_markup),
            parameters: Some(
                signature
                    .params
                    .iter()
                    .map(|range| ParameterInformation { label: param(range), documentation: None })
                    .collect(),
            ),
            active_parameter: Some(signature.active_param.unwrap_or(signature.params.len()) as u32),
        }
    });
    let signatures: Vec<_> = signatures.collect();
    Some(SignatureHelp {
        active_signature: Some(help.active as u32),
        active_parameter: signatures[help.active].active_parameter,
        signatures,
    })
}
