//! Moves a tile through the timeline, paying only for deliveries that bring news.
//!
//! ```text
//! whenever a node has learnt something:
//!     for each arc out of it, to a node that lacks some of it, and not waiting already:
//!         wait for the arc's next clear round
//! in a round that arcs wait for:
//!     read all their senders, then write to all their receivers
//! ```

use fixedbitset::FixedBitSet;

use super::calendar::{Calendar, Event};
use super::oracle::Oracle;
use super::scratch::Scratch;
use super::tiling::{Tile, in_patches};
use super::timeline::{Flush, Timeline};
use super::{Engine, NEVER};
use crate::bits::{Block, Kernel};
use crate::graph::{Graph, Node};
use crate::radio::Halt;

/// An event is `(round, sender, exit)`. Two marks in place of the sender make other kinds:
/// the node in the last word hears the flush,
const FLUSH: u32 = u32::MAX;
/// or the arc was not clear within sight, and its sender should look again. This one is added.
const LOOK_AGAIN: u32 = 1 << 31;

/// A tile spread out over all nodes. Between sweeps it is blank.
#[derive(Default)]
pub(super) struct Board {
    rows: Vec<Block>,
    /// The nodes whose row is not zero.
    holders: Vec<Node>,
    /// By exit: whether the arc waits for a round, maybe one after the sweep's end.
    waiting: Vec<bool>,
    /// The nodes whose arcs are to be looked at, as a list and as flags.
    stirred: Vec<Node>,
    is_stirred: Vec<bool>,
    /// This round's deliveries, read and not yet written.
    receivers: Vec<Node>,
    messages: Vec<Block>,
}

impl Board {
    #[inline(always)]
    fn stir(&mut self, node: Node) {
        if !std::mem::replace(&mut self.is_stirred[node as usize], true) {
            self.stirred.push(node);
        }
    }

    /// Gives `node` a message that is not empty, and returns what was new in it.
    #[inline(always)]
    fn tell(&mut self, kernel: Kernel, node: Node, message: Block) -> Block {
        if kernel.is_zero(self.rows[node as usize]) {
            self.holders.push(node);
        }
        self.stir(node);
        kernel.learn(&mut self.rows[node as usize], message)
    }

    /// Has the stirred nodes' arcs wait for their next clear round, from `moment` up to `end`.
    #[inline(always)]
    fn schedule(
        &mut self,
        kernel: Kernel,
        graph: &Graph,
        oracle: &mut Oracle<true>,
        calendar: &mut Calendar,
        (moment, end): (u64, u64),
    ) {
        let mut has_sought = false;
        for sender in self.stirred.drain(..) {
            self.is_stirred[sender as usize] = false;
            let row = self.rows[sender as usize];
            for (exit, &receiver) in graph.exits(sender).zip(graph.receivers(sender)) {
                if !kernel.has_news(row, self.rows[receiver as usize]) || self.waiting[exit] || moment == end {
                    continue;
                }
                if !std::mem::replace(&mut has_sought, true) {
                    oracle.seek(moment);
                }
                self.waiting[exit] = true;
                let limit = oracle.sight.min(end - moment);
                let wait = oracle.wait(sender, receiver, graph.id(exit), limit);
                if wait < limit {
                    calendar.push((moment + wait, sender, exit as u32));
                } else if moment + limit < end {
                    calendar.push((moment + limit - 1, sender | LOOK_AGAIN, exit as u32));
                }
            }
        }
    }

    /// Plays the events of one round, and shows `note` each node's news.
    #[inline(always)]
    fn deliver(
        &mut self,
        kernel: Kernel,
        graph: &Graph,
        events: &[Event],
        flushed: Block,
        mut note: impl FnMut(Block),
    ) {
        for &(_, sender, exit) in events {
            let (receiver, message) = if sender == FLUSH {
                (exit, flushed)
            } else {
                self.waiting[exit as usize] = false;
                if sender & LOOK_AGAIN != 0 {
                    self.stir(sender ^ LOOK_AGAIN);
                    continue;
                }
                (graph.head(exit as usize), self.rows[sender as usize])
            };
            if kernel.has_news(message, self.rows[receiver as usize]) {
                self.receivers.push(receiver);
                self.messages.push(message);
            }
        }
        for index in 0..self.receivers.len() {
            note(self.tell(kernel, self.receivers[index], self.messages[index]));
        }
        self.receivers.clear();
        self.messages.clear();
    }

    /// Has every node that lacks some of `message` hear it from `flush`, if that is within `span`.
    #[inline(always)]
    fn expect(&self, kernel: Kernel, flush: &Flush, message: Block, calendar: &mut Calendar, span: (u64, u64)) {
        if message.is_zero() {
            return;
        }
        for (node, &row) in (0..).zip(&self.rows) {
            let round = flush.arrival(node) - 1;
            if (span.0..span.1).contains(&round) && kernel.has_news(message, row) {
                calendar.push((round, FLUSH, node));
            }
        }
    }

    /// The columns that every node has.
    #[inline(always)]
    fn everywhere(&self) -> Block {
        let start = if self.holders.len() == self.rows.len() { self.rows[0] } else { return Block::ZERO };
        self.rows.iter().fold(start, |all, &row| all & row)
    }
}

/// What a sweep tells its caller about each round with news.
pub(super) trait Notes {
    /// Some node has learnt `columns` by `moment`.
    fn learnt(&mut self, moment: u64, columns: Block);
}

/// Counts the deliveries with news.
impl Notes for u64 {
    #[inline(always)]
    fn learnt(&mut self, _: u64, _: Block) {
        *self += 1;
    }
}

/// Moves `tile` from moment `span.0` to `span.1`, and returns the columns that every node then has.
/// Those leave its rows. Unless `keep_rows`, all others do too.
pub(super) fn sweep(
    engine: &Engine,
    timeline: &Timeline,
    tile: &mut Tile,
    span: (u64, u64),
    keep_rows: bool,
    notes: &mut impl Notes,
) -> Result<Block, Halt> {
    let graph = &engine.network.graph;
    let mut lease = engine.lease();
    let Scratch { calendar, batch, windows, board: spare_board } = &mut *lease;
    let Some(mut oracle) = Oracle::new(engine, timeline, windows) else { return Ok(Block::ZERO) };
    // Taken out, so that a halt cannot leave a used board for the next sweep.
    let mut board = std::mem::take(spare_board);
    board.rows.resize(graph.n(), Block::ZERO);
    board.is_stirred.resize(graph.n(), false);
    board.waiting.resize(graph.m(), false);
    let mut pace = engine.limits.pace();

    let everywhere = engine.kernel.run(
        #[inline(always)]
        |kernel| {
            for (&holder, &row) in tile.holders.iter().zip(&tile.rows) {
                if !kernel.is_zero(row & tile.live) {
                    board.tell(kernel, holder, row & tile.live);
                }
            }
            board.schedule(kernel, graph, &mut oracle, calendar, span);

            let first = timeline.flushes.partition_point(|flush| flush.end <= span.0);
            let flushes = timeline.flushes[first..].iter().take_while(|flush| flush.start < span.1);
            for flush in flushes.map(Some).chain([None]) {
                while let Some(round) = calendar.pop(flush.map_or(span.1, |flush| flush.start), batch) {
                    pace.step(batch.len())?;
                    board.deliver(kernel, graph, batch, tile.flushed, |news| notes.learnt(round + 1, news));
                    board.schedule(kernel, graph, &mut oracle, calendar, (round + 1, span.1));
                }
                if let Some(flush) = flush {
                    tile.flushed =
                        tile.live & if flush.start < span.0 { tile.flushed } else { board.rows[flush.node as usize] };
                    board.expect(kernel, flush, tile.flushed, calendar, span);
                }
            }

            let everywhere = board.everywhere();
            tile.holders.clear();
            tile.rows.clear();
            for holder in board.holders.drain(..) {
                let row = std::mem::take(&mut board.rows[holder as usize]).without(everywhere);
                board.waiting[graph.exits(holder)].fill(false);
                if keep_rows && !kernel.is_zero(row) {
                    tile.holders.push(holder);
                    tile.rows.push(row);
                }
            }
            Ok(everywhere)
        },
    )?;
    tile.holders.shrink_to_fit();
    tile.rows.shrink_to_fit();
    *spare_board = board;
    Ok(everywhere)
}

/// The moment of each column's latest news.
struct LatestNews {
    moments: [u64; Block::BITS],
    /// News by moment, not yet entered in `moments`. Read from the end, most of it can be skipped.
    recent: Vec<(u64, Block)>,
}

impl LatestNews {
    fn enter_recent(&mut self) {
        let mut entered = Block::ZERO;
        for (moment, columns) in self.recent.drain(..).rev() {
            let latest = columns.without(entered);
            entered |= columns;
            if !latest.is_zero() {
                latest.ones().for_each(|column| self.moments[column] = moment);
            }
        }
    }
}

impl Notes for LatestNews {
    #[inline(always)]
    fn learnt(&mut self, moment: u64, columns: Block) {
        match self.recent.last_mut() {
            Some((latest, news)) if *latest == moment => *news |= columns,
            _ => {
                if self.recent.len() == 1024 {
                    self.enter_recent();
                }
                self.recent.push((moment, columns));
            }
        }
    }
}

/// For each of `rumors`, the moment from which every node has it, or [`NEVER`] if not by `end`.
pub(crate) fn finish_times(
    engine: &Engine,
    timeline: &Timeline,
    rumors: &FixedBitSet,
    end: u64,
) -> Result<Vec<(Node, u64)>, Halt> {
    let order = in_patches(&engine.network.graph, rumors);
    let tiles = engine.in_parallel(order.chunks(Block::BITS), |makers| {
        let mut latest = LatestNews { moments: [0; Block::BITS], recent: Vec::new() };
        let everywhere = sweep(engine, timeline, &mut Tile::new(makers), (0, end), false, &mut latest)?;
        latest.enter_recent();
        Block::range(0, makers.len()).without(everywhere).ones().for_each(|column| latest.moments[column] = NEVER);
        Ok(makers.iter().copied().zip(latest.moments).collect::<Vec<_>>())
    });
    Ok(tiles?.concat())
}

/// News counted by period.
struct Histogram {
    period: u64,
    counts: Vec<u64>,
}

impl Notes for Histogram {
    #[inline(always)]
    fn learnt(&mut self, moment: u64, columns: Block) {
        self.counts[((moment - 1) / self.period) as usize] += u64::from(columns.count());
    }
}

/// How many times some node learns one of `rumors`, in each `period` of rounds before `end`.
pub(crate) fn learning_curve(
    engine: &Engine,
    timeline: &Timeline,
    rumors: &FixedBitSet,
    period: u64,
    end: u64,
) -> Result<Vec<u64>, Halt> {
    let blank = || vec![0; end.div_ceil(period) as usize];
    let order = in_patches(&engine.network.graph, rumors);
    let tiles = engine.in_parallel(order.chunks(Block::BITS), |makers| {
        let mut histogram = Histogram { period, counts: blank() };
        sweep(engine, timeline, &mut Tile::new(makers), (0, end), false, &mut histogram)?;
        Ok(histogram.counts)
    });
    Ok(tiles?.into_iter().fold(blank(), |sum, counts| sum.iter().zip(counts).map(|(a, b)| a + b).collect()))
}
