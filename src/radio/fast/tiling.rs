//! Tiles: up to 512 items that are simulated together, as one [`Block`] for each node.

use fixedbitset::FixedBitSet;

use crate::bits::Block;
use crate::graph::{Graph, Node};

/// Who holds which of up to 512 items. A node that holds none takes no room.
pub(super) struct Tile {
    /// The maker of each column's item.
    pub makers: Vec<Node>,
    /// The columns still followed. The rows may have stale bits outside them.
    pub live: Block,
    pub holders: Vec<Node>,
    /// What each of the `holders` holds.
    pub rows: Vec<Block>,
    /// What the latest flush carries.
    pub flushed: Block,
}

impl Tile {
    /// Each item is held by its maker alone.
    pub fn new(makers: &[Node]) -> Self {
        Self {
            makers: makers.to_vec(),
            live: Block::range(0, makers.len()),
            holders: makers.to_vec(),
            rows: (0..makers.len()).map(|column| Block::of([column])).collect(),
            flushed: Block::ZERO,
        }
    }

    /// The live columns whose makers are among `makers`.
    pub fn columns(&self, makers: &FixedBitSet) -> Block {
        Block::of((0..self.makers.len()).filter(|&column| makers[self.makers[column] as usize])) & self.live
    }

    pub fn makers_of(&self, columns: Block) -> impl Iterator<Item = Node> {
        (columns & self.live).ones().map(|column| self.makers[column])
    }

    pub fn bytes(&self) -> usize {
        self.rows.len() * (size_of::<Block>() + size_of::<Node>())
    }
}

/// `makers` in an order in which each run of 512 lies close together in the graph.
///
/// Items that start together travel together, so one delivery carries many of them.
pub(super) fn in_patches(graph: &Graph, makers: &FixedBitSet) -> Vec<Node> {
    if makers.count_ones(..) <= Block::BITS {
        return makers.ones().map(|maker| maker as Node).collect();
    }
    let mut left = makers.clone();
    let mut order = Vec::new();
    // Where the last patch stopped growing is a good place to start the next.
    let mut seeds: Vec<Node> = makers.ones().rev().map(|maker| maker as Node).collect();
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
