//! A strong selector's slots for the nodes of one network, looked up without a division.
//!
//! The selector is a Kautz–Singleton code: a node's *codeword* has one slot for each block. Labels that differ only in
//! their lowest base-q digit have the same codeword but for a shift, so they share a *row* of the table.

use std::ops::Range;

use crate::base::bits::Block;
use crate::engine::fast::units::Round;
use crate::engine::{Network, Rank};
use crate::model::graph::Node;
use crate::model::selector::Slots;

/// The blocks that [`Codeword::run`] gives at once.
pub(super) const BATCH: usize = 32;

/// The codewords of all nodes under one strong selector.
pub(in crate::engine::fast) struct SelectorCode {
    /// Its place among the channels of its phase. Only losses depend on it.
    pub channel: usize,
    pub slots: Slots,
    /// The slots of each row in each block, and a [`BATCH`] of padding.
    rows: Vec<u32>,
    /// ⌈2⁶⁴/q⌉, if labels that differ only in their lowest digit share a row. Otherwise each node has its own.
    reciprocal: Option<u64>,
}

/// One node's slots: those of a row, shifted.
#[derive(Clone, Copy)]
pub(super) struct Codeword<'a> {
    row: &'a [u32],
    shift: u32,
    width: u32,
}

/// How many rows there are if labels share them.
fn shared_rows(slots: Slots, n: u64, label_range: u64) -> Option<u64> {
    Some(label_range.div_ceil(slots.width)).filter(|&rows| rows < n && label_range <= u32::MAX.into())
}

impl SelectorCode {
    pub fn bytes(slots: Slots, n: u64, label_range: u64) -> u64 {
        shared_rows(slots, n, label_range).unwrap_or(n).saturating_mul(slots.blocks).saturating_mul(4)
    }

    pub fn new(network: &Network, channel: usize, slots: Slots) -> Self {
        let shared = shared_rows(slots, network.graph.n() as u64, network.label_range);
        let labels: Vec<u64> = match shared {
            Some(rows) => (0..rows).map(|row| row * slots.width).collect(),
            None => network.graph.nodes().map(|rank| network.label_of(Rank(rank)).0).collect(),
        };
        let mut rows = Vec::with_capacity(labels.len() * slots.blocks as usize + BATCH);
        for label in labels {
            rows.extend((0..slots.blocks).map(|block| slots.slot(label, block) as u32));
        }
        rows.extend([0; BATCH]);
        Self { channel, slots, rows, reciprocal: shared.map(|_| u64::MAX / slots.width + 1) }
    }

    #[inline(always)]
    pub(super) fn of(&self, network: &Network, node: Node) -> Codeword<'_> {
        self.of_rank(network, network.rank(node))
    }

    #[inline(always)]
    fn of_rank(&self, network: &Network, rank: Rank) -> Codeword<'_> {
        let (row, shift) = self.reciprocal.map_or((rank.0.into(), 0), |reciprocal| {
            let label = network.label_of(rank).0;
            let row = ((u128::from(reciprocal) * u128::from(label)) >> 64) as u64;
            (row, label - row * self.slots.width)
        });
        let row = &self.rows[(row * self.slots.blocks) as usize..];
        Codeword { row, shift: shift as u32, width: self.slots.width as u32 }
    }

    /// Sets bit i in `lane` of the `sends` of each of the ranks `senders` that transmits i rounds after `first`.
    #[inline(always)]
    pub(super) fn transmit(
        &self,
        network: &Network,
        senders: Range<u32>,
        first: Round,
        sends: &mut [Block],
        lane: usize,
    ) {
        let Slots { blocks, width } = self.slots;
        let is_dense = self.reciprocal.is_some() && network.label_range == network.graph.n() as u64;
        for pass in first.0 / width..(first.0 + 64).div_ceil(width) {
            let block = (pass % blocks) as usize;
            let start = (pass * width).wrapping_sub(first.0);
            if !is_dense {
                for (sends, sender) in sends.iter_mut().zip(senders.clone()) {
                    let bit = start.wrapping_add(self.of_rank(network, Rank(sender)).slot(block));
                    sends.0[lane] |= u64::from(bit < 64) << (bit % 64);
                }
                continue;
            }
            // In each slot exactly one label of a row transmits, so only transmissions cost anything.
            let slots = first.0.saturating_sub(pass * width)..width.min(first.0 + 64 - pass * width);
            for row in u64::from(senders.start) / width..u64::from(senders.end).div_ceil(width) {
                let unshifted = u64::from(self.rows[(row * blocks) as usize + block]);
                let base = (row * width).wrapping_sub(senders.start.into());
                for slot in slots.clone() {
                    let shift = slot.wrapping_sub(unshifted);
                    if let Some(sends) = sends.get_mut(base.wrapping_add(shift.min(shift.wrapping_add(width))) as usize)
                    {
                        sends.0[lane] |= 1 << start.wrapping_add(slot);
                    }
                }
            }
        }
    }
}

impl Codeword<'_> {
    #[inline(always)]
    fn shifted(self, unshifted: u32) -> u32 {
        let slot = unshifted + self.shift;
        slot.min(slot.wrapping_sub(self.width))
    }

    #[inline(always)]
    pub fn slot(self, block: usize) -> u64 {
        self.shifted(self.row[block]).into()
    }

    /// Its slots from `first_block` on. Those past the last block are in range, and mean nothing.
    #[inline(always)]
    pub fn run(self, first_block: usize) -> [u32; BATCH] {
        let mut slots = [0; BATCH];
        for (slot, &unshifted) in slots.iter_mut().zip(&self.row[first_block..][..BATCH]) {
            *slot = self.shifted(unshifted);
        }
        slots
    }
}
