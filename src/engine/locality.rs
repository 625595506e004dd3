//! Orders nodes so that neighbours lie close together, by growing clusters breadth first. Neighbours then share cache
//! lines, and their rumors share tiles.

use fixedbitset::FixedBitSet;

use crate::base::bits::Block;
use crate::model::graph::{Graph, Node};

/// `nodes` in an order in which each run of 512 lies close together in the graph.
pub(super) fn in_local_order(graph: &Graph, nodes: &FixedBitSet) -> Vec<Node> {
    if nodes.count_ones(..) <= Block::BITS {
        return nodes.ones().map(|node| node as Node).collect();
    }
    let mut left = nodes.clone();
    let mut order = Vec::new();
    // Where the last patch stopped growing is a good place to start the next.
    let mut seeds: Vec<Node> = nodes.ones().rev().map(|node| node as Node).collect();
    while let Some(seed) = seeds.pop() {
        if !left[seed as usize] {
            continue;
        }
        left.remove(seed as usize);
        let mut next = order.len();
        let full = (next + 1).next_multiple_of(Block::BITS);
        order.push(seed);
        while let Some(&node) = order.get(next) {
            next += 1;
            for &neighbour in graph.receivers(node).iter().chain(graph.senders(node)) {
                if left[neighbour as usize] && order.len() < full {
                    left.remove(neighbour as usize);
                    order.push(neighbour);
                } else if left[neighbour as usize] {
                    seeds.push(neighbour);
                    break;
                }
            }
        }
    }
    order
}
