//! A channel as the adversary reads it: when a label transmits, and who else does then.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::code::Codebook;
use crate::base::bits::Block;
use crate::engine::Network;
use crate::model::graph::Node;
use crate::model::plan::Program;
use crate::model::selector::{Schedule, Slots, TripleSel, WINDOW};

/// Where fewer nodes have labels that differ only in their lowest digit, it is quicker to look at every node.
const FEW_IN_A_ROW: u64 = 16;
const MOST_KEPT_BLOCKS: usize = 128;

type SlotsByNode = Arc<[u32]>;

/// The labels that the nodes will have.
pub(super) struct Labels {
    pub n: Node,
    pub range: u64,
    /// Ascending. Empty if they are `0..n`.
    drawn: Vec<u64>,
    /// What [`Self::slots_in_block`] has given, by the selector's width and the block.
    slots: Mutex<FxHashMap<(u64, u64), SlotsByNode>>,
}

impl Labels {
    pub fn new(n: u64, range: u64, seed: u64) -> Self {
        Self { n: n as Node, range, drawn: Network::draw_labels(n, range, seed), slots: Mutex::default() }
    }

    #[inline]
    pub fn of(&self, node: Node) -> u64 {
        self.drawn.get(node as usize).copied().unwrap_or(node.into())
    }

    /// Each node's slot in one `block` of a strong selector.
    fn slots_in_block(&self, selector: Slots, block: u64) -> SlotsByNode {
        let mut known = self.slots.lock().unwrap_or_else(PoisonError::into_inner);
        if known.len() == MOST_KEPT_BLOCKS {
            known.clear();
        }
        let slots =
            || selector.slots_of((0..self.n).map(|node| self.of(node)), block).map(|slot| slot as u32).collect();
        Arc::clone(known.entry((selector.width, block)).or_insert_with(slots))
    }

    /// How many nodes have a label below `label`.
    pub fn below(&self, label: u64) -> Node {
        match self.drawn.is_empty() {
            true => label.min(self.n.into()) as Node,
            false => self.drawn.partition_point(|&other| other < label) as Node,
        }
    }
}

/// A round of a phase in which some sender transmits.
#[derive(Debug, Clone, Copy)]
pub(super) struct Transmission {
    pub round: u64,
    /// On a strong selector, the round's block.
    block: u64,
    /// The round's place in its block, or in its execution of TripleSel.
    slot: u64,
}

/// A channel on which labels and rounds alone decide who transmits.
pub(super) enum ObliviousChannel {
    /// With a table of its slots, where that takes memory of the order of n.
    Strong(Slots, Option<Codebook>),
    TripleSel(TripleSel),
    Other(Arc<dyn Schedule>),
}

impl ObliviousChannel {
    pub fn of(program: &Program, labels: &Labels) -> Option<Self> {
        match program {
            Program::Strong(strong) => {
                let is_small = labels.range <= 8 * u64::from(labels.n);
                Some(Self::Strong(
                    strong.slots(),
                    is_small.then(|| Codebook::new(strong.slots(), labels.range as usize)).flatten(),
                ))
            }
            Program::TripleSelFirst(triplesel) => Some(Self::TripleSel(*triplesel)),
            Program::Oblivious(schedule) => Some(Self::Other(Arc::clone(schedule))),
            _ => None,
        }
    }

    /// Whether no two labels ever share a round.
    pub fn is_round_robin(&self) -> bool {
        matches!(self, Self::Strong(slots, _) if slots.blocks == 1 && slots.width > 1)
    }

    /// A label transmits in one of so many rounds, as far as that is known.
    pub fn rarity(&self) -> u64 {
        match self {
            Self::Strong(slots, _) => slots.width,
            Self::TripleSel(triplesel) => triplesel.processors(),
            Self::Other(_) => 1,
        }
    }

    /// The chances of `label` within `rounds`, in order. Of a strong selector, which repeats, only one pass.
    pub fn chances(&self, label: u64, rounds: Range<u64>) -> Vec<Transmission> {
        match self {
            Self::Strong(slots, _) => {
                let in_block = |count: u64| {
                    let block = count % slots.blocks;
                    let slot = slots.slot(label, count % slots.blocks);
                    Transmission { round: count * slots.width + slot, block, slot }
                };
                let coming = (rounds.start / slots.width..).map(in_block).skip_while(|it| it.round < rounds.start);
                coming.take(slots.blocks as usize).take_while(|it| it.round < rounds.end).collect()
            }
            Self::TripleSel(triplesel) => {
                let length = triplesel.length().saturating_u64();
                let schedule = triplesel.first_channel();
                let in_execution = |start: u64| {
                    let slots = rounds.start.saturating_sub(start)..length.min(rounds.end - start);
                    transmissions(&schedule, label, slots).map(move |slot| Transmission {
                        round: start + slot,
                        block: 0,
                        slot,
                    })
                };
                (rounds.start / length..rounds.end.div_ceil(length)).flat_map(|it| in_execution(it * length)).collect()
            }
            Self::Other(schedule) => transmissions(&**schedule, label, rounds)
                .map(|round| Transmission { round, block: 0, slot: round })
                .collect(),
        }
    }

    /// Leaves in `places` those of the `chances` in which `label` transmits too, ascending.
    pub fn shared(&self, label: u64, chances: &[Transmission], places: &mut Vec<u32>) {
        places.clear();
        let all = 0..chances.len() as u32;
        let chance = |place: u32| chances[place as usize];
        match self {
            Self::Strong(_, Some(code)) => {
                let transmits = code.transmits(label as Node);
                places.extend(all.filter(|&place| transmits(chance(place).block, chance(place).slot)));
            }
            Self::Strong(slots, None) => {
                places.extend(all.filter(|&place| slots.slot(label, chance(place).block) == chance(place).slot));
            }
            Self::TripleSel(triplesel) => {
                places.extend(all);
                triplesel.sift(places, |place| (label, chance(place).slot));
            }
            Self::Other(schedule) => places.extend(all.filter(|&place| schedule.transmits(label, chance(place).slot))),
        }
    }

    /// Replaces `found` with those among the first of `nodes` that transmit in `chance`. Returns the nodes left.
    pub fn sharers(
        &self,
        chance: Transmission,
        labels: &Labels,
        nodes: Range<Node>,
        found: &mut Vec<Node>,
    ) -> Range<Node> {
        const BATCH: Node = 128;
        let mut end = nodes.end.min(nodes.start + BATCH);
        found.clear();
        match self {
            Self::Strong(slots, Some(code)) if labels.drawn.is_empty() => {
                let row = nodes.start / slots.width as Node;
                let sharer = code.sharer(row as usize, chance.block as usize, chance.slot as u16);
                found.extend(Some(sharer).filter(|node| nodes.contains(node)));
                end = (row + 1) * slots.width as Node;
            }
            Self::Strong(slots, _)
                if slots.blocks > 1 && labels.range / u64::from(labels.n) > slots.width / FEW_IN_A_ROW =>
            {
                let slots = labels.slots_in_block(*slots, chance.block);
                end = nodes.end.min(nodes.start + 8 * BATCH);
                found.extend((nodes.start..end).filter(|&node| u64::from(slots[node as usize]) == chance.slot));
            }
            Self::Strong(slots, _) => {
                // Of the q labels that differ only in their lowest digit, exactly one has the slot.
                let first = labels.of(nodes.start) / slots.width * slots.width;
                let label = first + (chance.slot + slots.width - slots.slot(first, chance.block)) % slots.width;
                found.extend(
                    Some(labels.below(label)).filter(|&node| nodes.contains(&node) && labels.of(node) == label),
                );
                end = labels.below(first + slots.width);
            }
            Self::TripleSel(triplesel) => {
                found.extend(nodes.start..end);
                triplesel.sift(found, |node| (labels.of(node), chance.slot));
            }
            Self::Other(schedule) => {
                found.extend((nodes.start..end).filter(|&node| schedule.transmits(labels.of(node), chance.slot)));
            }
        }
        end..nodes.end
    }
}

fn transmissions(schedule: &dyn Schedule, label: u64, rounds: Range<u64>) -> impl Iterator<Item = u64> {
    let in_window =
        move |window| Block(schedule.window(label, window)).ones().map(move |bit| window * WINDOW + bit as u64);
    (rounds.start / WINDOW..rounds.end.div_ceil(WINDOW)).flat_map(in_window).filter(move |round| rounds.contains(round))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::selector::Strong;

    #[test]
    fn chances_and_their_sharers_are_those_of_the_schedule() {
        for range in [300, 301, 90_000] {
            let labels = Labels::new(300, range, 1);
            let strong = |k| Strong::new(range.into(), k);
            let slots = strong(4.into()).slots();
            let triplesel = TripleSel::sized(range.into(), 3, 2.into(), strong);
            let length = triplesel.length().saturating_u64();
            type Transmits<'a> = &'a dyn Fn(u64, u64) -> bool;
            let cases: [(ObliviousChannel, Transmits, u64); 3] = [
                (
                    ObliviousChannel::of(&Program::Strong(strong(4.into())), &labels).unwrap(),
                    &|label, round| slots.transmits(label, round),
                    slots.length(),
                ),
                (ObliviousChannel::Other(Arc::new(slots)), &|label, round| slots.transmits(label, round), 1500),
                (
                    ObliviousChannel::TripleSel(triplesel),
                    &|label, t| triplesel.first_channel().transmits(label, t % length),
                    length,
                ),
            ];
            for (signal, transmits, span) in cases {
                let sender = labels.of(299);
                let rounds = 77..77 + span;
                let chances = signal.chances(sender, rounds.clone());
                assert!(chances.iter().map(|it| it.round).eq(rounds.filter(|&round| transmits(sender, round))));

                let mut found = Vec::new();
                let mut sharers = Vec::new();
                let mut nodes = 5..290;
                while !nodes.is_empty() {
                    nodes = signal.sharers(chances[2], &labels, nodes, &mut found);
                    sharers.extend(found.iter().copied());
                }
                assert!(sharers.iter().copied().eq((5..290).filter(|&it| transmits(labels.of(it), chances[2].round))));

                let jammer = labels.of(sharers[0]);
                signal.shared(jammer, &chances, &mut found);
                let shared = (0..chances.len()).filter(|&place| transmits(jammer, chances[place].round));
                assert!(found.iter().map(|&place| place as usize).eq(shared));
            }
        }
    }
}
