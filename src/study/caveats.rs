//! What must be said of some rows beside their numbers: a missed deadline, channels that were not jammed, and what
//! loss, energy and the yardstick mean.

use std::collections::{BTreeMap, BTreeSet};

use super::point::Catalog;
use super::row::{Row, Status};
use super::varied::RunKeys;
use crate::base::numbers::{decimal, grouped};
use crate::base::text::counted;

/// The headline for `rows` among which a run breaks its protocol's promise. It names the worst of them.
pub(crate) fn missed_deadlines<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Option<String> {
    let mut runs = 0;
    let mut missed = Vec::new();
    for row in rows {
        runs += 1;
        missed.extend(overrun(row).map(|factor| (factor, row)));
    }
    let &(factor, worst) = missed.iter().rev().max_by(|a, b| a.0.total_cmp(&b.0))?;
    let deadline = grouped(worst.deadline_rounds?);
    let what = match worst.time() {
        Some(rounds) if factor < 1.01 => format!("takes {} rounds, past its deadline of {deadline}", grouped(rounds)),
        Some(rounds) => {
            format!("takes {} rounds, {} times its deadline of {deadline}", grouped(rounds), decimal(factor, 2))
        }
        None => format!("ends before its task is done, though it has a deadline of {deadline} rounds"),
    };
    let Row { protocol, family, n, m, params, seed, .. } = worst;
    if runs == 1 {
        return Some(format!("Deadline missed: {protocol} {what}. This run is a counterexample."));
    }
    let m = m.map(|m| format!(" m={m}")).unwrap_or_default();
    let keys = format!("n={n}{m} {params}");
    Some(format!(
        "Deadline missed in {} of {}, and each such run is a counterexample. At worst, {protocol} on {family} ({} seed={seed}) {what}.",
        grouped(missed.len()),
        counted(runs, "run"),
        keys.trim_end(),
    ))
}

/// Its time over its deadline, if it is late. That is infinite if the protocol ends first.
fn overrun(row: &Row) -> Option<f64> {
    match row.lateness() {
        Some((rounds, deadline)) => Some(rounds as f64 / deadline as f64),
        None => (row.status == Status::Incomplete && row.deadline_rounds.is_some()).then_some(f64::INFINITY),
    }
}

/// The warning that goes with any time of `tdma`.
pub(crate) const YARDSTICK: &str =
    "tdma knows the graph, which no protocol does: it is a yardstick for what ignorance costs, and no rival.";

/// What is said after the numbers of `rows`, one line for each matter.
pub(crate) fn remarks<'a>(
    catalog: &Catalog,
    rows: impl IntoIterator<Item = &'a Row, IntoIter: Clone>,
) -> Option<String> {
    let rows = rows.into_iter();
    unjammed(rows.clone()).into_iter().chain(of_radios(catalog, rows)).reduce(|one, other| one + "\n" + &other)
}

/// The sentences on the yardstick, on runs that loss has stopped, and on transmissions that are not counted.
pub(crate) fn of_radios<'a>(catalog: &Catalog, rows: impl Iterator<Item = &'a Row> + Clone) -> Vec<String> {
    let yardstick = rows.clone().any(|row| row.knows_graph).then(|| YARDSTICK.to_owned());
    let charged = rows.clone().filter(|row| row.transmissions.is_some() && row.flush == "charged");
    let by_protocol: BTreeMap<&str, &Row> = charged.map(|row| (row.protocol.as_str(), row)).collect();
    let uncounted = by_protocol.values().any(|row| RunKeys::of(catalog, row).may_flush()).then(|| {
        "A charged flush is not simulated, so its transmissions are not counted; flush = \"radio\" counts them."
            .to_owned()
    });
    [yardstick, stopped_by_loss(rows), uncounted].into_iter().flatten().collect()
}

/// The share of the runs under loss that ended before their task was done, if any did.
fn stopped_by_loss<'a>(rows: impl Iterator<Item = &'a Row> + Clone) -> Option<String> {
    let runs = rows.clone().filter(|row| row.is_lossy).count();
    let stopped: Vec<&str> = rows.filter(|row| row.is_stopped_by_loss()).map(|row| row.protocol.as_str()).collect();
    let protocols = Vec::from_iter(BTreeSet::from_iter(stopped.iter().copied())).join(", ");
    let who = match (stopped.len(), runs) {
        (0, _) => return None,
        (_, 1) => protocols,
        (stopped, _) => {
            let percent = decimal(100.0 * stopped as f64 / runs as f64, 1);
            format!("{} of {} ({percent}%, of {protocols})", grouped(stopped), counted(runs, "run"))
        }
    };
    Some(format!(
        "Under loss no deadline holds, and {who} ended before the task was done. That is a result, and no fault."
    ))
}

/// The sentence on the channels that `hardest` could not jam in any of `rows`.
pub(crate) fn unjammed<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Option<String> {
    let of_row = |row: &'a Row| {
        let against = row.params.split(';').find_map(|pair| pair.strip_prefix("against="));
        Some((against.unwrap_or(&row.protocol), row.unjammed.as_deref()?))
    };
    unjammed_of(rows.into_iter().filter_map(of_row))
}

/// [`unjammed`] for protocols, each with a cell of that column.
pub(crate) fn unjammed_of<'a>(cells: impl IntoIterator<Item = (&'a str, &'a str)>) -> Option<String> {
    let mut channels: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for (protocol, cell) in cells.into_iter().filter(|(_, cell)| !cell.is_empty()) {
        channels.entry(protocol).or_default().extend(cell.split(';'));
    }
    let of_protocol =
        |(protocol, names): (&str, BTreeSet<&str>)| format!("{protocol} ({})", Vec::from_iter(names).join(", "));
    let listed: Vec<String> = channels.into_iter().map(of_protocol).collect();
    (!listed.is_empty()).then(|| {
        format!(
            "The hardest graphs could not jam some channels of {}, so there the worst case may be far slower.",
            listed.join(", ")
        )
    })
}
