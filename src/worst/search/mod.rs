//! Searches for the graph on which a protocol is slowest.

mod exhaustive;
mod moves;

use std::cmp::Reverse;
use std::sync::Arc;

use rayon::prelude::*;

pub(crate) use exhaustive::{MOST_NODES, count_of_graphs};

use super::Target;
use crate::base::bits::Kernel;
use crate::base::error::{Error, Result};
use crate::base::random::Rng;
use crate::engine::{Halt, Limits, Outcome, fast};
use crate::model::graph::{Graph, Node};

/// The graphs that are changed side by side. It is no count of threads, so that none changes the result.
pub(crate) const CLIMBERS: usize = 4;
/// How often in a search the climber that lags most starts again from the best graph.
const RESTARTS: u64 = 8;
/// A climber follows a change that loses at most this share of its best time.
const GIVE: f64 = 0.03;

/// The graphs on n nodes that are searched.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fit {
    Arcs(usize),
    Regular(usize),
    Any,
}

/// A graph, simulated.
#[derive(Clone)]
pub(crate) struct Tried {
    pub graph: Arc<Graph>,
    pub outcome: Outcome,
}

impl Tried {
    /// The rounds until the task is done. A run that fails is the slowest of all.
    pub fn slowness(&self) -> u64 {
        self.outcome.times().map_or(u64::MAX, |times| times.rounds)
    }
}

pub(crate) struct Search<'a> {
    pub target: &'a Target,
    pub fit: Fit,
    pub seed: u64,
    pub kernel: Kernel,
    /// The bytes that each simulation may use.
    pub memory: u64,
    /// Is shown every graph that is tried, in any order.
    pub watch: &'a (dyn Fn(&Tried) + Sync),
}

#[derive(Clone)]
struct Climber {
    best: Tried,
    at: Arc<Graph>,
}

impl Search<'_> {
    /// Changes the graphs `starts`, which must not be empty, for as many `tries`. Returns the slowest seen.
    pub fn climb(&self, starts: &[Tried], tries: u64) -> Result<Tried> {
        let start = |best: &Tried| Climber { at: Arc::clone(&best.graph), best: best.clone() };
        let mut climbers: Vec<Climber> = starts.iter().cycle().take(CLIMBERS).map(start).collect();
        let legs = RESTARTS * CLIMBERS as u64;
        for first_leg in (0..legs).step_by(CLIMBERS) {
            climbers.par_iter_mut().enumerate().try_for_each(|(place, climber)| {
                let leg = first_leg + place as u64;
                let rng = &mut Rng::new(self.seed, &format!("search {leg}"));
                self.advance(climber, tries / legs + u64::from(leg < tries % legs), rng)
            })?;
            climbers.sort_by_key(|climber| Reverse(climber.best.slowness()));
            climbers[CLIMBERS - 1] = start(&climbers[0].best);
        }
        Ok(climbers.swap_remove(0).best)
    }

    fn advance(&self, climber: &mut Climber, tries: u64, rng: &mut Rng) -> Result<()> {
        let mut journey = None;
        for _ in 0..tries {
            if climber.best.slowness() == u64::MAX {
                break;
            }
            let known = journey.take().map_or_else(|| self.journey(&climber.at), Ok)?;
            let changed = moves::change(&climber.at, journey.insert(known), self.fit, rng);
            let Some(tried) = changed.map(|graph| self.simulate(graph)).transpose()? else { continue };
            if tried.slowness() as f64 >= climber.best.slowness() as f64 * (1.0 - GIVE * rng.unit()) {
                (climber.at, journey) = (Arc::clone(&tried.graph), None);
            }
            if tried.slowness() > climber.best.slowness() {
                climber.best = tried;
            }
        }
        Ok(())
    }

    fn simulate(&self, graph: Graph) -> Result<Tried> {
        let (_, plan, network) = self.target.on(Arc::new(graph), self.seed)?;
        let outcome = fast::outcome(&network, &plan, self.kernel, &Limits::new(None, self.memory)).map_err(halted)?;
        let tried = Tried { graph: network.graph, outcome };
        (self.watch)(&tried);
        Ok(tried)
    }

    fn journey(&self, graph: &Arc<Graph>) -> Result<Vec<Node>> {
        let (_, plan, network) = self.target.on(Arc::clone(graph), self.seed)?;
        fast::slowest_journey(&network, &plan, self.kernel, &Limits::new(None, self.memory)).map_err(halted)
    }
}

fn halted(halt: Halt) -> Error {
    Error::Failed(format!("a run of the search ended as {}; raise --memory, or lower --threads", halt.status()))
}
