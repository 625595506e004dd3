//! A run with its decisions taken: what is on the air in each round, and who flushes when.

use std::sync::Arc;

use super::table::Table;
use super::windows::Stream;
use crate::graph::{Adjacency, Node};

/// The rounds `0..end()`. Its size grows with the decisions, not with the rounds.
#[derive(Clone, Default)]
pub(crate) struct Timeline {
    pub(super) segments: Vec<Segment>,
    /// In order; their frames do not overlap.
    pub flushes: Vec<Flush>,
    pub phases: Vec<PhaseStart>,
}

/// The rounds `start..end`, in which the spreading channels are oblivious.
#[derive(Clone)]
pub(super) struct Segment {
    pub start: u64,
    pub end: u64,
    /// The round from which `air` counts its own.
    pub origin: u64,
    pub air: Arc<Air>,
}

/// The spreading channels, each in the form that gives an arc's clear rounds most quickly.
#[derive(Clone, Default)]
pub(super) struct Air {
    /// RoundRobin never collides, so arithmetic answers for it.
    pub round_robin: bool,
    /// The other strong selectors.
    pub table: Option<Arc<Table>>,
    /// Any other oblivious schedule.
    pub streams: Vec<Stream>,
    /// For channels that react to what is heard: the clear rounds of each arc id, ascending.
    pub log: Option<Adjacency>,
}

#[derive(Clone)]
pub(crate) struct Flush {
    pub node: Node,
    /// The moment at which the frame starts and the message is read.
    pub start: u64,
    /// The moment at which the frame ends.
    pub end: u64,
    /// By radio: how long after `start` each node hears the message. Otherwise all do at `end`.
    pub(super) delays: Option<Arc<[u64]>>,
    /// How long after `start` the last node hears it.
    pub(super) longest_delay: u64,
}

impl Flush {
    /// The moment from which `node` has the message.
    #[inline]
    pub fn arrival(&self, node: Node) -> u64 {
        self.delays.as_ref().map_or(self.end, |delays| self.start.saturating_add(delays[node as usize]))
    }

    /// The moment from which every node has the message.
    pub(super) fn last_arrival(&self) -> u64 {
        self.start.saturating_add(self.longest_delay)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct PhaseStart {
    /// The phase's place in the plan.
    pub index: usize,
    pub is_replay: bool,
    pub start: u64,
    /// The steps that one round takes on a single channel.
    pub width: u64,
}

impl Timeline {
    pub fn end(&self) -> u64 {
        self.segments.last().map_or(0, |segment| segment.end)
    }

    /// Goes on with `air` until moment `end`.
    pub(super) fn extend(&mut self, end: u64, origin: u64, air: &Arc<Air>) {
        match self.segments.last_mut() {
            Some(last) if Arc::ptr_eq(&last.air, air) && last.origin == origin => last.end = end,
            _ => self.segments.push(Segment { start: self.end(), end, origin, air: Arc::clone(air) }),
        }
    }

    /// Each phase with the moment at which it, or the timeline, ends.
    pub fn phase_spans(&self) -> impl Iterator<Item = (PhaseStart, u64)> {
        self.phases.iter().copied().zip(self.phases.iter().skip(1).map(|next| next.start).chain([self.end()]))
    }

    pub(super) fn steps_until(&self, moment: u64) -> u64 {
        let steps = self
            .phase_spans()
            .map(|(phase, end)| end.min(moment).saturating_sub(phase.start).saturating_mul(phase.width));
        steps.fold(0, u64::saturating_add)
    }

    /// The nodes and moments whose knowledge a flush has brought to everyone by `moment`.
    pub(super) fn flushed_by(&self, moment: u64) -> Vec<(Node, u64)> {
        self.flushes
            .iter()
            .filter(|flush| flush.last_arrival() <= moment)
            .map(|flush| (flush.node, flush.start))
            .collect()
    }

    /// The rounds before `moment`, and then the same again. A frame cut short delivers nothing more.
    pub fn replayed_from(&self, moment: u64) -> Self {
        let mut result = Self::default();
        for shift in [0, moment] {
            result.segments.extend(self.segments.iter().filter(|segment| segment.start < moment).map(|segment| {
                Segment {
                    start: segment.start + shift,
                    end: segment.end.min(moment) + shift,
                    origin: segment.origin + shift,
                    air: Arc::clone(&segment.air),
                }
            }));
            let flushes = self.flushes.iter().filter_map(|flush| flush.cut_at(moment));
            result.flushes.extend(flushes.map(|flush| Flush {
                start: flush.start + shift,
                end: flush.end + shift,
                ..flush
            }));
            let phases = self.phases.iter().filter(|phase| phase.start < moment);
            result.phases.extend(phases.map(|&phase| PhaseStart {
                start: phase.start + shift,
                is_replay: shift > 0,
                ..phase
            }));
        }
        result
    }
}

impl Flush {
    /// What is left of the flush if the run stops at `moment`.
    fn cut_at(&self, moment: u64) -> Option<Self> {
        if self.end <= moment {
            return Some(self.clone());
        }
        let left = moment.checked_sub(self.start).filter(|&left| left > 0)?;
        let cut = |delay: u64| if delay <= left { delay } else { super::NEVER };
        let delays = Some(self.delays.as_ref()?.iter().map(|&delay| cut(delay)).collect());
        Some(Self { end: moment, delays, longest_delay: cut(self.longest_delay), ..*self })
    }
}
