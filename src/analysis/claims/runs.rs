//! Simulated evidence: the rows of one curve.

use super::Evidence;
use crate::analysis::fit::{self, Estimate, Observation};
use crate::analysis::report::{Axis, Cell, Figure, Series, Table};
pub(super) use crate::analysis::{ROUNDS, STEPS};
use crate::base::count::Count;
use crate::base::numbers::{Spread, thousands};
use crate::study::row::Row;
use crate::study::varied::RunKeys;

/// What a curve is drawn and fitted against.
#[derive(Clone, Copy)]
pub(super) struct Abscissa {
    pub symbol: &'static str,
    of: fn(&Row) -> Option<u64>,
}

pub(super) const N: Abscissa = Abscissa { symbol: "n", of: |row| Some(row.n) };
pub(super) const M: Abscissa = Abscissa { symbol: "m", of: |row| row.m };
pub(super) const MN: Abscissa = Abscissa { symbol: "mn", of: |row| Some(row.m? * row.n) };
pub(super) const DELTA: Abscissa = Abscissa { symbol: "Δ", of: |row| row.delta };
pub(super) const K: Abscissa = Abscissa { symbol: "k", of: |row| row.on_channel.map(|run| run.k) };
pub(super) const KR: Abscissa = Abscissa { symbol: "kr", of: |row| row.on_channel.map(|run| run.k * run.r) };

/// A column of numbers. A failed run has no times.
pub(super) type Column = fn(&Row) -> Option<f64>;

pub(super) const DEADLINE: Column = |row| Some(row.deadline_rounds? as f64);
pub(super) const BOUND: Column = |row| row.bound;
pub(super) const RATIO: Column = |row| row.ratio;

/// Whether the flush model matters to this one of the protocols that the claims are about.
pub(super) fn flushes(protocol: &str) -> bool {
    !["round-robin", "selective-broadcast"].contains(&protocol)
}

#[derive(Clone)]
pub(super) struct Runs<'a> {
    pub name: String,
    pub rows: Vec<&'a Row>,
}

impl<'a> Evidence<'a> {
    pub(super) fn runs(&self, series: &str, protocol: &str, family: &str) -> Runs<'a> {
        let rows =
            self.rows.iter().filter(|row| [&row.series, &row.protocol, &row.family] == [series, protocol, family]);
        Runs { name: format!("{protocol} on {family}, {series}"), rows: rows.collect() }
    }

    pub(super) fn hardest(&self, series: &str, protocol: &str) -> Runs<'a> {
        self.runs(series, protocol, "hardest")
    }

    /// Every run of `protocol` in any study, but for those with a radio flush.
    pub(super) fn all_runs(&self, protocol: &str) -> Runs<'a> {
        let rows = self.rows.iter().filter(|row| row.protocol == protocol && row.flush != "radio");
        Runs { name: format!("{protocol}, all runs"), rows: rows.collect() }
    }

    /// The deadline of a run in single-channel steps, which no column has.
    pub(super) fn deadline_steps(&self, row: &Row) -> Option<f64> {
        row.deadline_rounds?;
        Some(RunKeys::of(self.catalog, row).plan()?.deadline_steps()?.ratio(Count::ONE))
    }

    pub(super) fn audited(&self, protocol: &str) -> Runs<'a> {
        let rows = self.rows.iter().filter(|row| row.protocol == protocol && row.series == "audited");
        Runs { name: format!("{protocol}, audited through every phase"), rows: rows.collect() }
    }
}

impl<'a> Runs<'a> {
    pub fn union<'b>(name: &str, parts: impl IntoIterator<Item = &'b Self>) -> Self
    where
        'a: 'b,
    {
        Self { name: name.to_owned(), rows: parts.into_iter().flat_map(|runs| &runs.rows).copied().collect() }
    }

    /// The flush models that these runs used.
    pub fn flush(&self) -> String {
        let flushing = self.rows.iter().filter(|row| flushes(&row.protocol) && row.on_channel.is_none());
        let models: std::collections::BTreeSet<_> = flushing.map(|row| row.flush.as_str()).collect();
        models.into_iter().collect::<Vec<_>>().join(", ")
    }

    /// Each size at which `column` has a value, ascending, with the values of its seeds.
    pub fn samples(&self, size: Abscissa, column: Column) -> Vec<(f64, Vec<f64>)> {
        let mut pairs: Vec<_> = self.rows.iter().filter_map(|row| Some(((size.of)(row)?, column(row)?))).collect();
        pairs.sort_by_key(|&(size, _)| size);
        let sizes = pairs.chunk_by(|a, b| a.0 == b.0);
        sizes.map(|same| (same[0].0 as f64, same.iter().map(|&(_, value)| value).collect())).collect()
    }

    pub fn spreads(&self, size: Abscissa, column: Column) -> Vec<(f64, Spread)> {
        self.samples(size, column).into_iter().filter_map(|(size, values)| Some((size, Spread::of(values)?))).collect()
    }

    pub fn medians(&self, size: Abscissa, column: Column) -> Vec<(f64, f64)> {
        self.spreads(size, column).into_iter().map(|(size, spread)| (size, spread.median)).collect()
    }

    /// `column` here and in `other`, at each size that both have.
    pub fn beside(&self, other: &Self, size: Abscissa, column: Column) -> Vec<(f64, Spread, Spread)> {
        let others = other.spreads(size, column);
        let pair = |(size, own)| others.iter().find(|other| other.0 == size).map(|other| (size, own, other.1));
        self.spreads(size, column).into_iter().filter_map(pair).collect()
    }

    /// The lowest `time` at one size that any `params` give, each with its slowest seed, and the constants among them.
    /// Those with a run that did not end are out.
    pub fn best_shot(&self, size: Abscissa, at: f64, time: &dyn Fn(&Row) -> Option<f64>) -> Option<(f64, String)> {
        let rows = || self.rows.iter().filter(|row| (size.of)(row) == Some(at as u64));
        let slowest = |params: &str| {
            let mut seeds = rows().filter(|row| row.params == params);
            seeds.try_fold(0.0, |slowest: f64, row| Some(slowest.max(time(row)?)))
        };
        let shots = rows().filter_map(|row| Some((slowest(&row.params)?, &row.params)));
        let (time, params) = shots.min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((time, params.split(';').filter(|pair| pair.contains("_scale=")).collect::<Vec<_>>().join(", ")))
    }

    pub fn observations(&self, size: Abscissa, column: Column) -> Vec<Observation> {
        self.samples(size, column).into_iter().map(|(size, values)| Observation::new(size, values)).collect()
    }

    /// As in `n = 256..8,192`.
    pub fn range(&self, size: Abscissa) -> String {
        match Spread::of(self.samples(size, ROUNDS).into_iter().map(|(size, _)| size)) {
            Some(sizes) => format!("{} = {}..{}", size.symbol, thousands(sizes.low), thousands(sizes.high)),
            None => "no finished run".to_owned(),
        }
    }

    /// In the colour and with the marker of the protocol.
    pub fn styled(&self, series: Series) -> Series {
        match self.rows.first() {
            Some(row) => series.of(&row.protocol),
            None => series,
        }
    }

    /// Simulated rounds for log-log axes, with their slope.
    pub fn times(&self, label: &str, size: Abscissa) -> Series {
        self.styled(Series::fitted(label, self.samples(size, ROUNDS)))
    }

    /// Markers with bars over the seeds.
    pub fn series(&self, label: &str, size: Abscissa, column: Column) -> Series {
        self.styled(Series::samples(label, self.samples(size, column)))
    }

    /// A calculated line for log-log axes, with its slope.
    pub fn line(&self, label: &str, size: Abscissa, column: Column) -> Series {
        Series::fitted_line(label, self.medians(size, column))
    }
}

/// Typical and hard graphs, under the deadline and beside the bound.
pub(super) fn three_curves(
    name: &str,
    title: &str,
    [typical, hard]: [&Runs; 2],
    size: Abscissa,
    bound: &str,
) -> Figure {
    let measured = [hard, typical].map(|runs| {
        let family = runs.rows.first().map_or("", |row| &row.family);
        runs.times(&format!("{family} (simulated)"), size)
    });
    let deadline = hard.line("deadline (calculated)", size, DEADLINE);
    let title = format!("{title} (flush: {})", hard.flush()).replace(" (flush: )", "");
    Figure::new(name, title, Axis::doublings(size.symbol), Axis::log("rounds"))
        .with(measured)
        .with([deadline, hard.line(&format!("bound {bound}"), size, BOUND).dotted()])
}

/// The exponents of some curves, with no verdict.
pub(super) fn exponents<'a>(curves: impl IntoIterator<Item = (&'a Runs<'a>, Abscissa)>) -> Table {
    let header = ["curve", "of", "range", "all sizes", "upper half", "bound", "deadline", "one log adds"];
    let mut table = Table::new("Fitted exponents, with 95% intervals", header);
    for (runs, size) in curves {
        let all = runs.observations(size, ROUNDS);
        let measured = [&all[..], &all[all.len() / 2..]].map(|part| Cell::maybe(fit::exponent(part)));
        let calculated = [BOUND, DEADLINE].map(|column| fit::slope(&runs.observations(size, column)));
        let log_shift = fit::power(&all).ok().map(|fit| fit.log_shift);
        let plain = calculated.into_iter().chain([log_shift]).map(|value| Cell::maybe(value.map(Estimate::rounded)));
        let numbers = measured.into_iter().chain(plain);
        table.push(
            [runs.name.clone(), size.symbol.to_owned(), runs.range(size)].map(Cell::from).into_iter().chain(numbers),
        );
    }
    table
}

/// Median rounds, with a row for each size and a column for each curve.
pub(super) fn medians(caption: &str, size: Abscissa, curves: &[(&str, &Runs)]) -> Table {
    let mut table = Table::new(caption, [size.symbol].into_iter().chain(curves.iter().map(|&(label, _)| label)));
    let columns: Vec<_> = curves.iter().map(|(_, runs)| runs.medians(size, ROUNDS)).collect();
    for (size, _) in Runs::union("", curves.iter().map(|&(_, runs)| runs)).samples(size, ROUNDS) {
        let medians = columns.iter().map(|column| column.iter().find(|at| at.0 == size).map(|at| thousands(at.1)));
        table.push([Some(thousands(size))].into_iter().chain(medians).map(Cell::maybe));
    }
    table
}
