//! Renaming that never changes what a program does.
//!
//! The rules of five languages aren't restated here. The rename is tried in a scratch database, and refused unless
//! every mention of the old and the new name means there what it meant before.

use analysis::hir::{Expr, Literal};
use analysis::scopes::Role;
use analysis::symbols::{Location, Symbol};
use analysis::{Db, File, body, diagnostics, front_end, lines, outline, script};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::{Edit, Severity, TextRange, TextSize, apply_edits};

use crate::cursor::{name_at, tokens_at};
use crate::references::{Mention, linked_files, mentions, tie};
use crate::{Editing, links, scratch};

/// Why a rename is refused, as a sentence for the user.
pub type Refusal = String;

struct Plan<'db> {
    name: &'db str,
    range: TextRange,
    files: Vec<File>,
    places: Vec<Location>,
    renames_member: bool,
}

/// The range of the name at `offset`, if it can be renamed.
pub fn prepare_rename(db: &dyn Db, file: File, offset: TextSize, workspace: &[File]) -> Result<TextRange, Refusal> {
    plan(db, file, offset, workspace).map(|plan| plan.range)
}

/// The file whose importers may use the name at `offset` too; none if the name is the business of `file` alone.
pub fn exporting_file(db: &dyn Db, file: File, offset: TextSize) -> Option<File> {
    let named = name_at(db, file, offset).filter(|_| crate::has_imports(file.language(db)))?;
    named.occurrences.iter().find_map(|occurrence| match occurrence.symbol {
        Symbol::Local { .. } | Symbol::TypeParameter { .. } | Symbol::Builtin(_) => None,
        Symbol::Global { file, .. } | Symbol::Member { owner: Some((file, _)), .. } => Some(file),
        Symbol::Member { owner: None, .. } => Some(file),
    })
}

/// The edits for each file that give the name at `offset` a new one.
pub fn rename(
    db: &dyn Db,
    file: File,
    offset: TextSize,
    new: &str,
    workspace: &[File],
) -> Result<Vec<(File, Vec<Edit>)>, Refusal> {
    let plan = plan(db, file, offset, workspace)?;
    let (language, library) = (file.language(db), front_end(file.language(db)).library());
    let sigil = language.split_sigil(plan.name).0;
    let new = if new.starts_with(sigil) { new.to_owned() } else { format!("{sigil}{new}") };
    let editing = Editing::of(language);
    let is_taken = match plan.renames_member {
        true => {
            (editing.is_reserved)(&new)
                || library.builtins.iter().any(|builtin| builtin.name == new && library.takes_receiver(builtin))
        }
        false => library.global(&new).is_some() || editing.entry_function == Some(&new),
    };
    if language.keywords().any(|keyword| keyword == new) {
        return Err(format!("`{new}` is a keyword in {}", language.name()));
    } else if !language.is_name(&new) || language.split_sigil(&new).0 != sigil {
        return Err(format!("`{new}` is not a valid name here"));
    } else if new == plan.name {
        return Ok(Vec::new());
    } else if is_taken {
        return Err(format!("`{new}` is the name of something built into {}", language.name()));
    }
    let mut tokens = plan.places.iter().filter_map(|place| tokens_at(db, place.file, place.range.start()).next());
    if let Some(meaning) = tokens.find_map(|token| (editing.lost_meaning)(&token, &new)) {
        return Err(format!("that name would change {meaning}"));
    }
    let edits_in = |file: File| {
        plan.places.iter().filter(|place| place.file == file).map(|place| Edit::replace(place.range, &new)).collect()
    };
    let edits: Vec<(File, Vec<Edit>)> = plan.files.iter().map(|&file| (file, edits_in(file))).collect();
    verify(db, &plan, &new, &edits)?;
    Ok(edits.into_iter().filter(|(_, edits)| !edits.is_empty()).collect())
}

fn plan<'db>(db: &'db dyn Db, file: File, offset: TextSize, workspace: &[File]) -> Result<Plan<'db>, Refusal> {
    let language = file.language(db);
    let Some(named) = name_at(db, file, offset) else {
        let keyword =
            tokens_at(db, file, offset).find(|token| language.keywords().any(|keyword| keyword == token.text()));
        return Err(keyword.map_or("there is no known name here to rename".to_owned(), |keyword| {
            format!("`{keyword}` is a keyword")
        }));
    };
    let name = &file.text(db)[named.range];
    if let Symbol::Builtin(_) = named.occurrences[0].symbol {
        return Err(format!("`{name}` is built into {}", language.name()));
    }
    let files = linked_files(db, file, workspace);
    let mentions = mentions(db, &files, &[name]);
    let mut group = FxHashSet::from_iter([named.occurrences[0].symbol.clone()]);
    tie(&mentions, &mut group);
    // An imported file's variable may be reached as a member of a value that the checker can't follow.
    let by_name = Symbol::Member { owner: None, name: name.into() };
    let imported: FxHashSet<File> =
        files.iter().flat_map(|&file| links::links(db, file)).map(|(_, file)| file).collect();
    let exported: Vec<_> = imported.into_iter().map(|file| Symbol::Global { file, name: name.into() }).collect();
    let is_accessed =
        mentions.iter().any(|mention| mention.role != Role::Declare && mention.symbols.contains(&by_name));
    let has_module_values = front_end(language).dynamic_rules().is_none_or(|rules| {
        rules.traits().all().overlaps(analysis::dynamic::Kinds::MAP | analysis::dynamic::Kinds::MODULE)
    });
    if has_module_values && is_accessed && exported.iter().chain([&by_name]).any(|symbol| group.contains(symbol)) {
        group.extend(exported.into_iter().chain([by_name.clone()]));
        tie(&mentions, &mut group);
    }
    let mentions: Vec<_> =
        mentions.into_iter().filter(|mention| mention.symbols.iter().any(|symbol| group.contains(symbol))).collect();
    mentions.iter().try_for_each(|mention| check_unambiguous(db, name, mention))?;
    let mut places: Vec<_> = mentions.iter().map(|mention| mention.location).collect();
    let mut is_declared = mentions.iter().any(|mention| mention.role != Role::Read);
    let renames_member = group.contains(&by_name);
    if renames_member || group.iter().any(|symbol| matches!(symbol, Symbol::Global { file: own, .. } if files.len() > 1 && is_imported(db, *own, &files))) {
        is_declared |= add_quoted_keys(db, &files, name, &mut places, renames_member)?;
    }
    let editing = Editing::of(language);
    let is_global = group.iter().any(|symbol| matches!(symbol, Symbol::Global { .. }));
    let is_member = group.iter().any(|symbol| matches!(symbol, Symbol::Member { .. }));
    if (is_member && (editing.is_reserved)(name)) || (is_global && editing.entry_function == Some(name)) {
        return Err(format!("{} itself looks for the name `{name}`", language.name()));
    }
    if !is_declared {
        return Err(format!("`{name}` is not declared in the program's own text"));
    }
    Ok(Plan { name, range: named.range, files, places, renames_member })
}

fn is_imported(db: &dyn Db, file: File, files: &[File]) -> bool {
    files.iter().any(|&importer| links::links(db, importer).iter().any(|&(_, imported)| imported == file))
}

pub(crate) fn line_of(db: &dyn Db, Location { file, range }: Location) -> String {
    let name = file.path(db).file_name().unwrap_or_default().display();
    format!("line {} of {name}", lines(db, file).line_of(range.start().into()) + 1)
}

fn check_unambiguous(db: &dyn Db, name: &str, mention: &Mention) -> Result<(), Refusal> {
    let has = |wanted: fn(&Symbol) -> bool| mention.symbols.iter().any(wanted);
    let place = line_of(db, mention.location);
    if has(|symbol| matches!(symbol, Symbol::Builtin(_))) && !is_surely_set(db, name, mention.location) {
        return Err(format!("on {place}, `{name}` may mean the builtin, depending on what has run"));
    }
    let is_either = has(|symbol| matches!(symbol, Symbol::Member { owner: None, .. }))
        && has(|symbol| matches!(symbol, Symbol::Local { .. } | Symbol::Global { .. }));
    if is_either && mention.role != Role::Declare {
        return Err(format!("on {place}, `{name}` may mean a field or a variable"));
    }
    Ok(())
}

/// Whether the top-level variable `name` is set before the function that mentions it at `place` can exist.
fn is_surely_set(db: &dyn Db, name: &str, place: Location) -> bool {
    let script = body(db, script(db, place.file));
    let mut declarations =
        script.scopes.top().variables.get(name).into_iter().flat_map(|&variable| &script.scopes[variable].declarations);
    let (unit, function) = outline(db, place.file).at(place.range.start());
    let is_earlier = |statement| {
        let is_unconditional = script.parent(statement) == Some(script.root);
        is_unconditional && (script.range(statement).end() <= function.start() || script.range(statement) == function)
    };
    !unit.is_script(db)
        && declarations.any(|&name| {
            (script.scoping.hoists && script.is_defined_name(name)) || script.parent(name).is_some_and(is_earlier)
        })
}

/// Adds the keys that are written as strings, and says whether one declares the member.
/// A string of the same text anywhere else may end up as a key, which no rename can follow.
fn add_quoted_keys(
    db: &dyn Db,
    files: &[File],
    name: &str,
    places: &mut Vec<Location>,
    renames_member: bool,
) -> Result<bool, Refusal> {
    let mut is_declared = false;
    for (file, (unit, range)) in files.iter().flat_map(|&file| outline(db, file).iter().map(move |unit| (file, unit))) {
        let body = body(db, unit);
        let holds_key = Editing::of(file.language(db)).holds_key;
        let holder = body
            .exprs
            .iter()
            .find(|(_, expr)| matches!(expr, Expr::Literal(Literal::String(text)) if holds_key(text, name)));
        if let Some((id, _)) = holder.filter(|_| renames_member) {
            let place = Location { file, range: body.range(id) + range.start() };
            return Err(format!("the string on {} may be used to reach `{name}`", line_of(db, place)));
        }
        let is_quoted = |id| body.range(id).len() == TextSize::of(name) + TextSize::new(2);
        for (id, _) in body
            .exprs
            .iter()
            .filter(|&(id, _)| is_quoted(id) && body.literal(id) == Some(&Literal::String(name.into())))
        {
            let place = Location {
                file,
                range: TextRange::at(range.start() + body.range(id).start() + TextSize::new(1), TextSize::of(name)),
            };
            let is_entry = body.parent(id).is_some_and(
                |parent| matches!(&body[parent], Expr::Map(entries) if entries.iter().any(|&(key, _)| key == id)),
            );
            let is_index =
                body.parent(id).is_some_and(|parent| matches!(body[parent], Expr::Index { index, .. } if index == id));
            let has_maps = front_end(file.language(db))
                .dynamic_rules()
                .is_some_and(|rules| rules.traits().all().contains(analysis::dynamic::Kinds::MAP));
            match (is_entry || is_index, renames_member) {
                _ if !has_maps => {}
                (true, true) => places.push(place),
                (_, false) if !is_index => {}
                _ => return Err(format!("the string on {} may be used to reach `{name}`", line_of(db, place))),
            }
            is_declared |= is_entry;
        }
    }
    Ok(is_declared)
}

/// For each mention, its symbols as numbers that don't depend on names: each is numbered when first met.
fn meanings(mentions: &[Mention], old: &str) -> Vec<Vec<usize>> {
    let mut numbers = FxHashMap::default();
    // A mention that could fall back on the builtin of the old name has been shown never to.
    let counts = |mention: &Mention, symbol: &Symbol| {
        mention.symbols.len() == 1 || !matches!(symbol, Symbol::Builtin(builtin) if builtin.name == old)
    };
    let mut number = |symbol: &Symbol| {
        let next = numbers.len();
        *numbers.entry(symbol.clone()).or_insert(next)
    };
    mentions
        .iter()
        .map(|mention| mention.symbols.iter().filter(|symbol| counts(mention, symbol)).map(&mut number).collect())
        .collect()
}

fn verify(db: &dyn Db, plan: &Plan, new: &str, edits: &[(File, Vec<Edit>)]) -> Result<(), Refusal> {
    let scratch =
        scratch::with_texts(db, edits.iter().map(|(file, edits)| (*file, apply_edits(file.text(db), edits.clone()))));
    let twins: Vec<_> = plan.files.iter().map(|&file| scratch::twin(db, &scratch, file)).collect();
    let (before, after) = (mentions(db, &plan.files, &[plan.name, new]), mentions(&scratch, &twins, &[plan.name, new]));
    if meanings(&before, plan.name) != meanings(&after, plan.name) {
        let other = before.iter().find(|mention| &mention.location.file.text(db)[mention.location.range] == new);
        let place = other.map(|other| format!(", on {}", line_of(db, other.location))).unwrap_or_default();
        return Err(format!("the name `{new}` is already in use{place}, and the two would be confused"));
    }
    let errors = |db: &dyn Db, file| {
        diagnostics(db, file).into_iter().filter(|found| found.severity == Severity::Error).collect::<Vec<_>>()
    };
    for (&file, &twin) in plan.files.iter().zip(&twins) {
        let (old_errors, new_errors) = (errors(db, file), errors(&scratch, twin));
        if new_errors.len() > old_errors.len() {
            let error = new_errors
                .iter()
                .find(|error| old_errors.iter().all(|old| old.message != error.message))
                .unwrap_or(&new_errors[0]);
            return Err(format!("that name would bring an error: {}", error.message));
        }
    }
    Ok(())
}
