//! The paper's warm-up protocol, and RoundRobin.

use super::Evidence;
use super::criteria::{deadlines, growth, limit};
use super::runs::{BOUND, N, ROUNDS, Runs, exponents, three_curves};
use super::verdict::Claim;
use crate::error::Result;
use crate::report::{Axis, Figure};

pub(super) fn simple_sparse(evidence: &Evidence) -> Result<Claim> {
    let typical = evidence.runs("m = 4n", "simple-sparse", "random");
    let hard = evidence.runs("m = 4n, against simple-sparse", "simple-sparse", "jammed-path");
    let mut checks =
        vec![growth(&hard, N), deadlines(&Runs::union("simple-sparse, all these runs", [&typical, &hard]))];
    for m in ["4*n", "n^1.4"] {
        checks.push(limit(&evidence.law("simple-sparse", &[("m", m)])?)?);
    }
    let figure = three_curves("warm-up", "simple-sparse, m = 4n", [&typical, &hard], N, "n^(3/4)·m^(1/2)");
    let statement = "SimpleSparseQGossip gossips on any graph with m ≤ n^(3/2) arcs in Õ(n^(3/4)·m^(1/2)) rounds.";
    Ok(Claim::new("The warm-up: Õ(n^(3/4)·m^(1/2))", statement, checks)
        .showing(|section| section.figures([figure]).table(exponents([(&typical, N), (&hard, N)]))))
}

pub(super) fn round_robin(evidence: &Evidence) -> Result<Claim> {
    let curves = [("m = 4n", "random"), ("m = 4n", "jammed-path"), ("labels reversed", "cycle")];
    let runs = curves.map(|(series, family)| evidence.runs(series, "round-robin", family));
    let [.., worst] = &runs;
    let checks = vec![
        growth(worst, N),
        deadlines(&Runs::union("round-robin, all these runs", &runs)),
        limit(&evidence.law("round-robin", &[])?)?,
    ];
    let measured =
        curves.iter().zip(&runs).map(|((series, family), runs)| runs.series(&format!("{family}, {series}"), N, ROUNDS));
    let figure = Figure::new("round-robin", "round-robin (simulated)", Axis::doublings("n"), Axis::log("rounds"))
        .with(measured)
        .with([worst.line("n²", N, BOUND).dashed()]);
    let statement =
        "RoundRobin gossips on any graph in n² rounds. A cycle with its labels reversed needs nearly all of them.";
    Ok(Claim::new("RoundRobin: n²", statement, checks)
        .showing(|section| section.figures([figure]).table(exponents(runs.iter().map(|runs| (runs, N))))))
}
