//! Curves and fitted exponents. This module reads rows and never simulates.

mod curve;
pub(crate) mod fit;
mod numbers;
#[cfg(test)]
pub(crate) mod synthetic;

pub(crate) use curve::{Curve, Group, Point, Setup, Size, groups};
pub(crate) use numbers::{Spread, decimal, grouped, student_t, thousands};
