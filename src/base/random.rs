//! Seeded randomness that is the same on every CPU and in every release.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng as _, SeedableRng};

use super::deadline;

/// SplitMix64's increment, γ.
pub(crate) const GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

/// The first output of SplitMix64 from `state`.
#[inline(always)]
pub(crate) fn mix(state: u64) -> u64 {
    let mut z = state.wrapping_add(GAMMA);
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// A coin that needs no state: a number in `[0, 1)` that depends on its arguments alone.
///
/// A randomized [`Schedule`](crate::Schedule) uses it to answer for any round, in any order.
#[inline]
pub fn coin(seed: u64, label: u64, round: u64) -> f64 {
    unit(hash(seed, label, round))
}

#[inline]
pub(crate) fn hash(seed: u64, label: u64, round: u64) -> u64 {
    Coins::new(seed, label).toss(round)
}

/// [`hash`] for one seed and label, and many rounds.
#[derive(Clone, Copy)]
pub(crate) struct Coins(u64);

impl Coins {
    #[inline(always)]
    pub fn new(seed: u64, label: u64) -> Self {
        Self(mix(mix(seed).wrapping_add(label)))
    }

    #[inline(always)]
    pub fn toss(self, round: u64) -> u64 {
        mix(self.0.wrapping_add(round.wrapping_mul(GAMMA)))
    }
}

#[inline]
fn unit(bits: u64) -> f64 {
    (bits >> 11) as f64 / (1u64 << 53) as f64
}

/// A seeded generator (xoshiro256++).
///
/// The sampling on top is fixed here, since general libraries may change theirs between versions.
#[derive(Debug, Clone)]
pub struct Rng(Xoshiro256PlusPlus);

impl Rng {
    /// Each `purpose` gets its own stream from `seed`.
    pub(crate) fn new(seed: u64, purpose: &str) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(purpose.bytes().fold(seed, |state, byte| mix(state) ^ u64::from(byte))))
    }

    #[inline]
    fn next(&mut self) -> u64 {
        deadline::check();
        self.0.next_u64()
    }

    /// A number in `0..bound`, uniform but for a bias below `bound` / 2⁶⁴. It is 0 if `bound` is 0.
    #[inline]
    pub fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.next()) * u128::from(bound)) >> 64) as u64
    }

    /// A uniform number in `[0, 1)`.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        unit(self.next())
    }

    /// A uniform element of a slice that is not empty.
    #[inline]
    pub(crate) fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len() as u64) as usize]
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last as u64 + 1) as usize);
        }
    }

    /// `0..n` in random order.
    pub(crate) fn permutation(&mut self, n: usize) -> Vec<u32> {
        let mut order: Vec<u32> = (0..n as u32).collect();
        self.shuffle(&mut order);
        order
    }

    /// `count` different numbers below `range`, ascending. Every such set is equally likely.
    pub(crate) fn distinct(&mut self, count: u64, range: u64) -> Vec<u64> {
        if count > range / 2 {
            let mut left_out = self.distinct(range - count, range).into_iter().peekable();
            return (0..range).filter(|number| left_out.next_if_eq(number).is_none()).collect();
        }
        let mut chosen = Vec::with_capacity(count as usize);
        while chosen.len() < count as usize {
            let old = chosen.len();
            chosen.extend((old..count as usize).map(|_| self.below(range)));
            deadline::sort(&mut chosen[old..]);
            // The stable sort finds the two runs and merges them.
            chosen.sort();
            chosen.dedup();
        }
        chosen
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mix_is_the_first_output_of_splitmix64() {
        for state in [0, 1, 42, u64::MAX] {
            assert_eq!(mix(state), rand_xoshiro::SplitMix64::from_seed(state.to_le_bytes()).next_u64());
        }
    }

    #[test]
    fn distinct_numbers_can_fill_their_range() {
        assert_eq!(Rng::new(1, "test").distinct(5, 5), [0, 1, 2, 3, 4]);
    }
}
