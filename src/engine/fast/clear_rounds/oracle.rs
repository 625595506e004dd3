//! Answers, for one arc at a time, when it is next clear on any channel. Searches and tiles ask nothing else of the radio.

use std::sync::Arc;

use super::mask_cache::{QueryCost, REPORTS_PER_MASK};
use super::table::SelectorPosition;
use super::timeline::{Segment, Timeline};
use super::{ClearMask, ClearMaskCache, Context, Wait, WindowCache};
use crate::engine::Network;
use crate::engine::fast::units::{ChannelInRun, Link, Moment, Round};
use crate::model::graph::Node;

/// Once queries within 64 rounds have cost so much, the cache is asked for their mask.
const FIRST_REQUEST_NANOS: u64 = 200;
/// A query of a scanned schedule counts for no more than this, since its windows are cached.
const MOST_SCAN_NANOS: u64 = 100;
/// One query looks past so many lost receptions. Asking again would have a search go over all arcs of that node.
const MOST_LOSSES: usize = 64;

/// A cursor on the timeline that finds the nearest clear round of an arc: `FORWARD` in time, or else backward.
pub(in crate::engine::fast) struct Oracle<'a, const FORWARD: bool> {
    context: Context<'a>,
    timeline: &'a Timeline,
    masks: &'a ClearMaskCache,
    windows: &'a mut WindowCache,
    segment: &'a Segment,
    /// The nearest round in its direction.
    round: Round,
    /// How many rounds the segment has from there on. At least 1.
    rounds_left: u64,
    /// The label whose turn it is in RoundRobin.
    turn: u64,
    /// One for each selector, or none if they have not been set for this round.
    positions: Vec<SelectorPosition>,
    /// The first of the 64 rounds that it is in, and their mask.
    mask_start: Option<Round>,
    mask: Option<Arc<ClearMask>>,
    query_cost: QueryCost,
    /// The query cost at which to ask for the mask again.
    next_request: u64,
}

/// A clear mask, as seen from the round at which an [`Oracle`] stands.
#[derive(Clone, Copy)]
pub(in crate::engine::fast) struct MaskView<'a, const FORWARD: bool> {
    clear: &'a [u64],
    shift: u32,
    /// How many rounds it shows. At least 1.
    pub visible_rounds: u64,
}

impl<const FORWARD: bool> MaskView<'_, FORWARD> {
    /// The rounds until the arc with this `id` is clear, or else at least the visible rounds.
    #[inline(always)]
    pub fn wait(self, id: usize) -> u64 {
        let clear = self.clear[id];
        if FORWARD { (clear >> self.shift).trailing_zeros() } else { (clear << self.shift).leading_zeros() }.into()
    }
}

impl<'a, const FORWARD: bool> Oracle<'a, FORWARD> {
    /// `None` on an empty timeline. It must [`Self::seek`] before it is asked.
    pub fn new(
        context: Context<'a>,
        timeline: &'a Timeline,
        masks: &'a ClearMaskCache,
        windows: &'a mut WindowCache,
    ) -> Option<Self> {
        Some(Self {
            context,
            timeline,
            masks,
            windows,
            segment: timeline.segments.first()?,
            round: Round(0),
            rounds_left: 0,
            turn: 0,
            positions: Vec::new(),
            mask_start: None,
            mask: None,
            query_cost: QueryCost::default(),
            next_request: 0,
        })
    }

    /// Moves to `moment`, from which it must have a round of the timeline to look at.
    #[inline(always)]
    pub fn seek(&mut self, moment: Moment) {
        let before = if FORWARD { moment } else { moment - 1 };
        if !(self.segment.start..self.segment.end).contains(&before) {
            self.segment = self.timeline.segment_after(before);
            self.mask_start = None;
        }
        self.round = before.round_since(self.segment.origin);
        self.rounds_left = if FORWARD { self.segment.end - moment } else { moment - self.segment.start };
        if self.segment.active.round_robin {
            self.turn = self.round.0 % self.context.network.label_range;
        }
        self.positions.clear();
        self.query_cost.before_this_round = self.query_cost.total;
        let mask_start = Some(Round(self.round.0 - self.round.0 % ClearMask::ROUNDS));
        if mask_start != self.mask_start {
            self.mask_start = mask_start;
            self.query_cost = QueryCost::default();
            self.next_request = FIRST_REQUEST_NANOS;
            if self.mask.take().is_some() {
                self.ask_for_mask();
            }
        }
    }

    #[inline(never)]
    fn ask_for_mask(&mut self) {
        self.next_request = u64::MAX;
        if let (Some(cost), Some(first)) = (self.segment.mask_cost, self.mask_start) {
            self.mask = self.masks.get(&self.context, self.segment, first, cost, &mut self.query_cost);
            self.next_request = self.query_cost.total + FIRST_REQUEST_NANOS.max(cost / REPORTS_PER_MASK);
        }
    }

    /// The mask for these rounds, if there is one yet.
    #[inline(always)]
    pub fn view(&self) -> Option<MaskView<'_, FORWARD>> {
        let bit = self.round.0 % ClearMask::ROUNDS;
        let shift = if FORWARD { bit } else { ClearMask::ROUNDS - 1 - bit };
        let visible_rounds = self.rounds_left.min(ClearMask::ROUNDS - shift);
        self.mask.as_ref().map(|mask| MaskView { clear: &mask.0, shift: shift as u32, visible_rounds })
    }

    /// How long `sender` surely keeps silent, by its channels alone. `None` if it has some.
    #[inline(always)]
    pub fn muted_for(&self, sender: Node) -> Option<u64> {
        self.segment.active.is_mute(sender).then_some(self.rounds_left)
    }

    /// What the arc does next, looking no further than `limit` rounds, which is at least 1.
    #[inline(always)]
    pub fn wait(&mut self, link: Link, limit: u64) -> Wait {
        if let Some(view) = self.view() {
            let seen = self.muted_for(link.sender).unwrap_or(view.visible_rounds);
            let wait = view.wait(link.id);
            let until_clear = if wait < view.visible_rounds { wait } else { u64::MAX };
            return Wait::at_least(seen.min(limit)).or_clear_after(until_clear);
        }
        let wait = self.wait_without_mask(link, limit);
        self.consider_mask();
        wait
    }

    /// Gets the mask for these rounds, if the queries so far have come to justify it.
    #[inline(always)]
    pub fn consider_mask(&mut self) {
        if self.query_cost.total >= self.next_request {
            self.ask_for_mask();
        }
    }

    /// [`Self::wait`], asking the channels themselves. These can look much further ahead than a mask.
    #[inline(always)]
    pub fn wait_without_mask(&mut self, link: Link, limit: u64) -> Wait {
        let active = &*self.segment.active;
        let wait = Wait::at_least(limit.min(self.rounds_left)).or_clear_after(self.until_turn(link.sender));
        if active.table.is_none() && active.is_strong() { wait } else { self.shorten(link, wait) }
    }

    #[inline(always)]
    fn until_turn(&self, sender: Node) -> u64 {
        if !self.segment.active.round_robin {
            return u64::MAX;
        }
        let network = self.context.network;
        let label = self.context.network.label(sender).0;
        let ahead = if FORWARD { label.wrapping_sub(self.turn) } else { self.turn.wrapping_sub(label) };
        ahead.min(ahead.wrapping_add(network.label_range))
    }

    #[inline(always)]
    fn set_positions(&mut self) {
        if self.positions.is_empty() {
            self.positions
                .extend(self.segment.active.codes().iter().map(|code| SelectorPosition::at(code.slots, self.round)));
        }
    }

    /// `wait`, with the channels on which there can be collisions.
    #[inline(never)]
    fn shorten(&mut self, link: Link, mut wait: Wait) -> Wait {
        let active = &*self.segment.active;
        let network = self.context.network;
        let mut nanos = 0;
        let Self { context, round, segment, .. } = *self;
        match &active.table {
            Some(table) if network.is_lossy() => {
                for (place, code) in table.codes().iter().enumerate() {
                    let shorten = |round, wait: Wait| {
                        let position = [SelectorPosition::at(code.slots, round)];
                        wait.or_clear_after(table.wait::<FORWARD>(
                            &context,
                            place,
                            &position,
                            link,
                            wait.rounds,
                            &mut nanos,
                        ))
                    };
                    let channel = ChannelInRun { number: code.channel, origin: segment.origin };
                    wait = past_losses::<FORWARD>(network, channel, link, round, wait, shorten);
                }
            }
            Some(table) => {
                self.set_positions();
                let rounds = table.wait::<FORWARD>(&context, 0, &self.positions, link, wait.rounds, &mut nanos);
                wait = wait.or_clear_after(rounds);
            }
            None => {}
        }
        for log in &active.logs {
            let shorten =
                |round, wait: Wait| wait.or_clear_after(log.wait::<FORWARD>(network, link, round, wait.rounds));
            let channel = ChannelInRun { number: log.channel, origin: segment.origin };
            wait = past_losses::<FORWARD>(network, channel, link, round, wait, shorten);
        }
        for scanned in active.schedules.iter().filter(|scanned| scanned.speaks(link.sender)) {
            let shorten = |round, wait| scanned.shorten::<FORWARD>(network, self.windows, link, round, wait);
            let channel = ChannelInRun { number: scanned.channel, origin: segment.origin };
            wait = past_losses::<FORWARD>(network, channel, link, round, wait, shorten);
            nanos += scanned.pattern.cost().min(MOST_SCAN_NANOS);
        }
        // One mask would have saved only about that part of the query which lies within its own rounds.
        self.query_cost.total += nanos >> (wait.rounds / ClearMask::ROUNDS + 1).ilog2();
        wait
    }
}

/// `wait` from `round`, with one more `channel`. `shorten` does that from any round, but knows nothing of loss.
#[inline(always)]
fn past_losses<const FORWARD: bool>(
    network: &Network,
    channel: ChannelInRun,
    link: Link,
    Round(round): Round,
    wait: Wait,
    mut shorten: impl FnMut(Round, Wait) -> Wait,
) -> Wait {
    let after = |rounds: u64| if FORWARD { round + rounds } else { round - rounds };
    let mut skipped = 0;
    for _ in 0..MOST_LOSSES {
        let rest = Wait { rounds: wait.rounds - skipped, ..wait };
        let found = shorten(Round(after(skipped)), rest);
        let rounds = skipped + found.rounds;
        let is_lost = network.is_lossy()
            && found.is_clear
            && found != rest
            && channel.loses(network, link.receiver, after(rounds));
        if !is_lost {
            return Wait { rounds, ..found };
        }
        skipped = rounds + 1;
        if skipped == wait.rounds {
            return wait;
        }
    }
    Wait::at_least(skipped)
}

impl Oracle<'_, true> {
    /// Rounds in which `sender` does not transmit, from now on. `None` if asking arc by arc is as quick.
    #[inline(always)]
    pub fn silence(&mut self, sender: Node) -> Option<u64> {
        let active = &*self.segment.active;
        if self.mask.is_some() || !active.is_strong() {
            return None;
        }
        self.set_positions();
        let selected =
            active.table.as_ref().map(|table| table.until_transmission(self.context.network, &self.positions, sender));
        Some(self.rounds_left.min(self.until_turn(sender)).min(selected.unwrap_or(u64::MAX)))
    }
}
