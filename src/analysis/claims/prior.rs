//! The earlier work that the paper competes with.

use super::Evidence;
use super::criteria::{deadlines, grows_slower, limit, races};
use super::law::{Logs, overtakes};
use super::runs::{ROUNDS, Runs, STEPS};
use super::verdict::Claim;
use crate::analysis::report::{Axis, Cell, Figure, Series, Table};
use crate::base::error::Result;
use crate::base::numbers::{decimal, thousands};
use crate::study::row::Row;

pub(super) fn grx(evidence: &Evidence) -> Result<Claim> {
    let statement = "At m = 4n, SparseQGossip is faster than the Õ(n^(4/3)) protocol of Gąsieniec, Radzik and Xin. \
                     grx is a reconstruction of that protocol, so its constants are not theirs. It keeps their bound \
                     only for labels below about n: with label_range = n^2 its exponent is 2, where theirs stays 4/3.";
    sparse_against(evidence, "grx", "sparse beats grx on sparse graphs", statement)
}

/// The claim that `sparse` beats `rival` at m = 4n: in the limit by their deadlines, and in a race.
pub(super) fn sparse_against(evidence: &Evidence, rival: &str, title: &'static str, statement: &str) -> Result<Claim> {
    let runs = ["sparse", rival].map(|protocol| evidence.hardest("race", protocol));
    let law = |protocol| evidence.law(protocol, &[("m", "4*n")]);
    let own = law("sparse")?;
    let other = law(rival)?;
    let checks =
        [limit(&other)?, grows_slower(&own, &other)?].into_iter().chain(races(evidence, &runs[0], &runs[1])).collect();

    let own = own.curve()?;
    let other = other.curve()?;
    let line = |label, time: fn(&Logs) -> f64| {
        let ratios = own.iter().zip(&other).map(|(own, other)| (own.n, time(own) - time(other)));
        Series::line(label, ratios.take_while(|at| at.0 <= 400.0 && at.1 > -12.0)).of(rival)
    };
    let x = Axis::from_log2("n");
    let y = Axis::from_log2(format!("sparse / {rival}"));
    let figure = Figure::new(format!("{rival} calculated"), "Deadlines at m = 4n (calculated; flush: charged)", x, y)
        .with([
            line("in rounds", |at| at.rounds),
            line("in single-channel steps", |at| at.steps).dashed(),
            Series::horizontal("equal", 0.0).dotted(),
        ]);
    let summary = format!(
        "The deadline of sparse stays below that of {rival} from n = {} in rounds, and from n = {} in single-channel steps.",
        overtakes(&own, &other, |at| at.rounds),
        overtakes(&own, &other, |at| at.steps)
    );
    let entrants = runs.iter().flat_map(|runs| &runs.rows).copied();
    Ok(Claim::new(title, statement, checks)
        .showing(|section| section.paragraph(summary).figures([figure]).table(hardest("Every entrant", entrants))))
}

/// How near each protocol's deadline is to the worst case.
pub(super) fn gaps(evidence: &Evidence) -> Result<Claim> {
    let runs = Runs {
        name: "all ten protocols on hardest".to_owned(),
        rows: evidence.rows.iter().filter(|row| row.series == "gaps").collect(),
    };
    let statement = "The true worst case lies between the hardest time found and the deadline. Where the two are far \
                     apart, either the analysis is loose or a harder graph is still to be found.";
    Ok(Claim::new("Every protocol meets its deadline", statement, vec![deadlines(&runs)])
        .showing(|section| section.table(hardest("Deadline / hardest time", runs.rows.iter().copied()))))
}

fn hardest<'a>(caption: &str, rows: impl Iterator<Item = &'a Row>) -> Table {
    let header = ["protocol", "keys", "hardest graph", "n", "m", "rounds", "steps", "deadline / rounds"];
    let mut table = Table::new(format!("{caption} (simulated; flush: charged)"), header);
    for row in rows {
        let of_graph = |pair: &&str| !row.params.split(';').any(|own| own == *pair);
        let construction: Vec<_> = row.construction.iter().flat_map(|keys| keys.split(';')).filter(of_graph).collect();
        let texts = [row.protocol.clone(), row.params.clone(), construction.join(", ").replace("family=", "")];
        let counts = [Some(row.n as f64), row.m.map(|m| m as f64), ROUNDS(row), STEPS(row)].map(|it| it.map(thousands));
        let gap = row.deadline_rounds.zip(ROUNDS(row)).map(|(deadline, rounds)| decimal(deadline as f64 / rounds, 2));
        let numbers = counts.into_iter().chain([gap]).map(Cell::maybe);
        table.push(texts.into_iter().map(Cell::from).chain(numbers));
    }
    table
}
