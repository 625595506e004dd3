//! Points as the store knows them, and the runs that it has for each.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use crate::base::hash::{short_hash, short_hash_of_file};
use crate::study::point::{Catalog, Point};
use crate::study::row::{Row, Status, Varied};
use crate::study::seeds::Seeds;

/// Raise it with any change that alters a stored number, such as a family's graphs or a
/// protocol's plan. Runs of another version are then done again. `tests/golden.rs` holds it to that.
pub(crate) const RESULTS_VERSION: u32 = 1;

/// One point of the resolved config.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub series: String,
    /// For people.
    pub point: String,
    pub params: String,
    pub seeds: Seeds,
    /// Whether it is a multi-set channel, whose rows have further columns.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_channel: bool,
    /// Whether its rows have a `construction`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_hardest: bool,
    /// Whether they have `unjammed` too, which those of earlier editions of `hardest` lack.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub names_unjammed: bool,
    /// Its cells in the columns of the keys that the study varies.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub varied: Varied,
    /// Whether its rows have a `task`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub names_task: bool,
    /// Whether they have the columns of energy.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub counts_energy: bool,
    /// Whether they have the columns of `graph_stats`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_graph_stats: bool,
    /// Whether they are marked as those of a yardstick.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub knows_graph: bool,
    /// Whether its runs are audited.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_audited: bool,
    /// Whether one run will do for all seeds.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub ignores_seed: bool,
    /// In a shard: another one does that run, and this one only keeps the rows that it has.
    #[serde(skip)]
    pub is_left_to_another: bool,
    /// A hash of all that the point's numbers depend on, the build included.
    pub id: String,
}

/// A point's place in the study, and its entry with only the seeds of one shard.
pub(crate) type Share = (usize, Entry);

/// Stands for a user's protocol or family that has no fingerprint, since it changes with any edit.
fn binary_hash() -> &'static str {
    static HASH: OnceLock<String> = OnceLock::new();
    HASH.get_or_init(|| {
        let hash = std::env::current_exe().and_then(|binary| short_hash_of_file(&binary));
        hash.unwrap_or_else(|_| format!("{:?}", std::time::SystemTime::now()))
    })
}

impl Entry {
    pub fn new(catalog: &Catalog, point: &Point, seeds: Seeds) -> Self {
        let against = point.on_graph().and_then(|gossip| gossip.source.against());
        let protocols: Vec<&str> = [point.protocol()].into_iter().chain(against).collect();
        let fingerprints = catalog.fingerprints(&protocols, point.family());
        let is_registered = !fingerprints.is_empty();
        let build = match fingerprints.into_iter().collect::<Option<Vec<String>>>() {
            None => binary_hash().to_owned(),
            Some(all) => all.iter().map(short_hash).collect::<Vec<_>>().join("+"),
        };
        let id = short_hash(format!("{RESULTS_VERSION} {build} {}", point.identity(is_registered)));
        let is_hardest = point.on_graph().is_some_and(|gossip| gossip.source.hardest().is_some());
        Self {
            series: point.series.clone(),
            point: point.describe(),
            params: point.params(),
            seeds,
            is_channel: point.on_graph().is_none(),
            is_hardest,
            names_unjammed: is_hardest,
            varied: Varied::default(),
            names_task: point.on_graph().is_some_and(|gossip| gossip.names_task),
            counts_energy: point.on_graph().is_some_and(|gossip| gossip.counts_energy),
            has_graph_stats: point.on_graph().is_some_and(|gossip| gossip.has_graph_stats),
            knows_graph: point.on_graph().is_some_and(|gossip| gossip.knows_graph),
            is_audited: point.on_graph().is_some_and(|gossip| gossip.audit),
            ignores_seed: point.on_graph().is_some_and(|gossip| gossip.ignores_seed),
            is_left_to_another: false,
            id,
        }
    }

    /// The row of `record` under this entry's names, which do not affect its numbers.
    pub fn row(&self, record: &Record) -> Row {
        Row {
            series: self.series.clone(),
            params: self.params.clone(),
            varied: self.varied.clone(),
            ..record.row.clone()
        }
    }
}

/// One finished run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    /// The [`Entry::id`] of its point.
    pub point: String,
    pub row: Row,
    /// Wall time, building the graph included.
    pub seconds: f64,
    /// The most memory that it counted as its own.
    pub memory_bytes: u64,
    pub timeout_seconds: Option<f64>,
    pub memory_limit: u64,
    pub audit_failures: Vec<String>,
    /// What went wrong, if the status is `error`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// Version, commit, CPU and kernel path.
    pub made_by: Arc<str>,
    /// The seed that was simulated in its place, where no seed changes the run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub same_as_seed: Option<u64>,
}

/// Finished runs, by point and seed.
#[derive(Default)]
pub(crate) struct Records(HashMap<String, BTreeMap<u64, Box<Record>>>);

impl Records {
    /// Keeps `record` if it says more than what is there.
    pub fn insert(&mut self, record: Record) {
        if self.is_improved_by(&record) {
            self.0.entry(record.point.clone()).or_default().insert(record.row.seed, Box::new(record));
        }
    }

    /// A run that ended by itself is final. One that hit a limit gives way to that, or to a try with a higher limit.
    pub fn is_improved_by(&self, record: &Record) -> bool {
        self.get(&record.point, record.row.seed).is_none_or(|old| {
            old.hit_a_limit() && (!record.hit_a_limit() || old.had_less(record.timeout_seconds, record.memory_limit))
        })
    }

    pub fn get(&self, id: &str, seed: u64) -> Option<&Record> {
        Some(self.0.get(id)?.get(&seed)?)
    }

    pub fn of(&self, entry: &Entry) -> impl Iterator<Item = &Record> {
        self.0.get(&entry.id).into_iter().flatten().map(|(_, record)| &**record)
    }

    pub fn into_all(self) -> impl Iterator<Item = Record> {
        self.0.into_values().flatten().map(|(_, record)| *record)
    }

    pub fn time(&self, id: &str, seed: u64) -> Option<u64> {
        self.get(id, seed)?.row.time()
    }

    /// The seeds that `entry` is known to use.
    pub fn seeds_for(&self, entry: &Entry) -> Vec<u64> {
        let mut seeds = entry.seeds.wanted(|seed| self.time(&entry.id, seed));
        seeds.retain(|&seed| !entry.is_left_to_another || self.get(&entry.id, seed).is_some());
        seeds
    }
}

impl Record {
    /// The same run under another `seed`, which took no time.
    pub fn for_seed(&self, seed: u64) -> Self {
        let row = Row { seed, ..self.row.clone() };
        let same_as_seed = self.same_as_seed.or(Some(self.row.seed));
        Self { row, seconds: 0.0, same_as_seed, ..self.clone() }
    }

    pub fn hit_a_limit(&self) -> bool {
        matches!(self.row.status, Status::Timeout | Status::TooLarge)
    }

    /// Whether trying again with these limits could end otherwise.
    pub fn is_worth_retrying(&self, point: &Point, memory: u64) -> bool {
        self.had_less(point.timeout.map(|timeout| timeout.as_secs_f64()), memory)
    }

    /// Whether it was stopped by a limit below these.
    fn had_less(&self, timeout_seconds: Option<f64>, memory: u64) -> bool {
        match self.row.status {
            Status::Timeout => timeout_seconds.is_none() || timeout_seconds > self.timeout_seconds,
            Status::TooLarge => memory > self.memory_limit,
            _ => false,
        }
    }
}
