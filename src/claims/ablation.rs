//! What each ingredient buys: the protocols without their flushes, and without TripleSel.

use super::Evidence;
use super::criteria::{grows_slower, race};
use super::law::overtakes;
use super::runs::{N, ROUNDS, Runs, exponents, medians};
use super::verdict::Claim;
use crate::error::Result;
use crate::report::{Axis, Figure, Series};

pub(super) fn flushes(evidence: &Evidence) -> Result<Claim> {
    let cases = [("sparse", "jammed-path", "m = 4n"), ("regular", "jammed-necklace", "Δ = n^(1/3)")];
    let pairs =
        cases.map(|(protocol, family, law)| [law, "no flush"].map(|series| evidence.runs(series, protocol, family)));
    let figure = |((protocol, ..), [whole, ablated]): (&(&str, &str, &str), &[Runs; 2])| {
        Figure::new(format!("no flush {protocol}"), &whole.name, Axis::doublings("n"), Axis::log("rounds"))
            .with([whole.series("flush: charged", N, ROUNDS), ablated.series("flush: none", N, ROUNDS)])
    };
    let figures: Vec<_> = cases.iter().zip(&pairs).map(figure).collect();
    let statement = "Flushes speed up gossip on hard graphs. Without them the first phase's selectors run on until \
                     gossip is done, and there is no deadline to calculate.";
    Ok(Claim::new(
        "Ablation: flushes pay",
        statement,
        pairs.iter().map(|[whole, ablated]| race(whole, ablated, N)).collect(),
    )
    .showing(|section| section.figures(figures).table(exponents(pairs.iter().flatten().map(|runs| (runs, N))))))
}

pub(super) fn triplesel(evidence: &Evidence) -> Result<Claim> {
    let [whole, ablated] = ["m = 4n", "no TripleSel"].map(|series| evidence.runs(series, "sparse", "jammed-path"));
    let with = evidence.law("sparse", &[("m", "4*n")])?;
    let without = evidence.law("sparse", &[("m", "4*n"), ("triplesel", "false")])?;
    let checks = vec![race(&whole, &ablated, N), grows_slower(&with, &without)?];

    let (with, without) = (with.curve()?, without.curve()?);
    let gains = with.iter().zip(&without).map(|(with, without)| (with.n, without.rounds - with.rounds));
    let (x, y) = (Axis::from_log2("n"), Axis::from_log2("deadline without TripleSel / with it"));
    let figure = Figure::new("no triplesel", "sparse, m = 4n (calculated; flush: charged)", x, y).with([Series::line(
        "in rounds",
        gains.take_while(|at| at.0 <= 150.0),
    )
    .colour(0)]);
    let summary = format!(
        "TripleSel shortens the deadline from n = {} in rounds, and from n = {} in single-channel steps.",
        overtakes(&with, &without, |at| at.rounds),
        overtakes(&with, &without, |at| at.steps)
    );
    let table =
        medians("Median rounds on jammed-path, m = 4n", N, &[("with TripleSel", &whole), ("without", &ablated)]);
    let statement =
        "TripleSel crosses arcs into nodes of high in-degree sooner than RoundRobin, and so lowers the exponent.";
    Ok(Claim::new("Ablation: TripleSel pays", statement, checks)
        .showing(|section| section.paragraph(summary).figures([figure]).table(table)))
}
