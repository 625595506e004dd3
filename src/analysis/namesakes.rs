//! Renames what has one name in several result files, but is not one thing.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use super::networks::is_about_reading;
use super::{ResultFile, Setup};
use crate::base::text::quote;
use crate::study::keys::GRAPH;
use crate::study::row::Row;

/// Renames in `files`, and gives a warning for each name that had to be told apart.
pub(super) fn tell_apart(files: &mut [ResultFile]) -> Vec<String> {
    [tell_graphs_apart(files), tell_series_apart(files)].concat()
}

/// n, m and Δ.
type GraphSizes = (u64, u64, u64);

/// The name of the row's graph file, and the keys that say how the file is read.
fn graph_file(row: &Row) -> Option<(String, String)> {
    let setup = Setup::of(row);
    Some((setup.graph_file()?.to_owned(), setup.keys(is_about_reading)))
}

fn graph_sizes(row: &Row) -> Option<GraphSizes> {
    Some((row.n, row.m?, row.delta?))
}

/// A graph file that has other sizes in some rows is another graph there. Its name gets that of the first result file
/// that has it, or its sizes where one file has several.
fn tell_graphs_apart(files: &mut [ResultFile]) -> Vec<String> {
    let mut versions: BTreeMap<_, BTreeMap<GraphSizes, String>> = BTreeMap::new();
    for ResultFile { name, rows, .. } in &*files {
        for (graph, sizes) in rows.iter().filter_map(|row| graph_file(row).zip(graph_sizes(row))) {
            versions.entry(graph).or_default().entry(sizes).or_insert_with(|| format!("in {name}"));
        }
    }
    versions.retain(|_, origins| origins.len() > 1);
    for origins in versions.values_mut() {
        if origins.values().collect::<BTreeSet<_>>().len() < origins.len() {
            origins.iter_mut().for_each(|((n, m, delta), origin)| *origin = format!("of size {n}/{m}/{delta}"));
        }
    }
    for row in files.iter_mut().flat_map(|file| &mut file.rows) {
        let Some(graph) = graph_file(row) else { continue };
        if let Some(origin) = versions.get(&graph).and_then(|origins| origins.get(&graph_sizes(row)?)) {
            rename_graph(row, &format!("{} {}", graph.0, origin.replace(';', "%3B")));
            row.network = row.network.as_ref().map(|network| format!("{network} {origin}").into());
        }
    }
    let warning = |((name, _), origins): (&(String, String), &BTreeMap<_, _>)| {
        format!("{} graphs of different n/m/Δ are called {}, and are kept apart", origins.len(), quote(name))
    };
    versions.iter().map(warning).collect()
}

fn rename_graph(row: &mut Row, name: &str) {
    let renamed = |pair: &str| match pair.split_once('=') {
        Some((key, _)) if key == GRAPH.name => format!("{key}={name}"),
        _ => pair.to_owned(),
    };
    row.params = row.params.split(';').map(renamed).collect::<Vec<_>>().join(";");
    Arc::make_mut(&mut row.varied).insert(GRAPH.name.to_owned(), name.to_owned());
}

/// Two files that give one run different times come from different graphs or different code. Such a series gets the
/// name of its file.
fn tell_series_apart(files: &mut [ResultFile]) -> Vec<String> {
    let mut first_seen = HashMap::new();
    let mut disputed = BTreeSet::new();
    for (index, file) in files.iter().enumerate() {
        for row in file.rows.iter().filter(|row| row.time().is_some()) {
            let (first_file, time) = *first_seen.entry(row.identity()).or_insert((index, row.time()));
            if first_file != index && time != row.time() {
                disputed.insert(row.series.clone());
            }
        }
    }
    for ResultFile { name, rows, .. } in files {
        for row in rows.iter_mut().filter(|row| disputed.contains(&row.series)) {
            row.series = if row.series.is_empty() { name.clone() } else { format!("{} in {name}", row.series) };
        }
    }
    let warning = |series: &String| {
        let of_series = if series.is_empty() { String::new() } else { format!(" of the series {}", quote(series)) };
        format!("the files give the same runs{of_series} different times, so each file's are kept apart")
    };
    disputed.iter().map(warning).collect()
}
