//! What the client is sent.

use runtime::inspect::picture::Picture;
use serde::Serialize;

use super::{FrameId, Source};

/// A message to the client, but for its number.
#[derive(Serialize)]
#[serde(tag = "type", rename_all = "camelCase")]
pub enum Outgoing<'a> {
    Response {
        request_seq: i64,
        command: &'a str,
        success: bool,
        #[serde(skip_serializing_if = "Option::is_none")]
        body: Option<Body>,
        #[serde(skip_serializing_if = "Option::is_none")]
        message: Option<String>,
    },
    Event(Event<'a>),
}

/// What a request that succeeds is answered with.
#[derive(Serialize)]
#[serde(untagged, rename_all_fields = "camelCase")]
pub enum Body {
    Done {},
    Capabilities {
        supports_configuration_done_request: bool,
        supports_conditional_breakpoints: bool,
        supports_log_points: bool,
        supports_evaluate_for_hovers: bool,
        supports_exception_info_request: bool,
        supports_terminate_request: bool,
        supports_delayed_stack_trace_loading: bool,
        supports_set_variable: bool,
        supports_completions_request: bool,
        supports_clipboard_context: bool,
        supports_step_back: bool,
    },
    Breakpoints {
        breakpoints: Vec<PlacedBreakpoint>,
    },
    Threads {
        threads: Vec<Thread>,
    },
    Continued {
        all_threads_continued: bool,
    },
    StackTrace {
        stack_frames: Vec<StackFrame>,
        total_frames: usize,
    },
    Scopes {
        scopes: Vec<Scope>,
    },
    Variables {
        variables: Vec<Variable>,
    },
    Evaluated {
        result: String,
        #[serde(flatten)]
        shape: Shape,
    },
    Set {
        value: String,
        #[serde(flatten)]
        shape: Shape,
    },
    Completions {
        targets: Vec<CompletionItem>,
    },
    LineValues {
        values: Vec<LineValue>,
    },
    Picture(Picture),
    ExceptionInfo {
        exception_id: &'static str,
        description: String,
        break_mode: &'static str,
    },
}

impl Body {
    /// The answer to code that has no value.
    pub fn no_value() -> Body {
        Body::Evaluated { result: String::new(), shape: Shape::default() }
    }
}

#[derive(Serialize)]
pub struct PlacedBreakpoint {
    pub verified: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<&'static str>,
}

#[derive(Serialize)]
pub struct Thread {
    pub id: u32,
    pub name: &'static str,
}

#[derive(Serialize)]
pub struct StackFrame {
    pub id: FrameId,
    pub name: String,
    pub source: Source,
    pub line: usize,
    pub column: usize,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Scope {
    pub name: &'static str,
    pub variables_reference: usize,
    pub expensive: bool,
}

#[derive(Serialize)]
pub struct CompletionItem {
    pub label: String,
    #[serde(rename = "type")]
    pub kind: &'static str,
    pub detail: String,
    /// How much of the text before the cursor it replaces.
    pub length: usize,
}

#[derive(Serialize)]
pub struct LineValue {
    pub line: usize,
    pub text: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Variable {
    pub name: String,
    pub value: String,
    /// Code that gives it, by which a client copies all of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub evaluate_name: Option<String>,
    #[serde(flatten)]
    pub shape: Shape,
}

/// A value's type, and how to ask for its parts.
#[derive(Serialize, Default)]
#[serde(rename_all = "camelCase")]
pub struct Shape {
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub type_name: Option<String>,
    /// It is 0 for a value with no parts.
    pub variables_reference: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub indexed_variables: Option<usize>,
}

#[derive(Serialize)]
#[serde(tag = "event", content = "body", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Event<'a> {
    Initialized {},
    Stopped {
        reason: StopReason,
        thread_id: u32,
        all_threads_stopped: bool,
        #[serde(skip_serializing_if = "Option::is_none")]
        text: Option<&'a str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        description: Option<&'static str>,
    },
    #[serde(rename = "toyls/output")]
    TerminalOutput {
        output: &'a str,
    },
    #[serde(rename = "toyls/awaitsInput")]
    AwaitsInput {},
    Output {
        category: Category,
        output: &'a str,
    },
    Exited {
        exit_code: i32,
    },
    Terminated {},
}

#[derive(Serialize, Clone, Copy, PartialEq)]
#[serde(rename_all = "camelCase")]
pub enum StopReason {
    Entry,
    Step,
    Breakpoint,
    Pause,
    Exception,
    End,
}

#[derive(Serialize, Clone, Copy, PartialEq)]
#[serde(rename_all = "camelCase")]
pub enum Category {
    /// The adapter's own words.
    Console,
    Stdout,
    Stderr,
    /// Either stream, for the client's terminal. It goes in an event of its own.
    Terminal,
}
