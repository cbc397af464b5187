//! The program's streams, which are the debug console's or those of a terminal that the client keeps.

use std::io::{self, BufRead, Cursor};
use std::sync::Arc;
use std::time::Duration;

use runtime::host::Stream;

use super::control::Control;
use super::protocol::{ConsoleKind, Event, Launch};
use crate::host::Console;

pub struct DebugConsole {
    control: Arc<Control>,
    kind: ConsoleKind,
    /// The whole input, if the launch gives it.
    pub given: Option<Cursor<String>>,
    typed: Cursor<String>,
    has_explained: bool,
    /// How many bytes the terminal has been sent since it was last given time to draw.
    undrawn: usize,
}

impl DebugConsole {
    pub fn new(control: Arc<Control>, launch: &Launch) -> DebugConsole {
        let (kind, given) = (launch.console, launch.stdin.clone().map(Cursor::new));
        DebugConsole { control, kind, given, typed: Cursor::default(), has_explained: false, undrawn: 0 }
    }

    fn wait_for_line(&mut self) -> Option<String> {
        self.control.state().awaits_input = true;
        if self.kind == ConsoleKind::Terminal {
            self.control.outbox.event(Event::AwaitsInput {});
        } else if !std::mem::replace(&mut self.has_explained, true) {
            self.control.outbox.note("\n(The program is waiting for input. Type a line in the debug console.)");
        }
        self.control.next_line().map(|line| line + "\n")
    }

    /// The client buffers without bound, so a program that prints for ever is slowed to what a terminal can draw.
    fn keep_pace(&mut self, bytes: usize) {
        const BYTES_PER_MILLISECOND: usize = 400;
        const LONGEST_PAUSE: usize = 1000;
        self.undrawn += bytes;
        if self.undrawn >= 10 * BYTES_PER_MILLISECOND {
            let milliseconds = std::mem::take(&mut self.undrawn) / BYTES_PER_MILLISECOND;
            std::thread::sleep(Duration::from_millis(milliseconds.min(LONGEST_PAUSE) as u64));
        }
    }
}

impl Console for DebugConsole {
    fn write(&mut self, stream: Stream, text: &str) -> io::Result<()> {
        self.control.outbox.output(self.kind.category(stream), text);
        if self.kind == ConsoleKind::Terminal {
            self.keep_pace(text.len());
        }
        Ok(())
    }

    fn input(&mut self) -> &mut dyn BufRead {
        if self.given.is_none() && self.typed.fill_buf().is_ok_and(<[u8]>::is_empty) {
            self.typed = Cursor::new(self.wait_for_line().unwrap_or_default());
        }
        self.given.as_mut().unwrap_or(&mut self.typed)
    }
}
