//! A guess at which of some messages has the longest way to go. It cannot change a result.

use fixedbitset::FixedBitSet;

use crate::engine::fast::units::members;
use crate::model::graph::{Graph, Node};

/// One of `nodes` with the most hops to a node that is not among them.
pub(in crate::engine::fast) fn remotest(graph: &Graph, nodes: &FixedBitSet) -> Option<Node> {
    let is_outside = |&other: &Node| !nodes[other as usize];
    let mut queue: Vec<Node> = members(nodes).filter(|&node| graph.receivers(node).iter().any(is_outside)).collect();
    let mut left = nodes.clone();
    let mut next = 0;
    queue.iter().for_each(|&node| left.remove(node as usize));
    while let Some(&node) = queue.get(next) {
        next += 1;
        for &sender in graph.senders(node) {
            if left[sender as usize] {
                left.remove(sender as usize);
                queue.push(sender);
            }
        }
    }
    queue.pop().or(members(nodes).next())
}
