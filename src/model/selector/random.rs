//! Random selectors: the same in every run, and computed with no table.
//!
//! Their lengths come from a union bound. A truly random family of that length fails to be a
//! selector with probability below ε = 2⁻²⁰.

use std::f64::consts::{E, LN_2};
use std::ops::Range;

use super::Schedule;
use crate::base::bits::Kernel;
use crate::base::count::Count;
use crate::base::random::{Coins, GAMMA, hash, mix};

/// ln(1/ε).
pub(crate) const LN_INVERSE_EPSILON: f64 = 20.0 * LN_2;

/// Sets of density 2⁻ʲ, for TripleSel: a word of 64 sets is the AND of j generator words.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Dyadic {
    /// j.
    exponent: u64,
    salt: u64,
}

impl Dyadic {
    /// The (n,k,k−q+1)-selector with k = 2^`exponent`.
    pub fn many(exponent: u32) -> Self {
        Self { exponent: exponent.into(), salt: mix(2 * u64::from(exponent)) }
    }

    /// ⌈e·(k/q)·(k ln n + q ln k + ln 1/ε)⌉, with k factored out so that it cannot overflow.
    pub fn many_length(labels: Count, k: Count, q: Count) -> Count {
        let per_contender = labels.ln() + q.ratio(k) * k.ln() + LN_INVERSE_EPSILON * Count::ONE.ratio(k);
        (k * (k / q)).scaled(E * per_contender)
    }

    /// The weak selector for every set of at most q = 2^`exponent` labels.
    pub fn weak(exponent: u32) -> Self {
        Self { exponent: exponent.into(), salt: mix(2 * u64::from(exponent) + 1) }
    }

    /// ⌈e·q·(ln n + ln q + ln 1/ε)⌉, or one slot if q = 1.
    pub fn weak_length(labels: Count, q: Count) -> Count {
        if q == Count::ONE { q } else { q.scaled(E * (labels.ln() + q.ln() + LN_INVERSE_EPSILON)) }
    }

    #[inline(always)]
    fn first_state(self, label: u64, index: u64) -> u64 {
        mix(self.salt.wrapping_add(label)).wrapping_add(index.wrapping_mul(self.exponent).wrapping_mul(GAMMA))
    }

    /// Whether `label` is in each of the sets `64·index..64·(index + 1)`.
    #[inline]
    pub fn word(self, label: u64, index: u64) -> u64 {
        let first = self.first_state(label, index);
        (0..self.exponent).fold(u64::MAX, |word, i| word & mix(first.wrapping_add(i.wrapping_mul(GAMMA))))
    }

    /// Those of `sets` in [`Self::word`]. Each generator word halves them, so a few need only a few words.
    #[inline(always)]
    pub fn among(self, label: u64, index: u64, mut sets: u64) -> u64 {
        let first = self.first_state(label, index);
        let generated =
            |i: u64| if i < self.exponent { mix(first.wrapping_add(i.wrapping_mul(GAMMA))) } else { u64::MAX };
        let mut next = 0;
        // Four at a time, since a branch that is hard to predict costs more than a word does.
        while sets != 0 && next < self.exponent {
            sets &= generated(next) & generated(next + 1) & generated(next + 2) & generated(next + 3);
            next += 4;
        }
        sets
    }

    /// Those of `sets`, as in [`Self::among`], that have none of `labels`.
    ///
    /// It takes the labels in batches, and drops those of a batch that have run out of sets without a branch.
    #[inline(always)]
    pub fn unshared(self, mut labels: impl Iterator<Item = u64>, index: u64, mut sets: u64) -> u64 {
        while sets != 0 {
            let mut batch = [(0, 0); 32];
            let mut count = 0;
            for (place, label) in batch.iter_mut().zip(&mut labels) {
                *place = (self.first_state(label, index), sets);
                count += 1;
            }
            let is_last = count < batch.len();
            for _ in 0..self.exponent {
                for place in 0..std::mem::take(&mut count) {
                    let (state, shared) = batch[place % 32];
                    let shared = shared & mix(state);
                    batch[count % 32] = (state.wrapping_add(GAMMA), shared);
                    count += usize::from(shared != 0);
                }
                if count == 0 {
                    break;
                }
            }
            sets = batch[..count].iter().fold(sets, |sets, (_, shared)| sets & !shared);
            if is_last {
                break;
            }
        }
        sets
    }

    /// Keeps the `items` whose label is in their set. Each generator word halves them, so an item costs two words, not j.
    #[inline]
    pub fn sift<T: Copy>(self, items: &mut Vec<T>, label_and_set: impl Fn(T) -> (u64, u64)) {
        for i in 0..self.exponent {
            let mut kept = 0;
            for place in 0..items.len() {
                let (label, set) = label_and_set(items[place]);
                let word = mix(self.first_state(label, set / 64).wrapping_add(i.wrapping_mul(GAMMA)));
                items[kept] = items[place];
                kept += (word >> (set % 64) & 1) as usize;
            }
            items.truncate(kept);
        }
    }
}

impl Schedule for Dyadic {
    fn transmits(&self, label: u64, round: u64) -> bool {
        self.word(label, round / 64) >> (round % 64) & 1 == 1
    }

    fn window(&self, label: u64, window: u64) -> [u64; 8] {
        // The loops of `word` turned inside out, so that the eight words are mixed side by side.
        let firsts: [u64; 8] = std::array::from_fn(|word| self.first_state(label, 8 * window + word as u64));
        Kernel::widest().run(
            #[inline(always)]
            |_| {
                let mut words = [u64::MAX; 8];
                for i in 0..self.exponent {
                    for (word, first) in words.iter_mut().zip(firsts) {
                        *word &= mix(first.wrapping_add(i.wrapping_mul(GAMMA)));
                    }
                }
                words
            },
        )
    }

    fn may_transmit(&self, label: u64, rounds: Range<u64>) -> bool {
        (rounds.start / 64..rounds.end.div_ceil(64)).any(|index| {
            let early = rounds.start.saturating_sub(64 * index);
            let late = (64 * index + 64).saturating_sub(rounds.end);
            self.word(label, index) & u64::MAX << early & u64::MAX >> late != 0
        })
    }
}

/// Sets of density 1/k, for any k.
#[derive(Debug, Clone, Copy)]
pub(crate) struct OneIn {
    salt: u64,
    threshold: u64,
}

impl OneIn {
    pub fn new(k: Count, salt: u64) -> Self {
        Self { salt, threshold: u64::MAX / k.saturating_u64() }
    }

    /// Tells whether a set has `label`.
    #[inline(always)]
    pub fn sets_of(self, label: u64) -> impl Fn(u64) -> bool {
        let coins = Coins::new(self.salt, label);
        move |set| coins.toss(set) <= self.threshold
    }

    /// Those of `sets`, as bits for `64·index..64·(index + 1)`, that have `label`.
    #[inline(always)]
    pub fn among(self, label: u64, index: u64, sets: u64) -> u64 {
        let coins = Coins::new(self.salt, label);
        if sets.count_ones() > 32 {
            let has = |bit: u64| u64::from(coins.toss(64 * index + bit) <= self.threshold);
            return (0..64).fold(0, |word, bit| word | has(bit) << bit) & sets;
        }
        let mut left = sets;
        let mut found = 0;
        while left != 0 {
            let bit = left.trailing_zeros();
            found |= u64::from(coins.toss(64 * index + u64::from(bit)) <= self.threshold) << bit;
            left &= left - 1;
        }
        found
    }
}

impl Schedule for OneIn {
    #[inline]
    fn transmits(&self, label: u64, round: u64) -> bool {
        hash(self.salt, label, round) <= self.threshold
    }

    fn window(&self, label: u64, window: u64) -> [u64; 8] {
        Kernel::widest().run(
            #[inline(always)]
            |_| {
                let mut words = [0; 8];
                for (word, index) in words.iter_mut().zip(8 * window..) {
                    *word = self.among(label, index, u64::MAX);
                }
                words
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::selector::permutation_selector;
    use crate::model::selector::{assert_windows_match_rounds, isolated, sets, subsets};

    const N: u64 = 18;

    #[test]
    fn the_many_selector_misses_fewer_than_q_of_every_k_labels() {
        for (j, i) in (0..=3).flat_map(|j| (0..=j).map(move |i| (j, i))) {
            let length = Dyadic::many_length(N.into(), Count::pow2(j), Count::pow2(i)).saturating_u64();
            let sets = sets(&Dyadic::many(j), N, length);
            assert!(subsets(N, 1 << j).all(|subset| (subset & !isolated(&sets, subset)).count_ones() < 1 << i));
        }
    }

    #[test]
    fn the_weak_selector_isolates_one_of_every_set_up_to_q() {
        for j in 0..=3 {
            let sets = sets(&Dyadic::weak(j), N, Dyadic::weak_length(N.into(), Count::pow2(j)).saturating_u64());
            assert!((1..=1 << j).flat_map(|size| subsets(N, size)).all(|subset| isolated(&sets, subset) != 0));
        }
    }

    #[test]
    fn the_permutation_selector_isolates_triples_in_every_order() {
        let (schedule, length) = permutation_selector(1000.into(), 3.into());
        assert!(length < 3000.into(), "it should be the random one");
        let sets = sets(&schedule, N, length.saturating_u64());
        for order in (0..N.pow(3)).map(|code| [code % N, code / N % N, code / N / N].map(|x| 1u64 << x)) {
            let subset = order[0] | order[1] | order[2];
            let mut rest = sets.iter();
            assert!(order.iter().all(|&next| rest.any(|set| set & subset == next)), "{order:?}");
        }
    }

    #[test]
    fn lengths_follow_their_formulas() {
        assert_eq!(Dyadic::many_length(1024.into(), 16.into(), 4.into()), 1478.into());
        assert_eq!(Dyadic::weak_length(1024.into(), 4.into()), 242.into());
    }

    #[test]
    fn sifting_keeps_those_that_transmit() {
        let selector = Dyadic::many(3);
        let mut rounds = (0..2000).collect();
        selector.sift(&mut rounds, |round| (77, round));
        assert_eq!(rounds, (0..2000).filter(|&round| selector.transmits(77, round)).collect::<Vec<_>>());
    }

    #[test]
    fn windows_match_rounds() {
        assert_windows_match_rounds(&Dyadic::many(3), [0, 77, 1 << 59]);
        assert_windows_match_rounds(&OneIn::new(5.into(), 2), [0, 77, 1 << 59]);
    }
}
