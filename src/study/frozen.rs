//! A copy of a config and its graph files, which reads as they did when it was made.
//!
//! Rows name a graph file as the config does, so the config is copied unchanged. A folder beside it has what each of
//! its names stood for, under a hash of that name.

use std::path::{Path, PathBuf};

use crate::base::hash::short_hash;

/// The name of the config's copy.
pub(crate) const CONFIG: &str = "study.toml";
const GRAPHS: &str = "frozen-graphs";

/// The name's end is kept, since its extension may tell the format.
pub(super) fn copy_of(folder: &Path, name: &str) -> PathBuf {
    folder.join(GRAPHS).join(short_hash(name)).join(Path::new(name).file_name().unwrap_or_default())
}

pub(super) fn matches_of(folder: &Path, pattern: &str) -> PathBuf {
    folder.join(GRAPHS).join(short_hash(pattern) + ".json")
}

/// The file that a config in `folder` means by `name`.
pub(crate) fn locate(folder: &Path, name: &str) -> PathBuf {
    Some(copy_of(folder, name)).filter(|copy| copy.is_file()).unwrap_or_else(|| folder.join(name))
}

/// The files that `pattern` matched, if the config in `folder` is a frozen one.
pub(super) fn matches(folder: &Path, pattern: &str) -> Option<Vec<String>> {
    serde_json::from_slice(&std::fs::read(matches_of(folder, pattern)).ok()?).ok()
}
