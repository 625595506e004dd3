//! Time or energy against any column of numbers, where nothing else is held. So no line joins two points.

use std::collections::BTreeMap;

use super::cells::{NAMES, names, sizes};
use super::panel::{Facets, Quantity, panels};
use super::words::{capitalised, in_a_row, listed, place};
use super::{Answer, MAX_FINDINGS};
use crate::analysis::networks::is_about_reading;
use crate::analysis::report::{Axis, Cell, Figure, Section, Series, Table};
use crate::analysis::sample::rank_correlation;
use crate::analysis::setup::{in_words, keys_that_differ, shared_pairs};
use crate::analysis::{Datum, Group, Setup};
use crate::base::numbers::{Spread, decimal, grouped, thousands};
use crate::base::text::quote;
use crate::study::row::Row;

/// The axis is logarithmic if its values span more than this factor.
const WIDEST_LINEAR_RANGE: f64 = 30.0;
/// Through fewer points, a correlation is next to certain to be ±1 or to mean nothing.
const POINTS_FOR_A_CORRELATION: usize = 5;

/// The points of one protocol, on graphs of one family or on any files.
struct Cloud<'a> {
    /// That of its first point, without a network or a series.
    setup: Setup<'a>,
    /// The keys that all its points share.
    keys: String,
    points: Vec<Point<'a>>,
}

/// The runs of one setup and size that have the same `x`.
struct Point<'a> {
    x: f64,
    setup: Setup<'a>,
    runs: Datum<'a>,
}

fn x_of(row: &Row) -> Option<f64> {
    row.x_cell.as_deref()?.parse().ok().filter(|x: &f64| x.is_finite())
}

/// Why the column that the `rows` were read for cannot be an axis, if it cannot.
pub(super) fn obstacle(rows: &[&Row]) -> Option<String> {
    if let Some(text) = rows.iter().filter(|row| x_of(row).is_none()).find_map(|row| row.x_cell.as_deref()) {
        return Some(format!("holds {}, which is no number", quote(text)));
    }
    match Spread::of(rows.iter().filter_map(|row| x_of(row))) {
        None => Some("is empty".to_owned()),
        Some(Spread { low, high, .. }) if low == high => Some(format!("is {low} in every row")),
        Some(_) => None,
    }
}

/// A key makes clouds of its own only if a protocol was run with two of its values on one graph.
fn clouds<'a>(groups: &[Group<'a>], column: &str) -> Vec<Cloud<'a>> {
    let points = || groups.iter().flat_map(|group| group.points.iter().map(|point| (group.setup, point)));
    let graph = |setup: Setup<'a>, point: &Datum| (Setup { params: "", series: "", ..setup }, point.n, point.second);
    let splitting = keys_that_differ(points().map(|(setup, point)| (graph(setup, point), setup)));
    let mut alike: BTreeMap<_, Vec<Point>> = BTreeMap::new();
    let mut seen: BTreeMap<_, Vec<&Datum>> = BTreeMap::new();
    for (setup, point) in points() {
        let earlier = seen.entry((graph(setup, point), setup.params)).or_default();
        if earlier.iter().any(|other| other.repeats(point)) {
            continue;
        }
        earlier.push(point);
        let keys = setup.keys(|key| splitting.contains(key) && key != column && !is_about_reading(key));
        let cloud = alike.entry((Setup { network: "", params: "", series: "", ..setup }, keys)).or_default();
        let mut by_x: BTreeMap<u64, Vec<&Row>> = BTreeMap::new();
        point
            .rows
            .iter()
            .for_each(|row| x_of(row).into_iter().for_each(|x| by_x.entry(x.to_bits()).or_default().push(row)));
        let datum = |rows| Datum { rows, ..*point };
        cloud.extend(by_x.into_iter().map(|(x, rows)| Point { x: f64::from_bits(x), setup, runs: datum(rows) }));
    }
    let cloud = |((setup, _), mut points): (_, Vec<Point<'a>>)| {
        points.sort_by(|a, b| a.x.total_cmp(&b.x));
        Cloud { setup, keys: in_words(shared_pairs(points.iter().map(|point| point.setup))), points }
    };
    alike.into_iter().map(cloud).filter(|cloud| !cloud.points.is_empty()).collect()
}

impl Cloud<'_> {
    /// What its graphs are called.
    fn graphs(&self) -> &str {
        if self.setup.family == "file" { "networks" } else { self.setup.family }
    }

    /// Between x and the medians.
    fn correlation(&self) -> Option<f64> {
        let medians: Vec<(f64, f64)> =
            self.points.iter().filter_map(|it| Some((it.x, it.runs.spread()?.median))).collect();
        rank_correlation(&medians).filter(|_| medians.len() >= POINTS_FOR_A_CORRELATION)
    }
}

/// The answer that leads a report against `column`.
pub(super) fn answer(groups: &[Group], column: &str) -> Answer {
    let clouds = clouds(groups, column);
    let measure = groups.iter().flat_map(|group| &group.points).map(|it| it.measure).next().unwrap_or_default();
    let subject = format!("{} against {column}", measure.subject());
    let mut figures = figures_of(&clouds, column, Quantity::Measure).into_iter();

    let mut alike: BTreeMap<_, Vec<&Cloud>> = BTreeMap::new();
    clouds.iter().for_each(|it| alike.entry((Setup { protocol: "", ..it.setup }, &it.keys)).or_default().push(it));
    let on_each = alike.values().filter_map(|clouds| finding(clouds, measure.column(), column));
    let mut findings: Vec<String> = on_each.take(MAX_FINDINGS - 1).collect();
    let rows = groups.iter().flat_map(|group| &group.points).flat_map(|point| &point.rows);
    let blank = match rows.filter(|row| x_of(row).is_none()).count() {
        0 => String::new(),
        count => format!(" Runs with no {column}, which are not drawn: {}.", grouped(count)),
    };
    findings.push(format!(
        "Nothing else is held while {column} varies, so the figure shows no cause, and joins no points.{blank}"
    ));

    let figure = figures.next();
    let section = Section::leading_if(true, capitalised(&subject)).figures(figures);
    let section =
        section.table(correlations(&clouds, column)).table(points(&clouds, column, measure.column()).named(subject));
    Answer { findings, figure, section }
}

/// For `clouds` that differ only in their protocol.
fn finding(clouds: &[&Cloud], y: &str, x: &str) -> Option<String> {
    let mut correlations: Vec<(f64, &str)> =
        clouds.iter().filter_map(|cloud| Some((cloud.correlation()?, cloud.setup.protocol))).collect();
    correlations.sort_by(|a, b| b.0.total_cmp(&a.0));
    let each = |(correlation, protocol): &(f64, &str)| format!("{} for {protocol}", decimal(*correlation, 2));
    let values = match &correlations[..] {
        [] => return None,
        [most, _, _, .., least] => format!("ranges from {} to {}", each(least), each(most)),
        all => format!("is {}", in_a_row(all.iter().map(each))),
    };
    let first = clouds[0];
    let family = if first.setup.family == "file" { "these networks" } else { first.setup.family };
    let opening = place(Setup { family, ..first.setup }, [&first.keys, ""]);
    Some(format!("{opening}, the rank correlation of {y} with {x} {values}."))
}

pub(super) fn figures(groups: &[Group], column: &str, quantity: Quantity) -> Vec<Figure> {
    figures_of(&clouds(groups, column), column, quantity)
}

fn figures_of(clouds: &[Cloud], column: &str, quantity: Quantity) -> Vec<Figure> {
    let has_values = |cloud: &&Cloud| cloud.points.iter().any(|point| !quantity.values(&point.runs).is_empty());
    let panels = panels(clouds.iter().filter(has_values), |cloud| Facets {
        setup: cloud.setup,
        shared: String::new(),
        own: [cloud.graphs(), "", &cloud.keys].map(String::from),
    });
    let figures = panels.iter().map(|panel| {
        let points = || panel.members.iter().flat_map(|member| &member.curve.points);
        let is_wide = |range: Spread| range.low > 0.0 && range.high > WIDEST_LINEAR_RANGE * range.low;
        let x = if Spread::of(points().map(|it| it.x)).is_some_and(is_wide) {
            Axis::log(column)
        } else {
            Axis::linear(column)
        };
        let x = if points().all(|point| point.x.fract() == 0.0) { x.whole() } else { x };
        let measure = panel.members[0].curve.points[0].runs.measure;
        let kind = format!("{} against {column}", measure.subject());
        let series = panel.series(|label, cloud| {
            Series::samples(label, cloud.points.iter().map(|point| (point.x, quantity.values(&point.runs)))).unjoined()
        });
        panel.figure(&kind, x, panel.axis(quantity, measure), points().map(|it| it.runs.failures()).sum()).with(series)
    });
    figures.collect()
}

fn correlations(clouds: &[Cloud], column: &str) -> Table {
    let caption =
        format!("Spearman's rank correlation with {column}, where there are {POINTS_FOR_A_CORRELATION} points or more");
    let mut table = Table::new(caption, ["task", "protocol", "graphs", "flush", "points", "correlation"]);
    for cloud in clouds {
        let Setup { task, protocol, flush, .. } = cloud.setup;
        let numbers = [Cell::number(cloud.points.len()), Cell::maybe(cloud.correlation().map(|it| decimal(it, 2)))];
        table.push(
            [task, protocol, &listed([cloud.graphs(), &cloud.keys]), flush].map(Cell::from).into_iter().chain(numbers),
        );
    }
    table.named(format!("correlation with {column}")).narrowed(4)
}

fn points(clouds: &[Cloud], x: &str, y: &str) -> Table {
    let own_sizes = ["n", "m", "Δ"].map(|size| if size == x { "" } else { size });
    let mut table = Table::new("Each point, with its median", NAMES.into_iter().chain(own_sizes).chain([x, y]));
    for Point { x, setup, runs } in clouds.iter().flat_map(|cloud| &cloud.points) {
        let sizes =
            sizes(runs).into_iter().zip(own_sizes).map(|(cell, size)| if size.is_empty() { "".into() } else { cell });
        let numbers = [Cell::number(x), Cell::maybe(runs.spread().map(|spread| thousands(spread.median)))];
        table.push(names(*setup, "").into_iter().chain(sizes).chain(numbers));
    }
    table.narrowed(NAMES.len())
}
