//! A quick upper bound on a run's time, which rules out easy graphs without simulating them.

use crate::engine::Network;
use crate::model::plan::{Channel, Plan, Program};

/// A strong selector for the largest in-degree crosses every arc in each of its passes. So gossip is done within
/// as many passes as the diameter, whatever the labels, if the first phase has such a selector and lasts that long.
pub(crate) fn ceiling(plan: &Plan, network: &Network) -> Option<u64> {
    let (phase, graph) = (plan.phases.first()?, &network.graph);
    let rivals = graph.delta() as u64 - u64::from(!network.half_duplex);
    let pass = |channel: &Channel| {
        let Program::Strong(strong) = channel.0 else { return None };
        let slots = strong.slots();
        // Two labels share at most as many blocks as their polynomials' degree.
        let shared = (network.label_range - 1).checked_ilog(slots.width).map_or(slots.blocks, u64::from);
        (rivals * shared < slots.blocks).then(|| slots.length())
    };
    let rounds = phase.channels.iter().filter_map(pass).min()?.checked_mul(graph.diameter_bound()? as u64)?;
    (phase.rounds >= rounds.into()).then_some(rounds)
}
