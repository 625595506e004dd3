//! Who transmits in which slot.

mod broadcast;
mod colouring;
mod decay;
mod pattern;
mod random;
mod random_access;
mod strong;
mod triplesel;

pub(crate) use broadcast::Broadcast;
pub(crate) use colouring::Colouring;
pub(crate) use decay::DecayCoins;
pub(crate) use pattern::{Pattern, permutation_selector};
pub(crate) use random::{Dyadic, LN_INVERSE_EPSILON};
pub use random_access::RandomAccess;
pub(crate) use strong::{Slots, Strong};
pub use triplesel::TripleSel;

use std::ops::Range;

use crate::base::bits::Block;

/// An oblivious schedule: whether a node transmits depends on its label and the round alone.
///
/// The engines ask about rounds in any order and more than once, so the answer must never change.
/// They also ask past the end of the phase, where any answer will do.
/// For randomness, use [`coin`](crate::coin), or [`RandomAccess`].
pub trait Schedule: Send + Sync {
    /// Whether `label` transmits in `round`, counted from the start of the phase.
    fn transmits(&self, label: u64, round: u64) -> bool;

    /// The rounds `512·window..512·(window + 1)` at once, the earliest in the lowest bit of the
    /// first word. Override it where that is quicker than 512 calls of [`Self::transmits`].
    fn window(&self, label: u64, window: u64) -> [u64; 8] {
        window_by_rounds(self, label, window)
    }

    /// Must be true if `label` transmits in one of `rounds`, at most 512, and may be otherwise. Override it
    /// where silence is quicker to prove than a window is to make.
    fn may_transmit(&self, _label: u64, _rounds: Range<u64>) -> bool {
        true
    }
}

#[inline]
fn window_by_rounds(schedule: &(impl Schedule + ?Sized), label: u64, window: u64) -> [u64; 8] {
    std::array::from_fn(|word| {
        let first = window * WINDOW + 64 * word as u64;
        (0..64).fold(0, |bits, bit| bits | u64::from(schedule.transmits(label, first + bit)) << bit)
    })
}

/// The rounds in one [`Schedule::window`].
pub(crate) const WINDOW: u64 = Block::BITS as u64;

/// In how many of `rounds` a `label` transmits.
pub(crate) fn count_transmissions(schedule: &dyn Schedule, label: u64, rounds: Range<u64>) -> u64 {
    let in_window = |window: u64| {
        let [start, end] = [rounds.start, rounds.end].map(|it| it.saturating_sub(window * WINDOW).min(WINDOW) as usize);
        u64::from((Block(schedule.window(label, window)) & Block::range(start, end)).count())
    };
    if rounds.is_empty() { 0 } else { (rounds.start / WINDOW..rounds.end.div_ceil(WINDOW)).map(in_window).sum() }
}

/// [`count_transmissions`] before `round`, if `schedule` plays for `length` rounds, and starts again after `period`.
pub(crate) fn count_repeating(schedule: &dyn Schedule, label: u64, length: u64, period: u64, round: u64) -> u64 {
    let cut = length.min(round % period);
    let before_cut = count_transmissions(schedule, label, 0..cut);
    match round / period {
        0 => before_cut,
        periods => before_cut + periods * (before_cut + count_transmissions(schedule, label, cut..length)),
    }
}

/// Checks the overridden methods against the schedule's definition.
#[cfg(test)]
pub(crate) fn assert_windows_match_rounds(schedule: &dyn Schedule, labels: impl IntoIterator<Item = u64>) {
    for label in labels {
        for window in [0, 1, 2, 7] {
            let rounds = (0..Block::BITS).filter(|&bit| schedule.transmits(label, window * WINDOW + bit as u64));
            assert_eq!(Block(schedule.window(label, window)), Block::of(rounds), "label {label}, window {window}");
        }
        for round in (0..1000).filter(|&round| schedule.transmits(label, round)) {
            let around = [round..round + 1, round.saturating_sub(70)..round + 1, round..round + 70];
            assert!(around.into_iter().all(|rounds| schedule.may_transmit(label, rounds)), "label {label}, {round}");
        }
    }
}

/// Every `size`-element subset of `0..n`, as a bit mask.
#[cfg(test)]
fn subsets(n: u64, size: u32) -> impl Iterator<Item = u64> {
    std::iter::successors(Some((1u64 << size) - 1), |&set| {
        let carried = set + (set & set.wrapping_neg());
        Some(carried | ((set ^ carried) >> 2 >> set.trailing_zeros()))
    })
    .take_while(move |&set| set < 1 << n)
}

/// For each of the first `length` rounds, the mask of the labels below `n` that transmit.
#[cfg(test)]
fn sets(schedule: &dyn Schedule, n: u64, length: u64) -> Vec<u64> {
    (0..length).map(|round| (0..n).filter(|&x| schedule.transmits(x, round)).map(|x| 1 << x).sum()).collect()
}

/// The members of `subset` that transmit alone among it in one of `sets`.
#[cfg(test)]
fn isolated(sets: &[u64], subset: u64) -> u64 {
    sets.iter().map(|set| set & subset).filter(|both| both.count_ones() == 1).fold(0, |all, one| all | one)
}
