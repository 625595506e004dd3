//! A Hamiltonian cycle and uniform further arcs.

use super::{Density, Family, Request, ring};
use crate::base::error::Result;
use crate::base::random::Rng;
use crate::model::graph::Node;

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
    let further = rng.distinct((m - n) as u64, (n * (n - 2)) as u64).into_iter().map(|code| chord(n, code));
    ring(n, 1).chain(further).collect()
}

/// The arcs off the cycle, numbered from 0 to n(n−2).
pub(super) fn chord(n: usize, code: u64) -> (Node, Node) {
    let nodes = n as u64;
    let steps = n as u64 - 2;
    let from = code / steps;
    (from as Node, ((from + 2 + code % steps) % nodes) as Node)
}
