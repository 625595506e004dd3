//! 512 bits that move together.

use std::array::from_fn;
use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, Not};

/// 512 rounds of one node's schedule, or 512 rumors of one node's knowledge: one cache line.
///
/// Every operation is a plain loop over eight lanes, always inlined. Inside [`super::Kernel::run`]
/// the compiler turns it into one AVX-512 instruction, two of AVX2, or four of SSE2 or NEON.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[repr(align(64))]
pub(crate) struct Block(pub [u64; Block::LANES]);

impl Block {
    pub const LANES: usize = 8;
    pub const BITS: usize = 64 * Self::LANES;
    pub const ZERO: Self = Self([0; Self::LANES]);

    /// The block whose set bits are `bits`.
    pub fn of(bits: impl IntoIterator<Item = usize>) -> Self {
        let mut block = Self::ZERO;
        bits.into_iter().for_each(|bit| block.0[bit / 64] |= 1 << (bit % 64));
        block
    }

    /// The bits `start..end`, where `end ≤ 512`.
    #[inline(always)]
    pub fn range(start: usize, end: usize) -> Self {
        let below = |bit: usize, lane: usize| {
            let count = bit.saturating_sub(64 * lane);
            if count >= 64 { u64::MAX } else { (1 << count) - 1 }
        };
        Self(from_fn(|lane| below(end, lane) & !below(start, lane)))
    }

    #[inline(always)]
    pub fn has(&self, bit: usize) -> bool {
        self.0[bit / 64] >> (bit % 64) & 1 == 1
    }

    #[inline(always)]
    fn zip(self, other: Self, op: impl Fn(u64, u64) -> u64) -> Self {
        let mut lanes = self.0;
        for (lane, other) in lanes.iter_mut().zip(other.0) {
            *lane = op(*lane, other);
        }
        Self(lanes)
    }

    /// The bits of `self` that `other` lacks.
    #[inline(always)]
    pub fn without(self, other: Self) -> Self {
        self.zip(other, |a, b| a & !b)
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.in_any_lane() == 0
    }

    #[inline(always)]
    pub fn count(self) -> u32 {
        self.0.iter().map(|lane| lane.count_ones()).sum()
    }

    /// The bits that are set in some lane.
    #[inline(always)]
    pub fn in_any_lane(self) -> u64 {
        self.0.iter().fold(0, |any, lane| any | lane)
    }

    /// The set bits, ascending.
    pub fn ones(self) -> impl Iterator<Item = usize> {
        (0..Self::LANES).flat_map(move |lane| {
            std::iter::successors(Some(self.0[lane]), |&bits| Some(bits & bits.wrapping_sub(1)))
                .take_while(|&bits| bits != 0)
                .map(move |bits| 64 * lane + bits.trailing_zeros() as usize)
        })
    }

    /// Shows `see` the [`Self::ones`]. It passes over empty lanes without a branch, which is quicker for a few bits.
    #[inline(always)]
    pub fn for_each_one(self, mut see: impl FnMut(usize)) {
        let mut lanes = (0..Self::LANES).fold(0u32, |lanes, lane| lanes | u32::from(self.0[lane] != 0) << lane);
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize;
            lanes &= lanes - 1;
            let mut bits = self.0[lane];
            while bits != 0 {
                see(64 * lane + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }

    /// The lowest set bit.
    #[inline(always)]
    pub fn first(self) -> Option<usize> {
        let lane = self.0.iter().position(|&bits| bits != 0)?;
        Some(64 * lane + self.0[lane].trailing_zeros() as usize)
    }

    /// The highest set bit.
    #[inline(always)]
    pub fn last(self) -> Option<usize> {
        let lane = self.0.iter().rposition(|&bits| bits != 0)?;
        Some(64 * lane + self.0[lane].ilog2() as usize)
    }
}

impl BitOr for Block {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        self.zip(other, |a, b| a | b)
    }
}

impl BitAnd for Block {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        self.zip(other, |a, b| a & b)
    }
}

impl Not for Block {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self.zip(self, |a, _| !a)
    }
}

impl BitOrAssign for Block {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl BitAndAssign for Block {
    #[inline(always)]
    fn bitand_assign(&mut self, other: Self) {
        *self = *self & other;
    }
}

#[cfg(test)]
mod tests {
    use super::Block;
    use crate::base::bits::Kernel;

    #[test]
    fn ranges_and_their_ends_are_exact_across_lanes_on_every_path() {
        let edges = [0, 1, 63, 64, 65, 255, 256, 257, 511, 512];
        for kernel in Kernel::available() {
            for (start, end) in edges.iter().flat_map(|&start| edges.map(|end| (start, end))) {
                let block = kernel.run(|_| Block::range(start, end));
                assert_eq!(block.ones().collect::<Vec<_>>(), (start..end).collect::<Vec<_>>());
                let mut ones = Vec::new();
                kernel.run(|_| block.for_each_one(|bit| ones.push(bit)));
                assert_eq!(ones, (start..end).collect::<Vec<_>>());
                assert_eq!(kernel.run(|_| block.first()), (start..end).next());
                assert_eq!(kernel.run(|_| block.count()) as usize, (start..end).len());
            }
        }
    }
}
