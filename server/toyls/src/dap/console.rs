//! The program's streams: output goes to the debug console, and input comes from it.

use std::cell::RefCell;
use std::io::{self, BufRead, Cursor};

use runtime::host::Stream;

use super::adapter::Adapter;
use super::protocol::{Body, Category, Command, Context, Inspect};
use crate::host::Console;

pub struct DebugConsole<'a, 'db> {
    adapter: &'a RefCell<Adapter<'db>>,
    input: Cursor<String>,
    is_typed: bool,
    has_explained: bool,
}

impl<'a, 'db> DebugConsole<'a, 'db> {
    pub fn new(adapter: &'a RefCell<Adapter<'db>>, given: Option<String>) -> Self {
        DebugConsole {
            adapter,
            is_typed: given.is_none(),
            input: Cursor::new(given.unwrap_or_default()),
            has_explained: false,
        }
    }

    fn wait_for_line(&mut self) -> Option<String> {
        let mut adapter = self.adapter.borrow_mut();
        if !std::mem::replace(&mut self.has_explained, true) {
            adapter
                .wire
                .output(Category::Console, "\n(The program is waiting for input. Type a line in the debug console.)\n");
        }
        while !adapter.wire.is_ending() {
            let request = adapter.wire.wait()?;
            if let Command::Inspect(Inspect::Evaluate(typed)) = &request.command
                && matches!(typed.context, None | Some(Context::Repl))
            {
                adapter.wire.respond(&request, Ok(Body::no_value()));
                return Some(format!("{}\n", typed.expression));
            }
            adapter.answer(&request);
        }
        None
    }
}

impl Console for DebugConsole<'_, '_> {
    fn write(&mut self, stream: Stream, text: &str) -> io::Result<()> {
        self.adapter
            .borrow()
            .wire
            .output(if stream == Stream::Output { Category::Stdout } else { Category::Stderr }, text);
        Ok(())
    }

    fn input(&mut self) -> &mut dyn BufRead {
        if self.is_typed && self.input.fill_buf().is_ok_and(<[u8]>::is_empty) {
            self.input = Cursor::new(self.wait_for_line().unwrap_or_default());
        }
        &mut self.input
    }
}
