//! Time against a key that the study varies, with the best value marked.

use std::collections::{BTreeMap, BTreeSet};

use super::Answer;
use super::cells::{failures, sizes, task};
use super::panel::{Facets, Panel, panels, with_figures};
use super::words::{in_a_row, listed, longer, place, rounds, series_label};
use crate::analysis::report::{Axis, Cell, Figure, Section, Series, Table, Tone};
use crate::analysis::variation::{PROTOCOL, Scan, Trial, Variation};
use crate::analysis::{ROUNDS, Setup};
use crate::base::numbers::{Spread, thousands};
use crate::base::text::names::Natural;

/// On a page, an axis of words has room for so many.
const MAX_WORDS: usize = 30;

/// What a figure shows of each run.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Measure {
    Rounds,
    RatioToBound,
}

impl Measure {
    fn samples(self, trial: &Trial) -> Vec<f64> {
        match self {
            Self::Rounds => trial.runs.rounds(),
            Self::RatioToBound => trial.runs.samples(|row| row.ratio),
        }
    }
}

fn panels_of<'a>(variation: &'a Variation<'a>) -> Vec<Panel<'a, Scan<'a>>> {
    let key = &variation.key;
    panels(&variation.scans, |scan| {
        // Protocols are told apart by their markers, which leaves none for sizes.
        let shared = listed([scan.setup.family, if key == PROTOCOL { &scan.size } else { "" }]);
        let shared =
            if key == PROTOCOL { listed([&*shared, &scan.params, &series_label(scan.setup.series)]) } else { shared };
        Facets { setup: scan.setup, shared, own: [scan.setup.family, &scan.size, &scan.params].map(String::from) }
    })
}

/// Every figure, with every word on its axis.
pub(super) fn figures(variation: &Variation, measure: Measure) -> Vec<Figure> {
    panels_of(variation).iter().filter_map(|panel| figure(variation, panel, measure, usize::MAX)).collect()
}

/// If it `leads` the report, its first figure stands apart and its section is open.
pub(super) fn answer(variation: &Variation, leads: bool) -> Answer {
    let key = &variation.key;
    let panels = panels_of(variation);
    let draw = |panel: &Panel<Scan>| figure(variation, panel, Measure::Rounds, MAX_WORDS);
    let title = format!("Time by {key}");
    let section = if leads { Section::open(title) } else { Section::new(title) };
    let (first, others) = panels.split_at(usize::from(leads));
    Answer {
        findings: findings(variation),
        figure: first.first().and_then(draw),
        section: with_figures(section, others, draw).table(table(variation)),
    }
}

/// `None` if there is nothing to draw.
fn figure(variation: &Variation, panel: &Panel<Scan>, measure: Measure, most_words: usize) -> Option<Figure> {
    let key = variation.key.as_str();
    let is_numeric = variation.is_numeric();
    let trials = || panel.members.iter().flat_map(|member| &member.curve.trials);
    if trials().all(|trial| measure.samples(trial).is_empty()) {
        return None;
    }
    let mut words: Vec<&str> = match &panel.members[..] {
        [only] => only.curve.ranked().iter().map(|(trial, _)| trial.value.as_str()).take(most_words).collect(),
        _ => Vec::new(),
    };
    let others: BTreeSet<_> =
        trials().map(|trial| Natural(&*trial.value)).filter(|it| !words.contains(&it.0)).collect();
    words.extend(others.into_iter().map(|it| it.0).take(most_words - words.len()));
    let x = |trial: &Trial| match is_numeric {
        true => trial.number,
        false => words.iter().position(|word| *word == trial.value).map(|place| place as f64),
    };
    let axis = match Spread::of(trials().filter_map(x)) {
        _ if !is_numeric => Axis::words(key, &words),
        Some(range) if range.low > 0.0 && !is_evenly_spaced(trials().filter_map(x).collect()) => Axis::doublings(key),
        _ => Axis::linear(key),
    };
    let axis = if trials().filter_map(x).all(|x| x.fract() == 0.0) { axis.whole() } else { axis };
    let series = |label: &str, scan: &Scan, trials: &[Trial]| {
        let best = if measure == Measure::Rounds { scan.best() } else { Vec::new() };
        Series::samples(label, trials.iter().filter_map(|trial| Some((x(trial)?, measure.samples(trial)))))
            .fastest_at(best.into_iter().filter_map(x))
    };
    let series = match key {
        PROTOCOL => {
            let scan = panel.members[0].curve;
            scan.trials.chunks(1).map(|trial| series("", scan, trial).of(&trial[0].value)).collect()
        }
        _ => panel.series(|label, scan| series(label, scan, &scan.trials)),
    };
    let failures = trials().map(|trial| trial.runs.failures()).sum();
    let unranked = if failures == 0 { "" } else { "A value with a failed run is never the best." };
    let hidden = if trials().all(|trial| x(trial).is_some()) { "" } else { "The table has further values." };
    let y = if measure == Measure::Rounds { panel.rounds() } else { Axis::log("rounds / bound") };
    Some(panel.figure(&format!("time by {key}"), axis, y, failures).with(series).caption([unranked, hidden].join(" ")))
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
    let rounds = rounds(time);
    let values = |trials: &[&Trial]| in_a_row(trials.iter().map(|trial| shown(trial)));
    let mut sentences = vec![match (key, &best[..]) {
        _ if ranked.len() == 1 => format!("{opening}, only {key} = {} always finishes: {rounds}.", shown(fastest)),
        (PROTOCOL, []) => format!("{opening}, every protocol takes {rounds}."),
        (PROTOCOL, [_]) => format!("{opening}, {} is the fastest, with {rounds}.", values(&best)),
        (PROTOCOL, _) => format!("{opening}, {} are the fastest, with {rounds}.", values(&best)),
        (_, []) => format!("{opening}, {key} makes no difference to {subject}, which takes {rounds}."),
        _ => {
            let default =
                if best.iter().any(|trial| trial.is_default) && best.len() == 1 { ", its default" } else { "" };
            format!("{opening}, {subject} does best with {key} = {}{default}: {rounds}.", values(&best))
        }
    }];
    let default = ranked.iter().find(|(trial, own)| trial.is_default && time < *own && *own < most);
    sentences.extend(default.map(|(it, own)| format!("The default, {}, takes {}.", shown(it), longer(*own, time))));
    if most > time {
        let slowest: Vec<&Trial> = ranked.iter().filter(|(_, own)| *own == most).map(|(trial, _)| *trial).collect();
        let (role, verb) = match slowest[..] {
            [only] if only.is_default => ("The default", "takes"),
            [_] => ("The slowest", "takes"),
            _ => ("The slowest", "take"),
        };
        sentences.push(format!("{role}, {}, {verb} {}.", values(&slowest), longer(most, time)));
    }
    let spread = |trial: &Trial| Spread::of(trial.runs.samples(ROUNDS));
    let overlaps = |(trial, own): &&(&Trial, f64)| {
        *own > time && spread(trial).zip(spread(fastest)).is_some_and(|(own, best)| own.low <= best.high)
    };
    let close: Vec<&Trial> = ranked.iter().filter(overlaps).map(|(trial, _)| *trial).collect();
    sentences.extend((!close.is_empty()).then(|| format!("Some seeds are as fast with {}.", values(&close))));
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
    let header = [
        "series", "task", "protocol", "graphs", "flush", "n", "m", "Δ", key, "rounds", "least", "most", "/ best",
        "failed",
    ];
    let caption = format!("Rounds by {key}: the median, least and most over seeds");
    let mut table = Table::new(caption, header).named(format!("time by {key}"));
    for scan in scans {
        let setup = scan.setup;
        let best = scan.best();
        let least = scan.ranked().first().map(|(_, time)| *time);
        let mut trials: Vec<&Trial> = scan.trials.iter().collect();
        if !is_numeric {
            // Words have no order of their own, so the fastest comes first.
            trials.sort_by_cached_key(|trial| trial.runs.fair_median(ROUNDS).map_or(u64::MAX, f64::to_bits));
        }
        for trial in trials {
            let times = Spread::of(trial.runs.samples(ROUNDS));
            let failed = trial.runs.failures();
            let tone = best.iter().any(|best| std::ptr::eq(*best, trial)).then_some(Tone::Good);
            let factor = trial.runs.fair_median(ROUNDS).zip(least).map(|(own, least)| own / least);
            let names = [setup.series, task(setup), setup.protocol, &listed([setup.family, &scan.params]), setup.flush];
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
