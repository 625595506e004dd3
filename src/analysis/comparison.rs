//! Which series may be compared with each other.
//!
//! A study may spread its rivals over several series, or repeat a baseline in each, and then all belong in one ranking.
//! But two series that give one rival different results are different experiments, and each gets its own.

use std::collections::{BTreeMap, BTreeSet};

use super::Datum;
use crate::base::text::names::Natural;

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
