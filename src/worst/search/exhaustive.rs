//! The true worst case, from every labelled graph.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::{Fit, Search, Tried};
use crate::base::error::Result;
use crate::model::graph::{Graph, Node};

/// There are 565,080 strongly connected digraphs on 5 labelled nodes, and 734,774,776 on 6.
pub(crate) const MOST_NODES: usize = 5;

/// Each strongly connected graph on `n` nodes that fits, with its number: a bit for each arc.
fn graphs(n: usize, fit: Fit) -> impl ParallelIterator<Item = (u32, Graph)> {
    let nodes = 0..n as Node;
    let pairs: Vec<_> = nodes.clone().flat_map(|to| nodes.clone().map(move |from| (from, to))).collect();
    let pairs: Vec<_> = pairs.into_iter().filter(|(from, to)| from != to).collect();
    let sizes = match fit {
        Fit::Arcs(m) => m..=m,
        Fit::Regular(delta) => n * delta..=n * delta,
        Fit::Any => n..=pairs.len(),
    };
    let numbers = (0..1u32 << pairs.len()).into_par_iter();
    numbers.filter(move |number| sizes.contains(&(number.count_ones() as usize))).filter_map(move |number| {
        let arcs: Vec<_> = (0..pairs.len()).filter(|bit| number >> bit & 1 == 1).map(|bit| pairs[bit]).collect();
        let graph = Graph::new(n, &arcs).ok().filter(|graph| !matches!(fit, Fit::Regular(_)) || graph.is_regular());
        Some((number, graph?))
    })
}

pub(crate) fn count_of_graphs(n: usize, fit: Fit) -> u64 {
    graphs(n, fit).count() as u64
}

impl Search<'_> {
    /// The slowest of all graphs on `n` nodes, at most [`MOST_NODES`]. Of equals, the one with the lowest number.
    pub fn exhaust(&self, n: usize) -> Result<Tried> {
        let tried = graphs(n, self.fit).map(|(number, graph)| Ok((number, self.simulate(graph)?)));
        let slower = |one, other| {
            Ok(std::cmp::max_by_key(one, other, |(number, it): &(u32, Tried)| (it.slowness(), Reverse(*number))))
        };
        tried.try_reduce_with(slower).expect("some graph has any size that is allowed").map(|(_, tried)| tried)
    }
}
