//! Collisions under strong selectors, resolved once for a whole period.
//!
//! A node transmits once in each block of a selector, so one bit for each arc and block says all:
//! whether the sender has its slot to itself at that receiver.

use rayon::prelude::*;

use super::{Engine, NEVER};
use crate::bits::Block;
use crate::graph::Node;
use crate::radio::collision::Collisions;
use crate::radio::plan::{Phase, Program};
use crate::radio::{Halt, Network};
use crate::selector::Slots;

/// The clear blocks of every arc, under each of a phase's selectors.
pub(super) struct Table {
    pub selectors: Vec<Selector>,
    /// By node, then by selector.
    codes: Vec<Code>,
    /// By arc id, then by selector: bit i says that the arc is clear in block i.
    clear: Vec<u64>,
    words_per_arc: usize,
}

/// One selector's slots, for [`Selector::columns`] blocks.
pub(super) struct Selector {
    pub slots: Slots,
    /// The blocks tabulated: a period and a few more, so that a look ahead seldom has to wrap.
    columns: usize,
    /// Labels that differ only in their lowest digit share a row, shifted by that digit.
    rows: Vec<u32>,
    /// Its share of an arc's words.
    words: std::ops::Range<usize>,
}

/// A node's row in a [`Selector`], and its lowest digit.
#[derive(Clone, Copy, Default)]
pub(super) struct Code {
    row: u32,
    shift: u32,
}

/// Where a selector stands in some round.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    block: usize,
    slot: u64,
}

/// The selectors of `phase` that need a table.
pub(super) fn tabled_selectors(phase: &Phase) -> Vec<Slots> {
    let strong = phase.channels.iter().filter_map(|channel| match channel.0 {
        Program::Strong(strong) if !strong.is_round_robin() => Some(strong.slots()),
        _ => None,
    });
    strong.collect()
}

fn columns(slots: Slots) -> u64 {
    (slots.blocks + 4).next_multiple_of(Block::LANES as u64)
}

/// The bytes in the table of `phase`.
pub(crate) fn table_memory(phase: &Phase, n: u64, m: u64, label_range: u64) -> u64 {
    let bytes = |slots: Slots| {
        let rows = n.min(label_range.div_ceil(slots.width));
        let sizes = [(m, 8 * columns(slots).div_ceil(64)), (n, 8), (rows, 4 * columns(slots))];
        sizes.into_iter().map(|(count, size)| count.saturating_mul(size))
    };
    tabled_selectors(phase).into_iter().flat_map(bytes).fold(0, u64::saturating_add)
}

impl Table {
    pub fn new(engine: &Engine, selectors: &[Slots]) -> Result<Self, Halt> {
        let graph = &engine.network.graph;
        let mut codes = vec![Code::default(); graph.n() * selectors.len()];
        let mut table = Self { selectors: Vec::new(), codes: Vec::new(), clear: Vec::new(), words_per_arc: 0 };
        for (index, &slots) in selectors.iter().enumerate() {
            let own_codes = codes.iter_mut().skip(index).step_by(selectors.len());
            let selector = Selector::new(engine.network, slots, table.words_per_arc, own_codes)?;
            table.words_per_arc = selector.words.end;
            table.selectors.push(selector);
        }
        table.codes = codes;

        let mut clear = vec![0; graph.m() * table.words_per_arc];
        let mut rest = &mut clear[..];
        let chunks = graph.nodes().step_by(CHUNK).map(|first| {
            let receivers = first..graph.nodes().end.min(first + CHUNK as Node);
            let arcs = graph.ids_in(receivers.end - 1).end - graph.ids_in(first).start;
            (receivers, rest.split_off_mut(..arcs * table.words_per_arc).unwrap_or_default())
        });
        chunks.collect::<Vec<_>>().into_par_iter().try_for_each(|(receivers, words)| {
            engine.kernel.run(
                #[inline(always)]
                |_| table.resolve(engine.network, receivers, words),
            );
            engine.limits.check_time()
        })?;
        Ok(Self { clear, ..table })
    }

    /// Fills in the arcs into `receivers`. The collision kernel's eight lanes take eight blocks,
    /// and its bits 64 slots of each.
    #[inline(always)]
    fn resolve(&self, network: &Network, receivers: std::ops::Range<Node>, mut words: &mut [u64]) {
        let (mut slots, mut alone) = (Vec::new(), Vec::new());
        for receiver in receivers {
            let degree = network.graph.senders(receiver).len();
            let arcs = words.split_off_mut(..degree * self.words_per_arc).unwrap_or_default();
            slots.resize(degree + usize::from(network.half_duplex), Block::ZERO);
            alone.resize(degree, Block::ZERO);
            for (index, selector) in self.selectors.iter().enumerate() {
                for first in (0..selector.columns).step_by(Block::LANES) {
                    for (slots, contender) in slots.iter_mut().zip(network.contenders(receiver)) {
                        *slots = selector.eight_slots(self.codes(contender)[index], first);
                    }
                    for lowest in (0..selector.slots.width).step_by(64) {
                        let mut collisions = Collisions::default();
                        for slots in &slots {
                            collisions.add(slots.one_hot(lowest));
                        }
                        for (alone, slots) in alone.iter_mut().zip(&slots) {
                            let before = if lowest == 0 { Block::ZERO } else { *alone };
                            *alone = before | collisions.clear(slots.one_hot(lowest));
                        }
                    }
                    for (arc, alone) in alone.iter().enumerate() {
                        arcs[arc * self.words_per_arc + selector.words.start + first / 64] |=
                            alone.busy_lanes() << (first % 64);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn codes(&self, node: Node) -> &[Code] {
        &self.codes[node as usize * self.selectors.len()..][..self.selectors.len()]
    }

    /// How far from the `clocks` the arc is next (or was last) clear under any selector.
    #[inline(always)]
    pub fn wait<const FORWARD: bool>(&self, clocks: &[Clock], sender: Node, arc: usize) -> u64 {
        let words = &self.clear[arc * self.words_per_arc..][..self.words_per_arc];
        let mut best = NEVER;
        for ((selector, &clock), &code) in self.selectors.iter().zip(clocks).zip(self.codes(sender)) {
            let words = &words[selector.words.clone()];
            best = best.min(if FORWARD {
                selector.until_next(clock, code, words)
            } else {
                selector.since_last(clock, code, words)
            });
        }
        best
    }
}

/// Receivers in one parallel task.
const CHUNK: usize = 1024;

impl Selector {
    fn new<'a>(
        network: &Network,
        slots: Slots,
        first_word: usize,
        codes: impl Iterator<Item = &'a mut Code>,
    ) -> Result<Self, Halt> {
        let columns = columns(slots) as usize;
        let (mut rows, mut row, mut base) = (Vec::new(), 0, None);
        for (node, code) in network.graph.nodes().zip(codes) {
            let label = network.label(node);
            let shift = base.map(|base| label - base).filter(|&shift| shift < slots.width).unwrap_or_else(|| {
                let shift = label % slots.width;
                (row, base) = (rows.len(), Some(label - shift));
                rows.extend((0..columns as u64).map(|block| slots.slot(label - shift, block % slots.blocks) as u32));
                shift
            });
            *code = Code { row: row.try_into().map_err(|_| Halt::TooLarge)?, shift: shift as u32 };
        }
        Ok(Self { slots, columns, rows, words: first_word..first_word + columns.div_ceil(64) })
    }

    /// Going back, the clock stands in the last copy of its block, which leaves room behind it.
    #[inline(always)]
    pub fn clock<const FORWARD: bool>(&self, round: u64) -> Clock {
        let (blocks, block) = (self.slots.blocks as usize, (round / self.slots.width % self.slots.blocks) as usize);
        let copies = if FORWARD { 0 } else { (self.columns - 1 - block) / blocks };
        Clock { block: block + copies * blocks, slot: round % self.slots.width }
    }

    #[inline(always)]
    fn shifted(&self, unshifted: u32, code: Code) -> u64 {
        let slot = u64::from(unshifted) + u64::from(code.shift);
        slot.min(slot.wrapping_sub(self.slots.width))
    }

    #[inline(always)]
    fn slot(&self, code: Code, block: usize) -> u64 {
        self.shifted(self.rows[code.row as usize + block], code)
    }

    #[inline(always)]
    fn eight_slots(&self, code: Code, first_block: usize) -> Block {
        let mut slots = Block::ZERO;
        for (slot, &unshifted) in slots.0.iter_mut().zip(&self.rows[code.row as usize + first_block..][..Block::LANES])
        {
            *slot = self.shifted(unshifted, code);
        }
        slots
    }

    #[inline(always)]
    fn until_next(&self, clock: Clock, code: Code, clear: &[u64]) -> u64 {
        let from = clock.block + usize::from(self.slot(code, clock.block) < clock.slot);
        let (block, wrapped) = match next_bit(clear, from) {
            Some(block) => (block, 0),
            None => match next_bit(clear, 0) {
                Some(block) => (block, self.slots.blocks as usize),
                None => return NEVER,
            },
        };
        (block + wrapped - clock.block) as u64 * self.slots.width + self.slot(code, block) - clock.slot
    }

    #[inline(always)]
    fn since_last(&self, clock: Clock, code: Code, clear: &[u64]) -> u64 {
        let from = clock.block - usize::from(self.slot(code, clock.block) > clock.slot);
        let (block, wrapped) = match previous_bit(clear, from) {
            Some(block) => (block, 0),
            None => match previous_bit(clear, self.columns - 1) {
                Some(block) => (block, self.slots.blocks as usize),
                None => return NEVER,
            },
        };
        (clock.block + wrapped - block) as u64 * self.slots.width + clock.slot - self.slot(code, block)
    }
}

/// The lowest set bit at or above `from`.
#[inline(always)]
fn next_bit(words: &[u64], from: usize) -> Option<usize> {
    match words[from / 64] >> (from % 64) {
        0 => (from / 64 + 1..words.len())
            .find(|&word| words[word] != 0)
            .map(|word| 64 * word + words[word].trailing_zeros() as usize),
        bits => Some(from + bits.trailing_zeros() as usize),
    }
}

/// The highest set bit at or below `from`.
#[inline(always)]
fn previous_bit(words: &[u64], from: usize) -> Option<usize> {
    match words[from / 64] << (63 - from % 64) {
        0 => (0..from / 64).rfind(|&word| words[word] != 0).map(|word| 64 * word + words[word].ilog2() as usize),
        bits => Some(from - bits.leading_zeros() as usize),
    }
}
