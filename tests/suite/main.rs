//! Tests of the whole product, most of them through the real binary.

mod agreement;
mod capa;
mod capa_services;
/// These read `/proc`, and set a time limit that only a build with assertions takes.
#[cfg(all(target_os = "linux", debug_assertions))]
mod caps;
mod client;
mod commands;
mod corpus;
mod debugger;
mod documentation;
mod documents;
mod edits;
mod features;
mod files;
mod generator;
#[cfg(all(target_os = "linux", debug_assertions))]
mod huge_arguments;
mod limits;
mod live;
mod logging;
mod manifest;
mod manual;
mod project;
#[cfg(target_os = "linux")]
mod prompt;
mod properties;
mod registers;
mod renaming;
mod repl;
mod rewrites;
mod running;
#[cfg(unix)]
mod saving;
mod services;
mod sockets;
mod test_runner;
mod trace;
mod transport;
mod typing;
mod watching;
#[cfg(windows)]
mod windows;
