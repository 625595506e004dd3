//! The row merge, in each instruction set's own words.
//!
//! A compiler vectorises [`Block`]'s plain loops well until a branch depends on their result; then
//! it falls back to one word at a time. Merges branch on every delivery, so they are spelt out.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::__m256i;

use pulp::cast;
use wide::u64x2;

use super::{Block, Kernel};

/// Use these on the kernel that [`Kernel::run`] passes in, for which each `match` folds away.
impl Kernel {
    /// Adds `message` to `row`, and returns the bits that were new.
    #[inline(always)]
    pub fn learn(self, row: &mut Block, message: Block) -> Block {
        let news = self.without(message, *row);
        *row = self.or(*row, message);
        news
    }

    /// Whether `message` has a bit that `row` lacks.
    #[inline(always)]
    pub fn has_news(self, message: Block, row: Block) -> bool {
        !self.is_zero(self.without(message, row))
    }

    #[inline(always)]
    pub fn or(self, a: Block, b: Block) -> Block {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(simd) => Block(cast(simd.avx512f._mm512_or_si512(cast(a.0), cast(b.0)))),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(simd) => {
                let [a0, a1] = halves(a);
                let [b0, b1] = halves(b);
                Block(cast([simd.avx2._mm256_or_si256(a0, b0), simd.avx2._mm256_or_si256(a1, b1)]))
            }
            Self::Portable => by_quarters(a, b, |a, b| a | b),
        }
    }

    #[inline(always)]
    fn without(self, a: Block, b: Block) -> Block {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(simd) => Block(cast(simd.avx512f._mm512_andnot_si512(cast(b.0), cast(a.0)))),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(simd) => {
                let [a0, a1] = halves(a);
                let [b0, b1] = halves(b);
                Block(cast([simd.avx2._mm256_andnot_si256(b0, a0), simd.avx2._mm256_andnot_si256(b1, a1)]))
            }
            Self::Portable => by_quarters(a, b, |a, b| a & !b),
        }
    }

    #[inline(always)]
    pub fn is_zero(self, block: Block) -> bool {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(simd) => simd.avx512f._mm512_test_epi64_mask(cast(block.0), cast(block.0)) == 0,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(simd) => {
                let [low, high] = halves(block);
                let both = simd.avx2._mm256_or_si256(low, high);
                simd.avx._mm256_testz_si256(both, both) != 0
            }
            Self::Portable => {
                let [a, b, c, d]: [u64x2; 4] = cast(block.0);
                (a | b | c | d).to_array() == [0, 0]
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn halves(block: Block) -> [__m256i; 2] {
    cast(block.0)
}

/// `op` on 128 bits at a time, which SSE2 and NEON both have.
#[inline(always)]
fn by_quarters(a: Block, b: Block, op: impl Fn(u64x2, u64x2) -> u64x2) -> Block {
    let (a, b): ([u64x2; 4], [u64x2; 4]) = (cast(a.0), cast(b.0));
    Block(cast([op(a[0], b[0]), op(a[1], b[1]), op(a[2], b[2]), op(a[3], b[3])]))
}

#[cfg(test)]
mod tests {
    use super::{Block, Kernel};

    #[test]
    fn learning_reports_only_what_is_new_in_every_lane_on_every_path() {
        for kernel in Kernel::available() {
            for bit in (0..Block::BITS).filter(|bit| ![1, 70].contains(bit)) {
                let mut row = Block::of([1, 70]);
                let message = Block::of([70, bit]);
                assert!(kernel.has_news(message, row));
                assert_eq!(kernel.run(|kernel| kernel.learn(&mut row, message)), Block::of([bit]));
                assert_eq!(row, Block::of([1, 70, bit]));
                assert!(!kernel.has_news(message, row));
            }
        }
    }
}
