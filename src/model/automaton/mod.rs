//! Adaptive protocols: nodes that remember, and act on what they hear.

mod broadcasts;
mod population;

pub(crate) use broadcasts::BroadcastOnAir;
pub(super) use population::Maker;
pub(crate) use population::{Adaptive, Population};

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

    /// Exactly one in-neighbour transmitted on `channel` in `round`, or a [broadcast](Radio::broadcast) ends there.
    ///
    /// A node hears also while it sleeps. The channels of a round come in ascending order, and a broadcast last.
    fn hear(&mut self, _round: u64, _channel: usize, _message: &Self::Message) {}

    /// Two or more in-neighbours transmitted on `channel` in `round`. It is called only under the key
    /// `collision_detection`, after the round's messages on single arcs. Otherwise a collision sounds like silence.
    ///
    /// Returns whether that wakes a node that sleeps until it hears.
    fn detect_collision(&mut self, _round: u64, _channel: usize) -> bool {
        false
    }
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
    /// A channel, and the message for everyone.
    broadcast: Option<(usize, M)>,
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

    /// Brings `message`, and every rumor known when the round began, to all nodes, as a black box at the flush model's
    /// price. It needs [`Channel::broadcasting`](crate::Channel::broadcasting).
    ///
    /// It takes `channel` for [`Setting::broadcast_rounds`](crate::Setting::broadcast_rounds), from this round on. In
    /// the last of them every node hears it, this one too. It counts as a flush, and is not begun if it would outlast
    /// the phase. If meanwhile a node transmits on that channel, or broadcasts, the run ends with an error.
    pub fn broadcast(&mut self, channel: usize, message: M) {
        match channel < self.messages.len() {
            true => self.broadcast = Some((channel, message)),
            false => self.missing = Some(channel),
        }
    }
}
