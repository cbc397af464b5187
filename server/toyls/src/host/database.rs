//! SQLite, held to the one file that it was given.

use std::io;
use std::path::Path;

use runtime::Stop;
use runtime::host::{Cell, Sql};
use rusqlite::fallible_iterator::FallibleIterator;
use rusqlite::hooks::{AuthAction, AuthContext, Authorization};
use rusqlite::limits::Limit;
use rusqlite::types::ValueRef;
use rusqlite::{Batch, Connection, ErrorCode};

/// How many of SQLite's instructions run between two looks at whether the run was stopped.
const STEPS: i32 = 10_000;
const PAGE: usize = 4096;

type Rows = Vec<Vec<Cell>>;

/// `path` must be absolute, so that SQLite can't take it for a URI.
pub(super) fn run(path: Option<&Path>, sql: Sql, room: usize, stop: Stop) -> io::Result<Rows> {
    let rows = open(path, room, stop).and_then(|connection| match sql {
        Sql::Script(text) => script(&connection, text).map(|()| Some(Rows::new())),
        Sql::Query(text) => query(&connection, text, room),
    });
    match rows {
        Ok(rows) => rows.ok_or_else(|| io::ErrorKind::OutOfMemory.into()),
        Err(error) if error.sqlite_error_code() == Some(ErrorCode::AuthorizationForStatementDenied) => {
            Err(io::Error::other("a statement may not reach another file, as ATTACH and VACUUM do"))
        }
        Err(rusqlite::Error::MultipleStatement) => Err(io::Error::other("a query is one statement")),
        // This error would repeat the whole of the SQL.
        Err(rusqlite::Error::SqlInputError { msg, .. }) => Err(io::Error::other(msg)),
        Err(error) => Err(io::Error::other(error.to_string())),
    }
}

fn open(path: Option<&Path>, room: usize, stop: Stop) -> rusqlite::Result<Connection> {
    let mut connection = path.map_or_else(Connection::open_in_memory, Connection::open)?;
    // SQLite's own default, which the bundled build changes.
    connection.pragma_update(None, "foreign_keys", false)?;
    // SQLite's memory isn't the program's heap, so it gets limits of its own.
    connection.set_limit(Limit::SQLITE_LIMIT_LENGTH, i32::try_from(room).unwrap_or(i32::MAX))?;
    if path.is_none() {
        connection.pragma_update(None, "max_page_count", (room / PAGE) as i64)?;
    }
    connection.authorizer(Some(authorize))?;
    connection.progress_handler(STEPS, Some(move || stop.is_requested()))?;
    Ok(connection)
}

fn authorize(context: AuthContext) -> Authorization {
    match context.action {
        AuthAction::Attach { .. } | AuthAction::Detach { .. } => Authorization::Deny,
        // This is how an `ATTACH` shows whose file is computed.
        AuthAction::Unknown { .. } => Authorization::Deny,
        // These two say where SQLite makes its other files.
        AuthAction::Pragma { pragma_name, .. } if pragma_name.to_ascii_lowercase().ends_with("_store_directory") => {
            Authorization::Deny
        }
        _ => Authorization::Allow,
    }
}

fn script(connection: &Connection, text: &str) -> rusqlite::Result<()> {
    let mut statements = Batch::new(connection, text);
    while let Some(mut statement) = statements.next()? {
        let mut rows = statement.query([])?;
        while rows.next()?.is_some() {}
    }
    if connection.is_autocommit() { Ok(()) } else { connection.execute_batch("commit") }
}

/// There are no rows if they take more than `room` bytes.
fn query(connection: &Connection, text: &str, mut room: usize) -> rusqlite::Result<Option<Rows>> {
    let mut statements = Batch::new(connection, text);
    let Some(mut statement) = statements.next()? else { return Ok(Some(Rows::new())) };
    if !matches!(statements.next(), Ok(None)) {
        return Err(rusqlite::Error::MultipleStatement);
    }
    // The transaction is undone when the connection closes.
    if changes_rows(text) {
        connection.execute_batch("begin")?;
    }
    let (columns, mut found) = (statement.column_count(), Rows::new());
    let mut rows = statement.query([])?;
    while let Some(row) = rows.next()? {
        let values = (0..columns).map(|column| row.get_ref(column)).collect::<rusqlite::Result<Vec<_>>>()?;
        let size = values.iter().map(|value| size_of::<Cell>() + value.as_bytes().map_or(0, <[u8]>::len)).sum();
        let Some(left) = room.checked_sub(size) else { return Ok(None) };
        room = left;
        found.push(values.into_iter().map(cell).collect());
    }
    Ok(Some(found))
}

fn cell(value: ValueRef) -> Cell {
    match value {
        ValueRef::Null => Cell::Null,
        ValueRef::Integer(number) => Cell::Int(number),
        ValueRef::Real(number) => Cell::Real(number),
        ValueRef::Text(bytes) => Cell::Text(String::from_utf8_lossy(bytes).into_owned()),
        ValueRef::Blob(bytes) => Cell::Blob(bytes.to_vec()),
    }
}

/// Whether the statement may insert, update or delete rows, going by its first word.
fn changes_rows(mut text: &str) -> bool {
    loop {
        text = text.trim_start_matches(|c: char| c.is_whitespace() || c == ';');
        let comment =
            [("--", "\n"), ("/*", "*/")].into_iter().find_map(|(start, end)| text.strip_prefix(start)?.split_once(end));
        let Some((_, rest)) = comment else { break };
        text = rest;
    }
    let word = text.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or(text);
    ["insert", "update", "delete", "replace", "with"].iter().any(|own| word.eq_ignore_ascii_case(own))
}
