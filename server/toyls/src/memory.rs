//! The allocator, which holds a run to its cap on memory.
//!
//! The VM counts a program's data, and fails with a place in the program when that is too much. It can't count what a
//! builtin takes while it works, so the thread of a run also has a budget here. An allocator may neither unwind nor
//! usefully fail. So a thread that overdraws stands still, and another tells the user and ends the process.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use analysis::{Db, File};

/// No thread allocates this much more than it frees.
const UNCAPPED: i64 = i64::MAX / 2;

thread_local! {
    /// How many more bytes this thread may hold. Counting by thread needs no atomics, and leaves the others free to report.
    static ROOM: Cell<i64> = const { Cell::new(UNCAPPED) };
}

/// The limit on the data of the latest run.
static LIMIT: AtomicUsize = AtomicUsize::new(0);
static SHORTAGE: OnceLock<Shortage> = OnceLock::new();

#[derive(Clone, Copy)]
enum Shortage {
    Cap,
    System,
}

impl Shortage {
    fn message(self) -> String {
        match self {
            Shortage::Cap => runtime::out_of_memory(LIMIT.load(Ordering::Relaxed)),
            Shortage::System => "the program needs more memory than the system will give it".to_owned(),
        }
    }
}

/// The current thread is capped until this is dropped.
#[must_use]
pub struct Cap(());

/// Caps the current thread for a run of `file` whose data may take `limit` bytes.
pub fn cap(db: &dyn Db, file: File, limit: usize) -> Cap {
    /// For the VM itself, and for files that are imported late.
    const SLACK: usize = 32 << 20;
    const CODE_BYTES_PER_SOURCE_BYTE: usize = 64;
    // Checking is not the program's doing, so it is done now, and remembered.
    analysis::diagnostics(db, file);
    let code = db.files().into_iter().map(|file| file.text(db).len()).sum::<usize>() * CODE_BYTES_PER_SOURCE_BYTE;
    // Data within the limit may take twice as much, with its garbage and its room to grow.
    let room = limit.saturating_mul(2).saturating_add(SLACK + code);
    LIMIT.store(limit, Ordering::Relaxed);
    ROOM.set(i64::try_from(room).map_or(UNCAPPED, |room| room.min(UNCAPPED)));
    Cap(())
}

impl Drop for Cap {
    fn drop(&mut self) {
        ROOM.set(UNCAPPED);
    }
}

/// What to tell the user, if a run has overdrawn. Its thread never goes on, and may hold any lock.
pub fn exhaustion() -> Option<String> {
    SHORTAGE.get().map(|shortage| shortage.message())
}

/// Calls `report` with the same, on a thread of its own, if a run overdraws.
pub fn when_exhausted(report: impl FnOnce(String) + Send + 'static) {
    std::thread::spawn(move || report(SHORTAGE.wait().message()));
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Takes `more` bytes from the thread's budget, and then has the system `allocate` them.
#[inline(always)]
fn counted(more: i64, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    let before = ROOM.get();
    let room = before.saturating_sub(more);
    ROOM.set(room);
    let block = if room < 0 { std::ptr::null_mut() } else { allocate() };
    if block.is_null() {
        refuse(before, if room < 0 { Shortage::Cap } else { Shortage::System });
    }
    block
}

/// Returns only on a thread with no cap, where the caller deals with the failure.
#[cold]
fn refuse(room: i64, shortage: Shortage) {
    ROOM.set(UNCAPPED);
    if room < UNCAPPED / 2 {
        SHORTAGE.get_or_init(|| shortage);
        loop {
            std::thread::sleep(Duration::from_secs(60));
        }
    }
}

#[expect(unsafe_code)]
// SAFETY: each method hands its arguments to `System` unchanged, and gives back its result or null. None unwinds, and
// none allocates: `ROOM` has a constant start and no destructor.
unsafe impl GlobalAlloc for Counting {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        counted(layout.size() as i64, || unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        counted(layout.size() as i64, || unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract, and every block comes from `System`.
        counted(size as i64 - layout.size() as i64, || unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        ROOM.set(ROOM.get().wrapping_add(layout.size() as i64));
        // SAFETY: the caller keeps the same contract, and every block comes from `System`.
        unsafe { System.dealloc(block, layout) }
    }
}
