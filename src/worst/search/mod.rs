//! Searches for the graph on which a protocol is slowest.

mod exhaustive;
mod moves;
mod shrink;

use std::sync::Arc;

use rayon::prelude::*;

pub(crate) use exhaustive::MOST_NODES;

use super::{Target, fresh_coins};
use crate::base::bits::Kernel;
use crate::base::error::{Error, Result};
use crate::base::keys::Sizes;
use crate::base::random::Rng;
use crate::engine::{Halt, Limits, Outcome, fast};
use crate::model::graph::{Graph, Node, Topology};
use crate::model::plan::Plan;

/// The graphs that are changed side by side. It is no count of threads, so that none changes the result.
pub(crate) const CLIMBERS: usize = 4;
/// How often in a search the climber that lags most starts again from the best graph.
const RESTARTS: u64 = 8;
/// A climber follows a change that loses at most this share of its best time.
const GIVE: f64 = 0.03;
/// Graphs that were found under some coins are compared under so many others.
const JUDGING_SEEDS: u64 = 8;

/// The sizes of the graphs on n nodes that are searched.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SizeConstraint {
    Arcs(usize),
    AtMost(usize),
    Regular(usize),
    Any,
}

/// What a search looks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    /// The most rounds.
    Slowest,
    /// Any run that fails or is late. A deadline may depend on the graph, so it climbs by the share of that.
    Counterexample,
}

/// A graph, with the outcome of a run on it.
#[derive(Clone)]
pub(crate) struct SimulatedGraph {
    pub graph: Arc<Graph>,
    pub outcome: Outcome,
    deadline: Option<u64>,
}

impl SimulatedGraph {
    pub fn new(graph: Arc<Graph>, plan: &Plan, outcome: Outcome) -> Self {
        Self { graph, outcome, deadline: plan.deadline.map(|deadline| deadline.saturating_u64()) }
    }

    /// The rounds until the task is done. A run that fails is the slowest of all.
    pub fn slowness(&self) -> u64 {
        self.outcome.times().map_or(u64::MAX, |times| times.rounds)
    }

    /// Whether the run fails, or ends after its deadline.
    pub fn is_counterexample(&self) -> bool {
        self.outcome.times().is_none_or(|times| self.deadline.is_some_and(|deadline| times.rounds > deadline))
    }

    /// Higher is nearer to the `goal`, and `u64::MAX` cannot be bettered.
    pub fn merit(&self, goal: Goal) -> u64 {
        match (goal, self.deadline) {
            (Goal::Counterexample, _) if self.is_counterexample() => u64::MAX,
            (Goal::Counterexample, Some(deadline)) => {
                ((u128::from(self.slowness()) << 62) / u128::from(deadline)) as u64
            }
            _ => self.slowness(),
        }
    }
}

/// The settings of a local search over graphs.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    pub target: &'a Target,
    pub fit: SizeConstraint,
    pub topology: Topology,
    pub goal: Goal,
    /// Of the changes and the labels.
    pub seed: u64,
    /// The seed of the runs.
    pub coins: u64,
    pub kernel: Kernel,
    /// The bytes that each simulation may use.
    pub memory: u64,
    /// Is told of every graph that is tried, in any order, and shown those whose time is found.
    pub watch: &'a (dyn Fn(Option<&SimulatedGraph>) + Sync),
}

/// One of several hill climbs: its best graph, and the one that it changes next.
#[derive(Clone)]
struct Climber {
    best: SimulatedGraph,
    at: Arc<Graph>,
}

impl Search<'_> {
    /// Changes the graphs `starts`, which must not be empty, for as many `tries`. Returns the best seen.
    pub fn climb(&self, starts: &[SimulatedGraph], tries: u64) -> Result<SimulatedGraph> {
        let start = |best: &SimulatedGraph| Climber { at: Arc::clone(&best.graph), best: best.clone() };
        let mut climbers: Vec<Climber> = starts.iter().cycle().take(CLIMBERS).map(start).collect();
        let legs = RESTARTS * CLIMBERS as u64;
        for first_leg in (0..legs).step_by(CLIMBERS) {
            climbers.par_iter_mut().enumerate().try_for_each(|(place, climber)| {
                let leg = first_leg + place as u64;
                let rng = &mut Rng::new(self.seed, &format!("search {leg}"));
                self.advance(climber, tries / legs + u64::from(leg < tries % legs), rng)
            })?;
            climbers.sort_by_key(|climber| std::cmp::Reverse(climber.best.merit(self.goal)));
            climbers[CLIMBERS - 1] = start(&climbers[0].best);
        }
        Ok(climbers.swap_remove(0).best)
    }

    fn advance(&self, climber: &mut Climber, tries: u64, rng: &mut Rng) -> Result<()> {
        let mut journey = None;
        for _ in 0..tries {
            let best = climber.best.merit(self.goal);
            if best == u64::MAX {
                break;
            }
            let known = journey.take().map_or_else(|| self.journey(&climber.at), Ok)?;
            let changed = moves::change(self, &climber.at, journey.insert(known), rng);
            let Some(tried) = changed.map(|graph| self.simulate(graph)).transpose()? else { continue };
            if tried.merit(self.goal) as f64 >= best as f64 * (1.0 - GIVE * rng.unit()) {
                climber.at = Arc::clone(&tried.graph);
                journey = None;
            }
            if tried.merit(self.goal) > best {
                climber.best = tried;
            }
        }
        Ok(())
    }

    /// Of the `finalists`, the first that is slowest over coins that the search has not seen. A climb may only have
    /// learnt the coins that it ran with.
    pub fn slowest_on_fresh_coins<'a>(&self, finalists: &'a [SimulatedGraph]) -> Result<&'a SimulatedGraph> {
        let total = |tried: &SimulatedGraph| -> Result<u128> {
            let time = |number| Self { coins: fresh_coins(self.seed, number), ..*self }.run(Arc::clone(&tried.graph));
            (1..=JUDGING_SEEDS).into_par_iter().map(|number| Ok(u128::from(time(number)?.slowness()))).sum()
        };
        let totals = finalists.iter().map(total).collect::<Result<Vec<_>>>()?;
        Ok(&finalists[(0..finalists.len()).rev().max_by_key(|&place| totals[place]).unwrap_or(0)])
    }

    /// The graph of `arcs` on `n` nodes, if it is among those that are searched.
    fn admit(&self, n: usize, arcs: &[(Node, Node)]) -> Option<Graph> {
        let graph = Graph::simple(n, arcs).ok()?;
        let fits = match self.fit {
            SizeConstraint::Arcs(m) => graph.m() == m,
            SizeConstraint::AtMost(m) => graph.m() <= m,
            SizeConstraint::Regular(delta) => graph.m() == n * delta && graph.is_regular(),
            SizeConstraint::Any => true,
        };
        let task = self.target.task(Sizes::of_graph(n as u64, graph.m() as u64, Some(graph.delta() as u64))).ok()?;
        (fits && self.topology.contains(&graph) && task.check(&graph).is_ok()).then_some(graph)
    }

    pub fn simulate(&self, graph: impl Into<Arc<Graph>>) -> Result<SimulatedGraph> {
        let tried = self.run(graph.into())?;
        (self.watch)(Some(&tried));
        Ok(tried)
    }

    /// [`Self::simulate`], unwatched.
    pub fn run(&self, graph: Arc<Graph>) -> Result<SimulatedGraph> {
        let (_, plan, network) = self.target.on_with_coins(graph, self.seed, self.coins)?;
        let outcome = fast::outcome(&network, &plan, self.kernel, &Limits::new(None, self.memory)).map_err(halted)?;
        Ok(SimulatedGraph::new(network.graph, &plan, outcome))
    }

    fn journey(&self, graph: &Arc<Graph>) -> Result<Vec<Node>> {
        let (_, plan, network) = self.target.on_with_coins(Arc::clone(graph), self.seed, self.coins)?;
        fast::slowest_journey(&network, &plan, self.kernel, &Limits::new(None, self.memory)).map_err(halted)
    }
}

fn halted(halt: Halt) -> Error {
    Error::Failed(format!("a run of the search ended as {}; raise --memory, or lower --threads", halt.status()))
}
