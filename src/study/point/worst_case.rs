//! What `harness worst` is asked: a protocol, the graphs to search, and where to start.

use std::cmp::Reverse;
use std::path::Path;

use super::source::hardest::judging_coins;
use super::source::{check_sizes, read_sizes};
use super::{AdversarialFamily, Catalog, GivenKeys, GraphExperiment, Point, Resolver};
use crate::base::bits::Kernel;
use crate::base::error::{Error, Result, refuse};
use crate::base::keys::Values;
use crate::engine::Limits;
use crate::model::graph::{Graph, Topology};
use crate::study::keys::{
    AGAINST, AGAINST_KEYS, DELTA, FAMILY, GRAPH, GRAPH_SEED, LABELS, M, N, OF_FILES, REGULAR, TOPOLOGY, topology_of,
};
use crate::study::row::Row;
use crate::worst::Target;
use crate::worst::search::{CLIMBERS, Goal, Search, SimulatedGraph, SizeConstraint};

/// The checked keys of a search for the slowest graph.
#[derive(Clone)]
pub(crate) struct WorstCaseQuery {
    pub catalog: Catalog,
    given: GivenKeys,
    pub target: Target,
    pub n: usize,
    pub fit: SizeConstraint,
    pub topology: Topology,
    graph_seed: Option<u64>,
    /// The user's graph, or `hardest` at each density that the search starts from, the densest last.
    starts: Vec<Point>,
}

/// The graphs that a search starts from, the best first.
pub(crate) struct Starts {
    pub graphs: Vec<SimulatedGraph>,
    /// As in the column `unjammed`.
    pub unjammed: String,
}

fn gossip_of(point: &Point) -> &GraphExperiment {
    point.on_graph().expect("`hardest` and files are graphs")
}

impl WorstCaseQuery {
    /// For a counterexample, m is the most arcs and not their number. A graph file may take so much `memory`.
    pub fn new(catalog: &Catalog, given: &GivenKeys, goal: Goal, memory: u64) -> Result<Self> {
        if let Some(key) =
            [FAMILY, AGAINST, AGAINST_KEYS, REGULAR].iter().find(|key| given.has(key) && catalog.is_stock(key))
        {
            refuse!("`{}` has no effect here: the search starts from `hardest`, or from --graph", key.name);
        } else if given.has(&M) && given.has(&DELTA) {
            refuse!("m and delta are both given; search graphs with m arcs, or regular ones, or any");
        }
        let mut query = match given.has(&GRAPH) {
            true => Self::from_file(catalog, given, memory)?,
            false => Self::from_hardest(catalog, given, u64::MAX)?,
        };
        let hides_coins = query.target.protocol.hides_coins() || query.target.is_lossy();
        if hides_coins && !given.has(&GRAPH_SEED) && catalog.is_stock(&GRAPH_SEED) {
            let mut given = given.clone();
            given.set(&GRAPH_SEED, "0");
            return Self::new(catalog, &given, goal, memory);
        } else if goal == Goal::Counterexample && query.target.is_lossy() {
            refuse!(
                "loss: no deadline holds under it, so no graph is a counterexample; search for the slowest instead"
            );
        }
        if let (Goal::Counterexample, SizeConstraint::Arcs(m)) = (goal, query.fit) {
            query.fit = SizeConstraint::AtMost(m);
        }
        Ok(query)
    }

    /// With neither m nor delta, it starts from graphs of several densities up to `most_arcs`.
    fn from_hardest(catalog: &Catalog, given: &GivenKeys, most_arcs: u64) -> Result<Self> {
        let hardest = |m: Option<u64>| {
            let mut given = given.clone();
            given.set(&FAMILY, AdversarialFamily::Hardest.name());
            m.into_iter().for_each(|m| given.set(&M, m.to_string()));
            let point = Resolver::new(catalog, Path::new("")).point(&mut given)?;
            catalog.check_all_read(&given).map(|()| point)
        };
        let starts = if given.has(&M) || given.has(&DELTA) {
            vec![hardest(None)?]
        } else {
            // From a tree, the cycle and the star up to n^(3/2) arcs and a little more, past which no bound grows.
            let n = read_sizes(&mut given.clone(), &[N], false)?.n.map_or(2, |n| n.saturating_u64());
            let degrees = (1..).map(|doublings| 1 << doublings).take_while(|&it| it < n.min(2 * n.isqrt() + 1));
            let sparsest = [n - 1, n, n.saturating_mul(2) - 2];
            let mut sizes: Vec<u64> = sparsest.into_iter().chain(degrees.map(|it| n.saturating_mul(it))).collect();
            sizes.iter_mut().for_each(|m| *m = most_arcs.min(*m));
            sizes.dedup();
            // Each topology has only some of these sizes. If it has none, the cycle's error says what else is wrong.
            let starts: Vec<Point> = sizes.into_iter().filter_map(|m| hardest(Some(m)).ok()).collect();
            if starts.is_empty() { vec![hardest(Some(n.min(most_arcs)))?] } else { starts }
        };
        let source = &gossip_of(&starts[0]).source;
        let fit = match source.delta {
            Some(delta) => SizeConstraint::Regular(delta as usize),
            None if given.has(&M) => SizeConstraint::Arcs(source.m as usize),
            None => SizeConstraint::Any,
        };
        let topology = source.topology().unwrap_or(Topology::Any);
        Ok(Self::of_starts(catalog, given, fit, topology, starts))
    }

    fn from_file(catalog: &Catalog, given: &GivenKeys, memory: u64) -> Result<Self> {
        let mut read = given.clone();
        let mut keys = Values::default();
        let point = Resolver::new(catalog, Path::new("")).within(memory).point(&mut read)?;
        catalog.read_stock(&mut read, &mut keys, &[TOPOLOGY])?;
        let gossip = gossip_of(&point);
        let expected = read.take_expected_sizes()?;
        catalog.check_all_read(&read)?;

        let source = &gossip.source;
        let graph = gossip.source.build(1)?;
        check_sizes(&expected, &graph, source.family())?;
        let topology = gossip.target().topology(topology_of(&keys), source.n, source.m, source.delta)?;
        if !topology.contains(&graph) {
            refuse!("topology = {}: the graph to start from is not {topology}", topology.name());
        }
        let fit = match (given.has(&M), given.has(&DELTA)) {
            (_, true) if !graph.is_regular() => {
                refuse!("delta asks for regular graphs, and the one to start from is not")
            }
            (_, true) => SizeConstraint::Regular(graph.delta()),
            (true, _) => SizeConstraint::Arcs(graph.m()),
            _ => SizeConstraint::Any,
        };
        Ok(Self::of_starts(catalog, given, fit, topology, vec![point]))
    }

    fn of_starts(
        catalog: &Catalog,
        given: &GivenKeys,
        fit: SizeConstraint,
        topology: Topology,
        starts: Vec<Point>,
    ) -> Self {
        let gossip = gossip_of(&starts[0]);
        let target = gossip.target();
        let n = gossip.source.n as usize;
        let graph_seed = gossip.source.graph_seed;
        Self { catalog: catalog.clone(), given: given.clone(), target, n, fit, topology, graph_seed, starts }
    }

    /// The same question on `n` nodes, starting from `hardest`.
    pub(super) fn on_nodes(&self, n: usize) -> Result<Self> {
        let mut sizes = GivenKeys::default();
        sizes.set(&N, n.to_string());
        let most_arcs = match self.fit {
            SizeConstraint::Arcs(m) | SizeConstraint::AtMost(m) => m as u64,
            SizeConstraint::Regular(delta) => {
                sizes.set(&DELTA, delta.to_string());
                u64::MAX
            }
            SizeConstraint::Any => u64::MAX,
        };
        let given = self.given.without(&OF_FILES).without(&[LABELS]).with_sizes(&sizes);
        Ok(Self { fit: self.fit, ..Self::from_hardest(&self.catalog, &given, most_arcs)? })
    }

    /// The most costly run that the search starts with.
    pub fn densest(&self) -> &Point {
        &self.starts[self.starts.len() - 1]
    }

    pub fn has_own_start(&self) -> bool {
        self.given.has(&GRAPH)
    }

    /// Whether the protocol has coins, and whether a `graph_seed` other than `seed` hides them from the search.
    pub fn coins(&self, seed: u64) -> Option<bool> {
        let source = &gossip_of(self.densest()).source;
        self.target.has_coins(source.n, source.m).then_some(self.graph_seed.is_some_and(|own| own != seed))
    }

    pub fn has_graph_seed(&self) -> bool {
        self.graph_seed.is_some()
    }

    /// The search for the run with `seed`. Each of its simulations may take so much `memory`.
    pub fn search<'a>(
        &'a self,
        goal: Goal,
        seed: u64,
        kernel: Kernel,
        memory: u64,
        watch: &'a (dyn Fn(Option<&SimulatedGraph>) + Sync),
    ) -> Search<'a> {
        let seed = self.graph_seed.unwrap_or(seed);
        let coins = judging_coins(seed, self.graph_seed.is_some());
        Search {
            target: &self.target,
            fit: self.fit,
            topology: self.topology,
            goal,
            seed,
            coins,
            kernel,
            memory,
            watch,
        }
    }

    pub fn starts(&self, search: &Search) -> Result<Starts> {
        let limits = Limits::new(None, search.memory);
        let mut graphs = Vec::new();
        let mut unjammed = Vec::new();
        for source in self.starts.iter().map(|point| &gossip_of(point).source) {
            let Some(hardest) = source.hardest() else {
                graphs.push(search.simulate(source.build(search.seed)?)?);
                continue;
            };
            let places = CLIMBERS.div_ceil(self.starts.len());
            let is_hidden = self.graph_seed.is_some();
            let slowest =
                hardest.slowest(places, search.seed, is_hidden, search.kernel, &limits, Some(search.watch))?;
            graphs.extend(slowest.graphs.into_iter().map(|(tried, _)| tried));
            unjammed.extend(slowest.unjammed.split_terminator(';').map(String::from));
        }
        if graphs.is_empty() {
            return Err(Error::Failed(format!(
                "no built-in family has a {} graph of this size to start from",
                self.topology
            )));
        }
        graphs.sort_by_key(|tried| Reverse(tried.merit(search.goal)));
        unjammed.sort();
        unjammed.dedup();
        Ok(Starts { graphs, unjammed: unjammed.join(";") })
    }

    /// The run on the graph that `resolver` finds under `name`.
    fn run_on(&self, mut resolver: Resolver, name: &str) -> Result<Point> {
        let of_search = [N, M, DELTA, LABELS].into_iter().chain(self.catalog.is_stock(&TOPOLOGY).then_some(TOPOLOGY));
        let mut given = self.given.without(&OF_FILES).without(&of_search.collect::<Vec<_>>());
        given.set(&GRAPH, name);
        resolver.point(&mut given)
    }

    /// The run on the graph of `found`.
    pub fn unsaved_run(&self, found: &SimulatedGraph) -> Result<Point> {
        self.run_on(Resolver::on_graph(&self.catalog, Graph::clone(&found.graph)), "arcs")
    }

    /// The run that `harness run` makes of the graph of `found`, which is saved at `path`.
    pub fn saved_run(&self, found: &SimulatedGraph, path: &Path, seed: u64) -> Result<Point> {
        let point = self.run_on(Resolver::new(&self.catalog, Path::new("")), &path.to_string_lossy())?;
        if gossip_of(&point).source.build(seed)? != found.graph {
            return Err(Error::Failed(format!("{} does not read back as the graph that was saved", path.display())));
        }
        Ok(point)
    }

    /// The row of that `run`. It is simulated again only if the search had other coins.
    pub fn row(&self, run: &Point, found: &SimulatedGraph, seed: u64, kernel: Kernel, memory: u64) -> Result<Row> {
        match self.graph_seed {
            Some(_) => Ok(run.run(seed, kernel, &Limits::new(None, memory))?.0),
            None => Ok(run.named(gossip_of(run).row_of(found, seed)?)),
        }
    }
}

/// How many changes a search tries unless it is told: fewer where each takes longer.
pub(crate) fn usual_tries(start: &SimulatedGraph) -> u64 {
    (4_000_000 / start.graph.m() as u64).clamp(32, 8000)
}
