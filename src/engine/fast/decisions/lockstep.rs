//! Plays the nodes of an adaptive protocol. Only those that are awake cost time, and a silent round costs none.
//!
//! What a node does next depends on this round, so the collision kernel runs across its channels and not across rounds.

use crate::base::error::Result;
use crate::engine::Network;
use crate::engine::collision::Collisions;
use crate::engine::fast::clear_rounds::LogWriter;
use crate::engine::fast::journeys::{Event, EventKind, EventQueue};
use crate::engine::fast::units::{ByNode, Moment, Round};
use crate::model::automaton::{Adaptive, Population, Sleep, Station};
use crate::model::graph::{Graph, Node};

/// What is kept for each node, with its place in the lists.
const NODE_BYTES: usize = 120;

/// Plays the automata of one phase round by round, all at the same round. Rumors play no part here.
pub(crate) struct Lockstep {
    pub nodes: Box<dyn Population>,
    has_many_channels: bool,
    wake_ups: WakeUps,
    /// Who acts in the round that was last taken from the sleepers.
    actors: Vec<Node>,
    /// What each of them does: its channels, and how it sleeps.
    acts: Vec<(u64, Sleep)>,
    collisions: ByNode<Collisions<u64>>,
    /// In the round last played: each transmitter, with a bit for each of its channels.
    pub senders: Vec<(Node, u64)>,
    /// Each `(channel, sender, receiver)` that is heard in that round.
    heard: Vec<(u32, Node, Node)>,
}

/// Who acts when. The event queue's moments are rounds of the phase.
struct WakeUps {
    /// The next round, and those who act in it. They have no event for that.
    next: u64,
    awake: Vec<Node>,
    due: ByNode<u64>,
    is_listening: ByNode<bool>,
    queue: EventQueue,
    /// The node's earliest event. A node that puts off its round gets a new one only when that has come.
    alarms: ByNode<u64>,
    batch: Vec<Event>,
}

impl WakeUps {
    #[inline(always)]
    fn wake_in(&mut self, node: Node, round: u64) {
        self.due[node] = round;
        if round == self.next {
            self.awake.push(node);
        } else if round < self.alarms[node] {
            self.alarms[node] = round;
            self.queue.push(Event { at: Moment(round), node, kind: EventKind::Check });
        }
    }

    /// Moves on to the next round before `end` that may have `actors`, and finds them.
    fn pop(&mut self, end: Round, actors: &mut Vec<Node>) -> Option<Round> {
        actors.clear();
        if self.next >= end.0 {
            return None;
        }
        let limit = if self.awake.is_empty() { end.0 } else { self.next + 1 };
        let rung = self.queue.pop(Moment(limit), &mut self.batch).map(|moment| moment.0);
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

impl Lockstep {
    /// The memory that [`Self::new`] takes.
    pub fn bytes(network: &Network, adaptive: &dyn Adaptive) -> usize {
        network.graph.n().saturating_mul(NODE_BYTES + adaptive.node_bytes())
    }

    pub fn new(network: &Network, adaptive: &dyn Adaptive) -> Self {
        Self::of_some(&network.graph, adaptive, &mut network.stations(), network.graph.nodes().collect())
    }

    /// For a part of a network: its nodes are told these `stations`, and only the `awake` ones ever act.
    pub fn of_some(
        graph: &Graph,
        adaptive: &dyn Adaptive,
        stations: &mut dyn Iterator<Item = Station>,
        awake: Vec<Node>,
    ) -> Self {
        let wake_ups = WakeUps {
            next: 0,
            awake,
            due: ByNode::filled(graph, 0),
            is_listening: ByNode::filled(graph, false),
            queue: EventQueue::default(),
            alarms: ByNode::filled(graph, u64::MAX),
            batch: Vec::new(),
        };
        Self {
            nodes: adaptive.start(stations),
            has_many_channels: adaptive.channels() > 1,
            wake_ups,
            actors: Vec::new(),
            acts: Vec::new(),
            collisions: ByNode::filled(graph, Collisions::default()),
            senders: Vec::new(),
            heard: Vec::new(),
        }
    }

    /// The next round before `end` in which a node may act. It must be played before this is asked again.
    pub fn next_round(&mut self, end: Round) -> Option<Round> {
        self.wake_ups.pop(end, &mut self.actors)
    }

    /// Plays that `round`. Returns its work: the nodes that acted, and the arcs out of transmitters.
    pub fn play(&mut self, network: &Network, round: Round) -> Result<usize> {
        self.play_into(network, round, None)
    }

    /// [`Self::play`], with the receptions written to a `log`.
    pub(super) fn play_into(&mut self, network: &Network, round: Round, log: Option<&mut LogWriter>) -> Result<usize> {
        self.act(round)?;
        let arcs = self.collide(network, round, log);
        self.hear(round)?;
        Ok(1 + self.actors.len() + arcs)
    }

    fn act(&mut self, Round(round): Round) -> Result<()> {
        self.senders.clear();
        self.nodes.act_all(&self.actors, round, &mut self.acts)?;
        for (&node, &(channels, sleep)) in self.actors.iter().zip(&self.acts) {
            let (due, is_listening) = sleep.alarm(round);
            self.wake_ups.is_listening[node] = is_listening;
            self.wake_ups.wake_in(node, due);
            self.senders.extend((channels != 0).then_some((node, channels)));
        }
        Ok(())
    }

    /// Finds and logs who hears whom. Returns the number of arcs out of transmitters.
    fn collide(&mut self, network: &Network, Round(round): Round, mut log: Option<&mut LogWriter>) -> usize {
        let graph = &network.graph;
        let collisions = &mut *self.collisions;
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
                if let Some(log) = &mut log {
                    log.push_audience(hearers);
                }
                for receiver in ones(hearers).map(|place| receivers[place as usize]) {
                    self.heard.extend(ones(clear(receiver)).map(|channel| (channel, sender, receiver)));
                }
            }
            if let Some(log) = &mut log {
                log.log(sender, round..round + 1);
            }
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
            if self.wake_ups.is_listening[receiver] && self.wake_ups.due[receiver] > round + 1 {
                self.wake_ups.wake_in(receiver, round + 1);
            }
        }
        Ok(())
    }
}

/// The places of the bits that are set, ascending.
#[inline(always)]
pub(crate) fn ones(word: u64) -> impl Iterator<Item = u32> {
    let nonzero = |word: u64| (word != 0).then_some(word);
    std::iter::successors(nonzero(word), move |word| nonzero(word & (word - 1))).map(u64::trailing_zeros)
}
