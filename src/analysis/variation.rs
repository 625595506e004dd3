//! Studies over a key: the runs that differ in that key alone, by its value.

use std::collections::{BTreeMap, BTreeSet};

use super::comparison::{Comparison, Contender, comparisons, eligible};
use super::{Datum, Group, Measure, Setup};
use crate::base::text::names::{Natural, natural_order};
use crate::study::keys::GRAPH;
use crate::study::point::Catalog;
use crate::study::row::column_of;
use crate::study::varied;

/// The keys that have a fixed column. Any other is in `params`.
pub(crate) const PROTOCOL: &str = "protocol";
const FAMILY: &str = "family";
const FLUSH: &str = "flush";
/// Only so many keys are tried, which no real study exceeds.
const MAX_KEYS: usize = 32;

/// All that the rows say about one key.
pub(crate) struct Variation<'a> {
    pub key: String,
    /// The largest graphs first.
    pub scans: Vec<Scan<'a>>,
}

/// One setup at one size, tried with at least two values of the key.
pub(crate) struct Scan<'a> {
    /// The key's own field is empty, and so is `params`. The series is named only where it disagrees with another.
    pub setup: Setup<'a>,
    /// The other keys, as in `half duplex, given labels`.
    pub params: String,
    /// As in `n = 1,024, m = 4,096`; empty for a file, whose size the key may change.
    pub size: String,
    /// Numbers in rising order, then words.
    pub trials: Vec<Trial<'a>>,
    /// The values, as typed, that this setup has only at other sizes.
    pub absent: Vec<&'a str>,
}

/// The runs at one value.
#[derive(Clone)]
pub(crate) struct Trial<'a> {
    /// As used: a number for a formula, and the default where a row does not set the key.
    pub value: String,
    pub number: Option<f64>,
    pub is_default: bool,
    /// Each way in which it was set. A formula is the same at every size, though its value is not.
    spellings: Vec<&'a str>,
    pub runs: Datum<'a>,
}

/// Each key that varies while all else is held, with `protocol` and `family` among them. Tasks are never compared.
/// Nor are graph files here: [`networks`](super::networks) does that.
pub(crate) fn variations<'a>(catalog: &Catalog, groups: &[Group<'a>]) -> Vec<Variation<'a>> {
    let in_params =
        groups.iter().flat_map(|group| group.setup.pairs()).map(|(key, _)| key).filter(|key| *key != GRAPH.name);
    let keys = in_params.collect::<BTreeSet<_>>().into_iter().take(MAX_KEYS).chain([FLUSH, PROTOCOL, FAMILY]);
    let variation = |key: &str| Variation { key: key.to_owned(), scans: scans(catalog, groups, key) };
    keys.map(variation).filter(|variation| !variation.scans.is_empty()).collect()
}

fn scans<'a>(catalog: &Catalog, groups: &[Group<'a>], key: &str) -> Vec<Scan<'a>> {
    let mut alike: BTreeMap<_, Vec<&Group>> = BTreeMap::new();
    for group in groups {
        let mut setup = Setup { series: "", params: "", ..group.setup };
        match key {
            PROTOCOL => setup.protocol = "",
            FAMILY => setup.family = "",
            FLUSH => setup.flush = "",
            _ => {}
        }
        alike.entry((setup, Natural(group.setup.keys(|other| other != key)))).or_default().push(group);
    }
    let mut scans = Vec::new();
    for ((setup, _), groups) in alike.into_iter().filter(|(_, groups)| groups.len() > 1) {
        let params = groups[0].setup.described(|other| other != key);
        // A file that is named needs no size to tell it from others.
        let is_sized = setup.network.is_empty();
        let spellings: BTreeSet<&str> = groups.iter().map(|group| spelling(key, group.setup)).collect();
        for points in by_size(&groups, is_sized).into_iter().filter(|points| points.len() > 1) {
            let size = if is_sized { size_label(&points) } else { String::new() };
            let present: BTreeSet<&str> = points.iter().map(|&(setup, _)| spelling(key, setup)).collect();
            let absent: Vec<&str> = spellings.difference(&present).copied().collect();
            let trials: Vec<Trial> = points.iter().map(|&(setup, point)| trial(catalog, key, setup, point)).collect();
            for (series, trials) in by_series(&trials) {
                let params = params.clone();
                let size = size.clone();
                let absent = absent.clone();
                scans.push(Scan { setup: Setup { series, ..setup }, params, size, trials, absent });
            }
        }
    }
    scans.sort_by_key(|scan| std::cmp::Reverse((scan.trials[0].runs.n, scan.trials[0].runs.second)));
    scans
}

/// The `trials` that may be compared, where there are at least two values.
fn by_series<'a>(trials: &[Trial<'a>]) -> Vec<(&'a str, Vec<Trial<'a>>)> {
    let contenders =
        trials.iter().map(|it| Contender { rival: &it.value, series: &it.runs.rows[0].series, runs: &it.runs });
    let of_comparison = |Comparison { series, contenders }: Comparison<'a, '_, _>| {
        let members: BTreeSet<&str> = contenders.iter().map(|it| it.series).collect();
        let takes_part = |trial: &&Trial| members.contains(trial.runs.rows[0].series.as_str());
        (series, merged(trials.iter().filter(takes_part).cloned().collect()))
    };
    comparisons(contenders.collect()).into_iter().map(of_comparison).filter(|(_, trials)| trials.len() > 1).collect()
}

/// The points of `groups` that were asked for with the same sizes, though a family may have rounded n down.
fn by_size<'a, 'b>(groups: &[&'b Group<'a>], is_sized: bool) -> Vec<Vec<(Setup<'a>, &'b Datum<'a>)>> {
    let points = || groups.iter().flat_map(|group| group.points.iter().map(|point| (group.setup, point)));
    let built: BTreeSet<_> = points().map(|(setup, point)| (point.second, point.n, setup.family)).collect();
    let mut sizes: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (setup, point) in points() {
        let near = built.range((point.second, point.n, "")..);
        let near = near.take_while(|other| (other.0, other.1) <= (point.second, point.most_n_asked(setup.family)));
        let n = near.filter(|other| other.2 != setup.family).last().map_or(point.n, |other| other.1);
        sizes.entry(is_sized.then_some((n, point.second))).or_default().push((setup, point));
    }
    sizes.into_values().collect()
}

fn size_label(points: &[(Setup, &Datum)]) -> String {
    let largest = points.iter().map(|&(_, point)| point).max_by_key(|point| point.n).unwrap_or(points[0].1);
    let is_exact = points.iter().all(|(_, point)| point.n == largest.n);
    if is_exact { largest.label() } else { largest.label().replacen('=', "≈", 1) }
}

/// How `setup` sets the key. It is empty for the default.
fn spelling<'a>(key: &str, setup: Setup<'a>) -> &'a str {
    match key {
        PROTOCOL => setup.protocol,
        FAMILY => setup.family,
        FLUSH => setup.flush,
        _ => setup.value_of(key).unwrap_or_default(),
    }
}

fn trial<'a>(catalog: &Catalog, key: &str, setup: Setup<'a>, point: &Datum<'a>) -> Trial<'a> {
    let spelling = spelling(key, setup);
    let typed = Some(spelling).filter(|typed| !typed.is_empty());
    let (value, is_default) = match key {
        PROTOCOL | FAMILY => (spelling.to_owned(), false),
        FLUSH => (spelling.to_owned(), spelling == "charged"),
        _ => {
            // A formula needs the sizes of a graph that was built.
            let row = point.rows.iter().find(|row| row.m.is_some()).unwrap_or(&point.rows[0]);
            let plain = typed.filter(|typed| typed.parse::<f64>().is_ok());
            let known = row.varied.get(&column_of(key)).map(String::as_str).or(plain);
            let as_used = known.map(String::from).or_else(|| varied::as_used(catalog, row, key));
            (as_used.unwrap_or_else(|| typed.unwrap_or("default").to_owned()), typed.is_none())
        }
    };
    let number = value.parse().ok().filter(|number: &f64| number.is_finite());
    let value = number.map_or(value, |number| number.to_string());
    Trial { value, number, is_default, spellings: vec![spelling], runs: point.clone() }
}

/// In order, with one for each value: two series, or two formulas, may hold the same runs.
fn merged(mut trials: Vec<Trial>) -> Vec<Trial> {
    let place = |trial: &Trial| trial.number.unwrap_or(f64::INFINITY);
    trials.sort_by(|a, b| place(a).total_cmp(&place(b)).then_with(|| natural_order(&a.value, &b.value)));
    trials.dedup_by(|later, first| {
        let is_same = later.value == first.value;
        if is_same {
            first.runs.absorb(&later.runs);
            first.is_default |= later.is_default;
            first.spellings.append(&mut later.spellings);
        }
        is_same
    });
    trials
}

impl Variation<'_> {
    pub fn trials(&self) -> impl Iterator<Item = &Trial<'_>> {
        self.scans.iter().flat_map(|scan| &scan.trials)
    }

    pub fn measure(&self) -> Measure {
        self.trials().next().map(|trial| trial.runs.measure).unwrap_or_default()
    }

    pub fn is_numeric(&self) -> bool {
        self.trials().all(|trial| trial.number.is_some())
    }

    /// The greatest factor by which it changes the measure.
    pub fn effect(&self) -> f64 {
        let factor = |scan: &Scan| {
            let ranked = scan.ranked();
            Some(ranked.last()?.1 / ranked.first()?.1)
        };
        self.scans.iter().filter_map(factor).fold(1.0, f64::max)
    }

    /// Whether it is a setting of a run, and not the choice of the protocol or of the graph.
    pub fn is_setting(&self) -> bool {
        ![PROTOCOL, FAMILY].contains(&self.key.as_str())
    }
}

impl Trial<'_> {
    /// Whether it sets the key as `other` does, which may be at another size.
    pub fn is_like(&self, other: &Trial) -> bool {
        self.spellings.iter().any(|spelling| other.spellings.contains(spelling))
    }
}

impl<'a> Scan<'a> {
    /// The trials that may win, and in which every run finished, with their medians, the best first.
    pub fn ranked(&self) -> Vec<(&Trial<'a>, f64)> {
        let mut ranked: Vec<_> =
            self.rivals().into_iter().filter_map(|(trial, runs)| Some((trial, runs.score()?))).collect();
        ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
        ranked
    }

    /// Those with the least median. There are none if all have the same.
    pub fn best(&self) -> Vec<&Trial<'a>> {
        let ranked = self.ranked();
        let best: Vec<_> = ranked.iter().filter(|(_, score)| *score == ranked[0].1).map(|(trial, _)| *trial).collect();
        if best.len() == self.rivals().len() { Vec::new() } else { best }
    }

    /// The trials that may win.
    pub fn rivals(&self) -> Vec<(&Trial<'a>, &Datum<'a>)> {
        eligible(self.trials.iter().map(|trial| (trial, &trial.runs)))
    }
}
