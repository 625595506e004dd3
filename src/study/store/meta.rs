//! `FILE.csv.meta.json`: the resolved config, and the build and machine that last wrote the CSV.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Entry;
use super::entry::RESULTS_VERSION;
use super::journal::FORMAT_VERSION;
use crate::base::error::{Error, Result, refuse};
use crate::base::files;
use crate::study::machine::{self, Machine};
use crate::study::row::Layout;
use crate::study::seeds::MAX_RUNS;

/// How the file starts, white space aside.
pub(super) const MARK: &str = r#"{"format":"harness-meta""#;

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
    files::beside(&files::real_path(csv), ".meta.json")
}

impl<'a> Meta<'a> {
    pub fn new(config: &'a str, points: &'a [Entry], machine: &Machine) -> Self {
        Self {
            format: "harness-meta".to_owned(),
            format_version: FORMAT_VERSION,
            harness_version: env!("CARGO_PKG_VERSION").to_owned(),
            commit: env!("HARNESS_COMMIT").to_owned(),
            results_version: RESULTS_VERSION,
            cpu: machine::cpu_name().to_owned(),
            kernel: machine.kernel.name().to_owned(),
            threads: machine.threads,
            memory_limit: machine.memory,
            peak_resident_bytes: None,
            shard: None,
            config: config.into(),
            points: points.into(),
        }
    }

    pub fn layout(&self) -> Layout {
        Layout {
            has_channel_columns: self.points.iter().any(|entry| entry.is_channel),
            has_task: self.points.iter().any(|entry| entry.names_task),
            has_construction: self.points.iter().any(|entry| entry.is_hardest),
            has_unjammed: self.points.iter().any(|entry| entry.names_unjammed),
            has_energy: self.points.iter().any(|entry| entry.counts_energy),
            has_yardstick: self.points.iter().any(|entry| entry.knows_graph),
            has_graph_stats: self.points.iter().any(|entry| entry.has_graph_stats),
            varied: self.points.iter().flat_map(|entry| entry.varied.keys().cloned()).collect(),
        }
    }

    /// The same in one line, for each run's record.
    pub fn made_by(&self) -> String {
        format!("harness {} ({:.12}), {}, {}", self.harness_version, self.commit, self.cpu, self.kernel)
    }

    /// The one beside `csv`, unless it is missing or damaged.
    pub fn read(csv: &Path) -> Result<Option<Self>> {
        let path = path(csv);
        let meta = serde_json::from_slice::<Self>(&files::read_if_present(&path)?).ok();
        if meta.as_ref().is_some_and(|meta| meta.format_version > FORMAT_VERSION) {
            refuse!("{} is in a format that only a newer harness reads; upgrade", path.display());
        }
        Ok(meta.filter(Self::is_within_limits))
    }

    /// Whether a config can have given these points.
    fn is_within_limits(&self) -> bool {
        let runs = self.points.iter().map(|entry| entry.seeds.most()).fold(0, u64::saturating_add);
        runs <= MAX_RUNS && self.points.iter().all(|entry| entry.seeds.is_valid())
    }

    pub(super) fn write(&self, csv: &Path) -> Result<()> {
        let json = serde_json::to_string_pretty(self).map_err(|cause| Error::writing(&path(csv), cause))?;
        files::replace(&path(csv), (json + "\n").as_bytes())
    }
}
