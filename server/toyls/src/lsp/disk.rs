//! When the files that aren't open are compared with the disk.
//!
//! That is each second, unless the client's watcher covers them all. Then it is only after something has happened, as a
//! watcher may drop events, and an idle server does no work.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use analysis::{Loader, Route};

use super::workspace::{Workspace, attempt};
use crate::lock;
use crate::source::Disk;

const INTERVAL: Duration = Duration::from_secs(1);

pub struct Follower {
    /// The client has agreed to tell of changes in its folders.
    is_watched: AtomicBool,
    wake: SyncSender<()>,
    /// The thread's end of `wake`, until the thread takes it.
    woken: Mutex<Option<Receiver<()>>>,
}

impl Default for Follower {
    fn default() -> Follower {
        let (wake, woken) = sync_channel(1);
        Follower { is_watched: AtomicBool::new(false), wake, woken: Mutex::new(Some(woken)) }
    }
}

impl Follower {
    pub fn trust_the_watcher(&self) {
        self.is_watched.store(true, Ordering::Relaxed);
    }

    pub fn look_soon(&self) {
        // If the channel is full, a look is due anyway.
        _ = self.wake.try_send(());
    }

    /// Starts the thread, which calls `look` whenever that is due.
    pub fn start(workspace: Arc<Workspace>, look: impl Fn() + Send + 'static) {
        let Some(woken) = lock(&workspace.follower.woken).take() else { return };
        crate::spawn("disk", move || {
            loop {
                std::thread::sleep(INTERVAL);
                // A panic is in the log, and the next round may fare better.
                _ = attempt(&look);
                if workspace.is_all_watched() && woken.recv().is_err() {
                    return;
                }
            }
        });
    }
}

impl Workspace {
    /// Whether the client will tell of a change to any file that has been read and isn't open.
    fn is_all_watched(&self) -> bool {
        if !self.follower.is_watched.load(Ordering::Relaxed) {
            return false;
        }
        // A watcher may not follow a link that leads out of its folder.
        let roots: Vec<_> = self.index.roots().iter().map(|root| Disk.identity(root)).collect();
        let is_watched = |path: &Path| {
            let path = Disk.identity(path);
            roots.iter().any(|root| path.starts_with(root))
        };
        let routes = lock(&self.db).routes();
        routes.iter().all(|Route { path, .. }| self.documents.contains_key(path) || !path.exists() || is_watched(path))
    }
}
