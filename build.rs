//! Records the commit that the binary is built from, for the files beside each result.

use std::path::Path;
use std::process::Command;

fn git(arguments: &[&str]) -> Option<String> {
    let output = Command::new("git").arg("--no-optional-locks").args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// `cargo package` notes the commit in the crate.
fn packaged_commit() -> Option<String> {
    let info = std::fs::read_to_string(".cargo_vcs_info.json").ok()?;
    Some(info.split_once("\"sha1\"")?.1.split('"').nth(1)?.to_owned())
}

fn checked_out_commit() -> Option<String> {
    // Without a `.git` of its own, git would answer for whatever repository lies above.
    let commit = git(&["rev-parse", "HEAD"]).filter(|_| Path::new(".git").exists())?;
    if let Some(log) = git(&["rev-parse", "--git-path", "logs/HEAD"]).filter(|log| Path::new(log).exists()) {
        println!("cargo::rerun-if-changed={log}");
    }
    let is_edited = !git(&["status", "--porcelain", "--", "src", "templates", "Cargo.toml"])?.is_empty();
    Some(if is_edited { format!("{commit}-edited") } else { commit })
}

fn main() {
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rerun-if-changed=templates");
    let commit = packaged_commit().or_else(checked_out_commit).unwrap_or_else(|| "unknown".to_owned());
    println!("cargo::rustc-env=HARNESS_COMMIT={commit}");
}
