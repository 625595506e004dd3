//! The deep path where feeders would buy nothing: a cycle on which all labels fall.

use super::least_pool;
use crate::model::graph::Node;
use crate::model::plan::{Plan, Program, Rule};

/// The further arcs point back among the last nodes. If there are too many for that, the rest skip as few as they can.
pub(super) fn arcs(plan: &Plan, n: Node, m: usize) -> Vec<(Node, Node)> {
    let pool = least_pool(m - n as usize).min(n as usize) as Node;
    let cycle = (0..n).map(|to| ((to + 1) % n, to));
    let cuts = piece_length(plan).into_iter().flat_map(|length| (pool + 1..n - 1).rev().step_by(length + 1));
    let back = (0..pool).rev().flat_map(|to| (0..to).map(move |from| (from, to))).filter(|&arc| arc != (0, n - 1));
    let forward = (2..n).flat_map(|skip| (skip..n).map(move |from| (from, from - skip)));
    cycle.chain(cuts.map(|cut| (cut, pool - 1))).chain(back).chain(forward).take(m).collect()
}

/// Where a node falls silent once its rumor is flushed, the cycle can be cut: chosen nodes send to the pool's first,
/// which flushes their rumors at once. Each piece between them is then just long enough for a flush of its own.
/// The first has one node, whose rumor must wait for the replay.
fn piece_length(plan: &Plan) -> Option<usize> {
    plan.phases.windows(2).find_map(|pair| {
        let falls_silent = pair[0].channels.iter().any(|channel| matches!(channel.0, Program::WhilePending(_)));
        match pair[1].discharge.as_ref()?.rule {
            Rule::Heaviest { at_least } if falls_silent => Some(at_least.saturating_u64() as usize),
            _ => None,
        }
    })
}
