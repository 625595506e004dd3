//! Collisions under any oblivious schedule, resolved on demand, 512 rounds at a time.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::{Engine, NEVER};
use crate::bits::Block;
use crate::graph::Node;
use crate::radio::collision::Collisions;
use crate::random::mix;
use crate::selector::{Schedule, WINDOW};

/// A schedule on the air.
#[derive(Clone)]
pub(super) struct Stream {
    /// Tells it from the run's other streams in the cache.
    pub id: u64,
    pub schedule: Arc<dyn Schedule>,
    /// The round of the phase that is its round 0.
    pub start: u64,
    /// It restarts after so many rounds.
    pub period: u64,
    /// If given, the other nodes are silent.
    pub speakers: Option<Arc<FixedBitSet>>,
}

impl Stream {
    /// A stream that everyone follows from the phase's start, and that does not repeat.
    pub fn new(id: u64, schedule: Arc<dyn Schedule>) -> Self {
        Self { id, schedule, start: 0, period: NEVER, speakers: None }
    }

    /// Whether `node` surely keeps quiet for `limit` rounds from the stream's `round`. It is quick, or says no.
    #[inline(always)]
    fn is_quiet<const FORWARD: bool>(&self, engine: &Engine, node: Node, round: u64, limit: u64) -> bool {
        let start = if FORWARD { Some(round) } else { (round + 1).checked_sub(limit) };
        let start = start.filter(|&start| limit <= 64 && start + limit <= self.period);
        !self.speaks(node)
            || start.is_some_and(|start| !self.schedule.may_transmit(engine.network.label(node), start..start + limit))
    }

    fn speaks(&self, node: Node) -> bool {
        self.speakers.as_ref().is_none_or(|speakers| speakers[node as usize])
    }
}

/// Recent windows, each in the one place that its tag hashes to.
#[derive(Default)]
pub(super) struct WindowCache {
    tags: Vec<Tag>,
    blocks: Vec<Block>,
}

/// The stream and which kind of block, the node, and the window.
type Tag = (u64, Node, u64);

impl WindowCache {
    /// The cached block, or else the place for it.
    #[inline(always)]
    fn find(&mut self, engine: &Engine, tag: Tag) -> Result<Block, usize> {
        if self.tags.is_empty() {
            let size = (16 * engine.network.graph.n()).next_power_of_two().min(1 << 15);
            *self = Self { tags: vec![(NEVER, 0, 0); size], blocks: vec![Block::ZERO; size] };
        }
        let place = (mix(tag.0 << 40 ^ tag.2) as usize).wrapping_add(tag.1 as usize) & (self.tags.len() - 1);
        if self.tags[place] == tag { Ok(self.blocks[place]) } else { Err(place) }
    }

    #[inline(always)]
    fn keep(&mut self, place: usize, tag: Tag, block: Block) -> Block {
        (self.tags[place], self.blocks[place]) = (tag, block);
        block
    }

    /// The rounds of `window` in which `node` transmits.
    #[inline(always)]
    pub fn transmissions(&mut self, engine: &Engine, stream: &Stream, node: Node, window: u64) -> Block {
        if !stream.speaks(node) {
            return Block::ZERO;
        }
        let tag = (2 * stream.id, node, window);
        match self.find(engine, tag) {
            Ok(block) => block,
            Err(place) => self.keep(place, tag, Block(stream.schedule.window(engine.network.label(node), window))),
        }
    }

    /// The rounds of `window` in which exactly one contender at `receiver` transmits.
    #[inline(always)]
    fn lone_rounds(&mut self, engine: &Engine, stream: &Stream, receiver: Node, window: u64) -> Block {
        let tag = (2 * stream.id + 1, receiver, window);
        let place = match self.find(engine, tag) {
            Ok(block) => return block,
            Err(place) => place,
        };
        let mut collisions = Collisions::default();
        for contender in engine.network.contenders(receiver) {
            collisions.add(self.transmissions(engine, stream, contender, window));
        }
        self.keep(place, tag, collisions.lone())
    }

    /// How far from the stream's `round` the arc is next (or was last) clear, or `limit` if not nearer.
    #[inline(always)]
    pub fn wait<const FORWARD: bool>(
        &mut self,
        engine: &Engine,
        stream: &Stream,
        (sender, receiver): (Node, Node),
        mut round: u64,
        limit: u64,
    ) -> u64 {
        let mut waited = if stream.is_quiet::<FORWARD>(engine, sender, round, limit) { limit } else { 0 };
        while waited < limit {
            let (window, bit) = (round / WINDOW, round % WINDOW);
            let span = (limit - waited).min(if FORWARD { (WINDOW - bit).min(stream.period - round) } else { bit + 1 });
            let first = if FORWARD { bit } else { bit + 1 - span };
            let own = self.transmissions(engine, stream, sender, window)
                & Block::range(first as usize, (first + span) as usize);
            if !own.is_zero() {
                let clear = own & self.lone_rounds(engine, stream, receiver, window);
                if let Some(found) = if FORWARD { clear.first() } else { clear.last() } {
                    return waited + bit.abs_diff(found as u64);
                }
            }
            waited += span;
            round = if FORWARD {
                (round + span) % stream.period
            } else {
                round.checked_sub(span).unwrap_or(stream.period - 1)
            };
        }
        limit
    }
}
