//! Theorem 2, and the tuned protocol.

use super::Evidence;
use super::criteria::{audits, deadlines, gap, grows_slower, limit, races};
use super::runs::{DEADLINE, DELTA, N, RATIO, Runs, exponents, three_curves};
use super::verdict::Claim;
use crate::analysis::report::{Axis, Figure, Series};
use crate::base::error::Result;

/// The powers c in Δ = n^c.
const POWERS: [&str; 3] = ["1/4", "1/3", "2/3"];
const BOUND: &str = "Δ^(1/2)·n";

pub(super) fn claim(evidence: &Evidence) -> Result<Claim> {
    let pair = |series: &str| ["random-regular", "hardest"].map(|family| evidence.runs(series, "regular", family));
    let laws = POWERS.map(|c| format!("Δ = n^({c})"));
    let along_n = laws.each_ref().map(|law| pair(law));
    let cut = pair("n fixed");

    let mut checks =
        vec![deadlines(&evidence.all_runs("regular")), audits(&evidence.audited("regular"), evidence.audit_failures)];
    for c in POWERS {
        checks.push(limit(&evidence.law("regular", &[("delta", &format!("n^({c})"))])?)?);
    }
    checks.extend(along_n.iter().map(|[_, hard]| gap(hard, N)).chain([gap(&cut[1], DELTA)]));

    let along = |(law, pair): (&String, &[Runs; 2])| {
        three_curves(&format!("theorem 2 {law}"), &format!("regular, {law}"), pair.each_ref(), N, BOUND)
    };
    let mut figures: Vec<_> = laws.iter().zip(&along_n).map(along).collect();
    let cut_title = format!("regular, n = {}", cut[0].rows.first().map_or(0, |row| row.n));
    figures.push(three_curves("theorem 2 over delta", &cut_title, cut.each_ref(), DELTA, BOUND).caption(
        "At a fixed n the time does not grow with Δ, while the bound rises: a selector's length over Δ² falls, and from \
         about Δ = √n a pass is RoundRobin. So the bound's exponent shows only along Δ = n^c.",
    ));
    let ratios = laws.iter().zip(&along_n).map(|(law, [_, hard])| hard.series(law, N, RATIO));
    let x = Axis::doublings("n");
    let y = Axis::log(format!("rounds / {BOUND}"));
    figures.push(Figure::new("theorem 2 ratio", "regular on hardest (flush: charged)", x, y).with(ratios));

    let curves = along_n.iter().flatten().map(|runs| (runs, N)).chain(cut.iter().map(|runs| (runs, DELTA)));
    let statement = "DeltaRegularQGossip gossips on any Δ-regular graph in Õ(Δ^(1/2)·n) rounds.";
    Ok(Claim::new("Theorem 2: Õ(Δ^(1/2)·n)", statement, checks)
        .showing(|section| section.figures(figures).table(exponents(curves))))
}

pub(super) fn tuned(evidence: &Evidence) -> Result<Claim> {
    const PROTOCOLS: [&str; 2] = ["regular", "regular-tuned"];
    let pair = |series| PROTOCOLS.map(|protocol| evidence.runs(series, protocol, "hardest"));
    let [plain, tuned] = pair("race");
    let cut = pair("n fixed");
    let law = |protocol, delta: &str| evidence.law(protocol, &[("delta", delta)]);
    let dense = law(PROTOCOLS[1], "n^(2/3)")?;
    let mut checks = vec![
        deadlines(&evidence.all_runs(PROTOCOLS[1])),
        limit(&dense)?,
        grows_slower(&dense, &law(PROTOCOLS[0], "n^(2/3)")?)?,
        gap(&evidence.hardest("Δ = n^(2/3)", PROTOCOLS[1]), N),
    ];
    checks.extend(races(evidence, &tuned, &plain));

    let x = Axis::doublings("Δ");
    let y = Axis::log("rounds");
    let mut simulated = Figure::new("tuned over delta", "hardest at a fixed n (flush: charged)", x, y);
    let x = Axis::linear("c, where Δ = n^c");
    let y = Axis::linear("exponent of n");
    let mut calculated =
        Figure::new("tuned limit", "Deadlines from n = 2^500 to 2^1000 (calculated; flush: charged)", x, y);
    for ((protocol, runs), dashes) in PROTOCOLS.into_iter().zip(&cut).zip([1, 2]) {
        let deadline = runs.line(&format!("{protocol}, deadline"), DELTA, DEADLINE).of(protocol).variant(dashes);
        simulated = simulated.with([runs.times(&format!("{protocol}, simulated"), DELTA), deadline]);
        let exponent = |c: f64| Ok((c, law(protocol, &format!("n^{c:.2}"))?.exponent()?));
        let exponents = (1..20).map(|step| exponent(0.05 * f64::from(step))).collect::<Result<Vec<_>>>()?;
        calculated = calculated.with([Series::points(protocol, exponents).of(protocol)]);
    }
    let statement = "Not in the paper: past Δ = √n, more passes of the selector bring the time down to \
                     Õ(n^(3/2)/Δ^(1/2)). The two differ only in their passes, so at any one size a search over \
                     pass_scale can make up for it.";
    Ok(Claim::new("regular-tuned gains past Δ = √n", statement, checks)
        .showing(|section| section.figures([simulated, calculated])))
}
