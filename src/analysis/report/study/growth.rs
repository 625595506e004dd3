//! Time or energy against size, with the protocols side by side.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::panel::Quantity;
use super::plots::{Line, SizePanel, by_size, empty_figure, measured};
use super::words::{amount, capitalised, distinct_places, in_a_row, more, superlatives, winner_in_steps, with_verb};
use super::{Answer, MAX_FINDINGS};
use crate::analysis::comparison::{eligible, winners};
use crate::analysis::fit::{self, Estimate};
use crate::analysis::report::{Figure, Section, Series, Table};
use crate::analysis::{Curve, Datum, Size};
use crate::base::count::Count;
use crate::base::keys::{Formula, Sizes};
use crate::base::numbers::{decimal, size_of_graph};
use crate::study::keys::GOAL;
use crate::study::point::Catalog;

/// A curve through fewer sizes has an exponent with no interval, which settles nothing.
const SIZES_FOR_AN_INTERVAL: usize = 3;

fn is_long(curve: &Curve) -> bool {
    curve.timed().count() >= SIZES_FOR_AN_INTERVAL
}

/// The curves of each figure. The first is along `size` if any is. Of those, it has a curve that is long enough to fit,
/// the study's usual task and flush model, the most protocols, and then the hardest graphs.
pub(super) fn panels<'a>(curves: &'a [Curve<'a>], size: Size) -> Vec<SizePanel<'a>> {
    let mut usual: BTreeMap<_, usize> = BTreeMap::new();
    curves.iter().for_each(|curve| *usual.entry((curve.setup.task, curve.setup.flush)).or_default() += 1);
    // Two formulas for m give two points at every n. Those would crowd out a curve that was meant as one.
    let site = |curve: &'a Curve| (curve.setup.series, curve.setup.family, curve.law.as_str());
    let long_sites: BTreeSet<_> = curves.iter().filter(|curve| is_long(curve)).map(site).collect();
    let drawn = curves.iter().filter(|curve| curve.timed().nth(1).is_some());
    let (main, stubs): (Vec<_>, Vec<_>) =
        drawn.partition(|curve| curve.along == Size::Nodes || long_sites.contains(&site(curve)));
    let mut panels: Vec<SizePanel> = [main, stubs].into_iter().flat_map(|curves| by_size(curves, |_| "")).collect();
    let rank = |panel: &SizePanel| {
        let Curve { setup, along, .. } = panel.members[0].curve;
        let races = races(panel);
        let has_long_curve = panel.members.iter().any(|member| is_long(member.curve));
        let protocols = races.iter().map(Vec::len).max();
        (*along == size, has_long_curve, usual[&(setup.task, setup.flush)], protocols, hardness(&races[0]))
    };
    panels.sort_by_cached_key(|panel| std::cmp::Reverse(rank(panel)));
    panels
}

/// If it `leads` the report, its first figure stands apart and its section is open. `None` if no size varies.
pub(super) fn answer(catalog: &Catalog, curves: &[Curve], exponents: Table, size: Size, leads: bool) -> Option<Answer> {
    let panels = panels(curves, size);
    let mut races: Vec<_> = panels.iter().flat_map(races).collect();
    let has_long_curve = |race: &Vec<&Curve>| race.iter().any(|curve| is_long(curve));
    if has_long_curve(races.first()?) {
        races.retain(has_long_curve);
    }
    let subjects: Vec<_> = races.iter().map(|race| (race[0].setup, race[0].law.as_str())).collect();
    let findings = races
        .iter()
        .zip(distinct_places(&subjects))
        .map(|(race, opening)| finding(&opening, race) + &goal_growth(catalog, race[0]));
    let mut figures: Vec<Figure> = panels.par_iter().map(|panel| figure(catalog, panel)).collect();
    Some(Answer {
        findings: findings.take(MAX_FINDINGS).collect(),
        figure: leads.then(|| figures.remove(0)),
        section: Section::leading_if(leads, "Growth with size").figures(figures).table(exponents),
    })
}

pub(super) fn figure(catalog: &Catalog, panel: &SizePanel) -> Figure {
    let mut goals: BTreeMap<&str, Line> = BTreeMap::new();
    for (formula, line) in panel.members.iter().filter_map(|member| goal(catalog, member.curve)) {
        let longest = goals.entry(formula).or_default();
        *longest = std::cmp::max_by_key(std::mem::take(longest), line, Vec::len);
    }
    let goals = goals.into_iter().map(|(formula, line)| Series::fitted_line(format!("goal {formula}"), line).broad());
    let first = panel.members[0].curve;
    // Along any other size, the panel's own name says which.
    let axis = if first.along == Size::Nodes { " against n" } else { "" };
    let kind = format!("{}{axis}", first.measure().subject());
    empty_figure(panel, &kind, panel.axis(Quantity::Measure, first.measure())).with(measured(panel)).with(goals)
}

/// The formula that the runs of `curve` have for the key `goal`, and its line.
fn goal<'a>(catalog: &Catalog, curve: &Curve<'a>) -> Option<(&'a str, Line)> {
    let text = curve.setup.value_of(GOAL.name).filter(|_| catalog.is_stock(&GOAL) && curve.measure().is_time())?;
    let formula = Formula::parse(text).ok()?;
    let value = |point: &Datum| {
        let [n, m, delta] = Size::ALL.map(|size| point.size(size).map(|size| Count::from(size as u64)));
        Some(formula.whole(&Sizes { n, m, delta, ..Sizes::default() }).ok()?.ratio(Count::ONE))
    };
    Some((text, curve.trace(value)))
}

/// A sentence to follow a finding, with its leading space. It is empty if there is no goal.
fn goal_growth(catalog: &Catalog, curve: &Curve) -> String {
    match goal(catalog, curve).as_ref().map(|(formula, line)| (formula, &line[..])) {
        Some((formula, [first, .., last])) if first.0 < last.0 => {
            let slope = libm::log(last.1 / first.1) / libm::log(last.0 / first.0);
            let x = curve.along.symbol();
            format!(" The goal, {formula}, has the slope {} against {x}, without any logarithm.", decimal(slope, 2))
        }
        _ => String::new(),
    }
}

/// The curves on the same graphs. Those that are long enough to fit come first, and then the hardest graphs.
fn races<'a>(panel: &SizePanel<'a>) -> Vec<Vec<&'a Curve<'a>>> {
    let mut races: BTreeMap<usize, Vec<&Curve>> = BTreeMap::new();
    panel.members.iter().for_each(|member| races.entry(member.variant).or_default().push(member.curve));
    let mut races: Vec<_> = races.into_values().collect();
    races.sort_by_cached_key(|race| std::cmp::Reverse((race.iter().any(|curve| is_long(curve)), hardness(race))));
    races
}

/// The least of the curves' last medians.
fn hardness(race: &[&Curve]) -> u64 {
    race.iter().filter_map(|curve| curve.timed().last()?.score()).map(|score| score as u64).min().unwrap_or(0)
}

fn finding(opening: &str, race: &[&Curve]) -> String {
    let Curve { setup, along, .. } = race[0];
    let measure = race[0].measure();
    let noun = if measure.is_time() { "time" } else { "energy" };
    let x = along.symbol();
    let at = |point: &Datum| format!("{x} = {}", size_of_graph(point.size(*along).unwrap_or(0.0)));
    let mut exponents: Vec<(&str, Estimate)> =
        race.iter().filter_map(|curve| Some((curve.setup.protocol, fit::exponent(&curve.observations())?))).collect();
    exponents.sort_by(|a, b| a.1.value.total_cmp(&b.1.value));

    if let [curve] = race {
        let last = curve.timed().last().expect("a curve that is drawn has times");
        let median = amount(last.spread().map_or(0.0, |spread| spread.median), measure);
        let growth = match (exponents.first(), fit::slope(&curve.bounds())) {
            (Some((_, own)), Some(bound)) => {
                let power = format!("{x}^{}", decimal(bound, 2));
                format!("Its {noun} grows as {x}^({own}), and its bound as {}.", power.trim_end_matches("^1"))
            }
            (Some((_, own)), None) => format!("Its {noun} grows as {x}^({own})."),
            (None, _) => format!("These sizes do not settle how its {noun} grows."),
        };
        return format!("{opening}, {} takes {median} at {}. {growth}", setup.protocol, at(last));
    }
    let power = |(protocol, exponent): &(&str, Estimate)| format!("{x}^({exponent}) for {protocol}");
    let mut growth = match &exponents[..] {
        [] => format!("These sizes do not settle how the {noun} grows."),
        [least, _, _, .., most] => format!("Growth ranges from {} to {}.", power(least), power(most)),
        all => format!("{} grows as {}.", capitalised(noun), in_a_row(all.iter().map(power))),
    };
    let is_settled = |protocol: &&str| exponents.iter().any(|(settled, _)| settled == protocol);
    let unsettled: Vec<&str> = race.iter().map(|curve| curve.setup.protocol).filter(|it| !is_settled(it)).collect();
    if !exponents.is_empty() && !unsettled.is_empty() {
        growth += &format!(" That leaves out {}, whose growth these sizes do not settle.", in_a_row(unsettled));
    }
    match outcome(race) {
        Some((point, outcome)) => format!("{opening} at {}, {outcome} {growth}", at(point)),
        None => format!("{opening}, there is no size at which all protocols finished. {growth}"),
    }
}

/// The largest size at which all runs of all rivals finished, and who wins there.
fn outcome<'a>(race: &[&'a Curve<'a>]) -> Option<(&'a Datum<'a>, String)> {
    let curves = eligible(race.iter().filter_map(|&curve| Some((curve, curve.timed().last()?))));
    let rivals_at = |point: &Datum| {
        let at_point = |(curve, _): &(&'a Curve<'a>, _)| {
            let runs = curve.timed().find(|own| (own.n, own.second) == (point.n, point.second))?;
            runs.score().map(|_| (curve.setup.protocol.to_owned(), runs))
        };
        curves.iter().map(at_point).collect::<Option<Vec<_>>>()
    };
    let (point, rivals) = curves.first()?.0.points.iter().rev().find_map(|point| Some((point, rivals_at(point)?)))?;
    let measure = point.measure;
    let (least, best) = winners(&rivals, |row| measure.of(row))?;
    let others: Vec<_> = rivals.iter().filter(|(name, _)| !best.contains(name)).cloned().collect();
    let next = winners(&others, |row| measure.of(row))
        .map(|(score, names)| format!("; {} takes {}", names[0], more(score, least, measure)))
        .unwrap_or_default();
    let text = format!("{} the {}, with {}{next}.", with_verb(&best), superlatives(measure)[0], amount(least, measure));
    Some((point, [text].into_iter().chain(winner_in_steps(&rivals)).collect::<Vec<_>>().join(" ")))
}
