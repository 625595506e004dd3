//! Plays the nodes of an adaptive protocol. Only those that are awake cost time, and a silent round costs none.
//!
//! What a node does next depends on this round, so the collision kernel runs across its channels and not across
//! rounds. The rumors play no part here: they follow the log later, 512 at a time.

use crate::base::error::{Error, Result};
use crate::base::fault;
use crate::engine::Halt;
use crate::engine::collision::Collisions;
use crate::engine::fast::air::{Context, Log, OpenLog, Player};
use crate::engine::fast::journeys::{Calendar, Event, What};
use crate::engine::fast::units::{ByNode, Moment, Round};
use crate::model::automaton::{Adaptive, Population};
use crate::model::graph::Node;

/// What the player keeps for each node, with its place in the lists.
const NODE_BYTES: usize = 96;
/// With fewer arcs than this, logs grow as if there were so many, since each has a fixed cost.
const SMALL_GRAPH: usize = 4096;

pub(super) struct AutomataPlayer<'a> {
    context: Context<'a>,
    nodes: Box<dyn Population>,
    has_many_channels: bool,
    taken: usize,
    /// The rounds before this one are logged.
    now: Round,
    /// The nodes that have acted, and their arcs, summed over the rounds.
    work: usize,
    sleepers: Sleepers,
    /// Who acts in the round that was last taken from the sleepers, and that round if it is still to be played.
    actors: Vec<Node>,
    due_round: Option<Round>,
    collisions: ByNode<Collisions<u64>>,
    /// In one round: each transmitter with its channels, and each `(channel, sender, receiver)` that is heard.
    senders: Vec<(Node, u64)>,
    heard: Vec<(u32, Node, Node)>,
    /// What went wrong in round `now`. The task may be done by then, so it counts only if that round is asked for.
    fault: Option<Error>,
}

/// Who acts when. The calendar's moments are rounds of the phase.
struct Sleepers {
    /// The next round, and those who act in it. They have no event for that.
    next: u64,
    awake: Vec<Node>,
    due: ByNode<u64>,
    is_listening: ByNode<bool>,
    calendar: Calendar,
    /// The node's earliest event. A node that puts off its round gets a new one only when that has come.
    alarms: ByNode<u64>,
    batch: Vec<Event>,
}

impl Sleepers {
    #[inline(always)]
    fn wake_in(&mut self, node: Node, round: u64) {
        self.due[node] = round;
        if round == self.next {
            self.awake.push(node);
        } else if round < self.alarms[node] {
            self.alarms[node] = round;
            self.calendar.push(Event { at: Moment(round), node, what: What::Looks });
        }
    }

    /// Moves on to the next round before `end` that may have `actors`, and finds them.
    fn pop(&mut self, end: Round, actors: &mut Vec<Node>) -> Option<Round> {
        actors.clear();
        if self.next >= end.0 {
            return None;
        }
        let limit = if self.awake.is_empty() { end.0 } else { self.next + 1 };
        let rung = self.calendar.pop(Moment(limit), &mut self.batch).map(|moment| moment.0);
        let round = rung.or((!self.awake.is_empty()).then_some(self.next))?;
        std::mem::swap(actors, &mut self.awake);
        actors.iter().for_each(|&node| self.due[node] = u64::MAX);
        self.next = round + 1;
        for place in 0..if rung.is_some() { self.batch.len() } else { 0 } {
            let node = self.batch[place].node;
            if self.alarms[node] == round {
                self.alarms[node] = u64::MAX;
                match std::mem::replace(&mut self.due[node], u64::MAX) {
                    due if due == round => actors.push(node),
                    due => self.wake_in(node, due),
                }
            }
        }
        Some(Round(round))
    }
}

impl<'a> AutomataPlayer<'a> {
    pub fn new(context: Context<'a>, adaptive: &dyn Adaptive) -> Result<Self, Halt> {
        let (network, graph) = (context.network, &context.network.graph);
        let taken = graph.n().saturating_mul(NODE_BYTES + adaptive.node_bytes());
        context.limits.take(taken)?;
        let sleepers = Sleepers {
            next: 0,
            awake: graph.nodes().collect(),
            due: ByNode::filled(graph, 0),
            is_listening: ByNode::filled(graph, false),
            calendar: Calendar::default(),
            alarms: ByNode::filled(graph, u64::MAX),
            batch: Vec::new(),
        };
        Ok(Self {
            context,
            nodes: adaptive.start(&mut network.stations()),
            has_many_channels: adaptive.channels() > 1,
            taken,
            now: Round(0),
            work: 0,
            sleepers,
            actors: Vec::new(),
            due_round: None,
            collisions: ByNode::filled(graph, Collisions::default()),
            senders: Vec::new(),
            heard: Vec::new(),
            fault: None,
        })
    }

    fn act(&mut self, Round(round): Round) -> Result<()> {
        self.senders.clear();
        for &node in &self.actors {
            let (channels, sleep) = self.nodes.act(node as usize, round)?;
            let (due, is_listening) = sleep.alarm(round);
            self.sleepers.is_listening[node] = is_listening;
            self.sleepers.wake_in(node, due);
            self.senders.extend((channels != 0).then_some((node, channels)));
        }
        Ok(())
    }

    /// Finds and logs who hears whom. Returns the arcs that were on the air.
    fn collide(&mut self, Round(round): Round, log: &mut OpenLog) -> usize {
        let (network, graph, collisions) = (self.context.network, &self.context.network.graph, &mut *self.collisions);
        let mut arcs = 0;
        for &(sender, channels) in &self.senders {
            graph.receivers(sender).iter().for_each(|&receiver| collisions[receiver as usize].add(channels));
            if network.half_duplex {
                collisions[sender as usize].add(channels);
            }
            arcs += graph.receivers(sender).len();
        }
        self.heard.clear();
        for &(sender, channels) in &self.senders {
            for receivers in graph.receivers(sender).chunks(64) {
                let clear = |receiver: Node| collisions[receiver as usize].clear(channels);
                let hearers = receivers.iter().rfold(0, |word, &receiver| 2 * word + u64::from(clear(receiver) != 0));
                log.push_audience(hearers);
                for receiver in ones(hearers).map(|place| receivers[place as usize]) {
                    self.heard.extend(ones(clear(receiver)).map(|channel| (channel, sender, receiver)));
                }
            }
            log.log(sender, round..round + 1);
        }
        if arcs > graph.n() / 4 {
            collisions.fill(Collisions::default());
        } else {
            let touched = self.senders.iter().flat_map(|(sender, _)| graph.receivers(*sender).iter().chain([sender]));
            touched.for_each(|&node| collisions[node as usize] = Collisions::default());
        }
        arcs
    }

    fn hear(&mut self, Round(round): Round) -> Result<()> {
        if self.has_many_channels {
            self.heard.sort_unstable_by_key(|&(channel, ..)| channel);
        }
        for &(channel, sender, receiver) in &self.heard {
            self.nodes.deliver(sender as usize, receiver as usize, channel as usize, round)?;
            if self.sleepers.is_listening[receiver] && self.sleepers.due[receiver] > round + 1 {
                self.sleepers.wake_in(receiver, round + 1);
            }
        }
        Ok(())
    }
}

impl Player for AutomataPlayer<'_> {
    /// It stops once the work has grown by an eighth, or by a few times the graph's size if that is less.
    fn play(&mut self, end: Round) -> Result<Log, Halt> {
        let (graph, start) = (&self.context.network.graph, self.now);
        let enough = self.work + (self.work / 8).min(8 * graph.m().max(SMALL_GRAPH)).max(8 * graph.n());
        let (mut log, mut pace) = (OpenLog::new(self.context, start), self.context.limits.pace());
        while self.fault.is_none() && self.work < enough {
            let Some(round) = self.due_round.take().or_else(|| self.sleepers.pop(end, &mut self.actors)) else {
                self.now = end;
                break;
            };
            if !log.has_room_for(round) {
                (self.now, self.due_round) = (round, Some(round));
                break;
            }
            let mut work = 1 + self.actors.len();
            let played = self.act(round).and_then(|()| {
                work += self.collide(round, &mut log);
                self.hear(round)
            });
            (self.now, self.work) = (Round(round.0 + u64::from(played.is_ok())), self.work + work);
            self.fault = played.err();
            log.account(round)?;
            pace.step(work)?;
        }
        match self.fault.take_if(|_| self.now == start) {
            Some(error) => fault::raise(error),
            None => log.finish(self.now),
        }
    }
}

impl Drop for AutomataPlayer<'_> {
    fn drop(&mut self) {
        self.context.limits.give_back(self.taken);
    }
}

/// The places of the bits that are set, ascending.
#[inline(always)]
fn ones(word: u64) -> impl Iterator<Item = u32> {
    let nonzero = |word: u64| (word != 0).then_some(word);
    std::iter::successors(nonzero(word), move |word| nonzero(word & (word - 1))).map(u64::trailing_zeros)
}
