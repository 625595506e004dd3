//! A direct-mapped cache for schedules that are slow to evaluate. It holds *windows* of 512 rounds.

use crate::base::bits::Block;
use crate::base::random::mix;
use crate::engine::Network;
use crate::engine::collision::Collisions;
use crate::engine::fast::clear_rounds::{CacheId, ScannedSchedule};
use crate::model::graph::Node;
use crate::model::selector::Schedule;

/// For recent pairs of a node and a window: when the node transmits, or when it has exactly one sender.
pub(in crate::engine::fast) struct WindowCache {
    places: usize,
    tags: Vec<Option<Tag>>,
    blocks: Vec<Block>,
}

/// Says what a cached block is.
#[derive(Clone, Copy, PartialEq)]
struct Tag {
    scanned: CacheId,
    window: u64,
    node: Node,
    /// Whether the block holds what the node hears, or else what it transmits.
    is_heard: bool,
}

impl WindowCache {
    const PLACE_BYTES: u64 = (size_of::<Option<Tag>>() + size_of::<Block>()) as u64;
    pub const LEAST_BYTES: u64 = 1024 * Self::PLACE_BYTES;

    /// The bytes that a cache for `n` nodes could put to use.
    pub fn useful_bytes(n: u64) -> u64 {
        (16 * n).next_power_of_two().min(1 << 15) * Self::PLACE_BYTES
    }

    /// It takes at most so many `bytes`, and none until it is used.
    pub fn new(bytes: u64) -> Self {
        Self { places: 1 << (bytes / Self::PLACE_BYTES).ilog2(), tags: Vec::new(), blocks: Vec::new() }
    }

    /// The cached block, or else the place for it.
    #[inline(always)]
    fn find(&mut self, tag: Tag) -> Result<Block, usize> {
        if self.tags.is_empty() {
            self.tags = vec![None; self.places];
            self.blocks = vec![Block::ZERO; self.places];
        }
        let start = mix((2 * tag.scanned.0 + u64::from(tag.is_heard)).rotate_left(40) ^ tag.window) as usize;
        let place = start.wrapping_add(tag.node as usize) & (self.tags.len() - 1);
        if self.tags[place] == Some(tag) { Ok(self.blocks[place]) } else { Err(place) }
    }

    #[inline(always)]
    fn keep(&mut self, place: usize, tag: Tag, block: Block) -> Block {
        self.tags[place] = Some(tag);
        self.blocks[place] = block;
        block
    }

    /// The rounds of `window` in which `node` transmits.
    #[inline(always)]
    pub fn transmissions(&mut self, network: &Network, scanned: &ScannedSchedule, node: Node, window: u64) -> Block {
        if !scanned.speaks(node) {
            return Block::ZERO;
        }
        let tag = Tag { scanned: scanned.id, window, node, is_heard: false };
        match self.find(tag) {
            Ok(block) => block,
            Err(place) => self.keep(place, tag, Block(scanned.pattern.window(network.label(node).0, window))),
        }
    }

    /// The rounds of `window` in which exactly one contender at `receiver` transmits.
    #[inline(always)]
    pub(super) fn lone_rounds(
        &mut self,
        network: &Network,
        scanned: &ScannedSchedule,
        receiver: Node,
        window: u64,
    ) -> Block {
        let tag = Tag { scanned: scanned.id, window, node: receiver, is_heard: true };
        let place = match self.find(tag) {
            Ok(block) => return block,
            Err(place) => place,
        };
        let mut collisions = Collisions::default();
        for contender in network.contenders(receiver) {
            collisions.add(self.transmissions(network, scanned, contender, window));
        }
        self.keep(place, tag, collisions.lone())
    }
}
