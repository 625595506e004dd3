//! What ran, what failed, and what a reader must know about both.

use std::collections::{BTreeMap, BTreeSet};

use super::MAX_FINDINGS;
use super::cells::{self, NAMES, names};
use super::words::{amount, distinct_places, extent, in_a_row, listed};
use crate::analysis::report::{Cell, Section, Table, Tone};
use crate::analysis::{Group, ROUNDS, Setup};
use crate::base::numbers::grouped;
use crate::base::text::counted;
use crate::base::text::names::Natural;
use crate::study::row::{Row, Status};

fn failed(rows: &[&Row]) -> usize {
    rows.iter().filter(|row| row.status != Status::Ok).count()
}

/// The findings of a study in which nothing varies.
pub(super) fn lone_points(groups: &[Group]) -> Vec<String> {
    let points = groups.iter().flat_map(|group| group.points.iter().map(|point| (group.setup, point.label(), point)));
    let points: Vec<_> = points.collect();
    let subjects: Vec<_> = points.iter().map(|(setup, size, _)| (*setup, size.as_str())).collect();
    let findings = points.iter().zip(distinct_places(&subjects)).filter_map(|((setup, _, point), opening)| {
        Some(format!("{opening}, {} takes {}.", setup.protocol, amount(point.spread()?.median, point.measure)))
    });
    findings.take(MAX_FINDINGS).collect()
}

/// The finding on failed runs.
pub(super) fn outcome(rows: &[&Row]) -> String {
    let promised = rows.iter().filter_map(|row| Some((ROUNDS(row)?, row.deadline_rounds? as f64)));
    let (promised, late) = (promised.clone().count(), promised.filter(|(time, deadline)| time > deadline).count());
    let finished = match (failed(rows), rows.len()) {
        (0, 1) => "The one run finished".to_owned(),
        (0, runs) => format!("All {} runs finished", grouped(runs)),
        (failed, runs) => {
            let verb = if rows.iter().any(|row| row.has_failed()) { "failed" } else { "did not finish" };
            format!("{} of {} {verb}, and no figure or fit has them", grouped(failed), counted(runs, "run"))
        }
    };
    match late {
        0 if promised > 0 && failed(rows) == 0 => format!("{finished}, none after its deadline."),
        _ => format!("{finished}."),
    }
}

/// For the `rows` of these `files`.
pub(super) fn small_print(files: &[String], rows: &[&Row], caveat: Option<String>) -> String {
    let origin = format!(
        "Made from {} by harness {} ({:.12}).",
        in_a_row(files),
        env!("CARGO_PKG_VERSION"),
        env!("HARNESS_COMMIT")
    );
    let method = "Times are simulated, with collisions resolved at every receiver. Markers are medians over seeds, and \
                  bars reach from the least to the greatest. Deadlines and bounds are calculated.";
    let flushes = distinct(rows, |row| &row.flush).into_iter().filter_map(|flush| {
        let meaning = match flush {
            "charged" => {
                "is an idealisation: a flush reaches every node at a stated price of at least n rounds, with no \
                 collisions"
            }
            "radio" => "sends the search for the flusher and its broadcast through the collision rule",
            "none" => "is an ablation: nothing is flushed, so a protocol that relies on flushes has no deadline",
            _ => return None,
        };
        Some(format!("The flush model “{flush}” {meaning}."))
    });
    [origin, method.to_owned()].into_iter().chain(caveat).chain(flushes).collect::<Vec<_>>().join(" ")
}

pub(super) fn section(rows: &[&Row]) -> Section {
    let mut series: BTreeMap<Natural<&str>, Vec<&Row>> = BTreeMap::new();
    for &row in rows {
        series.entry(Natural(&row.series)).or_default().push(row);
    }
    let header = ["series", "protocols", "families", "flush", "n", "seeds", "runs", "failed"];
    let mut table = Table::new("The runs of each series", header).named("series");
    for (Natural(name), rows) in series {
        table.push([
            Cell::from(name),
            listed(distinct(&rows, Row::marked_protocol)).into(),
            listed(distinct(&rows, |row| &row.family)).into(),
            listed(distinct(&rows, |row| &row.flush)).into(),
            Cell::number(extent(rows.iter().map(|row| row.n as f64))),
            Cell::number(rows.iter().map(|row| row.seed).collect::<BTreeSet<_>>().len()),
            Cell::number(grouped(rows.len())),
            cells::failures(failed(&rows)),
        ]);
    }
    Section::new("What ran").table(table.narrowed(0))
}

/// `None` if every run finished.
pub(super) fn failures(rows: &[&Row]) -> Option<Section> {
    let mut failed: BTreeMap<_, Vec<&Row>> = BTreeMap::new();
    for &row in rows.iter().filter(|row| row.status != Status::Ok) {
        failed.entry((Setup::of(row), row.n, row.m, row.status)).or_default().push(row);
    }
    let header = NAMES.into_iter().chain(["n", "m", "Δ", "status", "seeds"]);
    let mut table = Table::new("Failed runs", header).named("failed runs");
    for (&(setup, n, m, status), rows) in &failed {
        let seeds: BTreeSet<u64> = rows.iter().map(|row| row.seed).collect();
        table.push(names(setup, "").into_iter().chain([
            Cell::number(grouped(n)),
            Cell::number(m.map(grouped).unwrap_or_default()),
            Cell::number(extent(rows.iter().filter_map(|row| Some(row.delta? as f64)))),
            Cell::from(status.name()).tone(Tone::Bad),
            seeds.iter().map(u64::to_string).collect::<Vec<_>>().join(", ").into(),
        ]));
    }
    let warning = "These runs have no time, so no figure or fit includes them. Slow runs are the likeliest to fail: \
                   where only some seeds finished, the time shown may be too low.";
    let section = Section::new("Failed runs").paragraph(warning).table(table.narrowed(NAMES.len()));
    (!failed.is_empty()).then_some(section)
}

pub(super) fn distinct<'a>(rows: &[&'a Row], column: fn(&Row) -> &str) -> BTreeSet<&'a str> {
    rows.iter().map(|row| column(row)).collect()
}
