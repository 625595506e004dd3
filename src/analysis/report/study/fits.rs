//! The fitted exponents, as tables and as a CSV.

use rayon::prelude::*;

use super::cells::{NAMES, names};
use super::words::extent;
use crate::analysis::fit::{
    self, Estimate, HARMLESS_LOG_SHIFT, JointFit, KNOWN_LOG_MARGIN, KNOWN_LOG_SIZES, NoFit, PowerFit, TELLING_MARGIN,
};
use crate::analysis::report::{Cell, Section, Table, Tone};
use crate::analysis::{Curve, Datum, Group, Setup, Size};
use crate::base::numbers::{Spread, decimal};
use crate::base::text::cells::{as_text, csv_line};

const CSV_HEADER: &str = "series,protocol,family,flush,params,along,law,against,\
                          n_min,n_max,x_min,x_max,sizes,runs,failed,\
                          exponent,exponent_low,exponent_high,\
                          exponent_with_log,exponent_with_log_low,exponent_with_log_high,\
                          log_power,log_power_low,log_power_high,log_shift,too_short,note,y\n";

/// Every fit of a study.
pub(super) struct Fits<'a> {
    curves: Vec<CurveFits<'a>>,
    joint: Vec<(&'a Group<'a>, Size, JointFit)>,
}

struct CurveFits<'a> {
    curve: &'a Curve<'a>,
    against_size: Result<PowerFit, NoFit>,
    against_bound: Result<PowerFit, NoFit>,
}

impl<'a> Fits<'a> {
    pub fn new(groups: &'a [Group<'a>], curves: &'a [Curve<'a>]) -> Self {
        let fit_curve = |curve: &'a Curve<'a>| CurveFits {
            curve,
            against_size: fit::power(&curve.observations()),
            against_bound: fit::power(&curve.observations_against(|point| point.bound())),
        };
        let generated = groups.iter().filter(|group| group.setup.family != "file");
        Self {
            curves: curves.par_iter().map(fit_curve).collect(),
            joint: generated.filter_map(|group| Some((group, group.second?, group.joint_fit().ok()?))).collect(),
        }
    }

    /// The curves that have two sizes or more.
    fn fitted(&self) -> impl Iterator<Item = (&CurveFits<'a>, &PowerFit)> {
        self.curves.iter().filter_map(|fits| Some((fits, fits.against_size.as_ref().ok()?)))
    }

    /// What to keep in mind when reading the exponents.
    pub fn caveat(&self) -> Option<String> {
        let short = self.fitted().filter(|(_, fit)| fit.is_too_short()).map(|(_, fit)| fit.log_shift);
        let shift = decimal(Spread::of(short)?.median, 2);
        Some(format!("Exponents are slopes over these sizes, where one factor of log n would add about {shift}."))
    }

    pub fn exponents(&self) -> Table {
        let header = NAMES.into_iter().chain(["sizes", "exponent", "bound's slope", "notes"]);
        let mut table =
            Table::new("Fitted exponents, with 95% intervals", header).named("exponents").with_main_column("exponent");
        for (fits @ CurveFits { curve, .. }, fit) in self.fitted() {
            let bound = fit::slope(&curve.bounds()).map(Estimate::rounded);
            let numbers = [range(&curve.points, curve.along), telling(fit.exponent), Cell::maybe(bound), fits.notes()];
            table.push(names(curve.setup, &curve.law).into_iter().chain(numbers));
        }
        table.narrowed(NAMES.len())
    }

    pub fn details(&self) -> Section {
        let header = ["sizes", "points", "against the bound", "with a log: a", "b", "one log adds", "range"];
        let mut table = Table::new("Further fits", NAMES.into_iter().chain(header)).named("further fits");
        for (CurveFits { curve, against_bound, .. }, fit) in self.fitted() {
            let with_log = fit.with_log.filter(|it| it.exponent.telling().and(it.log_power.telling()).is_some());
            table.push(names(curve.setup, &curve.law).into_iter().chain([
                range(&curve.points, curve.along),
                Cell::number(fit.sizes),
                Cell::maybe(against_bound.as_ref().ok().and_then(|fit| fit.exponent.telling())),
                Cell::maybe(with_log.map(|fit| fit.exponent)),
                Cell::maybe(with_log.map(|fit| fit.log_power)),
                Cell::number(Estimate::rounded(fit.log_shift)),
                Cell::from(if fit.is_too_short() { "too short" } else { "" }),
            ]));
        }
        let section = Section::new("How the exponents are fitted")
            .paragraph(format!(
                "Least squares on the logarithm of what was simulated, over every size at which a run finished, with \
                 95% bootstrap intervals. An interval is for the slope over that range, not for the limit. A fit with \
                 no interval, or with one wider than ±{TELLING_MARGIN}, says nothing: a dash stands for it here, and \
                 the CSV of fits has its numbers. Against the bound, an exponent of 1 means that the time grows as \
                 the bound does. The fit with a log factor is x^a·(log x)^b, with both a and b fitted."
            ))
            .paragraph(format!(
                "“One log adds” is what a factor of log x would add to the exponent over the range. The range is too \
                 short to tell an exponent from a logarithm if that is above {HARMLESS_LOG_SHIFT}, unless at least \
                 {KNOWN_LOG_SIZES} sizes fix b to within ±{KNOWN_LOG_MARGIN}."
            ))
            .table(table.narrowed(NAMES.len()));
        if self.joint.is_empty() {
            return section;
        }
        let text = "The fit n^a·x^b, where x is m or Δ, for each series in which x varies independently of n. It has \
                    no log factor, so any logarithms are part of these exponents.";
        section.paragraph(text).table(self.joint_table())
    }

    fn joint_table(&self) -> Table {
        let header = NAMES.into_iter().chain(["range of n", "range of x", "points", "a", "b"]);
        let mut table = Table::new("The exponents of n and of m or Δ, apart", header).named("exponents apart");
        for (group, second, fit) in &self.joint {
            table.push(names(group.setup, "").into_iter().chain([
                range(&group.points, Size::Nodes),
                range(&group.points, *second),
                Cell::number(finished(&group.points).count()),
                telling(fit.n),
                telling(fit.x),
            ]));
        }
        table.narrowed(NAMES.len())
    }

    /// One line for each exponent.
    pub fn csv(&self) -> Vec<u8> {
        let mut csv = CSV_HEADER.as_bytes().to_vec();
        for CurveFits { curve, against_size, against_bound } in &self.curves {
            let along = curve.along.column();
            let mut push = |against, x: &dyn Fn(&Datum) -> Option<f64>, fit: &Result<PowerFit, NoFit>| {
                let mut cells = described(curve.setup, [along, &curve.law, against], &curve.points, x);
                cells.extend(results(fit.as_ref().ok().map(|fit| fit.exponent), fit.as_ref().ok()));
                let notes = fit.as_ref().err().map(NoFit::to_string).into_iter().chain(zeros_note(&curve.points));
                cells.extend([notes.collect::<Vec<_>>().join("; "), curve.measure().column().to_owned()]);
                csv.extend(csv_line(cells));
            };
            push(along, &|point| point.size(curve.along), against_size);
            push("bound", &|point| point.bound(), against_bound);
        }
        for (group, second, fit) in &self.joint {
            let along = format!("n and {}", second.column());
            for (size, exponent) in [(Size::Nodes, fit.n), (*second, fit.x)] {
                let mut cells =
                    described(group.setup, [&along, "", size.column()], &group.points, &|point| point.size(size));
                cells.extend(results(Some(exponent), None).chain([zeros_note(&group.points).unwrap_or_default()]));
                cells.extend(group.points.first().map(|point| point.measure.column().to_owned()));
                csv.extend(csv_line(cells));
            }
        }
        csv
    }
}

impl CurveFits<'_> {
    fn notes(&self) -> Cell {
        let points = &self.curve.points;
        let mut notes = Vec::new();
        let times = Spread::of(points.iter().flat_map(Datum::values));
        match &self.against_size {
            Ok(_) if times.is_some_and(|times| times.low == times.high) => {
                notes.push("the time is constant".to_owned())
            }
            Ok(fit) if fit.exponent.telling().is_none() => notes.push("these sizes do not settle it".to_owned()),
            _ => {}
        }
        if let failures @ 1.. = points.iter().map(Datum::failures).sum::<usize>() {
            notes.push(format!("failed runs: {failures}"));
        }
        notes.extend(zeros_note(points));
        if notes.is_empty() { "".into() } else { Cell::from(notes.join("; ")).tone(Tone::Unsure) }
    }
}

fn telling(estimate: Estimate) -> Cell {
    Cell::maybe(estimate.telling())
}

fn zeros_note(points: &[Datum]) -> Option<String> {
    let zeros: usize = points.iter().map(Datum::zeros).sum();
    (zeros > 0).then(|| format!("runs left out for a time of 0: {zeros}"))
}

/// The points that fits use.
fn finished<'a, 'b>(points: &'a [Datum<'b>]) -> impl Iterator<Item = &'a Datum<'b>> {
    points.iter().filter(|point| !point.values().is_empty())
}

fn range(points: &[Datum], size: Size) -> Cell {
    match extent(finished(points).filter_map(|point| point.size(size))) {
        extent if extent.is_empty() => Cell::number(""),
        extent => Cell::number(format!("{} = {extent}", size.symbol())),
    }
}

/// The CSV cells from `series` to `failed`. `what` is `along`, `law` and `against`.
fn described(setup: Setup, what: [&str; 3], points: &[Datum], x: &dyn Fn(&Datum) -> Option<f64>) -> Vec<String> {
    // A size of 0, or a missing bound, has no logarithm either.
    let fitted = || finished(points).filter(|point| x(point).is_some_and(|x| x > 0.0));
    let ends = |value: &dyn Fn(&Datum) -> Option<f64>| {
        let spread = Spread::of(fitted().filter_map(value));
        [spread.map(|it| it.low), spread.map(|it| it.high)].map(csv_number)
    };
    let names = [setup.series, setup.protocol, setup.family, setup.flush, setup.params].into_iter().chain(what);
    let counts = [
        fitted().count(),
        points.iter().map(|point| point.rows.len() - point.zeros()).sum(),
        points.iter().map(Datum::failures).sum(),
    ];
    let ranges = [ends(&|point| point.size(Size::Nodes)), ends(x)].concat();
    names.map(as_text).chain(ranges).chain(counts.map(|count| count.to_string())).collect()
}

/// The CSV cells from `exponent` to `too_short`.
fn results(exponent: Option<Estimate>, fit: Option<&PowerFit>) -> impl Iterator<Item = String> {
    let with_log = fit.and_then(|fit| fit.with_log);
    let estimates = [exponent, with_log.map(|fit| fit.exponent), with_log.map(|fit| fit.log_power)];
    let numbers = estimates.into_iter().flat_map(|estimate| {
        let (low, high) = estimate.and_then(Estimate::interval).unzip();
        [estimate.map(|estimate| estimate.value), low, high]
    });
    let too_short = fit.map(|fit| fit.is_too_short().to_string()).unwrap_or_default();
    numbers.chain([fit.map(|fit| fit.log_shift)]).map(csv_number).chain([too_short])
}

fn csv_number(value: Option<f64>) -> String {
    value.map(|value| ((value * 1e4).round() / 1e4 + 0.0).to_string()).unwrap_or_default()
}
