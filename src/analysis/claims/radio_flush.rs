//! The flush as the paper has it: an Õ(n) search and broadcast, and no black box.

use super::Evidence;
use super::criteria::{deadlines, limit, simulated};
use super::law::Law;
use super::runs::{DEADLINE, N, Runs};
use super::verdict::{Check, Claim, Verdict};
use crate::analysis::report::{Axis, Cell, Figure, Table};
use crate::base::count::Count;
use crate::base::error::Result;
use crate::base::numbers::thousands;

pub(super) fn of_regular(evidence: &Evidence) -> Result<Claim> {
    claim(evidence, "Theorem 2 holds with a radio flush", "regular", "Δ = n^(1/3)", ("delta", "n^(1/3)"))
}

pub(super) fn of_sparse(evidence: &Evidence) -> Result<Claim> {
    claim(evidence, "Theorem 1 holds with a radio flush", "sparse", "m = 4n", ("m", "4*n"))
}

fn claim(evidence: &Evidence, title: &'static str, protocol: &str, series: &str, key: (&str, &str)) -> Result<Claim> {
    let [charged, radio] = [series, "radio flush"].map(|series| evidence.hardest(series, protocol));
    let law = evidence.law(protocol, &[key, ("flush", "radio")])?;
    let checks = vec![is_put_to_the_test(&radio, &law)?, deadlines(&radio), limit(&law)?];

    let name = format!("radio flush {protocol}");
    let x = Axis::doublings("n");
    let y = Axis::log("rounds");
    let figure = Figure::new(name, &charged.name, x, y).with([
        charged.times("flush: charged", N),
        radio.times("flush: radio", N),
        charged.line("deadline, charged", N, DEADLINE),
        radio.line("deadline, radio", N, DEADLINE).dashed(),
    ]);
    let mut table = Table::new(&radio.name, ["broadcast", "n", "rounds", "flushes ended", "frame / n (calculated)"]);
    for row in &radio.rows {
        let how = if uses_selectors(&law, row.n)? { "selectors" } else { "n − 1 passes of RoundRobin" };
        let frame = law.parameter(row.n, "frame_rounds")?.saturating_u64() / row.n;
        let counts = [Some(row.n), row.gossip_rounds, row.flushes, Some(frame)];
        let cell = |count: Option<u64>| Cell::maybe(count.map(|it| thousands(it as f64)));
        table.push([Cell::from(how)].into_iter().chain(counts.map(cell)));
    }
    let statement = "The paper takes a flush as an Õ(n) black box, and the charged model prices it at n. With the search \
                     for the flusher and its broadcast really run through the collision rule, the exponent is the same.";
    Ok(Claim::new(title, statement, checks).showing(|section| section.figures([figure]).table(table)))
}

/// A run says something about the radio flush only if one ends in it, and not by the fallback that takes n² rounds.
pub(super) fn is_put_to_the_test(runs: &Runs, law: &Law) -> Result<Check> {
    let flushing: Vec<_> = runs.rows.iter().filter(|row| row.flushes > Some(0)).collect();
    let mut telling = 0;
    for row in &flushing {
        telling += usize::from(uses_selectors(law, row.n)?);
    }
    let mut found =
        format!("{} of {} runs end a flush, {telling} of them by selectors", flushing.len(), runs.rows.len());
    if let Some(row) = runs.rows.iter().max_by_key(|row| row.n)
        && flushing.is_empty()
    {
        let share = row.gossip_rounds.unwrap_or(0) as f64 / law.parameter(row.n, "frame_rounds")?.ratio(Count::ONE);
        let n = thousands(row.n as f64);
        found +=
            &format!("; at n = {n} gossip on the hardest graph is over after {:.1}% of the first frame", 100.0 * share);
    }
    let criterion = "some run ends a flush whose broadcast is by selectors, not by the n² fallback".to_owned();
    Ok(simulated(runs, criterion, found, if telling > 0 { Verdict::Supported } else { Verdict::Undecided }))
}

fn uses_selectors(law: &Law, n: u64) -> Result<bool> {
    Ok(law.parameter(n, "broadcast_rounds")? < Count::from(n) * (n - 1))
}
