//! A bound on what a propagation can cost: wherever it has spent too much, a [`DeliveryList`] takes over.
//!
//! An event-driven propagation checks all of a node's arcs whenever that node learns something, which on a dense graph
//! can cost far more than playing every delivery. What a list costs is known beforehand, so this is the ski rental
//! problem. A list is kept for the tiles that follow. None of this can change a result.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Watcher;
use crate::base::bits::Block;
use crate::engine::fast::clear_rounds::{ClearMask, Timeline};
use crate::engine::fast::journeys::{DeliveryList, DenseTile, Engine, Tile};
use crate::engine::fast::units::Moment;
use crate::engine::{Halt, Limits};
use crate::model::graph::Node;

/// About what it takes to list one arc's 64 rounds, and one delivery.
const LISTED_ARC_NANOS: u64 = 3;
const LISTED_DELIVERY_NANOS: u64 = 3;
/// About what it takes one tile to play a round, and a delivery.
const ROUND_NANOS: u64 = 100;
const DELIVERY_NANOS: u64 = 3;
/// About what it takes a tile to change from events to a list and back, for each node and each arc.
const SWITCHED_NODE_NANOS: u64 = 40;
const SWITCHED_ARC_NANOS: u64 = 4;
/// These are rough, and a list takes memory, so its price is set at so many times its cost.
const MARGIN: u64 = 2;
/// The lists that are kept may take so many bytes for each arc, and at least the second figure.
const KEPT_BYTES_PER_ARC: u64 = 64;
const LEAST_KEPT_BYTES: u64 = 16 << 20;
/// What must be left for each tile that plays a list: its rows, and the messages of one round.
const DENSE_BYTES_PER_NODE: u64 = 200;

/// The floor under the propagations of some tiles through the same rounds.
pub(in crate::engine::fast) struct Floor<'a> {
    engine: &'a Engine<'a>,
    timeline: &'a Timeline,
    /// The tiles that have not been started.
    waiting_tiles: AtomicU64,
    /// As in the latest list. At first it is a guess.
    deliveries_per_round: AtomicU64,
    kept: Mutex<Vec<Arc<DeliveryList<'a>>>>,
}

/// The memory of one tile that plays a list. It is given back when dropped.
pub(super) struct DenseRows<'a> {
    limits: &'a Limits,
    bytes: usize,
}

impl Drop for DenseRows<'_> {
    fn drop(&mut self) {
        self.limits.give_back(self.bytes);
    }
}

impl<'a> Floor<'a> {
    pub fn new(engine: &'a Engine<'a>, timeline: &'a Timeline, tiles: usize) -> Self {
        let waiting_tiles = AtomicU64::new(tiles as u64);
        let deliveries_per_round = AtomicU64::new(engine.network.graph.n() as u64 / 4);
        Self { engine, timeline, waiting_tiles, deliveries_per_round, kept: Mutex::default() }
    }

    pub(super) fn start_tile(&self) {
        _ = self.waiting_tiles.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |tiles| tiles.checked_sub(1));
    }

    fn kept(&self) -> MutexGuard<'_, Vec<Arc<DeliveryList<'a>>>> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn has_lists(&self) -> bool {
        !self.kept().is_empty()
    }

    /// How many tiles would play a list that is made now.
    fn sharers(&self) -> u64 {
        let most_bytes = LEAST_KEPT_BYTES.max(KEPT_BYTES_PER_ARC * self.engine.network.graph.m() as u64);
        let bytes: u64 = self.kept().iter().map(|list| list.bytes()).sum();
        let has_room = bytes < most_bytes.min(self.engine.limits.spare() / 2);
        1 + if has_room { self.waiting_tiles.load(Ordering::Relaxed) } else { 0 }
    }

    /// One tile's share of the price of a list for the rounds of `span`. `None` if there can be none.
    pub(super) fn price(&self, span: Range<Moment>) -> Option<u64> {
        let graph = &self.engine.network.graph;
        let n = graph.n() as u64;
        let m = graph.m() as u64;
        let deliveries = ClearMask::ROUNDS * self.deliveries_per_round.load(Ordering::Relaxed);
        let to_list =
            self.timeline.mask_cost_after(span.start)? + LISTED_ARC_NANOS * m + LISTED_DELIVERY_NANOS * deliveries;
        let to_play = ClearMask::ROUNDS * ROUND_NANOS + DELIVERY_NANOS * deliveries;
        let masks = (span.end - span.start).div_ceil(ClearMask::ROUNDS);
        let to_switch = SWITCHED_NODE_NANOS * n + SWITCHED_ARC_NANOS * m;
        masks.checked_mul(to_list / self.sharers() + to_play)?.checked_add(to_switch)?.checked_mul(MARGIN)
    }

    /// The kept list with the round after `moment`, or else the next one.
    pub(super) fn next_list(&self, moment: Moment) -> Option<Arc<DeliveryList<'a>>> {
        self.kept().iter().filter(|list| list.end() > moment).min_by_key(|list| list.start()).cloned()
    }

    /// A list from the start of `span`, as far as there is memory and no reactive channel. `None` if it would be empty.
    pub(in crate::engine::fast::journeys) fn make_list(&self, span: Range<Moment>) -> Option<Arc<DeliveryList<'a>>> {
        let mut list = DeliveryList::new(self.engine, span.start);
        let for_tiles = DENSE_BYTES_PER_NODE * (self.engine.workers() * self.engine.network.graph.n()) as u64;
        let most_bytes = LEAST_KEPT_BYTES.min(self.engine.limits.spare().saturating_sub(for_tiles) / 4);
        while list.end() < span.end && list.bytes() < most_bytes && self.timeline.mask_cost_after(list.end()).is_some()
        {
            if self.lengthen(&mut list, span.end).is_err() {
                break;
            }
        }
        let deliveries_per_round = (list.deliveries() as u64).checked_div(list.end() - list.start())?;
        self.deliveries_per_round.store(deliveries_per_round, Ordering::Relaxed);
        let list = Arc::new(list);
        if self.sharers() > 1 {
            self.kept().push(Arc::clone(&list));
        }
        Some(list)
    }

    /// Adds the rounds of one more mask to `list`, but none after `end`.
    fn lengthen(&self, list: &mut DeliveryList, end: Moment) -> Result<(), Halt> {
        let network = self.engine.network;
        let mask_bytes = ClearMask::bytes(network) + ClearMask::workspace_bytes(network);
        self.engine.limits.take(mask_bytes)?;
        let (mask, rounds) = self.timeline.mask_after(self.engine, list.end());
        let result = list.extend(mask, rounds.min(end - list.end()));
        self.engine.limits.give_back(mask_bytes);
        result
    }

    /// Counts the rows of a tile that is to play a list, if there is memory for them.
    pub(super) fn reserve_rows(&self) -> Option<DenseRows<'a>> {
        let limits = self.engine.limits;
        let bytes = DENSE_BYTES_PER_NODE as usize * self.engine.network.graph.n();
        limits.take(bytes).is_ok().then(|| DenseRows { limits, bytes })
    }

    /// Moves the `columns` of `tile` through a `span` of `list`, and returns those that every node then has.
    /// `watch` gets each round's news as one block.
    pub(super) fn play(
        &self,
        list: &DeliveryList,
        tile: &mut Tile,
        columns: Block,
        span: Range<Moment>,
        watch: Watcher,
    ) -> Result<Block, Halt> {
        let engine = self.engine;
        let graph = &engine.network.graph;
        let mut dense = DenseTile::new(graph.n(), columns);
        for (row, holders) in tile.runs() {
            holders.iter().for_each(|&holder| _ = dense.tell(holder, row));
        }
        tile.clear();

        let mut flushes = self.timeline.flushes_in(span.clone()).peekable();
        // Who has yet to hear the current flush, and when, the soonest last.
        let mut arrivals: Vec<(Moment, Node)> = Vec::new();
        let mut time_check = engine.limits.time_check();
        for now in (span.start.0..span.end.0).map(Moment) {
            if let Some(flush) = flushes.next_if(|flush| flush.start <= now) {
                let message = if flush.start < now { tile.flushed } else { dense.rows()[flush.node as usize] };
                tile.flushed = columns & message;
                arrivals = graph.nodes().map(|node| (flush.arrival(node), node)).filter(|&(at, _)| at > now).collect();
                arrivals.sort_unstable_by(|one, other| other.cmp(one));
            }
            let round = list.round_after(now);
            let mut news = dense.play(engine.kernel, round);
            while let Some((_, node)) = arrivals.pop_if(|(at, _)| *at == now + 1) {
                news |= dense.tell(node, tile.flushed);
            }
            if !news.is_zero() {
                watch(now + 1, &[news]);
            }
            time_check.step(1 + round.iter().map(Vec::len).sum::<usize>())?;
        }

        let everywhere = columns.without(dense.unfinished());
        let rows = graph.nodes().zip(dense.rows()).map(|(node, row)| (node, row.without(everywhere)));
        rows.filter(|(_, row)| !row.is_zero()).for_each(|(node, row)| tile.add(engine.kernel, node, row));
        tile.shrink();
        tile.flushed = tile.flushed.without(everywhere);
        Ok(everywhere)
    }
}
