//! A uniformly random tree, linked both ways.

use super::{Density, Family, Request, both_ways};
use crate::base::error::Result;
use crate::base::random::Rng;
use crate::model::graph::{Node, Topology};

pub(super) struct Tree;

impl Family for Tree {
    fn name(&self) -> &str {
        "tree"
    }

    fn summary(&self) -> &str {
        "A uniformly random tree, linked both ways"
    }

    fn density(&self) -> Density {
        Density::Fixed
    }

    fn topology(&self) -> Topology {
        Topology::Undirected
    }

    fn size(&self, request: &Request) -> Result<(usize, usize)> {
        Ok((request.n, 2 * (request.n - 1)))
    }

    /// Decodes a random Prüfer sequence: the lowest leaf hangs on the next node of the sequence, and is taken off.
    fn build(&self, request: &Request, rng: &mut Rng) -> Vec<(Node, Node)> {
        let n = request.n;
        let parents: Vec<usize> = (2..n).map(|_| rng.below(n as u64) as usize).chain([n - 1]).collect();
        let mut children = vec![0u32; n];
        parents.iter().for_each(|&parent| children[parent] += 1);
        // Every leaf below `unseen` is gone, but for one that was `freed` just now.
        let mut unseen = 0;
        let mut freed = None;
        both_ways(parents.into_iter().map(|parent| {
            let leaf = freed.unwrap_or_else(|| {
                unseen += 1 + children[unseen..].iter().take_while(|&&count| count > 0).count();
                unseen - 1
            });
            children[parent] -= 1;
            freed = Some(parent).filter(|&parent| children[parent] == 0 && parent < unseen);
            (leaf as Node, parent as Node)
        }))
    }
}
