//! When is an arc next clear, on any channel?

use std::sync::Arc;

use super::sheets::Rent;
use super::table::Clock;
use super::timeline::{Segment, Timeline};
use super::{Context, Sheet, Sheets, Wait, WindowCache};
use crate::engine::fast::units::{Link, Moment, Round};
use crate::model::graph::Node;

/// The nanoseconds of rent after which it is worth a look whether there is a sheet.
const FIRST_LOOK: u64 = 200;
/// The rent past which many arcs are being asked about at once.
const RUSH: u64 = 2000;

/// Stands at one moment, and looks `FORWARD` in time or else back.
pub(in crate::engine::fast) struct Oracle<'a, const FORWARD: bool> {
    context: Context<'a>,
    timeline: &'a Timeline,
    sheets: &'a Sheets,
    windows: &'a mut WindowCache,
    segment: &'a Segment,
    /// The nearest round, and how many the segment has from there on. At least 1.
    round: Round,
    room: u64,
    /// The label whose turn it is in RoundRobin.
    turn: u64,
    /// One for each selector, or none if they have not been set for this round.
    clocks: Vec<Clock>,
    /// The first of the 64 rounds that it is in, and their sheet.
    page: Option<Round>,
    sheet: Option<Arc<Sheet>>,
    rent: Rent,
    /// The rent at which to ask for the sheet again.
    next_look: u64,
}

/// A sheet, as seen from one round.
#[derive(Clone, Copy)]
pub(in crate::engine::fast) struct View<'a, const FORWARD: bool> {
    clear: &'a [u64],
    shift: u32,
    /// How many rounds it shows. At least 1.
    pub sight: u64,
}

impl<const FORWARD: bool> View<'_, FORWARD> {
    /// The rounds until the arc with this `id` is clear, or else at least the sight.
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
        sheets: &'a Sheets,
        windows: &'a mut WindowCache,
    ) -> Option<Self> {
        Some(Self {
            context,
            timeline,
            sheets,
            windows,
            segment: timeline.segments.first()?,
            round: Round(0),
            room: 0,
            turn: 0,
            clocks: Vec::new(),
            page: None,
            sheet: None,
            rent: Rent::default(),
            next_look: 0,
        })
    }

    /// Moves to `moment`, from which it must have a round of the timeline to look at.
    #[inline(always)]
    pub fn seek(&mut self, moment: Moment) {
        let before = if FORWARD { moment } else { moment - 1 };
        if !(self.segment.start..self.segment.end).contains(&before) {
            (self.segment, self.page) = (self.timeline.segment_after(before), None);
        }
        self.round = before.round_since(self.segment.origin);
        self.room = if FORWARD { self.segment.end - moment } else { moment - self.segment.start };
        if self.segment.air.round_robin {
            self.turn = self.round.0 % self.context.network.label_range;
        }
        self.clocks.clear();
        self.rent.before_this_round = self.rent.paid;
        let page = Some(Round(self.round.0 - self.round.0 % Sheet::ROUNDS));
        if page != self.page {
            (self.page, self.rent, self.next_look) = (page, Rent::default(), FIRST_LOOK);
            if self.sheet.take().is_some() {
                self.look_for_sheet();
            }
        }
    }

    #[inline(never)]
    fn look_for_sheet(&mut self) {
        self.next_look = u64::MAX;
        if let (Some(cost), Some(first)) = (self.segment.sheet_cost, self.page) {
            self.sheet = self.sheets.get(&self.context, (&self.segment.air, first), cost, &mut self.rent);
            self.next_look = self.rent.paid + FIRST_LOOK.max(cost / 256);
        }
    }

    /// The sheet for these rounds, if there is one yet.
    #[inline(always)]
    pub fn view(&self) -> Option<View<'_, FORWARD>> {
        let bit = self.round.0 % Sheet::ROUNDS;
        let shift = if FORWARD { bit } else { Sheet::ROUNDS - 1 - bit };
        let sight = self.room.min(Sheet::ROUNDS - shift);
        self.sheet.as_ref().map(|sheet| View { clear: &sheet.0, shift: shift as u32, sight })
    }

    /// How long `sender` surely keeps silent, by its channels alone. `None` if it has some.
    #[inline(always)]
    pub fn muted_for(&self, sender: Node) -> Option<u64> {
        self.segment.air.is_mute(sender).then_some(self.room)
    }

    /// What the arc does next, looking no further than `limit` rounds, which is at least 1.
    #[inline(always)]
    pub fn wait(&mut self, link: Link, limit: u64) -> Wait {
        if let Some(view) = self.view() {
            let seen = self.muted_for(link.sender).unwrap_or(view.sight);
            let wait = view.wait(link.id);
            return Wait::at_least(seen.min(limit)).or_clear_after(if wait < view.sight { wait } else { u64::MAX });
        }
        let air = &*self.segment.air;
        let wait = Wait::at_least(limit.min(self.room)).or_clear_after(self.until_turn(link.sender));
        if air.table.is_none() && air.is_strong() { wait } else { self.shorten(link, wait) }
    }

    #[inline(always)]
    fn until_turn(&self, sender: Node) -> u64 {
        if !self.segment.air.round_robin {
            return u64::MAX;
        }
        let (network, label) = (self.context.network, self.context.network.label(sender).0);
        let ahead = if FORWARD { label.wrapping_sub(self.turn) } else { self.turn.wrapping_sub(label) };
        ahead.min(ahead.wrapping_add(network.label_range))
    }

    #[inline(always)]
    fn set_clocks(&mut self) {
        if self.clocks.is_empty() {
            self.clocks.extend(self.segment.air.codes().iter().map(|code| Clock::at(code.slots, self.round)));
        }
    }

    /// `wait`, with the channels on which there can be collisions.
    #[inline(never)]
    fn shorten(&mut self, link: Link, mut wait: Wait) -> Wait {
        let (air, network) = (&*self.segment.air, self.context.network);
        if let Some(table) = &air.table {
            self.set_clocks();
            let rounds = table.wait::<FORWARD>(&self.context, &self.clocks, link, wait.rounds, &mut self.rent.paid);
            wait = wait.or_clear_after(rounds);
        }
        for log in &air.logs {
            wait = wait.or_clear_after(log.wait::<FORWARD>(network, link, self.round, wait.rounds));
        }
        for stream in air.streams.iter().filter(|stream| stream.speaks(link.sender)) {
            wait =
                stream.shorten::<FORWARD>(&self.context, self.windows, (link, self.round), wait, self.rent.paid > RUSH);
            self.rent.paid += stream.pattern.cost().min(100);
        }
        if self.rent.paid >= self.next_look {
            self.look_for_sheet();
        }
        wait
    }
}

impl Oracle<'_, true> {
    /// Rounds in which `sender` does not transmit, from now on. `None` if asking arc by arc is as quick.
    #[inline(always)]
    pub fn silence(&mut self, sender: Node) -> Option<u64> {
        let air = &*self.segment.air;
        if self.sheet.is_some() || !air.is_strong() {
            return None;
        }
        self.set_clocks();
        let selected =
            air.table.as_ref().map(|table| table.until_transmission(self.context.network, &self.clocks, sender));
        Some(self.room.min(self.until_turn(sender)).min(selected.unwrap_or(u64::MAX)))
    }
}
