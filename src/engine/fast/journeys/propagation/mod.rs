//! Moves a tile through the timeline, paying only for deliveries that bring news.
//!
//! ```text
//! whenever a node has learnt something:
//!     it waits for the next clear round of an arc to a node that lacks some of what it knows
//! in a round that nodes wait for:
//!     read all of them, then write to all their receivers that hear news
//! ```

mod dead_ends;
pub(crate) mod floor;
pub(crate) mod useful_arcs;

use std::ops::Range;

use super::engine::{Engine, Scratch};
use super::tile::Tile;
use super::tile_state::{Surroundings, TileState};
use crate::base::bits::Block;
use crate::engine::fast::clear_rounds::{ClearMask, Oracle, Timeline};
use crate::engine::fast::units::Moment;
use crate::engine::{Halt, Work};
use floor::Floor;
use useful_arcs::UsefulArcs;

/// How often the work is compared with the price of a list.
const NANOS_BETWEEN_COMPARISONS: u64 = 100_000;

/// Is shown each moment by which nodes have had deliveries, and what was new in each.
pub(in crate::engine::fast) type Watcher<'a> = &'a mut dyn FnMut(Moment, &[Block]);

/// Moves tiles through a timeline.
#[derive(Clone, Copy)]
pub(in crate::engine::fast) struct Propagation<'a, 'run> {
    pub engine: &'a Engine<'a>,
    pub timeline: &'a Timeline,
    /// If the other arcs can be left out for a while.
    pub useful_arcs: Option<&'a UsefulArcs>,
    /// It may be given unless the watcher counts deliveries.
    pub floor: Option<&'a Floor<'run>>,
    /// Whether the tile is to keep who holds what in the end.
    pub keeps_rows: bool,
}

/// How a part of a propagation has ended.
pub(super) struct Leg {
    /// The columns that every node has.
    everywhere: Block,
    end: Moment,
}

impl<'a> Propagation<'a, '_> {
    /// Moves `tile` through `span`, and returns the columns that every node then has. Those leave its rows.
    pub fn run(self, tile: &mut Tile, span: Range<Moment>, watch: Watcher) -> Result<Block, Halt> {
        self.engine.limits.stopwatch.count(Work::Tile);
        self.floor.iter().for_each(|floor| floor.start_tile());
        let mut floor = self.floor;
        let mut everywhere = Block::ZERO;
        let mut now = span.start;
        // If events are too dear again at once after a list, the next list is twice as long.
        let mut list_rounds = 0;
        while now < span.end && everywhere != tile.live {
            let mut list = floor.and_then(|floor| floor.next_list(now));
            let stop = list.as_ref().map_or(span.end, |list| list.start().min(span.end));
            if now < stop {
                let (useful_arcs, end) = self.arcs_after(now, stop);
                let keeps_rows = self.keeps_rows || end < span.end;
                let leg = Self { useful_arcs, floor, keeps_rows, ..self }.leg(tile, now..end, watch, None)?;
                everywhere |= leg.everywhere;
                list_rounds =
                    ClearMask::ROUNDS.max(if leg.end - now <= ClearMask::ROUNDS { 2 * list_rounds } else { 0 });
                now = leg.end;
                if now == end {
                    continue;
                }
                list = floor.and_then(|floor| floor.make_list(now..stop.min(now + list_rounds)));
            }
            let rows = floor.and_then(Floor::reserve_rows);
            let (Some(floor), Some(list), Some(_)) = (floor, list, &rows) else {
                floor = None;
                continue;
            };
            let end = list.end().min(span.end);
            list_rounds = list_rounds.min(end - now);
            everywhere |= floor.play(&list, tile, tile.live.without(everywhere), now..end, watch)?;
            now = end;
        }
        Ok(everywhere)
    }

    /// The arcs to use from `now` on, unless that is all, and until when. It is at the latest the `end`.
    fn arcs_after(&self, now: Moment, end: Moment) -> (Option<&'a UsefulArcs>, Moment) {
        match self.useful_arcs {
            Some(useful) if useful.span.contains(&now) => (Some(useful), end.min(useful.span.end)),
            Some(useful) if now < useful.span.start => (None, end.min(useful.span.start)),
            _ => (None, end),
        }
    }

    /// [`Self::run`] on the same arcs all along, until a list would have been cheaper. `used` gets the exit of each delivery.
    pub(super) fn leg(
        self,
        tile: &mut Tile,
        span: Range<Moment>,
        watch: Watcher,
        used: Option<&mut Vec<u32>>,
    ) -> Result<Leg, Halt> {
        let Self { engine, timeline, .. } = self;
        let graph = &*engine.network.graph;
        let time_check = engine.limits.time_check();
        let mut scratch = engine.borrow_scratch();
        let Scratch { queue, batch, windows, state: spare_state } = &mut *scratch;
        let Some(oracle) = Oracle::new(**engine, timeline, &engine.masks, windows) else {
            return Ok(Leg { everywhere: Block::ZERO, end: span.end });
        };
        let (receivers, ids) =
            self.useful_arcs.map_or(graph.outgoing(), |useful_arcs| (&useful_arcs.receivers, &useful_arcs.ids));
        // Taken out, so that a halt cannot leave a used state for the next propagation.
        let mut state = spare_state.take().unwrap_or_else(|| TileState::new(graph));

        let leg = engine.kernel.run(
            #[inline(always)]
            |kernel| {
                let mut around = Surroundings {
                    kernel,
                    receivers,
                    ids,
                    used,
                    oracle,
                    queue,
                    time_check,
                    nanos: 0,
                    now: Moment::NEVER,
                    end: span.end,
                };
                for (row, holders) in tile.runs() {
                    for &holder in holders {
                        state.tell(kernel, holder, row);
                    }
                }
                tile.clear();

                let mut end = span.end;
                let mut measured_since = span.start;
                let mut next_comparison = NANOS_BETWEEN_COMPARISONS;
                let mut learnt_at = span.start;
                'flushes: for flush in timeline.flushes_in(span.clone()).map(Some).chain([None]) {
                    loop {
                        state.schedule_new_senders(&mut around, learnt_at);
                        let now = around.queue.pop(flush.map_or(span.end, |flush| flush.start), batch);
                        around.time_check.step(batch.len())?;
                        let Some(now) = now else { break };
                        learnt_at = now + 1;
                        let news = state.play(&mut around, now, batch, tile.flushed);
                        if !news.is_empty() {
                            watch(learnt_at, news);
                        }
                        if let Some(floor) = self.floor
                            && around.nanos >= next_comparison
                            && learnt_at < span.end
                        {
                            let price = floor.price(measured_since..learnt_at).unwrap_or(u64::MAX);
                            if around.nanos >= price {
                                end = learnt_at;
                                break 'flushes;
                            }
                            if learnt_at - measured_since > ClearMask::ROUNDS {
                                measured_since = learnt_at;
                                around.nanos = 0;
                            }
                            next_comparison = around.nanos + NANOS_BETWEEN_COMPARISONS;
                        }
                    }
                    if let Some(flush) = flush {
                        let message = if flush.start < span.start { tile.flushed } else { state.row(flush.node) };
                        tile.flushed = tile.live & message;
                        state.expect_flush(&mut around, flush, tile.flushed, span.start);
                    }
                }
                let keeps_rows = self.keeps_rows || end < span.end;
                Ok(Leg { everywhere: state.gather(kernel, receivers, keeps_rows.then_some(&mut *tile)), end })
            },
        )?;
        tile.shrink();
        // A flush under way must not bring back the columns that have left the rows.
        tile.flushed = tile.flushed.without(leg.everywhere);
        *spare_state = Some(state);
        Ok(leg)
    }
}
