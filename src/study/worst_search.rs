//! A search for a hard graph, from the checked question to the graph found.

use std::cmp::Reverse;

use super::caveats;
use super::machine::Machine;
use super::point::warnings::seen_coins;
use super::point::worst_case::{WorstCaseQuery, usual_tries};
use super::point::{Catalog, GivenKeys, Smallest};
use super::row::Row;
use crate::base::bits::Kernel;
use crate::base::caller;
use crate::base::error::{Error, Result, refuse};
use crate::base::text::counted;
use crate::model::graph::Graph;
use crate::worst::search::{CLIMBERS, Goal, MOST_NODES, Search, SimulatedGraph};

/// A counterexample is written out if it has at most so many arcs.
const LISTED_ARCS: usize = 60;

/// How [`Harness::worst`](crate::Harness::worst) searches. By default it climbs from `hardest` to the slowest graph that
/// it can find, with seed 1.
#[derive(Debug, Clone, Copy)]
#[must_use]
pub struct WorstOptions {
    pub(crate) seed: u64,
    pub(crate) tries: Option<u64>,
    pub(crate) is_exhaustive: bool,
    pub(crate) goal: Goal,
}

impl Default for WorstOptions {
    fn default() -> Self {
        Self { seed: 1, tries: None, is_exhaustive: false, goal: Goal::Slowest }
    }
}

impl WorstOptions {
    /// The seed of the search and of the coins.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// How many changes to try: by default 8,000, and fewer past 500 arcs.
    pub fn tries(self, tries: u64) -> Self {
        Self { tries: Some(tries), ..self }
    }

    /// Tries every graph instead, for n up to 5.
    pub fn exhaustive(self) -> Self {
        Self { is_exhaustive: true, ..self }
    }

    /// Looks for the smallest graph, up to n and m, on which the protocol is late or fails.
    pub fn smallest(self) -> Self {
        Self { goal: Goal::Counterexample, ..self }
    }
}

/// Is told how a search goes, on any of its threads.
pub(crate) trait SearchObserver: Sync {
    /// So many graphs are still to come.
    fn expect(&self, more: u64);

    /// One more graph has been tried. It is shown if its time was found.
    fn tried(&self, graph: Option<&SimulatedGraph>);
}

/// What a search has seen so far.
#[derive(Default)]
pub(crate) struct SearchTally {
    pub leader: Option<SimulatedGraph>,
    pub tried: u64,
    pub expected: Option<u64>,
    pub has_seen_counterexample: bool,
}

impl SearchTally {
    pub fn expect(&mut self, more: u64) {
        self.expected = Some(self.tried.saturating_add(more));
    }

    pub fn add(&mut self, graph: Option<&SimulatedGraph>, goal: Goal) {
        self.tried += 1;
        let Some(tried) = graph else { return };
        let rank = |tried: &SimulatedGraph| (tried.merit(goal), Reverse((tried.graph.n(), tried.graph.m())));
        if self.leader.as_ref().is_none_or(|leader| rank(tried) > rank(leader)) {
            self.leader = Some(tried.clone());
        }
        self.has_seen_counterexample |= tried.is_counterexample();
    }

    /// What else there is to say of the `best` graph, whose run gave `row`.
    pub fn remarks(&self, goal: Goal, best: &SimulatedGraph, row: &Row) -> Vec<String> {
        let mut remarks = Vec::new();
        if goal == Goal::Slowest && self.has_seen_counterexample && !best.is_counterexample() {
            remarks
                .push("On a faster graph, with an earlier deadline, the protocol was late; --smallest looks for one.");
        }
        if best.is_counterexample() && row.time().is_some() && row.lateness().is_none() {
            remarks
                .push("The protocol was late or failed on it only under the coins of the search, and not of this run.");
        }
        remarks.into_iter().map(str::to_owned).collect()
    }
}

/// A search that has been checked, and can start.
#[derive(Clone)]
pub(crate) struct WorstSearch {
    pub query: WorstCaseQuery,
    pub options: WorstOptions,
    kernel: Kernel,
    /// The bytes for each simulation.
    memory: u64,
}

/// The graph that a search ends with, and what there is to say of it.
pub(crate) struct Find {
    pub tried: SimulatedGraph,
    pub remarks: Vec<String>,
}

impl WorstSearch {
    pub fn new(catalog: &Catalog, given: &GivenKeys, options: WorstOptions, machine: &Machine) -> Result<Self> {
        let query = WorstCaseQuery::new(catalog, given, options.goal, machine.memory)?;
        let n = query.n;
        if options.is_exhaustive && options.tries.is_some() {
            refuse!("an exhaustive search tries every graph, so it takes no number of tries");
        } else if options.is_exhaustive && query.has_own_start() {
            refuse!("--exhaustive tries every graph, so it has no use for one to start from; give --n instead");
        } else if options.is_exhaustive && n > MOST_NODES {
            refuse!(
                "--exhaustive goes up to n = {MOST_NODES}, since 6 nodes already have 734,774,776 strongly connected \
                 graphs; leave it out to search at n = {n}"
            );
        }
        let side_by_side = if options.is_exhaustive { machine.threads } else { machine.threads.min(CLIMBERS) };
        let memory = machine.memory / side_by_side as u64;
        query.densest().estimate.check_fits(memory)?;
        Ok(Self { query, options, kernel: machine.kernel, memory })
    }

    /// Searches, with the threads of the current pool.
    pub fn run(&self, observer: &dyn SearchObserver) -> Result<Find> {
        let Self { query, options, .. } = self;
        let protocol = query.target.protocol.name();
        let are_coins_hidden = query.coins(options.seed);
        if are_coins_hidden == Some(false) {
            caller::warn(seen_coins(protocol, query.has_graph_seed()));
        }
        let watch = |graph: Option<&SimulatedGraph>| observer.tried(graph);
        let search = &query.search(options.goal, options.seed, self.kernel, self.memory, &watch);
        if options.goal == Goal::Counterexample {
            return self.smallest(search);
        } else if options.is_exhaustive {
            observer.expect(search.count_of_graphs(query.n));
            let no_graph = || Error::input(format!("no {} graph has these sizes", query.topology));
            return Ok(Find { tried: search.exhaust(query.n)?.ok_or_else(no_graph)?, remarks: Vec::new() });
        }
        let mut starts = query.starts(search)?;
        let tries = options.tries.unwrap_or(usual_tries(&starts.graphs[0]));
        observer.expect(tries);
        let mut tried = search.climb(&starts.graphs, tries)?;
        if are_coins_hidden == Some(true) {
            starts.graphs.push(tried);
            tried = search.slowest_on_fresh_coins(&starts.graphs)?.clone();
        }
        Ok(Find { tried, remarks: caveats::unjammed_of([(protocol, &*starts.unjammed)]).into_iter().collect() })
    }

    fn smallest(&self, search: &Search) -> Result<Find> {
        let smallest = self.query.smallest(search, self.options.tries)?;
        let mut remarks = about_smallest(&smallest, self.query.n);
        if !smallest.tried.is_counterexample() {
            remarks.extend(caveats::unjammed_of([(self.query.target.protocol.name(), &*smallest.unjammed)]));
        }
        Ok(Find { tried: smallest.tried, remarks })
    }
}

fn about_smallest(smallest: &Smallest, most_nodes: usize) -> Vec<String> {
    let Smallest { tried, exhausted, passed_over, .. } = smallest;
    let size = format!("{} and {}", counted(tried.graph.n(), "node"), counted(tried.graph.m(), "arc"));
    let mut remarks = vec![match (tried.is_counterexample(), *exhausted) {
        (true, nodes) if nodes == tried.graph.n() => {
            format!("This counterexample has {size}. All smaller graphs were tried, and none is one.")
        }
        (true, nodes) => format!(
            "This counterexample has {size}. It is the smallest found, and no graph on up to {nodes} nodes is one."
        ),
        (false, nodes) if nodes == most_nodes => {
            format!("No graph on up to {nodes} nodes is a counterexample. This one comes nearest.")
        }
        (false, nodes) => format!(
            "No counterexample was found: every graph on up to {nodes} nodes was tried, and some on up to {most_nodes}. This one comes nearest."
        ),
    }];
    if tried.is_counterexample() && tried.graph.m() <= LISTED_ARCS {
        remarks.push(arcs_by_sender(&tried.graph));
    }
    if let Some((_, cause)) = passed_over.first() {
        let sizes: Vec<String> = passed_over.iter().map(|(n, _)| n.to_string()).collect();
        remarks.push(format!("That leaves out n = {}, where it could not run: {cause}.", sizes.join(", ")));
    }
    remarks
}

fn arcs_by_sender(graph: &Graph) -> String {
    let senders = graph.nodes().filter(|&node| !graph.receivers(node).is_empty());
    let line = |node| {
        format!("  {node} → {}", graph.receivers(node).iter().map(u32::to_string).collect::<Vec<_>>().join(", "))
    };
    senders.map(line).collect::<Vec<_>>().join("\n")
}
