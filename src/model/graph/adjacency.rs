//! Adjacency lists in one array.

use std::ops::Range;

use super::Node;
use crate::base::deadline;

/// For each node, a list of nodes (compressed sparse rows).
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Adjacency {
    starts: Vec<u32>,
    entries: Vec<Node>,
}

impl Adjacency {
    /// Lists each `(node, entry)` pair's entry under its node, in the order given.
    pub fn new(n: usize, pairs: impl Iterator<Item = (Node, Node)> + Clone) -> Self {
        let starts = starts(n, pairs.clone().map(|(node, _)| node));
        let mut next = starts.clone();
        let mut entries = vec![0; starts[n] as usize];
        deadline::for_each(pairs, |(node, entry)| {
            entries[next[node as usize] as usize] = entry;
            next[node as usize] += 1;
        });
        Self { starts, entries }
    }

    /// The reversed lists, each ascending, and for each of their entries its position in `self`.
    pub fn transposed(&self) -> (Self, Vec<u32>) {
        let starts = starts(self.len(), self.entries.iter().copied());
        let mut next = starts.clone();
        let mut entries = vec![0; self.entries.len()];
        let mut origins = vec![0; self.entries.len()];
        deadline::for_each(0..self.len() as Node, |node| {
            for position in self.span(node) {
                let slot = &mut next[self.entries[position] as usize];
                entries[*slot as usize] = node;
                origins[*slot as usize] = position as u32;
                *slot += 1;
            }
        });
        (Self { starts, entries }, origins)
    }

    /// The same lists, where node i is this one's `order[i]`.
    pub fn renumbered(&self, order: &[Node]) -> Self {
        let mut numbers = vec![0; order.len()];
        (0..).zip(order).for_each(|(number, &node)| numbers[node as usize] = number);
        let mut starts = vec![0];
        let mut entries = Vec::with_capacity(self.entries.len());
        for &node in order {
            entries.extend(self.of(node).iter().map(|&entry| numbers[entry as usize]));
            starts.push(entries.len() as u32);
        }
        Self { starts, entries }
    }

    /// The number of lists.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn span(&self, node: Node) -> Range<usize> {
        self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize
    }

    #[inline]
    pub fn of(&self, node: Node) -> &[Node] {
        &self.entries[self.span(node)]
    }

    /// The first `(node, entry)` that a sorted list holds twice.
    pub fn first_repeat(&self) -> Option<(Node, Node)> {
        (0..self.len() as Node)
            .find_map(|node| self.of(node).windows(2).find(|pair| pair[0] == pair[1]).map(|pair| (node, pair[0])))
    }

    /// How many hops along the lists it takes from node 0 to the farthest node. `None` if some node is cut off.
    pub fn depth(&self) -> Option<usize> {
        let (seen, depth) = self.reach(0);
        (!seen.contains(&false)).then_some(depth)
    }

    /// The lowest node to which the lists do not lead from `root`.
    pub fn first_out_of_reach(&self, root: Node) -> Option<Node> {
        self.reach(root).0.iter().position(|&is_seen| !is_seen).map(|node| node as Node)
    }

    /// To which nodes the lists lead from `root`, and if that is all, in how many hops.
    fn reach(&self, root: Node) -> (Vec<bool>, usize) {
        let mut seen = vec![false; self.len()];
        seen[root as usize] = true;
        let mut queue = vec![root];
        let mut level = 0..1;
        let mut depth = 0;
        while queue.len() < self.len() && !level.is_empty() {
            for place in level.clone() {
                deadline::check();
                for &next in self.of(queue[place]) {
                    if !std::mem::replace(&mut seen[next as usize], true) {
                        queue.push(next);
                    }
                }
            }
            level = level.end..queue.len();
            depth += 1;
        }
        (seen, depth)
    }
}

/// Where each of `n` lists starts, and the last one ends, given the owner of every entry.
fn starts(n: usize, owners: impl Iterator<Item = Node>) -> Vec<u32> {
    let mut starts = vec![0; n + 1];
    deadline::for_each(owners, |owner| starts[owner as usize + 1] += 1);
    for node in 0..n {
        starts[node + 1] += starts[node];
    }
    starts
}
