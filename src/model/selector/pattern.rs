//! A schedule as the fast engine holds it: the random ones by name, since these can answer for a few rounds cheaply.

use std::sync::Arc;

use super::random::{Dyadic, OneIn};
use super::{Colouring, LN_INVERSE_EPSILON, Schedule, Slots, Strong};
use crate::base::bits::Kernel;
use crate::base::count::Count;
use std::f64::consts::E;

#[derive(Clone)]
pub(crate) enum Pattern {
    Dyadic(Dyadic),
    OneIn(OneIn),
    /// Its slots are the labels, so no two nodes collide.
    RoundRobin(Slots),
    /// Its slots are the colours of one graph, on which no two nodes collide.
    Colours(Arc<Colouring>),
    Other(Arc<dyn Schedule>),
}

impl Pattern {
    /// Those of `rounds`, as bits for `64·word..64·(word + 1)`, in which `label` transmits.
    #[inline(always)]
    pub fn among(&self, label: u64, word: u64, rounds: u64) -> u64 {
        match self {
            Self::Dyadic(sets) => sets.among(label, word, rounds),
            Self::OneIn(sets) => sets.among(label, word, rounds),
            Self::RoundRobin(slots) => turns_in_word(label, slots.width, word) & rounds,
            Self::Colours(colours) => turns_in_word(colours.of(label), colours.turns.width, word) & rounds,
            Self::Other(schedule) => schedule.window(label, word / 8)[word as usize % 8] & rounds,
        }
    }

    /// [`Self::among`] for a whole word, with the widest vectors.
    pub fn word(&self, label: u64, word: u64) -> u64 {
        Kernel::widest().run(
            #[inline(always)]
            |_| self.among(label, word, u64::MAX),
        )
    }

    /// If nodes take turns and never collide: the RoundRobin that they follow, and the slot of `label` in it.
    #[inline(always)]
    pub fn turn(&self, label: u64) -> Option<(Slots, u64)> {
        match self {
            Self::RoundRobin(slots) => Some((*slots, label)),
            Self::Colours(colours) => Some((colours.turns, colours.of(label))),
            _ => None,
        }
    }

    /// [`Schedule::window`], if it starts again after every `length` rounds.
    pub fn repeated_window(&self, label: u64, window: u64, length: u64) -> [u64; 8] {
        std::array::from_fn(|word| {
            let mut bits = 0;
            let mut filled = 0;
            while filled < 64 {
                let round = (64 * (8 * window + word as u64) + filled) % length;
                let span = (64 - filled).min(64 - round % 64).min(length - round);
                let rounds = u64::MAX >> (64 - span) << (round % 64);
                bits |= self.among(label, round / 64, rounds) >> (round % 64) << filled;
                filled += span;
            }
            bits
        })
    }

    /// About how many nanoseconds [`Self::among`] takes for a whole word.
    pub fn cost(&self) -> u64 {
        match self {
            Self::Dyadic(_) | Self::RoundRobin(_) | Self::Colours(_) => 15,
            Self::OneIn(_) => 100,
            Self::Other(_) => 1000,
        }
    }

    fn schedule(&self) -> &dyn Schedule {
        match self {
            Self::Dyadic(sets) => sets,
            Self::OneIn(sets) => sets,
            Self::RoundRobin(slots) => slots,
            Self::Colours(colours) => &**colours,
            Self::Other(schedule) => &**schedule,
        }
    }
}

/// A bit for each of the rounds `64·word..64·(word + 1)` that is `slot` modulo `period`.
#[inline(always)]
fn turns_in_word(slot: u64, period: u64, word: u64) -> u64 {
    let first = (slot + period - 64 * word % period) % period;
    (first..64).step_by(period as usize).fold(0, |turns, bit| turns | 1 << bit)
}

impl Schedule for Pattern {
    fn transmits(&self, label: u64, round: u64) -> bool {
        self.schedule().transmits(label, round)
    }

    fn window(&self, label: u64, window: u64) -> [u64; 8] {
        self.schedule().window(label, window)
    }
}

/// A k-permutation selector and its length: it isolates any k labels in any given order.
///
/// It is ⌈2e·k·(k ln n + k + ln 1/ε)⌉ random sets, or k passes of RoundRobin if that is shorter.
pub(crate) fn permutation_selector(labels: Count, k: Count) -> (Pattern, Count) {
    let random_length = (k * k).scaled(2.0 * E * (labels.ln() + 1.0 + LN_INVERSE_EPSILON * Count::ONE.ratio(k)));
    if k * labels < random_length {
        (Pattern::RoundRobin(Strong::round_robin(labels).slots()), k * labels)
    } else {
        (Pattern::OneIn(OneIn::new(k, 0)), random_length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::mix;

    #[test]
    fn a_few_rounds_are_those_of_the_definition() {
        let dyadic = (0..10).map(|exponent| Pattern::Dyadic(Dyadic::many(exponent)));
        let others = [Pattern::OneIn(OneIn::new(3.into(), 0)), Pattern::Other(Arc::new(Dyadic::weak(2)))];
        let turns = [9, 64, 1000].map(|labels| Pattern::RoundRobin(Strong::round_robin(labels.into()).slots()));
        for pattern in dyadic.chain(others).chain(turns) {
            for (word, rounds) in (0..200).map(|word| (word, if word % 2 == 0 { u64::MAX } else { mix(word) })) {
                let all: u64 = (0..64).map(|bit| u64::from(pattern.transmits(7, 64 * word + bit)) << bit).sum();
                assert_eq!(pattern.among(7, word, rounds), all & rounds);
            }
        }
    }
}
