//! The longest path of jammed hops that the arcs can buy, against channels of any kind.
//!
//! It is a deep path whose pool is wired first, so that the pool can be [rehearsed](super::rehearsal) before any hub is
//! fed. The pool is as small as will do, and trials on a few hops choose its size, its in-degree, and how many feeders
//! a hub gets. Unlike a deep path it knows nothing of flushes.

mod layers;
mod route;

use super::UnlabelledGraph;
use super::jam::JamPlanner;
use super::padding::{Padding, Placement};
use super::probe::Dependence;
use super::rehearsal::FixedPart;
use super::target::PlannedRun;
use crate::base::random::Rng;
use crate::engine::{Halt, Limits};
use crate::model::graph::{Node, Topology};
use crate::model::task::Task;
use route::{Proportions, Route};

/// The hops on which proportions are tried out.
const TRIAL_HOPS: usize = 24;

/// What all routes for one graph have in common.
struct Requirements<'a> {
    aim: &'a PlannedRun,
    n: usize,
    m: usize,
    topology: Topology,
    dependence: Dependence,
    limits: &'a Limits,
}

impl Requirements<'_> {
    /// Where nodes do the same wherever they stand, any node further down the path can feed a hub, and no pool is needed.
    fn needs_pool(&self) -> bool {
        self.topology != Topology::Strong || !self.dependence.is_none()
    }

    fn most_senders(&self) -> usize {
        self.aim.delta.map_or(self.n - 1, |delta| delta as usize)
    }

    /// The sizes of pool to try, the likeliest first.
    fn pool_sizes(&self) -> Vec<usize> {
        let n = self.n;
        let sizes = match self.topology {
            _ if !self.needs_pool() => return vec![0],
            Topology::Undirected => vec![n / 2],
            _ => vec![n / 8, n / 32, n / 2],
        };
        // Two nodes are left for the path, one of which may be the source or the sink.
        sizes.into_iter().map(|size| size.max(1).min(n - 2)).collect()
    }

    /// The in-degrees to try for a `pool` of that size.
    fn pool_degrees(&self, pool: usize) -> Vec<usize> {
        let is_free = self.topology != Topology::Undirected && !self.dependence.is_none();
        let is_affordable =
            |degree: &usize| degree * pool <= self.m.saturating_sub(self.n) && *degree < pool.min(self.most_senders());
        let higher = std::iter::successors(Some(2), |degree| Some(2 * degree)).take_while(is_affordable);
        if !is_free {
            return vec![1];
        }
        let may_have_no_arcs = self.topology == Topology::Acyclic && pool <= self.most_senders();
        [1].into_iter().chain(may_have_no_arcs.then_some(0)).chain(higher).collect()
    }

    /// The proportions under which the whole path promises to be slowest. Of equals it takes the first.
    fn best_proportions(&self, rng: &mut Rng) -> Result<Proportions, Halt> {
        let mut jammer = JamPlanner::against_all(self.aim, Some(FixedPart::all_alone(self.n, 1)), self.limits);
        let start = jammer.start_of_longest_phase();
        let mut best = (0, Proportions { pool: 0, pool_degree: 1, feeders: Some(0) });
        if !jammer.has_work() {
            return Ok(best.1);
        }
        let has_round_robin = jammer.has_round_robin(start)?;
        let pass = u128::from(jammer.labels.range);
        drop(jammer);
        // Trials are dear where nodes must be played, so only the first pool is tried with every in-degree.
        for (place, pool) in self.pool_sizes().into_iter().enumerate() {
            let best_degree = best.1.pool_degree;
            for pool_degree in self.pool_degrees(pool).into_iter().filter(|&degree| place == 0 || degree == best_degree)
            {
                let mut try_with = |feeders| {
                    let proportions = Proportions { pool, pool_degree, feeders };
                    let promise = Route::new(self, proportions, rng).promise(start, TRIAL_HOPS, rng)?;
                    if promise.rounds > best.0 {
                        // In an undirected graph each feeder serves one hub, so the pool is all that the hubs leave.
                        let is_undirected = self.topology == Topology::Undirected;
                        let pool =
                            if is_undirected { self.n.saturating_sub(promise.hops + 1).min(self.n - 2) } else { pool };
                        best = (promise.rounds, Proportions { pool, ..proportions });
                    }
                    Ok(promise)
                };
                // Where RoundRobin ends every wait, no limit above the feeders that leave only it is worth a trial.
                let enough = if has_round_robin { try_with(None)?.most_feeders } else { usize::MAX };
                let room = enough.min(self.most_senders()).min(self.m + 2 - self.n);
                let limits = [1, 2, 3].into_iter().chain((1..).flat_map(|doublings| [2 << doublings, 3 << doublings]));
                let mut last_rounds = 0;
                for limit in limits.take_while(|&limit| limit < room) {
                    let promise = try_with(Some(limit))?;
                    // For the same reason it stops once RoundRobin ends most waits, since more feeders then only cost hubs.
                    let waits_for_turns = has_round_robin && promise.rounds > promise.hops as u128 * pass / 2;
                    let is_past_the_best =
                        !self.dependence.is_none() && waits_for_turns && promise.rounds < last_rounds;
                    if promise.most_feeders < limit || is_past_the_best {
                        break;
                    }
                    last_rounds = promise.rounds;
                }
            }
        }
        Ok(best.1)
    }
}

/// A path that may have arcs to spare.
struct Unpadded {
    arcs: Vec<(Node, Node)>,
    /// Its last node, where further arcs do least harm.
    end: Node,
    /// The round until which the rumor was held while the path was built.
    rehearsed_rounds: u64,
}

/// `topology` is strong, undirected or acyclic.
pub(super) fn build(
    aim: &PlannedRun,
    m: usize,
    topology: Topology,
    rng: &mut Rng,
    limits: &Limits,
) -> Result<UnlabelledGraph, Halt> {
    let n = aim.setting.n.saturating_u64() as usize;
    let wanted = Requirements { aim, n, m, topology, dependence: Dependence::of_plan(aim), limits };
    let Unpadded { arcs, end, rehearsed_rounds } =
        if topology == Topology::Acyclic && matches!(aim.task, Task::Broadcast { .. }) {
            layers::build(&wanted)?
        } else {
            let mut route = Route::new(&wanted, wanted.best_proportions(rng)?, rng);
            let rehearsed_rounds = route.feed_hubs(rng)?;
            let (arcs, end) = route.into_arcs(rng);
            Unpadded { arcs, end, rehearsed_rounds }
        };
    let arcs = Padding { n, m, topology, placement: Placement::Cluster }
        .add_arcs(arcs, end)
        .expect("a route is simple, and has at most m arcs");
    Ok(UnlabelledGraph { arcs, rehearsed_rounds: wanted.dependence.on_hearing.then_some(rehearsed_rounds) })
}
