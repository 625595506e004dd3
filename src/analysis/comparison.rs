//! Which runs may be compared with each other, and which of them win.
//!
//! A study may spread its rivals over several series, or repeat a baseline in each, and then all belong in one ranking.
//! But two series that give one rival different results are different experiments, and each gets its own.

use std::collections::{BTreeMap, BTreeSet};

use super::Datum;
use crate::base::text::names::Natural;
use crate::study::row::Row;

/// The keys in `params` that change the graph, the radio model or the job. The others make a variant of the protocol.
const CONDITIONS: [&str; 21] = [
    "against",
    "collision_detection",
    "component",
    "copies",
    "duplex",
    "energy",
    "expected_m",
    "exponent",
    "goal",
    "graph",
    "graph_format",
    "label_range",
    "labels",
    "loss",
    "processors",
    "r",
    "radius",
    "regular",
    "sink",
    "source",
    "undirected",
];

/// Whether protocols must share the value of `key` to be ranked together.
pub(crate) fn is_condition(key: &str) -> bool {
    CONDITIONS.contains(&key)
}

/// Those of the `entries` that may win. The yardstick may not, and nor may an energy that is undercounted beside one
/// that is not.
pub(crate) fn eligible<'a, 'b, T>(entries: impl IntoIterator<Item = (T, &'b Datum<'a>)>) -> Vec<(T, &'b Datum<'a>)> {
    let mut entries: Vec<_> = entries.into_iter().collect();
    let is_yardstick = |runs: &Datum| runs.rows.iter().any(|row| row.knows_graph);
    for is_barred in [is_yardstick, |runs: &Datum| runs.is_undercounted] {
        if entries.iter().any(|(_, runs)| !is_barred(runs)) {
            entries.retain(|(_, runs)| !is_barred(runs));
        }
    }
    entries
}

/// The least median of `column` among the `rivals` whose runs all finished, and those that have it.
pub(crate) fn winners<T: Clone>(rivals: &[(T, &Datum)], column: impl Fn(&Row) -> Option<f64>) -> Option<(f64, Vec<T>)> {
    let medians: Vec<(&T, f64)> =
        rivals.iter().filter_map(|(rival, runs)| Some((rival, runs.fair_median(&column)?))).collect();
    let least = medians.iter().map(|(_, median)| *median).reduce(f64::min)?;
    Some((least, medians.into_iter().filter(|(_, median)| *median == least).map(|(rival, _)| rival.clone()).collect()))
}

/// The runs of one rival at one size, from one series.
#[derive(Clone)]
pub(crate) struct Contender<'a, 'b, R> {
    /// What is compared, such as a protocol or the value of a key.
    pub rival: R,
    pub series: &'a str,
    pub runs: &'b Datum<'a>,
}

/// Contenders that may be ranked together.
pub(crate) struct Comparison<'a, 'b, R> {
    /// Empty if it is the only one.
    pub series: &'a str,
    pub contenders: Vec<Contender<'a, 'b, R>>,
}

/// One comparison of all `contenders`, or one for each series that disagrees with another. A series that disagrees
/// with none takes part in each.
pub(crate) fn comparisons<'a, 'b, R: Ord + Clone>(contenders: Vec<Contender<'a, 'b, R>>) -> Vec<Comparison<'a, 'b, R>> {
    let mut by_rival: BTreeMap<&R, Vec<&Contender<R>>> = BTreeMap::new();
    contenders.iter().for_each(|contender| by_rival.entry(&contender.rival).or_default().push(contender));
    let disagree = |same_rival: &&Vec<&Contender<R>>| {
        let fullest = same_rival.iter().max_by_key(|it| it.runs.rows.len()).unwrap_or(&same_rival[0]);
        same_rival.iter().any(|it| it.series != fullest.series && !it.runs.repeats(fullest.runs))
    };
    let apart: BTreeSet<_> = by_rival.values().filter(disagree).flatten().map(|it| Natural(it.series)).collect();
    if apart.is_empty() {
        return vec![Comparison { series: "", contenders }];
    }
    let of_series = |&Natural(series): &Natural<&'a str>| {
        let takes_part = |it: &&Contender<R>| it.series == series || !apart.contains(&Natural(it.series));
        Comparison { series, contenders: contenders.iter().filter(takes_part).cloned().collect() }
    };
    apart.iter().map(of_series).collect()
}
