//! The automata of a whole network behind one interface, so that the engines need not know their type.

use std::collections::VecDeque;
use std::sync::Arc;

use super::broadcasts::{BroadcastOnAir, Broadcasts};
use super::{Automaton, Radio, Sleep, Station};
use crate::base::error::{Error, Result};
use crate::base::fault;
use crate::model::frame::Frame;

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

    /// Tells `receiver` of a collision. Returns whether that wakes it, if it listens.
    fn tell_of_collision(&mut self, receiver: usize, channel: usize, round: u64) -> Result<bool>;

    /// The broadcast that is under way.
    fn broadcast(&self) -> Option<BroadcastOnAir>;

    /// Ends that broadcast, and hands every node its message.
    fn deliver_broadcast(&mut self) -> Result<()>;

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

    /// How a broadcast happens, if its nodes may ask for any.
    fn broadcast_frame(&self) -> Option<&Frame>;

    /// For a phase of so many rounds. With none, as outside a run, no broadcast begins.
    fn start(&self, stations: &mut dyn Iterator<Item = Station>, phase_rounds: u64) -> Box<dyn Population>;
}

/// The one kind of [`Adaptive`]: nodes that a function makes.
pub(in crate::model) struct Maker<F> {
    pub channels: usize,
    pub broadcast_frame: Option<Frame>,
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

    fn broadcast_frame(&self) -> Option<&Frame> {
        self.broadcast_frame.as_ref()
    }

    fn start(&self, stations: &mut dyn Iterator<Item = Station>, phase_rounds: u64) -> Box<dyn Population> {
        let (labels, nodes): (Vec<u64>, Vec<A>) = stations.map(|it| (it.label, (self.make)(it))).unzip();
        let messages = std::iter::repeat_with(|| None).take(nodes.len() * self.channels).collect();
        Box::new(Automata {
            channels: self.channels,
            make: self.make.clone(),
            labels,
            nodes,
            messages,
            kept: Vec::new(),
            broadcasts: self
                .broadcast_frame()
                .map(|frame| Broadcasts::new(frame.rounds.saturating_u64(), phase_rounds)),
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
    broadcasts: Option<Broadcasts<A::Message>>,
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
        let broadcast = self.broadcasts.take().and_then(|it| it.on_air).map(|(_, message)| message);
        let messages = self.messages.drain(..).flatten().chain(self.kept.drain(..).flatten()).chain(broadcast);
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
        let mut radio = Radio { messages, used: 0, missing: None, broadcast: None };
        let cause = match (fault::contain(|| self.nodes[node].act(round, &mut radio)), radio.missing) {
            (Ok(sleep), None) => match &mut self.broadcasts {
                None if radio.broadcast.is_none() => return Ok((radio.used, sleep)),
                None => Error::Failed("it broadcasts, which needs `Channel::broadcasting`".to_owned()),
                Some(broadcasts) => match broadcasts.admit(node, round, radio.used, radio.broadcast) {
                    Ok(()) => return Ok((radio.used, sleep)),
                    Err(conflict) => conflict,
                },
            },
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

    fn tell_of_collision(&mut self, receiver: usize, channel: usize, round: u64) -> Result<bool> {
        let wakes = fault::contain(|| self.nodes[receiver].detect_collision(round, channel));
        wakes.map_err(|panic| self.blame(receiver, round, panic))
    }

    fn broadcast(&self) -> Option<BroadcastOnAir> {
        Some(self.broadcasts.as_ref()?.on_air.as_ref()?.0)
    }

    fn deliver_broadcast(&mut self) -> Result<()> {
        let Some((on_air, message)) = self.broadcasts.as_mut().and_then(|it| it.on_air.take()) else { return Ok(()) };
        let BroadcastOnAir { channel, last_round, .. } = on_air;
        for receiver in 0..self.nodes.len() {
            let heard = fault::contain(|| self.nodes[receiver].hear(last_round, channel, &message));
            heard.map_err(|panic| self.blame(receiver, last_round, panic))?;
        }
        fault::contain(|| drop(message))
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
