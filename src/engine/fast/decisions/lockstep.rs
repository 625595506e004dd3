//! Plays the nodes of an adaptive protocol. Only those that are awake cost time, and a silent round costs none.
//!
//! What a node does next depends on this round, so the collision kernel runs across its channels and not across rounds.

use rustc_hash::FxHashMap;

use super::wake_ups::WakeUps;
use crate::base::error::Result;
use crate::engine::Network;
use crate::engine::collision::Collisions;
use crate::engine::fast::clear_rounds::LogWriter;
use crate::engine::fast::units::{ByNode, ChannelInRun, Round};
use crate::model::automaton::{Adaptive, BroadcastOnAir, Population, Sleep, Station};
use crate::model::graph::{Graph, Node};

/// What is kept for each node, with its place in the lists.
const NODE_BYTES: usize = 120;

/// Plays the automata of one phase round by round, all at the same round. Rumors play no part here.
pub(crate) struct Lockstep {
    pub nodes: Box<dyn Population>,
    first_channel: ChannelInRun,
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
    /// Each `(channel, listener)` that detects a collision in that round.
    collided: Vec<(u32, Node)>,
    /// The broadcast that is under way in that round.
    pub broadcast: Option<BroadcastOnAir>,
    may_broadcast: bool,
}

impl Lockstep {
    /// The memory that [`Self::new`] takes.
    pub fn bytes(network: &Network, adaptive: &dyn Adaptive) -> usize {
        network.graph.n().saturating_mul(NODE_BYTES + adaptive.node_bytes())
    }

    /// For a phase of so many rounds, in which its channels begin with the `first`.
    pub fn new(network: &Network, adaptive: &dyn Adaptive, first: ChannelInRun, phase_rounds: u64) -> Self {
        let nodes = adaptive.start(&mut network.stations(), phase_rounds);
        Self { first_channel: first, ..Self::of(&network.graph, adaptive, nodes, network.graph.nodes().collect()) }
    }

    /// For a part of a network: its nodes are told these `stations`, only the `awake` ones ever act, and none broadcasts.
    pub fn of_some(
        graph: &Graph,
        adaptive: &dyn Adaptive,
        stations: &mut dyn Iterator<Item = Station>,
        awake: Vec<Node>,
    ) -> Self {
        Self::of(graph, adaptive, adaptive.start(stations, 0), awake)
    }

    fn of(graph: &Graph, adaptive: &dyn Adaptive, nodes: Box<dyn Population>, awake: Vec<Node>) -> Self {
        Self {
            nodes,
            first_channel: ChannelInRun::default(),
            has_many_channels: adaptive.channels() > 1,
            wake_ups: WakeUps::new(graph, awake),
            actors: Vec::new(),
            acts: Vec::new(),
            collisions: ByNode::filled(graph, Collisions::default()),
            senders: Vec::new(),
            heard: Vec::new(),
            collided: Vec::new(),
            broadcast: None,
            may_broadcast: adaptive.broadcast_frame().is_some(),
        }
    }

    /// The next round before `end` in which a node may act. It must be played before this is asked again.
    pub fn next_round(&mut self, end: Round) -> Option<Round> {
        self.wake_ups.pop(end, &mut self.actors)
    }

    /// Plays that `round`. Returns its work: the nodes that acted, and the arcs out of transmitters.
    pub fn play(&mut self, network: &Network, round: Round) -> Result<usize> {
        self.play_into(network, round, &mut [])
    }

    /// [`Self::play`], with the receptions written to `logs`: one for all channels, or one for each.
    pub(super) fn play_into(&mut self, network: &Network, round: Round, logs: &mut [LogWriter]) -> Result<usize> {
        self.act(round)?;
        let arcs = self.collide(network, round, logs);
        self.hear(network, round)?;
        let broadcast_hearers = if self.may_broadcast { self.follow_broadcast(&network.graph, round)? } else { 0 };
        Ok(1 + self.actors.len() + arcs + broadcast_hearers)
    }

    fn act(&mut self, Round(round): Round) -> Result<()> {
        self.senders.clear();
        self.nodes.act_all(&self.actors, round, &mut self.acts)?;
        for (&node, &(channels, sleep)) in self.actors.iter().zip(&self.acts) {
            self.wake_ups.sleep(node, round, sleep);
            self.senders.extend((channels != 0).then_some((node, channels)));
        }
        Ok(())
    }

    /// Finds and logs who hears whom. Returns the number of arcs out of transmitters.
    fn collide(&mut self, network: &Network, Round(round): Round, logs: &mut [LogWriter]) -> usize {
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
                if let [log] = logs {
                    log.push_audience(hearers);
                } else {
                    for (channel, log) in logs.iter_mut().enumerate() {
                        let on_channel = |word: u64, &receiver: &Node| 2 * word + (clear(receiver) >> channel & 1);
                        log.push_audience(receivers.iter().rfold(0, on_channel));
                    }
                }
                for receiver in ones(hearers).map(|place| receivers[place as usize]) {
                    self.heard.extend(ones(clear(receiver)).map(|channel| (channel, sender, receiver)));
                }
            }
            logs.iter_mut().for_each(|log| log.log(sender, round..round + 1));
        }
        if network.radio.detects_collisions {
            self.detect_collisions(network);
        }
        let collisions = &mut *self.collisions;
        if arcs > graph.n() / 4 {
            collisions.fill(Collisions::default());
        } else {
            let touched = self.senders.iter().flat_map(|(sender, _)| graph.receivers(*sender).iter().chain([sender]));
            touched.for_each(|&node| collisions[node as usize] = Collisions::default());
        }
        arcs
    }

    /// Finds who is to be told of a collision. In half duplex, a node is not on a channel on which it transmits.
    fn detect_collisions(&mut self, network: &Network) {
        let deaf: FxHashMap<Node, u64> =
            if network.half_duplex { self.senders.iter().copied().collect() } else { FxHashMap::default() };
        for &listener in self.senders.iter().flat_map(|&(sender, _)| network.graph.receivers(sender)) {
            let collided = std::mem::take(&mut self.collisions[listener]).collided();
            let channels = collided & !deaf.get(&listener).copied().unwrap_or(0);
            self.collided.extend(ones(channels).map(|channel| (channel, listener)));
        }
    }

    fn hear(&mut self, network: &Network, Round(round): Round) -> Result<()> {
        if self.has_many_channels {
            self.heard.sort_unstable_by_key(|&(channel, ..)| channel);
        }
        if network.is_lossy() {
            let ChannelInRun { number, origin } = self.first_channel;
            self.heard.retain(|&(channel, _, to)| !network.loses(to, number + channel as usize, (origin + round).0));
        }
        for &(channel, sender, receiver) in &self.heard {
            self.nodes.deliver(sender as usize, receiver as usize, channel as usize, round)?;
            self.wake_ups.hear(receiver, round);
        }
        for (channel, listener) in self.collided.drain(..) {
            if self.nodes.tell_of_collision(listener as usize, channel as usize, round)? {
                self.wake_ups.hear(listener, round);
            }
        }
        Ok(())
    }

    /// Sees to it that a broadcast's last round is played, and ends it then. Returns how many nodes hear it now.
    fn follow_broadcast(&mut self, graph: &Graph, Round(round): Round) -> Result<usize> {
        self.broadcast = self.nodes.broadcast();
        let Some(broadcast) = self.broadcast else { return Ok(0) };
        if round == broadcast.last_round {
            self.nodes.deliver_broadcast()?;
            graph.nodes().for_each(|node| self.wake_ups.hear(node, round));
            return Ok(graph.n());
        } else if round == broadcast.first_round {
            self.wake_ups.stop_at(broadcast.node as Node, broadcast.last_round);
        }
        Ok(0)
    }
}

/// The places of the bits that are set, ascending.
#[inline(always)]
pub(crate) fn ones(word: u64) -> impl Iterator<Item = u32> {
    let nonzero = |word: u64| (word != 0).then_some(word);
    std::iter::successors(nonzero(word), move |word| nonzero(word & (word - 1))).map(u64::trailing_zeros)
}
