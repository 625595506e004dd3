//! The arithmetic of formulas, the same on every CPU.

use crate::base::count::Count;
use crate::base::error::{Result, refuse};

/// A value that is exact while it is a whole number of 128 bits, then a float, then a logarithm.
#[derive(Debug, Clone, Copy)]
pub(super) struct Number {
    exact: Option<i128>,
    /// Infinite for a value too large for a float.
    pub real: f64,
    /// log₂ of the magnitude.
    log2: f64,
}

impl Number {
    pub fn real(real: f64) -> Self {
        let exact = (real.fract() == 0.0 && real.abs() < 9e15).then_some(real as i128);
        Self { exact, real, log2: libm::log2(real.abs()) }
    }

    pub fn integer(value: i128) -> Self {
        Self { exact: Some(value), ..Self::real(value as f64) }
    }

    pub fn count(count: Count) -> Self {
        let exact = count.exact().and_then(|value| i128::try_from(value).ok());
        exact.map_or_else(|| Self::positive(count.log2()), Self::integer)
    }

    fn positive(log2: f64) -> Self {
        Self { log2, ..Self::real(libm::exp2(log2)) }
    }

    /// The first of three ways to compute a result that works.
    fn best_of(
        inputs: [Self; 2],
        exact: impl FnOnce(i128, i128) -> Option<i128>,
        real: f64,
        log2: f64,
    ) -> Result<Self> {
        if let Some(value) = inputs[0].exact.zip(inputs[1].exact).and_then(|(a, b)| exact(a, b)) {
            Ok(Self::integer(value))
        } else if real.is_finite() && inputs.iter().all(|input| input.real.is_finite()) {
            Ok(Self::real(real))
        } else if log2.is_finite() && inputs.iter().all(|input| input.real > 0.0) {
            Ok(Self::positive(log2))
        } else {
            refuse!("its value is not a real number, or is too large")
        }
    }

    pub fn plus(self, other: Self) -> Result<Self> {
        let (large, small) = if self.log2 >= other.log2 { (self, other) } else { (other, self) };
        let share = libm::exp2(small.log2 - large.log2).copysign(small.real);
        if large.real == f64::INFINITY && share > -1.0 {
            return Ok(Self::positive(large.log2 + libm::log2(1.0 + share)));
        }
        Self::best_of([self, other], i128::checked_add, self.real + other.real, large.log2 + libm::log2(1.0 + share))
    }

    pub fn negated(self) -> Self {
        Self { exact: self.exact.and_then(i128::checked_neg), real: -self.real, ..self }
    }

    pub fn times(self, other: Self) -> Result<Self> {
        Self::best_of([self, other], i128::checked_mul, self.real * other.real, self.log2 + other.log2)
    }

    pub fn over(self, other: Self) -> Result<Self> {
        if other.real == 0.0 {
            refuse!("it divides by zero");
        }
        let exact = |a: i128, b: i128| a.checked_div(b).filter(|quotient| quotient * b == a);
        Self::best_of([self, other], exact, self.real / other.real, self.log2 - other.log2)
    }

    pub fn power(self, exponent: Self) -> Result<Self> {
        if self.real == 0.0 && exponent.real < 0.0 {
            refuse!("it divides by zero");
        }
        let exact = |a: i128, b: i128| a.checked_pow(b.try_into().ok()?);
        Self::best_of([self, exponent], exact, libm::pow(self.real, exponent.real), self.log2 * exponent.real)
    }

    pub fn log2(self) -> Result<Self> {
        if self.real <= 0.0 {
            refuse!("it takes the logarithm of {}", self.real);
        }
        Ok(Self::real(self.log2))
    }

    /// Rounded by `round`, if it is not whole already.
    pub fn rounded(self, round: fn(f64) -> f64) -> Self {
        if self.exact.is_some() || self.real.is_infinite() { self } else { Self::real(round(self.real)) }
    }

    pub fn is_below(self, other: Self) -> bool {
        self.real < other.real || self.real == f64::INFINITY && self.log2 < other.log2
    }

    /// The nearest whole number, if that is at least 1.
    pub fn whole(self) -> Result<Count> {
        let nearest = self.rounded(f64::round);
        match nearest.exact {
            _ if nearest.real < 1.0 => refuse!("it must be at least 1, not {}", self.real),
            Some(value) => Ok(Count::wide(value as u128)),
            None => Ok(Count::from_log2(nearest.log2)),
        }
    }
}
