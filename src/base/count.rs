//! Whole numbers for a protocol's parameters, from n = 2 to n = 2^1000.

use std::cmp::Ordering;
use std::f64::consts::LN_2;
use std::fmt;
use std::iter::Sum;
use std::ops::{Add, Div, Mul};

use num_bigint::BigUint;

/// A whole number: exact while it fits 128 bits, and carried as its logarithm beyond.
///
/// A protocol states its lengths in `Count`s once, and serves both simulation and `harness bounds`.
#[derive(Debug, Clone, Copy)]
pub struct Count(Repr);

#[derive(Debug, Clone, Copy)]
enum Repr {
    Exact(u128),
    Log2(f64),
}
use Repr::{Exact, Log2};

/// Logarithms closer than this are taken to be equal.
const TOLERANCE: f64 = 1e-12;

impl Count {
    pub(crate) const ONE: Self = Self(Exact(1));

    /// The number, unless it is known only by its logarithm.
    pub fn exact(self) -> Option<u128> {
        match self.0 {
            Exact(value) => Some(value),
            Log2(_) => None,
        }
    }

    /// The number, or `u64::MAX` if it is larger.
    pub fn saturating_u64(self) -> u64 {
        match self.0 {
            Exact(value) => value.try_into().unwrap_or(u64::MAX),
            Log2(log2) => libm::exp2(log2) as u64,
        }
    }

    /// The binary logarithm, the same on every CPU.
    pub fn log2(self) -> f64 {
        match self.0 {
            Exact(value) => libm::log2(value as f64),
            Log2(log2) => log2,
        }
    }

    /// The natural logarithm, the same on every CPU.
    pub fn ln(self) -> f64 {
        match self.0 {
            Exact(value) => libm::log(value as f64),
            Log2(log2) => log2 * LN_2,
        }
    }

    /// ⌈self · factor⌉, for a positive `factor`.
    pub fn scaled(self, factor: f64) -> Self {
        match self.0 {
            _ if factor == 1.0 => self,
            Exact(value) if value as f64 * factor < u128::MAX as f64 => {
                Self(Exact((value as f64 * factor).ceil() as u128))
            }
            _ => Self::from_log2(self.log2() + libm::log2(factor)),
        }
    }

    /// ⌈2^log2⌉. Small results are whole numbers again, since 53 bits pin them down.
    pub(crate) fn from_log2(log2: f64) -> Self {
        if log2 < 32.0 { Self(Exact(libm::exp2(log2 - TOLERANCE).ceil().max(1.0) as u128)) } else { Self(Log2(log2)) }
    }

    /// 2^exponent.
    pub fn pow2(exponent: u32) -> Self {
        Self(1u128.checked_shl(exponent).map_or(Log2(exponent.into()), Exact))
    }

    /// ⌈2^(numerator/denominator)⌉: the least r ≥ 1 with r^denominator ≥ 2^numerator.
    pub fn pow2_up(numerator: i64, denominator: u32) -> Self {
        let numerator = numerator.max(0) as u32;
        if numerator / denominator >= 127 {
            return Self(Log2(f64::from(numerator) / f64::from(denominator)));
        }
        Self::big_root_up(&(BigUint::from(1u8) << numerator), denominator)
    }

    /// The least r with r^degree ≥ self.
    pub fn root_up(self, degree: u32) -> Self {
        match self.0 {
            Exact(value) => Self::big_root_up(&value.into(), degree),
            Log2(log2) => Self::from_log2(log2 / f64::from(degree)),
        }
    }

    fn big_root_up(value: &BigUint, degree: u32) -> Self {
        let floor = value.nth_root(degree);
        let is_short = floor.pow(degree) < *value;
        Self(Exact(u128::try_from(floor).expect("callers keep the root within 128 bits") + u128::from(is_short)))
    }

    /// ⌈log₂ self⌉.
    pub fn lg(self) -> u32 {
        match self.0 {
            Exact(value) => u128::BITS - value.saturating_sub(1).leading_zeros(),
            Log2(log2) => (log2 - TOLERANCE).ceil() as u32,
        }
    }

    /// self − 1, or 0 if that is what it is.
    #[must_use]
    pub fn pred(self) -> Self {
        self.exact().map_or(self, |value| Self(Exact(value.saturating_sub(1))))
    }

    /// ⌈self / divisor⌉.
    pub fn div_ceil(self, divisor: Self) -> Self {
        match (self.0, divisor.0) {
            (Exact(a), Exact(b)) => Self(Exact(a.div_ceil(b))),
            _ => Self::from_log2(self.log2() - divisor.log2()),
        }
    }

    /// self / other as a real number.
    pub(crate) fn ratio(self, other: Self) -> f64 {
        match (self.0, other.0) {
            (Exact(a), Exact(b)) => a as f64 / b as f64,
            _ => libm::exp2(self.log2() - other.log2()),
        }
    }

    /// ⌊(self / divisor) · factor⌋.
    pub(crate) fn share(self, divisor: Self, factor: f64) -> Self {
        let value = self.ratio(divisor) * factor;
        if value < u128::MAX as f64 {
            Self(Exact(value as u128))
        } else {
            Self(Log2(self.log2() - divisor.log2() + libm::log2(factor)))
        }
    }

    /// The least prime that is at least self. Past 64 bits the gap is too small to show.
    pub(crate) fn next_prime(self) -> Self {
        match self.0 {
            Exact(value) if value < 1 << 63 => {
                (value as u64..).find(|&candidate| primal_check::miller_rabin(candidate)).map_or(self, Self::from)
            }
            _ => Self(Log2(self.log2())),
        }
    }

    pub(crate) fn wide(value: u128) -> Self {
        Self(Exact(value))
    }
}

impl From<u64> for Count {
    fn from(value: u64) -> Self {
        Self(Exact(value.into()))
    }
}

impl<T: Into<Count>> Add<T> for Count {
    type Output = Self;

    fn add(self, other: T) -> Self {
        let other = other.into();
        let sum = self.exact().zip(other.exact()).and_then(|(a, b)| a.checked_add(b));
        Self(sum.map(Exact).unwrap_or_else(|| {
            let high = self.max(other).log2();
            let low = self.min(other).log2();
            Log2(high + libm::log2(1.0 + libm::exp2(low - high)))
        }))
    }
}

impl<T: Into<Count>> Mul<T> for Count {
    type Output = Self;

    fn mul(self, other: T) -> Self {
        let other = other.into();
        Self(match (self.0, other.0) {
            (Exact(0), _) | (_, Exact(0)) => Exact(0),
            (Exact(a), Exact(b)) if a.checked_mul(b).is_some() => Exact(a * b),
            _ => Log2([self, other].map(Self::log2).iter().sum()),
        })
    }
}

/// Rounds down. The divisor must not be zero.
impl<T: Into<Count>> Div<T> for Count {
    type Output = Self;

    fn div(self, divisor: T) -> Self {
        let divisor = divisor.into();
        match (self.0, divisor.0) {
            (Exact(a), Exact(b)) => Self(Exact(a / b)),
            _ if self.ratio(divisor) < f64::from(u32::MAX) => self.share(divisor, 1.0 + TOLERANCE),
            _ => self.div_ceil(divisor),
        }
    }
}

impl Sum for Count {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self(Exact(0)), Add::add)
    }
}

impl Ord for Count {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.0, other.0) {
            (Exact(a), Exact(b)) => a.cmp(&b),
            _ => self.log2().total_cmp(&other.log2()),
        }
    }
}

impl PartialOrd for Count {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Count {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Count {}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Exact(value) => value.fmt(f),
            Log2(log2) => f.pad(&format!("2^{}", (log2 * 1e4).round() / 1e4)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_round_up_exactly() {
        assert_eq!(Count::pow2_up(7, 2).exact(), Some(12));
        assert_eq!(Count::pow2_up(-3, 2).exact(), Some(1));
        assert_eq!(Count::pow2_up(189, 3).exact(), Some(1 << 63));
        assert_eq!(Count::pow2_up(129, 2).exact(), Some(26_087_635_650_665_564_425));
        assert_eq!([124, 125, 126].map(|x| Count::from(x).root_up(3).saturating_u64()), [5, 5, 6]);
    }

    #[test]
    fn goes_on_in_logarithms_and_comes_back() {
        let n = Count::pow2(1000);
        assert_eq!((n * n).log2(), 2000.0);
        assert_eq!((n + n).lg(), 1001);
        assert_eq!((n * 5).div_ceil(n).exact(), Some(5));
        assert_eq!((n * 7 / (n * 2)).exact(), Some(3));
        assert_eq!((n * 4 / n).exact(), Some(4));
        assert_eq!((Count::pow2(127) * 2).to_string(), "2^128");
        assert!(Count::wide(u128::MAX / 2) < n);
    }
}
