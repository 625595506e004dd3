//! Run-time choice of the instruction set.

use std::sync::LazyLock;

#[cfg(target_arch = "x86_64")]
use pulp::x86::{V3, V4};

/// An instruction set for [`super::Block`]. Holding one proves that the CPU has it.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Kernel {
    #[cfg(target_arch = "x86_64")]
    Avx512(V4),
    #[cfg(target_arch = "x86_64")]
    Avx2(V3),
    /// The target's baseline: SSE2 on x86-64, NEON on ARM.
    Portable,
}

impl Kernel {
    /// The paths that this CPU has, the widest first.
    pub fn available() -> Vec<Self> {
        #[cfg(target_arch = "x86_64")]
        let wide = [V4::try_new().map(Self::Avx512), V3::try_new().map(Self::Avx2)];
        #[cfg(not(target_arch = "x86_64"))]
        let wide: [Option<Self>; 0] = [];
        wide.into_iter().flatten().chain([Self::Portable]).collect()
    }

    pub fn widest() -> Self {
        static WIDEST: LazyLock<Kernel> = LazyLock::new(|| Kernel::available()[0]);
        *WIDEST
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            Self::Portable => "portable",
        }
    }

    /// Runs `work`, compiled for this instruction set, which it gets as a constant.
    ///
    /// Only inlined code is compiled anew, so mark the closure and its callees `#[inline(always)]`.
    #[inline(always)]
    pub fn run<T>(self, work: impl FnOnce(Self) -> T) -> T {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(simd) => simd.vectorize(
                #[inline(always)]
                || work(Self::Avx512(simd)),
            ),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(simd) => simd.vectorize(
                #[inline(always)]
                || work(Self::Avx2(simd)),
            ),
            Self::Portable => work(Self::Portable),
        }
    }
}
