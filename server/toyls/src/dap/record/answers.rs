//! The kinds of answer that a record can hold, and their sizes.

use std::any::Any;

use runtime::host::{Cell, Finished, Response};

/// What is recorded for a question.
pub trait Answer: Any + Clone {
    /// The memory that it owns.
    fn bytes(&self) -> usize {
        0
    }
}

impl Answer for () {}
impl Answer for bool {}
impl Answer for u16 {}
impl Answer for u64 {}
impl Answer for usize {}
impl Answer for analysis::File {}
impl Answer for std::time::Duration {}
impl Answer for std::net::SocketAddrV4 {}

impl Answer for String {
    fn bytes(&self) -> usize {
        self.len()
    }
}

impl Answer for std::path::PathBuf {
    fn bytes(&self) -> usize {
        self.as_os_str().len()
    }
}

impl Answer for Box<[u8]> {
    fn bytes(&self) -> usize {
        self.len()
    }
}

impl Answer for Response {
    fn bytes(&self) -> usize {
        self.body.len() + self.location.bytes()
    }
}

impl<T: Answer> Answer for Option<T> {
    fn bytes(&self) -> usize {
        self.as_ref().map_or(0, T::bytes)
    }
}

impl<T: Answer> Answer for Vec<T> {
    fn bytes(&self) -> usize {
        self.iter().map(|item| size_of::<T>() + item.bytes()).sum()
    }
}

impl<T: Answer> Answer for Result<T, analysis::Unreadable> {
    fn bytes(&self) -> usize {
        self.as_ref().map_or(0, T::bytes)
    }
}

impl<A: Answer, B: Answer> Answer for (A, B) {
    fn bytes(&self) -> usize {
        self.0.bytes() + self.1.bytes()
    }
}

impl Answer for Finished {
    fn bytes(&self) -> usize {
        self.output.len() + self.errors.len()
    }
}

impl Answer for Cell {
    fn bytes(&self) -> usize {
        match self {
            Cell::Text(text) => text.len(),
            Cell::Blob(bytes) => bytes.len(),
            Cell::Null | Cell::Int(_) | Cell::Real(_) => 0,
        }
    }
}
