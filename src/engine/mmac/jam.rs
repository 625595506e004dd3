//! Chooses the processors that hold nothing, so that the holders are heard as late as possible.

use crate::base::bits::Block;
use crate::base::deadline;
use crate::base::random::Rng;
use crate::engine::collision::Collisions;
use crate::model::selector::{Schedule, Slots, WINDOW};

/// Chooses the labels of the processors with no packet, so that they jam the holders.
pub(super) struct Jammers {
    pub holders: Vec<u64>,
    /// Random labels for the other processors. Each jammer takes the place of one.
    pub idle: Vec<u64>,
    pub labels: u64,
}

/// The highest degree d for which the labels include all with top digit 1 in place d.
fn jamming_degree(selector: Slots, labels: u64) -> u32 {
    (labels / 2).checked_ilog(selector.width).unwrap_or(0)
}

/// Holders below this can be jammed in d blocks by one label each.
pub(super) fn victim_range(selector: Slots, labels: u64) -> u64 {
    if selector.blocks > 1 { selector.width.pow(jamming_degree(selector, labels)) } else { labels }
}

impl Jammers {
    /// Goes through the rounds in order. Wherever a holder would be alone, it adds the label that
    /// `jammer(holder, round)` finds, until no processor is left. Returns all the processors.
    fn greedily(
        mut self,
        schedule: &dyn Schedule,
        length: u64,
        mut jammer: impl FnMut(u64, u64) -> Option<u64>,
    ) -> Vec<u64> {
        let mut chosen = self.holders.clone();
        for window in 0..length.div_ceil(WINDOW) {
            let blocks: Vec<Block> = chosen
                .iter()
                .inspect(|_| deadline::check())
                .map(|&label| Block(schedule.window(label, window)))
                .collect();
            let mut collisions = Collisions::of(&blocks);
            let mut open: Vec<(usize, usize)> = (0..self.holders.len())
                .flat_map(|holder| collisions.clear(blocks[holder]).ones().map(move |bit| (bit, holder)))
                .collect();
            deadline::sort(&mut open);
            for (bit, holder) in open {
                deadline::check();
                if self.idle.is_empty() {
                    return chosen;
                } else if collisions.clear(Block::of([bit])).is_zero() {
                    continue;
                }
                let found =
                    jammer(self.holders[holder], window * WINDOW + bit as u64).filter(|label| !chosen.contains(label));
                let Some(label) = found else { return [chosen, self.idle].concat() };
                self.idle.swap_remove(self.idle.iter().position(|&idle| idle == label).unwrap_or(0));
                collisions.add(Block(schedule.window(label, window)));
                chosen.push(label);
            }
        }
        [chosen, self.idle].concat()
    }

    /// Against a random selector there is nothing for it but to try labels.
    pub fn against_random(self, schedule: &dyn Schedule, length: u64, rng: &mut Rng) -> Vec<u64> {
        let labels = self.labels;
        let tries = 40 * (self.holders.len() + self.idle.len());
        self.greedily(schedule, length, |holder, round| {
            (0..tries).map(|_| rng.below(labels)).find(|&label| label != holder && schedule.transmits(label, round))
        })
    }

    /// Adding (x − i)(x − i − 1)…, of degree d, to a holder's polynomial gives a label that shares
    /// its slot in the d blocks from i on.
    pub fn against_strong(self, selector: Slots) -> Vec<u64> {
        let q = selector.width;
        let labels = self.labels;
        let degree = jamming_degree(selector, self.labels);
        if selector.blocks == 1 || degree == 0 {
            return [self.holders, self.idle].concat();
        }
        self.greedily(&selector, selector.length(), |holder, round| {
            let mut product = vec![1];
            for root in (round / q..).take(degree as usize) {
                product.insert(0, 0);
                for power in 0..product.len() - 1 {
                    product[power] = (product[power] + (q - root % q) * product[power + 1]) % q;
                }
            }
            let digits = (0..).zip(product).map(|(place, added)| (holder / q.pow(place) + added) % q * q.pow(place));
            Some(digits.sum()).filter(|&label| label < labels && selector.transmits(label, round))
        })
    }
}
