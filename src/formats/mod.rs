//! Graph files. `docs/graph-files.md` lists the formats, and each reader opens with its finer rules.
//!
//! A file goes from text, through `detect`, to its format's reader, which lists what it finds in a
//! `Draft`. The draft alone drops loops and repeats, and checks that the graph is strongly connected.

mod adjacency_list;
mod adjacency_matrix;
mod comments;
mod coordinates;
mod declared;
mod detect;
mod dimacs;
mod disk;
mod dot;
mod draft;
mod edge_list;
mod export;
mod foreign;
mod gml;
mod graph6;
mod ids;
mod in_memory;
mod integer_pairs;
mod limits;
mod link_table;
mod links;
mod matrix_market;
mod metis;
mod netjson;
mod pajek;
#[cfg(test)]
mod testing;
mod tgf;
mod xml;

use std::fmt;
use std::path::Path;

pub(crate) use export::{GraphExport, check_export, id_table};
pub(crate) use ids::Ids;
pub use in_memory::GraphInMemory;

use crate::base::allowance;
use crate::base::error::{Result, refuse, unknown};
use crate::base::text::{self, key, table};
use crate::model::graph::Graph;

/// What the user says about a file, beyond what the file says itself.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct ReadOptions {
    /// `--graph-format`: the format, in place of the one that content and name suggest.
    pub format: Option<Format>,
    /// `--undirected`: every link works both ways.
    pub undirected: bool,
    /// `--largest-component`: keep only the largest strongly connected component.
    pub largest_component: bool,
    /// The task is not gossip, so the graph need not be strongly connected.
    pub may_be_one_way: bool,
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
    Csv,
    Coordinates,
    AdjacencyMatrix,
    MatrixMarket,
    GraphMl,
    Gml,
    Dot,
    Pajek,
    Metis,
    NetJson,
    AdjacencyList,
    Graph6,
    Dimacs,
    Gexf,
    Tgf,
}

impl Format {
    pub const ALL: [Self; 16] = [
        Self::EdgeList,
        Self::Csv,
        Self::Coordinates,
        Self::AdjacencyMatrix,
        Self::MatrixMarket,
        Self::GraphMl,
        Self::Gml,
        Self::Dot,
        Self::Pajek,
        Self::Metis,
        Self::NetJson,
        Self::AdjacencyList,
        Self::Graph6,
        Self::Dimacs,
        Self::Gexf,
        Self::Tgf,
    ];

    /// The value of `--graph-format`.
    pub fn name(self) -> &'static str {
        self.spellings()[0]
    }

    /// The format with this name or extension.
    pub fn parse(name: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|format| format.spellings().contains(&key(name).as_str()));
        found.ok_or_else(|| unknown("graph format", name, Self::ALL.map(Self::name)))
    }

    fn spellings(self) -> &'static [&'static str] {
        match self {
            Self::EdgeList => &["edges", "edgelist", "snap", "konect"],
            Self::Csv => &["csv", "tsv", "k7"],
            Self::Coordinates => &["coordinates"],
            Self::AdjacencyMatrix => &["matrix"],
            Self::MatrixMarket => &["mtx", "matrixmarket"],
            Self::GraphMl => &["graphml"],
            Self::Gml => &["gml"],
            Self::Dot => &["dot", "gv"],
            Self::Pajek => &["pajek", "net", "paj"],
            Self::Metis => &["metis"],
            Self::NetJson => &["netjson", "json", "graphology"],
            Self::AdjacencyList => &["adjlist", "adj", "adjacencylist"],
            Self::Graph6 => &["graph6", "sparse6", "digraph6", "g6", "s6", "d6"],
            Self::Dimacs => &["dimacs", "col", "clq", "gr"],
            Self::Gexf => &["gexf"],
            Self::Tgf => &["tgf"],
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Reads the network in the file at `path`, within `memory` bytes.
pub(crate) fn read(path: &Path, options: &ReadOptions, memory: u64) -> Result<Loaded> {
    allowance::within(memory, || read_whole(path, options)).map_err(|error| error.at(path.display()))?
}

fn read_whole(path: &Path, options: &ReadOptions) -> Result<Loaded> {
    let (text, encoding) = text::read(path, limits::MAX_BYTES)?;
    let mut loaded = parse(text, &extension(path), options).map_err(|error| error.at(path.display()))?;
    loaded.notes.extend(encoding);
    Ok(loaded)
}

pub(crate) fn parse(text: String, extension: &str, options: &ReadOptions) -> Result<Loaded> {
    if text.trim_start().is_empty() {
        refuse!("the file is empty");
    } else if text.bytes().all(table::is_separator) {
        refuse!("the file has only empty cells");
    } else if text.lines().all(|line| line.is_empty() || text::is_comment(line) && !table::is_signed(line.trim())) {
        refuse!("the file has only comments, and no link");
    }
    let format = options.format.map_or_else(|| detect::format(&text, extension, options), Ok)?;
    if options.radius.is_some() && format != Format::Coordinates {
        refuse!("--radius (in a config, radius) is for tables of coordinates, and this file is {format}; leave it out");
    }
    let draft = match format {
        Format::EdgeList => edge_list::read(&text, extension, options),
        Format::Csv => link_table::read(&text, extension, options),
        Format::Coordinates => coordinates::read(&text, options.radius),
        Format::AdjacencyMatrix => adjacency_matrix::read(&text),
        Format::MatrixMarket => matrix_market::read(&text),
        Format::GraphMl => xml::read(&text, &xml::GRAPHML),
        Format::Gml => gml::read(&text),
        Format::Dot => dot::read(&text),
        Format::Pajek => pajek::read(&text),
        Format::Metis => metis::read(&text),
        Format::NetJson => netjson::read(&text),
        Format::AdjacencyList => adjacency_list::read(&text, options),
        Format::Graph6 => graph6::read(&text),
        Format::Dimacs => dimacs::read(&text),
        Format::Gexf => xml::read(&text, &xml::GEXF),
        Format::Tgf => tgf::read(&text),
    }?;
    // The graph can reuse this memory.
    drop(text);
    draft.finish(format, options)
}

/// For a message: how to insist on `format`.
fn insist_on(format: Format) -> String {
    format!("--graph-format {format} (in a config, graph_format = \"{format}\")")
}

/// The extension in lower case, looking through `.gz`; empty if there is none.
fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    name.rsplit_once('.').map_or("", |(_, extension)| extension).to_owned()
}

#[cfg(test)]
mod tests {
    use crate::base::text::testing::assert_refused;
    use crate::formats::Format;
    use crate::formats::testing::*;

    #[test]
    fn formats_are_known_by_name() {
        for format in Format::ALL {
            assert_eq!(Format::parse(&format.name().to_uppercase()), Ok(format));
        }
        assert_refused(Format::parse("grapml"), &["did you mean `graphml`"]);
    }

    #[test]
    fn a_file_without_a_graph_is_refused() {
        refuses(" \n", &["empty"]);
        refuses(",,,\n;\t|\n", &["only empty cells"]);
        refuses("# only a comment\n", &["no link"]);
        refuses("1 1\n", &["no link"]);
    }
}
