//! Lists the deliveries of one oblivious schedule, 512 rounds at a time.
//!
//! A clear mask has only 64 rounds, since it has room for eight channels. With one channel, the collision kernel takes
//! a whole window in the same pass over the arcs.

use rayon::prelude::*;

use super::{CHUNK, Delivery, DeliveryList};
use crate::base::bits::Block;
use crate::engine::collision::Collisions;
use crate::engine::{Halt, Network};
use crate::model::graph::Node;
use crate::model::selector::{Schedule, WINDOW};

impl DeliveryList<'_> {
    /// Adds the first `length` rounds of the next window of `schedule`, which began with the list. Nothing may be lost.
    pub fn extend_by_window(&mut self, schedule: &dyn Schedule, length: u64) -> Result<(), Halt> {
        let engine = self.engine;
        let network = engine.network;
        let graph = &network.graph;
        let window = (self.end() - self.start) / WINDOW;
        let wanted = Block::range(0, length as usize);
        // The engine's unused buffers cover these two blocks for each node.
        let mut time_check = engine.limits.time_check();
        let mut sends = Vec::with_capacity(graph.n());
        for node in graph.nodes() {
            time_check.step(WINDOW as usize)?;
            sends.push(Block(schedule.window(network.label(node).0, window)) & wanted);
        }
        let hear = |receiver| {
            engine.kernel.run(
                #[inline(always)]
                |_| receptions(network, &sends, receiver),
            )
        };
        let hears: Vec<Block> = graph.nodes().into_par_iter().map(hear).collect();

        let count = hears.iter().map(|rounds| rounds.count() as usize).sum();
        engine.take(self.bytes_for(length as usize, count))?;
        self.deliveries += count;
        let parts = hears.par_chunks(CHUNK).enumerate().map(|(chunk, hears)| {
            engine.kernel.run(
                #[inline(always)]
                |_| by_round(network, &sends, (chunk * CHUNK) as Node, hears),
            )
        });
        let mut parts: Vec<_> = parts.collect();
        self.rounds.extend(
            (0..length as usize).map(|round| parts.iter_mut().map(|part| std::mem::take(&mut part[round])).collect()),
        );
        engine.limits.check_time()
    }
}

/// The rounds in which `receiver` hears some sender, if each node `sends` in its own.
#[inline(always)]
fn receptions(network: &Network, sends: &[Block], receiver: Node) -> Block {
    let mut collisions = Collisions::default();
    for &sender in network.graph.senders(receiver) {
        collisions.add(sends[sender as usize]);
    }
    if network.half_duplex {
        collisions.spoil(sends[receiver as usize]);
    }
    collisions.lone()
}

/// The deliveries of each round, given the rounds in which each receiver from `first` on `hears` someone.
#[inline(always)]
fn by_round(network: &Network, sends: &[Block], first: Node, hears: &[Block]) -> Vec<Vec<Delivery>> {
    let mut counts = [0; Block::BITS];
    hears.iter().for_each(|rounds| rounds.for_each_one(|round| counts[round] += 1));
    let mut deliveries: Vec<Vec<Delivery>> = counts.into_iter().map(Vec::with_capacity).collect();
    for (receiver, &rounds) in (first..).zip(hears).filter(|(_, rounds)| !rounds.is_zero()) {
        for &sender in network.graph.senders(receiver) {
            (sends[sender as usize] & rounds).for_each_one(|round| deliveries[round].push((sender, receiver)));
        }
    }
    deliveries
}
