//! The Debug Adapter Protocol's messages, as far as toyls uses them, and toyls's own, whose names start with `toyls/`.

mod replies;
mod requests;

pub use replies::*;
pub use requests::*;

/// A program has one thread.
pub const THREAD: u32 = 1;
