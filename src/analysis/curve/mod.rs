//! Rows sorted into points (the seeds of one size), groups (one setup) and curves (one varying size).

mod chain;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use super::fit::{self, JointFit, NoFit, Observation};
use super::{Measure, Setup};
use crate::base::numbers::{Spread, mean, size_of_graph, thousands};
use crate::study::point::Catalog;
use crate::study::row::{Row, Status};
use crate::study::varied::may_be_idealised;
use chain::{Site, chains};

/// A measure of a graph's size.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Size {
    Nodes,
    Arcs,
    Degree,
}

impl Size {
    pub const ALL: [Self; 3] = [Self::Nodes, Self::Arcs, Self::Degree];

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Nodes => "n",
            Self::Arcs => "m",
            Self::Degree => "Δ",
        }
    }

    /// The name of its CSV column.
    pub fn column(self) -> &'static str {
        match self {
            Self::Nodes => "n",
            Self::Arcs => "m",
            Self::Degree => "delta",
        }
    }

    pub fn of(self, row: &Row) -> Option<u64> {
        match self {
            Self::Nodes => Some(row.n),
            Self::Arcs => row.m,
            Self::Degree => row.delta,
        }
    }
}

/// The runs of one setup at one size: one for each seed.
#[derive(Debug, Clone)]
pub(crate) struct Datum<'a> {
    pub n: u64,
    /// The size that the family was given beside n, if any.
    pub second: Option<(Size, u64)>,
    /// Failed runs too.
    pub rows: Vec<&'a Row>,
    /// What is ranked, drawn and fitted.
    pub measure: Measure,
    /// Whether that is energy, and lacks the transmissions of charged flushes.
    pub is_undercounted: bool,
}

impl Datum<'_> {
    /// Takes in the runs of `other`, but for those that it has: two series may hold the same run.
    pub fn absorb(&mut self, other: &Self) {
        let known: BTreeSet<_> = self.rows.iter().map(|row| (row.seed, row.time())).collect();
        self.rows.extend(other.rows.iter().filter(|row| !known.contains(&(row.seed, row.time()))));
    }

    /// Whether both are the same experiment: they share a seed, and each shared seed has the same result.
    pub fn repeats(&self, other: &Self) -> bool {
        let times: BTreeMap<_, _> = self.rows.iter().map(|row| (row.seed, row.time())).collect();
        let mut agreements = other.rows.iter().filter_map(|row| Some(*times.get(&row.seed)? == row.time())).peekable();
        agreements.peek().is_some() && agreements.all(|agrees| agrees)
    }

    /// The median, unless a run failed. Slow runs are the likeliest to fail, so it would then flatter.
    pub fn fair_median(&self, column: impl Fn(&Row) -> Option<f64>) -> Option<f64> {
        Spread::of(self.samples(column)).filter(|_| self.failures() == 0).map(|spread| spread.median)
    }

    /// A column's values on the runs that finished.
    pub fn samples(&self, column: impl Fn(&Row) -> Option<f64>) -> Vec<f64> {
        self.rows.iter().filter(|row| row.status == Status::Ok).filter_map(|row| column(row)).collect()
    }

    /// The [`Self::fair_median`] of its measure.
    pub fn score(&self) -> Option<f64> {
        self.fair_median(|row| self.measure.of(row))
    }

    /// The spread of its measure over the runs that finished.
    pub fn spread(&self) -> Option<Spread> {
        Spread::of(self.samples(|row| self.measure.of(row)))
    }

    /// Its measure on the runs that finished, but for the [`Self::zeros`].
    pub fn values(&self) -> Vec<f64> {
        self.samples(|row| self.measure.of(row).filter(|&value| value > 0.0))
    }

    /// The runs whose measure is 0. That has no logarithm, so it is in no fit and no figure.
    pub fn zeros(&self) -> usize {
        self.rows.iter().filter(|row| row.status == Status::Ok && self.measure.of(row) == Some(0.0)).count()
    }

    pub fn failures(&self) -> usize {
        self.rows.iter().filter(|row| row.status != Status::Ok).count()
    }

    /// The median over seeds, since a size that the family was not given may vary.
    pub fn size(&self, size: Size) -> Option<f64> {
        Spread::of(self.rows.iter().filter_map(|row| Some(size.of(row)? as f64))).map(|spread| spread.median)
    }

    /// The geometric mean of the protocol's bound. That is one on time, so there is none for energy.
    pub fn bound(&self) -> Option<f64> {
        let logs: Vec<f64> = self.rows.iter().filter_map(|row| row.bound).map(libm::log2).collect();
        Some(libm::exp2(mean(&logs))).filter(|bound| bound.is_normal() && self.measure.is_time())
    }

    /// The latest deadline of any seed.
    pub fn deadline(&self) -> Option<f64> {
        self.rows.iter().filter_map(|row| row.deadline_rounds).max().map(|rounds| rounds as f64)
    }

    /// As in `n = 1,024, m = 4,096`.
    pub fn label(&self) -> String {
        let second = self.second.map(|(size, value)| format!(", {} = {}", size.symbol(), thousands(value as f64)));
        format!("n = {}{}", size_of_graph(self.n as f64), second.unwrap_or_default())
    }

    /// The greatest n that `family` may have rounded down to this one.
    pub fn most_n_asked(&self, family: &str) -> u64 {
        site(family, self).n.1
    }
}

/// The points of one setup along one varying size, in rising order. There may be only one.
#[derive(Debug, Clone)]
pub(crate) struct Curve<'a> {
    pub setup: Setup<'a>,
    pub along: Size,
    /// What is held, as in `m = 4n` or `n = 4,096`. Empty if the family takes n alone.
    pub law: String,
    pub points: Vec<Datum<'a>>,
}

impl<'a> Curve<'a> {
    pub fn measure(&self) -> Measure {
        self.points.first().map(|point| point.measure).unwrap_or_default()
    }

    /// The points at which some run has a value that can be drawn.
    pub fn timed(&self) -> impl Iterator<Item = &Datum<'a>> {
        self.points.iter().filter(|point| !point.values().is_empty())
    }

    /// Whether `size` is what varies, or rises with n at every step.
    pub fn can_go_along(&self, size: Size) -> bool {
        let sizes: Vec<Option<f64>> = self.timed().map(|point| point.size(size)).collect();
        let rises = || sizes.windows(2).all(|pair| pair[0].is_some() && pair[0] < pair[1]);
        sizes.len() > 1 && (self.along == size || self.along == Size::Nodes && rises())
    }

    pub fn turn_to(&mut self, size: Size) {
        if self.can_go_along(size) {
            self.along = size;
        }
    }

    /// A `value` of each point that has one, against the varying size.
    pub fn trace<T>(&self, value: impl Fn(&Datum<'a>) -> Option<T>) -> Vec<(f64, T)> {
        self.points.iter().filter_map(|point| Some((point.size(self.along)?, value(point)?))).collect()
    }

    /// The measure against the varying size.
    pub fn observations(&self) -> Vec<Observation> {
        self.observations_against(|point| point.size(self.along))
    }

    /// The protocol's bound against the varying size, where some run finished.
    pub fn bounds(&self) -> Vec<Observation> {
        self.timed().filter_map(|point| Some(Observation::new(point.size(self.along)?, point.bound()))).collect()
    }

    /// The measure against any quantity, such as [`Datum::bound`].
    pub fn observations_against(&self, x: impl Fn(&Datum) -> Option<f64>) -> Vec<Observation> {
        self.points.iter().filter_map(|point| Some(Observation::new(x(point)?, point.values()))).collect()
    }
}

/// All points of one setup.
#[derive(Debug, Clone)]
pub(crate) struct Group<'a> {
    pub setup: Setup<'a>,
    /// The size that the family is given beside n, if any.
    pub second: Option<Size>,
    pub points: Vec<Datum<'a>>,
}

/// Sorts rows by setup and size. A run that failed before its graph was built, and so lacks m or Δ, joins the point
/// of its n if there is just one, and is otherwise in no point. Finished runs that lack it form a group along n alone.
pub(crate) fn groups<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Vec<Group<'a>> {
    let mut setups: BTreeMap<Setup, Vec<&Row>> = BTreeMap::new();
    for row in rows {
        setups.entry(Setup::of(row)).or_default().push(row);
    }
    let mut groups = Vec::new();
    for (setup, mut rows) in setups {
        let second = second_size(&setup, &rows);
        let lacks_size = |row: &mut &Row| row.status == Status::Ok && second.is_some_and(|size| size.of(row).is_none());
        let without_size: Vec<&Row> = rows.extract_if(.., lacks_size).collect();
        for (second, rows) in [(second, rows), (None, without_size)] {
            groups.extend((!rows.is_empty()).then(|| Group::new(setup, second, &rows)));
        }
    }
    groups
}

impl<'a> Group<'a> {
    fn new(setup: Setup<'a>, second: Option<Size>, rows: &[&'a Row]) -> Self {
        let value = |row: &Row| second.map_or(Some(0), |size| size.of(row));
        let mut sizes: BTreeMap<(u64, u64), Vec<&Row>> = BTreeMap::new();
        for &row in rows {
            if let Some(value) = value(row) {
                sizes.entry((row.n, value)).or_default().push(row);
            }
        }
        for &row in rows.iter().filter(|row| value(row).is_none()) {
            let mut same_n = sizes.range_mut((row.n, 0)..=(row.n, u64::MAX));
            if let (Some((_, only)), None) = (same_n.next(), same_n.next()) {
                only.push(row);
            }
        }
        let point = |((n, value), rows)| Datum {
            n,
            second: second.map(|size| (size, value)),
            rows,
            measure: Measure::Rounds,
            is_undercounted: false,
        };
        Self { setup, second, points: sizes.into_iter().map(point).collect() }
    }

    /// Has its points go by `measure` in place of rounds.
    pub fn measure_by(&mut self, catalog: &Catalog, measure: Measure) {
        for point in &mut self.points {
            point.measure = measure;
            point.is_undercounted = !measure.is_time() && may_be_idealised(catalog, point.rows.iter().copied());
        }
    }

    /// The curves through these points. Each point is on at least one, and on several where they cross.
    pub fn curves(&self) -> Vec<Curve<'a>> {
        self.curves_for(None)
    }

    /// [`Self::curves`], where two points at one n make a curve if they differ in the size that is `asked` about.
    pub fn curves_for(&self, asked: Option<Size>) -> Vec<Curve<'a>> {
        let curve = |along, law, points| Curve { setup: self.setup, along, law, points };
        if self.setup.family == "file" || self.second.is_some() && self.points.len() == 1 {
            return self.points.iter().map(|point| curve(Size::Nodes, point.label(), vec![point.clone()])).collect();
        }
        let Some(second) = self.second else { return vec![curve(Size::Nodes, String::new(), self.points.clone())] };
        let sites: Vec<Site> = self.points.iter().map(|point| site(self.setup.family, point)).collect();
        let shortest_cut = if asked == Some(second) { 2 } else { 3 };
        let curves = chains(&sites, second.symbol(), shortest_cut).into_iter().map(|chain| {
            let mut points: Vec<Datum> = chain.sites.iter().map(|&site| self.points[site].clone()).collect();
            if chain.is_cut {
                points.sort_by_key(|point| point.second);
            }
            curve(if chain.is_cut { second } else { Size::Nodes }, chain.label, points)
        });
        curves.collect()
    }

    /// The exponents of n and of the second size in the measure, fitted apart.
    pub fn joint_fit(&self) -> Result<JointFit, NoFit> {
        let observe = |point: &Datum| {
            Some((libm::log2(point.n as f64), Observation::new(point.second?.1 as f64, point.values())))
        };
        fit::joint(&self.points.iter().filter_map(observe).collect::<Vec<_>>())
    }
}

/// The size that the family is given beside n, or what the rows have in its place if its column was deleted.
fn second_size(setup: &Setup, rows: &[&Row]) -> Option<Size> {
    let given = match setup.family {
        "hardest" if setup.params.split(';').any(|pair| pair == "regular=true") => Some(Size::Degree),
        "deep-path" | "hardest" => Some(Size::Arcs),
        "deep-necklace" | "jammed-layers" => Some(Size::Degree),
        "random" | "power-law" | "geometric" | "jammed-path" | "hub-path" | "file" => Some(Size::Arcs),
        "random-regular" | "circulant" | "necklace" | "stretched-necklace" | "jammed-necklace" => Some(Size::Degree),
        // The channel is one receiver, whose in-degree is k.
        "mmac" => Some(Size::Degree),
        "cycle" | "star" | "complete" | "grid" => None,
        _ => return guess_second_size(rows),
    }?;
    let is_recorded = rows.iter().any(|row| given.of(row).is_some()) || rows.iter().all(|row| row.status != Status::Ok);
    if is_recorded { Some(given) } else { guess_second_size(rows) }
}

/// A user's family takes a second size if one seed meets several graphs of one n. That size is the one that varies
/// least with the seed, or Δ if all the graphs are regular.
fn guess_second_size(rows: &[&Row]) -> Option<Size> {
    let built = || rows.iter().filter(|row| row.m.or(row.delta).is_some());
    let distinct = |key: fn(&Row) -> Option<u64>| built().map(|row| (row.n, key(row))).collect::<BTreeSet<_>>().len();
    let graphs = built().map(|row| (row.n, row.seed, row.m, row.delta)).collect::<BTreeSet<_>>().len();
    if graphs == distinct(|row| Some(row.seed)) {
        return None;
    } else if built().all(|row| row.m.is_none()) {
        return Some(Size::Degree);
    }
    let tells_graphs_apart =
        |size: &Size| built().map(|row| (row.n, row.seed, size.of(row))).collect::<BTreeSet<_>>().len() == graphs;
    let is_regular = built().all(|row| row.m == row.delta.and_then(|delta| delta.checked_mul(row.n)));
    let degree_is_steadier = is_regular || distinct(|row| row.delta) < distinct(|row| row.m);
    Some(if degree_is_steadier && tells_graphs_apart(&Size::Degree) { Size::Degree } else { Size::Arcs })
}

/// Undoes the rounding of formulas and families, as far as that is possible.
fn site(family: &str, point: &Datum) -> Site {
    let size = point.second.map_or(0, |(_, value)| value);
    // Most necklaces round n down to whole blocks of Δ+1 or Δ+2 nodes, and `jammed-layers` to layers of Δ.
    // `geometric` rounds m up to even.
    let lost_nodes = match family {
        "deep-necklace" => 0,
        "jammed-layers" => size.saturating_sub(1),
        _ if family.ends_with("necklace") => {
            size.saturating_add(u64::from(point.n.is_multiple_of(size.saturating_add(2))))
        }
        _ => 0,
    };
    let added_arcs = if family == "geometric" { 1.0 } else { 0.0 };
    Site { n: (point.n, point.n.saturating_add(lost_nodes)), size: (size as f64 - added_arcs - 0.5, size as f64 + 0.5) }
}
