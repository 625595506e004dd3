//! A graph file as the source of runs.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use sha2::{Digest, Sha256};

use crate::base::caller;
use crate::base::deadline::{self, Deadline};
use crate::base::error::{Error, Result};
use crate::base::keys::Values;
use crate::formats::{self, Format, GraphInMemory, Ids, Loaded, ReadOptions};
use crate::model::graph::Graph;
use crate::study::frozen;
use crate::study::keys::{self, COMPONENT, GRAPH, GRAPH_FORMAT, RADIUS, UNDIRECTED};
use crate::study::point::{Catalog, GivenKeys};

/// A small file is read whatever the timeout, so that its runs have rows to say `timeout` in.
const LEAST_TIME: Duration = Duration::from_millis(500);

/// A graph that was read from a file, with its ids there.
pub(crate) struct GraphFile {
    pub graph: Arc<Graph>,
    pub ids: Ids,
    pub format: Format,
    digest: OnceLock<String>,
    /// Bounds on its diameter, once a run has asked for them.
    pub(super) diameter: OnceLock<Option<(u64, u64)>>,
}

/// Reads each graph file once.
pub(crate) struct GraphFiles {
    /// What relative paths start from.
    folder: PathBuf,
    read: HashMap<String, Arc<GraphFile>>,
    /// If there is one, it stands for any file.
    in_memory: Option<Arc<GraphFile>>,
    /// How long reading the next one may take.
    pub timeout: Option<Duration>,
    /// The bytes that are left beside those that are read.
    pub memory: u64,
    /// Whether one could not be read.
    pub has_failed: bool,
}

impl GraphFile {
    fn new(graph: Graph, ids: Ids, format: Format) -> Self {
        Self { graph: Arc::new(graph), ids, format, digest: OnceLock::new(), diameter: OnceLock::new() }
    }

    /// The bytes that it holds.
    pub fn memory(&self) -> u64 {
        let ids = match &self.ids {
            Ids::Numbers(numbers) => 4 * numbers.len(),
            Ids::Names(names) => names.iter().map(|name| 56 + name.len()).sum(),
        };
        (ids + 8 * self.graph.n() + 12 * self.graph.m()) as u64
    }

    pub(super) fn digest(&self) -> &str {
        self.digest.get_or_init(|| {
            let mut hasher = Sha256::new();
            self.graph
                .arcs()
                .for_each(|(from, to)| hasher.update((u64::from(from) << 32 | u64::from(to)).to_le_bytes()));
            format!("{:x}", hasher.finalize())
        })
    }
}

impl GraphFiles {
    pub fn new(folder: &Path) -> Self {
        Self {
            folder: folder.to_owned(),
            read: HashMap::new(),
            in_memory: None,
            timeout: None,
            memory: u64::MAX,
            has_failed: false,
        }
    }

    pub fn of_graph(graph: Graph) -> Self {
        let ids = Ids::Numbers(graph.nodes().collect());
        let file = GraphFile::new(graph, ids, Format::EdgeList);
        Self { in_memory: Some(Arc::new(file)), ..Self::new(Path::new("")) }
    }

    /// The file that `given` names, and the keys that say how it is read.
    pub fn open(
        &mut self,
        catalog: &Catalog,
        given: &mut GivenKeys,
        may_be_one_way: bool,
    ) -> Result<(Arc<GraphFile>, Values)> {
        let mut keys = Values::default();
        if let Some(file) = &self.in_memory {
            given.read_into(&mut keys, &[GRAPH])?;
            return Ok((Arc::clone(file), keys));
        }
        given.read_into(&mut keys, &keys::OF_FILES)?;
        let format = Some(keys.choice(&GRAPH_FORMAT)).filter(|name| !name.is_empty()).map(Format::parse);
        let options = ReadOptions {
            format: format.transpose().map_err(|error| error.at(GRAPH_FORMAT.name))?,
            undirected: keys.switch(&UNDIRECTED),
            largest_component: keys.choice(&COMPONENT) == "largest",
            may_be_one_way,
            radius: keys.has(&RADIUS).then(|| keys.real(&RADIUS)),
        };
        let name = keys.choice(&GRAPH);
        let file = self.read(name, catalog.graphs.get(name).map(Arc::as_ref), &options);
        self.has_failed |= file.is_err();
        Ok((file.map_err(|error| error.at(GRAPH.name))?, keys))
    }

    fn read(&mut self, name: &str, in_memory: Option<&GraphInMemory>, options: &ReadOptions) -> Result<Arc<GraphFile>> {
        let key = format!("{name:?} {options:?}");
        if let Some(file) = self.read.get(&key) {
            return Ok(Arc::clone(file));
        }
        let (place, loaded) = match in_memory {
            Some(graph) => (PathBuf::from(name), graph.load(options).map_err(|error| error.at(name))?),
            None => {
                let path = frozen::locate(&self.folder, name);
                let loaded = self.read_in_time(&path, options)?;
                (path, loaded)
            }
        };
        loaded.notes.iter().for_each(|note| caller::note_on_input(place.display(), note));
        let file = Arc::new(GraphFile::new(loaded.graph, loaded.ids, loaded.format));
        self.memory = self.memory.saturating_sub(file.memory());
        self.read.insert(key, Arc::clone(&file));
        Ok(file)
    }

    fn read_in_time(&self, path: &Path, options: &ReadOptions) -> Result<Loaded> {
        let own_path = path.to_owned();
        let options = options.clone();
        let memory = self.memory;
        let end = Deadline::after(self.timeout.map(|timeout| timeout.max(LEAST_TIME)));
        let late = || Error::Failed(format!("the timeout passed while {} was read; raise `timeout`", path.display()));
        deadline::within(&end, move || formats::read(&own_path, &options, memory)).ok_or_else(late)?
    }
}
