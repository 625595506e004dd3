//! The main figures of a study as data, for another program to draw. Unlike a page, it leaves none out.

use serde::Serialize;

use super::outline::{Axes, Lead, Outline};
use super::panel::Quantity;
use super::{by_key, growth, networks, plots, scatter, seeds};
use crate::analysis::report::Figure;
use crate::analysis::report::figure::FigureData;
use crate::analysis::{Measure, ResultSet, Size};
use crate::base::error::Result;
use crate::study::point::Catalog;

/// Four views of the same runs. Deadlines and bounds are in rounds, so with another measure two of them are empty.
#[derive(Serialize)]
pub(crate) struct StudyFigures {
    /// The protocols side by side.
    time: Vec<FigureData>,
    /// Along a size, each protocol beside its deadline and its bound.
    deadline: Vec<FigureData>,
    /// The times over the bounds.
    ratio: Vec<FigureData>,
    /// The distributions at the points that have many seeds.
    seeds: Vec<FigureData>,
    /// The runs that are not drawn.
    failed_runs: usize,
}

pub(crate) fn figure_data(catalog: &Catalog, mut results: ResultSet, axes: Axes) -> Result<StudyFigures> {
    // A series with no name of its own goes by its family's, which each title has anyway.
    results.rows.iter_mut().filter(|row| row.series == row.family).for_each(|row| row.series.clear());
    let outline = Outline::new(catalog, &results, axes)?;
    let against_words_or_numbers = |quantity: Quantity| match &outline.lead {
        Lead::Key(key) => {
            let variation = outline.variations.iter().filter(|variation| variation.key == *key);
            variation.flat_map(|variation| by_key::figures(variation, quantity)).collect()
        }
        Lead::Networks => outline.grids.iter().flat_map(|grid| networks::figures(grid, quantity, usize::MAX)).collect(),
        Lead::Column(name) => scatter::figures(&outline.groups, name, quantity),
        Lead::Size(_) => Vec::new(),
    };
    let [time, deadline, ratio] = match outline.lead {
        Lead::Size(size) => along_size(catalog, &outline, size),
        _ => {
            [against_words_or_numbers(Quantity::Measure), Vec::new(), against_words_or_numbers(Quantity::RatioToBound)]
        }
    };
    let data = |figures: Vec<Figure>| figures.iter().map(Figure::data).collect();
    let in_rounds = |figures| if outline.measure == Measure::Rounds { data(figures) } else { Vec::new() };
    Ok(StudyFigures {
        time: data(time),
        deadline: in_rounds(deadline),
        ratio: in_rounds(ratio),
        seeds: data(seeds::figures(&outline.groups)),
        failed_runs: outline.rows.iter().filter(|row| row.time().is_none()).count(),
    })
}

fn along_size(catalog: &Catalog, Outline { curves, .. }: &Outline, size: Size) -> [Vec<Figure>; 3] {
    let mut side_by_side = growth::panels(curves, size);
    side_by_side.extend(plots::by_size(curves.iter().filter(|curve| curve.timed().count() == 1), |_| ""));
    let apart = plots::by_size(curves, |setup| setup.protocol);
    [
        side_by_side.iter().map(|panel| growth::figure(catalog, panel)).collect(),
        apart.iter().filter_map(|panel| plots::time(catalog, panel)).collect(),
        apart.iter().filter_map(|panel| plots::ratio(catalog, panel)).collect(),
    ]
}
