//! The standard report on any result rows.

mod by_key;
mod cells;
mod figure_data;
mod fits;
mod growth;
mod hardest;
mod medians;
mod networks;
mod outline;
mod overview;
mod panel;
mod plots;
mod ranking;
mod scatter;
mod seeds;
#[cfg(test)]
mod tests;
mod words;

pub(crate) use figure_data::figure_data;
pub(crate) use outline::Axes;
pub(crate) use words::in_a_row;

use super::{Document, Figure, Section};
use crate::analysis::variation::Variation;
use crate::analysis::{Curve, Group, Measure, ResultSet, groups};
use crate::base::error::Result;
use crate::study::caveats;
use crate::study::point::Catalog;
use crate::study::row::Row;
use fits::Fits;
use outline::{Lead, Outline};
use words::capitalised;

/// The first screen has room for so many, beside those on seeds, failures, missed deadlines and the hardest graphs.
const MAX_FINDINGS: usize = 3;

/// What the rows say about one question, such as how the time grows with n.
struct Answer {
    findings: Vec<String>,
    /// Only if it leads the report.
    figure: Option<Figure>,
    section: Section,
}

/// The report on `results`.
pub(crate) fn study(catalog: &Catalog, results: &ResultSet, axes: Axes) -> Result<Document> {
    let outline = Outline::new(catalog, results, axes)?;
    let Outline { rows, groups, curves, lead, measure, .. } = &outline;
    let fits = Fits::new(groups, curves);
    let has_growth = curves.iter().any(|curve| curve.timed().nth(1).is_some());
    let is_about_growth = has_growth && matches!(lead, Lead::Size(_));
    let is_about_seeds = !has_growth && matches!(lead, Lead::Size(_));

    // Only one of these leads, and each other has a folded section.
    let is_leading = |variation: &Variation| matches!(lead, Lead::Key(key) if *key == variation.key);
    let mut keys: Vec<_> = outline.variations.iter().filter(|it| it.is_setting() || is_leading(it)).collect();
    keys.sort_by(|a, b| b.effect().total_cmp(&a.effect()));
    let (leading_key, other_keys): (Vec<_>, Vec<_>) = keys.into_iter().partition(|variation| is_leading(variation));
    let other_keys: Vec<Answer> = other_keys.into_iter().map(|variation| by_key::answer(variation, false)).collect();
    let mut networks = networks::answer(&outline.grids, *lead == Lead::Networks);
    let mut growth = growth::answer(catalog, curves, fits.exponents(), lead.size(), is_about_growth);
    let mut seeds = seeds::answer(groups, is_about_seeds, matches!(lead, Lead::Networks | Lead::Column(_)));
    let on_seeds = seeds.as_ref().map(|answer| answer.findings.clone()).unwrap_or_default();
    let mut leading = match lead {
        Lead::Key(_) => leading_key.first().map(|variation| by_key::answer(variation, true)),
        Lead::Networks => networks.take(),
        Lead::Column(name) => Some(scatter::answer(groups, name)),
        Lead::Size(_) if is_about_growth => growth.take(),
        Lead::Size(_) => seeds.take().map(|answer| Answer { findings: overview::lone_points(groups), ..answer }),
    };

    // The lead has most of the first screen, and leaves a line for the key that matters most besides.
    let mut findings = leading.as_ref().map_or_else(|| overview::lone_points(groups), |it| it.findings.clone());
    if let Some(other) = other_keys.first().filter(|_| matches!(lead, Lead::Key(_) | Lead::Size(_))) {
        findings.truncate(MAX_FINDINGS - 1);
        findings.extend(other.findings.first().cloned());
    }
    findings.splice(..0, caveats::missed_deadlines(rows.iter().copied()));
    findings.extend(on_seeds);
    findings.push(overview::outcome(rows));
    findings.extend(outline.left_out.clone());
    findings.extend(hardest::finding(catalog, rows));
    findings.extend(caveats::of_radios(catalog, rows.iter().copied()));

    // One point beside its deadline is worth a figure only if there is nothing else to show.
    let drawn: Vec<&Curve> = curves.iter().filter(|it| leading.is_none() || it.timed().nth(1).is_some()).collect();
    let mut plots = plots::sections(catalog, &drawn, *measure);
    let figure = match &mut leading {
        Some(answer) => answer.figure.take(),
        None => plots.first_mut().and_then(Section::take_figure),
    };
    let answers = leading.into_iter().chain(other_keys).chain([networks, growth, seeds].into_iter().flatten());
    let mut sections: Vec<Section> = answers.map(|answer| answer.section).collect();
    sections.extend(ranking::section(groups).into_iter().chain(hardest::section(groups)).chain(plots));
    sections.extend(has_growth.then(|| fits.details()));
    sections.extend([medians::section(groups), overview::section(rows)].into_iter().chain(overview::failures(rows)));
    Ok(Document {
        title: title(&outline, has_growth),
        findings,
        small_print: overview::small_print(&results.files, rows, fits.caveat().filter(|_| is_about_growth)),
        figure,
        sections,
        fits_csv: fits.csv(),
    })
}

/// As in `Time to gossip against n`.
fn title(outline: &Outline, has_growth: bool) -> String {
    let against = match &outline.lead {
        Lead::Size(size) if has_growth => format!(" against {}", size.symbol()),
        Lead::Size(_) => String::new(),
        Lead::Key(key) => format!(" by {key}"),
        Lead::Networks => " by network".to_owned(),
        Lead::Column(name) => format!(" against {name}"),
    };
    let tasks = in_a_row(overview::distinct(&outline.rows, Row::task));
    format!("{} to {tasks}{against}", capitalised(outline.measure.subject()))
}

/// The CSV of fits alone, for a report that is not the standard one.
pub(crate) fn fits_csv(rows: &[Row]) -> Vec<u8> {
    let groups = groups(outline::distinct(rows, Measure::Rounds));
    Fits::new(&groups, &groups.iter().flat_map(Group::curves).collect::<Vec<_>>()).csv()
}
