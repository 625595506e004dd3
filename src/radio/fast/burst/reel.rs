//! Every delivery of a run's first rounds, written out round by round.

use std::ops::Range;

use rayon::prelude::*;

use crate::bits::Block;
use crate::graph::Node;
use crate::radio::collision::Collisions;
use crate::radio::fast::Engine;
use crate::radio::{Halt, Network};
use crate::selector::Slots;

/// A sender, and a receiver that hears it.
pub(super) type Delivery = (Node, Node);

/// The most rounds that are resolved together: the bits of one lane.
pub(super) const STRETCH: u64 = 64;
/// Receivers in one parallel task.
pub(super) const CHUNK: usize = 8192;

pub(super) struct Reel<'a> {
    pub engine: &'a Engine<'a>,
    selectors: Vec<Slots>,
    /// By round, then by chunk of receivers.
    rounds: Vec<Vec<Vec<Delivery>>>,
    deliveries: usize,
}

impl<'a> Reel<'a> {
    /// With no rounds yet. Each of `selectors` has a channel of its own.
    pub fn new(engine: &'a Engine<'a>, selectors: Vec<Slots>) -> Self {
        Self { engine, selectors, rounds: Vec::new(), deliveries: 0 }
    }

    pub fn end(&self) -> u64 {
        self.rounds.len() as u64
    }

    pub fn deliveries(&self) -> usize {
        self.deliveries
    }

    /// The deliveries of `round`, in parts.
    #[inline(always)]
    pub fn round(&self, round: u64) -> &[Vec<Delivery>] {
        &self.rounds[round as usize]
    }

    /// Adds `length` rounds, at most a [`STRETCH`].
    pub fn extend(&mut self, length: u64) -> Result<(), Halt> {
        let (engine, rounds) = (self.engine, self.end()..self.end() + length);
        let (network, nodes) = (engine.network, engine.network.graph.nodes());
        let chunks: Vec<_> = nodes.clone().step_by(CHUNK).map(|low| low..nodes.end.min(low + CHUNK as Node)).collect();

        // The collision kernel's eight lanes take eight channels.
        let mut clear: Vec<Vec<u64>> = vec![Vec::new(); chunks.len()];
        for selectors in self.selectors.chunks(Block::LANES) {
            let mut sends = vec![Block::ZERO; nodes.len()];
            let own_sends = sends.par_chunks_mut(CHUNK).zip(chunks.clone());
            own_sends.for_each(|(sends, senders)| transmit(network, selectors, senders, rounds.clone(), sends));
            clear.par_iter_mut().zip(chunks.clone()).for_each(|(clear, receivers)| {
                engine.kernel.run(
                    #[inline(always)]
                    |_| resolve(network, &sends, receivers, clear),
                );
            });
        }

        let count: usize = clear.par_iter().flatten_iter().map(|rounds| rounds.count_ones() as usize).sum();
        engine.limits.take(count * size_of::<Delivery>())?;
        self.deliveries += count;
        let parts = clear.into_par_iter().zip(chunks).map(|(clear, receivers)| by_round(network, receivers, &clear));
        let mut parts: Vec<_> = parts.collect();
        self.rounds.extend(
            (0..length as usize).map(|round| parts.iter_mut().map(|part| std::mem::take(&mut part[round])).collect()),
        );
        engine.limits.check_time()
    }
}

impl Drop for Reel<'_> {
    fn drop(&mut self) {
        self.engine.limits.give_back(self.deliveries * size_of::<Delivery>());
    }
}

/// Sets bit i in lane c of each sender's block if it transmits in `rounds.start + i` under selector c.
fn transmit(network: &Network, selectors: &[Slots], senders: Range<Node>, rounds: Range<u64>, sends: &mut [Block]) {
    for (lane, selector) in selectors.iter().enumerate() {
        for block in rounds.start / selector.width..rounds.end.div_ceil(selector.width) {
            let labels = senders.clone().map(|sender| network.label(sender));
            for (sends, slot) in sends.iter_mut().zip(selector.slots_of(labels, block % selector.blocks)) {
                let bit = (block * selector.width + slot).wrapping_sub(rounds.start);
                sends.0[lane] |= u64::from(bit < rounds.end - rounds.start) << (bit % 64);
            }
        }
    }
}

/// Adds, for each arc into `receivers`, the rounds in which it is clear in some lane.
#[inline(always)]
fn resolve(network: &Network, sends: &[Block], receivers: Range<Node>, clear: &mut Vec<u64>) {
    let graph = &network.graph;
    let first_arc = graph.ids_in(receivers.start).start;
    clear.resize(graph.ids_in(receivers.end - 1).end - first_arc, 0);
    for receiver in receivers {
        let mut collisions = Collisions::default();
        for contender in network.contenders(receiver) {
            collisions.add(sends[contender as usize]);
        }
        for (arc, &sender) in graph.ids_in(receiver).zip(graph.senders(receiver)) {
            clear[arc - first_arc] |= collisions.clear(sends[sender as usize]).in_any_lane();
        }
    }
}

/// Turns the `clear` rounds of each arc into `receivers` into the deliveries of each round.
fn by_round(network: &Network, receivers: Range<Node>, clear: &[u64]) -> [Vec<Delivery>; STRETCH as usize] {
    let mut arcs = Vec::with_capacity(clear.len());
    receivers.for_each(|to| arcs.extend(network.graph.senders(to).iter().map(|&from| (from, to))));
    // For every 64 arcs and each round, which of them are clear.
    let squares: Vec<[u64; 64]> = clear.chunks(64).map(crate::bits::transposed).collect();
    std::array::from_fn(|round| {
        let mut deliveries = Vec::with_capacity(squares.iter().map(|square| square[round].count_ones() as usize).sum());
        for (square, arcs) in squares.iter().zip(arcs.chunks(64)) {
            let mut left = square[round];
            deliveries.extend((0..left.count_ones()).map(|_| {
                let arc = arcs[left.trailing_zeros() as usize];
                left &= left - 1;
                arc
            }));
        }
        deliveries
    })
}
