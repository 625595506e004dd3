//! The weights by which a study is divided into shards.
//!
//! They are part of the stored format, so that shards made by different versions fit together. Never tune them:
//! a better guess at a run's time belongs in [`Cost`](super::Cost).

use super::GraphSource;
use crate::engine::mmac::Instance;
use crate::model::plan::{Plan, Program};

/// Families that weigh about as much as their arcs. Any other weighs n times that.
const LIGHT: [&str; 6] = ["random", "gnp", "power-law", "star", "complete", "hub-path"];
/// Families that weigh by the frames that they force.
const JAMMED: [&str; 4] = ["jammed-path", "jammed-layers", "deep-path", "hardest"];

pub(super) fn of_gossip(source: &GraphSource, plan: &Plan, uses_reference: bool) -> u64 {
    let nodes = source.n as f64;
    let arcs = source.m as f64;
    if uses_reference {
        return (20.0 * nodes * nodes * arcs) as u64;
    }
    let has = |is_it: fn(&Program) -> bool| plan.phases.iter().flat_map(|it| &it.channels).any(|it| is_it(&it.0));
    let has_condense = has(|program| matches!(program, Program::TripleSelFirst(_)));
    let is_played = has(|program| matches!(program, Program::Decay(_) | Program::Adaptive(_)));
    let is_jammed = JAMMED.contains(&source.family());

    let search = (40.0 * nodes + 5.0 * arcs) * (1.0 + libm::log2(1.0 + arcs / 1e5));
    let tiles = if is_jammed || LIGHT.contains(&source.family()) { 0.0 } else { nodes / 512.0 };
    let frames = if is_jammed && plan.flushes() { 4.0 * libm::pow(nodes, 0.25) } else { 0.0 };
    let frames = frames * if has_condense { 1.5 * (arcs / nodes).min(12.0) } else { 1.0 };
    let searches = (40.0 + frames + 15.0 * tiles) * if is_played { 10.0 } else { 1.0 };
    (1e5 + search * searches) as u64
}

pub(super) fn of_channel(instance: &Instance) -> u64 {
    instance.k.pow(2).saturating_mul(if instance.is_jammed { 2000 } else { 10 }).saturating_add(10_000)
}
