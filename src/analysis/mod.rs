//! What is made of rows: curves, fitted exponents, verdicts, reports and traces.

pub(crate) mod claims;
mod comparison;
mod curve;
pub(crate) mod fit;
mod measure;
mod namesakes;
mod networks;
pub(crate) mod report;
mod result_file;
mod results;
mod sample;
mod setup;
#[cfg(test)]
pub(crate) mod synthetic;
pub(crate) mod trace;
mod variation;

pub(crate) use curve::{Curve, Datum, Group, Size, groups};
pub(crate) use measure::{Measure, ROUNDS, STEPS};
pub(crate) use result_file::ResultFile;
pub(crate) use results::ResultSet;
pub(crate) use setup::Setup;
