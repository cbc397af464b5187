//! What the client sends.

use std::path::{Path, PathBuf};

use runtime::host::Stream;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Category;
use crate::source::working_folder;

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
    Start,
    Threads,
    Pause,
    Terminate,
    Disconnect,
    Input(Input),
    Resume(Resume),
    Inspect(Inspect),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Resume {
    Continue,
    Step(Step),
    Back(Rewind),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    Over,
    In,
    Out,
}

/// How far to go back, unless a breakpoint comes first.
#[derive(Clone, Copy, PartialEq)]
pub enum Rewind {
    Step,
    ToStart,
}

/// A question about a paused program.
pub enum Inspect {
    StackTrace(StackTrace),
    Scopes(OfFrame),
    Variables(Variables),
    SetVariable(SetVariable),
    Evaluate(Evaluate),
    Completions(Completions),
    LineValues(OfFrame),
    Picture,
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
            "next" => Ok(Command::Resume(Resume::Step(Step::Over))),
            "stepIn" => Ok(Command::Resume(Resume::Step(Step::In))),
            "stepOut" => Ok(Command::Resume(Resume::Step(Step::Out))),
            "stepBack" => Ok(Command::Resume(Resume::Back(Rewind::Step))),
            "reverseContinue" => Ok(Command::Resume(Resume::Back(Rewind::ToStart))),
            "stackTrace" => from_value(arguments).map(Inspect::StackTrace).map(Command::Inspect),
            "scopes" => from_value(arguments).map(Inspect::Scopes).map(Command::Inspect),
            "variables" => from_value(arguments).map(Inspect::Variables).map(Command::Inspect),
            "evaluate" => from_value(arguments).map(Inspect::Evaluate).map(Command::Inspect),
            "setVariable" => from_value(arguments).map(Inspect::SetVariable).map(Command::Inspect),
            "completions" => from_value(arguments).map(Inspect::Completions).map(Command::Inspect),
            "toyls/lineValues" => from_value(arguments).map(Inspect::LineValues).map(Command::Inspect),
            "toyls/picture" => Ok(Command::Inspect(Inspect::Picture)),
            "toyls/start" => Ok(Command::Start),
            "toyls/input" => from_value(arguments).map(Command::Input),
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

/// What the client calls the first line and the first column.
#[derive(Clone, Copy)]
pub struct Origin {
    pub line: usize,
    pub column: usize,
}

impl Default for Origin {
    fn default() -> Origin {
        Origin { line: 1, column: 1 }
    }
}

impl Initialize {
    pub fn origin(&self) -> Origin {
        Origin {
            line: self.lines_start_at1.unwrap_or(true).into(),
            column: self.columns_start_at1.unwrap_or(true).into(),
        }
    }
}

#[derive(Deserialize, Default, Clone)]
#[serde(rename_all = "camelCase", default)]
pub struct Launch {
    pub program: PathBuf,
    pub args: Vec<String>,
    pub stop_on_entry: bool,
    pub stop_at_end: StopAtEnd,
    pub console: ConsoleKind,
    /// The client has more to prepare after `configurationDone`, and then sends `toyls/start`.
    pub waits_for_start: bool,
    pub no_debug: bool,
    pub cwd: Option<PathBuf>,
    pub language: Option<String>,
    /// The program's whole input. Without it, the program reads what is typed.
    pub stdin: Option<String>,
}

impl Launch {
    /// The program's working folder.
    pub fn folder(&self) -> PathBuf {
        let own = self.program.parent().filter(|_| self.program.is_absolute());
        working_folder().join(self.cwd.as_deref().or(own).unwrap_or(Path::new("")))
    }
}

/// When to pause after the last statement. Most clients end the session with the program, and can't go back then.
#[derive(Deserialize, Default, Clone, Copy)]
#[serde(rename_all = "camelCase")]
pub enum StopAtEnd {
    #[default]
    Never,
    AfterStep,
    Always,
}

/// Where the program's output goes and its input is typed.
#[derive(Deserialize, Default, Clone, Copy, PartialEq)]
#[serde(rename_all = "camelCase")]
pub enum ConsoleKind {
    /// One that the client keeps, with the messages `toyls/output`, `toyls/awaitsInput` and `toyls/input`.
    #[serde(rename = "toylsTerminal")]
    Terminal,
    #[default]
    #[serde(other)]
    DebugConsole,
}

impl ConsoleKind {
    pub fn category(self, stream: Stream) -> Category {
        match (self, stream) {
            (ConsoleKind::Terminal, _) => Category::Terminal,
            (ConsoleKind::DebugConsole, Stream::Output) => Category::Stdout,
            (ConsoleKind::DebugConsole, Stream::Error) => Category::Stderr,
        }
    }
}

#[derive(Deserialize)]
pub struct Input {
    /// None ends the input.
    pub line: Option<String>,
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
pub struct OfFrame {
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

impl Evaluate {
    pub fn is_from_console(&self) -> bool {
        matches!(self.context, None | Some(Context::Repl))
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SetVariable {
    pub variables_reference: usize,
    pub name: String,
    pub value: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Completions {
    pub frame_id: Option<FrameId>,
    pub text: String,
    pub line: Option<usize>,
    pub column: usize,
}

/// Where an expression comes from.
#[derive(Deserialize, Clone, Copy, PartialEq)]
#[serde(rename_all = "camelCase")]
pub enum Context {
    /// The debug console.
    Repl,
    Watch,
    Hover,
    Clipboard,
    #[serde(other)]
    Other,
}
