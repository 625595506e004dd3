//! Every delivery of a run's first rounds, written out round by round.

use std::ops::Range;

use rayon::prelude::*;

use crate::engine::fast::clear_rounds::{ClearMask, SelectorCode};
use crate::engine::fast::journeys::Engine;
use crate::engine::fast::units::{Moment, Round};
use crate::engine::{Halt, Network};
use crate::model::graph::Node;
use crate::model::selector::Strong;

/// A sender, and a receiver that hears it.
pub(super) type Delivery = (Node, Node);

/// The most rounds that are resolved together.
pub(super) const STRETCH: u64 = ClearMask::ROUNDS;
/// Receivers in one parallel task.
pub(super) const CHUNK: usize = 8192;

pub(super) struct DeliveryList<'a> {
    pub engine: &'a Engine<'a>,
    round_robin: bool,
    codes: Vec<SelectorCode>,
    /// By round, then by chunk of receivers.
    rounds: Vec<Vec<Vec<Delivery>>>,
    deliveries: usize,
}

impl<'a> DeliveryList<'a> {
    /// With no rounds yet. Each of `selectors` has a channel of its own.
    pub fn new(engine: &'a Engine<'a>, selectors: &[Strong]) -> Self {
        let round_robin = selectors.iter().any(|selector| selector.is_round_robin());
        let others = selectors.iter().filter(|selector| !selector.is_round_robin());
        let codes = others.map(|selector| SelectorCode::new(engine.network, selector.slots())).collect();
        Self { engine, round_robin, codes, rounds: Vec::new(), deliveries: 0 }
    }

    pub fn end(&self) -> Moment {
        Moment(self.rounds.len() as u64)
    }

    pub fn deliveries(&self) -> usize {
        self.deliveries
    }

    /// The deliveries in the round after `moment`, in parts.
    #[inline(always)]
    pub fn round_after(&self, moment: Moment) -> &[Vec<Delivery>] {
        &self.rounds[moment.0 as usize]
    }

    /// Adds `length` rounds, at most a [`STRETCH`].
    pub fn extend(&mut self, length: u64) -> Result<(), Halt> {
        let engine = self.engine;
        let first = Round(self.rounds.len() as u64);
        let network = engine.network;
        let graph = &engine.network.graph;
        let ClearMask(mut clear) = ClearMask::new(engine, self.round_robin, &self.codes, &[], first);
        clear.iter_mut().for_each(|rounds| *rounds &= u64::MAX >> (STRETCH - length));

        let count: usize = engine.kernel.run(
            #[inline(always)]
            |_| clear.iter().map(|rounds| rounds.count_ones() as usize).sum(),
        );
        // The mask and half of the lists of `by_round` fit in the engine's buffers, which a burst leaves unused.
        let lists = size_of::<Delivery>() * graph.m().min(rayon::current_num_threads() * CHUNK * graph.delta());
        engine.limits.take(count * size_of::<Delivery>() + lists)?;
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
        self.engine.limits.give_back(self.deliveries * size_of::<Delivery>());
    }
}

/// Turns the `clear` rounds of each arc into `receivers` into the deliveries of each round.
#[inline(always)]
fn by_round(network: &Network, receivers: Range<Node>, clear: &[u64]) -> [Vec<Delivery>; STRETCH as usize] {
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
