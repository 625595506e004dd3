//! Phrases that the parts of a report share.

use std::collections::{BTreeMap, BTreeSet};

use crate::analysis::comparison::winners;
use crate::analysis::{Datum, Measure, ROUNDS, STEPS, Setup};
use crate::base::numbers::{Spread, decimal, thousands};

/// The parts that are not empty, joined by commas.
pub(super) fn listed<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
}

/// As in `a, b and c`. A long list is cut short.
pub(crate) fn in_a_row(items: impl IntoIterator<Item = impl Into<String>>) -> String {
    const MOST: usize = 5;
    let mut items: Vec<String> = items.into_iter().map(Into::into).collect();
    if items.len() > MOST {
        let others = items.split_off(MOST - 1).len();
        items.push(format!("{others} others"));
    }
    match items.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

pub(super) fn capitalised(text: &str) -> String {
    text.chars().take(1).flat_map(char::to_uppercase).chain(text.chars().skip(1)).collect()
}

/// As in `charged flush`.
pub(super) fn flush_label(flush: &str) -> String {
    match flush {
        "" => String::new(),
        "none" => "no flush".to_owned(),
        model => format!("{model} flush"),
    }
}

/// The [`flush_label`], or nothing for the default.
pub(super) fn unusual_flush(flush: &str) -> String {
    if flush == "charged" { String::new() } else { flush_label(flush) }
}

/// As in `series: night`.
pub(super) fn series_label(series: &str) -> String {
    if series.is_empty() { String::new() } else { format!("series: {series}") }
}

/// As in `deep-path, m = 4n, half duplex`. `size` is a law or a point.
pub(super) fn graphs(setup: Setup, size: &str) -> String {
    listed([setup.graphs(), size, &setup.described(|_| true)])
}

/// Opens a sentence, as in `On deep-path (m = 4n)` or `To broadcast on grid`. It names a flush model but the default,
/// and the series if `setup` has one.
pub(super) fn place(setup: Setup, details: [&str; 2]) -> String {
    let flush = unusual_flush(setup.flush);
    let opening = match (setup.series_label(), setup.task_label()) {
        ("", "") => "On".to_owned(),
        ("", task) => format!("To {task} on"),
        (series, "") => format!("In the series “{series}”, on"),
        (series, task) => format!("In the series “{series}”, to {task} on"),
    };
    let family = match setup.graphs() {
        "" => "these graphs",
        "file" => "a file",
        family => family,
    };
    match listed([details[0], details[1], &flush]).as_str() {
        "" => format!("{opening} {family}"),
        details => format!("{opening} {family} ({details})"),
    }
}

/// The [`place`] of each subject. It names the series only where another series has the same place.
pub(super) fn distinct_places(subjects: &[(Setup, &str)]) -> Vec<String> {
    let place = |setup: Setup, size: &str| place(setup, [size, &setup.described(|_| true)]);
    let plain: Vec<String> = subjects.iter().map(|&(setup, size)| place(Setup { series: "", ..setup }, size)).collect();
    let mut series_at: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for (plain, (setup, _)) in plain.iter().zip(subjects) {
        series_at.entry(plain).or_default().insert(setup.series);
    }
    let distinct = |(plain, &(setup, size)): (&String, &(Setup, &str))| match series_at[plain.as_str()].len() {
        1 => plain.clone(),
        _ => place(setup, size),
    };
    plain.iter().zip(subjects).map(distinct).collect()
}

/// As in `1,024 rounds`.
pub(super) fn amount(count: f64, measure: Measure) -> String {
    let unit = match measure {
        Measure::Rounds => "round",
        Measure::Steps => "step",
        Measure::Energy | Measure::PeakEnergy => "transmission",
    };
    let place = if measure == Measure::PeakEnergy { " at the busiest node" } else { "" };
    format!("{} {unit}{}{place}", thousands(count), if count == 1.0 { "" } else { "s" })
}

/// What the least of a measure is, and what the greatest.
pub(super) fn superlatives(measure: Measure) -> [&'static str; 2] {
    if measure.is_time() { ["fastest", "slowest"] } else { ["most frugal", "costliest"] }
}

/// As in `12% longer`, or for energy `3.4 times as many`.
pub(super) fn more(value: f64, than: f64, measure: Measure) -> String {
    let (more, many) = if measure.is_time() { ("longer", "long") } else { ("more", "many") };
    match value / than {
        _ if than <= 0.0 => amount(value, measure),
        ..1.01 => format!("under 1% {more}"),
        factor @ ..1.5 => format!("{:.0}% {more}", 100.0 * (factor - 1.0)),
        1.95..2.05 => format!("twice as {many}"),
        factor @ ..10.0 => format!("{} times as {many}", decimal(factor, 1)),
        factor => format!("{} times as {many}", thousands(factor)),
    }
}

/// As in `sparse is`, or `cgr and grx are`.
pub(super) fn with_verb(names: &[impl AsRef<str>]) -> String {
    format!("{} {}", in_a_row(names.iter().map(AsRef::as_ref)), if names.len() == 1 { "is" } else { "are" })
}

/// Rounds flatter a protocol with many channels. This says so if one of the `rivals` wins in rounds and not in steps.
pub(super) fn winner_in_steps(rivals: &[(String, &Datum)]) -> Option<String> {
    if rivals.first()?.1.measure != Measure::Rounds {
        return None;
    }
    let (_, in_rounds) = winners(rivals, ROUNDS)?;
    let (least, in_steps) = winners(rivals, STEPS)?;
    let (flattered, runs) = rivals.iter().find(|(name, _)| in_rounds.contains(name) && !in_steps.contains(name))?;
    let [least, own] = [least, runs.fair_median(STEPS)?].map(thousands);
    Some(format!(
        "In single-channel steps, {} ahead, with {least} against {own} for {flattered}.",
        with_verb(&in_steps)
    ))
}

/// As in `256–8,192`; empty if there are no values.
pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> String {
    match Spread::of(values) {
        Some(Spread { low, high, .. }) if low < high => format!("{}–{}", thousands(low), thousands(high)),
        Some(Spread { low, .. }) => thousands(low),
        None => String::new(),
    }
}
