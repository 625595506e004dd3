//! Adaptive protocols: nodes that remember, and act on what they hear.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::fault;

/// The most channels that one [`Automaton`] may have: a round's collisions on all of them fit in a word.
pub(crate) const MOST_CHANNELS: usize = 64;

/// One node of an adaptive protocol. Put it on the air with [`Channel::adaptive`](crate::Channel::adaptive).
///
/// In each round every node that is awake [acts](Self::act), and then every node [hears](Self::hear) what reaches it.
/// It must depend on these calls and on how it was made alone. For randomness, use [`coin`](crate::coin).
pub trait Automaton: Send + 'static {
    /// What it says. The rumors that it knows travel with each message by themselves, so `()` will often do.
    type Message: Send;

    /// Transmits in `round`, or not, and says when to ask again. Rounds count from the start of the phase, in
    /// which every node is awake.
    fn act(&mut self, round: u64, radio: &mut Radio<Self::Message>) -> Sleep;

    /// Exactly one in-neighbour transmitted on `channel` in `round`. A collision sounds like silence.
    ///
    /// A node hears also while it sleeps. The channels of a round come in ascending order.
    fn hear(&mut self, _round: u64, _channel: usize, _message: &Self::Message) {}
}

/// When an [`Automaton`] acts next. Until then it is silent, which costs no time to simulate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sleep {
    /// In the next round.
    No,
    /// In this round, or in the next if it is not later.
    Until(u64),
    /// In the round after it hears a message.
    UntilHeard,
    /// Whichever of the two comes first.
    UntilHeardOr(u64),
}

impl Sleep {
    /// For a node that says so in `round`: the round in which it wakes by itself, and whether a message wakes it.
    #[inline(always)]
    pub(crate) fn alarm(self, round: u64) -> (u64, bool) {
        match self {
            Self::No => (round + 1, false),
            Self::Until(later) => (later.max(round + 1), false),
            Self::UntilHeard => (u64::MAX, true),
            Self::UntilHeardOr(later) => (later.max(round + 1), true),
        }
    }
}

/// What a node knows of itself when it starts. The [`Setting`](crate::Setting) has what all of them know.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Station {
    /// Its label.
    pub label: u64,
    /// How many nodes it can hear.
    pub in_degree: u64,
    /// Whether its rumor must spread. In a broadcast that holds for one node, and otherwise for all.
    pub is_source: bool,
    /// Whether the rumors must come to it. In gathering that holds for one node, and otherwise for all.
    pub is_sink: bool,
}

/// The transmitter of one node in one round.
pub struct Radio<'a, M> {
    /// By channel.
    messages: &'a mut [Option<M>],
    /// A bit for each channel in use.
    used: u64,
    missing: Option<usize>,
}

impl<M> Radio<'_, M> {
    /// Transmits `message`, and every rumor known when the round began. Channels count from 0.
    ///
    /// A channel carries one message a round, the last that it is given. One that the node does not have ends the
    /// run with an error.
    #[inline]
    pub fn transmit(&mut self, channel: usize, message: M) {
        match self.messages.get_mut(channel) {
            Some(slot) => (*slot, self.used) = (Some(message), self.used | 1 << channel),
            None => self.missing = Some(channel),
        }
    }
}

/// All nodes of some adaptive channels, whatever their type. They are known by their place among the [`Station`]s.
pub(crate) trait Population: Send {
    /// The channels on which `node` transmits, as bits, and how it sleeps.
    fn act(&mut self, node: usize, round: u64) -> Result<(u64, Sleep)>;

    /// [`Self::act`] for each of `nodes`, in one dynamic call. It replaces `acts`.
    fn act_all(&mut self, nodes: &[u32], round: u64, acts: &mut Vec<(u64, Sleep)>) -> Result<()> {
        acts.clear();
        for &node in nodes {
            acts.push(self.act(node as usize, round)?);
        }
        Ok(())
    }

    /// Hands `receiver` what `sender` transmitted on `channel` when it last acted.
    fn deliver(&mut self, sender: usize, receiver: usize, channel: usize, round: u64) -> Result<()>;

    /// Starts one more node, and returns its place.
    fn add(&mut self, station: Station) -> usize;

    /// Puts what `sender` has just transmitted on `channel` at the end of its kept messages, to be delivered later.
    fn keep(&mut self, sender: usize, channel: usize);

    /// [`Self::deliver`] for the kept message of `sender` at `place`.
    fn deliver_kept(&mut self, sender: usize, place: usize, receiver: usize, channel: usize, round: u64) -> Result<()>;

    /// Drops the first `count` kept messages of `sender`.
    fn forget(&mut self, sender: usize, count: usize);
}

/// Makes a [`Population`].
pub(crate) trait Adaptive: Send + Sync {
    fn channels(&self) -> usize;

    /// The bytes in one node and its messages, without what they keep on the heap.
    fn node_bytes(&self) -> usize;

    fn message_bytes(&self) -> usize;

    fn start(&self, stations: &mut dyn Iterator<Item = Station>) -> Box<dyn Population>;
}

/// The one kind of [`Adaptive`]: nodes that a function makes.
pub(super) struct Maker<F> {
    pub channels: usize,
    pub make: Arc<F>,
}

impl<A: Automaton, F: Fn(Station) -> A + Send + Sync + 'static> Adaptive for Maker<F> {
    fn channels(&self) -> usize {
        self.channels
    }

    fn node_bytes(&self) -> usize {
        size_of::<u64>() + size_of::<A>() + self.channels * size_of::<Option<A::Message>>()
    }

    fn message_bytes(&self) -> usize {
        size_of::<A::Message>()
    }

    fn start(&self, stations: &mut dyn Iterator<Item = Station>) -> Box<dyn Population> {
        let (labels, nodes): (Vec<u64>, Vec<A>) = stations.map(|it| (it.label, (self.make)(it))).unzip();
        let messages = std::iter::repeat_with(|| None).take(nodes.len() * self.channels).collect();
        Box::new(Automata {
            channels: self.channels,
            make: self.make.clone(),
            labels,
            nodes,
            messages,
            kept: Vec::new(),
        })
    }
}

struct Automata<A: Automaton> {
    channels: usize,
    make: Arc<dyn Fn(Station) -> A + Send + Sync>,
    labels: Vec<u64>,
    nodes: Vec<A>,
    /// By node and channel.
    messages: Vec<Option<A::Message>>,
    /// By node, up to the last that has any. Only an adversary keeps messages.
    kept: Vec<VecDeque<A::Message>>,
}

impl<A: Automaton> Automata<A> {
    #[cold]
    fn blame(&self, node: usize, round: u64, cause: Error) -> Error {
        cause.at(format!("the node with label {}, in round {round} of its phase", self.labels[node]))
    }
}

/// A second panic while the first unwinds would abort the process, so each part is dropped by itself.
impl<A: Automaton> Drop for Automata<A> {
    fn drop(&mut self) {
        let nodes = self.nodes.drain(..).map(|node| fault::contain(|| drop(node)));
        let messages = self.messages.drain(..).flatten().chain(self.kept.drain(..).flatten());
        let messages = messages.map(|message| fault::contain(|| drop(message)));
        if let Err(error) = nodes.chain(messages).fold(Ok(()), Result::and)
            && !std::thread::panicking()
        {
            error.raise();
        }
    }
}

impl<A: Automaton> Population for Automata<A> {
    #[inline(always)]
    fn act(&mut self, node: usize, round: u64) -> Result<(u64, Sleep)> {
        let messages = &mut self.messages[node * self.channels..][..self.channels];
        let mut radio = Radio { messages, used: 0, missing: None };
        let cause = match (fault::contain(|| self.nodes[node].act(round, &mut radio)), radio.missing) {
            (Ok(sleep), None) => return Ok((radio.used, sleep)),
            (Err(panic), _) => panic,
            (_, Some(channel)) => Error::Failed(format!(
                "it transmits on channel {channel}, which it does not have: `Channel::adaptive` gave it {}, counted from 0",
                self.channels
            )),
        };
        Err(self.blame(node, round, cause))
    }

    fn deliver(&mut self, sender: usize, receiver: usize, channel: usize, round: u64) -> Result<()> {
        let Some(message) = &self.messages[sender * self.channels + channel] else { return Ok(()) };
        let heard = fault::contain(|| self.nodes[receiver].hear(round, channel, message));
        heard.map_err(|panic| self.blame(receiver, round, panic))
    }

    fn add(&mut self, station: Station) -> usize {
        self.nodes.push((self.make)(station));
        self.labels.push(station.label);
        self.messages.resize_with(self.nodes.len() * self.channels, || None);
        self.nodes.len() - 1
    }

    fn keep(&mut self, sender: usize, channel: usize) {
        if self.kept.len() <= sender {
            self.kept.resize_with(sender + 1, VecDeque::new);
        }
        self.kept[sender].extend(self.messages[sender * self.channels + channel].take());
    }

    fn deliver_kept(&mut self, sender: usize, place: usize, receiver: usize, channel: usize, round: u64) -> Result<()> {
        let heard = fault::contain(|| self.nodes[receiver].hear(round, channel, &self.kept[sender][place]));
        heard.map_err(|panic| self.blame(receiver, round, panic))
    }

    fn forget(&mut self, sender: usize, count: usize) {
        let Some(kept) = self.kept.get_mut(sender) else { return };
        for _ in 0..count {
            kept.pop_front();
        }
        kept.shrink_to(2 * kept.len());
    }
}
