//! Points with many seeds: the tail of their distribution, and how often a run finishes or meets its deadline.

use std::cmp::Reverse;

use super::Answer;
use super::cells::{NAMES, names, sizes};
use super::panel::{Facets, Quantity, panels};
use super::words::{amount, capitalised, listed, place};
use crate::analysis::comparison::{eligible, is_condition};
use crate::analysis::networks::is_about_reading;
use crate::analysis::report::{Axis, Cell, Figure, Section, Series, Table, Tone};
use crate::analysis::sample::{Distribution, share_interval};
use crate::analysis::{Datum, Group, Setup};
use crate::base::numbers::{decimal, grouped, thousands};

/// With fewer seeds, the quantile of 90% would be the slowest run.
const MANY_SEEDS: usize = 10;
/// The same for the quantile of 99%.
const SEEDS_FOR_99_PERCENT: usize = 100;

/// The runs of a point with many seeds.
struct Sample<'a> {
    setup: Setup<'a>,
    runs: &'a Datum<'a>,
    distribution: Distribution,
}

/// So many of a point's runs.
#[derive(Clone, Copy)]
struct Share {
    count: usize,
    runs: usize,
}

/// The largest graphs first. There are none if no seed changes any result.
fn samples<'a>(groups: &'a [Group<'a>]) -> Vec<Sample<'a>> {
    let points = groups.iter().flat_map(|group| group.points.iter().map(|runs| (group.setup, runs)));
    let sample = |(setup, runs): (Setup<'a>, &'a Datum<'a>)| {
        let distribution = Distribution::new(runs.samples(|row| runs.measure.of(row)), runs.rows.len());
        Sample { setup, runs, distribution }
    };
    let mut samples: Vec<Sample> = points.filter(|(_, runs)| runs.rows.len() >= MANY_SEEDS).map(sample).collect();
    samples.sort_by_key(|sample| Reverse((sample.runs.n, sample.runs.second)));
    if samples.iter().any(Sample::varies) { samples } else { Vec::new() }
}

impl Sample<'_> {
    fn varies(&self) -> bool {
        self.distribution.quantile(0) != self.distribution.quantile(100) || self.runs.failures() > 0
    }

    fn finished(&self) -> Share {
        Share { count: self.distribution.values.len(), runs: self.distribution.runs }
    }

    /// `None` if the protocol promises nothing here.
    fn in_time(&self) -> Option<Share> {
        let count =
            self.runs.samples(|row| row.deadline_rounds.filter(|_| row.lateness().is_none()).map(|_| 1.0)).len();
        self.runs.deadline().map(|_| Share { count, runs: self.distribution.runs })
    }

    /// The share of its runs that are late or unfinished. It is below 0 if none finished: there is then no tail to tell
    /// of, and the count of failures says all.
    fn missed(&self) -> f64 {
        let Share { count, runs } = self.in_time().unwrap_or(self.finished());
        if self.distribution.values.is_empty() { -1.0 } else { 1.0 - count as f64 / runs as f64 }
    }

    /// The quantile of 90% over that of 50%.
    fn tail(&self) -> f64 {
        let [half, most] = [50, 90].map(|percent| self.distribution.quantile(percent));
        most.zip(half).map_or(0.0, |(most, half)| most / half.max(1.0))
    }

    /// What tells its graphs from others of the same name.
    fn size(&self) -> String {
        if self.setup.network.is_empty() { self.runs.label() } else { String::new() }
    }
}

impl Share {
    /// The share and the ends of its interval, in percent. The ends are rounded outwards.
    fn percents(self) -> [String; 3] {
        let (low, high) = share_interval(self.count, self.runs);
        let tenths = 1000.0 * self.count as f64 / self.runs as f64;
        // One run in ten thousand must not round away.
        let tenths = if (1..self.runs).contains(&self.count) { tenths.clamp(1.0, 999.0) } else { tenths };
        [tenths, (1000.0 * low).floor(), (1000.0 * high).ceil()].map(|tenths| decimal(tenths / 10.0, 1))
    }

    /// As in `18 finished (90%; 95% interval 68.3–98.8%)`.
    fn describe(self, deed: &str) -> String {
        let [share, low, high] = self.percents();
        format!("{} {deed} ({share}%; 95% interval {low}–{high}%)", grouped(self.count))
    }

    fn cells(share: Option<Self>) -> [Cell; 3] {
        let Some(share) = share else { return ["", "", ""].map(Cell::number) };
        let [percent, low, high] = share.percents().map(Cell::number);
        [percent.tone((share.count < share.runs).then_some(Tone::Bad)), low, high]
    }
}

/// If it `leads` the report, its first figure stands apart and its section is open. `None` if no point has many seeds.
/// Where the first screen `is_crowded`, it has a finding only if some runs were late or unfinished.
pub(super) fn answer(groups: &[Group], leads: bool, is_crowded: bool) -> Option<Answer> {
    let samples = samples(groups);
    let rivals = eligible(samples.iter().map(|sample| (sample, sample.runs)));
    let by_concern = |a: &&Sample, b: &&Sample| a.missed().total_cmp(&b.missed()).then(a.tail().total_cmp(&b.tail()));
    let worst = rivals.iter().rev().map(|(sample, _)| *sample).max_by(by_concern)?;
    let is_worth_saying = !is_crowded || worst.missed() > 0.0;
    let text = format!(
        "Each point that has {MANY_SEEDS} seeds or more. A quantile is the least value that such a share of all its runs \
         stay within, so it has none if too few finished. A run that was stopped by a limit counts as unfinished and as \
         late. Each share has Clopper and Pearson's exact 95% interval, for the chance with a new seed."
    );
    let mut figures = figures_of(&samples).into_iter();
    Some(Answer {
        findings: Vec::from_iter(is_worth_saying.then(|| finding(worst, rivals.len()))),
        figure: if leads { figures.next() } else { None },
        section: Section::leading_if(leads, "Spread over seeds")
            .paragraph(text)
            .table(table(&samples))
            .figures(figures),
    })
}

/// On the `sample` that has the worst tail among so many `points`.
fn finding(sample: &Sample, points: usize) -> String {
    let Sample { setup, runs, distribution } = sample;
    let opening = place(Setup { series: "", ..*setup }, [&sample.size(), &setup.described(|_| true)]);
    let quantiles = [(50, "half"), (90, "90%"), (100, "all")];
    let mut within =
        quantiles.into_iter().filter_map(|(percent, share)| Some((share, distribution.quantile(percent)?)));
    let tail = within.next().map(|(share, value)| {
        let others = within.map(|(share, value)| format!(", {share} within {}", thousands(value)));
        format!(" {} stay within {}{}.", capitalised(share), amount(value, runs.measure), others.collect::<String>())
    });
    let shares = match (sample.finished(), sample.in_time()) {
        (finished, Some(in_time)) if in_time.count == finished.count => in_time.describe("finished by the deadline"),
        (finished, Some(in_time)) => {
            format!("{} and {}", finished.describe("finished"), in_time.describe("met the deadline"))
        }
        (finished, None) => finished.describe("finished"),
    };
    let choice = match points {
        1 => String::new(),
        _ => format!(" That is the worst tail of the {} points with many seeds.", grouped(points)),
    };
    let count = grouped(distribution.runs);
    format!("{opening}, of {count} runs of {}, {shares}.{}{choice}", setup.protocol, tail.unwrap_or_default())
}

fn table(samples: &[Sample]) -> Table {
    let measure = samples[0].runs.measure;
    let quantiles = ["n", "m", "Δ", "runs", "least", "50%", "90%", "99%", "most"];
    let shares = ["% finished", "finished low", "finished high", "% by deadline", "deadline low", "deadline high"];
    let caption = format!("Quantiles of the {}, and shares of runs with their 95% intervals", measure.label());
    let mut table = Table::new(caption, NAMES.into_iter().chain(quantiles).chain(shares));
    for sample @ Sample { setup, runs, distribution } in samples {
        let quantiles = [0, 50, 90, 99, 100].map(|percent| match percent {
            99 if distribution.runs < SEEDS_FOR_99_PERCENT => Cell::number(""),
            _ => Cell::maybe(distribution.quantile(percent).map(thousands)),
        });
        let cells = names(*setup, "").into_iter().chain(sizes(runs)).chain([Cell::number(grouped(distribution.runs))]);
        table.push(
            cells
                .chain(quantiles)
                .chain([Some(sample.finished()), sample.in_time()].into_iter().flat_map(Share::cells)),
        );
    }
    table.named(format!("{} quantiles", measure.subject())).narrowed(NAMES.len())
}

pub(super) fn figures(groups: &[Group]) -> Vec<Figure> {
    figures_of(&samples(groups))
}

/// One for the protocols on the same graphs, unless none of them varies.
fn figures_of(samples: &[Sample]) -> Vec<Figure> {
    let mut panels = panels(samples, |sample| {
        let setup = sample.setup;
        let conditions = setup.described(|key| is_condition(key) && !is_about_reading(key));
        let own = [setup.described(|key| !is_condition(key)), setup.described(is_about_reading), String::new()];
        Facets { setup, shared: listed([setup.graphs(), &sample.size(), &conditions]), own }
    });
    panels.retain(|panel| panel.members.iter().any(|it| it.curve.varies() && !it.curve.distribution.values.is_empty()));
    panels.sort_by_key(|panel| Reverse(panel.members[0].curve.runs.n));
    let figures = panels.iter().map(|panel| {
        let measure = panel.members[0].curve.runs.measure;
        let series = panel.series(|label, it| Series::cumulative(label, &it.distribution.values, it.distribution.runs));
        let has_failures = panel.members.iter().any(|member| member.curve.runs.failures() > 0);
        let caption = if has_failures { "A curve that stays below 100% has runs that did not finish." } else { "" };
        let kind = format!("{} distribution", measure.subject());
        let figure =
            panel.figure(&kind, panel.axis(Quantity::Measure, measure), Axis::share("runs done within that"), 0);
        figure.with(series).caption(caption)
    });
    figures.collect()
}
