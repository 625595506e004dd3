//! A tile spread out over all nodes, and what one round does to it.

use super::calendar::{Calendar, Event, What};
use super::tile::Tile;
use crate::base::bits::{Block, Kernel};
use crate::engine::Pace;
use crate::engine::fast::air::{Flush, Oracle};
use crate::engine::fast::units::{ByNode, Link, Moment};
use crate::model::graph::{Adjacency, Graph, Node};

/// A node with more arcs looks at them only when it transmits. By then most have been overtaken.
const FEW_ARCS: usize = 8;

/// Between sweeps it is blank.
pub(super) struct Board {
    rows: ByNode<Block>,
    /// The nodes whose row is not zero.
    holders: Vec<Node>,
    /// When each node looks at its arcs next.
    due: ByNode<Moment>,
    /// By exit: what the oracle last said of the arc.
    chances: Vec<Opening>,
    /// This round's messages, and who gets which: read, and not yet written.
    messages: Vec<Block>,
    deliveries: Vec<(Node, u32)>,
    /// What was new in each.
    news: Vec<Block>,
    /// The nodes that have just learnt something.
    stirred: Vec<Node>,
}

/// An arc is not clear before a moment, and maybe is in the round after it. Zero says nothing.
#[derive(Clone, Copy)]
struct Opening(u64);

impl Opening {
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

/// What the board's moves need of a sweep.
pub(super) struct Moves<'a, 'b> {
    pub kernel: Kernel,
    /// The arcs to use: each node's receivers, and the id of each exit.
    pub receivers: &'a Adjacency,
    pub ids: &'a [u32],
    /// If given, it gets the exit of each delivery.
    pub used: Option<&'a mut Vec<u32>>,
    pub oracle: Oracle<'b, true>,
    pub calendar: &'a mut Calendar,
    pub pace: Pace<'a>,
    /// Where the oracle stands, and where the sweep ends.
    pub now: Moment,
    pub end: Moment,
}

impl Moves<'_, '_> {
    #[inline(always)]
    fn seek(&mut self, moment: Moment) {
        if self.now != moment {
            self.now = moment;
            self.oracle.seek(moment);
        }
    }
}

impl Board {
    pub fn new(graph: &Graph) -> Self {
        Self {
            rows: ByNode::filled(graph, Block::ZERO),
            holders: Vec::new(),
            due: ByNode::filled(graph, Moment::NEVER),
            // Made from zeroed memory, whose pages cost nothing until they are used.
            chances: vec![0; graph.m()].into_iter().map(Opening).collect(),
            messages: Vec::new(),
            deliveries: Vec::new(),
            news: Vec::new(),
            stirred: Vec::new(),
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
            self.stirred.push(node);
            if was_blank {
                self.holders.push(node);
            }
        }
        news
    }

    /// Has the nodes that have just learnt something wait for their next chance to pass it on.
    #[inline(always)]
    pub fn plan(&mut self, moves: &mut Moves, now: Moment) {
        if now < moves.end && !self.stirred.is_empty() {
            moves.seek(now);
            for place in 0..self.stirred.len() {
                let sender = self.stirred[place];
                let silence =
                    if moves.receivers.span(sender).len() > FEW_ARCS { moves.oracle.silence(sender) } else { None };
                let next = match silence {
                    Some(rounds) => now + rounds,
                    None => self.look::<false>(moves, sender),
                };
                self.expect_look(moves, sender, next);
            }
        }
        self.stirred.clear();
    }

    #[inline(always)]
    fn expect_look(&mut self, moves: &mut Moves, node: Node, at: Moment) {
        if at < self.due[node].min(moves.end) {
            self.due[node] = at;
            moves.calendar.push(Event { at, node, what: What::Looks });
        }
    }

    /// A moment before which the arc is not clear. If it is now, the arc is clear in the next round.
    #[inline(always)]
    fn chance(&mut self, moves: &mut Moves, exit: usize, (sender, receiver): (Node, Node)) -> Moment {
        let chance = &mut self.chances[exit];
        if chance.is_stale(moves.now) {
            let wait =
                moves.oracle.wait(Link { sender, receiver, id: moves.ids[exit] as usize }, moves.end - moves.now);
            *chance = Opening::new(Moment(moves.now.0 + wait.rounds), wait.is_clear);
        }
        chance.at()
    }

    /// The next chance of the arcs over which `sender` has news. If it `SENDS`, those that are clear now deliver instead.
    #[inline(always)]
    fn look<const SENDS: bool>(&mut self, moves: &mut Moves, sender: Node) -> Moment {
        let (receivers, now, row, mut next) = (moves.receivers, moves.now, self.rows[sender], Moment::NEVER);
        let (mut first_exit, mut rest) = (receivers.span(sender).start, receivers.of(sender));
        while let Some(some) = rest.split_off(..rest.len().min(64)).filter(|some| !some.is_empty()) {
            if moves.pace.step(some.len()).is_err() {
                // The sweep's own next step fails too, and ends it.
                break;
            }
            // Which arcs have news is hard to predict, so it is found without a branch.
            let mut with_news = 0u64;
            for &receiver in some.iter().rev() {
                with_news = 2 * with_news + u64::from(moves.kernel.has_news(row, self.rows[receiver]));
            }
            while with_news != 0 {
                let place = with_news.trailing_zeros() as usize;
                with_news &= with_news - 1;
                let (exit, receiver) = (first_exit + place, some[place]);
                let at = self.chance(moves, exit, (sender, receiver));
                if SENDS && at == now {
                    self.deliveries.push((receiver, self.messages.len() as u32));
                    moves.used.iter_mut().for_each(|used| used.push(exit as u32));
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
    pub fn play(&mut self, moves: &mut Moves, now: Moment, events: &[Event], flushed: Block) -> &[Block] {
        self.news.clear();
        self.messages.push(flushed);
        for &Event { node, what, .. } in events {
            if what == What::Hears {
                self.deliveries.push((node, 0));
            } else if self.due[node] == now {
                self.due[node] = Moment::NEVER;
                moves.seek(now);
                let next = self.look::<true>(moves, node);
                self.expect_look(moves, node, next);
            }
        }
        for place in 0..self.deliveries.len() {
            let (receiver, message) = self.deliveries[place];
            let news = self.tell(moves.kernel, receiver, self.messages[message as usize]);
            self.news.push(news);
        }
        self.deliveries.clear();
        self.messages.clear();
        &self.news
    }

    /// Has every node that lacks some of `message` hear it from `flush`, in a round between `start` and the end.
    #[inline(always)]
    pub fn expect_flush(&self, moves: &mut Moves, flush: &Flush, message: Block, start: Moment) {
        if message.is_zero() {
            return;
        }
        for (node, row) in self.rows.entries() {
            let at = flush.arrival(node) - 1;
            if (start..moves.end).contains(&at) && moves.kernel.has_news(message, row) {
                moves.calendar.push(Event { at, node, what: What::Hears });
            }
        }
    }

    /// Makes the board blank, and returns the columns that every node had. The others go into `tile`, if one is given.
    #[inline(always)]
    pub fn gather(&mut self, kernel: Kernel, receivers: &Adjacency, mut tile: Option<&mut Tile>) -> Block {
        let all = if self.holders.len() == self.rows.len() { &*self.rows } else { &[Block::ZERO] };
        let everywhere = all.iter().fold(all[0], |common, &row| common & row);
        for holder in self.holders.drain(..) {
            let row = std::mem::take(&mut self.rows[holder]).without(everywhere);
            self.chances[receivers.span(holder)].fill(Opening(0));
            if let Some(tile) = &mut tile
                && !kernel.is_zero(row)
            {
                tile.add(kernel, holder, row);
            }
        }
        everywhere
    }
}
