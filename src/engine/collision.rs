//! The collision kernel: one receiver, 512 rounds or 64 channels at a time.

use std::ops::{BitAnd, BitOrAssign, Not};

use crate::base::bits::Block;

/// The rounds in which one, and in which several, of a receiver's contenders transmit.
/// Bit t of each block stands for one round, or of each word for one channel.
///
/// ```text
/// for each contender's rounds w:   twice |= once & w;   once |= w
/// the arc from u is clear at       w_u & !twice
/// ```
///
/// The contenders are the in-neighbours, and in half duplex the receiver too.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Collisions<Bits = Block> {
    once: Bits,
    twice: Bits,
}

impl<Bits: Copy + Default + BitAnd<Output = Bits> + Not<Output = Bits> + BitOrAssign> Collisions<Bits> {
    /// Among contenders that transmit in these rounds.
    #[inline(always)]
    pub fn of(contenders: &[Bits]) -> Self {
        let mut collisions = Self::default();
        for &rounds in contenders {
            collisions.add(rounds);
        }
        collisions
    }

    /// Adds a contender that transmits in `rounds`.
    #[inline(always)]
    pub fn add(&mut self, rounds: Bits) {
        self.twice |= self.once & rounds;
        self.once |= rounds;
    }

    /// Counts `rounds` as if they had a collision.
    #[inline(always)]
    pub fn spoil(&mut self, rounds: Bits) {
        self.twice |= rounds;
    }

    /// The rounds with several transmitters.
    #[inline(always)]
    pub fn collided(&self) -> Bits {
        self.twice
    }

    /// Of an added contender's `rounds`, those in which it is alone.
    #[inline(always)]
    pub fn clear(&self, rounds: Bits) -> Bits {
        rounds & !self.twice
    }

    /// The rounds with exactly one transmitter.
    #[inline(always)]
    pub fn lone(&self) -> Bits {
        self.clear(self.once)
    }
}
