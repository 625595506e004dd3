//! A ring of complete digraphs: regular, with diameter about 2n/(Δ+1).

use super::{Density, Family, Request};
use crate::base::error::{Result, refuse};
use crate::base::random::Rng;
use crate::model::graph::Node;

/// In each bead of Δ+1 nodes, the first is the entry and the last is the exit.
pub(crate) struct Necklace;

impl Family for Necklace {
    fn name(&self) -> &str {
        "necklace"
    }

    fn summary(&self) -> &str {
        "⌊n/(Δ+1)⌋ complete digraphs in a ring"
    }

    fn density(&self) -> Density {
        Density::Degree
    }

    fn size(&self, request: &Request) -> Result<(usize, usize)> {
        whole_beads(request, request.delta + 1)
    }

    fn build(&self, request: &Request, _: &mut Rng) -> Vec<(Node, Node)> {
        string_beads(request.n, request.delta + 1, request.delta, |from, to| from != to)
    }
}

/// The size of a Δ-regular graph of as many beads of `bead` nodes as fit.
pub(super) fn whole_beads(request: &Request, bead: usize) -> Result<(usize, usize)> {
    match request.n / bead * bead {
        0 => refuse!(
            "n = {} is too small for one block of {bead} nodes, which delta = {} needs",
            request.n,
            request.delta
        ),
        n => Ok((n, n * request.delta)),
    }
}

/// Beads with the arcs for which `sends` holds, where each arc `exit` → 0 is moved to the next bead's 0.
pub(super) fn string_beads(
    n: usize,
    bead: usize,
    exit: usize,
    sends: impl Fn(usize, usize) -> bool,
) -> Vec<(Node, Node)> {
    let n = n / bead * bead;
    let mut arcs = Vec::new();
    for from in 0..n {
        let first = from / bead * bead;
        let place = from % bead;
        let head = |to| if (place, to) == (exit, 0) { (first + bead) % n } else { first + to };
        arcs.extend((0..bead).filter(|&to| sends(place, to)).map(|to| (from as Node, head(to) as Node)));
    }
    arcs
}
