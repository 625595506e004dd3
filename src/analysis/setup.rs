//! What a run is but for its size and seed, and how to say that to people.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::base::numbers::decimal;
use crate::base::text::names::Natural;
use crate::study::keys::GRAPH;
use crate::study::point::unescape_param;
use crate::study::row::Row;

/// A key and its value, as typed.
pub(crate) type Pair<'a> = (&'a str, &'a str);

/// All that decides a run but its size and seed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Setup<'a> {
    pub task: &'a str,
    pub protocol: &'a str,
    pub flush: &'a str,
    pub family: &'a str,
    /// The short name of its graph file. It is empty for a family.
    pub network: &'a str,
    pub params: &'a str,
    pub series: &'a str,
}

impl Ord for Setup<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        let names =
            |it: &Self| [it.task, it.protocol, it.flush, it.family, it.network, it.params, it.series].map(Natural);
        names(self).cmp(&names(other))
    }
}

impl PartialOrd for Setup<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<'a> Setup<'a> {
    pub fn of(row: &'a Row) -> Self {
        let Row { flush, family, params, series, .. } = row;
        let network = row.network.as_deref().unwrap_or_default();
        Self { task: row.task(), protocol: row.marked_protocol(), flush, family, network, params, series }
    }

    /// The task, or nothing for gossip, which goes without saying.
    pub fn task_label(self) -> &'a str {
        if self.task == "gossip" { "" } else { self.task }
    }

    /// The name of its network, or else of its family.
    pub fn graphs(self) -> &'a str {
        if self.network.is_empty() { self.family } else { self.network }
    }

    /// The path of its graph file, as the config gave it.
    pub fn graph_file(self) -> Option<&'a str> {
        self.value_of(GRAPH.name)
    }

    /// The name of its series, or nothing if that only repeats the name of its graph file.
    pub fn series_label(self) -> &'a str {
        if self.graph_file().map(file_name) == Some(self.series) { "" } else { self.series }
    }

    /// The keys in `params` but the task.
    pub fn pairs(self) -> impl Iterator<Item = Pair<'a>> {
        self.params.split(';').filter_map(|pair| pair.split_once('=')).filter(move |&pair| pair != ("task", self.task))
    }

    pub fn value_of(self, key: &str) -> Option<&'a str> {
        self.pairs().find(|(name, _)| *name == key).map(|(_, value)| value)
    }

    /// Some of the [`Self::pairs`], to tell setups apart by.
    pub fn keys(self, is_wanted: impl Fn(&str) -> bool) -> String {
        let wanted = self.pairs().filter(|(key, _)| is_wanted(key));
        wanted.map(|(key, value)| format!("{key}={value}")).collect::<Vec<_>>().join(";")
    }

    /// Some of the [`Self::pairs`], [`in_words`].
    pub fn described(self, is_wanted: impl Fn(&str) -> bool) -> String {
        in_words(self.pairs().filter(|(key, _)| is_wanted(key)))
    }
}

pub(super) fn file_name(path: &str) -> &str {
    Path::new(path).file_name().and_then(|name| name.to_str()).unwrap_or(path)
}

/// As in `half duplex, random labels, threshold_scale = 2`.
pub(crate) fn in_words<'a>(pairs: impl IntoIterator<Item = Pair<'a>>) -> String {
    pairs.into_iter().filter_map(phrase).collect::<Vec<_>>().join(", ")
}

fn phrase((key, value): Pair) -> Option<String> {
    let number = value.parse::<f64>().ok();
    Some(match (key, value, number) {
        // The network has a name of its own, and counting energy changes no run.
        ("graph", ..) | ("energy", "true", _) => return None,
        ("component", "largest", _) => "largest component".to_owned(),
        ("duplex", "half", _) => "half duplex".to_owned(),
        ("labels", "given" | "random" | "reversed", _) => format!("{value} labels"),
        ("loss", _, Some(share @ 1e-6..1.0)) => format!("{}% loss", decimal(100.0 * share, 12)),
        ("collision_detection", "true", _) => "collision detection".to_owned(),
        ("undirected", "true", _) => "undirected".to_owned(),
        ("regular", "true", _) => "Δ-regular".to_owned(),
        ("against", ..) => format!("built against {value}"),
        ("graph_format", ..) => format!("read as {value}"),
        ("graph_seed", ..) => format!("graph seed {value}"),
        ("goal" | "radius" | "sink" | "source", ..) => format!("{key} {value}"),
        (_, "true", _) => format!("with {key}"),
        (_, "false", _) => format!("without {key}"),
        _ => format!("{key} = {}", unescape_param(value)),
    })
}

/// The pairs that all `setups` have.
pub(crate) fn shared_pairs<'a>(setups: impl IntoIterator<Item = Setup<'a>>) -> BTreeSet<Pair<'a>> {
    setups.into_iter().map(|setup| setup.pairs().collect::<BTreeSet<_>>()).reduce(|a, b| &a & &b).unwrap_or_default()
}

/// The keys that differ between two setups that have the same class.
pub(crate) fn keys_that_differ<'a, Class: Ord>(
    setups: impl IntoIterator<Item = (Class, Setup<'a>)>,
) -> BTreeSet<&'a str> {
    let mut first_of_class: BTreeMap<Class, BTreeSet<Pair>> = BTreeMap::new();
    let mut keys = BTreeSet::new();
    for (class, setup) in setups {
        let own: BTreeSet<Pair> = setup.pairs().collect();
        let first = first_of_class.entry(class).or_insert_with(|| own.clone());
        keys.extend(own.symmetric_difference(first).map(|(key, _)| *key));
    }
    keys
}
