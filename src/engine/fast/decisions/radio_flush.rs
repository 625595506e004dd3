//! One frame of the radio flush: the search for the flusher and its broadcast, through collisions.

use super::informed::spread;
use crate::engine::Halt;
use crate::engine::fast::clear_rounds::ScannedSchedule;
use crate::engine::fast::journeys::Engine;
use crate::engine::fast::units::{ByNode, Moment};
use crate::model::graph::Node;
use crate::model::plan::RadioFlush;

/// The node that a frame found, and how long after the frame's start each node hears its message.
type Winner = (Node, ByNode<u64>);

/// A broadcast has missed a node. It ended so many rounds `after` the frame's start.
pub(super) struct Missed {
    pub after: u64,
}

/// Finds the highest of `keys` bit by bit, and has its node broadcast. `scanned` is the broadcast's schedule.
pub(super) fn play_frame(
    engine: &Engine,
    radio: &RadioFlush,
    scanned: &ScannedSchedule,
    keys: &ByNode<u128>,
) -> Result<Result<Option<Winner>, Missed>, Halt> {
    let length = radio.broadcast_rounds.saturating_u64();
    let at_least = |key| -> Vec<Node> { keys.entries().filter(|&(_, own)| own >= key).map(|(node, _)| node).collect() };
    // While no broadcast has missed anyone, every node has heard the same bits.
    let mut best = 0;
    let mut sources = Vec::new();
    let mut arrivals = ByNode::default();
    for (number, bit) in (1..).zip((0..radio.key_bits).rev().map(|bit| 1 << bit)) {
        let callers = at_least(best + bit);
        if callers.is_empty() {
            continue;
        }
        if callers != sources {
            arrivals = spread(engine, scanned, 1, &callers, length)?.since;
            sources = callers;
        }
        if arrivals.contains(&Moment::NEVER) {
            return Ok(Err(Missed { after: length.saturating_mul(number) }));
        }
        best += bit;
    }
    // The last bit that was set came from the winner alone, so its message spreads as that bit did.
    let search = length.saturating_mul(radio.key_bits.into());
    Ok(Ok(sources.first().map(|&winner| (winner, arrivals.into_iter().map(|arrival| (arrival + search).0).collect()))))
}

/// Whether one broadcast of its guaranteed length reaches every node.
#[cfg(test)]
pub(crate) fn broadcast(engine: &Engine, schedule: crate::model::selector::Broadcast, sources: &[Node]) -> bool {
    let length = schedule.guarantee.saturating_u64();
    let scanned = ScannedSchedule::new(crate::model::selector::Pattern::Other(std::sync::Arc::new(schedule)));
    !spread(engine, &scanned, 1, sources, length).unwrap().since.contains(&Moment::NEVER)
}
