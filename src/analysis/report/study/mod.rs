//! The standard report on any result rows.

mod by_key;
mod cells;
mod figure_data;
mod fits;
mod growth;
mod medians;
mod overview;
mod panel;
mod plots;
mod ranking;
#[cfg(test)]
mod tests;
mod words;

use std::collections::HashSet;

pub(crate) use figure_data::figure_data;
pub(crate) use words::in_a_row;

use super::{Document, Figure, Section};
use crate::analysis::variation::{Variation, variations};
use crate::analysis::{Curve, Group, Size, groups};
use crate::base::error::{Result, refuse};
use crate::study::caveats;
use crate::study::point::Catalog;
use crate::study::row::Row;
use fits::Fits;

/// The first screen has room for so many, beside those on failures, missed deadlines and the limits of the hardest graphs.
const MAX_FINDINGS: usize = 3;

/// What the rows say about time against one size or key.
struct Answer {
    findings: Vec<String>,
    /// Only if it leads the report.
    figure: Option<Figure>,
    section: Section,
}

/// What the report leads with.
#[derive(Clone, Copy, PartialEq)]
enum Lead<'a> {
    Size(Size),
    Key(&'a str),
}

impl Lead<'_> {
    /// The size that curves go along where they can.
    fn size(self) -> Size {
        if let Self::Size(size) = self { size } else { Size::Nodes }
    }
}

/// The curves through `groups`, and what leads: the size or key `x`, or else what the study varies most.
fn curves_and_lead<'a, 'b>(
    groups: &[Group<'a>],
    variations: &'b [Variation],
    x: Option<&str>,
    runs: usize,
) -> Result<(Vec<Curve<'a>>, Lead<'b>)> {
    if runs == 0 {
        refuse!("there are no rows to report on; `harness sweep CONFIG` writes some");
    }
    let wanted = x.map(|name| column(name, groups));
    let asked = Size::ALL.into_iter().find(|size| Some(size.column()) == wanted.as_deref());
    let mut curves: Vec<Curve> = groups.iter().flat_map(|group| group.curves_for(asked)).collect();
    let lead = match x.zip(wanted) {
        Some((name, wanted)) => chosen(name, &wanted, &curves, variations)?,
        None => by_default(&curves, variations, runs),
    };
    let size = lead.size();
    // Curves along n stand in only where none holds n.
    if !curves.iter().any(|curve| curve.along == size && curve.can_go_along(size)) {
        curves.iter_mut().for_each(|curve| curve.turn_to(size));
    }
    Ok((curves, lead))
}

/// The report on `rows`, which leads with the size or key `x`, or else with what the study varies most.
pub(crate) fn study(catalog: &Catalog, rows: &[Row], x: Option<&str>) -> Result<Document> {
    let rows = distinct(rows);
    let groups = groups(rows.iter().copied());
    let variations = variations(catalog, &groups);
    let (curves, lead) = curves_and_lead(&groups, &variations, x, rows.len())?;
    let size = lead.size();

    let fits = Fits::new(&groups, &curves);
    let is_leading = |variation: &Variation| lead == Lead::Key(&variation.key);
    let mut shown: Vec<_> = variations.iter().filter(|it| it.is_setting() || is_leading(it)).collect();
    shown.sort_by(|a, b| b.effect().total_cmp(&a.effect()));
    let by_keys = shown.into_iter().map(|variation| by_key::answer(variation, is_leading(variation)));
    let growth = growth::answer(catalog, &curves, fits.exponents(), size, lead == Lead::Size(size));
    let has_growth = growth.is_some();
    let mut answers: Vec<Answer> = by_keys.chain(growth).collect();
    let keys = answers.len() - usize::from(has_growth);
    answers.sort_by_key(|answer| answer.figure.is_none());

    // The lead has most of the first screen, and leaves a line for the key that matters most besides.
    let mut findings = answers.first().map_or_else(|| overview::lone_points(&groups), |lead| lead.findings.clone());
    if let Some(other) = answers[..keys + usize::from(has_growth && lead == Lead::Size(size))].get(1) {
        findings.truncate(MAX_FINDINGS - 1);
        findings.extend(other.findings.first().cloned());
    }
    findings.push(overview::outcome(&rows));
    findings.splice(..0, caveats::missed_deadlines(rows.iter().copied()));
    findings.extend(overview::doubts_about_graphs(catalog, &rows));
    findings.extend(caveats::of_radios(catalog, rows.iter().copied()));

    // A lone size is worth a figure only if there is nothing else to show.
    let drawn: Vec<&Curve> =
        curves.iter().filter(|curve| answers.is_empty() || curve.timed().nth(1).is_some()).collect();
    let mut plots = plots::sections(catalog, &drawn);
    let figure = answers.first_mut().and_then(|lead| lead.figure.take());
    let figure = figure.or_else(|| plots.first_mut()?.take_figure());
    let mut sections: Vec<Section> = answers.into_iter().map(|answer| answer.section).collect();
    sections.extend(ranking::section(&groups).into_iter().chain(plots).chain(has_growth.then(|| fits.details())));
    sections.extend([medians::section(&groups), overview::section(&rows)].into_iter().chain(overview::failures(&rows)));
    let against = match lead {
        Lead::Size(size) if has_growth => format!(" against {}", size.symbol()),
        Lead::Key(key) => format!(" by {key}"),
        Lead::Size(_) => String::new(),
    };
    Ok(Document {
        title: format!("Time to {}{against}", in_a_row(overview::distinct(&rows, Row::task))),
        findings,
        small_print: overview::small_print(&rows, fits.caveat().filter(|_| lead == Lead::Size(size))),
        figure,
        sections,
        fits_csv: fits.csv(),
    })
}

/// The CSV of fits alone, for a report that is not the standard one.
pub(crate) fn fits_csv(rows: &[Row]) -> Vec<u8> {
    let groups = groups(distinct(rows));
    Fits::new(&groups, &groups.iter().flat_map(Group::curves).collect::<Vec<_>>()).csv()
}

/// A row that is given twice counts once.
fn distinct(rows: &[Row]) -> Vec<&Row> {
    let mut seen = HashSet::new();
    rows.iter().filter(|row| seen.insert((row.cells(), row.task(), row.time()))).collect()
}

/// A number that most of the runs vary, unless it has two values and a size has more. Else a size, and else any key.
fn by_default<'a>(curves: &[Curve], variations: &'a [Variation], runs: usize) -> Lead<'a> {
    let sizes = curves.iter().map(|curve| curve.timed().count()).max().unwrap_or(0);
    let values = |variation: &Variation| variation.scans.iter().map(|scan| scan.trials.len()).max().unwrap_or(0);
    let is_the_subject = |variation: &&Variation| {
        let covered: usize = variation.trials().map(|trial| trial.runs.rows.len()).sum();
        sizes < 2 || variation.is_numeric() && 2 * covered >= runs && values(variation) >= sizes.min(3)
    };
    let subjects = variations.iter().rev().filter(is_the_subject);
    let subject = subjects.max_by_key(|it| (it.is_numeric(), it.is_setting(), it.key == "protocol", values(it)));
    let size = curves.iter().filter(|curve| curve.timed().nth(1).is_some()).map(|curve| curve.along).min();
    subject.map_or(Lead::Size(size.unwrap_or(Size::Nodes)), |variation| Lead::Key(&variation.key))
}

/// The column that `--x` means by `name`.
fn column(name: &str, groups: &[Group]) -> String {
    match name.trim() {
        "Δ" => "delta".to_owned(),
        "k" if groups.iter().any(|group| group.setup.family == "mmac") => "delta".to_owned(),
        name => name.to_lowercase().replace('-', "_"),
    }
}

fn chosen<'a>(name: &str, wanted: &str, curves: &[Curve], variations: &'a [Variation]) -> Result<Lead<'a>> {
    let sizes = Size::ALL.into_iter().filter(|&size| curves.iter().any(|curve| curve.can_go_along(size)));
    let keys = variations.iter().map(|variation| (variation.key.as_str(), Lead::Key(&variation.key)));
    let choices: Vec<(&str, Lead)> = sizes.map(|size| (size.column(), Lead::Size(size))).chain(keys).collect();
    if let Some((_, lead)) = choices.iter().find(|(known, _)| known.to_lowercase() == wanted) {
        return Ok(*lead);
    }
    let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
    match &names[..] {
        _ if wanted == "task" => refuse!("--x task: tasks are different jobs, so they never share a curve"),
        _ if wanted == "seed" => refuse!("--x seed: seeds are repeats, and each marker's bar shows their spread"),
        [] => refuse!("--x {name}: these results vary no size or key while all else is held"),
        names => {
            refuse!("--x {name}: these results do not vary it while all else is held; choose from {}", names.join(", "))
        }
    }
}
