//! Collisions under strong selectors, resolved when first asked for and kept for every period.
//!
//! A node transmits once in each block of a selector, so one bit for each arc and block says all:
//! whether the sender has its slot to itself at that receiver.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::Context;
use super::code::{BATCH, Codeword, SelectorCode};
use crate::engine::Network;
use crate::engine::fast::units::{Link, Round};
use crate::model::graph::Node;
use crate::model::selector::Slots;

/// The blocks in one word. The bit above a word's last block is set once it is resolved.
const BLOCKS: usize = BATCH - 1;
/// One arc is resolved by comparing its codeword with each rival's. Counting the senders in each slot resolves all arcs
/// into a receiver, and costs about as much as so many single arcs.
const COUNTING_PRICE: usize = 10;
/// About what it takes to read a word, and to fill one in.
const LOOKUP_NANOS: u64 = 8;
const RESOLVE_NANOS: u64 = 60;

/// For each arc, the blocks of each strong selector in which it is clear. Entries are filled in on demand.
pub(in crate::engine::fast) struct ClearTable {
    codes: Vec<SelectorCode>,
    /// By arc id, then by selector: bit i of word w says that the arc is clear in block 31·w + i.
    /// Threads that race to resolve a word write the same value.
    clear: Vec<AtomicU32>,
    words_per_arc: usize,
    /// By receiver: about how many words have been resolved by comparing.
    compared: Vec<AtomicU32>,
}

/// The block and the slot that a selector has come to in some round.
#[derive(Clone, Copy)]
pub(super) struct SelectorPosition {
    block: usize,
    slot: u64,
}

impl SelectorPosition {
    #[inline(always)]
    pub fn at(slots: Slots, round: Round) -> Self {
        Self { block: (round.0 / slots.width % slots.blocks) as usize, slot: round.0 % slots.width }
    }

    /// How many blocks away the nearest transmission of `word` is: 0 or 1.
    #[inline(always)]
    fn nearest<const FORWARD: bool>(self, word: Codeword) -> usize {
        usize::from(if FORWARD { word.slot(self.block) < self.slot } else { word.slot(self.block) > self.slot })
    }

    /// The block that is `away` blocks off, at most a period, and the rounds until `word` transmits in it.
    #[inline(always)]
    fn transmission<const FORWARD: bool>(self, slots: Slots, word: Codeword, away: usize) -> (usize, u64) {
        let block = if FORWARD { self.block + away } else { self.block + slots.blocks as usize - away };
        let block = block.min(block.wrapping_sub(slots.blocks as usize));
        let (from, to) = if FORWARD { (self.slot, word.slot(block)) } else { (word.slot(block), self.slot) };
        (block, away as u64 * slots.width + to - from)
    }
}

fn words(slots: Slots) -> u64 {
    slots.blocks.div_ceil(BLOCKS as u64)
}

impl ClearTable {
    pub fn bytes(selectors: &[Slots], n: u64, m: u64, label_range: u64) -> u64 {
        let sizes = |&slots: &Slots| [m.saturating_mul(4 * words(slots)), SelectorCode::bytes(slots, n, label_range)];
        selectors.iter().flat_map(sizes).fold(if selectors.is_empty() { 0 } else { 4 * n }, u64::saturating_add)
    }

    /// For `selectors`, each with the number of its channel.
    pub fn new(network: &Network, selectors: &[(usize, Slots)]) -> Self {
        let words_per_arc = selectors.iter().map(|&(_, slots)| words(slots) as usize).sum();
        // Made from zeroed memory, whose pages cost nothing until they are used.
        let zeroes = |count| vec![0; count].into_iter().map(AtomicU32::new).collect();
        let clear = zeroes(network.graph.m() * words_per_arc);
        let compared = zeroes(network.graph.n());
        Self {
            codes: selectors.iter().map(|&(channel, slots)| SelectorCode::new(network, channel, slots)).collect(),
            clear,
            words_per_arc,
            compared,
        }
    }

    pub fn codes(&self) -> &[SelectorCode] {
        &self.codes
    }

    /// The rounds from the `positions` until `node` next transmits under some selector.
    #[inline(always)]
    pub(super) fn until_transmission(&self, network: &Network, positions: &[SelectorPosition], node: Node) -> u64 {
        let mut best = u64::MAX;
        for (code, position) in self.codes.iter().zip(positions) {
            let word = code.of(network, node);
            best = best.min(position.transmission::<true>(code.slots, word, position.nearest::<true>(word)).1);
        }
        best
    }

    /// How far from the `positions` the arc is next (or was last) clear, or `limit` if not nearer. They are those of
    /// some selectors in a row, from the `first` on.
    /// Adds the nanoseconds that it took, roughly, to `effort`.
    #[inline(always)]
    pub(super) fn wait<const FORWARD: bool>(
        &self,
        context: &Context,
        first: usize,
        positions: &[SelectorPosition],
        link: Link,
        limit: u64,
        effort: &mut u64,
    ) -> u64 {
        let mut best = limit;
        let mut first_word = self.codes[..first].iter().map(|code| words(code.slots) as usize).sum::<usize>();
        for (code, position) in self.codes[first..].iter().zip(positions) {
            *effort += LOOKUP_NANOS;
            let word = code.of(context.network, link.sender);
            let blocks = code.slots.blocks as usize;
            let mut away = position.nearest::<FORWARD>(word);
            let period_end = away + blocks;
            while away < period_end {
                let (block, wait) = position.transmission::<FORWARD>(code.slots, word, away);
                if wait >= best {
                    break;
                }
                let place = block / BLOCKS;
                let bit = (block % BLOCKS) as u32;
                let mut clear = self.word(link.id, first_word + place).load(Relaxed);
                if clear == 0 {
                    clear = self.resolve(context, code, link, place * BLOCKS, first_word + place);
                    *effort += RESOLVE_NANOS;
                }
                match if FORWARD { (clear >> bit).trailing_zeros() } else { (clear << (31 - bit)).leading_zeros() } {
                    0 => {
                        best = wait;
                        break;
                    }
                    jammed => away += if FORWARD { jammed } else { jammed.min(bit + 1) } as usize,
                }
            }
            if best == 0 {
                break;
            }
            first_word += words(code.slots) as usize;
        }
        best
    }

    #[inline(always)]
    fn word(&self, arc: usize, column: usize) -> &AtomicU32 {
        &self.clear[arc * self.words_per_arc + column]
    }

    /// Fills in and returns the arc's word in `column`, which is that of `code` from `first_block` on.
    #[inline(never)]
    fn resolve(&self, context: &Context, code: &SelectorCode, link: Link, first_block: usize, column: usize) -> u32 {
        let network = context.network;
        let graph = &context.network.graph;
        let resolved = 1 << (code.slots.blocks as usize - first_block).min(BLOCKS);
        let store = |arc, jammed: u32| self.word(arc, column).store(!jammed & (resolved - 1) | resolved, Relaxed);
        let compared = &self.compared[link.receiver as usize];
        let before = compared.load(Relaxed);
        compared.store(before.saturating_add(1), Relaxed);
        context.kernel.run(
            #[inline(always)]
            |_| {
                if before as usize <= COUNTING_PRICE * self.words_per_arc {
                    let own = code.of(network, link.sender).run(first_block);
                    let mut jammed = [0; BATCH];
                    for rival in network.contenders(link.receiver).filter(|&rival| rival != link.sender) {
                        let slots = code.of(network, rival).run(first_block);
                        for block in 0..BATCH {
                            jammed[block] |= if slots[block] == own[block] { 1 << block } else { 0 };
                        }
                    }
                    return store(link.id, jammed.iter().fold(0, |all, bit| all | bit));
                }
                let mut counts = vec![[0u8; BATCH]; code.slots.width as usize];
                for contender in network.contenders(link.receiver) {
                    for (block, &slot) in code.of(network, contender).run(first_block).iter().enumerate() {
                        counts[slot as usize][block] = counts[slot as usize][block] << 1 | 1;
                    }
                }
                for (arc, &sender) in graph.ids_in(link.receiver).zip(graph.senders(link.receiver)) {
                    let mut jammed = 0;
                    for (block, &slot) in code.of(network, sender).run(first_block).iter().enumerate() {
                        jammed |= u32::from(counts[slot as usize][block] >> 1 & 1) << block;
                    }
                    store(arc, jammed);
                }
            },
        );
        self.word(link.id, column).load(Relaxed)
    }
}
