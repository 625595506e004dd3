//! The keys that every run takes, whatever its protocol and family.

use crate::base::error::{Error, Result, unknown_or_like};
use crate::base::keys::{Key, Kind, Values};
use crate::model::graph::Topology;
use crate::model::graph::families::{Density, Family};
use crate::model::protocol::{BROADCAST_ROUNDS, DUPLEX, FLUSH, FLUSH_COST, LABEL_RANGE};
use crate::model::task::{SINK, SOURCE, TASK};
use crate::worst::REHEARSE;
use crate::worst::hub_graph::{HUBS, POOL};
use crate::worst::padding::PADDING;

const fn text(name: &'static str, help: &'static str) -> Key {
    Key { name, help, kind: Kind::Text }
}

pub(crate) const NAME: Key = text("name", "The `series` column (default: the family, or the file's name)");
pub(crate) const PROTOCOL: Key = text("protocol", "The protocol; see `harness list`");
pub(crate) const ENGINE: Key = Key::choice("engine", &["fast", "reference"], "The engine; both give the same numbers");
pub(crate) const AUDIT: Key =
    Key::switch("audit", false, "Run all phases and check the paper's lemmas on that execution");
pub(crate) const TIMEOUT: Key = text("timeout", "Wall time for one run: seconds, or such as \"90s\" or \"2h\"");

/// It gives way to a user's own key of its name.
pub(crate) const GOAL: Key =
    Key::formula("goal", "A curve for the report to draw beside the times, such as n^(3/2); it changes no run");

/// So does this one.
pub(crate) const GRAPH_STATS: Key = Key::switch(
    "graph_stats",
    false,
    "Add the column `graph_diameter`, and its bounds for a graph too large to settle it",
);

pub(crate) const FAMILY: Key = text("family", "The graph family; see `harness list`");
pub(crate) const N: Key = Key::formula("n", "Nodes");
pub(crate) const M: Key = Key::formula("m", "Arcs, such as 4*n");
pub(crate) const DELTA: Key = Key::formula("delta", "The degree Δ, such as n^(1/3)");
pub(crate) const LABELS: Key = Key {
    name: "labels",
    help: "The nodes' labels (default: given for files and families that choose them, else random)",
    kind: Kind::Choice(&["given", "random", "reversed"], None),
};

pub(crate) const AGAINST: Key = text(
    "against",
    "The protocol that the graph is built against (default: the run's own; for jammed-path and hub-path, sparse)",
);
pub(crate) const AGAINST_KEYS: Key =
    text("against_keys", "That protocol's own keys in place of the run's, such as \"threshold_scale=0.5\"");
pub(crate) const REGULAR: Key =
    Key::switch("regular", false, "For `hardest`: Δ-regular graphs, not those with m arcs; `delta` alone implies it");

pub(crate) const TOPOLOGY: Key = Key {
    name: "topology",
    help: "The graphs to search, or to pad to (default: the widest that the task and the protocol allow)",
    kind: Kind::Choice(&["strong", "acyclic", "undirected", "any"], None),
};
pub(crate) const BASE_M: Key = Key::formula("base_m", "With `padding`: the family's own arcs (default m)");
pub(crate) const BASE_DELTA: Key =
    Key::formula("base_delta", "With `padding`: the family's own degree (default delta, or m/n)");
pub(crate) const GRAPH_SEED: Key = Key::formula(
    "graph_seed",
    "The seed of the graph, its labels and all that its builder learns; the run's seed then gives only the coins",
);

pub(crate) const GRAPH: Key = text("graph", "A graph file, in place of a family");
pub(crate) const GRAPH_FORMAT: Key = text("graph_format", "The file's format, where it cannot be told");
pub(crate) const COMPONENT: Key =
    Key::choice("component", &["all", "largest"], "Which strongly connected part of the file to take");
pub(crate) const UNDIRECTED: Key = Key::switch("undirected", false, "Read each link of the file as working both ways");
pub(crate) const RADIUS: Key = Key {
    name: "radius",
    help: "Read the file as positions, and link nodes at most this far apart",
    kind: Kind::Real(None),
};

/// The value of `protocol` that stands for every one.
pub(crate) const ALL: &str = "all";

/// The value of `family` that asks for a channel in place of a graph.
pub(crate) const MMAC: &str = "mmac";

pub(crate) const METHOD: Key =
    Key::choice(PROTOCOL.name, &["triplesel", "strong"], "TripleSel, or the strong selector alone");
pub(crate) const K: Key = Key::formula("k", "Processors on the multi-set channel");
pub(crate) const R: Key = Key::formula("r", "Packets on the multi-set channel, at most k");
pub(crate) const COPIES: Key = Key::formula("copies", "How many processors hold each packet, at most k (default 1)");
pub(crate) const PROCESSORS: Key = Key::choice(
    "processors",
    &["random", "jammed"],
    "The labels of processors with no packet: random, or chosen to jam the first channel",
);
pub(crate) const OF_CHANNELS: [Key; 4] = [K, R, COPIES, PROCESSORS];
pub(crate) const OF_FAMILIES: [Key; 5] = [FAMILY, N, M, DELTA, LABELS];
pub(crate) const OF_FILES: [Key; 5] = [GRAPH, GRAPH_FORMAT, COMPONENT, UNDIRECTED, RADIUS];
pub(crate) const OF_THE_MODEL: [Key; 6] = [PROTOCOL, FLUSH, FLUSH_COST, BROADCAST_ROUNDS, DUPLEX, LABEL_RANGE];
/// Unlike the others, these give way to a user's own keys of their names.
pub(crate) const OF_TASKS: [Key; 3] = [TASK, SOURCE, SINK];
/// So do these, which shape a graph.
pub(crate) const OF_SHAPES: [Key; 9] =
    [TOPOLOGY, GRAPH_SEED, AGAINST_KEYS, HUBS, POOL, REHEARSE, PADDING, BASE_M, BASE_DELTA];
pub(crate) const OF_RUNS: [Key; 4] = [NAME, ENGINE, AUDIT, TIMEOUT];

/// The key that `name` spells, in any letter case and with `-` for `_`.
pub(crate) fn find_key<'a>(keys: &'a [Key], name: &str) -> Result<&'a Key> {
    let plain = name.trim().to_lowercase().replace('-', "_");
    let found = keys.iter().find(|key| key.name == plain);
    found.ok_or_else(|| match plain.as_str() {
        "seed" | "seeds" => Error::input(format!("`{name}` is no key of one run, whose seed is given apart")),
        _ => unknown_or_like("key", name, keys.iter().map(|key| key.name).chain(["seeds", "series"]), &KEY_SYNONYMS),
    })
}

const KEY_SYNONYMS: [(&str, &str); 5] = [
    ("n", "nodes vertices size"),
    ("m", "arcs edges links"),
    ("delta", "degree"),
    ("graph", "file path"),
    ("seeds", "repeats runs trials"),
];

/// The key besides `n` that sizes `family`.
pub(crate) fn density_key(family: &dyn Family) -> Option<Key> {
    match family.density() {
        Density::Fixed => None,
        Density::Arcs => Some(M),
        Density::Degree => Some(DELTA),
    }
}

pub(crate) fn default_labels(family: &dyn Family) -> &'static str {
    if family.chooses_labels() { "given" } else { "random" }
}

/// The value of [`TOPOLOGY`], if it is among `keys`.
pub(crate) fn topology_of(keys: &Values) -> Option<Topology> {
    Topology::ALL.into_iter().find(|topology| topology.name() == keys.choice(&TOPOLOGY))
}
