//! Resolves the collisions of 64 rounds for all arcs at once.
//!
//! Each node gets a block with one lane for each channel, whose bits say when it transmits. The collision kernel then
//! folds the blocks of each receiver's senders.

use std::ops::Range;

use rayon::prelude::*;

use super::scan::WordSpan;
use super::{ActiveChannels, Context, ScannedSchedule, SelectorCode};
use crate::base::bits::Block;
use crate::engine::collision::Collisions;
use crate::engine::fast::units::{Moment, Round};
use crate::engine::{Network, Rank};
use crate::model::graph::Node;

/// Nodes in one parallel task.
const CHUNK: usize = 2048;
/// About what making a mask takes: in any case, and for each node and each arc.
const FIXED_NANOS: u64 = 500;
const NODE_NANOS: u64 = 20;
const ARC_NANOS: u64 = 6;

/// For each arc, by its id, a word whose bit i says that the arc is clear on some channel i rounds after the first.
pub(in crate::engine::fast) struct ClearMask(pub Vec<u64>);

/// A channel, for one of the collision kernel's eight lanes.
enum Lane<'a> {
    Selector(&'a SelectorCode),
    ScannedSchedule(&'a ScannedSchedule, Vec<WordSpan>),
}

impl ClearMask {
    pub const ROUNDS: u64 = 64;

    pub fn bytes(network: &Network) -> usize {
        size_of::<u64>() * network.graph.m()
    }

    /// The bytes that it takes besides to make one.
    pub fn workspace_bytes(network: &Network) -> usize {
        size_of::<Block>() * network.graph.n()
    }

    /// About how many nanoseconds a clear mask of `active` takes to make. `None` if it can have none, or needs none.
    pub(super) fn cost(network: &Network, active: &ActiveChannels) -> Option<u64> {
        let n = network.graph.n() as u64;
        let m = network.graph.m() as u64;
        let lanes = active.codes().len() + active.schedules.len();
        let schedules: u64 = active.schedules.iter().map(|scanned| scanned.cost(network)).sum();
        let cost = FIXED_NANOS + lanes.div_ceil(Block::LANES) as u64 * (NODE_NANOS * n + ARC_NANOS * m) + schedules;
        (lanes > 0 && active.logs.is_empty()).then_some(cost)
    }

    /// From round `first` on, with a channel for each of `codes` and `schedules`, and maybe one for RoundRobin.
    /// The phase began at `origin`.
    pub fn new(
        context: &Context,
        round_robin: bool,
        codes: &[SelectorCode],
        schedules: &[ScannedSchedule],
        origin: Moment,
        first: Round,
    ) -> Self {
        let network = context.network;
        let graph = &context.network.graph;
        let kernel = context.kernel;
        let schedules = schedules.iter().map(|scanned| (scanned, scanned.spans_from(first)));
        let schedules = schedules
            .filter(|(_, spans)| !spans.is_empty())
            .map(|(scanned, spans)| Lane::ScannedSchedule(scanned, spans));
        let lanes: Vec<_> = codes.iter().map(Lane::Selector).chain(schedules).collect();
        let chunk = |index: usize| (index * CHUNK) as Node..graph.n().min((index + 1) * CHUNK) as Node;

        let mut clear = vec![0; graph.m()];
        for lanes in lanes.chunks(Block::LANES) {
            let mut sends = Vec::new();
            rayon::iter::repeat_n(Block::ZERO, graph.n()).with_min_len(CHUNK).collect_into_vec(&mut sends);
            sends.par_chunks_mut(CHUNK).enumerate().for_each(|(index, sends)| {
                kernel.run(
                    #[inline(always)]
                    |_| transmit(network, lanes, chunk(index), first, sends),
                );
            });
            let mut rest = &mut clear[..];
            let parts = (0..graph.n().div_ceil(CHUNK)).map(chunk).map(|receivers| {
                let arcs = graph.ids_in(receivers.end - 1).end - graph.ids_in(receivers.start).start;
                (receivers, rest.split_off_mut(..arcs).unwrap_or_default())
            });
            parts.collect::<Vec<_>>().into_par_iter().for_each(|(receivers, clear)| {
                kernel.run(
                    #[inline(always)]
                    |_| resolve(network, lanes, origin + first.0, &sends, receivers, clear),
                );
            });
        }
        if round_robin {
            for bit in 0..Self::ROUNDS {
                let exits = network.whose_turn(first.0 + bit).map_or(0..0, |sender| graph.exits(sender));
                exits.for_each(|exit| clear[graph.id(exit)] |= 1 << bit);
            }
        }
        Self(clear)
    }
}

/// Sets bit i in lane c of the block of each of the ranks `senders` if it transmits on channel c, i rounds after `first`.
#[inline(always)]
fn transmit(network: &Network, lanes: &[Lane], senders: Range<u32>, first: Round, sends: &mut [Block]) {
    for (lane, channel) in lanes.iter().enumerate() {
        match channel {
            Lane::Selector(code) => code.transmit(network, senders.clone(), first, sends, lane),
            Lane::ScannedSchedule(scanned, spans) => {
                for &span in spans {
                    for (sends, sender) in sends.iter_mut().zip(senders.clone()) {
                        sends.0[lane] |= span.aligned(scanned.sends(network, network.node_of(Rank(sender)), span));
                    }
                }
            }
        }
    }
}

/// Adds, for each arc into `receivers`, the rounds in which it is clear in some lane. They follow `start`.
#[inline(always)]
fn resolve(
    network: &Network,
    lanes: &[Lane],
    start: Moment,
    sends: &[Block],
    receivers: Range<Node>,
    mut clear: &mut [u64],
) {
    for receiver in receivers {
        let senders = network.graph.senders(receiver);
        let mut collisions = Collisions::default();
        for &sender in senders {
            collisions.add(sends[network.rank(sender).0 as usize]);
        }
        if network.half_duplex {
            collisions.add(sends[network.rank(receiver).0 as usize]);
        }
        if network.is_lossy() {
            collisions.spoil(losses(network, lanes, start, receiver, collisions.lone()));
        }
        for (clear, &sender) in clear.split_off_mut(..senders.len()).unwrap_or_default().iter_mut().zip(senders) {
            *clear |= collisions.clear(sends[network.rank(sender).0 as usize]).in_any_lane();
        }
    }
}

/// Those of the `lone` transmissions, in the rounds after `start`, that `receiver` loses.
fn losses(network: &Network, lanes: &[Lane], start: Moment, receiver: Node, lone: Block) -> Block {
    let channel = |lane: usize| match lanes[lane] {
        Lane::Selector(code) => code.channel,
        Lane::ScannedSchedule(scanned, _) => scanned.channel,
    };
    Block::of(lone.ones().filter(|&bit| network.loses(receiver, channel(bit / 64), (start + bit as u64 % 64).0)))
}
