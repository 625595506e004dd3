//! Figures along a size: each protocol beside its deadline and its bound, and beside published bounds.

use rayon::prelude::*;

use super::panel::{Facets, Panel, Quantity, panels};
use super::words::listed;
use crate::analysis::fit::{self, Observation};
use crate::analysis::report::{Axis, Figure, Section, Series};
use crate::analysis::{Curve, Datum, Measure, Setup, Size};
use crate::model::curves::CURVES;
use crate::study::point::Catalog;

/// Its curves share the size that varies and, along n, the law.
pub(super) type SizePanel<'a> = Panel<'a, Curve<'a>>;
pub(super) type Line = Vec<(f64, f64)>;

/// Panels whose curves have one `subject`. Those with no time are left out.
pub(super) fn by_size<'a>(
    curves: impl IntoIterator<Item = &'a Curve<'a>>,
    subject: fn(Setup<'a>) -> &'a str,
) -> Vec<SizePanel<'a>> {
    panels(curves.into_iter().filter(|curve| curve.timed().next().is_some()), |curve| {
        let over = format!("over {}", curve.along.symbol());
        let (shared, own) = match curve.along {
            Size::Nodes if curve.points.len() > 1 => (curve.law.as_str(), ""),
            Size::Nodes => ("", curve.law.as_str()),
            _ => (over.as_str(), curve.law.as_str()),
        };
        let own = [curve.setup.graphs().to_owned(), own.to_owned(), curve.setup.described(|_| true)];
        Facets { setup: curve.setup, shared: listed([subject(curve.setup), shared]), own }
    })
}

/// A figure over the size that varies. `kind` begins the name of its files.
pub(super) fn empty_figure(panel: &SizePanel, kind: &str, y: Axis) -> Figure {
    let Curve { setup, along, .. } = panel.members[0].curve;
    let x = Axis::doublings(match along {
        Size::Nodes => "nodes n",
        Size::Arcs => "arcs m",
        Size::Degree if setup.family == "mmac" => "processors k = Δ",
        Size::Degree => "degree Δ",
    });
    let failures = panel.members.iter().flat_map(|member| &member.curve.points).map(Datum::failures).sum();
    panel.figure(kind, x.whole(), y, failures)
}

/// What was measured, with its slopes.
pub(super) fn measured(panel: &SizePanel) -> Vec<Series> {
    panel.series(|label, curve| Series::fitted(label, curve.trace(|point| Some(point.values()))))
}

/// The sections that have something to draw. Deadlines and bounds are in rounds, so another `measure` has none.
pub(super) fn sections(catalog: &Catalog, curves: &[&Curve], measure: Measure) -> Vec<Section> {
    if measure != Measure::Rounds {
        return Vec::new();
    }
    let own = by_size(curves.iter().copied(), |setup| setup.protocol);
    let is_gossip_along_n = |curve: &&Curve| curve.along == Size::Nodes && curve.setup.task_label().is_empty();
    let rivals = curves.iter().copied().filter(is_gossip_along_n).filter(|curve| curve.points.len() > 1);
    let rivals = by_size(rivals, |setup| setup.family);
    let times = "A deadline is the round by which a protocol guarantees to be done on any graph of that size. A bound \
                 is its asymptotic formula, without a constant and logarithms, so compare its slope and not its \
                 height. Both are for the worst case: graphs that finish far below them say little about them.";
    let ratios = "The simulated time divided by the protocol's own bound. A level curve grows as the bound does. A \
                  rising one may be a logarithm, which the bound allows, or a larger exponent.";
    let slopes = "The log-log slope from each size to the next. It is steady on a true power law, drifts down slowly \
                  under a log factor, and jumps where a protocol rounds its parameters to powers of two.";
    let published = "Published bounds that are calculated and not simulated, without their constants and hidden \
                     logarithms: compare slopes, not heights. The diameter D is taken as \
                     n − 1, the most it can be. Δ is the median over seeds. The lower bound is for the worst case, and \
                     easy graphs may beat it.";
    let section = |title, text, panels: &[SizePanel], draw: fn(&Catalog, &SizePanel) -> Option<Figure>| {
        let figures: Vec<Figure> = panels.par_iter().filter_map(|panel| draw(catalog, panel)).collect();
        (!figures.is_empty()).then(|| Section::new(title).paragraph(text).figures(figures))
    };
    let sections = [
        section("Deadlines and bounds", times, &own, time),
        section("Ratios to the bound", ratios, &own, ratio),
        section("Local slopes", slopes, &own, local_slopes),
        section("Published bounds with no protocol here", published, &rivals, |_, panel| comparison(panel)),
    ];
    sections.into_iter().flatten().collect()
}

/// A calculated line for each curve with the variant of that curve, or just one if they agree to within a tenth.
fn calculated(panel: &SizePanel, line: impl Fn(&Curve) -> Line) -> Vec<(Line, usize)> {
    let lines: Vec<_> = panel.members.iter().map(|member| (line(member.curve), member.variant)).collect();
    let Some((longest, _)) = lines.iter().max_by_key(|(line, _)| line.len()) else { return lines };
    let is_near = |a: f64, b: f64| (a - b).abs() <= 0.1 * a.abs();
    let is_on_longest = |&(x, y): &(f64, f64)| {
        let next = longest.partition_point(|at| at.0 < x);
        longest[next.saturating_sub(1)..].iter().take(2).any(|at| is_near(at.0, x) && is_near(at.1, y))
    };
    if lines.iter().flat_map(|(line, _)| line).all(is_on_longest) { vec![(longest.clone(), 0)] } else { lines }
}

pub(super) fn time(catalog: &Catalog, panel: &SizePanel) -> Option<Figure> {
    let deadlines = calculated(panel, |curve| curve.trace(Datum::deadline)).into_iter();
    let bounds = calculated(panel, |curve| curve.trace(Datum::bound)).into_iter();
    let figure = empty_figure(panel, "deadline", panel.axis(Quantity::Measure, Measure::Rounds)).with(measured(panel));
    let label =
        if deadlines.len() > 1 { "deadlines (calculated), dashed as their curves" } else { "deadline (calculated)" };
    let figure = figure.with(deadlines.map(|(line, at)| Series::fitted_line(label, line).variant(at)));
    Some(figure.with(bounds.map(|(line, _)| Series::fitted_line(bound_name(catalog, panel), line).broad())))
}

pub(super) fn ratio(catalog: &Catalog, panel: &SizePanel) -> Option<Figure> {
    let ratios = |point: &Datum| point.samples(|row| row.ratio);
    panel.members.iter().flat_map(|member| &member.curve.points).find(|point| !ratios(point).is_empty())?;
    let series = panel.series(|label, curve| Series::samples(label, curve.trace(|point| Some(ratios(point)))));
    Some(empty_figure(panel, "ratio", Axis::log(format!("rounds / {}", bound_name(catalog, panel)))).with(series))
}

fn local_slopes(catalog: &Catalog, panel: &SizePanel) -> Option<Figure> {
    let slopes = |observations: &[Observation]| -> Line {
        fit::local_slopes(observations).iter().map(|at| (libm::exp2(at.log2_x), at.slope)).collect()
    };
    panel.members.iter().find(|member| member.curve.timed().nth(1).is_some())?;
    let bounds = calculated(panel, |curve| slopes(&curve.bounds())).into_iter();
    let bounds =
        bounds.map(|(line, _)| Series::line(format!("slope of the {}", bound_name(catalog, panel)), line).broad());
    let y = Axis::linear(format!("local exponent of {}", panel.members[0].curve.along.symbol()));
    let measured = panel.series(|label, curve| Series::points(label, slopes(&curve.observations())));
    Some(empty_figure(panel, "slope", y).with(measured).with(bounds))
}

fn comparison(panel: &SizePanel) -> Option<Figure> {
    let longest = panel.members.iter().map(|member| member.curve).max_by_key(|curve| curve.points.len())?;
    let published = CURVES.iter().enumerate().map(|(index, curve)| {
        let value = |point: &Datum| {
            let n = point.n as f64;
            let delta = point.size(Size::Degree)?;
            Some(libm::exp2((curve.log2)(libm::log2(n), libm::log2(delta), libm::log2(n - 1.0))))
        };
        let note = if curve.title.contains("D·") { ", D = n − 1" } else { "" };
        Series::fitted_line(format!("{}{note}", curve.title), longest.trace(value)).variant(index)
    });
    Some(
        empty_figure(panel, "comparison", panel.axis(Quantity::Measure, Measure::Rounds))
            .with(measured(panel))
            .with(published),
    )
}

/// What the `bound` column holds, with the formula for gossip if the protocol gives one.
fn bound_name(catalog: &Catalog, panel: &SizePanel) -> String {
    let setup = panel.members[0].setup;
    match catalog.protocol(setup.protocol) {
        Ok(protocol) if setup.task_label().is_empty() => {
            format!("bound {}", protocol.bound_formula()).trim().to_owned()
        }
        _ => "bound".to_owned(),
    }
}
