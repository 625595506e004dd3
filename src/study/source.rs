//! Where a run's graph comes from: a family or a file, and a labelling.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use sha2::{Digest, Sha256};

use super::keys::{self, COMPONENT, DELTA, FAMILY, GRAPH, GRAPH_FORMAT, LABELS, M, N, RADIUS, UNDIRECTED};
use super::{Catalog, Given};
use crate::count::Count;
use crate::error::{Error, Result, refuse};
use crate::graph::families::{Density, Family, Request};
use crate::graph::formats::{self, Format, Ids, ReadOptions};
use crate::graph::{Graph, MAX_ARCS, MAX_NODES, Node};
use crate::keys::{Key, Sizes, Values};
use crate::random::Rng;

/// A graph for each seed, and what is known of them all before any is built.
#[derive(Clone)]
pub(crate) struct Source {
    origin: Origin,
    /// The keys that shape the graph, besides its sizes.
    pub keys: Values,
    default_labels: &'static str,
    pub n: u64,
    pub m: u64,
    pub delta: Option<u64>,
}

#[derive(Clone)]
enum Origin {
    Family(Arc<dyn Family>, Box<Request>),
    File(Arc<GraphFile>),
}

pub(crate) struct GraphFile {
    graph: Arc<Graph>,
    pub ids: Ids,
    pub format: Format,
    digest: OnceLock<String>,
}

/// Reads each graph file once.
pub(super) struct Files {
    /// What relative paths start from.
    folder: PathBuf,
    read: HashMap<String, Arc<GraphFile>>,
}

/// The key besides `n` that sizes `family`.
pub(super) fn density_key(family: &dyn Family) -> Option<Key> {
    match family.density() {
        Density::Fixed => None,
        Density::Arcs => Some(M),
        Density::Degree => Some(DELTA),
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

impl Source {
    pub(super) fn new(catalog: &Catalog, files: &mut Files, given: &mut Given) -> Result<Self> {
        let family = given.take(&FAMILY).filter(|family| family != "file");
        let mut source = match (family, given.has(&GRAPH)) {
            (Some(_), true) => refuse!("family and graph are both given; a run has one or the other"),
            (Some(family), false) => {
                Self::of_family(catalog.family(&family).map_err(|error| error.at(FAMILY.name))?, given)?
            }
            (None, true) => Self::of_file(files, given)?,
            (None, false) => refuse!("no graph is given: name a `family` and its `n`, or a `graph` file"),
        };
        given.read_into(&mut source.keys, &[LABELS])?;
        if source.labels() == source.default_labels {
            source.keys.given.remove(LABELS.name);
        }
        Ok(source)
    }

    fn of_family(family: &Arc<dyn Family>, given: &mut Given) -> Result<Self> {
        let density = density_key(&**family);
        if let Some(key) = density.filter(|key| !given.has(key)) {
            refuse!("family = {} needs `{}`", family.name(), key.name);
        }
        let sizes = read_sizes(given, &[N].into_iter().chain(density).collect::<Vec<_>>())?;
        let [n, m, delta] = [sizes.n, sizes.m, sizes.delta].map(|size| size.map_or(0, Count::saturating_u64));
        if n > MAX_NODES {
            refuse!(
                "n = {} is too large to fit in memory: a simulation has at most {MAX_NODES} nodes. `harness bounds` calculates at any size",
                sizes.n.unwrap_or(Count::ONE)
            );
        }
        let mut keys = Values::default().at(sizes);
        given.read_into(&mut keys, family.keys())?;
        let request = Request { n: n as usize, m: m as usize, delta: delta as usize, keys: keys.clone() };
        let (n, m) = family.size(&request).map(|(n, m)| (n as u64, m as u64))?;
        if m > MAX_ARCS {
            refuse!("n = {n} with m = {m} is too large to fit in memory: a simulation has at most {MAX_ARCS} arcs");
        }
        let default_labels = if family.chooses_labels() { "given" } else { "random" };
        Ok(Self {
            origin: Origin::Family(Arc::clone(family), Box::new(request)),
            keys,
            default_labels,
            n,
            m,
            delta: (delta > 0).then_some(delta),
        })
    }

    fn of_file(files: &mut Files, given: &mut Given) -> Result<Self> {
        let mut keys = Values::default();
        given.read_into(&mut keys, &keys::OF_FILES)?;
        let format = Some(keys.choice(&GRAPH_FORMAT)).filter(|name| !name.is_empty()).map(Format::parse);
        let options = ReadOptions {
            format: format.transpose().map_err(|error| error.at(GRAPH_FORMAT.name))?,
            undirected: keys.switch(&UNDIRECTED),
            largest_component: keys.choice(&COMPONENT) == "largest",
            radius: keys.has(&RADIUS).then(|| keys.real(&RADIUS)),
        };
        let file = files.read(Path::new(keys.choice(&GRAPH)), &options).map_err(|error| error.at(GRAPH.name))?;
        let [n, m, delta] = [file.graph.n(), file.graph.m(), file.graph.delta()].map(|size| size as u64);
        Ok(Self { origin: Origin::File(file), keys, default_labels: "given", n, m, delta: Some(delta) })
    }

    /// The `family` column.
    pub fn family(&self) -> &str {
        match &self.origin {
            Origin::Family(family, _) => family.name(),
            Origin::File(_) => "file",
        }
    }

    pub fn file(&self) -> Option<&GraphFile> {
        match &self.origin {
            Origin::Family(..) => None,
            Origin::File(file) => Some(file),
        }
    }

    /// The name of a series that has none.
    pub(super) fn default_name(&self) -> String {
        let file = Path::new(self.keys.choice(&GRAPH)).file_name();
        file.map_or_else(|| self.family().to_owned(), |name| name.to_string_lossy().into_owned())
    }

    fn labels(&self) -> &str {
        Some(self.keys.choice(&LABELS)).filter(|labels| !labels.is_empty()).unwrap_or(self.default_labels)
    }

    /// Equal for sources that give the same graphs. A file counts by its arcs, not by its name.
    /// Built-in families depend only on the size they round to; users' own may depend on more.
    pub(super) fn identity(&self, is_registered: bool) -> String {
        match &self.origin {
            Origin::File(file) => format!("{} labels={}", file.digest(), self.labels()),
            Origin::Family(family, request) => {
                let (n, m) = if is_registered { (request.n as u64, request.m as u64) } else { (self.n, self.m) };
                format!("{} n={n} m={m} delta={} {}", family.name(), request.delta, super::given::params([&self.keys]))
            }
        }
    }

    /// The label that each node of the graph as made or read gets, unless that is its number.
    pub fn relabelling(&self, seed: u64) -> Option<Vec<Node>> {
        match self.labels() {
            "random" => Some(Rng::new(seed, "labels").permutation(self.n as usize)),
            "reversed" => Some((0..self.n as Node).rev().collect()),
            _ => None,
        }
    }

    pub fn build(&self, seed: u64) -> Result<Arc<Graph>> {
        let labels = self.relabelling(seed);
        let mut arcs = match &self.origin {
            Origin::File(file) if labels.is_none() => return Ok(Arc::clone(&file.graph)),
            Origin::File(file) => file.graph.arcs().collect(),
            Origin::Family(family, request) => family.build(request, &mut Rng::new(seed, "arcs")),
        };
        if let Some(labels) = labels {
            let label = |node: Node| labels.get(node as usize).copied().unwrap_or(node);
            arcs.iter_mut().for_each(|arc| *arc = (label(arc.0), label(arc.1)));
        }
        let broken =
            |cause: String| Error::Failed(format!("the family `{}` broke its promise: {cause}", self.family()));
        if arcs.len() as u64 != self.m {
            return Err(broken(format!("it built {} arcs, not {}", arcs.len(), self.m)));
        }
        Graph::new(self.n as usize, &arcs).map(Arc::new).map_err(|error| broken(error.to_string()))
    }
}

impl GraphFile {
    fn digest(&self) -> &str {
        self.digest.get_or_init(|| {
            let mut hasher = Sha256::new();
            self.graph
                .arcs()
                .for_each(|(from, to)| hasher.update((u64::from(from) << 32 | u64::from(to)).to_le_bytes()));
            format!("{:x}", hasher.finalize())
        })
    }
}

impl Files {
    pub fn new(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), read: HashMap::new() }
    }

    fn read(&mut self, path: &Path, options: &ReadOptions) -> Result<Arc<GraphFile>> {
        let (path, key) = (self.folder.join(path), format!("{path:?} {options:?}"));
        if let Some(file) = self.read.get(&key) {
            return Ok(Arc::clone(file));
        }
        let loaded = formats::read(&path, options)?;
        loaded.notes.iter().for_each(|note| crate::console::note(format_args!("{}: {note}", path.display())));
        let file = Arc::new(GraphFile {
            graph: Arc::new(loaded.graph),
            ids: loaded.ids,
            format: loaded.format,
            digest: OnceLock::new(),
        });
        self.read.insert(key, Arc::clone(&file));
        Ok(file)
    }
}
