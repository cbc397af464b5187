//! Tests of the whole product, most of them through the real binary.

mod agreement;
mod capa;
mod client;
mod commands;
mod corpus;
mod debugger;
mod documentation;
mod documents;
mod features;
mod files;
mod generator;
mod limits;
mod live;
mod logging;
mod manual;
mod project;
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
mod transport;
