//! One frame of the radio flush: the search for the flusher and its broadcast, through collisions.

use std::sync::Arc;

use super::scratch::Scratch;
use super::windows::Stream;
use super::{Engine, NEVER};
use crate::bits::Block;
use crate::graph::Node;
use crate::radio::Halt;
use crate::radio::collision::Collisions;
use crate::radio::plan::RadioFlush;
use crate::selector::WINDOW;

/// What a radio frame came to. Times count from its start.
#[derive(Default)]
pub(super) struct RadioFrame {
    /// The node found, and when each node hears its message.
    pub flush: Option<(Node, Arc<[u64]>)>,
    /// When a broadcast that missed a node ended.
    pub failed_after: Option<u64>,
}

/// Finds the highest of `keys` bit by bit, and has its node broadcast. `stream` is the broadcast's schedule.
pub(super) fn play_frame(
    engine: &Engine,
    radio: &RadioFlush,
    stream: &Stream,
    keys: &[u128],
) -> Result<RadioFrame, Halt> {
    let length = radio.broadcast_rounds.saturating_u64();
    let at_least =
        |key: u128| -> Vec<Node> { (0..).zip(keys).filter(|&(_, &own)| own >= key).map(|(node, _)| node).collect() };
    // While no broadcast has missed anyone, every node has heard the same bits.
    let mut best = 0;
    let (mut sources, mut arrivals) = (Vec::new(), Vec::new());
    for (number, bit) in (1..).zip((0..radio.key_bits).rev().map(|bit| 1 << bit)) {
        let callers = at_least(best + bit);
        if callers.is_empty() {
            continue;
        }
        if callers != sources {
            arrivals = broadcast(engine, stream, &callers, length)?;
            sources = callers;
        }
        if arrivals.contains(&NEVER) {
            return Ok(RadioFrame { flush: None, failed_after: Some(length.saturating_mul(number)) });
        }
        best += bit;
    }
    // The last bit that was set came from the winner alone, so its message spreads as that bit did.
    let search = length.saturating_mul(radio.key_bits.into());
    let flush = sources
        .first()
        .map(|&winner| (winner, arrivals.iter().map(|arrival| search.saturating_add(*arrival)).collect()));
    Ok(RadioFrame { flush, failed_after: None })
}

/// The moment from which each node is informed, or [`NEVER`] if not within `length` rounds.
fn broadcast(engine: &Engine, stream: &Stream, sources: &[Node], length: u64) -> Result<Vec<u64>, Halt> {
    let graph = &engine.network.graph;
    let mut lease = engine.lease();
    let Scratch { calendar, batch, windows, .. } = &mut *lease;
    let mut informed = vec![NEVER; graph.n()];
    // For a listener: when it will hear, unless another in-neighbour is informed first.
    let mut due = vec![NEVER; graph.n()];
    let mut listeners = Vec::new();
    let mut pace = engine.limits.pace();
    const HEARS: u32 = 0;
    const LOOKS_AGAIN: u32 = 1;
    for &source in sources {
        due[source as usize] = 0;
        calendar.push((0, source, HEARS));
    }

    while let Some(moment) = calendar.pop(length.saturating_add(1), batch) {
        pace.step(batch.len())?;
        for &(_, node, kind) in batch.iter() {
            if informed[node as usize] != NEVER {
                continue;
            }
            if kind == LOOKS_AGAIN {
                listeners.push(node);
            } else if due[node as usize] == moment {
                informed[node as usize] = moment;
                listeners.extend_from_slice(graph.receivers(node));
            }
        }
        listeners.retain(|&node| informed[node as usize] == NEVER);
        listeners.sort_unstable();
        listeners.dedup();
        let window = moment / WINDOW;
        engine.kernel.run(
            #[inline(always)]
            |_| {
                for listener in listeners.drain(..) {
                    let mut collisions = Collisions::default();
                    for &sender in graph.senders(listener).iter().filter(|&&sender| informed[sender as usize] != NEVER)
                    {
                        collisions.add(windows.transmissions(engine, stream, sender, window));
                    }
                    let heard = (collisions.lone() & Block::range((moment % WINDOW) as usize, Block::BITS)).first();
                    due[listener as usize] = heard.map_or(NEVER, |bit| window * WINDOW + bit as u64 + 1);
                    calendar.push(match heard {
                        Some(_) => (due[listener as usize], listener, HEARS),
                        None => ((window + 1) * WINDOW, listener, LOOKS_AGAIN),
                    });
                }
            },
        );
    }
    Ok(informed)
}

/// One broadcast of its guaranteed length. Each schedule on an engine needs its own `id`.
#[cfg(test)]
pub(crate) fn broadcast_arrivals(
    engine: &Engine,
    id: u64,
    schedule: crate::selector::Broadcast,
    sources: &[Node],
) -> Vec<u64> {
    let length = schedule.guarantee.saturating_u64();
    broadcast(engine, &Stream::new(id, Arc::new(schedule)), sources, length).unwrap()
}
