//! Time against size, with the protocols side by side.

use std::collections::BTreeMap;

use super::panel::with_figures;
use super::plots::{Line, SizePanel, by_size, empty_figure, times};
use super::words::{self, distinct_places, in_a_row, longer};
use super::{Answer, MAX_FINDINGS};
use crate::analysis::fit::{self, Estimate};
use crate::analysis::report::{Figure, Section, Series, Table};
use crate::analysis::{Curve, Datum, ROUNDS, STEPS, Size};
use crate::base::count::Count;
use crate::base::keys::{Formula, Sizes};
use crate::base::numbers::{Spread, decimal, size_of_graph};
use crate::study::keys::GOAL;
use crate::study::point::Catalog;
use crate::study::row::{Row, YARDSTICK_NAME};

/// The curves of each figure. The first is along `size` if any is. Of those, it has the study's usual task and flush
/// model, the most protocols, and then the hardest graphs.
pub(super) fn panels<'a>(curves: &'a [Curve<'a>], size: Size) -> Vec<SizePanel<'a>> {
    let mut usual: BTreeMap<_, usize> = BTreeMap::new();
    curves.iter().for_each(|curve| *usual.entry((curve.setup.task, curve.setup.flush)).or_default() += 1);
    let mut panels = by_size(curves.iter().filter(|curve| curve.timed().nth(1).is_some()), |_| "");
    let rank = |panel: &SizePanel| {
        let Curve { setup, along, .. } = panel.members[0].curve;
        let heats = heats(panel);
        (*along == size, usual[&(setup.task, setup.flush)], heats.iter().map(Vec::len).max(), hardness(&heats[0]))
    };
    panels.sort_by_cached_key(|panel| std::cmp::Reverse(rank(panel)));
    panels
}

/// If it `leads` the report, its first figure stands apart and its section is open. `None` if no size varies.
pub(super) fn answer(catalog: &Catalog, curves: &[Curve], exponents: Table, size: Size, leads: bool) -> Option<Answer> {
    let panels = panels(curves, size);
    let title = "Growth with size";
    let section = if leads { Section::open(title) } else { Section::new(title) };
    let (first, others) = panels.split_at_checked(usize::from(leads)).filter(|_| !panels.is_empty())?;
    let heats: Vec<_> = panels.iter().flat_map(heats).collect();
    let subjects: Vec<_> = heats.iter().map(|heat| (heat[0].setup, heat[0].law.as_str())).collect();
    let findings = heats
        .iter()
        .zip(distinct_places(&subjects))
        .map(|(heat, opening)| finding(&opening, heat) + &goal_growth(catalog, heat[0]));
    let figure = |panel: &SizePanel| figure(catalog, panel);
    Some(Answer {
        findings: findings.take(MAX_FINDINGS).collect(),
        figure: first.first().and_then(figure),
        section: with_figures(section, others, figure).table(exponents),
    })
}

pub(super) fn figure(catalog: &Catalog, panel: &SizePanel) -> Option<Figure> {
    let mut goals: BTreeMap<&str, Line> = BTreeMap::new();
    for (formula, line) in panel.members.iter().filter_map(|member| goal(catalog, member.curve)) {
        let longest = goals.entry(formula).or_default();
        *longest = std::cmp::max_by_key(std::mem::take(longest), line, Vec::len);
    }
    let goals = goals.into_iter().map(|(formula, line)| Series::fitted_line(format!("goal {formula}"), line).broad());
    let kind = format!("time against {}", panel.members[0].curve.along.column());
    Some(empty_figure(panel, &kind, panel.rounds()).with(times(panel)).with(goals))
}

/// The formula that the runs of `curve` have for the key `goal`, and its line.
fn goal<'a>(catalog: &Catalog, curve: &Curve<'a>) -> Option<(&'a str, Line)> {
    let (_, text) = curve.setup.pairs().find(|(key, _)| *key == GOAL.name && catalog.is_stock(&GOAL))?;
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

/// The curves on the same graphs, the hardest graphs first.
fn heats<'a>(panel: &SizePanel<'a>) -> Vec<Vec<&'a Curve<'a>>> {
    let mut heats: BTreeMap<usize, Vec<&Curve>> = BTreeMap::new();
    panel.members.iter().for_each(|member| heats.entry(member.variant).or_default().push(member.curve));
    let mut heats: Vec<_> = heats.into_values().collect();
    heats.sort_by_cached_key(|heat| std::cmp::Reverse(hardness(heat)));
    heats
}

/// The least of the curves' last times.
fn hardness(heat: &[&Curve]) -> u64 {
    let last = |curve: &&Curve| curve.timed().last()?.fair_median(ROUNDS);
    heat.iter().filter_map(last).map(|time| time as u64).min().unwrap_or(0)
}

fn finding(opening: &str, heat: &[&Curve]) -> String {
    let Curve { setup, along, .. } = heat[0];
    let x = along.symbol();
    let at = |point: &Datum| format!("{x} = {}", size_of_graph(point.size(*along).unwrap_or(0.0)));
    let mut exponents: Vec<(&str, Estimate)> =
        heat.iter().filter_map(|curve| Some((curve.setup.protocol, fit::exponent(&curve.rounds())?))).collect();
    exponents.sort_by(|a, b| a.1.value.total_cmp(&b.1.value));

    if let [curve] = heat {
        let last = curve.timed().last().expect("a curve that is drawn has times");
        let rounds = Spread::of(last.rounds()).map_or(0.0, |spread| spread.median);
        let growth = match (exponents.first(), fit::slope(&curve.bounds())) {
            (Some((_, own)), Some(bound)) => {
                let power = format!("{x}^{}", decimal(bound, 2));
                format!("Its time grows as {x}^({own}), and its bound as {}.", power.trim_end_matches("^1"))
            }
            (Some((_, own)), None) => format!("Its time grows as {x}^({own})."),
            (None, _) => "These sizes do not settle how its time grows.".to_owned(),
        };
        return format!("{opening}, {} takes {} at {}. {growth}", setup.protocol, words::rounds(rounds), at(last));
    }
    let power = |(protocol, exponent): &(&str, Estimate)| format!("{x}^({exponent}) for {protocol}");
    let mut growth = match &exponents[..] {
        [] => "These sizes do not settle how the times grow.".to_owned(),
        [least, _, _, .., most] => format!("Growth ranges from {} to {}.", power(least), power(most)),
        all => format!("Time grows as {}.", in_a_row(all.iter().map(power))),
    };
    let is_settled = |protocol: &&str| exponents.iter().any(|(settled, _)| settled == protocol);
    let unsettled: Vec<&str> = heat.iter().map(|curve| curve.setup.protocol).filter(|it| !is_settled(it)).collect();
    if !exponents.is_empty() && !unsettled.is_empty() {
        growth += &format!(" That leaves out {}, whose growth these sizes do not settle.", in_a_row(unsettled));
    }
    match race(heat) {
        Some((point, outcome)) => format!("{opening} at {}, {outcome} {growth}", at(point)),
        None => format!("{opening}, there is no size at which all protocols finished. {growth}"),
    }
}

/// The largest size at which all runs of all the curves finished, and who is the fastest there.
fn race<'a>(heat: &[&'a Curve<'a>]) -> Option<(&'a Datum<'a>, String)> {
    let heat: Vec<&Curve> = heat.iter().copied().filter(|curve| curve.setup.protocol != YARDSTICK_NAME).collect();
    let site = |point: &Datum| (point.n, point.second);
    let sites: Vec<BTreeMap<_, _>> =
        heat.iter().map(|curve| curve.timed().map(|it| (site(it), it)).collect()).collect();
    let ranked = |point: &Datum, time: fn(&Row) -> Option<f64>| {
        let entry = |(curve, sites): (&&Curve<'a>, &BTreeMap<_, &Datum>)| {
            Some((sites.get(&site(point))?.fair_median(time)?, curve.setup.protocol))
        };
        let mut entries = heat.iter().zip(&sites).map(entry).collect::<Option<Vec<_>>>()?;
        entries.sort_by(|a, b| a.0.total_cmp(&b.0));
        let winners = entries.iter().take_while(|entry| entry.0 == entries[0].0).count();
        Some((entries, winners))
    };
    let (point, (rounds, winners)) =
        heat.first()?.points.iter().rev().find_map(|it| Some((it, ranked(it, ROUNDS)?)))?;
    let names = |entries: &[(f64, &str)]| {
        format!("{} {}", in_a_row(entries.iter().map(|entry| entry.1)), if entries.len() == 1 { "is" } else { "are" })
    };
    let next = rounds.get(winners).map(|(time, name)| format!("; {name} takes {}", longer(*time, rounds[0].0)));
    let mut text = format!(
        "{} the fastest, with {}{}.",
        names(&rounds[..winners]),
        words::rounds(rounds[0].0),
        next.unwrap_or_default()
    );
    if let Some((steps, leaders)) = ranked(point, STEPS)
        && !steps[..leaders].iter().any(|leader| rounds[..winners].iter().any(|winner| winner.1 == leader.1))
    {
        text += &format!(" In single-channel steps, {} ahead.", names(&steps[..leaders]));
    }
    Some((point, text))
}
