//! Finds clear rounds under any oblivious schedule, by scanning it one word of 64 rounds at a time.
//!
//! For each word it takes the rounds in which the sender transmits, and strikes out those of the receiver's other
//! senders, its *rivals*.

mod windows;

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use fixedbitset::FixedBitSet;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub(in crate::engine::fast) use windows::WindowCache;

use super::{CacheId, Context, Wait};
use crate::base::bits::Block;
use crate::engine::Network;
use crate::engine::fast::units::{Link, Round};
use crate::model::graph::Node;
use crate::model::selector::{Pattern, Schedule};

/// How many words are scanned in one go. By then another arc has often brought the news.
const SCAN: usize = 32;
/// The same for a long jam, which is scanned in parallel.
const LONGEST_SCAN: usize = 8192;
/// Past this in-degree, asking the rivals costs much more than an event does.
const FEW_RIVALS: usize = 32;

/// An oblivious schedule on one channel, with when it plays and who follows it.
#[derive(Clone)]
pub(in crate::engine::fast) struct ScannedSchedule {
    pub(super) id: CacheId,
    pub(super) pattern: Pattern,
    /// Its place among the channels of its phase.
    pub channel: usize,
    /// The round of the phase that is its round 0.
    start: Round,
    /// It plays `length` rounds, keeps silent, and restarts after `period`.
    length: u64,
    period: u64,
    /// If given, the other nodes are silent.
    speakers: Option<Arc<FixedBitSet>>,
    /// By arc id: the longest stretch of the phase's rounds in which it is known not to be clear.
    jams: Arc<Mutex<FxHashMap<usize, Range<u64>>>>,
}

/// Some consecutive rounds that lie in one word of the schedule.
#[derive(Clone, Copy)]
pub(super) struct WordSpan {
    word: u64,
    /// As bits of that word.
    rounds: u64,
    /// The bit of the round nearest to where the scan began, and how far from there that is.
    bit: u32,
    distance: u64,
}

impl WordSpan {
    /// How far from where the scan began its far end is.
    fn end(self) -> u64 {
        self.distance + u64::from(self.rounds.count_ones())
    }

    /// Some of its `rounds`, as bits that count from where a forward scan began.
    #[inline(always)]
    pub fn aligned(self, rounds: u64) -> u64 {
        rounds >> self.bit << self.distance
    }
}

impl ScannedSchedule {
    /// A schedule that everyone follows from the phase's start, and that does not repeat.
    pub fn new(pattern: Pattern) -> Self {
        let (id, jams) = Default::default();
        Self { id, pattern, channel: 0, start: Round(0), length: u64::MAX, period: u64::MAX, speakers: None, jams }
    }

    pub fn on_channel(self, channel: usize) -> Self {
        Self { channel, ..self }
    }

    /// Whether `node` transmits in `round` of the phase, which is not before the schedule's start.
    pub fn transmits(&self, network: &Network, node: Node, round: u64) -> bool {
        let own = (round - self.start.0) % self.period;
        own < self.length && self.speaks(node) && self.pattern.transmits(network.label(node).0, own)
    }

    pub fn starting(self, start: Round) -> Self {
        Self { start, ..self }
    }

    pub fn repeating(self, length: u64, period: u64) -> Self {
        Self { length, period, ..self }
    }

    pub fn only_for(self, speakers: FixedBitSet) -> Self {
        Self { speakers: Some(Arc::new(speakers)), ..self }
    }

    #[inline(always)]
    pub(super) fn speaks(&self, node: Node) -> bool {
        self.speakers.as_ref().is_none_or(|speakers| speakers[node as usize])
    }

    /// About how many nanoseconds one word of every speaker takes.
    pub(super) fn cost(&self, network: &Network) -> u64 {
        let speakers = self.speakers.as_ref().map_or(network.graph.n(), |speakers| speakers.count_ones(..));
        speakers as u64 * self.pattern.cost()
    }

    /// The rounds that are not silent, among the `distances` from `round` of the phase, nearest first.
    #[inline(always)]
    fn spans<const FORWARD: bool>(&self, round: Round, distances: Range<u64>) -> impl Iterator<Item = WordSpan> {
        let length = self.length;
        let period = self.period;
        let Range { start: mut distance, end } = distances;
        let own = if FORWARD { round.0 + distance } else { round.0 - distance }.wrapping_sub(self.start.0);
        let mut own = if own < period { own } else { own % period };
        std::iter::from_fn(
            #[inline(always)]
            move || {
                if own >= length {
                    distance = distance.saturating_add(if FORWARD { period - own } else { own - length + 1 });
                    own = if FORWARD { 0 } else { length - 1 };
                }
                let bit = own % 64;
                let left = end.checked_sub(distance).filter(|&left| left > 0)?;
                let count = left.min(if FORWARD { (64 - bit).min(length - own) } else { bit + 1 });
                let rounds = u64::MAX >> (64 - count) << if FORWARD { bit } else { bit + 1 - count };
                let span = WordSpan { word: own / 64, rounds, bit: bit as u32, distance };
                own = if FORWARD { own + count } else { own.checked_sub(count).unwrap_or(period - 1) };
                distance += count;
                Some(span)
            },
        )
    }

    /// The spans of the 64 rounds from `first`.
    pub(super) fn spans_from(&self, first: Round) -> Vec<WordSpan> {
        self.spans::<true>(first, self.start.0.saturating_sub(first.0)..64).collect()
    }

    /// The rounds of `span` in which `node` transmits.
    #[inline(always)]
    pub(super) fn sends(&self, network: &Network, node: Node, span: WordSpan) -> u64 {
        if self.speaks(node) { self.pattern.among(network.label(node).0, span.word, span.rounds) } else { 0 }
    }

    /// The rounds of `span` in which the arc is clear.
    #[inline(always)]
    fn clear(&self, network: &Network, windows: &mut WindowCache, link: Link, span: WordSpan) -> u64 {
        let window = span.word / Block::LANES as u64;
        let lane = span.word as usize % Block::LANES;
        if let Pattern::OneIn(_) = self.pattern {
            // A coin for each round is dear, and all of the sender's arcs need the same ones.
            let rounds = windows.transmissions(network, self, link.sender, window).0[lane] & span.rounds;
            return self.without_collision(network, link, WordSpan { rounds, ..span });
        } else if let Pattern::Other(schedule) = &self.pattern {
            let first = 64 * span.word + u64::from(span.rounds.trailing_zeros());
            if !schedule.may_transmit(network.label(link.sender).0, first..first + span.end() - span.distance) {
                return 0;
            }
            let own = windows.transmissions(network, self, link.sender, window).0[lane] & span.rounds;
            return if own == 0 { 0 } else { own & windows.lone_rounds(network, self, link.receiver, window).0[lane] };
        }
        self.without_collision(network, link, span)
    }

    /// [`Self::clear`] without windows. The sender's rounds are few, so each rival is asked about those alone.
    #[inline(always)]
    fn without_collision(&self, network: &Network, link: Link, span: WordSpan) -> u64 {
        let mut rounds = self.sends(network, link.sender, span);
        if let (Pattern::Dyadic(sets), None) = (&self.pattern, &self.speakers) {
            let rivals = || network.contenders(link.receiver).filter(|&rival| rival != link.sender);
            return sets.unshared(rivals().map(|rival| network.label(rival).0), span.word, rounds);
        }
        for rival in network.contenders(link.receiver) {
            if rounds == 0 {
                break;
            } else if rival != link.sender {
                rounds &= !self.sends(network, rival, WordSpan { rounds, ..span });
            }
        }
        rounds
    }

    /// The distance of the nearest of some `rounds` of `span`.
    #[inline(always)]
    fn nearest<const FORWARD: bool>(span: WordSpan, rounds: u64) -> Option<u64> {
        let bit = if FORWARD { rounds.trailing_zeros() } else { 63u32.wrapping_sub(rounds.leading_zeros()) };
        (rounds != 0).then(|| span.distance + u64::from(bit.abs_diff(span.bit)))
    }

    /// `wait`, from `round` of the phase, with this channel too. In a busy round, many arcs race to bring the same news.
    #[inline(always)]
    pub(super) fn shorten<const FORWARD: bool>(
        &self,
        context: &Context,
        windows: &mut WindowCache,
        link: Link,
        round: Round,
        wait: Wait,
        is_busy_round: bool,
    ) -> Wait {
        let network = context.network;
        let graph = &context.network.graph;
        if let (Pattern::RoundRobin(slots), u64::MAX) = (&self.pattern, self.period) {
            let label = network.label(link.sender).0;
            let turn = (round.0 - self.start.0) % slots.width;
            let ahead = if FORWARD { label + slots.width - turn } else { turn + slots.width - label };
            return wait.or_clear_after(ahead % slots.width);
        }
        let has_many_rivals =
            graph.senders(link.receiver).len() > FEW_RIVALS && !matches!(self.pattern, Pattern::Other(_));
        let is_lazy = has_many_rivals && is_busy_round && graph.receivers(link.sender).len() > 1;
        for (scanned, mut span) in self.spans::<FORWARD>(round, 0..wait.rounds).enumerate() {
            if scanned == SCAN && has_many_rivals && !is_lazy {
                return self.scan_long_jam::<FORWARD>(context, link, round, span.distance, wait);
            } else if scanned == SCAN {
                return Wait::at_least(span.distance);
            }
            if is_lazy {
                // The rivals are asked only when the sender's round has come, if the race is still open then.
                let own = self.sends(network, link.sender, span);
                let now = u64::from(scanned == 0) << span.bit;
                let later = Self::nearest::<FORWARD>(span, own & !now);
                span.rounds = own & now;
                if let Some(later) = later
                    && self.without_collision(network, link, span) == 0
                {
                    return Wait::at_least(later);
                }
            }
            if let Some(rounds) = Self::nearest::<FORWARD>(span, self.clear(network, windows, link, span)) {
                return wait.or_clear_after(rounds);
            }
        }
        wait
    }

    /// [`Self::shorten`] for an arc with many rivals that is not clear for `from` rounds. Such scans
    /// are most of the work on a jammed path, so they run in parallel and are remembered.
    #[inline(never)]
    fn scan_long_jam<const FORWARD: bool>(
        &self,
        context: &Context,
        link: Link,
        round: Round,
        from: u64,
        wait: Wait,
    ) -> Wait {
        let jams = || self.jams.lock().unwrap_or_else(PoisonError::into_inner);
        let known = jams().get(&link.id).cloned().unwrap_or_default();
        let edge = if FORWARD { round.0 + from } else { round.0 - from };
        let proven = if FORWARD { known.end.wrapping_sub(round.0) } else { (round.0 + 1).wrapping_sub(known.start) };
        let from = if known.contains(&edge) { proven } else { from };
        if from >= wait.rounds || context.limits.check_time().is_err() {
            return if from >= wait.rounds { wait } else { Wait::at_least(from) };
        }

        let spans = self.spans::<FORWARD>(round, from..wait.rounds);
        let find =
            |&span: &WordSpan| Self::nearest::<FORWARD>(span, self.without_collision(context.network, link, span));
        let mut spans = spans.take(LONGEST_SCAN);
        let mut batch = Vec::new();
        let mut result = spans.by_ref().take(SCAN).find_map(|span| find(&span));
        batch.extend(spans.take_while(|_| result.is_none()));
        result = result
            .or_else(|| batch.par_iter().with_min_len(SCAN).by_uniform_blocks(LONGEST_SCAN / 32).find_map_first(find));
        let cut_short = if batch.len() + SCAN == LONGEST_SCAN { batch.last().map(|span| span.end()) } else { None };
        let wait = match result {
            Some(rounds) => wait.or_clear_after(rounds),
            None => cut_short.filter(|&rounds| rounds < wait.rounds).map_or(wait, Wait::at_least),
        };

        let mut jam = if FORWARD { round.0..round.0 + wait.rounds } else { round.0 + 1 - wait.rounds..round.0 + 1 };
        if jam.start <= known.end && known.start <= jam.end {
            jam = jam.start.min(known.start)..jam.end.max(known.end);
        }
        if !batch.is_empty() && jam.end - jam.start > known.end - known.start {
            jams().insert(link.id, jam);
        }
        wait
    }
}
