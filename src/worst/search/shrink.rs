//! Makes a counterexample smaller for as long as it stays one, in the manner of delta debugging.
//!
//! Taking a node out renames those above it, and a protocol is told the new sizes. So a smaller graph is a run of its
//! own, and often a harmless one. Where no cut is left that keeps the fault, a climb from the best cut may find it again.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::{Search, SimulatedGraph};
use crate::base::error::Result;
use crate::base::fault;
use crate::model::graph::{Graph, Node, Topology};

/// So many smaller graphs are tried side by side. It is no count of threads, so that none changes the result.
const BATCH: usize = 16;

type ArcList = Vec<(Node, Node)>;

impl Search<'_> {
    /// A counterexample with no more nodes than `found`, and at least `least`, that loses its fault with any one node
    /// or arc. Each climb on the way has so many `tries`.
    pub fn shrink(&self, mut found: SimulatedGraph, least: usize, tries: u64) -> Result<SimulatedGraph> {
        loop {
            let size = (found.graph.n(), found.graph.m());
            let near_misses;
            (found, near_misses) = self.drop_nodes(found, least);
            found = self.drop_arcs(found);
            if (found.graph.n(), found.graph.m()) != size {
                continue;
            }
            let climbed = (!near_misses.is_empty()).then(|| self.climb(&near_misses, tries)).transpose()?;
            match climbed.filter(SimulatedGraph::is_counterexample) {
                Some(smaller) => found = smaller,
                None => return Ok(found),
            }
        }
    }

    /// Takes out runs of nodes, first long ones and then ever shorter. Also returns the graphs with one node less
    /// that are no counterexample.
    fn drop_nodes(&self, mut found: SimulatedGraph, least: usize) -> (SimulatedGraph, Vec<SimulatedGraph>) {
        let mut length = found.graph.n() / 2;
        let mut near_misses = Vec::new();
        while length > 0 {
            let graph = &*found.graph;
            let n = found.graph.n();
            let leaves_enough = n >= least + length;
            let firsts = (0..if leaves_enough { n + 1 - length } else { 0 }).step_by(length);
            let cuts = firsts.flat_map(|first| {
                [false, true].map(|is_bridged| (first as Node..(first + length) as Node, is_bridged))
            });
            let smaller = cuts.map(|(gone, is_bridged)| (n - length, without_nodes(graph, gone, is_bridged)));
            near_misses.clear();
            match self.first_counterexample(smaller, &mut near_misses) {
                Some(smaller) => found = smaller,
                None => length /= 2,
            }
        }
        (found, near_misses)
    }

    /// Takes out runs of arcs in the same way. In an undirected graph their reverses go too.
    fn drop_arcs(&self, mut found: SimulatedGraph) -> SimulatedGraph {
        let mut length = found.graph.m() / 2;
        while length > 0 {
            let arcs: ArcList = found.graph.arcs().collect();
            let is_undirected = self.topology == Topology::Undirected;
            let smaller = arcs.chunks(length).map(|gone| {
                let is_gone = |&(from, to): &(Node, Node)| {
                    gone.binary_search(&(from, to)).is_ok() || is_undirected && gone.binary_search(&(to, from)).is_ok()
                };
                (found.graph.n(), arcs.iter().copied().filter(|arc| !is_gone(arc)).collect())
            });
            match self.first_counterexample(smaller, &mut Vec::new()) {
                Some(smaller) => found = smaller,
                None => length /= 2,
            }
        }
        found
    }

    /// Goes through some graphs, each as its nodes and arcs. The best few before the counterexample join `others`.
    fn first_counterexample(
        &self,
        graphs: impl Iterator<Item = (usize, ArcList)>,
        others: &mut Vec<SimulatedGraph>,
    ) -> Option<SimulatedGraph> {
        let mut admitted = graphs.filter_map(|(n, arcs)| self.admit(n, &arcs)).peekable();
        while admitted.peek().is_some() {
            let batch: Vec<Graph> = admitted.by_ref().take(BATCH).collect();
            // A protocol need not have a plan for every size, and its keys may not suit a smaller graph.
            let simulate = |graph: Graph| fault::contain(|| self.simulate(graph)).ok()?.ok();
            for tried in batch.into_par_iter().filter_map(simulate).collect::<Vec<_>>() {
                if tried.is_counterexample() {
                    return Some(tried);
                }
                others.push(tried);
            }
            others.sort_by_key(|tried| Reverse(tried.merit(self.goal)));
            others.truncate(super::CLIMBERS);
        }
        None
    }
}

/// The graph without the nodes that are `gone`. If it `is_bridged`, whatever reached them is joined to what they reached.
fn without_nodes(graph: &Graph, gone: std::ops::Range<Node>, is_bridged: bool) -> ArcList {
    let mut arcs: ArcList = graph.arcs().filter(|(from, to)| !gone.contains(from) && !gone.contains(to)).collect();
    if is_bridged {
        let ends = |of: fn(&Graph, Node) -> &[Node]| {
            let mut ends: Vec<Node> =
                gone.clone().flat_map(|node| of(graph, node)).copied().filter(|it| !gone.contains(it)).collect();
            ends.sort_unstable();
            ends.dedup();
            ends
        };
        let tails = ends(Graph::senders);
        let heads = ends(Graph::receivers);
        arcs.extend(
            tails.iter().flat_map(|&from| heads.iter().filter(move |&&to| to != from).map(move |&to| (from, to))),
        );
        arcs.sort_unstable();
        arcs.dedup();
    }
    let renamed = |node: Node| if node < gone.start { node } else { node - gone.len() as Node };
    arcs.into_iter().map(|(from, to)| (renamed(from), renamed(to))).collect()
}
