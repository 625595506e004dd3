//! Acyclic families, for gathering and for broadcasts. As built, every node has a path to node 0.

use super::{Density, Family, Request};
use crate::base::deadline;
use crate::base::error::Result;
use crate::base::random::Rng;
use crate::model::graph::{Node, Topology};

/// Node 0, and behind it layers of Δ nodes. The last may be smaller.
pub(super) struct DagLayers;

impl Family for DagLayers {
    fn name(&self) -> &str {
        "dag-layers"
    }

    fn summary(&self) -> &str {
        "Acyclic: layers of Δ nodes, each hearing the whole layer before it; Δ = 1 is a path, and Δ = n−1 a star"
    }

    fn density(&self) -> Density {
        Density::Degree
    }

    fn topology(&self) -> Topology {
        Topology::Acyclic
    }

    fn size(&self, &Request { n, delta, .. }: &Request) -> Result<(usize, usize)> {
        Ok((n, delta + (n - 1 - delta) * delta))
    }

    fn build(&self, &Request { n, delta, .. }: &Request, _: &mut Rng) -> Vec<(Node, Node)> {
        let receivers = |from: usize| match (from - 1) / delta {
            0 => 0..1,
            layer => 1 + (layer - 1) * delta..1 + layer * delta,
        };
        let senders = (1..n).inspect(|_| deadline::check());
        senders.flat_map(|from| receivers(from).map(move |to| (from as Node, to as Node))).collect()
    }
}

/// Each node but the first sends to a random earlier one. The other arcs are uniform among those that point the same way.
pub(super) struct RandomDag;

impl Family for RandomDag {
    fn name(&self) -> &str {
        "random-dag"
    }

    fn summary(&self) -> &str {
        "Acyclic: a random tree and uniform further arcs; with m = n−1, the tree alone"
    }

    fn density(&self) -> Density {
        Density::Arcs
    }

    fn topology(&self) -> Topology {
        Topology::Acyclic
    }

    fn size(&self, request: &Request) -> Result<(usize, usize)> {
        Ok((request.n, request.m))
    }

    fn build(&self, &Request { n, m, .. }: &Request, rng: &mut Rng) -> Vec<(Node, Node)> {
        let parents: Vec<u64> = (0..n as u64).map(|node| rng.below(node)).collect();
        // Besides its parent, node v has v − 1 earlier nodes to send to. These arcs are numbered node by node.
        let first_of = |node: u64| (node - 1) * (node - 2) / 2;
        let mut from = 2;
        let further = rng.distinct((m + 1 - n) as u64, first_of(n as u64)).into_iter().map(|number| {
            while number >= first_of(from + 1) {
                from += 1;
            }
            let place = number - first_of(from);
            (from as Node, (place + u64::from(place >= parents[from as usize])) as Node)
        });
        (1..n).map(|node| (node as Node, parents[node] as Node)).chain(further).collect()
    }
}
