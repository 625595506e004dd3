//! The clear rounds of every arc, on all channels together, for 64 rounds.

use std::ops::Range;

use rayon::prelude::*;

use super::stream::Piece;
use super::{Air, Code, Context, Stream};
use crate::base::bits::Block;
use crate::engine::collision::Collisions;
use crate::engine::fast::units::Round;
use crate::engine::{Network, Rank};
use crate::model::graph::Node;

/// Nodes in one parallel task.
const CHUNK: usize = 2048;

/// By arc id: bit i says that the arc is clear i rounds after the sheet's first.
pub(in crate::engine::fast) struct Sheet(pub Vec<u64>);

/// A channel, for one of the collision kernel's eight lanes.
enum Lane<'a> {
    Selector(&'a Code),
    Stream(&'a Stream, Vec<Piece>),
}

impl Sheet {
    pub const ROUNDS: u64 = 64;

    /// The bytes in a sheet, and those that it takes besides to make one.
    pub fn bytes(network: &Network) -> (usize, usize) {
        (size_of::<u64>() * network.graph.m(), size_of::<Block>() * network.graph.n())
    }

    /// About how many nanoseconds a sheet of `air` takes to make. `None` if it can have none, or needs none.
    pub(super) fn cost(network: &Network, air: &Air) -> Option<u64> {
        let (n, m, lanes) = (network.graph.n() as u64, network.graph.m() as u64, air.codes().len() + air.streams.len());
        let streams: u64 = air.streams.iter().map(|stream| stream.cost(network)).sum();
        let cost = 500 + lanes.div_ceil(Block::LANES) as u64 * (20 * n + 6 * m) + streams;
        (lanes > 0 && air.logs.is_empty()).then_some(cost)
    }

    /// From round `first` on, with a channel for each of `codes` and `streams`, and maybe one for RoundRobin.
    pub fn new(context: &Context, round_robin: bool, codes: &[Code], streams: &[Stream], first: Round) -> Self {
        let (network, graph, kernel) = (context.network, &context.network.graph, context.kernel);
        let streams = streams.iter().map(|stream| (stream, stream.pieces_from(first)));
        let streams =
            streams.filter(|(_, pieces)| !pieces.is_empty()).map(|(stream, pieces)| Lane::Stream(stream, pieces));
        let lanes: Vec<_> = codes.iter().map(Lane::Selector).chain(streams).collect();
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
                    |_| resolve(network, &sends, receivers, clear),
                );
            });
        }
        for bit in (0..Self::ROUNDS).filter(|_| round_robin) {
            let exits = network.whose_turn(first.0 + bit).map_or(0..0, |sender| graph.exits(sender));
            exits.for_each(|exit| clear[graph.id(exit)] |= 1 << bit);
        }
        Self(clear)
    }
}

/// Sets bit i in lane c of the block of each of the ranks `senders` if it transmits on channel c, i rounds after `first`.
#[inline(always)]
fn transmit(network: &Network, lanes: &[Lane], senders: Range<u32>, first: Round, sends: &mut [Block]) {
    for (lane, channel) in lanes.iter().enumerate() {
        match channel {
            Lane::Selector(code) => code.transmit(network, senders.clone(), first, (sends, lane)),
            Lane::Stream(stream, pieces) => {
                for &piece in pieces {
                    for (sends, sender) in sends.iter_mut().zip(senders.clone()) {
                        sends.0[lane] |= piece.aligned(stream.sends(network, network.node_of(Rank(sender)), piece));
                    }
                }
            }
        }
    }
}

/// Adds, for each arc into `receivers`, the rounds in which it is clear in some lane.
#[inline(always)]
fn resolve(network: &Network, sends: &[Block], receivers: Range<Node>, mut clear: &mut [u64]) {
    for receiver in receivers {
        let senders = network.graph.senders(receiver);
        let mut collisions = Collisions::default();
        for &sender in senders {
            collisions.add(sends[network.rank(sender).0 as usize]);
        }
        if network.half_duplex {
            collisions.add(sends[network.rank(receiver).0 as usize]);
        }
        for (clear, &sender) in clear.split_off_mut(..senders.len()).unwrap_or_default().iter_mut().zip(senders) {
            *clear |= collisions.clear(sends[network.rank(sender).0 as usize]).in_any_lane();
        }
    }
}
