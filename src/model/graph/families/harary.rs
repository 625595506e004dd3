//! Harary's graph: a long ring that is both regular and undirected.

use super::{Density, Family, Request, both_ways, ring};
use crate::base::error::{Result, refuse};
use crate::base::random::Rng;
use crate::model::graph::{Node, Topology};

pub(super) struct Harary;

impl Family for Harary {
    fn name(&self) -> &str {
        "harary"
    }

    fn summary(&self) -> &str {
        "A ring in which each node is linked both ways to the Δ nearest; an odd Δ counts the opposite node"
    }

    fn density(&self) -> Density {
        Density::Degree
    }

    fn topology(&self) -> Topology {
        Topology::Undirected
    }

    fn size(&self, &Request { n, delta, .. }: &Request) -> Result<(usize, usize)> {
        if !Topology::Undirected.has_size(n as u64, (n * delta) as u64) {
            refuse!("delta = {delta}: no connected undirected graph on n = {n} nodes has that degree at every node");
        }
        Ok((n, n * delta))
    }

    fn build(&self, &Request { n, delta, .. }: &Request, _: &mut Rng) -> Vec<(Node, Node)> {
        let opposite = ring(n, n / 2).take(delta % 2 * n / 2);
        both_ways((1..=delta / 2).flat_map(|step| ring(n, step)).chain(opposite))
    }
}
