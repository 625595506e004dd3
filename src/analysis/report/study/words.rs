//! Phrases that the parts of a report share.

use std::collections::{BTreeMap, BTreeSet};

use crate::analysis::Setup;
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

/// As in `flush: charged`.
pub(super) fn flush_label(flush: &str) -> String {
    if flush.is_empty() { String::new() } else { format!("flush: {flush}") }
}

/// As in `series: night`.
pub(super) fn series_label(series: &str) -> String {
    if series.is_empty() { String::new() } else { format!("series: {series}") }
}

/// As in `deep-path, m = 4n, duplex=half`. `size` is a law or a point.
pub(super) fn graphs(setup: Setup, size: &str) -> String {
    listed([setup.family, size, &setup.keys(|_| true)])
}

/// Opens a sentence, as in `On deep-path (m = 4n)` or `To broadcast on grid`. It names a flush model but the default,
/// and the series if `setup` has one.
pub(super) fn place(setup: Setup, details: [&str; 2]) -> String {
    let flush = if setup.flush == "charged" { String::new() } else { flush_label(setup.flush) };
    let opening = match (setup.series, setup.task_label()) {
        ("", "") => "On".to_owned(),
        ("", task) => format!("To {task} on"),
        (series, "") => format!("In the series “{series}”, on"),
        (series, task) => format!("In the series “{series}”, to {task} on"),
    };
    let family = match setup.family {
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
    let place = |setup: Setup, size: &str| place(setup, [size, &setup.keys(|_| true)]);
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

pub(super) fn rounds(count: f64) -> String {
    format!("{} round{}", thousands(count), if count == 1.0 { "" } else { "s" })
}

/// As in `12% longer` or `3.4 times as long`.
pub(super) fn longer(time: f64, than: f64) -> String {
    match time / than {
        _ if than <= 0.0 => rounds(time),
        ..1.01 => "under 1% longer".to_owned(),
        factor @ ..1.5 => format!("{:.0}% longer", 100.0 * (factor - 1.0)),
        1.95..2.05 => "twice as long".to_owned(),
        factor @ ..10.0 => format!("{} times as long", decimal(factor, 1)),
        factor => format!("{} times as long", thousands(factor)),
    }
}

/// As in `256–8,192`; empty if there are no values.
pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> String {
    match Spread::of(values) {
        Some(Spread { low, high, .. }) if low < high => format!("{}–{}", thousands(low), thousands(high)),
        Some(Spread { low, .. }) => thousands(low),
        None => String::new(),
    }
}
