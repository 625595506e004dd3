//! Upper bounds on a run's time, which rule out easy graphs at a fraction of the cost of simulating them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::target::{PlannedRun, Target};
use crate::base::bits::Kernel;
use crate::base::count::Count;
use crate::base::fault;
use crate::engine::{Halt, Limits, Network, fast};
use crate::model::graph::{Graph, Node};
use crate::model::plan::{Channel, Discharge, Phase, Plan, Program, Rule};
use crate::model::selector::Slots;
use crate::model::task::Task;

/// A strong selector that isolates a node's senders crosses every arc into it in each of its passes, whatever the
/// labels, and sooner if they are few. With that wait as an arc's length, the task is done within the longest shortest
/// path, if the first phase lasts that long. For gossip the paths lead through node 0. Otherwise each pass has given
/// each rumor one more holder, which bounds a Disperse(1) that follows.
pub(crate) fn upper_bound(plan: &Plan, network: &Network) -> Option<u64> {
    if may_end_early(plan) || network.is_lossy() {
        return None;
    }
    let phase = plan.phases.first().filter(|phase| !phase.ends_by_itself())?;
    let graph = &*network.graph;
    let selector = |channel: &Channel| {
        let Program::Strong(strong) = channel.0 else { return None };
        let slots = strong.slots();
        // Two labels share at most as many blocks as their polynomials' degree.
        let shared = (network.label_range - 1).checked_ilog(slots.width).map_or(slots.blocks, u64::from);
        Some((slots, shared))
    };
    let selectors: Vec<_> = phase.channels.iter().filter_map(selector).collect();
    // Each selector that isolates the senders of `receiver`, with the most blocks in which rivals can jam one.
    let isolating = |receiver: Node| {
        let rivals = network.contenders(receiver).count().saturating_sub(1) as u64;
        let jammed = selectors.iter().map(move |&(slots, shared)| (slots, rivals * shared));
        jammed.filter(|(slots, jammed)| *jammed < slots.blocks)
    };
    // The wait begins within a block, and ends at the latest in the block after the jammed ones.
    let wait = |receiver| isolating(receiver).map(|(slots, jammed)| slots.width * slots.blocks.min(jammed + 2)).min();
    let waits: Vec<u64> = graph.nodes().map(wait).collect::<Option<_>>()?;
    let from = |root| eccentricity(graph, root, |node| graph.receivers(node), |_, to| waits[to as usize]);
    let towards = |root| eccentricity(graph, root, |node| graph.senders(node), |to, _| waits[to as usize]);
    let rounds = match network.task {
        Task::Gossip => towards(0).saturating_add(from(0)),
        Task::Broadcast { source } => from(source),
        Task::Gather { sink } => towards(sink),
    };
    let rounds = rounds.min(round_robin_bound(phase, graph.n() as u64, network.label_range).unwrap_or(u64::MAX));
    if phase.rounds >= rounds.into() {
        return Some(rounds);
    }
    let pass = |receiver| isolating(receiver).map(|(slots, _)| slots.length()).min();
    let holders = phase.rounds / graph.nodes().filter_map(pass).max()? + 1;
    Some((phase.rounds + disperse_rounds(plan.phases.get(1)?, graph, holders)?).saturating_u64())
}

/// If `phase` has RoundRobin: the rounds in which that crosses any path through `n` nodes. A sender's turn is never a
/// whole pass after that of the node before it.
fn round_robin_bound(phase: &Phase, n: u64, label_range: u64) -> Option<u64> {
    let round_robin = Slots { blocks: 1, width: label_range };
    let is_round_robin = |channel: &Channel| matches!(channel.0, Program::Strong(it) if it.slots() == round_robin);
    phase.channels.iter().any(is_round_robin).then(|| label_range + (n - 2) * (label_range - 1))
}

impl Target {
    /// The rounds that no graph of these sizes can outlast, if all get one plan, which is RoundRobin for that long.
    pub fn round_robin_ceiling(&self, n: u64, m: u64) -> Option<u64> {
        let PlannedRun { plan, setting, .. } = fault::contain(|| self.aim(n, m, None, 1)).ok()?.ok()?;
        let [phase] = &plan.phases[..] else { return None };
        let is_plain = phase.channels.len() == 1 && !plan.flushes() && !self.is_lossy();
        let rounds = round_robin_bound(phase, n, setting.label_range.saturating_u64())?;
        (is_plain && phase.rounds >= rounds.into()).then_some(rounds)
    }
}

/// If `phase` flushes until no rumor is pending: the rounds that this takes once each has so many `holders`.
/// It is the greedy set cover, which needs at most ⌊(n/holders)·ln n⌋ + 1 flushes.
fn disperse_rounds(phase: &Phase, graph: &Graph, holders: Count) -> Option<Count> {
    let Discharge { frame, rule } = phase.discharge.as_ref()?;
    let flushes_all = matches!(rule, Rule::Heaviest { at_least } if *at_least == Count::ONE);
    let n = Count::from(graph.n() as u64);
    flushes_all.then(|| (n.share(holders.min(n), n.ln()) + 1) * frame.rounds)
}

/// The longest of the shortest paths from `root`, by Dijkstra's algorithm.
fn eccentricity<'a>(
    graph: &Graph,
    root: Node,
    next: impl Fn(Node) -> &'a [Node],
    length: impl Fn(Node, Node) -> u64,
) -> u64 {
    let mut distances = vec![u64::MAX; graph.n()];
    let mut queue = BinaryHeap::from([Reverse((0u64, root))]);
    distances[root as usize] = 0;
    while let Some(Reverse((distance, node))) = queue.pop() {
        if distance > distances[node as usize] {
            continue;
        }
        for &other in next(node) {
            let through = distance.saturating_add(length(node, other));
            if through < distances[other as usize] {
                distances[other as usize] = through;
                queue.push(Reverse((through, other)));
            }
        }
    }
    distances.into_iter().max().unwrap_or(0)
}

/// A radio flush whose broadcasts are cut short may fail, and so end the run.
fn may_end_early(plan: &Plan) -> bool {
    let mut radio_flushes = plan.phases.iter().filter_map(|phase| phase.frame()?.radio.as_ref());
    radio_flushes.any(|radio| radio.broadcast_rounds < radio.broadcast.guarantee)
}

/// Whether the plan's strong selectors alone do the task within `rounds`. Flushes and other channels only add
/// deliveries, and they are what takes long to simulate. It is `false` where there is nothing to leave out,
/// and under loss, whose coins depend on the numbers of the channels.
pub(crate) fn selectors_suffice(
    plan: &Plan,
    network: &Network,
    rounds: u64,
    kernel: Kernel,
    limits: &Limits,
) -> Result<bool, Halt> {
    let is_strong = |program: &Program| matches!(program, Program::Strong(_));
    let mut rounds_left = rounds;
    // Once a phase ends by itself, no later one has a known start.
    let phases = plan.phases.iter().take_while(|phase| !phase.ends_by_itself()).map(|phase| {
        let length = phase.rounds.saturating_u64().min(rounds_left);
        rounds_left -= length;
        Phase::new("", length.into(), phase.channels.iter().filter(|channel| is_strong(&channel.0)).cloned())
    });
    let selectors = Plan::new(phases.filter(|phase| phase.rounds > 0.into()));
    let leaves_out_all_or_nothing =
        selectors.programs().next().is_none() || !plan.flushes() && plan.programs().all(is_strong);
    if leaves_out_all_or_nothing || may_end_early(plan) || network.is_lossy() {
        return Ok(false);
    }
    Ok(fast::outcome_past(network, &selectors, rounds, kernel, limits)?.is_none())
}
