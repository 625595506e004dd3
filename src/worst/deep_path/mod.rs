//! A path of hubs, each with feeders that drown out the hub before it at every chance that the plan gives it.
//!
//! The graph is one cycle and m − n further arcs. The cycle runs down the hubs, which have the top labels, so that
//! under RoundRobin each hop waits almost a pass. It comes back through the other nodes, the *pool*, which supply
//! the feeders and take the arcs that are left. The builder follows the second hub's rumor in time.
//!
//! The rest depends on the plan:
//!
//! - If it counts only the low layers towards a flush at first, as `sparse` does, every hub but the first has more than
//!   2^s senders. None may then flush before Condense(s+1), and TripleSel's second channel stays silent.
//! - If hubs may flush, as in `simple-sparse`, the first few are of a lower layer, and their rumors wait for the
//!   replay.
//! - If it has no RoundRobin, as ALOHA, hubs get the number of feeders that was slowest on a few trial hops.
//! - If it cannot be jammed, as `round-robin`, there are no feeders, and all labels fall.
//!
//! A plan that needs Δ gets the size of the pool, which makes a strong selector as slow as RoundRobin.

mod falling;
mod hubs;

use super::target::{PlannedRun, least_pool};
use crate::base::random::Rng;
use crate::engine::{Halt, Limits};
use crate::model::graph::Node;
use hubs::HubDesign;

pub(super) fn arcs(
    aim: &PlannedRun,
    m: usize,
    rehearses: bool,
    rng: &mut Rng,
    limits: &Limits,
) -> Result<Vec<(Node, Node)>, Halt> {
    let n = aim.setting.n.saturating_u64() as usize;
    let mut design = HubDesign::new(aim, m - n, rehearses, rng, limits)?;
    if !design.has_feeders() {
        return Ok(falling::arcs(&aim.plan, n as Node, m));
    }
    let mut arcs = Vec::with_capacity(m);
    let lowest_hub = design.feed_hubs(aim, m - n, &mut arcs, rng, limits)?;

    // The pool's labels rise. One pass of RoundRobin then brings all its packets to the first hub, which has the
    // highest label, and so flushes them before any other hub can.
    let cycle: Vec<Node> = (lowest_hub..n as Node).rev().chain(0..lowest_hub).collect();
    arcs.extend((0..n).map(|place| (cycle[place], cycle[(place + 1) % n])));
    fill_pool(lowest_hub as usize, lowest_hub as usize == n, aim.delta, m, &mut arcs, rng, limits)?;
    Ok(arcs)
}

/// Adds random arcs among the nodes `0..size` up to `m`, as many into one node as into another, so that all are of a low layer.
/// But if the plan was told a `delta`, the first node gets that in-degree.
fn fill_pool(
    size: usize,
    is_closed: bool,
    delta: Option<u64>,
    m: usize,
    arcs: &mut Vec<(Node, Node)>,
    rng: &mut Rng,
    limits: &Limits,
) -> Result<(), Halt> {
    let mut time_check = limits.time_check();
    let into_first = delta.map_or((m - arcs.len()).div_ceil(size), |delta| delta as usize - 1);
    let into_others = m - arcs.len() - into_first;
    for place in 0..size {
        let up_to = |place: usize| into_others * place / (size - 1);
        let count = if place == 0 { into_first } else { up_to(place) - up_to(place - 1) };
        time_check.step(1 + count)?;
        // Neither the node itself, nor the one before it on the cycle.
        let choices = size - 1 - usize::from(place > 0 || is_closed);
        let steps = rng.distinct(count as u64, choices as u64);
        arcs.extend(steps.into_iter().map(|step| (((place + 1 + step as usize) % size) as Node, place as Node)));
    }
    Ok(())
}
