//! Plays limited broadcasts, in which a node transmits only once it has heard, and logs the receptions.

use super::Engine;
use crate::graph::{Adjacency, Node};
use crate::radio::Halt;
use crate::selector::Decay;

/// Plays whole broadcasts from the stage's round `start`, until `end` or until the log is worth
/// its index. Returns the round reached, and each arc's clear rounds counted from `start`.
pub(super) fn play(engine: &Engine, decay: &Decay, start: u64, end: u64) -> Result<(u64, Adjacency), Halt> {
    let (network, graph) = (engine.network, &engine.network.graph);
    let (length, phase_length) = (decay.length().saturating_u64(), decay.phase_length());
    let mut log: Vec<(u32, u32)> = Vec::new();
    let mut is_informed = vec![false; graph.n()];
    // For each node in one round: how many contenders transmit, and the exit of the last.
    let mut on_air = vec![(0u32, 0); graph.n()];
    let mut disturbed: Vec<Node> = Vec::new();

    let mut now = start;
    while now < end && log.len() < 8 * graph.m() && now + length - start < u64::from(u32::MAX) {
        let mut informed = decay.sources(now / length, graph.n());
        informed.iter().for_each(|&node| is_informed[node as usize] = true);
        for phase_start in (now..now + length).step_by(phase_length as usize) {
            let mut transmitters = informed.clone();
            for round in phase_start..phase_start + phase_length {
                transmitters.retain(|&node| decay.persists(node, round));
                for &sender in &transmitters {
                    for (exit, &receiver) in graph.exits(sender).zip(graph.receivers(sender)) {
                        on_air[receiver as usize] = (on_air[receiver as usize].0 + 1, exit);
                        disturbed.push(receiver);
                    }
                }
                if network.half_duplex {
                    transmitters.iter().for_each(|&node| on_air[node as usize].0 = 0);
                }
                for receiver in disturbed.drain(..) {
                    if let (1, exit) = std::mem::take(&mut on_air[receiver as usize]) {
                        log.push((graph.id(exit) as u32, (round - start) as u32));
                        if !std::mem::replace(&mut is_informed[receiver as usize], true) {
                            informed.push(receiver);
                        }
                    }
                }
            }
            engine.limits.check_time()?;
        }
        informed.iter().for_each(|&node| is_informed[node as usize] = false);
        now += length;
    }
    engine.limits.take(size_of::<u32>() * (graph.m() + log.len()))?;
    Ok((now, Adjacency::new(graph.m(), log.iter().copied())))
}
