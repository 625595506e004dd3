//! Finds clear rounds under any oblivious schedule, by scanning it one word of 64 rounds at a time, or for a user's
//! schedule one window of 512.
//!
//! For each word it takes the rounds in which the sender transmits, and strikes out those of the receiver's other
//! senders, its *rivals*.

mod windows;

use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

pub(in crate::engine::fast) use windows::WindowCache;

use super::{CacheId, Wait};
use crate::base::bits::Block;
use crate::engine::Network;
use crate::engine::fast::units::{Link, Round};
use crate::model::graph::Node;
use crate::model::selector::{Pattern, Schedule, WINDOW, count_repeating, count_transmissions};

/// How many words are scanned in one go. By then another arc has often brought the news.
const SCAN: usize = 32;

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
    /// Some of its `rounds`, as bits that count from where a forward scan began.
    #[inline(always)]
    pub fn aligned(self, rounds: u64) -> u64 {
        rounds >> self.bit << self.distance
    }
}

impl ScannedSchedule {
    /// A schedule that everyone follows from the phase's start, and that does not repeat.
    pub fn new(pattern: Pattern) -> Self {
        let id = CacheId::default();
        Self { id, pattern, channel: 0, start: Round(0), length: u64::MAX, period: u64::MAX, speakers: None }
    }

    pub fn on_channel(self, channel: usize) -> Self {
        Self { channel, ..self }
    }

    /// Whether `node` transmits in `round` of the phase, which is not before the schedule's start.
    pub fn transmits(&self, network: &Network, node: Node, round: u64) -> bool {
        let own = (round - self.start.0) % self.period;
        own < self.length && self.speaks(node) && self.pattern.transmits(network.label(node).0, own)
    }

    /// In how many `rounds` of the phase `node` transmits. They are not before the schedule's start.
    pub fn count_transmissions(&self, network: &Network, node: Node, rounds: Range<u64>) -> u64 {
        let label = network.label(node).0;
        let [start, end] = [rounds.start, rounds.end].map(|round| round - self.start.0);
        let before = |round| count_repeating(&self.pattern, label, self.length, self.period, round);
        match (self.pattern.turn(label), self.period) {
            _ if !self.speaks(node) => 0,
            (Some((slots, slot)), u64::MAX) => {
                slots.transmissions_before(slot, end) - slots.transmissions_before(slot, start)
            }
            (None, u64::MAX) => count_transmissions(&self.pattern, label, start..end),
            _ => before(end) - before(start),
        }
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
        let rounds = match self.pattern {
            // A coin for each round is dear, and all of the sender's arcs need the same ones.
            Pattern::OneIn(_) => windows.word(network, self, link.sender, span.word) & span.rounds,
            _ => self.sends(network, link.sender, span),
        };
        if rounds == 0 {
            return 0;
        }
        match windows.lone_rounds_if_often_asked(network, self, link.receiver, span.word) {
            Some(lone) => rounds & lone,
            None => self.without_collision(network, link, WordSpan { rounds, ..span }),
        }
    }

    /// The rounds of `span`, in all of which the sender transmits, that no rival shares. They are few, so each rival is
    /// asked about those alone.
    #[inline(always)]
    fn without_collision(&self, network: &Network, link: Link, span: WordSpan) -> u64 {
        let mut rounds = span.rounds;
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

    /// `wait`, from `round` of the phase, with this channel too.
    #[inline(always)]
    pub(super) fn shorten<const FORWARD: bool>(
        &self,
        network: &Network,
        windows: &mut WindowCache,
        link: Link,
        round: Round,
        wait: Wait,
    ) -> Wait {
        if let (Some((slots, slot)), u64::MAX) = (self.pattern.turn(network.label(link.sender).0), self.period) {
            let turn = (round.0 - self.start.0) % slots.width;
            let ahead = if FORWARD { slot + slots.width - turn } else { turn + slots.width - slot };
            return wait.or_clear_after(ahead % slots.width);
        }
        if let (Pattern::Other(schedule), u64::MAX) = (&self.pattern, self.period) {
            return self.shorten_by_windows::<FORWARD>(network, windows, &**schedule, link, round, wait);
        }
        for (scanned, span) in self.spans::<FORWARD>(round, 0..wait.rounds).enumerate() {
            if scanned == SCAN {
                return Wait::at_least(span.distance);
            }
            if let Some(rounds) = Self::nearest::<FORWARD>(span, self.clear(network, windows, link, span)) {
                return wait.or_clear_after(rounds);
            }
        }
        wait
    }

    /// [`Self::shorten`] for a `schedule` that can only be asked for whole windows.
    #[inline(always)]
    fn shorten_by_windows<const FORWARD: bool>(
        &self,
        network: &Network,
        windows: &mut WindowCache,
        schedule: &dyn Schedule,
        link: Link,
        round: Round,
        wait: Wait,
    ) -> Wait {
        let here = round.0 - self.start.0;
        let mut distance = 0;
        while distance < wait.rounds {
            if distance >= 64 * SCAN as u64 {
                return Wait::at_least(distance);
            }
            let nearest = if FORWARD { here + distance } else { here - distance };
            let window = nearest / WINDOW;
            let count =
                (wait.rounds - distance).min(if FORWARD { WINDOW - nearest % WINDOW } else { nearest % WINDOW + 1 });
            let first = if FORWARD { nearest } else { nearest + 1 - count };
            distance += count;
            let label = network.label(link.sender).0;
            if windows.rules_out(network, self, link, window) || !schedule.may_transmit(label, first..first + count) {
                continue;
            }
            let wanted = Block::range((first % WINDOW) as usize, (first % WINDOW + count) as usize);
            let own = windows.transmissions(network, self, link.sender, window) & wanted;
            if own.is_zero() {
                continue;
            }
            let clear = own & windows.lone_rounds(network, self, link.receiver, window);
            if let Some(bit) = if FORWARD { clear.first() } else { clear.last() } {
                return wait.or_clear_after(here.abs_diff(window * WINDOW + bit as u64));
            }
        }
        wait
    }
}
