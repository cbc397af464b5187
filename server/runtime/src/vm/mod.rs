//! The state of a run, and what builtins and slow paths do with it.

mod calls;
mod classes;
mod dispatch;
mod frames;
mod leash;
mod modules;
mod print;
mod slow;

use std::any::Any;

use analysis::hir::{ExprId, Name};
use analysis::library::{Builtin, Library};
use analysis::{Db, File, Unit, front_end};
use rustc_hash::{FxHashMap, FxHashSet};

pub use calls::Thrown;
pub use classes::Class;
pub use leash::Leash;
pub use modules::Storage;
pub use print::Printer;

use crate::bytecode::{Op, Proto, Reg};
use crate::fault::{Cause, Fault, Result};
use crate::heap::Heap;
use crate::host::{Host, Stream};
use crate::inspect::Observer;
use crate::semantics::{Native, Semantics};
use crate::value::Value;
use crate::{Limits, MAX_CALLS};

/// How many steps pass between two looks at the limits.
const STEPS_PER_TICK: i32 = 1024;

pub struct Vm<'r> {
    pub heap: Heap,
    pub host: &'r mut dyn Host,
    pub db: &'r dyn Db,
    pub language: &'static dyn Semantics,
    pub library: &'static Library,
    /// It is taken out while it is being told something.
    pub observer: Option<&'r mut dyn Observer>,
    pub is_observed: bool,
    /// It has an observer that is not [passive](Observer::is_passive).
    pub is_inspected: bool,
    /// The run is observed for live values.
    pub is_live: bool,
    /// The statements and functions at which a live run halts.
    pub broken: FxHashSet<(Unit<'r>, ExprId)>,
    /// Values that the observer keeps from one event to another.
    pub held: Vec<Value>,
    /// See [`Observer::wants_surroundings`].
    pub keeps_surroundings: bool,
    /// The typed code that has been compiled, by its place in a variant and whether it takes a map.
    pub evaluations: FxHashMap<(File, syntax::TextRange, bool), Value>,
    leash: Option<Leash>,
    /// The file that each copy with typed code in it stands for.
    originals: FxHashMap<File, File>,

    /// Every call's registers. Above the current call's, it may hold stale values, which a collection clears.
    stack: Vec<Value>,
    /// The calls that wait for another to return.
    frames: Vec<Frame>,
    /// Where the current call's registers start.
    base: usize,
    /// The current call's next instruction. The dispatch loop stores it before it leaves the fast path.
    pc: *const Op,
    /// How many builtins are waiting for the program that they called.
    callbacks: usize,
    /// Steps until the next tick.
    fuel: i32,
    steps: u64,
    limits: Limits,
    has_read_input: bool,

    pub classes: Vec<Class>,
    pub globals: Vec<Value>,
    global_names: Vec<Name>,
    modules: FxHashMap<File, modules::Module>,
    /// Values that live for the whole run.
    constants: Vec<Value>,
    interned: FxHashMap<Name, u32>,
    /// Never shrinks, so pointers into a proto's code stay valid.
    protos: Vec<Proto>,
    sites: Vec<Site>,
    /// The library's builtins in order, then those that compiled code uses for its own ends.
    natives: Vec<NativeEntry>,
    /// Values that a builtin holds while it calls back into the program.
    kept: Vec<Value>,
    /// The further results of the call that is returning.
    offered: Vec<Value>,
    /// The language's own state, such as open sockets.
    state: Option<Box<dyn Any>>,
}

#[derive(Clone, Copy)]
struct Frame {
    pc: *const Op,
    base: usize,
    /// Where the result goes, or [`Frame::TO_NATIVE`].
    to: Reg,
}

impl Frame {
    /// No call has this register. It marks one that Rust code waits for.
    const TO_NATIVE: Reg = Reg(u16::MAX);
}

/// A member access in the code, with its inline cache.
#[derive(Clone, Copy)]
struct Site {
    name: Value,
    /// The kind or class of the last receiver.
    shape: u32,
    /// Where the member was in it.
    position: u32,
    method: Value,
}

#[derive(Clone, Copy)]
struct NativeEntry {
    function: Native,
    builtin: Option<&'static Builtin>,
    /// The numbers of arguments that need no adjusting.
    least: usize,
    most: usize,
    /// A constant's value, once it has been asked for.
    constant: Option<u32>,
}

impl<'r> Vm<'r> {
    pub fn new(db: &'r dyn Db, host: &'r mut dyn Host, language: &'static dyn Semantics, limits: Limits) -> Vm<'r> {
        let dialect = language.dialect();
        let library = front_end(dialect.language).library();
        let functions: FxHashMap<&str, Native> = dialect.natives.iter().copied().flatten().copied().collect();
        let entry = |builtin: &'static Builtin| {
            let function =
                functions.get(builtin.path).copied().unwrap_or(|_, _| Err(Fault::new("toyls can't run this builtin")));
            let receiver = usize::from(library.takes_receiver(builtin));
            let (least, most) = builtin.arity().into_inner();
            let least = if dialect.conventions.lenient_calls && most != usize::MAX { most } else { least };
            NativeEntry {
                function,
                builtin: Some(builtin),
                least: least + receiver,
                most: most.saturating_add(receiver),
                constant: None,
            }
        };
        Vm {
            heap: Heap::new(dialect.equality, limits.memory, limits.stress_collector),
            host,
            db,
            language,
            library,
            observer: None,
            is_observed: false,
            is_inspected: false,
            is_live: false,
            broken: FxHashSet::default(),
            held: Vec::new(),
            keeps_surroundings: false,
            leash: None,
            has_read_input: false,
            evaluations: FxHashMap::default(),
            originals: FxHashMap::default(),
            stack: Vec::new(),
            frames: Vec::new(),
            base: 0,
            pc: std::ptr::null(),
            callbacks: 0,
            fuel: STEPS_PER_TICK,
            steps: 0,
            limits,
            classes: Vec::new(),
            globals: Vec::new(),
            global_names: Vec::new(),
            modules: FxHashMap::default(),
            constants: Vec::new(),
            interned: FxHashMap::default(),
            protos: Vec::new(),
            sites: Vec::new(),
            natives: library.builtins.iter().map(entry).collect(),
            kept: Vec::new(),
            offered: Vec::new(),
            state: None,
        }
    }

    /// Whether the run may take short cuts. Each one must ask, and none may show in a result.
    pub fn optimises(&self) -> bool {
        self.limits.optimises
    }

    /// The language's own state, which starts as the default. The collector doesn't look in it.
    pub fn state<T: Any + Default>(&mut self) -> &mut T {
        let state = self.state.take().filter(|state| state.is::<T>()).unwrap_or_else(|| Box::new(T::default()));
        self.state.insert(state).downcast_mut().expect("the state has just been made a `T`")
    }

    /// Keeps `value` for the whole run, and gives its index among the constants.
    pub fn add_constant(&mut self, value: Value) -> u32 {
        self.constants.push(value);
        self.constants.len() as u32 - 1
    }

    /// The index of the constant string `text`. Equal ones are identical, which makes comparing them quick.
    pub fn intern_index(&mut self, text: &str) -> u32 {
        self.interned.get(text).copied().unwrap_or_else(|| {
            let mut characters = text.chars();
            let value = match (characters.next(), characters.next()) {
                (Some(only), None) => self.heap.character(only),
                _ => self.heap.text(text),
            };
            let index = self.add_constant(value);
            self.interned.insert(text.into(), index);
            index
        })
    }

    /// The constant string `text`, which lives for the whole run.
    pub fn intern(&mut self, text: &str) -> Value {
        let index = self.intern_index(text);
        self.constants[index as usize]
    }

    pub fn add_site(&mut self, name: &str) -> u32 {
        let name = self.intern(name);
        self.sites.push(Site { name, shape: u32::MAX, position: 0, method: Value::Unset });
        self.sites.len() as u32 - 1
    }

    /// Registers a function that compiled code calls for its own ends, with any number of arguments.
    pub fn add_native(&mut self, function: Native) -> u32 {
        let own = &self.natives[self.library.builtins.len()..];
        let known = own.iter().position(|entry| std::ptr::fn_addr_eq(entry.function, function));
        let position = known.unwrap_or(own.len());
        if known.is_none() {
            self.natives.push(NativeEntry { function, builtin: None, least: 0, most: usize::MAX, constant: None });
        }
        (self.library.builtins.len() + position) as u32
    }

    /// The value of a builtin function, constant, type or module.
    pub fn builtin(&mut self, builtin: &Builtin) -> Value {
        if builtin.is_function() {
            return Value::Native(builtin.index);
        }
        let NativeEntry { function, constant, .. } = self.natives[builtin.index];
        let index = constant.unwrap_or_else(|| {
            let value = if builtin.is_module() {
                Ok(Value::Atom(builtin.index))
            } else {
                function(self, &[Value::Atom(builtin.index)])
            };
            self.add_constant(value.unwrap_or(Value::Nil))
        });
        self.natives[builtin.index].constant = Some(index);
        self.constants[index as usize]
    }

    /// The declaration of a native function.
    pub fn declaration(&self, native: usize) -> Option<&'static Builtin> {
        self.natives[native].builtin
    }

    /// Keeps `value` from the collector until the current builtin returns. Needed only across [`Vm::call`].
    pub fn keep(&mut self, value: Value) -> Value {
        self.kept.push(value);
        value
    }

    /// Runs `action`, then lets go of what it has kept.
    pub fn keeping<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> T {
        let kept = self.kept.len();
        let result = action(self);
        self.kept.truncate(kept);
        result
    }

    /// The next line of input, without its LF or CRLF or the input's byte-order mark; none at the end.
    pub fn read_line(&mut self) -> Result<Option<String>> {
        let line = self.host.read_line()?;
        self.check_stop()?;
        let Some(mut line) = line else { return Ok(None) };
        if line.ends_with('\r') {
            line.pop();
        }
        if !std::mem::replace(&mut self.has_read_input, true) && line.starts_with('\u{feff}') {
            line.remove(0);
        }
        Ok(Some(line))
    }

    /// Writes to the program's standard output.
    pub fn write(&mut self, text: &str) -> Result<()> {
        self.write_to(Stream::Output, text)
    }

    pub fn write_to(&mut self, stream: Stream, text: &str) -> Result<()> {
        self.tell(|observer, run| observer.printed(run, text));
        self.host.write(stream, text).map_err(|error| match error.kind() {
            // Whoever was reading has seen enough.
            std::io::ErrorKind::BrokenPipe => Fault::of(Cause::Exit(0), ""),
            _ => Fault::of(Cause::Limit, error.to_string()),
        })?;
        self.spend(text.len() / 64)
    }

    /// Counts the work of a builtin as steps, so that a slow one is stopped as promptly as a loop.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<()> {
        self.fuel -= steps.min(1 << 30) as i32;
        if self.fuel < 0 { self.tick() } else { Ok(()) }
    }

    #[cold]
    fn tick(&mut self) -> Result<()> {
        self.steps += (STEPS_PER_TICK - std::mem::replace(&mut self.fuel, STEPS_PER_TICK)) as u64;
        if let Some(limit) = self.limits.steps.filter(|&limit| self.steps > limit) {
            return Err(Fault::of(Cause::Limit, format!("the program took more than {limit} steps")));
        }
        self.check_stop()
    }

    /// Ends the run if it was asked to. A builtin that has waited calls this.
    pub fn check_stop(&self) -> Result<()> {
        if self.limits.stop.is_requested() { Err(Fault::of(Cause::Stopped, "the program was stopped")) } else { Ok(()) }
    }

    #[cold]
    fn collect(&mut self) -> Result<()> {
        let top = self.top();
        // Only registers that calls have used since the last collection can be stale, and those end with the stack.
        self.stack.truncate(top.max(self.waiting_top()));
        self.stack[top..].fill(Value::Nil);
        let methods = self.sites.iter().map(|site| &site.method);
        let roots = [&self.stack, &self.globals, &self.constants, &self.kept, &self.offered, &self.held]
            .into_iter()
            .flatten()
            .chain(methods);
        self.heap.collect(roots, self.stack.len() * size_of::<Value>() + self.frames.len() * size_of::<Frame>())?;
        self.spend(STEPS_PER_TICK as usize / 4)
    }

    /// Where the highest registers of any waiting call end.
    fn waiting_top(&self) -> usize {
        self.frames
            .iter()
            .map(|frame| frame.base + self.start_at(frame.base).map_or(0, |start| start.registers.into()))
            .max()
            .unwrap_or(0)
    }

    fn too_many_calls() -> Fault {
        Fault::new(format!("calls are nested too deep; the limit is {MAX_CALLS}"))
            .with_help("does a function call itself without end?")
    }
}
