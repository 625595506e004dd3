//! Flushes by radio: the search for the flusher and its broadcast, through collisions.

use std::ops::Range;
use std::sync::Arc;

use super::informed::spread;
use crate::engine::Halt;
use crate::engine::fast::clear_rounds::{Flush, RadioBroadcast, ScannedSchedule, Timeline};
use crate::engine::fast::journeys::Engine;
use crate::engine::fast::units::{ByNode, Moment};
use crate::model::frame::RadioFlush;
use crate::model::graph::Node;
use crate::model::plan::Plan;
use crate::model::selector::Pattern;

/// Plays the radio flushes of one phase.
pub(super) struct RadioFlusher<'a> {
    engine: &'a Engine<'a>,
    radio: &'a RadioFlush,
    scanned: ScannedSchedule,
    /// The sources of the latest broadcast, and when each node was informed. Without loss, that is the same every time.
    latest: Option<(Vec<Node>, Arc<ByNode<Moment>>)>,
    /// Where energy is counted: the broadcasts that the timeline has yet to get.
    pub broadcasts: Vec<RadioBroadcast>,
    /// When the first broadcast ends that has missed a node.
    pub fails_at: Moment,
}

impl<'a> RadioFlusher<'a> {
    pub fn new(engine: &'a Engine<'a>, radio: &'a RadioFlush) -> Self {
        let scanned = ScannedSchedule::new(Pattern::Other(radio.broadcast.clone()));
        Self { engine, radio, scanned, latest: None, broadcasts: Vec::new(), fails_at: Moment::NEVER }
    }

    /// The rounds of a frame before the broadcast with this `number`.
    fn rounds_before(&self, number: u32) -> u64 {
        self.radio.broadcast_rounds.saturating_u64().saturating_mul(number.into())
    }

    /// Plays one broadcast from `start`, and returns from which of its moments each node is informed.
    fn broadcast(&mut self, sources: Vec<Node>, channel: usize, start: Moment) -> Result<Arc<ByNode<Moment>>, Halt> {
        let network = self.engine.network;
        let rounds = self.rounds_before(1);
        let informed = match self.latest.take() {
            Some((known, informed)) if known == sources && !network.is_lossy() => informed,
            _ => {
                let scanned = self.scanned.clone().on_channel(channel);
                let informed = spread(self.engine, &scanned, start, 1, &sources, rounds)?.since;
                self.engine.take(if network.radio.counts_energy { size_of_val(&*informed) } else { 0 })?;
                Arc::new(informed)
            }
        };
        if informed.contains(&Moment::NEVER) {
            self.fails_at = self.fails_at.min(start + rounds);
        }
        if network.radio.counts_energy {
            let schedule = Arc::clone(&self.radio.broadcast);
            self.broadcasts.push(RadioBroadcast { schedule, start, rounds, informed: Arc::clone(&informed) });
        }
        self.latest = Some((sources, Arc::clone(&informed)));
        Ok(informed)
    }

    /// Finds the node with the highest of `keys` bit by bit, in a frame from `start`. `None` if all are 0, or it fails.
    pub fn search(&mut self, keys: &ByNode<u128>, channel: usize, start: Moment) -> Result<Option<Node>, Halt> {
        // While no broadcast has missed anyone, every node has heard the same bits.
        let mut best = 0;
        let mut winner = None;
        for (number, bit) in (0..).zip((0..self.radio.key_bits).rev().map(|bit| 1 << bit)) {
            let callers: Vec<Node> = keys.entries().filter(|&(_, key)| key >= best + bit).map(|it| it.0).collect();
            if callers.is_empty() {
                continue;
            }
            // The last bit that is set comes from the winner alone.
            winner = Some(callers[0]);
            self.broadcast(callers, channel, start + self.rounds_before(number))?;
            if self.fails_at != Moment::NEVER {
                return Ok(None);
            }
            best += bit;
        }
        Ok(winner)
    }

    /// The flush of `node` in `frame`, whose message is broadcast once the search is over.
    pub fn flush(&mut self, node: Node, channel: usize, frame: Range<Moment>) -> Result<Flush, Halt> {
        let search = self.rounds_before(self.radio.key_bits);
        let informed = self.broadcast(vec![node], channel, frame.start + search)?;
        // With no search, the flusher itself would have a delay of 0, and every delivery takes a round.
        let delays: ByNode<u64> = informed.iter().map(|&moment| (moment + search).0.max(1)).collect();
        self.engine.take(size_of_val(&*delays))?;
        Ok(Flush::new(node, channel, frame.start, frame.end, Some(delays)))
    }
}

/// Under loss, the message of each radio flush in the replay from `start` spreads anew, and may miss nodes.
pub(super) fn spread_again(engine: &Engine, plan: &Plan, timeline: &mut Timeline, start: Moment) -> Result<(), Halt> {
    for flush in timeline.flushes.iter_mut().filter(|flush| flush.start >= start) {
        let begun = timeline.phases.iter().rfind(|phase| phase.start <= flush.start);
        let Some(radio) = begun.and_then(|it| plan.phases[it.index].frame()?.radio.as_ref()) else { continue };
        let mut flusher = RadioFlusher::new(engine, radio);
        *flush = flusher.flush(flush.node, flush.channel, flush.start..flush.end)?;
        for broadcast in flusher.broadcasts {
            let place = timeline.radio_broadcasts.partition_point(|earlier| earlier.start < broadcast.start);
            timeline.radio_broadcasts[place] = broadcast;
        }
    }
    Ok(())
}

/// Whether one broadcast of its guaranteed length reaches every node.
#[cfg(test)]
pub(crate) fn broadcast(engine: &Engine, schedule: crate::model::selector::Broadcast, sources: &[Node]) -> bool {
    let length = schedule.guarantee.saturating_u64();
    let scanned = ScannedSchedule::new(Pattern::Other(Arc::new(schedule)));
    !spread(engine, &scanned, Moment::START, 1, sources, length).unwrap().since.contains(&Moment::NEVER)
}
