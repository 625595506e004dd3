//! Made-up rows for tests.

use super::{ResultFile, ResultSet};
use crate::study::row::{Row, Status};

/// A finished run of `sparse` with seed 1 that took ten times its bound.
pub(crate) fn row(family: &str, n: u64, m: u64, delta: u64) -> Row {
    let bound = libm::pow(m as f64 * n as f64, 0.6);
    let rounds = (10.0 * bound) as u64;
    Row {
        series: "study".to_owned(),
        protocol: "sparse".to_owned(),
        family: family.to_owned(),
        flush: "charged".to_owned(),
        seed: 1,
        params: String::new(),
        n,
        m: Some(m),
        delta: Some(delta),
        status: Status::Ok,
        gossip_rounds: Some(rounds),
        gossip_steps: Some(rounds.saturating_mul(5)),
        quasi_rounds: Some(rounds),
        flushes: Some(0),
        deadline_rounds: Some(50 * u128::from(rounds)),
        bound_sparse: Some(bound),
        bound_regular: Some((delta as f64).sqrt() * n as f64),
        bound: Some(bound),
        ratio: Some(rounds as f64 / bound),
        ..Row::blank("", "", 1, n)
    }
}

/// The same run, stopped before its graph was built.
pub(crate) fn too_large(row: Row) -> Row {
    let blank = Row::blank(&row.protocol, &row.family, row.seed, row.n);
    Row { status: Status::TooLarge, series: row.series, flush: row.flush, params: row.params, ..blank }
}

/// The `rows`, as if they were all of `study.csv`.
pub(crate) fn results(rows: &[Row]) -> ResultSet {
    ResultSet::joined(vec![ResultFile { name: "study.csv".to_owned(), rows: rows.to_vec(), headings: Vec::new() }])
}
