//! What ran, and what failed.

use std::collections::{BTreeMap, BTreeSet};

use super::listed;
use crate::analysis::{Setup, Spread, thousands};
use crate::report::{Cell, Section, Table, Tone};
use crate::row::{Row, Status};

pub(super) fn overview(rows: &[&Row]) -> Section {
    let failed = |rows: &[&Row]| rows.iter().filter(|row| row.status != Status::Ok).count();
    let mut section = Section::new("Overview").paragraph(format!(
        "Runs: {}. Failed: {}. Gossip times are simulated, with collisions resolved at every receiver. Deadlines and \
         bounds are calculated. A deadline is the round by which a protocol guarantees gossip on any graph of that \
         size; a bound is its asymptotic formula without constants and logarithms. Both are for the worst case, so \
         graphs that finish far below them say little about them.",
        thousands(rows.len() as f64),
        thousands(failed(rows) as f64),
    ));
    for flush in distinct(rows, |row| &row.flush) {
        let meaning = match flush {
            "charged" => {
                "is an idealisation: a flush reaches every node at a stated price of at least n rounds, and is not \
                          simulated through the collision rule"
            }
            "radio" => "sends the search for the flusher and its broadcast through the collision rule",
            "none" => "is an ablation: nothing is flushed, so a protocol that relies on flushes has no deadline",
            _ => continue,
        };
        section = section.paragraph(format!("The flush model “{flush}” {meaning}."));
    }

    let late =
        rows.iter().filter(|row| row.gossip_rounds.zip(row.deadline_rounds).is_some_and(|(t, d)| u128::from(t) > d));
    if let late @ 1.. = late.count() {
        section = section.paragraph(format!("Warning: runs that finished after their deadline: {late}."));
    }

    let mut series: BTreeMap<&str, Vec<&Row>> = BTreeMap::new();
    for &row in rows {
        series.entry(&row.series).or_default().push(row);
    }
    let mut table = Table::new("", ["Series", "Protocols", "Families", "Flush", "n", "Seeds", "Runs", "Failed"]);
    for (name, rows) in series {
        let failures = Cell::number(failed(&rows));
        table.push([
            Cell::from(name),
            listed(distinct(&rows, |row| &row.protocol)).into(),
            listed(distinct(&rows, |row| &row.family)).into(),
            listed(distinct(&rows, |row| &row.flush)).into(),
            Cell::number(extent(rows.iter().map(|row| row.n as f64))),
            Cell::number(rows.iter().map(|row| row.seed).collect::<BTreeSet<_>>().len()),
            Cell::number(thousands(rows.len() as f64)),
            if failed(&rows) > 0 { failures.tone(Tone::Bad) } else { failures },
        ]);
    }
    section.table(table)
}

pub(super) fn failures(rows: &[&Row]) -> Section {
    let section = Section::new("Failed runs");
    let mut failed: BTreeMap<_, Vec<&Row>> = BTreeMap::new();
    for &row in rows.iter().filter(|row| row.status != Status::Ok) {
        failed.entry((Setup::of(row), row.n, row.m, row.status)).or_default().push(row);
    }
    if failed.is_empty() {
        return section.paragraph("Every run finished.");
    }
    let mut table = Table::new("", ["Series", "Protocol", "Flush", "Graphs", "n", "m", "Δ", "Status", "Seeds"]);
    for ((setup, n, m, status), rows) in failed {
        let seeds: BTreeSet<u64> = rows.iter().map(|row| row.seed).collect();
        table.push([
            Cell::from(setup.series),
            setup.protocol.into(),
            setup.flush.into(),
            listed([setup.family, setup.params]).into(),
            Cell::number(thousands(n as f64)),
            Cell::number(extent(m.map(|m| m as f64))),
            Cell::number(extent(rows.iter().filter_map(|row| Some(row.delta? as f64)))),
            Cell::from(status.name()).tone(Tone::Bad),
            seeds.iter().map(u64::to_string).collect::<Vec<_>>().join(", ").into(),
        ]);
    }
    let warning = "These runs have no gossip time, so no figure or fit includes them. Slow runs are the likeliest to \
                   fail: where only some seeds finished, the time shown may be too low.";
    section.paragraph(warning).table(table)
}

/// As in `256–8,192`; empty if there are no values.
pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> String {
    match Spread::of(values) {
        Some(Spread { low, high, .. }) if low < high => format!("{}–{}", thousands(low), thousands(high)),
        Some(Spread { low, .. }) => thousands(low),
        None => String::new(),
    }
}

fn distinct<'a>(rows: &[&'a Row], column: fn(&Row) -> &str) -> BTreeSet<&'a str> {
    rows.iter().map(|row| column(row)).collect()
}
