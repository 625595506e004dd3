//! What the nodes do on a spreading channel.

use std::sync::Arc;

use crate::model::automaton::{Adaptive, Automaton, Maker, Station};
use crate::model::frame::Frame;
use crate::model::selector::{DecayCoins, Pattern, Schedule, Strong, TripleSel};

/// One radio channel of a [`Phase`](super::Phase), or several that an [`Automaton`] shares.
/// Collisions on one do not disturb the others.
#[derive(Clone)]
pub struct Channel(pub(crate) Program);

impl Channel {
    /// A channel on which every node follows `schedule`.
    pub fn new(schedule: impl Schedule + 'static) -> Self {
        Self(Program::Oblivious(Arc::new(schedule)))
    }

    /// A channel on which each node follows the `schedule` for its own in-degree.
    pub fn by_in_degree<S: Schedule + 'static>(schedule: impl Fn(u64) -> S + Send + Sync + 'static) -> Self {
        Self(Program::ByInDegree(Arc::new(move |in_degree| Box::new(schedule(in_degree)))))
    }

    /// So many `channels`, from 1 to 64, with one [`Automaton`] on them at each node. It is made when the phase begins,
    /// and hears no other channel.
    pub fn adaptive<A: Automaton>(channels: usize, make: impl Fn(Station) -> A + Send + Sync + 'static) -> Self {
        Self::of_automata(channels, None, make)
    }

    pub(in crate::model) fn of_automata<A: Automaton>(
        channels: usize,
        broadcast_frame: Option<Frame>,
        make: impl Fn(Station) -> A + Send + Sync + 'static,
    ) -> Self {
        Self(Program::Adaptive(Arc::new(Maker { channels, broadcast_frame, make: Arc::new(make) })))
    }
}

/// Gives the schedule for an in-degree.
pub(crate) type DegreeSchedules = dyn Fn(u64) -> Box<dyn Schedule> + Send + Sync;

#[derive(Clone)]
pub(crate) enum Program {
    Strong(Strong),
    Oblivious(Arc<dyn Schedule>),
    ByInDegree(Arc<DegreeSchedules>),
    /// Only nodes whose own rumor is pending follow the schedule.
    WhilePending(Pattern),
    /// Executions back to back.
    TripleSelFirst(TripleSel),
    /// Each execution serves the pending packets of `layer` that a node held when it began.
    TripleSelSecond {
        triplesel: TripleSel,
        layer: u32,
    },
    /// Limited broadcasts from random sources.
    Decay(DecayCoins),
    /// The source follows the schedule, and any other node from the first multiple of `period` after it has heard.
    /// It is for broadcasts alone: the fast engine carries no other rumor on it.
    OnceInformed {
        schedule: Arc<dyn Schedule>,
        period: u64,
    },
    Adaptive(Arc<dyn Adaptive>),
    /// One colour at a time, of a colouring of the very graph that it runs on.
    Tdma,
}

impl Program {
    /// How many channels it takes.
    pub fn width(&self) -> usize {
        if let Self::Adaptive(adaptive) = self { adaptive.channels() } else { 1 }
    }

    /// Whether it must be played round by round from the start of its phase, for all nodes together.
    pub fn is_played(&self) -> bool {
        matches!(self, Self::Decay(_) | Self::Adaptive(_))
    }

    /// Whether a user's nodes may act on how many senders they have, or on what these say.
    pub fn depends_on_senders(&self) -> bool {
        matches!(self, Self::ByInDegree(_) | Self::Adaptive(_))
    }

    /// A name for each of them, for traces and explanations.
    pub fn describe(&self) -> Vec<String> {
        vec![match self {
            Self::Strong(strong) if strong.is_round_robin() => "round-robin".to_owned(),
            Self::Strong(strong) => format!("strong selector of {}", strong.length()),
            Self::Oblivious(_) => "schedule".to_owned(),
            Self::ByInDegree(_) => "schedule by in-degree".to_owned(),
            Self::WhilePending(_) => "permutation selector".to_owned(),
            Self::TripleSelFirst(triplesel) => format!("TripleSel of {}, channel 1", triplesel.length()),
            Self::TripleSelSecond { triplesel, .. } => format!("TripleSel of {}, channel 2", triplesel.length()),
            Self::Decay(_) => "decay".to_owned(),
            Self::Tdma => "colours".to_owned(),
            Self::OnceInformed { .. } => "broadcast".to_owned(),
            Self::Adaptive(_) => return (0..self.width()).map(|channel| format!("adaptive {channel}")).collect(),
        }]
    }
}
