//! What each ingredient buys: flushes, and TripleSel.

use super::Evidence;
use super::criteria::races;
use super::prior::sparse_against;
use super::runs::{N, Runs, exponents, medians};
use super::verdict::Claim;
use crate::analysis::report::{Axis, Figure};
use crate::base::error::Result;

pub(super) fn charged_flushes(evidence: &Evidence) -> Result<Claim> {
    let statement = "Flushes that cost n rounds speed up gossip on hard graphs. Without them the first phase's \
                     selectors run on until gossip is done. Both sides have the paper's constants.";
    Ok(flushes(evidence, ["m = 4n", "Δ = n^(1/3)"], "Charged flushes pay", statement))
}

pub(super) fn radio_flushes(evidence: &Evidence) -> Result<Claim> {
    let statement = "Flushes still pay when their search and broadcast go through the collision rule.";
    Ok(flushes(evidence, ["radio flush"; 2], "Radio flushes pay", statement))
}

/// The `series` of `sparse` and of `regular`, each against the same protocol with no flush.
fn flushes(evidence: &Evidence, series: [&str; 2], title: &'static str, statement: &str) -> Claim {
    let pair = |(protocol, series)| [series, "no flush"].map(|series| evidence.hardest(series, protocol));
    let pairs: Vec<[Runs; 2]> = ["sparse", "regular"].into_iter().zip(series).map(pair).collect();
    let figure = |[whole, ablated]: &[Runs; 2]| {
        let curves = [whole, ablated].map(|runs| runs.times(&format!("flush: {}", runs.flush()), N));
        Figure::new(format!("no flush {}", whole.name), &whole.name, Axis::doublings("n"), Axis::log("rounds"))
            .with(curves)
    };
    Claim::new(title, statement, pairs.iter().flat_map(|[whole, ablated]| races(evidence, whole, ablated)).collect())
        .showing(|section| {
            section.figures(pairs.iter().map(figure)).table(exponents(pairs.iter().flatten().map(|runs| (runs, N))))
        })
}

pub(super) fn triplesel(evidence: &Evidence) -> Result<Claim> {
    let statement = "TripleSel crosses arcs into nodes of high in-degree sooner than RoundRobin, and so lowers the \
                     exponent. The rival is the warm-up, which is the same design with thresholds made for having no \
                     TripleSel.";
    let claim = sparse_against(evidence, "simple-sparse", "TripleSel pays: sparse beats its warm-up", statement)?;
    let silenced = evidence.law("sparse", &[("m", "4*n"), ("triplesel", "false")])?.exponent()?;
    let aside = format!(
        "With TripleSel merely silenced, the deadline's exponent of n is {silenced:.3}. That is no fair rival, since it \
         keeps thresholds that were made for TripleSel."
    );
    let [whole, ablated] = ["m = 4n", "no TripleSel"].map(|series| evidence.hardest(series, "sparse"));
    let table =
        medians("Rounds of sparse on hardest, m = 4n", N, &[("with TripleSel", &whole), ("silenced", &ablated)]);
    Ok(claim.showing(|section| section.paragraph(aside).table(table)))
}
