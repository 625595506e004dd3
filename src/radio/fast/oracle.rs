//! When is an arc next clear, on any channel?

use super::Engine;
use super::table::Clock;
use super::timeline::{Segment, Timeline};
use super::windows::WindowCache;
use crate::graph::Node;

/// How far ahead streams are scanned in one go. By then another arc has often brought the news.
const SCAN: u64 = 2048;

/// Stands at one round, and looks `FORWARD` in time or else back.
pub(super) struct Oracle<'a, const FORWARD: bool> {
    engine: &'a Engine<'a>,
    timeline: &'a Timeline,
    windows: &'a mut WindowCache,
    segment: &'a Segment,
    /// The round, counted from the segment's origin.
    round: u64,
    /// The label whose turn it is in RoundRobin.
    turn: u64,
    clocks: Vec<Clock>,
    /// How many rounds it can see from here, this one included. At least 1.
    pub sight: u64,
}

impl<'a, const FORWARD: bool> Oracle<'a, FORWARD> {
    /// `None` on an empty timeline. It must [`Self::seek`] before it is asked.
    pub fn new(engine: &'a Engine<'a>, timeline: &'a Timeline, windows: &'a mut WindowCache) -> Option<Self> {
        let segment = timeline.segments.first()?;
        Some(Self { engine, timeline, windows, segment, round: 0, turn: 0, clocks: Vec::new(), sight: 0 })
    }

    /// Moves to `round`, which must lie on the timeline.
    #[inline(always)]
    pub fn seek(&mut self, round: u64) {
        if !(self.segment.start..self.segment.end).contains(&round) {
            let segments = &self.timeline.segments;
            self.segment = &segments[segments.partition_point(|segment| segment.end <= round)];
        }
        let air = &self.segment.air;
        self.round = round - self.segment.origin;
        if air.round_robin {
            self.turn = self.round % self.engine.network.label_range;
        }
        self.clocks.clear();
        if let Some(table) = &air.table {
            self.clocks.extend(table.selectors.iter().map(|selector| selector.clock::<FORWARD>(self.round)));
        }
        let room = if FORWARD { self.segment.end - round } else { round + 1 - self.segment.start };
        self.sight = if air.streams.is_empty() { room } else { room.min(SCAN) };
    }

    /// The distance to the nearest round in which `sender` is heard over the arc with id `arc`,
    /// or `limit` if none is nearer than that. The limit must be within sight.
    #[inline(always)]
    pub fn wait(&mut self, sender: Node, receiver: Node, arc: usize, limit: u64) -> u64 {
        let (air, network) = (&self.segment.air, self.engine.network);
        let mut best = limit;
        if air.round_robin {
            let label = network.label(sender);
            let ahead = if FORWARD { label.wrapping_sub(self.turn) } else { self.turn.wrapping_sub(label) };
            best = best.min(ahead.min(ahead.wrapping_add(network.label_range)));
        }
        if let Some(table) = &air.table {
            best = best.min(table.wait::<FORWARD>(&self.clocks, sender, arc));
        }
        if let Some(log) = &air.log {
            best = best.min(self.logged_wait(log.of(arc as u32)).unwrap_or(best));
        }
        if !air.streams.is_empty() {
            best = self.stream_wait(sender, receiver, best);
        }
        best
    }

    fn logged_wait(&self, rounds: &[u32]) -> Option<u64> {
        let nearest = if FORWARD {
            rounds.get(rounds.partition_point(|&round| u64::from(round) < self.round))
        } else {
            rounds[..rounds.partition_point(|&round| u64::from(round) <= self.round)].last()
        };
        nearest.map(|&round| self.round.abs_diff(round.into()))
    }

    #[inline(never)]
    fn stream_wait(&mut self, sender: Node, receiver: Node, mut best: u64) -> u64 {
        self.engine.kernel.run(
            #[inline(always)]
            |_| {
                for stream in &self.segment.air.streams {
                    let round = (self.round - stream.start) % stream.period;
                    best = self.windows.wait::<FORWARD>(self.engine, stream, (sender, receiver), round, best);
                }
                best
            },
        )
    }
}
