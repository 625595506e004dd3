//! The true worst case, from every labelled graph.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::{Goal, Search, SimulatedGraph, SizeConstraint};
use crate::base::error::Result;
use crate::model::graph::{Graph, Node};

/// There are 565,080 strongly connected digraphs on 5 labelled nodes, and 734,774,776 on 6.
pub(crate) const MOST_NODES: usize = 5;

impl Search<'_> {
    /// Each graph on `n` nodes that is searched and has a number of arcs in `sizes`, with its number: a bit for each arc.
    fn graphs(&self, n: usize, sizes: RangeInclusive<usize>) -> impl ParallelIterator<Item = (u32, Graph)> {
        let nodes = 0..n as Node;
        let pairs: Vec<_> = nodes.clone().flat_map(|to| nodes.clone().map(move |from| (from, to))).collect();
        let pairs: Vec<_> = pairs.into_iter().filter(|(from, to)| from != to).collect();
        let numbers = (0..1u32 << pairs.len()).into_par_iter();
        numbers.filter(move |number| sizes.contains(&(number.count_ones() as usize))).filter_map(move |number| {
            let arcs: Vec<_> = (0..pairs.len()).filter(|bit| number >> bit & 1 == 1).map(|bit| pairs[bit]).collect();
            Some((number, self.admit(n, &arcs)?))
        })
    }

    fn sizes(&self, n: usize) -> RangeInclusive<usize> {
        match self.fit {
            SizeConstraint::Arcs(m) => m..=m,
            SizeConstraint::AtMost(m) => n - 1..=m.min(n * (n - 1)),
            SizeConstraint::Regular(delta) => n * delta..=n * delta,
            SizeConstraint::Any => n - 1..=n * (n - 1),
        }
    }

    pub fn count_of_graphs(&self, n: usize) -> u64 {
        self.graphs(n, self.sizes(n)).count() as u64
    }

    /// The best of all graphs on `n` nodes, at most [`MOST_NODES`], if there are any. Of equals it is the one with the
    /// lowest number. A counterexample has the fewest arcs, and no denser graph is tried.
    pub fn exhaust(&self, n: usize) -> Result<Option<SimulatedGraph>> {
        let better = |one, other| {
            std::cmp::max_by_key(one, other, |(number, it): &(u32, SimulatedGraph)| {
                (it.merit(self.goal), Reverse(*number))
            })
        };
        let mut best = None;
        for m in self.sizes(n) {
            let tried = self.graphs(n, m..=m).map(|(number, graph)| Ok((number, self.simulate(graph)?)));
            let found: Option<Result<_>> = tried.try_reduce_with(|one, other| Ok(better(one, other)));
            best = best.into_iter().chain(found.transpose()?).reduce(better);
            if self.goal == Goal::Counterexample && best.as_ref().is_some_and(|(_, it)| it.is_counterexample()) {
                break;
            }
        }
        Ok(best.map(|(_, tried)| tried))
    }
}
