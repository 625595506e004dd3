//! Shares curves out among figures, so that none is crowded and none mixes two tasks.

use std::collections::BTreeMap;

use super::words::{flush_label, listed, unusual_flush};
use crate::analysis::report::figure::MAX_VARIANTS;
use crate::analysis::report::{Axis, Figure, Series};
use crate::analysis::{Datum, Measure, Setup};
use crate::base::text::counted;
use crate::base::text::names::Natural;

const MAX_CURVES: usize = 10;
/// A figure may have more curves if each is another protocol, so that all of them race in one.
const MAX_PROTOCOLS: usize = 16;
/// An axis of words with more than this is cut into several figures, which each fit on a page of a paper.
pub(super) const MAX_WORDS: usize = 30;

/// What a figure shows of each run.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    Measure,
    RatioToBound,
}

impl Quantity {
    pub fn values(self, runs: &Datum) -> Vec<f64> {
        match self {
            Self::Measure => runs.values(),
            Self::RatioToBound => runs.samples(|row| row.ratio),
        }
    }

    /// For runs of this `task`.
    pub fn axis(self, measure: Measure, task: &str) -> Axis {
        Axis::log(match (self, task) {
            (Self::RatioToBound, _) => "rounds / bound".to_owned(),
            (Self::Measure, "gossip") => measure.label().to_owned(),
            (Self::Measure, task) => format!("{} to {task}", measure.label()),
        })
    }
}

/// What a title adds about the runs that its figure lacks.
pub(super) fn note_on_failures(failures: usize) -> String {
    if failures == 0 { String::new() } else { format!(" ({} not drawn)", counted(failures, "failed run")) }
}

/// What a title adds if its figure is one of several `parts`, counted from 0.
pub(super) fn note_on_part(part: usize, parts: usize) -> String {
    if parts == 1 { String::new() } else { format!(" ({} of {parts})", part + 1) }
}

/// The most of `count` things in one part, if there are as few parts as can be with up to `most` in each.
pub(super) fn even_share(count: usize, most: usize) -> usize {
    count.div_ceil(count.div_ceil(most).max(1)).max(1)
}

/// The words that describe a curve.
pub(super) struct Facets<'a> {
    pub setup: Setup<'a>,
    /// What all curves of a figure must share, beside the task and the flush model.
    pub shared: String,
    /// What may differ, beside the protocol and the series.
    pub own: [String; 3],
}

/// The curves of one figure.
pub(super) struct Panel<'a, C> {
    pub members: Vec<Member<'a, C>>,
    /// What its curves had to share.
    pub name: String,
    /// All that they do share, but for the flush model.
    title: String,
}

pub(super) struct Member<'a, C> {
    pub curve: &'a C,
    pub setup: Setup<'a>,
    /// What tells it from the other curves of its panel.
    label: String,
    /// The same for curves that differ only in their protocol.
    pub variant: usize,
}

/// Curves keep their order.
pub(super) fn panels<'a, C>(
    curves: impl IntoIterator<Item = &'a C>,
    describe: impl Fn(&'a C) -> Facets<'a>,
) -> Vec<Panel<'a, C>> {
    let mut shared: BTreeMap<_, Vec<(&C, Facets)>> = BTreeMap::new();
    for curve in curves {
        let facets = describe(curve);
        shared
            .entry((facets.setup.task, Natural(facets.shared.clone()), facets.setup.flush))
            .or_default()
            .push((curve, facets));
    }
    let mut panels = Vec::new();
    for curves in shared.into_values() {
        let (protocols, protocol_count) = numbered(curves.iter().map(|(_, facets)| facets.setup.protocol));
        let (variants, variant_count) = numbered(curves.iter().map(|(_, facets)| (&facets.own, facets.setup.series)));
        let protocols_in_a_part = even_share(protocol_count, MAX_PROTOCOLS);
        let room = if curves.len() <= MAX_CURVES { MAX_VARIANTS } else { MAX_CURVES / protocols_in_a_part };
        let variants_in_a_part = even_share(variant_count, room.clamp(1, MAX_VARIANTS));
        let mut parts: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for ((curve, protocol), variant) in curves.iter().zip(protocols).zip(variants) {
            let part = (variant / variants_in_a_part, protocol / protocols_in_a_part);
            parts.entry(part).or_default().push((curve.0, &curve.1, variant % variants_in_a_part));
        }
        let mut parts: Vec<Panel<C>> = parts.values().map(|part| Panel::new(part)).collect();
        tell_apart(&mut parts);
        panels.extend(parts);
    }
    panels
}

/// Names the parts of one figure after their titles, or numbers them if those do not differ.
fn tell_apart<C>(parts: &mut [Panel<C>]) {
    let count = parts.len();
    let (_, titles) = numbered(parts.iter().map(|part| &part.title));
    for (index, part) in parts.iter_mut().enumerate().filter(|_| count > 1) {
        part.name = match titles == count {
            true => listed([&*part.title, &unusual_flush(part.members[0].setup.flush)]),
            false => format!("{} part {} of {count}", part.name, index + 1),
        };
    }
}

/// Numbers the items by their first appearance, and counts the distinct ones.
fn numbered<T: Ord>(items: impl Iterator<Item = T>) -> (Vec<usize>, usize) {
    let mut seen = BTreeMap::new();
    let number = |item| {
        let next = seen.len();
        *seen.entry(item).or_insert(next)
    };
    (items.map(number).collect(), seen.len())
}

impl<'a, C> Panel<'a, C> {
    fn new(part: &[(&'a C, &Facets<'a>, usize)]) -> Self {
        fn words<'b>(facets: &'b Facets) -> [&'b str; 4] {
            [facets.setup.protocol, &facets.own[0], &facets.own[1], &facets.own[2]]
        }
        let first = part[0].1;
        let is_common = |index: usize| part.iter().all(|(_, facets, _)| words(facets)[index] == words(first)[index]);
        let pick = |facets, common| {
            listed(words(facets).into_iter().enumerate().filter(|it| is_common(it.0) == common).map(|it| it.1))
        };
        let has_series = part.iter().any(|(_, facets, _)| facets.setup.series != first.setup.series);
        let member = |&(curve, facets, variant): &(&'a C, _, usize)| {
            let label = pick(facets, false);
            let &Facets { setup, .. } = facets;
            let label = match setup.series_label() {
                // A series with no name of its own goes by its family's.
                series if !has_series || label.split(", ").any(|word| word == series) => label,
                series if label.is_empty() || series.is_empty() => label + series,
                series => format!("{label} ({series})"),
            };
            let label = match label.as_str() {
                _ if part.len() == 1 => "simulated".to_owned(),
                "" => "default keys".to_owned(),
                _ => label,
            };
            Member { curve, setup, label, variant }
        };
        let task = first.setup.task_label();
        let common = pick(first, true);
        let shared = listed(first.shared.split(", ").filter(|word| !common.split(", ").any(|other| other == *word)));
        Self {
            members: part.iter().map(member).collect(),
            name: listed([task, &first.shared, &unusual_flush(first.setup.flush)]),
            title: listed([task, &common, &shared]),
        }
    }

    /// An empty figure. `kind` begins the name of its files. Its title, which goes where it goes, counts the `failures`.
    pub fn figure(&self, kind: &str, x: Axis, y: Axis, failures: usize) -> Figure {
        let setup = self.members[0].setup;
        let title = listed([&*self.title, &flush_label(setup.flush)]) + &note_on_failures(failures);
        let mut figure = Figure::new(format!("{kind} {}", self.name), title, x, y);
        let series = setup.series_label();
        if !series.is_empty() && self.members.iter().all(|member| member.setup.series == series) {
            figure.series_name = Some(series.to_owned());
        }
        figure
    }

    pub fn axis(&self, quantity: Quantity, measure: Measure) -> Axis {
        quantity.axis(measure, self.members[0].setup.task)
    }

    /// A series for each curve, from its label, in the look of its protocol.
    pub fn series(&self, make: impl Fn(&str, &C) -> Series) -> Vec<Series> {
        let series = |it: &Member<C>| make(&it.label, it.curve).of(it.setup.protocol).variant(it.variant);
        self.members.iter().map(series).collect()
    }
}
