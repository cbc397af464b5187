//! Gives `--version` the commit, where the source is a git checkout.

use std::path::Path;
use std::process::Command;

const CHECKOUT: &str = "../..";

/// What git prints, if there is a git and a checkout. A checkout further up would be another project's.
fn git(arguments: &[&str]) -> Option<String> {
    if !Path::new(CHECKOUT).join(".git").exists() {
        return None;
    }
    let output = Command::new("git").current_dir(CHECKOUT).args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

fn main() {
    let commit = git(&["rev-parse", "--short", "HEAD"]).map(|commit| format!(" ({commit})"));
    println!("cargo::rustc-env=TOYLS_VERSION={}{}", env!("CARGO_PKG_VERSION"), commit.unwrap_or_default());
    println!("cargo::rerun-if-changed=build.rs");
    let branch = git(&["symbolic-ref", "HEAD"]);
    for name in ["HEAD", "logs/HEAD"].into_iter().chain(branch.as_deref()) {
        let path = git(&["rev-parse", "--git-path", name]).map(|path| Path::new(CHECKOUT).join(path));
        // Cargo takes a missing file for a changed one, at every build.
        if let Some(path) = path.filter(|path| path.exists()) {
            println!("cargo::rerun-if-changed={}", path.display());
        }
    }
}
