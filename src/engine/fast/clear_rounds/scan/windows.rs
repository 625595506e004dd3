//! A direct-mapped cache for schedules that are slow to evaluate. It holds *windows* of 512 rounds.

use crate::base::bits::Block;
use crate::base::random::mix;
use crate::engine::Network;
use crate::engine::collision::Collisions;
use crate::engine::fast::clear_rounds::{CacheId, ScannedSchedule};
use crate::engine::fast::units::Link;
use crate::model::graph::Node;
use crate::model::selector::Schedule;

/// A node with so many senders is a hub. What it hears is dear to work out, and their own windows would soon push that
/// out. So hubs have further places to themselves, one for every so many of the others.
const MANY_SENDERS: usize = 32;
const HUB_PART: usize = 4;
/// Working out all that a hub hears in a window costs less than so many questions about single arcs, and one more for
/// each so many of its senders.
const LEAST_QUESTIONS: usize = 16;
const SENDERS_PER_QUESTION: usize = 8;

/// For recent pairs of a node and a window: when the node transmits, or when it has exactly one sender.
pub(in crate::engine::fast) struct WindowCache {
    places: usize,
    tags: Vec<Option<Tag>>,
    blocks: Vec<Block>,
    /// For each block of [`Content::SomeTransmissions`], a bit for each of its words that has been filled in.
    known_words: Vec<u8>,
}

/// Says what a cached block is.
#[derive(Clone, Copy, PartialEq)]
struct Tag {
    scanned: CacheId,
    window: u64,
    node: Node,
    content: Content,
}

#[derive(Clone, Copy, PartialEq)]
enum Content {
    /// The rounds in which the node transmits.
    Transmissions,
    /// The same, in those words that have been asked for.
    SomeTransmissions,
    /// The rounds in which it has exactly one sender.
    LoneRounds,
    /// The same, for a node with many senders.
    LoneRoundsOfHub,
    /// A Bloom filter of the senders in those rounds, with a bit for each node modulo 512. Most are not among them.
    LoneSendersOfHub,
    /// In its first word, how often one of the hub's arcs has been asked about.
    QuestionsToHub,
}

impl WindowCache {
    /// With its share of the further places.
    const PLACE_BYTES: u64 = ((size_of::<Option<Tag>>() + size_of::<Block>() + 1) * (HUB_PART + 1) / HUB_PART) as u64;
    pub const LEAST_BYTES: u64 = 1024 * Self::PLACE_BYTES;

    /// The bytes that a cache for `n` nodes could put to use.
    pub fn useful_bytes(n: u64) -> u64 {
        (16 * n).next_power_of_two().min(1 << 15) * Self::PLACE_BYTES
    }

    /// It takes at most so many `bytes`, and none until it is used.
    pub fn new(bytes: u64) -> Self {
        let places = 1 << (bytes / Self::PLACE_BYTES).ilog2();
        Self { places, tags: Vec::new(), blocks: Vec::new(), known_words: Vec::new() }
    }

    /// The cached block, or else the place for it.
    #[inline(always)]
    fn find(&mut self, tag: Tag) -> Result<Block, usize> {
        let place = self.place_of(tag);
        if self.tags[place] == Some(tag) { Ok(self.blocks[place]) } else { Err(place) }
    }

    #[inline(always)]
    fn place_of(&mut self, tag: Tag) -> usize {
        if self.tags.is_empty() {
            self.tags = vec![None; self.places + self.places / HUB_PART];
            self.blocks = vec![Block::ZERO; self.tags.len()];
            self.known_words = vec![0; self.places];
        }
        let kind = (8 * tag.scanned.0 + tag.content as u64).rotate_left(40);
        // The nodes of one window never share a place, and nor do the windows of one hub.
        match tag.content {
            Content::Transmissions | Content::SomeTransmissions | Content::LoneRounds | Content::QuestionsToHub => {
                mix(kind ^ tag.window).wrapping_add(tag.node.into()) as usize & (self.places - 1)
            }
            Content::LoneRoundsOfHub | Content::LoneSendersOfHub => {
                let offset = 2 * tag.window + u64::from(tag.content == Content::LoneSendersOfHub);
                let place = mix(tag.scanned.0.rotate_left(40) ^ u64::from(tag.node)).wrapping_add(offset) as usize;
                self.places + (place & (self.places / HUB_PART - 1))
            }
        }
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
        let tag = Tag { scanned: scanned.id, window, node, content: Content::Transmissions };
        match self.find(tag) {
            Ok(block) => block,
            Err(place) => self.keep(place, tag, Block(scanned.pattern.window(network.label(node).0, window))),
        }
    }

    /// The rounds of one `word` in which `node`, a speaker, transmits. The rest of its window may never be asked for.
    #[inline(always)]
    pub(super) fn word(&mut self, network: &Network, scanned: &ScannedSchedule, node: Node, word: u64) -> u64 {
        let window = word / Block::LANES as u64;
        let lane = word as usize % Block::LANES;
        let tag = Tag { scanned: scanned.id, window, node, content: Content::SomeTransmissions };
        let place = self.place_of(tag);
        if self.tags[place] != Some(tag) {
            self.tags[place] = Some(tag);
            self.known_words[place] = 0;
        }
        if self.known_words[place] >> lane & 1 == 0 {
            self.known_words[place] |= 1 << lane;
            self.blocks[place].0[lane] = scanned.pattern.word(network.label(node).0, word);
        }
        self.blocks[place].0[lane]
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
        let is_hub = network.graph.senders(receiver).len() >= MANY_SENDERS;
        let content = if is_hub { Content::LoneRoundsOfHub } else { Content::LoneRounds };
        let tag = Tag { scanned: scanned.id, window, node: receiver, content };
        let place = match self.find(tag) {
            Ok(block) => return block,
            Err(place) => place,
        };
        let mut collisions = Collisions::default();
        // For each bit of a node's number, the rounds in which a contender with that bit transmits.
        let mut with_bit = [Block::ZERO; Block::BITS.ilog2() as usize];
        for contender in network.contenders(receiver) {
            let rounds = self.transmissions(network, scanned, contender, window);
            collisions.add(rounds);
            if is_hub && !rounds.is_zero() {
                for (bit, with_bit) in with_bit.iter_mut().enumerate() {
                    *with_bit |= rounds & Block([0u64.wrapping_sub(u64::from(contender >> bit & 1)); Block::LANES]);
                }
            }
        }
        let senders_tag = Tag { content: Content::LoneSendersOfHub, ..tag };
        if is_hub && let Err(place) = self.find(senders_tag) {
            let sender_in = |round: usize| with_bit.iter().rfold(0, |node, bit| 2 * node + usize::from(bit.has(round)));
            self.keep(place, senders_tag, Block::of(collisions.lone().ones().map(sender_in)));
        }
        self.keep(place, tag, collisions.lone())
    }

    /// [`Self::lone_rounds`] in one `word`, if `receiver` is a hub whose arcs have been asked about often enough to pay
    /// for that. It counts one more question.
    #[inline(always)]
    pub(super) fn lone_rounds_if_often_asked(
        &mut self,
        network: &Network,
        scanned: &ScannedSchedule,
        receiver: Node,
        word: u64,
    ) -> Option<u64> {
        let senders = network.graph.senders(receiver).len();
        if senders < MANY_SENDERS {
            return None;
        }
        let window = word / Block::LANES as u64;
        let lane = word as usize % Block::LANES;
        let tag = Tag { scanned: scanned.id, window, node: receiver, content: Content::LoneRoundsOfHub };
        if let Ok(lone) = self.find(tag) {
            return Some(lone.0[lane]);
        }
        let tag = Tag { content: Content::QuestionsToHub, ..tag };
        let place = self.place_of(tag);
        let questions = if self.tags[place] == Some(tag) { self.blocks[place].0[0] + 1 } else { 1 };
        let pays = questions as usize > LEAST_QUESTIONS + senders / SENDERS_PER_QUESTION;
        // If the answer is pushed out of the cache, it has to be paid for again.
        self.tags[place] = Some(tag);
        self.blocks[place].0[0] = if pays { 0 } else { questions };
        pays.then(|| self.lone_rounds(network, scanned, receiver, window).0[lane])
    }

    /// Whether the cache shows by itself that `link` is not clear in any round of `window`.
    #[inline(always)]
    pub(super) fn rules_out(&mut self, network: &Network, scanned: &ScannedSchedule, link: Link, window: u64) -> bool {
        let tag = Tag { scanned: scanned.id, window, node: link.receiver, content: Content::LoneSendersOfHub };
        network.graph.senders(link.receiver).len() >= MANY_SENDERS
            && self.find(tag).is_ok_and(|senders| !senders.has(link.sender as usize % Block::BITS))
    }
}
