//! Tiles: up to 512 items that are simulated together, as one [`Block`] for each node.

use fixedbitset::FixedBitSet;

use crate::base::bits::{Block, Kernel};
use crate::model::graph::Node;

/// Who holds which of up to 512 items, stored compactly between propagations. A node that holds none takes no room.
#[derive(Clone)]
pub(in crate::engine::fast) struct Tile {
    /// The maker of each column's item.
    makers: Vec<Node>,
    /// The columns still followed. The rows may have stale bits outside them.
    pub live: Block,
    /// What the latest flush carries.
    pub(super) flushed: Block,
    /// Holders in a row tend to hold the same, so they come in runs with one row each.
    /// A node may be in several runs, for different columns.
    holders: Vec<Node>,
    rows: Vec<Block>,
    run_starts: Vec<u32>,
}

impl Tile {
    /// Each item is held by its maker alone.
    pub fn new(makers: &[Node]) -> Self {
        Self {
            makers: makers.to_vec(),
            live: Block::range(0, makers.len()),
            flushed: Block::ZERO,
            holders: makers.to_vec(),
            rows: (0..makers.len()).map(|column| Block::of([column])).collect(),
            run_starts: (0..makers.len() as u32).collect(),
        }
    }

    /// The live columns whose makers are among `makers`.
    pub fn columns(&self, makers: &FixedBitSet) -> Block {
        Block::of(self.live.ones().filter(|&column| makers[self.makers[column] as usize]))
    }

    pub fn makers_of(&self, columns: Block) -> impl Iterator<Item = Node> {
        (columns & self.live).ones().map(|column| self.makers[column])
    }

    /// Each row of live columns, with nodes that hold it.
    #[inline(always)]
    pub fn runs(&self) -> impl Iterator<Item = (Block, &[Node])> {
        self.rows.iter().zip(&self.run_starts).enumerate().map(|(run, (&row, &start))| {
            let end = self.run_starts.get(run + 1).map_or(self.holders.len(), |&next| next as usize);
            (row & self.live, &self.holders[start as usize..end])
        })
    }

    /// The live columns that `node` holds.
    pub fn row_of(&self, node: Node) -> Block {
        if !self.holders.contains(&node) {
            return Block::ZERO;
        }
        self.runs().filter(|(_, holders)| holders.contains(&node)).fold(Block::ZERO, |all, (row, _)| all | row)
    }

    /// Nobody holds anything any more.
    pub fn clear(&mut self) {
        (self.holders, self.rows, self.run_starts) = Default::default();
    }

    /// `row` must not be zero.
    #[inline(always)]
    pub(super) fn add(&mut self, kernel: Kernel, holder: Node, row: Block) {
        let last = self.rows.last().copied().unwrap_or(Block::ZERO);
        if kernel.has_news(row, last) || kernel.has_news(last, row) {
            self.rows.push(row);
            self.run_starts.push(self.holders.len() as u32);
        }
        self.holders.push(holder);
    }

    pub(super) fn shrink(&mut self) {
        self.holders.shrink_to_fit();
        self.rows.shrink_to_fit();
        self.run_starts.shrink_to_fit();
    }

    /// One tile with the live columns of `tiles`, which must fit.
    pub fn merged(tiles: &[Self]) -> Self {
        let mut merged = Self::new(&[]);
        for tile in tiles {
            let mut places = [0; Block::BITS];
            for column in tile.live.ones() {
                places[column] = merged.makers.len();
                merged.makers.push(tile.makers[column]);
            }
            let moved = |row: Block| Block::of((row & tile.live).ones().map(|column| places[column]));
            merged.flushed |= moved(tile.flushed);
            for (row, holders) in tile.runs().filter(|(row, _)| !row.is_zero()) {
                merged.rows.push(moved(row));
                merged.run_starts.push(merged.holders.len() as u32);
                merged.holders.extend(holders);
            }
        }
        merged.shrink();
        Self { live: Block::range(0, merged.makers.len()), ..merged }
    }

    pub fn bytes(&self) -> usize {
        self.rows.len() * (size_of::<Block>() + size_of::<u32>()) + self.holders.len() * size_of::<Node>()
    }
}
