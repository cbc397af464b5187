//! The standard streams of a session.

use std::io::{BufRead, BufReader, Read, Stdin, Write};

use runtime::Stop;
use runtime::host::Stream;

use crate::cli::interrupts::input_arrives;
use crate::cli::{print, say};
use crate::host::Console;
use crate::log::OrLog;

/// The session and the program take turns at one standard input, so what one has buffered the other must see.
#[derive(Clone)]
pub struct Shared(std::rc::Rc<std::cell::RefCell<Streams>>);

struct Streams {
    input: BufReader<Stdin>,
    /// The program's output has left a line unfinished.
    is_mid_line: bool,
}

pub struct Plain {
    shared: Shared,
    line: std::io::Cursor<Vec<u8>>,
    stop: Stop,
}

impl Console for Plain {
    fn write(&mut self, stream: Stream, text: &str) -> std::io::Result<()> {
        if stream == Stream::Error {
            return std::io::stderr().write_all(text.as_bytes());
        }
        text.chars().next_back().into_iter().for_each(|last| self.shared.0.borrow_mut().is_mid_line = last != '\n');
        std::io::stdout().write_all(text.as_bytes())
    }

    fn input(&mut self) -> &mut dyn BufRead {
        let line = self.shared.has_input(&self.stop).then(|| self.shared.read_line()).flatten();
        self.line = std::io::Cursor::new(line.unwrap_or_default());
        &mut self.line
    }
}

impl Default for Shared {
    fn default() -> Shared {
        let input = BufReader::with_capacity(1 << 20, std::io::stdin());
        Shared(std::cell::RefCell::new(Streams { input, is_mid_line: false }).into())
    }
}

impl Shared {
    /// The program's end of the streams.
    pub fn console(&self, stop: Stop) -> Plain {
        Plain { shared: self.clone(), line: Default::default(), stop }
    }

    /// Waits for the program's input, unless it is stopped first.
    fn has_input(&self, stop: &Stop) -> bool {
        // This shows the program's question.
        print(std::io::stdout(), b"");
        !self.0.borrow().input.buffer().is_empty() || input_arrives(stop)
    }

    pub fn read_line(&self) -> Option<Vec<u8>> {
        let mut line = Vec::new();
        let length = self
            .0
            .borrow_mut()
            .input
            .by_ref()
            .take(syntax::MAX_SOURCE_BYTES as u64)
            .read_until(b'\n', &mut line)
            .or_log("read the input")?;
        (length > 0).then_some(line)
    }

    /// The next line that is `wanted`, if it has already arrived.
    pub fn peek_line(&self, wanted: impl Fn(&str) -> bool) -> Option<String> {
        String::from_utf8_lossy(self.0.borrow().input.buffer()).lines().find(|line| wanted(line)).map(str::to_owned)
    }

    pub fn finish_line(&self) {
        if std::mem::take(&mut self.0.borrow_mut().is_mid_line) {
            say("");
        }
    }
}
