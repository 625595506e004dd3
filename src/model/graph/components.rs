//! Strongly connected components.

use super::{Adjacency, Node};

const UNASSIGNED: u32 = u32::MAX;

/// The strongly connected components of a digraph.
#[derive(Debug)]
pub(crate) struct Components {
    /// For each node, its component's place in `sizes`.
    component: Vec<u32>,
    sizes: Vec<usize>,
}

impl Components {
    /// Kosaraju's algorithm: in falling order of finishing time, each node not yet taken starts
    /// a component, and takes all the free nodes that can reach it.
    pub fn new(n: usize, arcs: &[(Node, Node)]) -> Self {
        let order = finishing_order(&Adjacency::new(n, arcs.iter().copied()));
        let incoming = Adjacency::new(n, arcs.iter().map(|&(from, to)| (to, from)));
        let mut component = vec![UNASSIGNED; n];
        let mut sizes = Vec::new();
        let mut stack = Vec::new();
        for root in order.into_iter().rev() {
            let mut size = 0;
            stack.push(root);
            while let Some(node) = stack.pop() {
                if component[node as usize] == UNASSIGNED {
                    component[node as usize] = sizes.len() as u32;
                    size += 1;
                    stack.extend(incoming.of(node));
                }
            }
            if size > 0 {
                sizes.push(size);
            }
        }
        Self { component, sizes }
    }

    /// The number of nodes in each component, largest first.
    pub fn sizes(&self) -> Vec<usize> {
        let mut sizes = self.sizes.clone();
        sizes.sort_unstable_by(|a, b| b.cmp(a));
        sizes
    }

    /// The nodes of the largest component, ascending. Of equals, it is the one with the lowest node.
    pub fn largest(&self) -> Vec<Node> {
        let most = self.sizes.iter().max();
        let largest = self.component.iter().find(|&&component| self.sizes.get(component as usize) == most);
        (0..).zip(&self.component).filter(|&(_, component)| Some(component) == largest).map(|(node, _)| node).collect()
    }
}

/// The nodes in the order that a depth-first search leaves them.
fn finishing_order(outgoing: &Adjacency) -> Vec<Node> {
    let mut seen = vec![false; outgoing.len()];
    let mut first_visit = |node: Node| !std::mem::replace(&mut seen[node as usize], true);
    let mut order = Vec::with_capacity(outgoing.len());
    let mut path = Vec::new();
    for root in 0..outgoing.len() as Node {
        if first_visit(root) {
            path.push((root, outgoing.of(root).iter()));
        }
        while let Some((node, untried)) = path.last_mut() {
            if let Some(&next) = untried.find(|&&next| first_visit(next)) {
                path.push((next, outgoing.of(next).iter()));
            } else {
                order.push(*node);
                path.pop();
            }
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::text::testing::dice;

    #[test]
    fn components_are_the_classes_of_mutual_reach() {
        let mut roll = dice(1);
        for _ in 0..200 {
            let n = 1 + roll(12);
            let arcs: Vec<_> = (0..roll(2 * n)).map(|_| (roll(n) as Node, roll(n) as Node)).collect();
            let mut reach: Vec<u32> = (0..n).map(|node| 1 << node).collect();
            for &(from, to) in arcs.iter().cycle().take(n * arcs.len()) {
                reach[from as usize] |= reach[to as usize];
            }
            let Components { component, .. } = Components::new(n, &arcs);
            for (a, b) in (0..n * n).map(|pair| (pair / n, pair % n)) {
                assert_eq!(component[a] == component[b], reach[a] == reach[b], "in {arcs:?}");
            }
        }
    }

    #[test]
    fn a_long_ring_needs_no_deep_stack() {
        let n = 500_000;
        let arcs: Vec<_> = (0..n).map(|node| (node, (node + 1) % n)).collect();
        assert_eq!(Components::new(n as usize, &arcs).sizes(), [n as usize]);
    }
}
