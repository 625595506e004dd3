//! What is made of rows: curves, fitted exponents, verdicts, reports and traces.

pub(crate) mod claims;
mod comparison;
mod curve;
pub(crate) mod fit;
pub(crate) mod namesakes;
pub(crate) mod report;
#[cfg(test)]
pub(crate) mod synthetic;
pub(crate) mod trace;
mod variation;

pub(crate) use curve::{Curve, Datum, Group, ROUNDS, STEPS, Setup, Size, groups};
