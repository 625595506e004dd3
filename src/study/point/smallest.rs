//! `harness worst --smallest`: the smallest graph on which a protocol is late or fails.
//!
//! ```text
//! try every graph on 2, 3, 4 and 5 nodes, the sparsest first
//! on ever more nodes, up to n: start from `hardest`, and climb towards the deadline
//! shrink the first counterexample
//! ```

use super::worst_case::{WorstCaseQuery, usual_tries};
use crate::base::error::Result;
use crate::base::fault;
use crate::worst::search::{MOST_NODES, Search, SimulatedGraph};

/// Unless it is told, each climb has this part of a whole search's tries, since there are many.
const PART_OF_TRIES: u64 = 4;

/// The result of a search for the smallest counterexample.
pub(crate) struct Smallest {
    /// The counterexample, or else the graph that came nearest to being one.
    pub tried: SimulatedGraph,
    /// Every graph on up to so many nodes was tried, and none with fewer nodes or arcs than `tried` is a counterexample.
    pub exhausted: usize,
    /// The sizes at which the protocol or its keys could not run, each with the reason.
    pub passed_over: Vec<(usize, String)>,
    /// As in the column `unjammed`, at the last size.
    pub unjammed: String,
}

impl WorstCaseQuery {
    /// Each climb has so many `tries`.
    pub fn smallest(&self, search: &Search, tries: Option<u64>) -> Result<Smallest> {
        let tries_from = |start: &SimulatedGraph| tries.unwrap_or(usual_tries(start) / PART_OF_TRIES);
        let mut nearest = None::<SimulatedGraph>;
        let mut passed_over = Vec::new();
        let mut unjammed = String::new();
        let larger = std::iter::successors(Some(MOST_NODES + 1), |n| Some(n + n / 3)).take_while(|&n| n < self.n);
        // A start of the user's own is shrunk, and no other is sought.
        let larger = if self.has_own_start() { Vec::new() } else { larger.collect() };
        let mut sizes: Vec<usize> = (2..=MOST_NODES.min(self.n)).chain(larger).chain([self.n]).collect();
        sizes.dedup();
        for n in sizes {
            let mut best_on_n = || -> Result<Option<SimulatedGraph>> {
                let smaller = (n < self.n).then(|| self.on_nodes(n)).transpose()?;
                if n <= MOST_NODES {
                    return search.exhaust(n);
                }
                let starts = smaller.as_ref().unwrap_or(self).starts(search)?;
                unjammed = starts.unjammed;
                search.climb(&starts.graphs, tries_from(&starts.graphs[0])).map(Some)
            };
            match fault::contain(&mut best_on_n).and_then(|best| best) {
                Ok(best) => nearest = best.into_iter().chain(nearest).max_by_key(|tried| tried.merit(search.goal)),
                Err(error) if n < self.n => passed_over.push((n, error.to_string())),
                Err(error) => return Err(error),
            }
            if nearest.as_ref().is_some_and(SimulatedGraph::is_counterexample) {
                break;
            }
        }
        let mut tried = nearest.expect("the question itself has a graph on n nodes");
        let mut exhausted = MOST_NODES.min(self.n);
        if tried.is_counterexample() {
            exhausted = exhausted.min(tried.graph.n());
        }
        if tried.is_counterexample() && tried.graph.n() > MOST_NODES {
            let tries = tries_from(&tried);
            tried = search.shrink(tried, MOST_NODES + 1, tries)?;
        }
        Ok(Smallest { tried, exhausted, passed_over, unjammed })
    }
}
