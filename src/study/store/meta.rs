//! `FILE.csv.meta.json`: the resolved config, and the build and machine that last wrote the CSV.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Entry;
use super::entry::RESULTS_VERSION;
use super::journal::FORMAT_VERSION;
use crate::error::{Error, Result, refuse};
use crate::files;
use crate::study::machine::{self, Machine};

/// How the file starts.
pub(super) const MARK: &str = "{\n  \"format\": \"harness-meta\"";

#[derive(Serialize, Deserialize)]
pub(crate) struct Meta<'a> {
    format: String,
    format_version: u32,
    harness_version: String,
    commit: String,
    pub results_version: u32,
    cpu: String,
    kernel: String,
    threads: usize,
    memory_limit: u64,
    /// Of the whole process, when the file was written.
    pub peak_resident_bytes: Option<u64>,
    /// As `I/N`, if the CSV holds only one shard of the points below.
    pub shard: Option<String>,
    /// As it was typed.
    pub config: Cow<'a, str>,
    pub points: Cow<'a, [Entry]>,
}

pub(crate) fn path(csv: &Path) -> PathBuf {
    files::beside(csv, ".meta.json")
}

impl<'a> Meta<'a> {
    pub fn new(config: &'a str, points: &'a [Entry], machine: &Machine) -> Self {
        Self {
            format: "harness-meta".to_owned(),
            format_version: FORMAT_VERSION,
            harness_version: env!("CARGO_PKG_VERSION").to_owned(),
            commit: env!("HARNESS_COMMIT").to_owned(),
            results_version: RESULTS_VERSION,
            cpu: machine::cpu_name(),
            kernel: machine.kernel.name().to_owned(),
            threads: machine.threads,
            memory_limit: machine.memory,
            peak_resident_bytes: None,
            shard: None,
            config: config.into(),
            points: points.into(),
        }
    }

    /// The same in one line, for each run's record.
    pub fn made_by(&self) -> String {
        format!("harness {} ({:.12}), {}, {}", self.harness_version, self.commit, self.cpu, self.kernel)
    }

    /// The one beside `csv`, unless it is missing or cut.
    pub fn read(csv: &Path) -> Result<Option<Self>> {
        let path = path(&super::real_path(csv));
        let meta = serde_json::from_slice::<Self>(&files::read_if_present(&path)?).ok();
        if meta.as_ref().is_some_and(|meta| meta.format_version > FORMAT_VERSION) {
            refuse!("{} is in a format that only a newer harness reads; upgrade", path.display());
        }
        Ok(meta)
    }

    pub(super) fn write(&self, csv: &Path) -> Result<()> {
        let json = serde_json::to_string_pretty(self).map_err(|cause| Error::writing(&path(csv), cause))?;
        files::replace(&path(csv), (json + "\n").as_bytes())
    }
}
