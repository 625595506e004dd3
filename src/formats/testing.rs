//! Helpers for the tests of the formats.

use super::{Format, Loaded, ReadOptions, parse};
use crate::base::error::{Error, Result};
use crate::base::text::testing::{assert_refused, mutants};

/// A directed ring of three. Read backwards or as undirected, it gives something else.
pub const RING: &str = "1>2 2>3 3>1";
/// An undirected path of three.
pub const PATH: &str = "1>2 2>1 2>3 3>2";

/// Reads `text` by its content alone, with no flags.
pub fn load(text: &str) -> Result<Loaded> {
    load_with(text, &ReadOptions::default())
}

pub fn load_with(text: &str, options: &ReadOptions) -> Result<Loaded> {
    parse(text.to_owned(), "", options)
}

pub fn as_format(format: Format) -> ReadOptions {
    ReadOptions { format: Some(format), ..ReadOptions::default() }
}

pub fn undirected() -> ReadOptions {
    ReadOptions { undirected: true, ..ReadOptions::default() }
}

/// Reads `text` as a file with this extension.
pub fn load_as(text: &str, extension: &str) -> Result<Loaded> {
    parse(text.to_owned(), extension, &ReadOptions::default())
}

/// The arcs by the file's ids, in label order.
#[track_caller]
pub fn spell(loaded: Result<Loaded>) -> String {
    let Loaded { graph, ids, .. } = loaded.unwrap();
    graph.arcs().map(|(from, to)| format!("{}>{}", ids.of(from), ids.of(to))).collect::<Vec<_>>().join(" ")
}

#[track_caller]
pub fn reads(text: &str, arcs: &str) {
    assert_eq!(spell(load(text)), arcs, "in {text:?}");
}

#[track_caller]
pub fn refuses(text: &str, parts: &[&str]) {
    assert_refused(load(text), parts);
}

#[track_caller]
pub fn warns(text: &str, part: &str) {
    let notes = load(text).unwrap().notes;
    assert!(notes.iter().any(|note| note.contains(part)), "{part:?} in {notes:?}");
}

/// Checks that `sample` is told to be `format`, and that damage to it gives a graph or a refusal, never a panic.
#[track_caller]
pub fn survives_damage(format: Format, sample: &str) {
    let radius = (format == Format::Coordinates).then_some(1.5);
    let options = |format| ReadOptions { format, radius, largest_component: true, ..ReadOptions::default() };
    assert_eq!(load_with(sample, &options(None)).unwrap().format, format);
    for (mutant, format) in mutants(sample).zip([None, Some(format)].into_iter().cycle()) {
        match load_with(&mutant, &options(format)) {
            Ok(loaded) => assert_eq!(loaded.ids.len(), loaded.graph.n(), "in {mutant:?}"),
            Err(error) => assert!(matches!(error, Error::Input(_)), "in {mutant:?}"),
        }
    }
}
