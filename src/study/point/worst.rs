//! What `harness worst` is asked: a protocol, and the graphs to search.

use std::cmp::Reverse;
use std::path::Path;

use super::{Catalog, Given, Point, Resolver, Tailored};
use crate::base::error::{Error, Result, refuse};
use crate::engine::Limits;
use crate::study::keys::{DELTA, FAMILY, GRAPH, M, N};
use crate::study::row::Row;
use crate::worst::Target;
use crate::worst::search::{CLIMBERS, Fit, Search, Tried};

#[derive(Clone)]
pub(crate) struct Hunt {
    catalog: Catalog,
    given: Given,
    pub target: Target,
    pub n: usize,
    pub fit: Fit,
    /// `hardest`, at each density that the search starts from, the densest last.
    starts: Vec<Point>,
}

impl Hunt {
    pub fn new(catalog: &Catalog, given: &Given) -> Result<Self> {
        let hardest = |m: Option<u64>| {
            let mut given = given.clone();
            given.set(&FAMILY, Tailored::Hardest.name());
            m.into_iter().for_each(|m| given.set(&M, m.to_string()));
            let point = Resolver::new(catalog, Path::new("")).point(&mut given)?;
            catalog.check_all_read(&given).map(|()| point)
        };
        let starts = match (given.has(&M), given.has(&DELTA)) {
            (true, true) => refuse!("m and delta are both given; search graphs with m arcs, or regular ones, or any"),
            (false, false) => {
                // From the cycle and the star up to n^(3/2) arcs and a little more, past which no bound grows.
                let n = super::source::read_sizes(&mut given.clone(), &[N])?.n.map_or(2, |n| n.saturating_u64());
                let degrees = (1..).map(|doublings| 1 << doublings).take_while(|&it| it < n.min(2 * n.isqrt() + 1));
                let sizes = [n, n.saturating_mul(2) - 2].into_iter().chain(degrees.map(|it| n.saturating_mul(it)));
                sizes.map(|m| hardest(Some(m))).collect::<Result<_>>()?
            }
            _ => vec![hardest(None)?],
        };
        let gossip = starts[0].gossip().expect("`hardest` is a family of graphs");
        let fit = match gossip.source.delta {
            Some(delta) => Fit::Regular(delta as usize),
            None if given.has(&M) => Fit::Arcs(gossip.source.m as usize),
            None => Fit::Any,
        };
        let (target, n) = (gossip.target(), gossip.source.n as usize);
        Ok(Self { catalog: catalog.clone(), given: given.clone(), target, n, fit, starts })
    }

    /// The most costly run that the search starts with.
    pub fn densest(&self) -> &Point {
        &self.starts[self.starts.len() - 1]
    }

    /// The slowest constructions, from the slowest on.
    pub fn starts(&self, search: &Search) -> Result<Vec<Tried>> {
        let (limits, mut starts) = (Limits::new(None, search.memory), Vec::new());
        for hardest in self.starts.iter().filter_map(|point| point.gossip()?.source.hardest()) {
            let count = CLIMBERS.div_ceil(self.starts.len());
            let slowest = hardest.slowest(count, search.seed, search.kernel, &limits, search.watch)?;
            starts.extend(slowest.into_iter().map(|(tried, _)| tried));
        }
        starts.sort_by_key(|tried| Reverse(tried.slowness()));
        Ok(starts)
    }

    /// The row that `harness run` gives for the graph of `found`, which is saved at `path`.
    pub fn row(&self, found: &Tried, path: &Path, seed: u64) -> Result<Row> {
        let mut given = self.given.with_sizes(&Given::default());
        given.set(&GRAPH, path.to_string_lossy());
        let point = Resolver::new(&self.catalog, Path::new("")).point(&mut given)?;
        let gossip = point.gossip().expect("a file is a graph");
        if gossip.source.build(seed)? != found.graph {
            return Err(Error::Failed(format!("{} does not read back as the graph that was saved", path.display())));
        }
        Ok(point.named(gossip.row_of(found, seed)?))
    }
}
