//! The family `hardest`: it brings every built-in family to the size asked for, simulates each, and keeps the slowest.
//!
//! A graph is passed over only if an upper bound on its time shows that it cannot win. Under RoundRobin alone no graph
//! takes more than L + (n−2)(L−1) rounds with L labels. A protocol's own deadline is no such bound, unless its plan
//! says `with_proved_deadline`.

mod candidates;
mod contest;

use std::sync::{Mutex, OnceLock, PoisonError};

use super::{BuildError, BuiltGraph, GraphSource, WinningGraph};
use crate::base::bits::Kernel;
use crate::base::error::{Error, Result};
use crate::base::keys::{Sizes, Value, Values};
use crate::engine::Limits;
use crate::model::graph::Topology;
use crate::model::task::Task;
use crate::study::keys::{FAMILY, GRAPH_SEED, LABELS, REGULAR, TOPOLOGY};
use crate::worst::search::SimulatedGraph;
use crate::worst::{JammingEvidence, Target, fresh_coins};
use candidates::HubShape;
use contest::{Contest, Watcher};

/// Raise it with any change to the candidates, so that stored runs on `hardest` are done again.
pub(super) const EDITION: u32 = 3;

/// The number of hubs is first doubled, and then narrowed down by these factors, in hundredths.
const HUB_FACTORS: [u64; 3] = [141, 119, 109];

/// The family `hardest` at one size, against one protocol.
pub(crate) struct Hardest {
    pub target: Target,
    /// The keys that name the target, unless it is the run's own protocol.
    keys_of_target: Values,
    task: Task,
    pub topology: Topology,
    n: u64,
    m: u64,
    is_regular: bool,
    /// The only labelling, if one is asked for.
    labels: Option<String>,
    /// With a `graph_seed` all runs have one winner, which is sought once.
    settled: OnceLock<(GraphSource, WinningGraph)>,
}

/// The graphs that came out slowest, from the slowest on.
pub(crate) struct SlowestGraphs {
    pub graphs: Vec<(SimulatedGraph, GraphSource)>,
    /// The channels that no candidate could jam, joined by `;`.
    pub unjammed: String,
}

/// The seed of the runs by which graphs from `seed` are judged. Where coins are to stay hidden it is not `seed`
/// itself, or the winner would be a graph that is slow only under the coins that its builder saw.
pub(crate) fn judging_coins(seed: u64, are_coins_hidden: bool) -> u64 {
    if are_coins_hidden { fresh_coins(seed, 0) } else { seed }
}

impl Hardest {
    /// For `n` nodes and `m` arcs. `keys` are those of the point.
    pub(super) fn new(target: Target, keys: &Values, topology: Topology, n: u64, m: u64) -> Result<Self> {
        let is_regular = keys.switch(&REGULAR);
        let mut keys_of_target = keys.clone();
        keys_of_target.given.retain(|name, _| [REGULAR, LABELS, TOPOLOGY].iter().all(|own| own.name != *name));
        let task = target.task(Sizes::of_graph(n, m, is_regular.then_some(m / n)))?;
        let labels = keys.has(&LABELS).then(|| keys.choice(&LABELS).to_owned());
        Ok(Self { target, keys_of_target, task, topology, n, m, is_regular, labels, settled: OnceLock::new() })
    }

    /// So many `places` of the slowest graphs from `seed`. `watch` is told of each graph, and shown those whose time is
    /// found. With nobody to count the graphs, the search may stop early, at RoundRobin's longest time.
    pub fn slowest(
        &self,
        places: usize,
        seed: u64,
        are_coins_hidden: bool,
        kernel: Kernel,
        limits: &Limits,
        watch: Option<Watcher>,
    ) -> Result<SlowestGraphs, BuildError> {
        // Beside the graph that runs: those that are kept, and two copies of its arcs.
        let kept = 16 * (self.n + self.m) as usize * (places + 1);
        limits.take(kept)?;
        let coins = judging_coins(seed, are_coins_hidden);
        let deadline = self.target.proved_deadline(self.n, self.m);
        let round_robin = if watch.is_none() { self.target.round_robin_ceiling(self.n, self.m) } else { None };
        let ceiling = deadline.into_iter().chain(round_robin).min().unwrap_or(u64::MAX);
        let watch = watch.unwrap_or(&|_| {});
        let contest =
            Contest { hardest: self, places, ceiling, seed, coins, kernel, limits, watch, standings: Mutex::default() };
        let candidates = self.candidates();
        // The first may well reach the ceiling, and then nothing that ran beside it would have been needed.
        let (first, others) = candidates.split_at(usize::from(ceiling < u64::MAX).min(candidates.len()));
        contest.enter(first)?;
        contest.enter(others)?;
        self.tune_hubs(&contest)?;
        limits.give_back(kept);

        let standings = contest.standings.into_inner().unwrap_or_else(PoisonError::into_inner);
        let has_construction = candidates.iter().any(|candidate| candidate.variants[0].target().is_some());
        let reach =
            JammingEvidence { has_construction, rehearsal_held: standings.has_rehearsal_held(), are_coins_hidden };
        let is_worst_case =
            deadline.is_some_and(|deadline| deadline < u64::MAX && standings.longest_time() >= deadline);
        let unjammed =
            if is_worst_case { String::new() } else { self.target.unjammed(self.n, self.m, reach)?.join(";") };
        Ok(SlowestGraphs { graphs: standings.slowest.into_iter().map(|it| (it.tried, it.source)).collect(), unjammed })
    }

    /// A protocol's weakness may begin at any in-degree, so it tries numbers of hubs near the best, and other labels.
    fn tune_hubs(&self, contest: &Contest) -> Result<(), BuildError> {
        for factor in HUB_FACTORS {
            let Some(best) = contest.promising_hubs() else { return Ok(()) };
            let counts = [(best.count * 100).div_ceil(factor), (best.count * factor / 100).min(self.n / 2)];
            let shapes =
                counts.into_iter().filter(|&count| count != best.count).map(|count| HubShape { count, ..best });
            contest.enter(&shapes.filter_map(|shape| self.plain_hub_graph(shape)).collect::<Vec<_>>())?;
        }
        let best = contest.promising_hubs();
        contest.enter(best.and_then(|shape| self.relabelled_hub_graph(shape)).as_slice())
    }

    pub(super) fn build(
        &self,
        seed: u64,
        is_graph_seed: bool,
        kernel: Kernel,
        limits: &Limits,
    ) -> Result<BuiltGraph, BuildError> {
        if let Some((source, winner)) = self.settled.get() {
            let graph = limits.lend(|limits| source.build_within(seed, kernel, limits))?.graph;
            return Ok(BuiltGraph { graph, winner: Some(winner.clone()) });
        }
        let SlowestGraphs { mut graphs, unjammed } = self.slowest(1, seed, is_graph_seed, kernel, limits, None)?;
        let none = || Error::Failed(format!("no built-in family has a {} graph of this size", self.topology));
        let (SimulatedGraph { graph, outcome, .. }, source) = graphs.pop().ok_or_else(none)?;
        let mut keys = source.keys.clone();
        keys.set(&FAMILY, Value::Text(source.family().to_owned()));
        if is_graph_seed {
            keys.set(&GRAPH_SEED, Value::Text(seed.to_string()));
        }
        let winner = WinningGraph { keys, outcome: (outcome, judging_coins(seed, is_graph_seed)), unjammed };
        if is_graph_seed {
            self.settled.get_or_init(|| (source, winner.clone()));
        }
        Ok(BuiltGraph { graph, winner: Some(winner) })
    }
}
