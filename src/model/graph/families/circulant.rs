//! Node i sends to the next Δ nodes round a ring.

use super::{Density, Family, Request, ring};
use crate::base::error::Result;
use crate::base::random::Rng;
use crate::model::graph::Node;

pub(super) struct Circulant;

impl Family for Circulant {
    fn name(&self) -> &str {
        "circulant"
    }

    fn summary(&self) -> &str {
        "A ring in which each node sends to the next Δ"
    }

    fn density(&self) -> Density {
        Density::Degree
    }

    fn size(&self, request: &Request) -> Result<(usize, usize)> {
        Ok((request.n, request.n * request.delta))
    }

    fn build(&self, request: &Request, _: &mut Rng) -> Vec<(Node, Node)> {
        (1..=request.delta).flat_map(|step| ring(request.n, step)).collect()
    }
}
