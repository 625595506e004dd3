//! TripleSel(n,k,r): k processors that hold at most r packets in all get each packet across.

use std::collections::HashMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::random::Dyadic;
use super::{Pattern, Schedule, Slots, Strong, WINDOW};
use crate::base::bits::Block;
use crate::base::count::Count;

/// TripleSel(n,k,r), which crosses arcs into nodes of high in-degree. With q = k/r, a packet with at least q holders gets through on the
/// first channel, and any other on the second.
#[derive(Debug, Clone, Copy)]
pub struct TripleSel {
    lg_k: u32,
    lg_q: u32,
    /// The strong (n,r)-selector over packet labels.
    packets: Strong,
    first_length: Count,
    block_length: Count,
}

impl TripleSel {
    /// For 2^`lg_k` processors and at most `r` packets. `strong(r)` gives the (labels,r)-selector.
    pub(crate) fn sized(labels: Count, lg_k: u32, r: Count, strong: impl FnOnce(Count) -> Strong) -> Self {
        let k = Count::pow2(lg_k);
        let r = r.min(k);
        let lg_q = k.div_ceil(r).lg();
        let q = Count::pow2(lg_q);
        Self {
            lg_k,
            lg_q,
            packets: strong(r),
            first_length: Dyadic::many_length(labels, k, q),
            block_length: Dyadic::weak_length(labels, q),
        }
    }

    /// Γ, the length of one execution: that of the longer channel.
    pub fn length(&self) -> Count {
        self.first_length.max(self.packets.length() * self.block_length)
    }

    /// One execution of channel 1, on which everyone runs the (n,k,k−q+1)-selector.
    pub(crate) fn first_channel(&self) -> impl Schedule + use<> {
        FirstChannel { selector: Dyadic::many(self.lg_k), length: self.first_length.saturating_u64() }
    }

    /// The selector of channel 1, and the rounds of an execution for which it runs.
    pub(crate) fn first_selector(&self) -> (Pattern, u64) {
        (Pattern::Dyadic(Dyadic::many(self.lg_k)), self.first_length.saturating_u64())
    }

    /// k: on channel 1, a label transmits in one of so many rounds.
    pub(crate) fn processors(&self) -> u64 {
        Count::pow2(self.lg_k).saturating_u64()
    }

    /// Keeps the `items` whose label transmits in their round of [`Self::first_channel`], in which some label does.
    #[inline]
    pub(crate) fn sift<T: Copy>(&self, items: &mut Vec<T>, label_and_round: impl Fn(T) -> (u64, u64)) {
        Dyadic::many(self.lg_k).sift(items, label_and_round);
    }

    /// One execution of channel 2. Everyone holds the packets `common`; `held` lists the others
    /// by their holder's label.
    pub(crate) fn second_channel(&self, common: Vec<u64>, mut held: HashMap<u64, Vec<u64>>) -> impl Schedule + use<> {
        held.values_mut().for_each(|packets| packets.sort_unstable());
        let packets = self.packets.slots();
        let mut common_sets: FxHashMap<u64, Block> = FxHashMap::default();
        for (packet, block) in common.iter().flat_map(|&packet| (0..packets.blocks).map(move |block| (packet, block))) {
            let set = block * packets.width + packets.slot(packet, block);
            *common_sets.entry(set / WINDOW).or_default() |= Block::of([(set % WINDOW) as usize]);
        }
        SecondChannel {
            packets,
            weak: Dyadic::weak(self.lg_q),
            block_length: self.block_length.saturating_u64(),
            common_sets,
            held: held.into_iter().collect(),
        }
    }
}

struct FirstChannel {
    selector: Dyadic,
    length: u64,
}

impl Schedule for FirstChannel {
    fn transmits(&self, label: u64, round: u64) -> bool {
        round < self.length && self.selector.transmits(label, round)
    }

    fn window(&self, label: u64, window: u64) -> [u64; 8] {
        match self.length.saturating_sub(window * WINDOW).min(WINDOW) {
            0 => Block::ZERO.0,
            left => (Block(self.selector.window(label, window)) & Block::range(0, left as usize)).0,
        }
    }

    fn may_transmit(&self, label: u64, rounds: Range<u64>) -> bool {
        rounds.start < self.length && self.selector.may_transmit(label, rounds)
    }
}

/// One block for each set of the packet selector. The holders of a packet in that set run the
/// weak selector there.
struct SecondChannel {
    packets: Slots,
    weak: Dyadic,
    block_length: u64,
    /// The sets with a packet that everyone holds, 512 at a time.
    common_sets: FxHashMap<u64, Block>,
    held: FxHashMap<u64, Vec<u64>>,
}

impl SecondChannel {
    fn is_active(&self, label: u64, block: u64) -> bool {
        let is_common = |sets: &Block| !(*sets & Block::of([(block % WINDOW) as usize])).is_zero();
        let held = self.held.get(&label).into_iter().flatten().copied();
        let width = self.packets.width;
        self.common_sets.get(&(block / WINDOW)).is_some_and(is_common)
            || block < self.packets.length()
                && self.packets.slots_of(held, block / width).any(|slot| slot == block % width)
    }

    /// [`Self::is_active`] for 512 blocks at once.
    fn active_blocks(&self, label: u64, window: u64) -> Block {
        let common = self.common_sets.get(&window).copied().unwrap_or_default();
        let sets = self.held.get(&label).map_or(common, |held| common | self.packets.window_of_any(held, window));
        sets & Block::range(0, self.packets.length().saturating_sub(window * WINDOW).min(WINDOW) as usize)
    }
}

impl Schedule for SecondChannel {
    fn transmits(&self, label: u64, round: u64) -> bool {
        self.is_active(label, round / self.block_length) && self.weak.transmits(label, round % self.block_length)
    }

    fn window(&self, label: u64, window: u64) -> [u64; 8] {
        if self.block_length == 1 {
            return self.active_blocks(label, window).0;
        }
        let rounds = window * WINDOW..(window + 1) * WINDOW;
        let blocks = rounds.start / self.block_length..rounds.end.div_ceil(self.block_length);
        let own = blocks.filter(|&block| self.is_active(label, block)).flat_map(|block| {
            let start = block * self.block_length;
            let slots = rounds.start.saturating_sub(start)..self.block_length.min(rounds.end - start);
            let words = slots.start / 64..slots.end.div_ceil(64);
            words
                .flat_map(move |word| {
                    let bits = Block([self.weak.word(label, word), 0, 0, 0, 0, 0, 0, 0]);
                    bits.ones().map(move |bit| 64 * word + bit as u64)
                })
                .filter(move |slot| slots.contains(slot))
                .map(move |slot| (start + slot - window * WINDOW) as usize)
        });
        Block::of(own).0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::selector::assert_windows_match_rounds;

    #[test]
    fn common_packets_count_as_held_by_everyone() {
        for (lg_k, r) in [(3, 2), (3, 8), (6, 64)] {
            let triplesel = TripleSel::sized(3000.into(), lg_k, r.into(), |r| Strong::new(3000.into(), r));
            let shared = triplesel.second_channel(vec![0, 7, 2999], HashMap::from([(1, vec![600])]));
            let own = triplesel.second_channel(vec![], HashMap::from([(1, vec![0, 7, 600, 2999])]));
            let windows = 0..=triplesel.length().saturating_u64() / WINDOW;
            assert!(windows.clone().any(|window| own.window(1, window) != [0; 8]));
            windows.for_each(|window| assert_eq!(shared.window(1, window), own.window(1, window)));
        }
    }

    #[test]
    fn windows_match_rounds() {
        for (lg_k, r) in [(3, 2), (3, 8), (5, 3), (2, 1)] {
            let triplesel = TripleSel::sized(300.into(), lg_k, r.into(), |r| Strong::new(300.into(), r));
            let held = HashMap::from([(1, vec![1, 5]), (2, vec![299])]);
            assert_windows_match_rounds(&triplesel.first_channel(), 0..4);
            assert_windows_match_rounds(&triplesel.second_channel(vec![], held.clone()), 0..4);
            assert_windows_match_rounds(&triplesel.second_channel(vec![0, 7], held), 0..4);
        }
    }
}
