//! The working state of a tile while it is propagated, and what one round does to it.

use super::event_queue::{Event, EventKind, EventQueue};
use super::tile::Tile;
use crate::base::bits::{Block, Kernel};
use crate::engine::TimeCheck;
use crate::engine::fast::clear_rounds::{Flush, Oracle};
use crate::engine::fast::units::{ByNode, Link, Moment};
use crate::model::graph::{Adjacency, Graph, Node};

/// A node with more arcs checks them only when it transmits. By then most have no news left to carry.
const FEW_ARCS: usize = 8;
/// About what it takes to see whether an arc has news, to ask the oracle about it, and to deliver.
const CHECK_NANOS: u64 = 2;
const QUERY_NANOS: u64 = 20;
const DELIVERY_NANOS: u64 = 15;

/// For one tile of 512 items: which of them each node has, and when it can next pass one on.
///
/// It is reused for the next tile, and is all zeros in between.
pub(super) struct TileState {
    rows: ByNode<Block>,
    /// The nodes whose row is not zero.
    holders: Vec<Node>,
    /// When each node checks its arcs next.
    due: ByNode<Moment>,
    /// For each arc, in the order of senders.
    next_clear: Vec<NextClear>,
    /// This round's messages, and who gets which: read, and not yet written.
    messages: Vec<Block>,
    deliveries: Vec<(Node, u32)>,
    /// What was new in each.
    news: Vec<Block>,
    /// The nodes that have just learnt something.
    just_informed: Vec<Node>,
}

/// What the oracle last said of an arc: it is not clear before a moment, and maybe is in the round after that.
/// Zero says nothing.
#[derive(Clone, Copy)]
struct NextClear(u64);

impl NextClear {
    #[inline(always)]
    fn new(at: Moment, is_clear: bool) -> Self {
        Self(at.0 << 1 | u64::from(is_clear))
    }

    #[inline(always)]
    fn at(self) -> Moment {
        Moment(self.0 >> 1)
    }

    #[inline(always)]
    fn is_stale(self, now: Moment) -> bool {
        self.0 <= now.0 << 1
    }
}

/// What a [`TileState`] works with: the arcs, the oracle and the event queue of its propagation.
pub(super) struct Surroundings<'a, 'b> {
    pub kernel: Kernel,
    /// The arcs to use: each node's receivers, and the id of each exit.
    pub receivers: &'a Adjacency,
    pub ids: &'a [u32],
    /// If given, it gets the exit of each delivery.
    pub used: Option<&'a mut Vec<u32>>,
    pub oracle: Oracle<'b, true>,
    pub queue: &'a mut EventQueue,
    pub time_check: TimeCheck<'a>,
    /// About the nanoseconds of its latest work.
    pub nanos: u64,
    /// Where the oracle stands, and where the propagation ends.
    pub now: Moment,
    pub end: Moment,
}

impl Surroundings<'_, '_> {
    #[inline(always)]
    fn seek(&mut self, moment: Moment) {
        if self.now != moment {
            self.now = moment;
            self.oracle.seek(moment);
        }
    }
}

impl TileState {
    pub fn new(graph: &Graph) -> Self {
        Self {
            rows: ByNode::filled(graph, Block::ZERO),
            holders: Vec::new(),
            due: ByNode::filled(graph, Moment::NEVER),
            // Made from zeroed memory, whose pages cost nothing until they are used.
            next_clear: vec![0; graph.m()].into_iter().map(NextClear).collect(),
            messages: Vec::new(),
            deliveries: Vec::new(),
            news: Vec::new(),
            just_informed: Vec::new(),
        }
    }

    pub fn row(&self, node: Node) -> Block {
        self.rows[node]
    }

    /// Gives `node` a message, and returns what was new in it.
    #[inline(always)]
    pub fn tell(&mut self, kernel: Kernel, node: Node, message: Block) -> Block {
        let was_blank = kernel.is_zero(self.rows[node]);
        let news = kernel.learn(&mut self.rows[node], message);
        if !kernel.is_zero(news) {
            self.just_informed.push(node);
            if was_blank {
                self.holders.push(node);
            }
        }
        news
    }

    /// Has the nodes that have just learnt something wait for their next chance to pass it on.
    #[inline(always)]
    pub fn schedule_new_senders(&mut self, around: &mut Surroundings, now: Moment) {
        if now < around.end && !self.just_informed.is_empty() {
            around.seek(now);
            for place in 0..self.just_informed.len() {
                let sender = self.just_informed[place];
                let silence =
                    if around.receivers.span(sender).len() > FEW_ARCS { around.oracle.silence(sender) } else { None };
                let next = match silence {
                    Some(rounds) => now + rounds,
                    None => self.check_arcs::<false>(around, sender),
                };
                self.schedule_check(around, sender, next);
            }
        }
        self.just_informed.clear();
    }

    #[inline(always)]
    fn schedule_check(&mut self, around: &mut Surroundings, node: Node, at: Moment) {
        if at < self.due[node].min(around.end) {
            self.due[node] = at;
            around.queue.push(Event { at, node, kind: EventKind::Check });
        }
    }

    /// A moment before which the arc is not clear. If it is now, the arc is clear in the next round.
    #[inline(always)]
    fn next_clear_round(&mut self, around: &mut Surroundings, exit: usize, sender: Node, receiver: Node) -> Moment {
        let chance = &mut self.next_clear[exit];
        if chance.is_stale(around.now) {
            around.nanos += QUERY_NANOS;
            let wait =
                around.oracle.wait(Link { sender, receiver, id: around.ids[exit] as usize }, around.end - around.now);
            *chance = NextClear::new(Moment(around.now.0 + wait.rounds), wait.is_clear);
        }
        chance.at()
    }

    /// The next chance of the arcs over which `sender` has news. If it `SENDS`, those that are clear now deliver instead.
    #[inline(always)]
    fn check_arcs<const SENDS: bool>(&mut self, around: &mut Surroundings, sender: Node) -> Moment {
        let receivers = around.receivers;
        let now = around.now;
        let row = self.rows[sender];
        around.nanos += CHECK_NANOS * receivers.span(sender).len() as u64;
        let mut next = Moment::NEVER;
        let mut first_exit = receivers.span(sender).start;
        let mut rest = receivers.of(sender);
        while let Some(some) = rest.split_off(..rest.len().min(64)).filter(|some| !some.is_empty()) {
            if around.time_check.step(some.len()).is_err() {
                // The propagation's own next step fails too, and ends it.
                break;
            }
            // Which arcs have news is hard to predict, so it is found without a branch.
            let mut with_news = 0u64;
            for &receiver in some.iter().rev() {
                with_news = 2 * with_news + u64::from(around.kernel.has_news(row, self.rows[receiver]));
            }
            while with_news != 0 {
                let place = with_news.trailing_zeros() as usize;
                with_news &= with_news - 1;
                let exit = first_exit + place;
                let receiver = some[place];
                let at = self.next_clear_round(around, exit, sender, receiver);
                if SENDS && at == now {
                    self.deliveries.push((receiver, self.messages.len() as u32));
                    around.used.iter_mut().for_each(|used| used.push(exit as u32));
                } else {
                    next = next.min(at);
                }
            }
            first_exit += 64;
        }
        if SENDS && self.deliveries.last().is_some_and(|&(_, message)| message as usize == self.messages.len()) {
            self.messages.push(row);
        }
        next
    }

    /// Plays the round after `now`, and returns what was new in each delivery.
    #[inline(always)]
    pub fn play(&mut self, around: &mut Surroundings, now: Moment, events: &[Event], flushed: Block) -> &[Block] {
        self.news.clear();
        self.messages.push(flushed);
        for &Event { node, kind, .. } in events {
            if kind == EventKind::Reception {
                self.deliveries.push((node, 0));
            } else if self.due[node] == now {
                self.due[node] = Moment::NEVER;
                around.seek(now);
                let next = self.check_arcs::<true>(around, node);
                self.schedule_check(around, node, next);
            }
        }
        for place in 0..self.deliveries.len() {
            let (receiver, message) = self.deliveries[place];
            let news = self.tell(around.kernel, receiver, self.messages[message as usize]);
            self.news.push(news);
        }
        around.nanos += DELIVERY_NANOS * self.deliveries.len() as u64;
        self.deliveries.clear();
        self.messages.clear();
        &self.news
    }

    /// Has every node that lacks some of `message` hear it from `flush`, in a round between `start` and the end.
    #[inline(always)]
    pub fn expect_flush(&self, around: &mut Surroundings, flush: &Flush, message: Block, start: Moment) {
        if message.is_zero() {
            return;
        }
        for (node, row) in self.rows.entries() {
            let at = flush.arrival(node) - 1;
            if (start..around.end).contains(&at) && around.kernel.has_news(message, row) {
                around.queue.push(Event { at, node, kind: EventKind::Reception });
            }
        }
    }

    /// Sets all back to zero, and returns the columns that every node had. The others go into `tile`, if one is given.
    #[inline(always)]
    pub fn gather(&mut self, kernel: Kernel, receivers: &Adjacency, mut tile: Option<&mut Tile>) -> Block {
        let all = if self.holders.len() == self.rows.len() { &*self.rows } else { &[Block::ZERO] };
        let everywhere = all.iter().fold(all[0], |common, &row| common & row);
        self.just_informed.clear();
        for holder in self.holders.drain(..) {
            self.due[holder] = Moment::NEVER;
            let row = std::mem::take(&mut self.rows[holder]).without(everywhere);
            self.next_clear[receivers.span(holder)].fill(NextClear(0));
            if let Some(tile) = &mut tile
                && !kernel.is_zero(row)
            {
                tile.add(kernel, holder, row);
            }
        }
        everywhere
    }
}
