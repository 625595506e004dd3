//! The families that `n` alone decides.

use super::{Density, Family, Request, both_ways, ring};
use crate::base::error::Result;
use crate::base::random::Rng;
use crate::model::graph::{Node, Topology};

pub(super) struct Textbook {
    name: &'static str,
    summary: &'static str,
    topology: Topology,
    count_arcs: fn(usize) -> usize,
    arcs: fn(usize) -> Vec<(Node, Node)>,
}

pub(super) const ALL: [Textbook; 5] = [
    Textbook {
        name: "cycle",
        summary: "A directed cycle; with labels = \"reversed\", RoundRobin's worst case",
        topology: Topology::Strong,
        count_arcs: |n| n,
        arcs: |n| ring(n, 1).collect(),
    },
    Textbook {
        name: "path",
        summary: "A line, with neighbours linked both ways",
        topology: Topology::Undirected,
        count_arcs: |n| 2 * (n - 1),
        arcs: |n| both_ways((1..n as Node).map(|node| (node - 1, node))),
    },
    Textbook {
        name: "star",
        summary: "One centre, linked both ways to every other node",
        topology: Topology::Undirected,
        count_arcs: |n| 2 * (n - 1),
        arcs: |n| both_ways((1..n as Node).map(|leaf| (0, leaf))),
    },
    Textbook {
        name: "complete",
        summary: "Every arc",
        topology: Topology::Undirected,
        count_arcs: |n| n * (n - 1),
        arcs: |n| (1..n).flat_map(|step| ring(n, step)).collect(),
    },
    Textbook {
        name: "grid",
        summary: "Rows of ⌈√n⌉ nodes, the last maybe shorter, with neighbours linked both ways",
        topology: Topology::Undirected,
        count_arcs: |n| 2 * (2 * n - n.div_ceil(grid_width(n)) - grid_width(n)),
        arcs: |n| {
            let width = grid_width(n) as Node;
            let n = n as Node;
            let across = (1..n).filter(|node| node % width != 0).map(|node| (node - 1, node));
            both_ways(across.chain((width..n).map(|node| (node - width, node))))
        },
    },
];

fn grid_width(n: usize) -> usize {
    (n - 1).isqrt() + 1
}

impl Family for Textbook {
    fn name(&self) -> &str {
        self.name
    }

    fn summary(&self) -> &str {
        self.summary
    }

    fn density(&self) -> Density {
        Density::Fixed
    }

    fn topology(&self) -> Topology {
        self.topology
    }

    fn size(&self, request: &Request) -> Result<(usize, usize)> {
        Ok((request.n, (self.count_arcs)(request.n)))
    }

    fn build(&self, request: &Request, _: &mut Rng) -> Vec<(Node, Node)> {
        (self.arcs)(request.n)
    }
}
