//! Points in a square: their minimum spanning tree, and the closest other pairs.
//!
//! m is at least 2(n−1), and is rounded up to even.

use petgraph::unionfind::UnionFind;

use super::{Density, Family, Request, both_ways};
use crate::base::deadline;
use crate::base::error::{Result, refuse};
use crate::base::random::Rng;
use crate::model::graph::{Adjacency, Node, Topology};

/// Coordinates are whole numbers below this, so that distances compare exactly.
const SIDE: u64 = 1 << 30;

pub(super) struct Geometric;

impl Family for Geometric {
    fn name(&self) -> &str {
        "geometric"
    }

    fn summary(&self) -> &str {
        "Points in a square, the closest pairs linked both ways, joined up by a spanning tree"
    }

    fn density(&self) -> Density {
        Density::Arcs
    }

    fn topology(&self) -> Topology {
        Topology::Undirected
    }

    fn size(&self, request: &Request) -> Result<(usize, usize)> {
        let least = 2 * (request.n - 1);
        if request.m < least {
            refuse!("m = {} is below 2(n−1) = {least}, which `geometric` needs for a tree linked both ways", request.m);
        }
        Ok((request.n, request.m.next_multiple_of(2)))
    }

    fn build(&self, request: &Request, rng: &mut Rng) -> Vec<(Node, Node)> {
        let n = request.n;
        let edges = request.m.div_ceil(2);
        let points: Vec<[u64; 2]> = (0..n).map(|_| [rng.below(SIDE), rng.below(SIDE)]).collect();
        let mut parts = UnionFind::<Node>::new(n);
        let mut tree = Vec::new();
        let mut others = Vec::new();
        let spare = edges - (n - 1);

        // Kruskal's algorithm, on ever wider rings of distance. About πn²r²/2 pairs lie within r.
        let mut inner = 0;
        let mut outer = SIDE * (edges as u64).isqrt() / n as u64 + 1;
        while tree.len() < n - 1 || others.len() < spare {
            let wants_others = others.len() < spare;
            let mut pairs = pairs_within(&points, outer, |square, a, b| {
                square >= inner * inner && (wants_others || !parts.equiv(a, b))
            });
            deadline::sort(&mut pairs);
            for (_, a, b) in pairs {
                deadline::check();
                if parts.union(a, b) {
                    tree.push((a, b));
                } else if others.len() < spare {
                    others.push((a, b));
                }
            }
            inner = outer;
            outer = outer + outer.div_ceil(2);
        }
        both_ways(tree.into_iter().chain(others))
    }
}

/// Each `(squared distance, a, b)` with a < b closer than `radius` that `is_wanted`.
fn pairs_within(
    points: &[[u64; 2]],
    radius: u64,
    is_wanted: impl Fn(u64, Node, Node) -> bool,
) -> Vec<(u64, Node, Node)> {
    let across = SIDE.div_ceil(radius);
    let cell = |x: u64, y: u64| (y * across + x) as Node;
    let members = (0..).zip(points).map(|(node, [x, y])| (cell(x / radius, y / radius), node));
    let cells = Adjacency::new((across * across) as usize, members);
    let around = |coordinate: u64| (coordinate / radius).saturating_sub(1)..across.min(coordinate / radius + 2);

    let mut pairs = Vec::new();
    for &a in (0..cells.len() as Node).flat_map(|cell| cells.of(cell)) {
        deadline::check();
        let [x, y] = points[a as usize];
        let near =
            around(y).flat_map(|row| around(x).map(move |column| cell(column, row))).flat_map(|cell| cells.of(cell));
        for &b in near.filter(|&&b| a < b) {
            let square = x.abs_diff(points[b as usize][0]).pow(2) + y.abs_diff(points[b as usize][1]).pow(2);
            if square < radius * radius && is_wanted(square, a, b) {
                pairs.push((square, a, b));
            }
        }
    }
    pairs
}
