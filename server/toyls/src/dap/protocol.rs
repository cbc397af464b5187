//! The Debug Adapter Protocol's messages, as far as toyls uses them.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::Value;

/// A program has one thread.
pub const THREAD: u32 = 1;

/// A message from the client, with its arguments still unread.
#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "camelCase")]
pub enum Incoming {
    Request {
        #[serde(default)]
        seq: i64,
        command: String,
        #[serde(default)]
        arguments: Value,
    },
    #[serde(other)]
    Other,
}

pub enum Command {
    Initialize(Initialize),
    Launch(Launch),
    SetBreakpoints(SetBreakpoints),
    SetExceptionBreakpoints,
    ConfigurationDone,
    Threads,
    Pause,
    Terminate,
    Disconnect,
    Resume(Resume),
    Inspect(Inspect),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Resume {
    Continue,
    StepOver,
    StepIn,
    StepOut,
}

/// A question about a paused program.
pub enum Inspect {
    StackTrace(StackTrace),
    Scopes(Scopes),
    Variables(Variables),
    Evaluate(Evaluate),
    ExceptionInfo,
}

impl Command {
    /// The command, or why it is refused.
    pub fn decode(name: &str, arguments: Value) -> Result<Command, String> {
        use serde_json::from_value;
        let arguments = if arguments.is_null() { Value::Object(Default::default()) } else { arguments };
        let command = match name {
            "initialize" => from_value(arguments).map(Command::Initialize),
            "launch" => {
                let launch = from_value(arguments).map(Command::Launch);
                return launch.map_err(|error| format!("the launch configuration is wrong: {error}"));
            }
            "setBreakpoints" => from_value(arguments).map(Command::SetBreakpoints),
            "setExceptionBreakpoints" => Ok(Command::SetExceptionBreakpoints),
            "configurationDone" => Ok(Command::ConfigurationDone),
            "threads" => Ok(Command::Threads),
            "pause" => Ok(Command::Pause),
            "terminate" => Ok(Command::Terminate),
            "disconnect" => Ok(Command::Disconnect),
            "continue" => Ok(Command::Resume(Resume::Continue)),
            "next" => Ok(Command::Resume(Resume::StepOver)),
            "stepIn" => Ok(Command::Resume(Resume::StepIn)),
            "stepOut" => Ok(Command::Resume(Resume::StepOut)),
            "stackTrace" => from_value(arguments).map(Inspect::StackTrace).map(Command::Inspect),
            "scopes" => from_value(arguments).map(Inspect::Scopes).map(Command::Inspect),
            "variables" => from_value(arguments).map(Inspect::Variables).map(Command::Inspect),
            "evaluate" => from_value(arguments).map(Inspect::Evaluate).map(Command::Inspect),
            "exceptionInfo" => Ok(Command::Inspect(Inspect::ExceptionInfo)),
            _ => return Err(format!("toyls doesn't support `{name}`")),
        };
        command.map_err(|error| format!("the arguments of `{name}` are wrong: {error}"))
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Initialize {
    pub lines_start_at1: Option<bool>,
    pub columns_start_at1: Option<bool>,
}

#[derive(Deserialize, Default, Clone)]
#[serde(rename_all = "camelCase", default)]
pub struct Launch {
    pub program: PathBuf,
    pub args: Vec<String>,
    pub stop_on_entry: bool,
    pub no_debug: bool,
    pub cwd: Option<PathBuf>,
    pub language: Option<String>,
    /// The program's whole input. Without it, the program reads what is typed in the debug console.
    pub stdin: Option<String>,
}

#[derive(Deserialize)]
pub struct SetBreakpoints {
    pub source: Source,
    pub breakpoints: Option<Vec<SourceBreakpoint>>,
}

#[derive(Deserialize, Serialize)]
pub struct Source {
    pub name: Option<String>,
    pub path: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SourceBreakpoint {
    pub line: usize,
    pub condition: Option<String>,
    pub log_message: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct StackTrace {
    pub start_frame: Option<usize>,
    pub levels: Option<usize>,
}

/// Names a call in progress. The innermost is 1.
#[derive(Deserialize, Serialize, Clone, Copy)]
pub struct FrameId(usize);

impl FrameId {
    pub fn of(frame: usize) -> FrameId {
        FrameId(frame + 1)
    }

    /// The call's position as the runtime counts it, from 0.
    pub fn frame(self) -> usize {
        self.0.saturating_sub(1)
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Scopes {
    pub frame_id: Option<FrameId>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Variables {
    pub variables_reference: usize,
    pub filter: Option<PartKind>,
    pub start: Option<usize>,
    pub count: Option<usize>,
}

#[derive(Deserialize, Clone, Copy, PartialEq)]
#[serde(rename_all = "camelCase")]
pub enum PartKind {
    Indexed,
    Named,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Evaluate {
    pub expression: String,
    pub frame_id: Option<FrameId>,
    pub context: Option<Context>,
}

/// Where an expression comes from.
#[derive(Deserialize, Clone, Copy, PartialEq)]
#[serde(rename_all = "camelCase")]
pub enum Context {
    /// The debug console.
    Repl,
    Watch,
    Hover,
    #[serde(other)]
    Other,
}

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
pub struct Variable {
    pub name: String,
    pub value: String,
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
    },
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
}

#[derive(Serialize, Clone, Copy)]
#[serde(rename_all = "camelCase")]
pub enum Category {
    /// The adapter's own words.
    Console,
    Stdout,
    Stderr,
}
