//! Moves a tile through the timeline, paying only for deliveries that bring news.
//!
//! ```text
//! whenever a node has learnt something:
//!     it waits for the next clear round of an arc to a node that lacks some of what it knows
//! in a round that nodes wait for:
//!     read all of them, then write to all their receivers that hear news
//! ```

pub(crate) mod useful_arcs;

use std::ops::Range;

use super::engine::{Engine, Scratch};
use super::tile::Tile;
use super::tile_state::{Surroundings, TileState};
use crate::base::bits::Block;
use crate::engine::fast::clear_rounds::{Oracle, Timeline};
use crate::engine::fast::units::Moment;
use crate::engine::{Halt, Work};
use useful_arcs::UsefulArcs;

/// Is shown each moment by which nodes have had deliveries, and what was new in each.
pub(in crate::engine::fast) type Watcher<'a> = &'a mut dyn FnMut(Moment, &[Block]);

/// Moves tiles through a timeline.
#[derive(Clone, Copy)]
pub(in crate::engine::fast) struct Propagation<'a> {
    pub engine: &'a Engine<'a>,
    pub timeline: &'a Timeline,
    /// It may be given for items that were made at the start.
    pub useful_arcs: Option<&'a UsefulArcs>,
    /// Whether the tile is to keep who holds what in the end.
    pub keeps_rows: bool,
}

impl Propagation<'_> {
    /// Moves `tile` through `span`, and returns the columns that every node then has. Those leave its rows.
    pub fn run(self, tile: &mut Tile, span: Range<Moment>, watch: Watcher) -> Result<Block, Halt> {
        self.engine.limits.stopwatch.count(Work::Tile);
        let thin = self.useful_arcs.map_or(span.end..span.end, |useful_arcs| useful_arcs.span.clone());
        let [from, until] = [thin.start, thin.end].map(|moment| moment.clamp(span.start, span.end));
        let mut everywhere = Block::ZERO;
        for (leg, useful_arcs) in [(span.start..from, None), (from..until, self.useful_arcs), (until..span.end, None)] {
            if !leg.is_empty() {
                let keeps_rows = self.keeps_rows || leg.end < span.end;
                everywhere |= Self { useful_arcs, keeps_rows, ..self }.leg(tile, leg, watch, None)?;
            }
        }
        Ok(everywhere)
    }

    /// [`Self::run`] on the same arcs all along. `used` gets the exit of each delivery.
    pub(super) fn leg(
        self,
        tile: &mut Tile,
        span: Range<Moment>,
        watch: Watcher,
        used: Option<&mut Vec<u32>>,
    ) -> Result<Block, Halt> {
        let Self { engine, timeline, .. } = self;
        let graph = &*engine.network.graph;
        let time_check = engine.limits.time_check();
        let mut scratch = engine.borrow_scratch();
        let Scratch { queue, batch, windows, state: spare_state } = &mut *scratch;
        let Some(oracle) = Oracle::new(**engine, timeline, &engine.masks, windows) else { return Ok(Block::ZERO) };
        let (receivers, ids) =
            self.useful_arcs.map_or(graph.outgoing(), |useful_arcs| (&useful_arcs.receivers, &useful_arcs.ids));
        // Taken out, so that a halt cannot leave a used state for the next propagation.
        let mut state = spare_state.take().unwrap_or_else(|| TileState::new(graph));

        let everywhere = engine.kernel.run(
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
                    now: Moment::NEVER,
                    end: span.end,
                };
                for (row, holders) in tile.runs() {
                    for &holder in holders {
                        state.tell(kernel, holder, row);
                    }
                }
                tile.clear();

                let first = timeline.flushes.partition_point(|flush| flush.end <= span.start);
                let flushes = timeline.flushes[first..].iter().take_while(|flush| flush.start < span.end);
                let mut learnt_at = span.start;
                for flush in flushes.map(Some).chain([None]) {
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
                    }
                    if let Some(flush) = flush {
                        let message = if flush.start < span.start { tile.flushed } else { state.row(flush.node) };
                        tile.flushed = tile.live & message;
                        state.expect_flush(&mut around, flush, tile.flushed, span.start);
                    }
                }
                Ok(state.gather(kernel, receivers, self.keeps_rows.then_some(&mut *tile)))
            },
        )?;
        tile.shrink();
        // A flush under way must not bring back the columns that have left the rows.
        tile.flushed = tile.flushed.without(everywhere);
        *spare_state = Some(state);
        Ok(everywhere)
    }
}
