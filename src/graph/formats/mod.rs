//! Graph files.

mod draft;
mod export;
mod ids;
mod integer_pairs;
mod limits;
mod links;

use std::fmt;
use std::path::Path;

pub(crate) use export::{id_table, write};
pub(crate) use ids::Ids;

use super::Graph;
use crate::error::{Error, Result, unknown};
use crate::text;

/// What the user says about a file, beyond what the file says itself.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct ReadOptions {
    /// `--graph-format`: the format, in place of the one that content and name suggest.
    pub format: Option<Format>,
    /// `--undirected`: every link works both ways.
    pub undirected: bool,
    /// `--largest-component`: keep only the largest strongly connected component.
    pub largest_component: bool,
    /// `--radius`: the file lists positions, and nodes at most this far apart hear each other.
    pub radius: Option<f64>,
}

/// A graph from a file.
#[derive(Debug, Clone)]
pub(crate) struct Loaded {
    pub graph: Graph,
    pub ids: Ids,
    pub format: Format,
    /// Warnings: what was dropped, and what was guessed.
    pub notes: Vec<String>,
}

/// A kind of graph file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Format {
    EdgeList,
}

impl Format {
    pub const ALL: [Self; 1] = [Self::EdgeList];

    /// The value of `--graph-format`.
    pub fn name(self) -> &'static str {
        match self {
            Self::EdgeList => "edges",
        }
    }

    pub fn parse(name: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|format| format.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| unknown("graph format", name, Self::ALL.map(Self::name)))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Reads the network in the file at `path`.
pub(crate) fn read(path: &Path, options: &ReadOptions) -> Result<Loaded> {
    let text = text::read(path, limits::MAX_BYTES)?;
    let arcs = integer_pairs::parse(&text).ok_or_else(|| Error::reading(path, "expected two integers on each line"))?;
    drop(text);
    let draft = draft::Draft::numbered(links::Links { arcs, edges: Vec::new() });
    draft.finish(Format::EdgeList, options).map_err(|error| error.at(path.display()))
}

/// The extension in lower case, looking through `.gz`; empty if there is none.
fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    name.rsplit_once('.').map_or("", |(_, extension)| extension).to_owned()
}
