//! Time or energy against a key that the study varies, with the best value marked.

use std::collections::{BTreeMap, BTreeSet};

use super::Answer;
use super::cells::{failures, sizes, task};
use super::panel::{Facets, MAX_WORDS, Panel, Quantity, even_share, note_on_part, panels};
use super::words::{amount, capitalised, in_a_row, listed, more, place, series_label, superlatives, winner_in_steps};
use crate::analysis::Setup;
use crate::analysis::report::{Axis, Cell, Figure, Section, Series, Table, Tone};
use crate::analysis::variation::{PROTOCOL, Scan, Trial, Variation};
use crate::base::numbers::{Spread, thousands};
use crate::base::text::names::Natural;

fn panels_of<'a>(variation: &'a Variation<'a>) -> Vec<Panel<'a, Scan<'a>>> {
    let key = &variation.key;
    panels(&variation.scans, |scan| {
        let setup = scan.setup;
        let shared = match key == PROTOCOL {
            // Protocols are told apart by their markers, which leaves none for sizes.
            true => listed([setup.graphs(), &scan.size, &scan.params, &series_label(setup.series)]),
            false if setup.network.is_empty() => setup.family.to_owned(),
            false => String::new(),
        };
        Facets { setup, shared, own: [setup.graphs(), &scan.size, &scan.params].map(String::from) }
    })
}

/// One figure for each panel, with every word on its axis.
pub(super) fn figures(variation: &Variation, quantity: Quantity) -> Vec<Figure> {
    panels_of(variation).iter().flat_map(|panel| figures_of(variation, panel, quantity, usize::MAX)).collect()
}

/// If it `leads` the report, its first figure stands apart and its section is open.
pub(super) fn answer(variation: &Variation, leads: bool) -> Answer {
    let draw = |panel: &Panel<Scan>| figures_of(variation, panel, Quantity::Measure, MAX_WORDS);
    let panels = panels_of(variation);
    let mut figures = panels.iter().flat_map(draw);
    let title = format!("{} by {}", capitalised(variation.measure().subject()), variation.key);
    Answer {
        findings: findings(variation),
        figure: if leads { figures.next() } else { None },
        section: Section::leading_if(leads, title).figures(figures).table(table(variation)),
    }
}

/// There are none if there is nothing to draw, and several if the key has more than `most_words` values that are words.
fn figures_of(variation: &Variation, panel: &Panel<Scan>, quantity: Quantity, most_words: usize) -> Vec<Figure> {
    let key = variation.key.as_str();
    let trials = || panel.members.iter().flat_map(|member| &member.curve.trials);
    if trials().all(|trial| quantity.values(&trial.runs).is_empty()) {
        return Vec::new();
    }
    if variation.is_numeric() {
        let numbers: Vec<f64> = trials().filter_map(|trial| trial.number).collect();
        let is_whole = numbers.iter().all(|number| number.fract() == 0.0);
        let is_logarithmic = numbers.iter().all(|&number| number > 0.0) && !is_evenly_spaced(numbers);
        let axis = if is_logarithmic { Axis::doublings(key) } else { Axis::linear(key) };
        return vec![figure(variation, panel, quantity, if is_whole { axis.whole() } else { axis }, |trial| {
            trial.number
        })];
    }
    let mut words: Vec<&str> = match &panel.members[..] {
        [only] => only.curve.ranked().iter().map(|(trial, _)| trial.value.as_str()).collect(),
        _ => Vec::new(),
    };
    let others: BTreeSet<_> =
        trials().map(|trial| Natural(&*trial.value)).filter(|it| !words.contains(&it.0)).collect();
    words.extend(others.into_iter().map(|it| it.0));
    let parts = words.chunks(even_share(words.len(), most_words));
    let part = |(index, words): (usize, &[&str])| {
        let place = |trial: &Trial| words.iter().position(|word| *word == trial.value).map(|place| place as f64);
        figure(variation, panel, quantity, Axis::words(key, words), place).noting(&note_on_part(index, parts.len()))
    };
    parts.clone().enumerate().map(part).collect()
}

/// The trials that have an `x` on the `axis`.
fn figure(
    variation: &Variation,
    panel: &Panel<Scan>,
    quantity: Quantity,
    axis: Axis,
    x: impl Fn(&Trial) -> Option<f64>,
) -> Figure {
    let series = |label: &str, scan: &Scan, trials: &[Trial]| {
        let best = if quantity == Quantity::Measure { scan.best() } else { Vec::new() };
        Series::samples(label, trials.iter().filter_map(|trial| Some((x(trial)?, quantity.values(&trial.runs)))))
            .best_at(best.into_iter().filter_map(&x))
    };
    let series = match variation.key.as_str() {
        PROTOCOL => {
            let scan = panel.members[0].curve;
            scan.trials.chunks(1).map(|trial| series("", scan, trial).of(&trial[0].value)).collect()
        }
        _ => panel.series(|label, scan| series(label, scan, &scan.trials)),
    };
    let trials = panel.members.iter().flat_map(|member| &member.curve.trials).filter(|trial| x(trial).is_some());
    let failures = trials.map(|trial| trial.runs.failures()).sum();
    let caption = if failures == 0 { "" } else { "A value with a failed run is never the best." };
    let measure = variation.measure();
    let kind = format!("{} by {}", measure.subject(), variation.key);
    panel.figure(&kind, axis, panel.axis(quantity, measure), failures).with(series).caption(caption)
}

fn is_evenly_spaced(mut numbers: Vec<f64>) -> bool {
    numbers.sort_by(f64::total_cmp);
    numbers.dedup();
    Spread::of(numbers.windows(2).map(|pair| pair[1] - pair[0])).is_none_or(|steps| steps.high < 1.9 * steps.low)
}

/// One for each setup, at the largest size that has the most values.
fn findings(variation: &Variation) -> Vec<String> {
    let mut setups: BTreeMap<(Setup, &str), (usize, Vec<&Scan>)> = BTreeMap::new();
    for (order, scan) in variation.scans.iter().enumerate() {
        setups.entry((scan.setup, &scan.params)).or_insert((order, Vec::new())).1.push(scan);
    }
    let mut setups: Vec<_> = setups.into_values().collect();
    setups.iter_mut().for_each(|(_, scans)| scans.sort_by_key(|scan| scan.absent.len()));
    // What the key changes comes first, but no protocol has a second turn before all have had one.
    setups.sort_by_cached_key(|(order, scans)| (scans[0].best().is_empty(), *order));
    let mut turns: BTreeMap<&str, usize> = BTreeMap::new();
    setups
        .sort_by_cached_key(|(_, scans)| *turns.entry(scans[0].setup.protocol).and_modify(|it| *it += 1).or_default());
    setups.iter().take(super::MAX_FINDINGS).map(|(_, scans)| finding(&variation.key, scans[0], &scans[1..])).collect()
}

fn finding(key: &str, scan: &Scan, other_sizes: &[&Scan]) -> String {
    let ranked = scan.ranked();
    let best = scan.best();
    let subject = scan.setup.protocol;
    let opening = place(scan.setup, [&scan.size, &scan.params]);
    let (Some(&(fastest, time)), Some(&(_, most))) = (ranked.first(), ranked.last()) else {
        return format!("{opening}, runs failed with every {key}, so none is the best.");
    };
    let measure = fastest.runs.measure;
    let [best_word, worst_word] = superlatives(measure);
    let least = amount(time, measure);
    let values = |trials: &[&Trial]| in_a_row(trials.iter().map(|trial| shown(trial)));
    let mut sentences = vec![match (key, &best[..]) {
        _ if ranked.len() == 1 => format!("{opening}, only {key} = {} always finishes: {least}.", shown(fastest)),
        (PROTOCOL, []) => format!("{opening}, every protocol takes {least}."),
        (PROTOCOL, [_]) => format!("{opening}, {} is the {best_word}, with {least}.", values(&best)),
        (PROTOCOL, _) => format!("{opening}, {} are the {best_word}, with {least}.", values(&best)),
        (_, []) => format!("{opening}, {key} makes no difference to {subject}, which takes {least}."),
        _ => {
            let default =
                if best.iter().any(|trial| trial.is_default) && best.len() == 1 { ", its default" } else { "" };
            format!("{opening}, {subject} does best with {key} = {}{default}: {least}.", values(&best))
        }
    }];
    let name = |trial: &Trial| if key == PROTOCOL { shown(trial) } else { format!("{key} = {}", shown(trial)) };
    let rivals: Vec<_> = scan.rivals().into_iter().map(|(trial, runs)| (name(trial), runs)).collect();
    sentences.extend(winner_in_steps(&rivals));
    let default = ranked.iter().find(|(trial, own)| trial.is_default && time < *own && *own < most);
    sentences
        .extend(default.map(|(it, own)| format!("The default, {}, takes {}.", shown(it), more(*own, time, measure))));
    if most > time {
        let slowest: Vec<&Trial> = ranked.iter().filter(|(_, own)| *own == most).map(|(trial, _)| *trial).collect();
        let (role, verb) = match slowest[..] {
            [only] if only.is_default => ("default", "takes"),
            [_] => (worst_word, "takes"),
            _ => (worst_word, "take"),
        };
        sentences.push(format!("The {role}, {}, {verb} {}.", values(&slowest), more(most, time, measure)));
    }
    let overlaps = |(trial, own): &&(&Trial, f64)| {
        *own > time && trial.runs.spread().zip(fastest.runs.spread()).is_some_and(|(own, best)| own.low <= best.high)
    };
    let close: Vec<&Trial> = ranked.iter().filter(overlaps).map(|(trial, _)| *trial).collect();
    let as_good = if measure.is_time() { "are as fast" } else { "spend as little" };
    sentences.extend((!close.is_empty()).then(|| format!("Some seeds {as_good} with {}.", values(&close))));
    let is_at_an_end = [0, scan.trials.len() - 1].iter().any(|&end| std::ptr::eq(&scan.trials[end], fastest));
    if is_at_an_end && best.len() == 1 && ranked.len() > 1 && fastest.number.is_some() && scan.trials.len() > 2 {
        sentences.push("The best is at an end of the range tried.".to_owned());
    }
    let failed: Vec<&Trial> = scan.trials.iter().filter(|trial| trial.runs.failures() > 0).collect();
    sentences.extend((!failed.is_empty()).then(|| format!("Runs failed with {}.", values(&failed))));
    let absent = scan.absent.iter().map(|&typed| if typed.is_empty() { "the default" } else { typed });
    sentences.extend((!scan.absent.is_empty()).then(|| format!("Run only at other sizes: {}.", in_a_row(absent))));
    let has_it = |other: &&&Scan| other.trials.iter().any(|trial| trial.is_like(fastest));
    let others: Vec<&&Scan> = other_sizes.iter().filter(has_it).collect();
    if best.len() == 1 && !others.is_empty() {
        let agreeing = others.iter().filter(|other| other.best().iter().any(|trial| trial.is_like(fastest))).count();
        sentences.push(format!("The winner is the same at {} of the {} sizes.", agreeing + 1, others.len() + 1));
    }
    sentences.join(" ")
}

fn shown(trial: &Trial) -> String {
    match trial.number {
        Some(number) if number.abs() >= 1e3 && number.fract() == 0.0 => thousands(number),
        _ => trial.value.clone(),
    }
}

fn table(variation: &Variation) -> Table {
    let Variation { key, scans } = variation;
    let is_numeric = variation.is_numeric();
    let measure = variation.measure();
    let header = ["series", "task", "protocol", "graphs", "flush", "n", "m", "Δ", key, measure.column()];
    let header = header.into_iter().chain(["least", "most", "/ best", "failed"]);
    let caption = format!("{} by {key}: the median, least and most over seeds", capitalised(measure.label()));
    let mut table =
        Table::new(caption, header).named(format!("{} by {key}", measure.subject())).with_naming_column(key);
    for scan in scans {
        let setup = scan.setup;
        let best = scan.best();
        let least = scan.ranked().first().map(|(_, time)| *time);
        let mut trials: Vec<&Trial> = scan.trials.iter().collect();
        if !is_numeric {
            // Words have no order of their own, so the fastest comes first.
            trials.sort_by_cached_key(|trial| trial.runs.score().map_or(u64::MAX, f64::to_bits));
        }
        for trial in trials {
            let times = trial.runs.spread();
            let failed = trial.runs.failures();
            let tone = best.iter().any(|best| std::ptr::eq(*best, trial)).then_some(Tone::Good);
            let factor = trial.runs.score().zip(least).map(|(own, least)| own / least);
            let names =
                [setup.series, task(setup), setup.protocol, &listed([setup.graphs(), &scan.params]), setup.flush];
            let value = if trial.number.is_some() { Cell::number(shown(trial)) } else { Cell::from(&trial.value) };
            table.push(names.map(Cell::from).into_iter().chain(sizes(&trial.runs)).chain([
                value.tone(tone),
                Cell::maybe(times.map(|it| thousands(it.median))).tone(tone),
                Cell::maybe(times.map(|it| thousands(it.low))),
                Cell::maybe(times.map(|it| thousands(it.high))),
                Cell::maybe(factor.filter(|factor| factor.is_finite()).map(|factor| format!("{factor:.2}"))),
                failures(failed),
            ]));
        }
    }
    table.narrowed(8)
}
