//! Where a run's graph comes from: a family or a file, and a labelling.

pub(super) mod file;
mod hardest;

use std::path::Path;
use std::sync::Arc;

use super::catalog::Found;
use super::given::params;
use super::targets::{read_against, read_task};
use super::{Catalog, Given, Tailored};
use crate::base::bits::Kernel;
use crate::base::count::Count;
use crate::base::error::{Error, Result, refuse};
use crate::base::keys::{Key, Sizes, Value, Values};
use crate::base::random::Rng;
use crate::engine::{Halt, Limits, Outcome};
use crate::model::graph::families::{EXPECTED_M, Family, Request};
use crate::model::graph::{Graph, MAX_ARCS, MAX_NODES, Node};
use crate::study::keys::{AGAINST, DELTA, FAMILY, GRAPH, LABELS, M, N, default_labels, density_key};
use crate::worst::{Construction, Target};
use file::{Files, GraphFile};
use hardest::Hardest;

/// A graph for each seed, and what is known of them all before any is built.
#[derive(Clone)]
pub(crate) struct Source {
    origin: Origin,
    /// The keys that shape the graph, besides its sizes.
    pub keys: Values,
    default_labels: &'static str,
    /// Whether the task can do without strong connectivity.
    may_be_one_way: bool,
    /// A seed whose graph need not be built again.
    pub(super) ready: Option<(u64, Built)>,
    pub n: u64,
    /// The mean, if it [varies](Self::exact_m) with the seed.
    pub m: u64,
    pub delta: Option<u64>,
}

#[derive(Clone)]
enum Origin {
    Family(Arc<dyn Family>, Box<Request>),
    Built(Construction, Target),
    Hardest(Arc<Hardest>),
    File(Arc<GraphFile>),
}

#[derive(Clone)]
pub(crate) struct Built {
    pub graph: Arc<Graph>,
    /// For `hardest`: the family and keys that won, and what the protocol that it is built against did there.
    pub won: Option<(Values, Outcome)>,
}

impl Built {
    /// The `construction` column of a run with these `keys`.
    pub fn construction(&self, keys: &Values) -> Option<String> {
        self.won.as_ref().map(|(winner, _)| params([winner, keys]))
    }
}

/// Why there is no graph.
#[derive(Debug)]
pub(crate) enum Unbuilt {
    Halted(Halt),
    Failed(Error),
}

impl From<Halt> for Unbuilt {
    fn from(halt: Halt) -> Self {
        Self::Halted(halt)
    }
}

impl From<Error> for Unbuilt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<Unbuilt> for Error {
    fn from(cause: Unbuilt) -> Self {
        match cause {
            Unbuilt::Halted(halt) => Self::Failed(format!("building the graph ended as {}", halt.status())),
            Unbuilt::Failed(error) => error,
        }
    }
}

/// Reads those of `n`, `m` and `delta` that are `wanted`, and refuses sizes that no network has.
pub(crate) fn read_sizes(given: &mut Given, wanted: &[Key]) -> Result<Sizes> {
    let mut values = Values::default();
    given.read_into(&mut values, wanted)?;
    let n = values.whole(&N)?.ok_or_else(|| Error::input("`n` is missing: give the number of nodes"))?;
    if n < 2.into() {
        refuse!("n = {n} is too small: a network has at least 2 nodes");
    }
    values.sizes.n = Some(n);
    let delta = values.whole(&DELTA)?;
    values.sizes.delta = delta;
    let m = values.whole(&M)?;
    match (m, delta) {
        (Some(m), _) if m < n => refuse!("m = {m} is below n = {n}: a strongly connected graph needs at least n arcs"),
        (Some(m), _) if m > n * n.pred() => {
            refuse!("m = {m} is above n(n−1) = {}, the most arcs on n = {n} nodes", n * n.pred())
        }
        (_, Some(delta)) if delta >= n => {
            refuse!("delta = {delta} must be below n = {n}: a node has at most n−1 in-neighbours")
        }
        (Some(m), Some(delta)) if m > n * delta => {
            refuse!("m = {m} is above n·delta = {}, so some in-degree would exceed delta", n * delta)
        }
        _ => Ok(Sizes { m, ..values.sizes }),
    }
}

/// The sizes that the `family` takes, also as n, m and Δ with 0 for those that it does not.
fn family_sizes(family: &str, density: Option<Key>, given: &mut Given) -> Result<(Sizes, [u64; 3])> {
    if let Some(key) = density.filter(|key| !given.has(key)) {
        refuse!("family = {family} needs `{}`", key.name);
    }
    let sizes = read_sizes(given, &[N].into_iter().chain(density).collect::<Vec<_>>())?;
    if let Some(n) = sizes.n.filter(|&n| n > MAX_NODES.into()) {
        refuse!(
            "n = {n} is too large to fit in memory: a simulation has at most {MAX_NODES} nodes. `harness bounds` calculates at any size"
        );
    }
    Ok((sizes, [sizes.n, sizes.m, sizes.delta].map(|size| size.map_or(0, Count::saturating_u64))))
}

/// [`family_sizes`] where m is only expected. Beside `expected_m`, as in a row, `m` is that of the graph as built.
fn expected_sizes(family: &str, given: &mut Given) -> Result<(Sizes, [u64; 3])> {
    if !given.has(&EXPECTED_M) || given.is_own(&M) && !given.is_own(&EXPECTED_M) {
        given.take(&M).into_iter().for_each(|m| given.set(&EXPECTED_M, m));
    }
    let mut sizes = Given::default();
    for (from, to) in [(N, N), (EXPECTED_M, M)] {
        given.take(&from).into_iter().for_each(|size| sizes.set(&to, size));
    }
    family_sizes(family, Some(M), &mut sizes)
}

fn check_arcs(n: u64, m: u64) -> Result<()> {
    if m > MAX_ARCS {
        refuse!("n = {n} with m = {m} is too large to fit in memory: a simulation has at most {MAX_ARCS} arcs");
    }
    Ok(())
}

impl Source {
    pub(super) fn new(catalog: &Catalog, files: &mut Files, given: &mut Given) -> Result<Self> {
        let family = given.take(&FAMILY).filter(|family| family != "file");
        let may_be_one_way = read_task(catalog, given, &mut Values::default())?;
        let mut source = match (family, given.has(&GRAPH)) {
            (Some(_), true) => refuse!("family and graph are both given; a run has one or the other"),
            (Some(family), false) => match catalog.family(&family).map_err(|error| error.at(FAMILY.name))? {
                Found::Plain(family) => Self::of_family(family, given)?,
                Found::Tailored(family) => Self::of_tailored(catalog, family, given)?,
            },
            (None, true) => Self::of_file(files, given, may_be_one_way)?,
            (None, false) => refuse!("no graph is given: name a `family` and its `n`, or a `graph` file"),
        };
        given.read_into(&mut source.keys, &[LABELS])?;
        Ok(Self { may_be_one_way, ..source.labelled(source.labels()) })
    }

    /// The same graphs with these `labels`.
    pub(super) fn labelled(&self, labels: &str) -> Self {
        let mut source = self.clone();
        source.keys.set(&LABELS, Value::Text(labels.to_owned()));
        source.keys.given.retain(|&name, _| name != LABELS.name || labels != self.default_labels);
        source
    }

    pub(super) fn of_family(family: &Arc<dyn Family>, given: &mut Given) -> Result<Self> {
        let (sizes, [n, m, delta]) = match family.keys().contains(&EXPECTED_M) {
            true => expected_sizes(family.name(), given)?,
            false => family_sizes(family.name(), density_key(&**family), given)?,
        };
        let mut keys = Values::default().at(sizes);
        given.read_into(&mut keys, family.keys())?;
        let request = Request { n: n as usize, m: m as usize, delta: delta as usize, keys: keys.clone() };
        let (n, m) = family.size(&request).map(|(n, m)| (n as u64, m as u64))?;
        check_arcs(n, m)?;
        let default_labels = default_labels(&**family);
        let origin = Origin::Family(Arc::clone(family), Box::new(request));
        Ok(Self {
            origin,
            keys,
            default_labels,
            may_be_one_way: false,
            ready: None,
            n,
            m,
            delta: (delta > 0).then_some(delta),
        })
    }

    pub(super) fn of_tailored(catalog: &Catalog, family: Tailored, given: &mut Given) -> Result<Self> {
        let mut keys = Values::default();
        let (_, [n, m, delta]) = family_sizes(family.name(), Some(family.density_key(given, &mut keys)?), given)?;
        let m = m.max(n * delta);
        check_arcs(n, m)?;
        let target = read_against(catalog, given, &mut keys)?;
        let delta = (delta > 0).then_some(delta);
        target.check(Sizes::of_graph(n, m, delta))?;
        let (origin, default_labels) = match family {
            Tailored::Built(construction) => (Origin::Built(construction, target), "given"),
            Tailored::Hardest => {
                given.read_into(&mut keys, &[LABELS])?;
                (Origin::Hardest(Arc::new(Hardest::new(catalog, given, &keys, target, [n, m]))), "")
            }
        };
        Ok(Self { origin, keys, default_labels, may_be_one_way: false, ready: None, n, m, delta })
    }

    fn of_file(files: &mut Files, given: &mut Given, may_be_one_way: bool) -> Result<Self> {
        let (file, keys) = files.open(given, may_be_one_way)?;
        let [n, m, delta] = [file.graph.n(), file.graph.m(), file.graph.delta()].map(|size| size as u64);
        Ok(Self {
            origin: Origin::File(file),
            keys,
            default_labels: "given",
            may_be_one_way,
            ready: None,
            n,
            m,
            delta: Some(delta),
        })
    }

    /// The `family` column.
    pub fn family(&self) -> &str {
        match &self.origin {
            Origin::Family(family, _) => family.name(),
            Origin::Built(construction, _) => Tailored::Built(*construction).name(),
            Origin::Hardest(_) => Tailored::Hardest.name(),
            Origin::File(_) => "file",
        }
    }

    /// The arcs, if all seeds give as many.
    pub fn exact_m(&self) -> Option<u64> {
        let varies = matches!(&self.origin, Origin::Family(family, _) if family.keys().contains(&EXPECTED_M));
        (!varies).then_some(self.m)
    }

    /// Whether all seeds are known to give the same graph with the same labels.
    pub(super) fn ignores_seed(&self) -> bool {
        self.file().is_some() && self.labels() != "random"
    }

    pub fn file(&self) -> Option<&GraphFile> {
        if let Origin::File(file) = &self.origin { Some(file) } else { None }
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

    pub(super) fn labels(&self) -> &str {
        Some(self.keys.choice(&LABELS)).filter(|labels| !labels.is_empty()).unwrap_or(self.default_labels)
    }

    /// Equal for sources that give the same graphs. A file counts by its arcs, not by its name.
    /// Built-in families depend only on the size they round to; users' own may depend on more.
    pub(super) fn identity(&self, is_registered: bool) -> String {
        let (name, n, m) = match &self.origin {
            Origin::File(file) => return format!("{} labels={}", file.digest(), self.labels()),
            Origin::Family(family, request) if is_registered => (family.name(), request.n as u64, request.m as u64),
            Origin::Hardest(_) => (&*format!("{} {}", self.family(), hardest::EDITION), self.n, self.m),
            _ => (self.family(), self.n, self.m),
        };
        format!("{name} n={n} m={m} delta={} {}", self.delta.unwrap_or(0), params([&self.keys]))
    }

    /// The label that each node of the graph as made or read gets, unless that is its number.
    pub fn relabelling(&self, seed: u64) -> Option<Vec<Node>> {
        match self.labels() {
            "random" => Some(Rng::new(seed, "labels").permutation(self.n as usize)),
            "reversed" => Some((0..self.n as Node).rev().collect()),
            _ => None,
        }
    }

    /// With no limit on time or memory.
    pub fn build(&self, seed: u64) -> Result<Arc<Graph>> {
        Ok(self.build_within(seed, Kernel::widest(), &Limits::none())?.graph)
    }

    pub fn build_within(&self, seed: u64, kernel: Kernel, limits: &Limits) -> Result<Built, Unbuilt> {
        if let Some((_, built)) = self.ready.as_ref().filter(|(ready, _)| *ready == seed) {
            return Ok(built.clone());
        }
        let graph = match &self.origin {
            Origin::Hardest(hardest) => return hardest.build(seed, kernel, limits),
            Origin::File(file) if self.labels() == "given" => Arc::clone(&file.graph),
            _ => self.graph(self.arcs(seed, limits)?, seed, limits)?,
        };
        Ok(Built { graph, won: None })
    }

    /// The arcs as they are made or read, before any relabelling.
    pub(super) fn arcs(&self, seed: u64, limits: &Limits) -> Result<Vec<(Node, Node)>, Unbuilt> {
        let mut rng = Rng::new(seed, "arcs");
        Ok(match &self.origin {
            Origin::File(file) => file.graph.arcs().collect(),
            Origin::Family(family, request) => {
                let (family, request) = (Arc::clone(family), request.clone());
                limits.in_time(move || family.build(&request, &mut rng))?
            }
            Origin::Built(construction, target) => {
                construction.arcs(target, [self.n, self.m], seed, &mut rng, limits)??
            }
            Origin::Hardest(_) => unreachable!("`hardest` has no arcs but those of its winner"),
        })
    }

    /// Labels `arcs`, and checks them.
    pub(super) fn graph(&self, arcs: Vec<(Node, Node)>, seed: u64, limits: &Limits) -> Result<Arc<Graph>, Unbuilt> {
        let source = self.clone();
        Ok(limits.in_time(move || source.labelled_graph(arcs, seed))??)
    }

    fn labelled_graph(&self, mut arcs: Vec<(Node, Node)>, seed: u64) -> Result<Arc<Graph>> {
        if let Some(labels) = self.relabelling(seed) {
            let label = |node: Node| labels.get(node as usize).copied().unwrap_or(node);
            arcs.iter_mut().for_each(|arc| *arc = (label(arc.0), label(arc.1)));
        }
        let broken =
            |cause: String| Error::Failed(format!("the family `{}` broke its promise: {cause}", self.family()));
        if self.exact_m().is_some_and(|m| m != arcs.len() as u64) {
            return Err(broken(format!("it built {} arcs, not {}", arcs.len(), self.m)));
        }
        let check = if self.may_be_one_way { Graph::simple } else { Graph::new };
        check(self.n as usize, &arcs).map(Arc::new).map_err(|error| broken(error.to_string()))
    }
}
