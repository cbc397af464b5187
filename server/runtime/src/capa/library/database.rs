//! The Db capability.

use std::fmt::Write;
use std::path::PathBuf;

use super::capabilities::{Capability, held};
use super::globals::{failure, success, text_success};
use super::{files, refused, room, text};
use crate::fault::Result;
use crate::host::{Cell, Sql};
use crate::semantics::Natives;
use crate::value::Value;
use crate::vm::Vm;

pub(super) const NATIVES: Natives = &[
    ("Db.restrict_to", |vm, arguments| {
        let path = files::resolved(vm, arguments[1])?;
        let narrower = held!(vm, arguments, Capability::Db(own) => match own {
            Reach::Under(own) if Some(own) != path.as_ref() => Reach::Nothing,
            Reach::Nothing => Reach::Nothing,
            _ => path.map_or(Reach::Nothing, Reach::Under),
        });
        Ok(vm.heap.object(Capability::Db(narrower)))
    }),
    ("Db.allows", |vm, arguments| Ok(Value::Bool(reach(vm, arguments)?.is_some()))),
    ("Db.exec", |vm, arguments| run(vm, arguments, |sql| Sql::Script(sql), |vm, _| success(vm, Value::Nil))),
    ("Db.query", |vm, arguments| run(vm, arguments, |sql| Sql::Query(sql), |vm, rows| text_success(vm, &json(&rows)))),
];

/// The databases that a Db may open.
pub enum Reach {
    All,
    /// This path is absolute, and holds no links.
    Under(PathBuf),
    Nothing,
}

/// The path to use for the first argument, if the Db allows it. A restricted Db uses the very path that it checked.
fn reach(vm: &mut Vm, arguments: &[Value]) -> Result<Option<PathBuf>> {
    let prefix = match held!(vm, arguments, Capability::Db(reach) => reach) {
        Reach::All => return Ok(Some(text(vm, arguments[1])?.into())),
        Reach::Under(prefix) => prefix.clone(),
        Reach::Nothing => return Ok(None),
    };
    Ok(files::resolved(vm, arguments[1])?.filter(|path| path.starts_with(prefix)))
}

fn run(
    vm: &mut Vm,
    arguments: &[Value],
    kind: fn(&str) -> Sql,
    then: fn(&mut Vm, Vec<Vec<Cell>>) -> Result<Value>,
) -> Result<Value> {
    let (written, sql) = (text(vm, arguments[1])?, text(vm, arguments[2])?.to_owned());
    let (message, is_file) = (format!("can't use the database '{written}'"), !matches!(written, "" | ":memory:"));
    let Some(path) = reach(vm, arguments)? else { return failure(vm, &message, "this Db doesn't allow that path") };
    let room = room(vm);
    match vm.host.system("a database")?.database(is_file.then_some(&path), kind(&sql), room) {
        Ok(rows) => then(vm, rows),
        Err(error) => refused(vm, &message, &error),
    }
}

/// The rows as arrays of strings, in ASCII.
fn json(rows: &[Vec<Cell>]) -> String {
    let row = |row: &Vec<Cell>| format!("[{}]", row.iter().map(quoted).collect::<Vec<_>>().join(", "));
    format!("[{}]", rows.iter().map(row).collect::<Vec<_>>().join(", "))
}

fn quoted(cell: &Cell) -> String {
    let text = match cell {
        Cell::Null => "null".to_owned(),
        Cell::Int(number) => number.to_string(),
        Cell::Real(number) => analysis::capa::float_text(*number),
        Cell::Text(text) => text.clone(),
        Cell::Blob(bytes) => bytes.iter().map(|byte| format!("{byte:02x}")).collect(),
    };
    let mut ascii = String::new();
    for unit in serde_json::Value::String(text).to_string().encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ ..0x7f) => ascii.push(byte.into()),
            _ => write!(ascii, "\\u{unit:04x}").expect("a String takes any text"),
        }
    }
    ascii
}
