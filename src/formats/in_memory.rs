//! A graph that a program hands over in place of a file. It is checked, cleaned and cut down just as a file's is.

use super::draft::Draft;
use super::links::Links;
use super::{Format, Ids, Loaded, ReadOptions};
use crate::base::error::{Result, refuse};
use crate::model::graph::Node;

/// Nodes in label order, and arcs between them. It may have loops and repeats, and be in pieces.
#[derive(Debug, Clone)]
pub struct GraphInMemory {
    /// The number of nodes.
    pub n: Node,
    /// What messages and traces call each node, if not by its place.
    pub names: Option<Vec<String>>,
    /// `(from, to)`, as places among the nodes.
    pub arcs: Vec<(Node, Node)>,
}

impl GraphInMemory {
    pub(crate) fn load(&self, options: &ReadOptions) -> Result<Loaded> {
        let ids = self.names.clone().map_or_else(|| Ids::Numbers((0..self.n).collect()), Ids::Names);
        if options.format.is_some() || options.radius.is_some() {
            refuse!("graph_format and radius say how a file is read, and this graph is no file");
        } else if let Some((from, to)) = self.arcs.iter().find(|&&(from, to)| from.max(to) as usize >= ids.len()) {
            refuse!("the arc {from} → {to} does not join two of its {} nodes", ids.len());
        }
        Draft::labelled(ids, Links { arcs: self.arcs.clone(), edges: Vec::new() }).finish(Format::EdgeList, options)
    }
}
