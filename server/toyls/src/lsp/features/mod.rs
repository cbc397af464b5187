//! Each request's work: ask the `ide` crate, and put the answer in the protocol's terms.

pub mod editing;
pub mod navigation;
pub mod presentation;
pub mod renaming;
