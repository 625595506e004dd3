//! Strong selectors after Kautz and Singleton, with RoundRobin as the one-block case.

use super::{Schedule, WINDOW};
use crate::base::bits::Block;
use crate::base::count::Count;

/// The size of a strong (n,k,k)-selector: it isolates each member of every set of k labels.
///
/// A label is a polynomial of degree d over GF(q), and transmits once in each block, in the slot
/// that is its value at the block's number. Two labels share at most d blocks, so among
/// (k−1)d+1 blocks each of k labels has one to itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Strong {
    blocks: Count,
    /// q, the slots in a block.
    width: Count,
}

impl Strong {
    pub fn round_robin(labels: Count) -> Self {
        Self { blocks: Count::ONE, width: labels }
    }

    /// The shortest selector for `contenders` out of `labels`, or RoundRobin if none beats it.
    pub fn new(labels: Count, contenders: Count) -> Self {
        if contenders <= Count::ONE {
            return Self { blocks: Count::ONE, width: Count::ONE };
        }
        let mut best = Self::round_robin(labels);
        for degree in 1..=labels.lg() {
            let blocks = contenders.pred() * u64::from(degree) + 1;
            if blocks * blocks >= best.length() {
                break;
            }
            let least_width = blocks.max(labels.root_up(degree + 1));
            if blocks * least_width < best.length() {
                let candidate = Self { blocks, width: least_width.next_prime() };
                best = std::cmp::min_by_key(best, candidate, |selector| selector.length());
            }
        }
        best
    }

    /// Λ, the slots in one pass.
    pub fn length(self) -> Count {
        self.blocks * self.width
    }

    pub fn is_round_robin(self) -> bool {
        self.blocks == Count::ONE && self.width > Count::ONE
    }

    /// The selector itself, for sizes that can be simulated.
    pub fn slots(self) -> Slots {
        Slots { blocks: self.blocks.saturating_u64(), width: self.width.saturating_u64() }
    }
}

/// A strong selector that repeats for ever.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Slots {
    pub blocks: u64,
    pub width: u64,
}

impl Slots {
    pub fn length(self) -> u64 {
        self.blocks * self.width
    }

    /// The slot of `label` within `block`: Σ cⱼ·blockʲ mod q, over its base-q digits cⱼ.
    #[inline]
    pub fn slot(self, label: u64, block: u64) -> u64 {
        if label < self.width {
            return label;
        } else if block == 0 {
            return label % self.width;
        }
        // There are at most q blocks, so the sum is at most the label, and one reduction will do.
        let mut sum = 0;
        let mut power = 1;
        let mut digits = label;
        while digits >= self.width {
            sum += digits % self.width * power;
            digits /= self.width;
            power *= block;
        }
        (sum + digits * power) % self.width
    }

    /// The round in which `label` transmits within block number `count`, counted on through all passes.
    fn round_in_block(self, label: u64, count: u64) -> u64 {
        (count * self.width).saturating_add(self.slot(label, count % self.blocks))
    }

    /// How often `label` transmits before `round`.
    pub fn transmissions_before(self, label: u64, round: u64) -> u64 {
        let block = round / self.width;
        block + u64::from(self.round_in_block(label, block) < round)
    }

    /// The first round from `round` on in which `label` transmits.
    pub fn next_transmission(self, label: u64, round: u64) -> u64 {
        self.round_in_block(label, self.transmissions_before(label, round))
    }

    /// [`Self::slot`] for ascending `labels`. Those that differ only in their lowest digit cost no division.
    #[inline]
    pub fn slots_of(self, labels: impl Iterator<Item = u64>, block: u64) -> impl Iterator<Item = u64> {
        let mut base = 0;
        let mut base_slot = 0;
        labels.map(move |label| {
            if label - base >= self.width {
                base = label - label % self.width;
                base_slot = self.slot(base, block);
            }
            let slot = base_slot + (label - base);
            slot.min(slot.wrapping_sub(self.width))
        })
    }

    /// The rounds of `window` in which any of the ascending `labels` transmits.
    pub fn window_of_any(self, labels: &[u64], window: u64) -> Block {
        let first = window * WINDOW;
        let mut rounds = Block::ZERO;
        for block in first / self.width..(first + WINDOW).div_ceil(self.width) {
            let start = block * self.width;
            let whole =
                Block::range(start.saturating_sub(first) as usize, (start + self.width - first).min(WINDOW) as usize);
            // It takes as many labels as slots to fill a block, and then the others add nothing.
            for some in labels.chunks(self.width as usize) {
                for slot in self.slots_of(some.iter().copied(), block % self.blocks) {
                    let bit = (start + slot).wrapping_sub(first);
                    rounds.0[bit as usize / 64 % Block::LANES] |= u64::from(bit < WINDOW) << (bit % 64);
                }
                if whole.without(rounds).is_zero() {
                    break;
                }
            }
        }
        rounds
    }
}

impl Schedule for Slots {
    fn transmits(&self, label: u64, round: u64) -> bool {
        self.slot(label, round / self.width % self.blocks) == round % self.width
    }

    fn window(&self, label: u64, window: u64) -> [u64; 8] {
        self.window_of_any(&[label], window).0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::selector::{assert_windows_match_rounds, isolated, sets, subsets};

    fn strong(n: u64, k: u64) -> Slots {
        Strong::new(n.into(), k.into()).slots()
    }

    #[test]
    fn isolates_every_member_of_every_small_set() {
        let mut shorter_than_round_robin = 0;
        for (n, k) in (2..=62).flat_map(|n| (1..=n.min(4)).map(move |k| (n, k))) {
            let selector = strong(n, k);
            shorter_than_round_robin += u32::from(selector.blocks > 1);
            let sets = sets(&selector, n, selector.length());
            assert!(subsets(n, k as u32).all(|subset| isolated(&sets, subset) == subset), "n = {n}, k = {k}");
        }
        assert!(shorter_than_round_robin > 100);
    }

    #[test]
    fn takes_the_shortest_code_or_round_robin() {
        assert_eq!(strong(1024, 4), Slots { blocks: 7, width: 11 });
        assert_eq!(strong(1024, 16), Slots { blocks: 16, width: 37 });
        assert_eq!(strong(1024, 32), Slots { blocks: 1, width: 1024 });
        assert_eq!(strong(1024, 1), Slots { blocks: 1, width: 1 });
    }

    #[test]
    fn a_slot_is_the_value_of_the_labels_polynomial() {
        let Slots { blocks, width } = strong(1 << 60, 9);
        for label in [0, width - 1, width, width.pow(3), 123_456_789, (1 << 60) - 1] {
            let digits: Vec<u64> = (0..60).map_while(|place| Some(label / width.checked_pow(place)? % width)).collect();
            for block in 0..blocks {
                let value = digits.iter().rfold(0, |value, digit| (value * block + digit) % width);
                assert_eq!(Slots { blocks, width }.slot(label, block), value);
            }
        }
    }

    #[test]
    fn the_window_of_many_labels_has_the_rounds_of_each() {
        let selector = strong(1000, 15);
        for labels in [(0..1000).step_by(7), (100..400).step_by(1), (0..1000).step_by(19)].map(Vec::from_iter) {
            for window in 0..3 {
                let each = labels.iter().fold(Block::ZERO, |all, &label| all | Block(selector.window(label, window)));
                assert_eq!(selector.window_of_any(&labels, window), each);
            }
        }
    }

    #[test]
    fn windows_match_rounds() {
        for selector in [strong(1000, 1), strong(1000, 3), strong(1000, 15), strong(1000, 99)] {
            assert_windows_match_rounds(&selector, [0, 1, 511, 512, 999]);
        }
    }
}
