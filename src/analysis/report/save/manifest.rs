//! A hidden file that lists what reports have written to a folder: for each file, its study and a hash of its bytes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::base::files;
use crate::base::hash::{short_hash, short_hash_of_file};

pub(super) struct Manifest {
    pub path: PathBuf,
    /// The result files of the report that is being saved.
    study: BTreeSet<String>,
    /// By file name.
    stamps: BTreeMap<String, Stamp>,
}

#[derive(Serialize, Deserialize)]
struct Stamp {
    /// The result files, as seen from the manifest's folder, so that both can be moved together.
    study: BTreeSet<String>,
    hash: String,
}

fn name(file: &Path) -> String {
    file.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

impl Manifest {
    /// For a report on the files `results`. One that is missing or damaged vouches for nothing.
    pub fn read(folder: &Path, file_name: &str, results: &[PathBuf]) -> Self {
        let path = folder.join(file_name);
        let stamps = std::fs::read(&path).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        let study = results.iter().map(|file| relative(&files::place(file), &files::place(folder))).collect();
        Self { path, study, stamps: stamps.unwrap_or_default() }
    }

    pub fn lists(&self, file: &Path) -> bool {
        self.stamps.contains_key(&name(file))
    }

    /// Whether `file` is as some report wrote it.
    pub fn is_unchanged(&self, file: &Path) -> bool {
        self.stamps.get(&name(file)).is_some_and(|stamp| short_hash_of_file(file).is_ok_and(|hash| hash == stamp.hash))
    }

    /// Whether a report on this study, or on a part of it, wrote `file` as it is.
    pub fn is_own_and_unchanged(&self, file: &Path) -> bool {
        self.stamps.get(&name(file)).is_some_and(|stamp| stamp.study.is_subset(&self.study)) && self.is_unchanged(file)
    }

    pub fn record(&mut self, file: &Path, bytes: &[u8]) {
        self.stamps.insert(name(file), Stamp { study: self.study.clone(), hash: short_hash(bytes) });
    }

    pub fn forget(&mut self, file: &Path) {
        self.stamps.remove(&name(file));
    }

    /// The files in its folder that it lists.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.stamps.keys().map(|name| self.path.with_file_name(name)).filter(|file| file.is_file())
    }

    pub fn bytes(&self) -> Vec<u8> {
        serde_json::to_vec_pretty(&self.stamps).expect("names and hashes are valid JSON")
    }
}

/// The way from `folder` to `file`. Both are absolute.
fn relative(file: &Path, folder: &Path) -> String {
    let shared = file.components().zip(folder.components()).take_while(|(one, other)| one == other).count();
    let steps = folder.components().skip(shared).map(|_| Component::ParentDir).chain(file.components().skip(shared));
    steps.map(|step| step.as_os_str().to_string_lossy()).collect::<Vec<_>>().join("/")
}
