//! A regular graph of nearly the largest diameter, about 3n/(Δ+2).

use super::necklace::{string_beads, whole_beads};
use super::{Density, Family, Request};
use crate::base::error::Result;
use crate::base::random::Rng;
use crate::model::graph::Node;

pub(super) struct StretchedNecklace;

impl Family for StretchedNecklace {
    fn name(&self) -> &str {
        "stretched-necklace"
    }

    fn summary(&self) -> &str {
        "A ring of blocks of Δ+2 nodes that each take three hops to cross"
    }

    fn density(&self) -> Density {
        Density::Degree
    }

    fn size(&self, request: &Request) -> Result<(usize, usize)> {
        whole_beads(request, request.delta + 2)
    }

    fn build(&self, request: &Request, _: &mut Rng) -> Vec<(Node, Node)> {
        let bead = request.delta + 2;
        string_beads(request.n, bead, 1, |from, to| to != from && to != (from + 1) % bead)
    }
}
