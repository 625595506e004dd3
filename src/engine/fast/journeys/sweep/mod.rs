//! Moves a tile through the timeline, paying only for deliveries that bring news.
//!
//! ```text
//! whenever a node has learnt something:
//!     it waits for the next clear round of an arc to a node that lacks some of what it knows
//! in a round that nodes wait for:
//!     read all of them, then write to all their receivers that hear news
//! ```

pub(crate) mod thinning;

use std::ops::Range;

use super::board::{Board, Moves};
use super::engine::{Engine, Scratch};
use super::tile::Tile;
use crate::base::bits::Block;
use crate::engine::fast::air::{Oracle, Timeline};
use crate::engine::fast::units::Moment;
use crate::engine::{Halt, Work};
use thinning::Thinning;

/// Is shown each moment by which nodes have had deliveries, and what was new in each.
pub(in crate::engine::fast) type Watcher<'a> = &'a mut dyn FnMut(Moment, &[Block]);

/// How to move tiles.
#[derive(Clone, Copy)]
pub(in crate::engine::fast) struct Sweep<'a> {
    pub engine: &'a Engine<'a>,
    pub timeline: &'a Timeline,
    /// It may be given for items that were made at the start.
    pub thinning: Option<&'a Thinning>,
    /// Whether the tile is to keep who holds what in the end.
    pub keeps_rows: bool,
}

impl Sweep<'_> {
    /// Moves `tile` through `span`, and returns the columns that every node then has. Those leave its rows.
    pub fn run(self, tile: &mut Tile, span: Range<Moment>, watch: Watcher) -> Result<Block, Halt> {
        self.engine.limits.stopwatch.count(Work::Sweep);
        let thin = self.thinning.map_or(span.end..span.end, |thinning| thinning.span.clone());
        let [from, until] = [thin.start, thin.end].map(|moment| moment.clamp(span.start, span.end));
        let mut everywhere = Block::ZERO;
        for (leg, thinning) in [(span.start..from, None), (from..until, self.thinning), (until..span.end, None)] {
            if !leg.is_empty() {
                let keeps_rows = self.keeps_rows || leg.end < span.end;
                everywhere |= Self { thinning, keeps_rows, ..self }.leg(tile, leg, watch, None)?;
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
        let (graph, pace, mut lease) = (&*engine.network.graph, engine.limits.pace(), engine.lease());
        let Scratch { calendar, batch, windows, board: spare_board } = &mut *lease;
        let Some(oracle) = Oracle::new(**engine, timeline, &engine.sheets, windows) else { return Ok(Block::ZERO) };
        let (receivers, ids) = self.thinning.map_or(graph.outgoing(), |thinning| (&thinning.receivers, &thinning.ids));
        // Taken out, so that a halt cannot leave a used board for the next sweep.
        let mut board = spare_board.take().unwrap_or_else(|| Board::new(graph));

        let everywhere = engine.kernel.run(
            #[inline(always)]
            |kernel| {
                let mut moves =
                    Moves { kernel, receivers, ids, used, oracle, calendar, pace, now: Moment::NEVER, end: span.end };
                for (row, holders) in tile.runs() {
                    for &holder in holders {
                        board.tell(kernel, holder, row);
                    }
                }
                tile.clear();

                let first = timeline.flushes.partition_point(|flush| flush.end <= span.start);
                let flushes = timeline.flushes[first..].iter().take_while(|flush| flush.start < span.end);
                let mut learnt_at = span.start;
                for flush in flushes.map(Some).chain([None]) {
                    loop {
                        board.plan(&mut moves, learnt_at);
                        let now = moves.calendar.pop(flush.map_or(span.end, |flush| flush.start), batch);
                        moves.pace.step(batch.len())?;
                        let Some(now) = now else { break };
                        learnt_at = now + 1;
                        let news = board.play(&mut moves, now, batch, tile.flushed);
                        if !news.is_empty() {
                            watch(learnt_at, news);
                        }
                    }
                    if let Some(flush) = flush {
                        let message = if flush.start < span.start { tile.flushed } else { board.row(flush.node) };
                        tile.flushed = tile.live & message;
                        board.expect_flush(&mut moves, flush, tile.flushed, span.start);
                    }
                }
                Ok(board.gather(kernel, receivers, self.keeps_rows.then_some(&mut *tile)))
            },
        )?;
        tile.shrink();
        // A flush under way must not bring back the columns that have left the rows.
        tile.flushed = tile.flushed.without(everywhere);
        *spare_board = Some(board);
        Ok(everywhere)
    }
}
