//! A circulant whose arcs, but for one Hamiltonian cycle, are shuffled by switches that keep every degree.

use rustc_hash::FxHashSet;

use super::circulant::Circulant;
use super::{Density, Family, Request};
use crate::base::deadline;
use crate::base::error::Result;
use crate::base::random::Rng;
use crate::model::graph::Node;

/// How often each arc proposes a switch. It takes part in about twice as many.
const PASSES: usize = 3;

pub(super) struct RandomRegular;

impl Family for RandomRegular {
    fn name(&self) -> &str {
        "random-regular"
    }

    fn summary(&self) -> &str {
        "In- and out-degree Δ: a Hamiltonian cycle, and other arcs mixed by random switches"
    }

    fn density(&self) -> Density {
        Density::Degree
    }

    fn size(&self, request: &Request) -> Result<(usize, usize)> {
        Circulant.size(request)
    }

    fn build(&self, request: &Request, rng: &mut Rng) -> Vec<(Node, Node)> {
        let mut arcs = Circulant.build(request, rng);
        let mut present: FxHashSet<(Node, Node)> = arcs.iter().copied().inspect(|_| deadline::check()).collect();
        let free = &mut arcs[request.n..];
        for first in (0..free.len()).cycle().take(PASSES * free.len()) {
            let second = rng.below(free.len() as u64) as usize;
            let (a, b) = free[first];
            let (c, d) = free[second];
            if a != d && c != b && !present.contains(&(a, d)) && !present.contains(&(c, b)) {
                (free[first], free[second]) = ((a, d), (c, b));
                present.remove(&(a, b));
                present.remove(&(c, d));
                present.extend([(a, d), (c, b)]);
            }
        }
        arcs
    }
}
