//! The paper's warm-up protocol, and RoundRobin.

use super::Evidence;
use super::criteria::{audits, deadlines, gap, limit};
use super::runs::{M, N, exponents, three_curves};
use super::verdict::Claim;
use crate::base::error::Result;

pub(super) fn simple_sparse(evidence: &Evidence) -> Result<Claim> {
    const PROTOCOL: &str = "simple-sparse";
    let typical = evidence.runs("m = 4n", PROTOCOL, "random");
    let hard = evidence.hardest("m = 4n", PROTOCOL);
    let mut checks =
        vec![deadlines(&evidence.all_runs(PROTOCOL)), audits(&evidence.audited(PROTOCOL), evidence.audit_failures)];
    for m in ["4*n", "n^1.4"] {
        checks.push(limit(&evidence.law(PROTOCOL, &[("m", m)])?)?);
    }
    checks.extend([gap(&hard, N), gap(&evidence.hardest("n fixed", PROTOCOL), M)]);
    let figure = three_curves("warm-up", "simple-sparse, m = 4n", [&typical, &hard], N, "n^(3/4)·m^(1/2)");
    let statement = "SimpleSparseQGossip gossips on any graph with m ≤ n^(3/2) arcs in Õ(n^(3/4)·m^(1/2)) rounds.";
    Ok(Claim::new("The warm-up: Õ(n^(3/4)·m^(1/2))", statement, checks)
        .showing(|section| section.figures([figure]).table(exponents([(&typical, N), (&hard, N)]))))
}

pub(super) fn round_robin(evidence: &Evidence) -> Result<Claim> {
    const PROTOCOL: &str = "round-robin";
    let typical = evidence.runs("m = 4n", PROTOCOL, "random");
    let hard = evidence.hardest("m = 4n", PROTOCOL);
    let checks = vec![deadlines(&evidence.all_runs(PROTOCOL)), limit(&evidence.law(PROTOCOL, &[])?)?, gap(&hard, N)];
    let figure = three_curves(PROTOCOL, "round-robin, m = 4n", [&typical, &hard], N, "n²");
    let statement = "RoundRobin gossips on any graph in n² rounds. A cycle whose labels fall needs nearly all of them.";
    Ok(Claim::new("RoundRobin: n²", statement, checks)
        .showing(|section| section.figures([figure]).table(exponents([(&typical, N), (&hard, N)]))))
}
