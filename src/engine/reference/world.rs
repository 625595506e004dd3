//! The physics: what everyone knows, and what one round does to it.

use fixedbitset::FixedBitSet;

use crate::engine::{Energy, Halt, Limits, Network, Times};
use crate::model::graph::Node;
use crate::model::task::Task;

/// The bytes in what one of `n` nodes holds: a bit for each rumor and packet.
pub(super) fn row_bytes(n: u64) -> u64 {
    n / 4 + 128
}

/// Everything that nodes do in one round.
pub(crate) struct Played {
    /// The phase's place in the plan.
    pub phase: usize,
    pub is_replay: bool,
    /// For each spreading channel, who transmits all that it knows.
    pub transmitters: Vec<Vec<Node>>,
    pub flush: Option<FlushAct>,
}

/// What happens to a flush in one round.
#[derive(Default)]
pub(crate) struct FlushAct {
    /// The flush channel, which comes after the others, or the one on which an automaton broadcasts.
    pub channel: usize,
    pub starts_frame: bool,
    pub ends_frame: bool,
    /// In a frame's first round, the node with the highest key. No node can tell yet; it is for watchers.
    pub candidate: Option<Node>,
    /// The frame's node, once it is found.
    pub flusher: Option<Node>,
    /// Whether the frame's end hands everyone the message.
    pub is_charged: bool,
    /// Who transmits a bit of the search, which carries no rumor.
    pub searchers: Vec<Node>,
    /// Who transmits the flusher's message.
    pub relays: Vec<Node>,
    /// The round of that message's broadcast, while it is under way.
    pub message_round: Option<u64>,
}

/// What a listener gets on one channel in one round, unless that is silence.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Signal {
    From(Node),
    /// It would have been heard, and sounds like silence.
    Lost,
    Collision,
}

impl Played {
    /// Whether no node transmits on any channel.
    pub fn is_silent(&self) -> bool {
        self.lists().all(|(_, list)| list.is_empty())
    }

    /// The node whose flush ends with this round.
    pub fn flushed(&self) -> Option<Node> {
        self.flush.as_ref().filter(|flush| flush.ends_frame)?.flusher
    }

    /// Each list of transmitters, with its channel.
    pub fn lists(&self) -> impl Iterator<Item = (usize, &Vec<Node>)> {
        let of_flush = self.flush.iter().flat_map(|it| [(it.channel, &it.searchers), (it.channel, &it.relays)]);
        self.transmitters.iter().enumerate().chain(of_flush)
    }

    /// The channels of its phase.
    pub fn width(&self) -> usize {
        self.transmitters.len().max(self.flush.as_ref().map_or(0, |flush| flush.channel + 1))
    }

    /// About what it costs to keep.
    pub(super) fn bytes(&self) -> usize {
        2 * size_of::<Self>() + self.lists().map(|(_, list)| 40 + 4 * list.capacity()).sum::<usize>()
    }
}

/// The state of a run: the knowledge matrix, and the times measured so far.
pub(crate) struct World<'a> {
    pub network: &'a Network,
    /// What each node holds. Item v is the rumor of node v, and item n + v its packet.
    known: Vec<FixedBitSet>,
    known_at_frame_start: Vec<FixedBitSet>,
    pending: FixedBitSet,
    rounds: u64,
    steps: u64,
    flushes: u64,
    /// By node.
    transmissions: Vec<u64>,
    quasi_rounds: Option<u64>,
    is_done: bool,
}

impl<'a> World<'a> {
    pub(super) fn new(network: &'a Network) -> Self {
        let n = network.graph.n();
        let mut known = vec![FixedBitSet::with_capacity(2 * n); n];
        known.iter_mut().enumerate().for_each(|(node, items)| items.insert(node));
        let mut pending = FixedBitSet::with_capacity(2 * n);
        pending.insert_range(..n);
        let known_at_frame_start = Vec::new();
        Self {
            network,
            known,
            known_at_frame_start,
            pending,
            rounds: 0,
            steps: 0,
            flushes: 0,
            transmissions: vec![0; n],
            quasi_rounds: None,
            is_done: false,
        }
    }

    pub(super) fn make_fresh_packets(&mut self) {
        let n = self.known.len();
        for (node, items) in self.known.iter_mut().enumerate() {
            items.remove_range(n..);
            items.insert(n + node);
        }
        self.pending.insert_range(n..);
    }

    /// The rule for a reception: what each listener gets from the `transmitters` on `channel`, in `round` of the run.
    pub fn signals(&self, round: u64, channel: usize, transmitters: &[Node]) -> Vec<(Node, Signal)> {
        if transmitters.is_empty() {
            return Vec::new();
        }
        let graph = &self.network.graph;
        let mut transmits = vec![false; graph.n()];
        transmitters.iter().for_each(|&node| transmits[node as usize] = true);
        let listeners = graph.nodes().filter(|&node| !(self.network.half_duplex && transmits[node as usize]));
        listeners
            .filter_map(|receiver| {
                let mut on_air = graph.senders(receiver).iter().filter(|&&sender| transmits[sender as usize]);
                let signal = match (on_air.next()?, on_air.next()) {
                    (_, Some(_)) => Signal::Collision,
                    _ if self.network.loses(receiver, channel, round) => Signal::Lost,
                    (&sender, None) => Signal::From(sender),
                };
                Some((receiver, signal))
            })
            .collect()
    }

    /// Each `(channel, receiver)` whose reception was lost in `round`, which has just been played.
    pub fn losses(&self, round: &Played) -> Vec<(usize, Node)> {
        let lists = round.lists().filter(|_| self.network.is_lossy());
        let signals = lists.flat_map(|(channel, list)| {
            self.signals(self.rounds - 1, channel, list).into_iter().map(move |signal| (channel, signal))
        });
        signals.filter(|(_, (_, signal))| *signal == Signal::Lost).map(|(channel, (node, _))| (channel, node)).collect()
    }

    /// Each `(sender, receiver)` that is heard on `channel`, in the round that is to be played.
    pub(super) fn receptions(&self, channel: usize, transmitters: &[Node]) -> Vec<(Node, Node)> {
        let heard =
            |(receiver, signal)| if let Signal::From(sender) = signal { Some((sender, receiver)) } else { None };
        self.signals(self.rounds, channel, transmitters).into_iter().filter_map(heard).collect()
    }

    pub(super) fn play(&mut self, round: &Played, limits: &Limits) -> Result<(), Halt> {
        // Messages are copied before any arrives, so that nothing crosses two arcs in a round.
        let mut heard: Vec<_> =
            (0..).zip(&round.transmitters).flat_map(|(channel, list)| self.receptions(channel, list)).collect();
        heard.retain(|&(sender, receiver)| !self.known[sender as usize].is_subset(&self.known[receiver as usize]));
        heard.sort_unstable();
        let by_sender = || heard.chunk_by(|one, other| one.0 == other.0);
        let bytes = by_sender().count() * row_bytes(self.known.len() as u64) as usize + size_of_val(&heard[..]);
        limits.take(bytes)?;
        let sent: Vec<_> = by_sender().map(|heard| self.known[heard[0].0 as usize].clone()).collect();
        let mut messages: Vec<(Node, &FixedBitSet)> = Vec::new();
        for (message, heard) in sent.iter().zip(by_sender()) {
            messages.extend(heard.iter().map(|&(_, receiver)| (receiver, message)));
        }

        if let Some(flush) = &round.flush {
            if flush.starts_frame {
                self.known_at_frame_start.clone_from(&self.known);
            }
            if let Some(flusher) = flush.flusher {
                let message = &self.known_at_frame_start[flusher as usize];
                let relayed = self.receptions(flush.channel, &flush.relays);
                messages.extend(relayed.iter().map(|&(_, receiver)| (receiver, message)));
                if flush.ends_frame && flush.is_charged {
                    messages.extend(self.network.graph.nodes().map(|receiver| (receiver, message)));
                }
                if flush.ends_frame {
                    self.pending.difference_with(message);
                    self.flushes += 1;
                }
            }
        }

        messages.retain(|(receiver, message)| !message.is_subset(&self.known[*receiver as usize]));
        for (receiver, message) in &messages {
            self.known[*receiver as usize].union_with(message);
        }
        self.rounds += 1;
        self.steps += round.width() as u64;
        round.lists().flat_map(|(_, list)| list).for_each(|&node| self.transmissions[node as usize] += 1);
        if !messages.is_empty() {
            self.measure();
        }
        limits.give_back(bytes);
        Ok(())
    }

    fn measure(&mut self) {
        let n = self.known.len();
        let mut everywhere = self.known[0].clone();
        self.known.iter().for_each(|items| everywhere.intersect_with(items));
        let mut quasi_disseminated = FixedBitSet::with_capacity(2 * n);
        everywhere.ones().filter(|&item| item < n).for_each(|owner| quasi_disseminated.union_with(&self.known[owner]));
        if quasi_disseminated.contains_all_in_range(..n) {
            self.quasi_rounds.get_or_insert(self.rounds);
        }
        self.is_done = match self.network.task {
            Task::Gossip => everywhere.contains_all_in_range(..n),
            Task::Broadcast { source } => everywhere.contains(source as usize),
            Task::Gather { sink } => self.known[sink as usize].contains_all_in_range(..n),
        };
    }

    /// The run's times, once its task is done.
    pub(super) fn times(&self) -> Option<Times> {
        let quasi_rounds = if self.network.task == Task::Gossip { self.quasi_rounds } else { None };
        self.is_done.then(|| {
            let energy = Energy::of(&self.transmissions).filter(|_| self.network.radio.counts_energy);
            Times { rounds: self.rounds, steps: self.steps, quasi_rounds, flushes: self.flushes, energy }
        })
    }

    /// The rounds played so far.
    pub fn rounds(&self) -> u64 {
        self.rounds
    }

    /// Of those that the task is about.
    pub fn rumors_known(&self, node: Node) -> usize {
        match self.network.task {
            Task::Broadcast { source } => self.known[node as usize].contains(source as usize).into(),
            _ => self.known[node as usize].count_ones(..self.known.len()),
        }
    }

    pub(super) fn is_rumor_pending(&self, owner: Node) -> bool {
        self.pending[owner as usize]
    }

    /// How many pending rumors `node` holds.
    pub(super) fn load(&self, node: Node) -> usize {
        self.known[node as usize].intersection(&self.pending).filter(|&item| item < self.known.len()).count()
    }

    /// The makers of the pending packets that `node` holds.
    pub(super) fn pending_packets(&self, node: Node) -> impl Iterator<Item = Node> {
        let items = self.known[node as usize].intersection(&self.pending);
        items.filter_map(|item| item.checked_sub(self.known.len())).map(|maker| maker as Node)
    }
}
