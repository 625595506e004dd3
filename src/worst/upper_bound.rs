//! Upper bounds on a run's time, which rule out easy graphs at a fraction of the cost of simulating them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::bits::Kernel;
use crate::base::count::Count;
use crate::engine::{Halt, Limits, Network, fast};
use crate::model::graph::{Graph, Node};
use crate::model::plan::{Channel, Discharge, Phase, Plan, Program, Rule};
use crate::model::task::Task;

/// A strong selector that isolates a node's senders crosses every arc into it in each of its passes, whatever the
/// labels. With that as an arc's length, the task is done within the longest shortest path, if the first phase lasts
/// that long. For gossip the paths lead through node 0. Otherwise each pass has given each rumor one more holder, which
/// bounds a Disperse(1) that follows.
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
    let pass = |receiver: Node| {
        let rivals = network.contenders(receiver).count().saturating_sub(1) as u64;
        let isolating = selectors.iter().filter(|(slots, shared)| rivals * shared < slots.blocks);
        isolating.map(|(slots, _)| slots.length()).min()
    };
    let passes: Vec<u64> = graph.nodes().map(pass).collect::<Option<_>>()?;
    let from = |root| eccentricity(graph, root, |node| graph.receivers(node), |_, to| passes[to as usize]);
    let towards = |root| eccentricity(graph, root, |node| graph.senders(node), |to, _| passes[to as usize]);
    let rounds = match network.task {
        Task::Gossip => towards(0).saturating_add(from(0)),
        Task::Broadcast { source } => from(source),
        Task::Gather { sink } => towards(sink),
    };
    // Under RoundRobin a sender's turn is never a whole pass after that of the node before it.
    let has_round_robin = selectors.iter().any(|(slots, _)| slots.blocks == 1 && slots.width == network.label_range);
    let longest_path = network.label_range + (graph.n() as u64 - 2) * (network.label_range - 1);
    let rounds = if has_round_robin { rounds.min(longest_path) } else { rounds };
    if phase.rounds >= rounds.into() {
        return Some(rounds);
    }
    let holders = phase.rounds / passes.into_iter().max()? + 1;
    Some((phase.rounds + disperse_rounds(plan.phases.get(1)?, graph, holders)?).saturating_u64())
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
