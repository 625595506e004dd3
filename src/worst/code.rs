//! A strong selector as the adversary reads it: which labels share a slot, and in which blocks.

use crate::base::deadline;
use crate::model::graph::Node;
use crate::model::selector::Slots;

/// The selector's slots for the labels `0..n`.
///
/// A *row* is q labels that differ only in their lowest digit. That digit shifts all of a label's
/// slots alike, so each row has exactly one label in any given slot.
pub(super) struct Codebook {
    blocks: usize,
    /// q. It fits, as do sums of two slots, since a selector shorter than n has q < 2√n.
    width: u16,
    /// By row, then by block: the slots of the row's first label.
    rows: Vec<u16>,
}

impl Codebook {
    /// `None` if the selector cannot be jammed, because no two labels share a slot or all do.
    pub fn new(selector: Slots, n: usize) -> Option<Self> {
        let width = u16::try_from(selector.width).ok().filter(|&width| selector.blocks > 1 && width < 1 << 15)?;
        let firsts = (0..n as u64).step_by(width.into());
        let rows = firsts
            .inspect(|_| deadline::check())
            .flat_map(|label| (0..selector.blocks).map(move |block| selector.slot(label, block) as u16))
            .collect();
        Some(Self { blocks: selector.blocks as usize, width, rows })
    }

    pub fn blocks(&self) -> usize {
        self.blocks
    }

    /// How many rows have a label below `limit`.
    pub fn rows_below(&self, limit: usize) -> usize {
        limit.div_ceil(self.width.into())
    }

    /// The slot of `label` in each block.
    #[inline]
    pub fn slots(&self, label: Node) -> impl Iterator<Item = u16> {
        let row = label / u32::from(self.width);
        let shift = (label % u32::from(self.width)) as u16;
        let unshifted = &self.rows[row as usize * self.blocks..][..self.blocks];
        let width = self.width;
        unshifted.iter().map(move |slot| (slot + shift).min((slot + shift).wrapping_sub(width)))
    }

    /// Tells whether `label` transmits in a slot of a block.
    #[inline]
    pub fn transmits(&self, label: Node) -> impl Fn(u64, u64) -> bool {
        let row = label / u32::from(self.width);
        let shift = u64::from(label % u32::from(self.width));
        let unshifted = &self.rows[row as usize * self.blocks..][..self.blocks];
        let width = u64::from(self.width);
        move |block, slot| {
            let own = u64::from(unshifted[block as usize]) + shift;
            (own == slot) | (own == slot + width)
        }
    }

    /// The label in `row` that transmits in `slot` of `block`. In the last row it may be n or more.
    #[inline]
    pub fn sharer(&self, row: usize, block: usize, slot: u16) -> Node {
        let shift = (slot + self.width - self.rows[row * self.blocks + block]) % self.width;
        row as Node * Node::from(self.width) + Node::from(shift)
    }
}

/// A sender's slots that no jammer shares yet.
pub(super) struct OpenSlots<'a> {
    pub code: &'a Codebook,
    /// By block: the slot, or `COVERED`.
    slots: Vec<u16>,
}

const COVERED: u16 = u16::MAX;

impl<'a> OpenSlots<'a> {
    pub fn new(code: &'a Codebook, sender: Node) -> Self {
        Self { code, slots: code.slots(sender).collect() }
    }

    pub fn slot(&self, block: usize) -> Option<u16> {
        Some(self.slots[block]).filter(|&slot| slot != COVERED)
    }

    /// How many open slots `jammer` shares.
    #[inline]
    pub fn shared_by(&self, jammer: Node) -> u16 {
        self.code.slots(jammer).zip(&self.slots).map(|(own, &open)| u16::from(own == open)).sum()
    }

    pub fn cover(&mut self, jammer: Node) {
        for (own, open) in self.code.slots(jammer).zip(&mut self.slots) {
            *open = if own == *open { COVERED } else { *open };
        }
    }

    /// Gives up on one block.
    pub fn close(&mut self, block: usize) {
        self.slots[block] = COVERED;
    }
}
