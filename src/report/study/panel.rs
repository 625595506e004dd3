//! Shares curves out among figures, so that none is crowded.

use std::collections::BTreeMap;

use super::{flush_label, listed};
use crate::analysis::{Curve, Point, Setup, Size};
use crate::report::figure::MAX_SERIES;
use crate::report::{Axis, Figure, Series};

/// The curves of one figure. They share a subject (a protocol or a family), a flush model, the size that varies and,
/// along n, the law.
pub(super) struct Panel<'a> {
    pub subject: &'a str,
    pub along: Size,
    pub members: Vec<Member<'a>>,
    title: String,
}

/// A curve, with a label that tells it from the others of its panel.
pub(super) struct Member<'a> {
    pub label: String,
    pub curve: &'a Curve<'a>,
}

/// `split` gives a setup's subject, and the name that it goes by among the curves of that subject.
pub(super) fn panels<'a>(
    curves: impl IntoIterator<Item = &'a Curve<'a>>,
    split: fn(Setup<'a>) -> (&'a str, &'a str),
) -> Vec<Panel<'a>> {
    let mut shared: BTreeMap<_, Vec<&Curve>> = BTreeMap::new();
    for curve in curves.into_iter().filter(|curve| curve.points.iter().any(|point| !point.rounds().is_empty())) {
        let law = if curve.along == Size::Nodes && curve.points.len() > 1 { curve.law.as_str() } else { "" };
        shared.entry((split(curve.setup).0, curve.along, law, curve.setup.flush)).or_default().push(curve);
    }
    let mut panels = Vec::new();
    for ((subject, along, law, flush), curves) in shared {
        let name = |curve: &Curve<'a>| {
            listed([split(curve.setup).1, if law.is_empty() { &curve.law } else { "" }, curve.setup.params])
        };
        let has_series = curves.iter().any(|curve| curve.setup.series != curves[0].setup.series);
        let member = |&curve: &&'a Curve<'a>| match curve.setup.series {
            series if has_series && !series.is_empty() => {
                Member { label: format!("{} ({series})", name(curve)), curve }
            }
            _ => Member { label: name(curve), curve },
        };
        let parts = curves.len().div_ceil(MAX_SERIES);
        for (index, part) in curves.chunks(curves.len().div_ceil(parts)).enumerate() {
            let over = if along == Size::Nodes { law.to_owned() } else { format!("over {}", along.symbol()) };
            let numbering = if parts > 1 { format!("part {} of {parts}", index + 1) } else { String::new() };
            let title = listed([subject, &over, &flush_label(flush), &numbering]);
            panels.push(Panel { subject, along, members: part.iter().map(member).collect(), title });
        }
    }
    panels
}

impl Panel<'_> {
    /// An empty figure over the size that varies. `kind` begins its title and its file name.
    pub fn figure(&self, kind: &str, y: Axis) -> Figure {
        let x = Axis::doublings(match self.along {
            Size::Nodes => "nodes n",
            Size::Arcs => "arcs m",
            Size::Degree if self.members[0].curve.setup.family == "mmac" => "processors k = Δ",
            Size::Degree => "degree Δ",
        });
        let title = format!("{kind}: {}", self.title);
        Figure::new(&title, &title, x, y)
    }

    /// A series with spread for each curve.
    pub fn measured(&self, samples: impl Fn(&Point) -> Vec<f64>) -> Vec<Series> {
        let series = |member: &Member| Series::samples(&member.label, member.trace(|point| Some(samples(point))));
        self.members.iter().map(series).collect()
    }

    /// A calculated line for each curve, all under one `label`: in grey if they agree to within a tenth, else in the
    /// curves' colours.
    pub fn calculated(&self, label: &str, line: impl Fn(&Member) -> Vec<(f64, f64)>) -> Vec<Series> {
        let lines: Vec<Vec<(f64, f64)>> = self.members.iter().map(line).collect();
        let Some(longest) = lines.iter().max_by_key(|line| line.len()) else { return Vec::new() };
        let is_near = |a: f64, b: f64| (a - b).abs() <= 0.1 * a.abs();
        let is_on_longest = |&(x, y): &(f64, f64)| longest.iter().any(|at| is_near(at.0, x) && is_near(at.1, y));
        if lines.iter().flatten().all(is_on_longest) {
            return vec![Series::line(label, longest.iter().copied())];
        }
        lines.into_iter().enumerate().map(|(index, line)| Series::line(label, line).colour(index)).collect()
    }

    /// A sentence on the runs that the figure cannot show; empty if there are none.
    pub fn failure_note(&self) -> String {
        match self.members.iter().flat_map(|member| &member.curve.points).map(Point::failures).sum::<usize>() {
            0 => String::new(),
            failures => format!("Failed runs, not drawn: {failures}."),
        }
    }
}

impl Member<'_> {
    /// The varying size and `value` at each point that has both.
    pub fn trace<T>(&self, value: impl Fn(&Point) -> Option<T>) -> Vec<(f64, T)> {
        self.curve.points.iter().filter_map(|point| Some((point.size(self.curve.along)?, value(point)?))).collect()
    }
}
