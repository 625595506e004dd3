//! Shares curves out among figures, so that none is crowded and none mixes two tasks.

use std::collections::BTreeMap;

use super::words::{flush_label, listed};
use crate::analysis::Setup;
use crate::analysis::report::figure::MAX_VARIANTS;
use crate::analysis::report::{Axis, Figure, Section, Series};
use crate::base::text::counted;
use crate::base::text::names::Natural;

const MAX_CURVES: usize = 10;
/// A figure may have more curves if each is another protocol, so that all of them race in one.
const MAX_PROTOCOLS: usize = 16;
/// A section draws no more figures than this.
const MAX_PANELS: usize = 24;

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
    /// All that they do share.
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
        let even = |count: usize, most: usize| count.div_ceil(count.div_ceil(most));
        let protocols_in_a_part = even(protocol_count, MAX_PROTOCOLS);
        let room = if curves.len() <= MAX_CURVES { MAX_VARIANTS } else { MAX_CURVES / protocols_in_a_part };
        let variants_in_a_part = even(variant_count, room.clamp(1, MAX_VARIANTS));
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
            true => part.title.trim_end_matches("flush: charged").to_owned(),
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
            let label = match setup.series {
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
        let flush = flush_label(first.setup.flush);
        let common = pick(first, true);
        let shared = listed(first.shared.split(", ").filter(|word| !common.split(", ").any(|other| other == *word)));
        Self {
            members: part.iter().map(member).collect(),
            name: listed([task, &first.shared, flush.trim_end_matches("flush: charged")]),
            title: listed([task, &common, &shared, &flush]),
        }
    }

    /// An empty figure. `kind` begins the name of its files. Its title, which goes where it goes, counts the `failures`.
    pub fn figure(&self, kind: &str, x: Axis, y: Axis, failures: usize) -> Figure {
        let note =
            if failures == 0 { String::new() } else { format!(" ({} not drawn)", counted(failures, "failed run")) };
        let mut figure = Figure::new(format!("{kind} {}", self.name), format!("{}{note}", self.title), x, y);
        let series = self.members[0].setup.series;
        if !series.is_empty() && self.members.iter().all(|member| member.setup.series == series) {
            figure.series_name = Some(series.to_owned());
        }
        figure
    }

    /// The axis of its times.
    pub fn rounds(&self) -> Axis {
        Axis::log(match self.members[0].setup.task_label() {
            "" => "rounds".to_owned(),
            task => format!("rounds to {task}"),
        })
    }

    /// A series for each curve, from its label, in the look of its protocol.
    pub fn series(&self, make: impl Fn(&str, &C) -> Series) -> Vec<Series> {
        let series = |it: &Member<C>| make(&it.label, it.curve).of(it.setup.protocol).variant(it.variant);
        self.members.iter().map(series).collect()
    }
}

/// Adds the figures of the first panels, and says so if there are more.
pub(super) fn with_figures<'a, C>(
    section: Section,
    panels: &[Panel<'a, C>],
    draw: impl Fn(&Panel<'a, C>) -> Option<Figure>,
) -> Section {
    let section = section.figures(panels.iter().take(MAX_PANELS).filter_map(draw));
    match panels.len().saturating_sub(MAX_PANELS) {
        0 => section,
        more => section.paragraph(format!("Figures left out: {more}. A report on fewer rows would draw them.")),
    }
}
