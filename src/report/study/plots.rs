//! The sections of figures.

use super::panel::{Member, Panel, panels};
use crate::analysis::fit::{self, Observation};
use crate::analysis::{Curve, Point, Size};
use crate::curves::CURVES;
use crate::report::{Axis, Figure, Section, Series};

/// Times, ratios and local slopes, each protocol on its own.
pub(super) fn scaling(curves: &[Curve]) -> Vec<Section> {
    let panels = panels(curves, |setup| (setup.protocol, setup.family));
    let times = "Markers are medians over seeds of the simulated time, and bars reach from the fastest seed to the \
                 slowest. The bound hides a constant and logarithms, so compare its slope and not its height. \
                 Deadlines and bounds that differ between the curves of a figure take their colours.";
    let ratios = "The simulated time divided by the protocol's own bound. A level curve grows as the bound does. A \
                  rising one may be a logarithm, which the bound allows, or a larger exponent.";
    let slopes = "The log-log slope from each size to the next. It is steady on a true power law, drifts down slowly \
                  under a log factor, and jumps where a protocol rounds its parameters to powers of two.";
    let sections = [
        section("Gossip times", times, &panels, time),
        section("Ratios to the bound", ratios, &panels, ratio),
        section("Local slopes", slopes, &panels, local_slopes),
    ];
    sections.into_iter().flatten().collect()
}

/// The protocols on each family, beside the published bounds that have no protocol here.
pub(super) fn published_bounds(curves: &[Curve]) -> Option<Section> {
    let along_n = curves.iter().filter(|curve| curve.along == Size::Nodes && curve.points.len() > 1);
    let text = "Published bounds that are calculated and not simulated, without their constants and hidden logarithms: \
                compare slopes, not heights. Rows do not record the diameter D, so it is taken as n − 1, the most it \
                can be. Δ is the median over seeds. The lower bound is for the worst case, and easy graphs may \
                beat it.";
    section("Curves with no protocol", text, &panels(along_n, |setup| (setup.family, setup.protocol)), comparison)
}

/// A section with a heading for each subject; `None` if there is nothing to draw.
fn section(title: &str, text: &str, panels: &[Panel], draw: fn(&Panel) -> Option<Figure>) -> Option<Section> {
    let mut section = None;
    for panels in panels.chunk_by(|a, b| a.subject == b.subject) {
        let figures: Vec<Figure> = panels.iter().filter_map(draw).collect();
        if !figures.is_empty() {
            let so_far = section.unwrap_or_else(|| Section::new(title).paragraph(text));
            section = Some(so_far.heading(panels[0].subject).figures(figures));
        }
    }
    section
}

fn time(panel: &Panel) -> Option<Figure> {
    let deadlines = panel.calculated("deadline (calculated)", |member| member.trace(|point| point.deadline()));
    let bounds = panel.calculated(&bound_name(panel.subject), |member| member.trace(|point| point.bound()));
    let figure = panel.figure("Time", Axis::log("rounds")).caption(panel.failure_note());
    Some(
        figure
            .with(panel.measured(|point| point.rounds()))
            .with(deadlines)
            .with(bounds.into_iter().map(Series::dashed)),
    )
}

fn ratio(panel: &Panel) -> Option<Figure> {
    let ratios = |point: &Point| point.samples(|row| row.ratio);
    panel.members.iter().flat_map(|member| &member.curve.points).find(|point| !ratios(point).is_empty())?;
    let figure = panel.figure("Ratio", Axis::log(format!("rounds / {}", bound_name(panel.subject))));
    Some(figure.caption(panel.failure_note()).with(panel.measured(ratios)))
}

fn local_slopes(panel: &Panel) -> Option<Figure> {
    let slopes = |observations: &[Observation]| -> Vec<(f64, f64)> {
        fit::local_slopes(observations).iter().map(|at| (libm::exp2(at.log2_x), at.slope)).collect()
    };
    let measured: Vec<_> = panel.members.iter().map(|member| (&member.label, slopes(&member.curve.rounds()))).collect();
    measured.iter().find(|(_, slopes)| !slopes.is_empty())?;
    let of_bound = |member: &Member| slopes(&member.curve.bounds());
    let bounds = panel.calculated(&format!("slope of the {}", bound_name(panel.subject)), of_bound);
    let y = Axis::linear(format!("local exponent of {}", panel.along.symbol()));
    let figure = panel.figure("Slope", y).caption(panel.failure_note());
    let measured = measured.into_iter().map(|(label, slopes)| Series::points(label, slopes));
    Some(figure.with(measured).with(bounds.into_iter().map(Series::dashed)))
}

fn comparison(panel: &Panel) -> Option<Figure> {
    let longest = panel.members.iter().max_by_key(|member| member.curve.points.len())?;
    let strokes: [fn(Series) -> Series; 3] = [Series::dashed, |solid| solid, Series::dotted];
    let published = CURVES.iter().zip(strokes.into_iter().cycle()).map(|(curve, stroke)| {
        let value = |point: &Point| {
            let (n, delta) = (point.n as f64, point.size(Size::Degree)?);
            Some(libm::exp2((curve.log2)(libm::log2(n), libm::log2(delta), libm::log2(n - 1.0))))
        };
        let note = if curve.title.contains("D·") { ", D = n − 1" } else { "" };
        stroke(Series::line(format!("{}{note}", curve.title), longest.trace(value)))
    });
    let figure = panel.figure("Comparison", Axis::log("rounds")).caption(panel.failure_note());
    Some(figure.with(panel.measured(|point| point.rounds())).with(published))
}

/// What the `bound` column holds, with the formula for the protocols of the paper.
fn bound_name(protocol: &str) -> String {
    let formula = match protocol {
        "sparse" => " (mn)^(3/5)",
        "simple-sparse" => " n^(3/4)·m^(1/2)",
        "regular" => " Δ^(1/2)·n",
        "round-robin" => " n²",
        _ => "",
    };
    format!("bound{formula}")
}
