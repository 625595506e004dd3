//! The plain method: write out who hears whom in each round, and play that list in order.
//!
//! It needs no queue and no search, and its cost is known beforehand: one clear mask for each 64 rounds, and then one
//! merge of two rows for each delivery and tile.

mod dense_tile;
mod windows;

use std::ops::Range;

use rayon::prelude::*;

pub(in crate::engine::fast) use dense_tile::DenseTile;

use super::Engine;
use crate::engine::fast::clear_rounds::ClearMask;
use crate::engine::fast::units::Moment;
use crate::engine::{Halt, Network};
use crate::model::graph::Node;

/// A sender, and a receiver that hears it.
pub(in crate::engine::fast) type Delivery = (Node, Node);

/// Receivers in one parallel task.
const CHUNK: usize = 8192;

/// The deliveries of each round in some span of a run.
pub(in crate::engine::fast) struct DeliveryList<'a> {
    pub engine: &'a Engine<'a>,
    start: Moment,
    /// By round, then by chunk of receivers.
    rounds: Vec<Vec<Vec<Delivery>>>,
    deliveries: usize,
}

impl<'a> DeliveryList<'a> {
    /// With no rounds yet.
    pub fn new(engine: &'a Engine<'a>, start: Moment) -> Self {
        Self { engine, start, rounds: Vec::new(), deliveries: 0 }
    }

    /// The bytes that so many `rounds` and `deliveries` take.
    fn bytes_for(&self, rounds: usize, deliveries: usize) -> usize {
        let round_bytes = (1 + 2 * self.engine.network.graph.n().div_ceil(CHUNK)) * size_of::<Vec<Delivery>>();
        rounds * round_bytes + deliveries * size_of::<Delivery>()
    }

    pub fn bytes(&self) -> u64 {
        self.bytes_for(self.rounds.len(), self.deliveries) as u64
    }

    pub fn start(&self) -> Moment {
        self.start
    }

    pub fn end(&self) -> Moment {
        self.start + self.rounds.len() as u64
    }

    pub fn deliveries(&self) -> usize {
        self.deliveries
    }

    /// The deliveries in the round after `moment`, in parts.
    #[inline(always)]
    pub fn round_after(&self, moment: Moment) -> &[Vec<Delivery>] {
        &self.rounds[(moment - self.start) as usize]
    }

    /// Adds the first `length` rounds of `mask`.
    pub fn extend(&mut self, ClearMask(mut clear): ClearMask, length: u64) -> Result<(), Halt> {
        let engine = self.engine;
        let network = engine.network;
        let graph = &engine.network.graph;
        clear.iter_mut().for_each(|rounds| *rounds &= u64::MAX >> (ClearMask::ROUNDS - length));

        let count: usize = engine.kernel.run(
            #[inline(always)]
            |_| clear.iter().map(|rounds| rounds.count_ones() as usize).sum(),
        );
        // Half of the lists of `by_round` are not counted, and nor is a burst's mask: the engine's unused buffers cover
        // them in a burst, and the floor makes a list only while memory is to spare.
        let lists = size_of::<Delivery>() * graph.m().min(rayon::current_num_threads() * CHUNK * graph.delta());
        engine.take(self.bytes_for(length as usize, count) + lists)?;
        self.deliveries += count;
        let parts = graph.nodes().into_par_iter().step_by(CHUNK).map(|low| {
            let receivers = low..graph.nodes().end.min(low + CHUNK as Node);
            let clear = &clear[graph.ids_in(low).start..graph.ids_in(receivers.end - 1).end];
            engine.kernel.run(
                #[inline(always)]
                |_| by_round(network, receivers, clear),
            )
        });
        let mut parts: Vec<_> = parts.collect();
        engine.limits.give_back(lists);
        self.rounds.extend(
            (0..length as usize).map(|round| parts.iter_mut().map(|part| std::mem::take(&mut part[round])).collect()),
        );
        engine.limits.check_time()
    }
}

impl Drop for DeliveryList<'_> {
    fn drop(&mut self) {
        self.engine.limits.give_back(self.bytes() as usize);
    }
}

/// Turns the `clear` rounds of each arc into `receivers` into the deliveries of each round.
#[inline(always)]
fn by_round(network: &Network, receivers: Range<Node>, clear: &[u64]) -> [Vec<Delivery>; ClearMask::ROUNDS as usize] {
    let mut arcs = Vec::with_capacity(clear.len());
    receivers.for_each(|to| arcs.extend(network.graph.senders(to).iter().map(|&from| (from, to))));
    // For every 64 arcs and each round, which of them are clear.
    let squares: Vec<[u64; 64]> = clear.chunks(64).map(crate::base::bits::transposed).collect();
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
