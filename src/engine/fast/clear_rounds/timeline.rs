//! A run with its decisions taken: which channels are active in each round, and who flushes when.

use std::ops::Range;
use std::sync::Arc;

use super::{ActiveChannels, ClearMask, Context, ScannedSchedule};
use crate::engine::Network;
use crate::engine::fast::units::{ByNode, Link, Moment, Round};
use crate::model::graph::Node;
use crate::model::selector::Broadcast;

/// About what the allocator adds to the parts of a segment.
const ALLOCATOR_BYTES: usize = 96;

/// The course of a run up to [`Self::end`], as segments with fixed channels. Its size grows with the decisions taken, and
/// not with the rounds.
#[derive(Clone, Default)]
pub(crate) struct Timeline {
    pub(super) segments: Vec<Segment>,
    /// In order; their frames do not overlap.
    pub flushes: Vec<Flush>,
    pub phases: Vec<PhaseStart>,
    /// In order. They are kept only where energy is counted.
    pub(in crate::engine::fast) radio_broadcasts: Vec<RadioBroadcast>,
}

/// The rounds between `start` and `end`, in which the spreading channels do not change.
#[derive(Clone)]
pub(super) struct Segment {
    pub start: Moment,
    pub end: Moment,
    /// The start of its phase, from which `active` counts rounds.
    pub origin: Moment,
    pub active: Arc<ActiveChannels>,
    /// What a clear mask of it takes to make, if it can have any.
    pub mask_cost: Option<u64>,
}

impl Segment {
    /// The clear mask from round `first` of its phase. It leaves out reactive channels.
    pub fn mask(&self, context: &Context, first: Round) -> ClearMask {
        let active = &self.active;
        ClearMask::new(context, active.round_robin, active.codes(), &active.schedules, self.origin, first)
    }

    /// With its channels but not the logs, and with room for the timeline to grow and to be replayed.
    fn bytes(&self) -> usize {
        4 * size_of::<Self>()
            + size_of::<ActiveChannels>()
            + size_of::<ScannedSchedule>() * self.active.schedules.capacity()
            + ALLOCATOR_BYTES
    }
}

/// One flush: the message that `node` has at `start` reaches every node by `end`.
#[derive(Clone)]
pub(crate) struct Flush {
    pub node: Node,
    /// Its place among the channels of its phase.
    pub channel: usize,
    /// The frame starts, and the message is read.
    pub start: Moment,
    pub end: Moment,
    /// By radio: how long after `start` each node hears the message. Otherwise all do at `end`.
    delays: Option<Arc<ByNode<u64>>>,
    longest_delay: u64,
}

impl Flush {
    pub fn new(node: Node, channel: usize, start: Moment, end: Moment, delays: Option<ByNode<u64>>) -> Self {
        let longest_delay = delays.as_ref().and_then(|delays| delays.iter().copied().max()).unwrap_or(end - start);
        Self { node, channel, start, end, delays: delays.map(Arc::new), longest_delay }
    }

    /// The moment from which `node` has the message.
    #[inline]
    pub fn arrival(&self, node: Node) -> Moment {
        self.delays.as_ref().map_or(self.end, |delays| self.start + delays[node])
    }

    /// The moment from which every node has the message.
    pub fn last_arrival(&self) -> Moment {
        self.start + self.longest_delay
    }

    /// What is left of the flush if the run stops at `moment`.
    fn cut_at(&self, moment: Moment) -> Option<Self> {
        if self.end <= moment {
            return Some(self.clone());
        } else if self.start >= moment {
            return None;
        }
        let cut = |&delay: &u64| if self.start + delay <= moment { delay } else { u64::MAX };
        let delays = self.delays.as_ref()?.iter().map(cut).collect();
        Some(Self::new(self.node, self.channel, self.start, moment, Some(delays)))
    }
}

/// One broadcast of a radio flush, in which each node follows a schedule from when it is informed.
#[derive(Clone)]
pub(in crate::engine::fast) struct RadioBroadcast {
    pub schedule: Arc<Broadcast>,
    pub start: Moment,
    pub rounds: u64,
    /// From which moment of the broadcast each node is informed.
    pub informed: Arc<ByNode<Moment>>,
}

/// When a phase of the plan, or its replay, begins.
#[derive(Clone, Copy)]
pub(crate) struct PhaseStart {
    /// The phase's place in the plan.
    pub index: usize,
    pub is_replay: bool,
    pub start: Moment,
    /// The steps that one round takes on a single channel.
    pub width: u64,
}

impl Timeline {
    pub fn end(&self) -> Moment {
        self.segments.last().map_or(Moment::START, |segment| segment.end)
    }

    /// The segment with the round that follows `moment`.
    pub(super) fn segment_after(&self, moment: Moment) -> &Segment {
        &self.segments[self.segments.partition_point(|segment| segment.end <= moment)]
    }

    /// The segments that overlap `span`, each with its part of that.
    fn segments_in(&self, span: Range<Moment>) -> impl Iterator<Item = (&Segment, Range<Moment>)> {
        let first = self.segments.partition_point(|segment| segment.end <= span.start);
        let segments = self.segments[first..].iter().take_while(move |segment| segment.start < span.end);
        segments.map(move |segment| (segment, segment.start.max(span.start)..segment.end.min(span.end)))
    }

    /// The flushes whose frames overlap `span`.
    pub(in crate::engine::fast) fn flushes_in(&self, span: Range<Moment>) -> impl Iterator<Item = &Flush> {
        let first = self.flushes.partition_point(|flush| flush.end <= span.start);
        self.flushes[first..].iter().take_while(move |flush| flush.start < span.end)
    }

    /// About how many nanoseconds [`Self::mask_after`] takes. `None` if some channel is reactive, and has no masks.
    pub(in crate::engine::fast) fn mask_cost_after(&self, moment: Moment) -> Option<u64> {
        let segment = self.segment_after(moment);
        segment.active.logs.is_empty().then_some(segment.mask_cost.unwrap_or(0))
    }

    /// The mask of the rounds after `moment`, and how many of them lie in its segment. It leaves out reactive channels.
    pub(in crate::engine::fast) fn mask_after(&self, context: &Context, moment: Moment) -> (ClearMask, u64) {
        let segment = self.segment_after(moment);
        (segment.mask(context, moment.round_since(segment.origin)), ClearMask::ROUNDS.min(segment.end - moment))
    }

    /// The scanned schedules that are active within `span`, each with the moments between which it is.
    pub(in crate::engine::fast) fn schedules_in(
        &self,
        span: Range<Moment>,
    ) -> impl Iterator<Item = (&ScannedSchedule, Range<Moment>)> {
        self.segments_in(span)
            .flat_map(|(segment, part)| segment.active.schedules.iter().map(move |it| (it, part.clone())))
    }

    /// The first moment in `span` after which `receiver` hears anyone on a channel that is logged, or loses that.
    pub(in crate::engine::fast) fn first_logged_reception(
        &self,
        network: &Network,
        receiver: Node,
        span: Range<Moment>,
    ) -> Option<Moment> {
        let graph = &network.graph;
        self.segments_in(span).find_map(|(segment, part)| {
            let round = part.start.round_since(segment.origin);
            let limit = part.end - part.start;
            let links = graph.ids_in(receiver).zip(graph.senders(receiver));
            let links = links.map(|(id, &sender)| Link { sender, receiver, id });
            let waits = links.flat_map(|link| {
                segment.active.logs.iter().map(move |log| log.wait::<true>(network, link, round, limit))
            });
            waits.min().filter(|&wait| wait < limit).map(|wait| part.start + wait)
        })
    }

    /// The bytes in the logs of the last segment.
    pub(in crate::engine::fast) fn latest_log_bytes(&self) -> usize {
        self.segments.last().map_or(0, |segment| segment.active.logs.iter().map(|log| log.bytes()).sum())
    }

    /// Goes on until `end` with `active`, in a phase that began at `origin`. Returns the bytes by which it grows.
    pub(in crate::engine::fast) fn extend(
        &mut self,
        network: &Network,
        end: Moment,
        origin: Moment,
        active: &Arc<ActiveChannels>,
    ) -> usize {
        if let Some(last) = self.segments.last_mut().filter(|last| last.active.id == active.id && last.origin == origin)
        {
            last.end = end;
            return 0;
        }
        let mask_cost = ClearMask::cost(network, active);
        let segment = Segment { start: self.end(), end, origin, active: Arc::clone(active), mask_cost };
        let bytes = segment.bytes();
        self.segments.push(segment);
        bytes
    }

    /// Drops all segments but the last. Returns the bytes that this frees.
    pub(in crate::engine::fast) fn drop_old_logs(&mut self) -> usize {
        let freed = |segment: Segment| {
            let own = segment.bytes();
            let logs = Arc::into_inner(segment.active).into_iter().flat_map(|active| active.logs);
            own + logs.filter_map(Arc::into_inner).map(|log| log.bytes()).sum::<usize>()
        };
        self.segments.drain(..self.segments.len().saturating_sub(1)).map(freed).sum()
    }

    /// If nothing happens before `end` but that each node transmits once a period, in the round
    /// that is its label modulo the period, and is always heard: that period.
    pub(in crate::engine::fast) fn turns(&self, network: &Network, end: Moment) -> Option<u64> {
        let is_undisturbed = self.flushes.first().is_none_or(|flush| flush.start >= end) && !network.is_lossy();
        let active = &self.segments.first().filter(|segment| segment.end >= end && is_undisturbed)?.active;
        let is_cycle = network.graph.m() == network.graph.n() && network.graph.is_strongly_connected();
        let has_no_rivals = is_cycle && !network.half_duplex;
        if has_no_rivals && active.codes().iter().any(|code| code.slots.length() == 1) {
            return Some(1);
        }
        (active.round_robin && active.table.is_none() && active.is_strong()).then_some(network.label_range)
    }

    /// If the run begins with one strong selector, with no flush and no loss: its period, and when that ends.
    pub(in crate::engine::fast) fn periodic_start(&self, network: &Network) -> Option<(u64, Moment)> {
        let Segment { active, end, .. } = self.segments.first().filter(|segment| segment.active.is_strong())?;
        let period = match (active.round_robin, active.codes()) {
            _ if network.is_lossy() => return None,
            (true, []) => network.label_range,
            (false, [code]) => code.slots.length(),
            _ => return None,
        };
        Some((period, self.flushes.first().map_or(*end, |flush| flush.start.min(*end))))
    }

    /// Each phase with the moment at which it, or the timeline, ends.
    pub fn phase_spans(&self) -> impl Iterator<Item = (PhaseStart, Moment)> {
        self.phases.iter().copied().zip(self.phases.iter().skip(1).map(|next| next.start).chain([self.end()]))
    }

    /// When the phase with this place in the plan began, before any replay.
    pub fn first_start(&self, index: usize) -> Moment {
        self.phases[index].start
    }

    /// The steps on a single channel before `moment`, if they can be counted.
    pub fn steps_until(&self, moment: Moment) -> Option<u64> {
        let mut begun = self.phase_spans().filter(|(phase, _)| phase.start < moment);
        begun.try_fold(0u64, |steps, (phase, end)| {
            steps.checked_add((end.min(moment) - phase.start).checked_mul(phase.width)?)
        })
    }

    /// The nodes and moments whose knowledge a flush has brought to everyone by `moment`.
    pub fn flushed_by(&self, moment: Moment) -> Vec<(Node, Moment)> {
        let arrived = self.flushes.iter().filter(|flush| flush.last_arrival() <= moment);
        arrived.map(|flush| (flush.node, flush.start)).collect()
    }

    /// The rounds before `moment`, and then the same again. A frame cut short delivers nothing more.
    pub fn replayed_from(&self, moment: Moment) -> Self {
        let mut result = Self::default();
        for shift in [0, moment.0] {
            let segments = self.segments.iter().filter(|segment| segment.start < moment);
            result.segments.extend(segments.map(|segment| Segment {
                start: segment.start + shift,
                end: segment.end.min(moment) + shift,
                origin: segment.origin + shift,
                ..segment.clone()
            }));
            let flushes = self.flushes.iter().filter_map(|flush| flush.cut_at(moment));
            result.flushes.extend(flushes.map(|flush| Flush {
                start: flush.start + shift,
                end: flush.end + shift,
                ..flush
            }));
            let broadcasts = self.radio_broadcasts.iter().filter(|broadcast| broadcast.start < moment).cloned();
            result.radio_broadcasts.extend(broadcasts.map(|it| RadioBroadcast { start: it.start + shift, ..it }));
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
