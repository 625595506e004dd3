//! Where `sparse` beats n^(4/3), and from which n it overtakes the simpler protocols.

use super::Evidence;
use super::criteria::{CALCULATED_TOLERANCE, calculated};
use super::law::{Logs, overtakes, stays_ahead_from};
use super::runs::{Column, N, ROUNDS, Runs, STEPS};
use super::verdict::Claim;
use crate::analysis::report::{Axis, Cell, Figure, Series, Table};
use crate::base::error::Result;
use crate::base::numbers::thousands;

const FOUR_THIRDS: f64 = 4.0 / 3.0;
const CLAIMED: f64 = 11.0 / 9.0;
const RIVALS: [&str; 2] = ["round-robin", "simple-sparse"];

pub(super) fn claim(evidence: &Evidence) -> Result<Claim> {
    let exponent = |c: f64| Ok((c, evidence.law("sparse", &[("m", &format!("n^{c:.2}"))])?.exponent()?));
    let exponents = (0..=25).map(|step| exponent(1.0 + 0.02 * f64::from(step))).collect::<Result<Vec<_>>>()?;
    // The exponent of n is 3(1+c)/5, so c is known less well than it is.
    let tolerance = CALCULATED_TOLERANCE / 0.6;
    let (found, holds) = match crossings(&exponents, FOUR_THIRDS)[..] {
        [c] => (format!("c = {c:.3}"), (c - CLAIMED).abs() <= tolerance),
        ref others => (format!("{} crossings", others.len()), false),
    };
    let criterion =
        format!("with m = n^c, its exponent of n crosses 4/3 once, within {tolerance:.3} of c = {CLAIMED:.3}");
    let check = calculated(&evidence.law("sparse", &[])?, criterion, found, holds);

    let x = Axis::linear("c, where m = n^c");
    let y = Axis::linear("exponent of n");
    let over_c = Figure::new("crossover c", "The deadline of sparse (calculated; flush: charged)", x, y).with([
        Series::points("slope from n = 2^500 to 2^1000", exponents).of("sparse"),
        Series::horizontal("4/3", FOUR_THIRDS).dashed(),
        Series::vertical("11/9", CLAIMED).dotted(),
    ]);
    let curve = |protocol| evidence.law(protocol, &[("m", "4*n")])?.curve();
    let own = curve("sparse")?;
    let rivals = [curve(RIVALS[0])?, curve(RIVALS[1])?];
    let figures = [over_c, deadline_ratios(&own, &rivals)];

    let header = ["rival", "compared", "in rounds", "in single-channel steps"];
    let mut table = Table::new("The n from which sparse stays ahead, at m = 4n (flush: charged)", header);
    for (name, rival) in RIVALS.iter().zip(&rivals) {
        let times = [overtakes(&own, rival, |at| at.rounds), overtakes(&own, rival, |at| at.steps)];
        table.push([*name, "deadlines (calculated)"].map(Cell::from).into_iter().chain(times.map(Cell::number)));
    }
    simulated_races(evidence, &mut table);

    let statement = "With m = n^c arcs, SparseQGossip beats the earlier Õ(n^(4/3)) exactly when c < 11/9.";
    Ok(Claim::new("It beats n^(4/3) when c < 11/9", statement, vec![check])
        .showing(|section| section.figures(figures).table(table)))
}

/// Where the line through `points` crosses `level`.
fn crossings(points: &[(f64, f64)], level: f64) -> Vec<f64> {
    let across = points.windows(2).filter(|pair| (pair[0].1 < level) != (pair[1].1 < level));
    across.map(|pair| pair[0].0 + (pair[1].0 - pair[0].0) * (level - pair[0].1) / (pair[1].1 - pair[0].1)).collect()
}

fn deadline_ratios(own: &[Logs], rivals: &[Vec<Logs>; 2]) -> Figure {
    let x = Axis::log("log₂ n");
    let y = Axis::from_log2("sparse / its rival");
    let mut figure = Figure::new("crossover n", "Deadlines at m = 4n (calculated; flush: charged)", x, y)
        .caption("Below 1, sparse has the earlier deadline. Each line ends where it leaves the figure.");
    for ((name, rival), dashes) in RIVALS.iter().zip(rivals).zip([[0, 1], [4, 3]]) {
        let line = |unit: &str, time: fn(&Logs) -> f64| {
            let ratios = own.iter().zip(rival).map(|(own, rival)| (own.n, time(own) - time(rival)));
            Series::line(format!("{name}, in {unit}"), ratios.take_while(|at| at.1 > -12.0)).of(name)
        };
        figure = figure
            .with([line("rounds", |at| at.rounds).variant(dashes[0]), line("steps", |at| at.steps).variant(dashes[1])]);
    }
    figure.with([Series::horizontal("equal", 0.0).dotted()])
}

fn simulated_races(evidence: &Evidence, table: &mut Table) {
    let [own, rivals @ ..] = ["sparse", RIVALS[0], RIVALS[1]].map(|protocol| evidence.hardest("m = 4n", protocol));
    for (name, rival) in RIVALS.into_iter().zip(rivals) {
        let times = [ROUNDS, STEPS].map(|column| Cell::number(ahead_from(&own, &rival, column)));
        table.push([name, "each on its own hardest graph (simulated)"].map(Cell::from).into_iter().chain(times));
    }
}

/// From which simulated n the median of `own` stays below that of `rival`, in words.
fn ahead_from(own: &Runs, rival: &Runs, time: Column) -> String {
    let race = own.beside(rival, N, time);
    let (Some(first), Some(last)) = (race.first(), race.last()) else { return "no runs".to_owned() };
    match stays_ahead_from(race.iter().map(|(n, own, rival)| (*n, own.median < rival.median))) {
        Some(n) if n == first.0 => format!("{} or less", thousands(n)),
        Some(n) => thousands(n),
        None => format!("not by {}", thousands(last.0)),
    }
}
