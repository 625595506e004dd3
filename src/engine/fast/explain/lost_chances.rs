//! The earliest of a hop's lost chances, one by one.

use std::collections::BTreeMap;

use crate::model::graph::Node;

/// A round, and the place of a channel among those of the round's phase.
type Slot = (u64, usize);

/// Keeps as many of the earliest lost chances as its limits allow, in whatever order they come. By default that is none.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct FirstLostChances {
    max_chances: usize,
    max_jammers: usize,
    /// The jammers of each chance that is kept.
    kept: BTreeMap<Slot, Vec<Node>>,
    jammer_count: usize,
    /// No chance after this one is kept, so the list has no gap.
    first_dropped: Option<Slot>,
}

/// A transmission of a hop's sender that its receiver missed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct LostChance<'a> {
    pub round: u64,
    /// Its place among the channels of the round's phase.
    pub channel: usize,
    /// Ascending. Empty if nothing collided, and loss took the reception.
    pub jammers: &'a [Node],
}

impl FirstLostChances {
    /// `max_jammers` is for all the chances together, but the first one is kept however many it has.
    pub fn up_to(max_chances: usize, max_jammers: usize) -> Self {
        Self { max_chances, max_jammers, ..Self::default() }
    }

    /// Adds a chance in each of `rounds`, which ascend, and all with the same `jammers`.
    pub(super) fn add(&mut self, rounds: impl Iterator<Item = u64>, channel: usize, jammers: &[Node]) {
        for slot in rounds.map(|round| (round, channel)) {
            if self.first_dropped.is_some_and(|dropped| dropped < slot) {
                return;
            }
            self.kept.insert(slot, jammers.to_vec());
            self.jammer_count += jammers.len();
            while self.is_over_limit()
                && let Some((latest, its_jammers)) = self.kept.pop_last()
            {
                self.jammer_count -= its_jammers.len();
                self.first_dropped = Some(latest);
            }
        }
    }

    fn is_over_limit(&self) -> bool {
        self.kept.len() > self.max_chances || (self.jammer_count > self.max_jammers && self.kept.len() > 1)
    }

    /// By round, and within a round by channel.
    pub fn iter(&self) -> impl Iterator<Item = LostChance<'_>> {
        self.kept.iter().map(|(&(round, channel), jammers)| LostChance { round, channel, jammers })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rounds(chances: &FirstLostChances) -> Vec<u64> {
        chances.iter().map(|chance| chance.round).collect()
    }

    #[test]
    fn an_endless_series_is_cut_at_the_limit_and_gives_way_to_earlier_chances() {
        let mut chances = FirstLostChances::up_to(3, 100);
        chances.add((10..).step_by(10), 0, &[7]);
        chances.add([5, 25].into_iter(), 1, &[]);
        assert_eq!(rounds(&chances), [5, 10, 20]);
    }

    #[test]
    fn a_chance_with_too_many_jammers_ends_the_list_unless_it_is_the_first() {
        let mut chances = FirstLostChances::up_to(10, 2);
        chances.add([4].into_iter(), 0, &[1, 2, 3]);
        assert_eq!(rounds(&chances), [4]);
        chances.add([2, 6].into_iter(), 0, &[1]);
        assert_eq!(rounds(&chances), [2]);
    }
}
