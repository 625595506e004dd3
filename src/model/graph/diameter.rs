//! The diameter: the most hops that a shortest path has.
//!
//! A search from a pivot p and one towards it bound every node's eccentricity, since ecc(v) ≤ d(v,p) + ecc(p).
//! A node stays open while its bound is above the longest distance seen. With none open, that distance is the diameter.
//! Pivots alternate between the outskirts, which lengthen the distance, and the centre, which closes the most nodes.

use std::ops::RangeInclusive;

use super::{Graph, Node};

/// The nodes and arcs that the first searches may visit. They settle most meshes, trees and rings.
const FIRST_STEPS: usize = 1 << 24;
/// The searches go on if they are then sure to end within so many steps.
const FURTHER_STEPS: usize = 1 << 28;

impl Graph {
    /// Bounds on the diameter, which meet where that is quick. They depend on the graph alone.
    /// It has none unless it is strongly connected.
    pub fn diameter(&self) -> Option<RangeInclusive<usize>> {
        let steps = 2 * (self.n() + self.m());
        self.diameter_within((FIRST_STEPS / steps).max(2), FURTHER_STEPS / steps)
    }

    /// It tries `first` pivots, and goes on only if at most `further` nodes are then open.
    fn diameter_within(&self, first: usize, further: usize) -> Option<RangeInclusive<usize>> {
        let n = self.n();
        // For each node, bounds on the hops to the node farthest from it.
        let mut least = vec![0; n];
        let mut most = vec![n as u32 - 1; n];
        let mut longest = 0;
        let mut upper_bound = self.diameter_bound()?;
        for turn in 0.. {
            let open = self.nodes().filter(|&node| most[node as usize] > longest);
            let pivot = match turn % 2 {
                0 => open.clone().max_by_key(|&node| most[node as usize]),
                _ if turn < first => {
                    let unsettled = self.nodes().filter(|&node| least[node as usize] < most[node as usize]);
                    unsettled.min_by_key(|&node| least[node as usize])
                }
                _ => open.clone().min_by_key(|&node| least[node as usize]),
            };
            let is_over = longest as usize >= upper_bound || turn == first && open.count() > further;
            let Some(pivot) = pivot.filter(|_| !is_over) else { break };
            let (from, outward) = self.hops(pivot, Self::receivers);
            let (to, inward) = self.hops(pivot, Self::senders);
            for node in 0..n {
                least[node] = least[node].max(to[node]).max(outward - from[node]);
                most[node] = most[node].min(to[node] + outward);
            }
            longest = longest.max(outward).max(inward);
            upper_bound = upper_bound.min(most.iter().fold(longest, |highest, &bound| highest.max(bound)) as usize);
        }
        Some(longest as usize..=upper_bound)
    }

    /// The hops from `start` to each node along `next`, and the most of them.
    fn hops(&self, start: Node, next: impl Fn(&Self, Node) -> &[Node]) -> (Vec<u32>, u32) {
        let mut hops = vec![u32::MAX; self.n()];
        let mut queue = Vec::with_capacity(self.n());
        hops[start as usize] = 0;
        queue.push(start);
        let mut place = 0;
        let mut farthest = 0;
        while queue.len() < self.n() {
            let node = queue[place];
            place += 1;
            farthest = hops[node as usize] + 1;
            for &other in next(self, node) {
                if hops[other as usize] == u32::MAX {
                    hops[other as usize] = farthest;
                    queue.push(other);
                }
            }
        }
        (hops, farthest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::text::testing::dice;

    /// By Floyd and Warshall's algorithm.
    fn longest_distance(graph: &Graph) -> usize {
        let n = graph.n();
        let mut hops: Vec<usize> = (0..n * n).map(|pair| if pair / n == pair % n { 0 } else { n }).collect();
        graph.arcs().for_each(|(from, to)| hops[from as usize * n + to as usize] = 1);
        for (via, pair) in (0..n).flat_map(|via| (0..n * n).map(move |pair| (via, pair))) {
            hops[pair] = hops[pair].min(hops[pair / n * n + via] + hops[via * n + pair % n]);
        }
        hops.into_iter().max().unwrap()
    }

    #[test]
    fn the_bounds_hold_however_early_the_search_stops_and_meet_in_the_end() {
        let mut roll = dice(1);
        for trial in 0..300 {
            let n = 2 + roll(30);
            let mut arcs: Vec<_> = match trial % 2 {
                0 => (0..n).map(|node| (node, (node + 1) % n)).collect(),
                _ => (1..n).map(|node| (node, roll(node))).flat_map(|(a, b)| [(a, b), (b, a)]).collect(),
            };
            arcs.extend((0..roll(n)).map(|_| (roll(n), roll(n))));
            let mut arcs: Vec<_> =
                arcs.into_iter().filter(|(a, b)| a != b).map(|(a, b)| (a as Node, b as Node)).collect();
            arcs.sort_unstable();
            arcs.dedup();
            let graph = Graph::new(n, &arcs).unwrap();
            let diameter = longest_distance(&graph);
            assert_eq!(
                [graph.diameter(), graph.diameter_within(1, n)],
                [diameter..=diameter, diameter..=diameter].map(Some),
                "{arcs:?}"
            );
            assert!((1..4).all(|first| graph.diameter_within(first, 0).unwrap().contains(&diameter)), "{arcs:?}");
        }
    }
}
