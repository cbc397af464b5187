//! What the server tells the client unasked, as far as the client can take it.
//!
//! Every request to the client runs as a task of its own. A handler that awaited one could deadlock the transport,
//! and one that was dropped while pending would panic it.

use std::sync::Arc;

use serde_json::json;
use tower_lsp::Client;
use tower_lsp::lsp_types::*;

use super::diagnostics::Publisher;
use super::disk::Follower;
use super::live::Live;
use super::settings::{SECTION, Settings};
use super::workspace::Workspace;
use crate::log::{self, OrLog};

#[derive(Clone)]
pub struct Notices {
    pub client: Client,
    workspace: Arc<Workspace>,
    publisher: Publisher,
    runtime: tokio::runtime::Handle,
}

impl Notices {
    pub fn new(workspace: Arc<Workspace>, client: Client) -> Notices {
        Notices {
            publisher: Publisher::start(workspace.clone(), client.clone()),
            client,
            workspace,
            runtime: tokio::runtime::Handle::current(),
        }
    }

    /// A document was opened, edited or closed. A client that pulls knows of that, and asks for its diagnostics itself.
    pub fn document_changed(&self, uri: Option<Url>) {
        self.publish(uri);
        self.workspace.live.restart();
        self.workspace.follower.look_soon();
    }

    fn publish(&self, uri: Option<Url>) {
        if !self.workspace.abilities().pulls_diagnostics {
            self.publisher.notify(uri);
        }
    }

    pub fn start_live_values(&self) {
        let this = self.clone();
        Live::start(self.workspace.clone(), move |has_diagnostics| {
            this.hints_changed();
            if has_diagnostics {
                this.diagnostics_changed();
            }
        });
    }

    pub fn start_following_disk(&self) {
        let this = self.clone();
        Follower::start(self.workspace.clone(), move || this.follow_disk());
    }

    /// Diagnostics may have changed with no edit that the client knows of.
    pub fn diagnostics_changed(&self) {
        let client = self.client.clone();
        self.publish(None);
        if self.workspace.abilities().pulls_diagnostics {
            self.runtime
                .spawn(async move { client.workspace_diagnostic_refresh().await.or_log("refresh the diagnostics") });
        }
    }

    pub fn hints_changed(&self) {
        let client = self.client.clone();
        if self.workspace.abilities().refreshes_hints {
            self.runtime.spawn(async move { client.inlay_hint_refresh().await.or_log("refresh the hints") });
        }
    }

    pub fn show(&self, kind: MessageType, message: String) {
        let client = self.client.clone();
        self.runtime.spawn(async move { client.show_message(kind, message).await });
    }

    /// One fault tends to come back at every key, so later panics are only logged.
    pub fn tell_of_first_panic(&self) {
        const MESSAGE: &str = "toyls has met a fault of its own, so some errors or hints may be missing. \
            Your program is not to blame. The log has the details.";
        let this = self.clone();
        self.runtime.spawn(async move {
            log::first_panic().await;
            this.show(MessageType::ERROR, MESSAGE.to_owned());
        });
    }

    /// Reads every file that isn't open again, since an edit to one must fit what is on disk now.
    pub fn reread_disk(&self) {
        self.workspace.distrust_stamps();
        self.follow_disk();
    }

    pub fn follow_disk(&self) {
        if self.workspace.follow_disk() {
            self.diagnostics_changed();
            self.workspace.live.restart();
        }
    }

    /// Takes new settings, tells of their new faults, and says whether they differ from the old.
    pub fn take_settings(&self, settings: Settings) -> bool {
        let old = self.workspace.configure(settings.clone());
        for fault in settings.faults.iter().filter(|fault| !old.faults.contains(fault)) {
            tracing::warn!("{fault}");
            self.show(MessageType::WARNING, fault.clone());
        }
        *old != settings
    }

    pub fn apply_settings(&self, settings: Settings) {
        if self.take_settings(settings) {
            self.diagnostics_changed();
            self.hints_changed();
            self.workspace.live.restart();
        }
    }

    pub fn ask_for_settings(&self) {
        let this = self.clone();
        if self.workspace.abilities().gives_settings {
            self.runtime.spawn(async move {
                let answer = this
                    .client
                    .configuration(vec![ConfigurationItem { scope_uri: None, section: Some(SECTION.to_owned()) }])
                    .await;
                if let Some(section) = answer
                    .or_log("get the settings")
                    .and_then(|sections| sections.into_iter().find(|section| !section.is_null()))
                {
                    this.apply_settings(Settings::read(&section));
                }
            });
        }
    }

    pub fn watch_files(&self) {
        // A folder that goes is told of by its own name, and not by its files'.
        let register_options = Some(json!({ "watchers": [{ "globPattern": "**/*" }] }));
        let registration = Registration {
            id: "toyls/files".to_owned(),
            method: "workspace/didChangeWatchedFiles".to_owned(),
            register_options,
        };
        let this = self.clone();
        if self.workspace.abilities().watches_files {
            self.runtime.spawn(async move {
                if this.client.register_capability(vec![registration]).await.or_log("have files watched").is_some() {
                    this.workspace.follower.trust_the_watcher();
                }
            });
        }
    }
}
