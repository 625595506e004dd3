//! Where a run's graph comes from: a family or a file, a labelling, and maybe padding.

mod build;
pub(super) mod file;
pub(super) mod hardest;
mod read;
mod sizes;

use std::path::Path;
use std::sync::Arc;

pub(crate) use sizes::{check_sizes, read_sizes};

use super::AdversarialFamily;
use super::given::params;
use crate::base::error::Error;
use crate::base::keys::{Value, Values};
use crate::engine::{Halt, Outcome};
use crate::model::graph::families::{Family, Request};
use crate::model::graph::{Graph, Topology};
use crate::model::task::Task;
use crate::study::keys::{AGAINST, GRAPH, LABELS};
use crate::worst::padding::Padding;
use crate::worst::{Construction, Target};
use file::GraphFile;
use hardest::Hardest;

/// A graph for each seed, and what is known of them all before any is built.
#[derive(Clone)]
pub(crate) struct GraphSource {
    origin: Origin,
    /// The keys that shape the graph, besides its sizes.
    pub keys: Values,
    default_labels: &'static str,
    /// An acyclic graph is turned towards its sink, or away from its source.
    task: Task,
    /// If it is set, every run has the graph of this seed.
    pub graph_seed: Option<u64>,
    /// With the nodes that the family builds by itself.
    padding: Option<(Padding, usize)>,
    /// A run's seed whose graph need not be built again.
    pub(super) ready: Option<(u64, BuiltGraph)>,
    pub n: u64,
    /// The mean, if it [varies](Self::exact_m) with the seed.
    pub m: u64,
    pub delta: Option<u64>,
}

/// What makes the arcs of a [`GraphSource`].
#[derive(Clone)]
enum Origin {
    Family(Arc<dyn Family>, Box<Request>),
    Built(Construction, Target),
    Hardest(Arc<Hardest>),
    File(Arc<GraphFile>),
}

/// The graph of one seed.
#[derive(Clone)]
pub(crate) struct BuiltGraph {
    pub graph: Arc<Graph>,
    /// For `hardest`.
    pub winner: Option<WinningGraph>,
}

/// What `hardest` found.
#[derive(Clone)]
pub(crate) struct WinningGraph {
    /// The family that won, and its keys.
    pub keys: Values,
    /// What the protocol that it is built against did there, with the coins of the seed beside it.
    pub outcome: (Outcome, u64),
    /// The channels that no candidate could jam, as in the column `unjammed`.
    pub unjammed: String,
}

impl BuiltGraph {
    /// The `construction` column of a run with these `keys`.
    pub fn construction(&self, keys: &Values) -> Option<String> {
        self.winner.as_ref().map(|winner| params([&winner.keys, keys]))
    }
}

/// Why there is no graph.
#[derive(Debug)]
pub(crate) enum BuildError {
    Halted(Halt),
    Failed(Error),
}

impl From<Halt> for BuildError {
    fn from(halt: Halt) -> Self {
        Self::Halted(halt)
    }
}

impl From<Error> for BuildError {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<BuildError> for Error {
    fn from(cause: BuildError) -> Self {
        match cause {
            BuildError::Halted(halt) => Self::Failed(format!("building the graph ended as {}", halt.status())),
            BuildError::Failed(error) => error,
        }
    }
}

impl GraphSource {
    /// With nothing but its origin and sizes set.
    fn of(origin: Origin, keys: Values, default_labels: &'static str, n: u64, m: u64, delta: Option<u64>) -> Self {
        Self {
            origin,
            keys,
            default_labels,
            task: Task::Gossip,
            graph_seed: None,
            padding: None,
            ready: None,
            n,
            m,
            delta,
        }
    }

    /// The same graphs with these `labels`.
    pub(super) fn labelled(&self, labels: &str) -> Self {
        let mut source = self.clone();
        source.keys.set(&LABELS, Value::Text(labels.to_owned()));
        source.keys.given.retain(|&name, _| name != LABELS.name || labels != self.default_labels);
        source
    }

    /// The seed of the graph and its labels in the run with `seed`.
    pub fn seed_of_graph(&self, seed: u64) -> u64 {
        self.graph_seed.unwrap_or(seed)
    }

    /// The class that its graphs are in. A file says nothing of it.
    pub fn topology(&self) -> Option<Topology> {
        Some(match (&self.origin, self.padding) {
            (_, Some((padding, _))) => padding.topology,
            (Origin::Family(family, _), _) => family.topology(),
            (Origin::Built(Construction::LongPath(topology), _), _) => *topology,
            (Origin::Built(..), _) => Topology::Strong,
            (Origin::Hardest(hardest), _) => hardest.topology,
            (Origin::File(_), _) => return None,
        })
    }

    /// The protocol that its builder reads, coins and all.
    pub fn target(&self) -> Option<&Target> {
        match &self.origin {
            Origin::Built(_, target) => Some(target),
            Origin::Hardest(hardest) => Some(&hardest.target),
            Origin::Family(..) | Origin::File(_) => None,
        }
    }

    /// The `family` column.
    pub fn family(&self) -> &str {
        match &self.origin {
            Origin::Family(family, _) => family.name(),
            Origin::Built(Construction::Path { .. }, _) => AdversarialFamily::DeepPath.name(),
            Origin::Built(Construction::Necklace { .. }, _) => AdversarialFamily::DeepNecklace.name(),
            Origin::Built(Construction::LongPath(_), _) => AdversarialFamily::LongPath.name(),
            Origin::Hardest(_) => AdversarialFamily::Hardest.name(),
            Origin::File(_) => "file",
        }
    }

    /// The arcs, if all seeds give as many.
    pub fn exact_m(&self) -> Option<u64> {
        let varies = matches!(&self.origin, Origin::Family(family, _) if family.has_varying_arcs());
        (!varies || self.padding.is_some()).then_some(self.m)
    }

    /// Whether all seeds are known to give the same graph with the same labels.
    pub(super) fn ignores_seed(&self) -> bool {
        self.graph_seed.is_some() || self.file().is_some() && self.labels() != "random"
    }

    pub fn file(&self) -> Option<&GraphFile> {
        if let Origin::File(file) = &self.origin { Some(file) } else { None }
    }

    /// The least and the most that the diameter of `graph`, one of its own, can be. A file's is found once.
    pub(super) fn diameter(&self, graph: &Graph) -> Option<(u64, u64)> {
        let bounds = |graph: &Graph| graph.diameter().map(|hops| (*hops.start() as u64, *hops.end() as u64));
        match self.file() {
            Some(file) => *file.diameter.get_or_init(|| bounds(&file.graph)),
            None => bounds(graph),
        }
    }

    pub fn hardest(&self) -> Option<&Hardest> {
        if let Origin::Hardest(hardest) = &self.origin { Some(hardest) } else { None }
    }

    /// The protocol that the graphs are built against, if that is not the run's own.
    pub fn against(&self) -> Option<&str> {
        Some(self.keys.choice(&AGAINST)).filter(|name| !name.is_empty())
    }

    /// Whether the graphs are made to be hard.
    pub fn is_adversarial(&self) -> bool {
        match &self.origin {
            Origin::Family(family, _) => family.chooses_labels(),
            origin => !matches!(origin, Origin::File(_)),
        }
    }

    /// The name of a series that has none.
    pub(super) fn default_name(&self) -> String {
        let file = Path::new(self.keys.choice(&GRAPH)).file_name();
        file.map_or_else(|| self.family().to_owned(), |name| name.to_string_lossy().into_owned())
    }

    /// `given`, `random` or `reversed`.
    pub fn labels(&self) -> &str {
        Some(self.keys.choice(&LABELS)).filter(|labels| !labels.is_empty()).unwrap_or(self.default_labels)
    }

    /// Equal for sources that give the same graphs. A file counts by its arcs, not by its name.
    /// Built-in families depend only on the size they round to; users' own may depend on more.
    pub(super) fn identity(&self, is_registered: bool) -> String {
        let (name, n, m) = match &self.origin {
            Origin::File(file) => {
                let seed = self.graph_seed.map(|seed| format!(" graph_seed={seed}")).unwrap_or_default();
                return format!("{} labels={}{seed}", file.digest(), self.labels());
            }
            Origin::Family(family, request) if is_registered && self.padding.is_none() => {
                (family.name(), request.n as u64, request.m as u64)
            }
            Origin::Hardest(_) => (&*format!("{} {}", self.family(), hardest::EDITION), self.n, self.m),
            _ => (self.family(), self.n, self.m),
        };
        format!("{name} n={n} m={m} delta={} {}", self.delta.unwrap_or(0), params([&self.keys]))
    }
}
