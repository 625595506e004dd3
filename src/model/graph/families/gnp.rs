//! Erdős and Rényi's G(n,p), laid over a Hamiltonian cycle so that it is strongly connected at any density.

use super::{Density, Family, Request, random, ring};
use crate::base::error::Result;
use crate::base::keys::Key;
use crate::base::random::Rng;
use crate::model::graph::Node;

/// A row's `m` is that of the graph as built, so this key keeps what was asked for.
pub(crate) const EXPECTED_M: Key = Key::formula("expected_m", "For `gnp`: the expected arcs; `m` alone stands for it");

pub(super) struct Gnp;

impl Family for Gnp {
    fn name(&self) -> &str {
        "gnp"
    }

    fn summary(&self) -> &str {
        "A random Hamiltonian cycle, and each other arc with one probability p, so that m arcs are expected"
    }

    fn density(&self) -> Density {
        Density::Arcs
    }

    fn keys(&self) -> &[Key] {
        &[EXPECTED_M]
    }

    fn has_varying_arcs(&self) -> bool {
        true
    }

    fn size(&self, request: &Request) -> Result<(usize, usize)> {
        Ok((request.n, request.m))
    }

    fn build(&self, request: &Request, rng: &mut Rng) -> Vec<(Node, Node)> {
        let n = request.n;
        let others = (n * (n - 2)) as u64;
        let mut arcs = ring(n, 1).collect::<Vec<_>>();
        if request.m == n {
            return arcs;
        }
        // The arcs that are left out before each one that is taken have a geometric distribution.
        let ln_miss = libm::log1p(-((request.m - n) as f64 / others as f64));
        let mut gap = || (libm::log1p(-rng.unit()) / ln_miss) as u64;
        let mut code = gap();
        while code < others {
            arcs.push(random::chord(n, code));
            code = code.saturating_add(gap()).saturating_add(1);
        }
        arcs
    }
}
