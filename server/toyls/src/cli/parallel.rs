//! Work on many files, on all cores.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use analysis::Database;

/// Does `work` for each item, on snapshots of `db`. The results go to `take` in the items' order, each as soon as it
/// can. While it has to wait, `take` gets `None` now and then.
pub fn in_order<I: Sync, T: Send>(
    db: &Database,
    items: &[I],
    work: impl Fn(&Database, &I) -> T + Sync,
    mut take: impl FnMut(Option<T>),
) {
    const BEAT: Duration = Duration::from_millis(100);
    let (started, work) = (&AtomicUsize::new(0), &work);
    let (finished, results) = channel();
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from).min(items.len()) {
            let (db, finished) = (db.clone(), finished.clone());
            let worker = move || {
                loop {
                    let index = started.fetch_add(1, Ordering::Relaxed);
                    if items.get(index).is_none_or(|item| finished.send((index, work(&db, item))).is_err()) {
                        return;
                    }
                }
            };
            let builder = thread::Builder::new().name("check".to_owned()).stack_size(crate::STACK_BYTES);
            builder.spawn_scoped(scope, worker).expect("the system starts a thread");
        }
        drop(finished);
        let (mut early, mut due) = (HashMap::new(), 0);
        loop {
            match results.recv_timeout(BEAT) {
                Ok((index, result)) => _ = early.insert(index, result),
                Err(RecvTimeoutError::Timeout) => take(None),
                // If a worker panicked, the scope passes that on.
                Err(RecvTimeoutError::Disconnected) => return,
            }
            while let Some(result) = early.remove(&due) {
                take(Some(result));
                due += 1;
            }
        }
    });
}
