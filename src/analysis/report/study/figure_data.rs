//! The main figures of a study as data, for another program to draw. Unlike a page, it leaves none out.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::by_key::{self, Measure};
use super::words::listed;
use super::{Lead, curves_and_lead, distinct, growth, plots};
use crate::analysis::namesakes::{graph_name, rename_graph};
use crate::analysis::report::Figure;
use crate::analysis::report::figure::FigureData;
use crate::analysis::variation::{PROTOCOL, variations};
use crate::analysis::{Curve, groups};
use crate::base::error::Result;
use crate::study::keys::GRAPH;
use crate::study::point::Catalog;
use crate::study::row::Row;

/// Three views of the same runs.
#[derive(Serialize)]
pub(crate) struct StudyFigures {
    /// The protocols side by side.
    time: Vec<FigureData>,
    /// Along a size, each protocol beside its deadline and its bound. Against a key there are none.
    deadline: Vec<FigureData>,
    /// The times over the bounds.
    ratio: Vec<FigureData>,
    /// The runs that are not drawn.
    failed_runs: usize,
}

/// The figures of `rows` against the size or key `x`, or else against what the study varies most.
pub(crate) fn figure_data(catalog: &Catalog, mut rows: Vec<Row>, x: Option<&str>) -> Result<StudyFigures> {
    shorten_names(&mut rows);
    let rows = distinct(&rows);
    let groups = groups(rows.iter().copied());
    let variations = variations(catalog, &groups);
    let (curves, lead) = curves_and_lead(&groups, &variations, x, rows.len())?;
    let variation_of = |key: &str| variations.iter().find(|variation| variation.key == key);
    let by_key = match lead {
        // One figure of all networks says more than one for each.
        Lead::Key(PROTOCOL) if x.is_none() => variation_of(GRAPH.name).or(variation_of(PROTOCOL)),
        Lead::Key(key) => variation_of(key),
        Lead::Size(_) => None,
    };
    let [time, deadline, ratio] = match by_key {
        Some(variation) => {
            [by_key::figures(variation, Measure::Rounds), Vec::new(), by_key::figures(variation, Measure::RatioToBound)]
        }
        None => along_size(catalog, &curves, lead),
    };
    let data = |figures: Vec<Figure>| figures.iter().map(|figure| figure.data(plain_words)).collect();
    let failed_runs = rows.iter().filter(|row| row.time().is_none()).count();
    Ok(StudyFigures { time: data(time), deadline: data(deadline), ratio: data(ratio), failed_runs })
}

fn along_size(catalog: &Catalog, curves: &[Curve], lead: Lead) -> [Vec<Figure>; 3] {
    let mut side_by_side = growth::panels(curves, lead.size());
    side_by_side.extend(plots::by_size(curves.iter().filter(|curve| curve.timed().count() == 1), |_| ""));
    let apart = plots::by_size(curves, |setup| setup.protocol);
    [
        side_by_side.iter().filter_map(|panel| growth::figure(catalog, panel)).collect(),
        apart.iter().filter_map(|panel| plots::time(catalog, panel)).collect(),
        apart.iter().filter_map(|panel| plots::ratio(catalog, panel)).collect(),
    ]
}

/// Drops the folder that all graph files share, and the name of each series that only repeats its family or its file.
fn shorten_names(rows: &mut [Row]) {
    let folders = rows.iter().filter_map(graph_name).filter_map(|name| Path::new(name).parent()).map(Path::to_owned);
    let shared_part = |one: PathBuf, other: PathBuf| {
        one.components().zip(other.components()).take_while(|(a, b)| a == b).map(|(part, _)| part).collect()
    };
    let shared_folder = folders.reduce(shared_part).unwrap_or_default();
    for row in rows {
        let file = graph_name(row).map(PathBuf::from);
        let default_name = file.as_deref().and_then(Path::file_name).unwrap_or(row.family.as_ref());
        if *row.series == *default_name {
            row.series.clear();
        }
        if let Some(short) = file.as_deref().and_then(|file| file.strip_prefix(&shared_folder).ok()) {
            rename_graph(row, &short.to_string_lossy());
        }
    }
}

/// As in `mesh.gml, duplex=half`, for `file, graph=mesh.gml, duplex=half`.
fn plain_words(text: &str) -> String {
    listed(text.split(", ").filter(|&word| word != "file").map(|word| word.strip_prefix("graph=").unwrap_or(word)))
}
