//! A Hamiltonian cycle and uniform further arcs.

use super::{Density, Family, Request, ring};
use crate::error::Result;
use crate::graph::Node;
use crate::random::Rng;

pub(super) struct Random;

impl Family for Random {
    fn name(&self) -> &str {
        "random"
    }

    fn summary(&self) -> &str {
        "A random Hamiltonian cycle and uniform further arcs"
    }

    fn density(&self) -> Density {
        Density::Arcs
    }

    fn size(&self, request: &Request) -> Result<(usize, usize)> {
        Ok((request.n, request.m))
    }

    fn build(&self, request: &Request, rng: &mut Rng) -> Vec<(Node, Node)> {
        arcs(request.n, request.m, rng)
    }
}

/// The cycle 0 → 1 → … and m − n of the other arcs.
pub(crate) fn arcs(n: usize, m: usize, rng: &mut Rng) -> Vec<(Node, Node)> {
    let (nodes, steps) = (n as u64, n as u64 - 2);
    let further = rng.distinct((m - n) as u64, nodes * steps).into_iter().map(|code| {
        let from = code / steps;
        (from as Node, ((from + 2 + code % steps) % nodes) as Node)
    });
    ring(n, 1).chain(further).collect()
}
