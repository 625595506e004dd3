//! A protocol as data: phases, each with its channels and its rule for flushing.

mod channel;

pub use channel::Channel;
pub(crate) use channel::{DegreeSchedules, Program};

use super::automaton::MOST_CHANNELS;
use super::frame::Frame;
use super::graph::{Graph, Node};
use crate::base::count::Count;
use crate::base::error::{Result, refuse};

/// What a protocol does on networks of a given size. Both engines and `harness bounds` read it.
#[derive(Clone)]
pub struct Plan {
    pub(crate) phases: Vec<Phase>,
    pub(crate) replay: bool,
    pub(crate) deadline: Option<Count>,
    /// Whether the search for hard graphs may rely on it.
    pub(crate) is_deadline_proved: bool,
    /// The protocol's derived numbers by name, for `harness bounds`.
    pub(crate) parameters: Vec<(String, Count)>,
}

impl Plan {
    /// Runs `phases` in order, and promises nothing.
    pub fn new(phases: impl IntoIterator<Item = Phase>) -> Self {
        Self {
            phases: phases.into_iter().collect(),
            replay: false,
            deadline: None,
            is_deadline_proved: false,
            parameters: Vec::new(),
        }
    }

    /// After the last phase, every node repeats its transmissions and flushes with all it knows by
    /// then. That turns quasi-gossip into gossip.
    #[must_use]
    pub fn then_replay(self) -> Self {
        Self { replay: true, ..self }
    }

    /// Promises the task within `rounds`, replay included, on any graph of this size. Off strongly connected graphs
    /// the promise counts only if the protocol is not for gossip, by its `solves` or an acyclic `topology`.
    #[must_use]
    pub fn with_deadline(self, rounds: Count) -> Self {
        Self { deadline: Some(rounds), ..self }
    }

    /// Like [`Self::with_deadline`], but the family `hardest` takes your word for it: once a graph takes that long, it
    /// tries no further ones. So it can miss a counterexample.
    #[must_use]
    pub fn with_proved_deadline(self, rounds: Count) -> Self {
        Self { is_deadline_proved: true, ..self.with_deadline(rounds) }
    }

    /// Promises the task by the end of the plan.
    pub(crate) fn guaranteed(self) -> Self {
        let once: Count = self.phases.iter().map(|phase| phase.rounds).sum();
        let rounds = if self.replay { once * 2 } else { once };
        self.with_deadline(rounds)
    }

    pub(crate) fn showing(mut self, name: impl Into<String>, value: impl Into<Count>) -> Self {
        self.parameters.push((name.into(), value.into()));
        self
    }

    /// Whether some phase has a flush channel, or nodes that may broadcast.
    pub(crate) fn flushes(&self) -> bool {
        self.phases.iter().any(|phase| phase.frame().is_some())
    }

    /// Whether it rests on knowing the graph, which no protocol may.
    pub(crate) fn knows_graph(&self) -> bool {
        self.programs().any(|program| matches!(program, Program::Tdma))
    }

    /// What is on the spreading channels of all its phases.
    pub(crate) fn programs(&self) -> impl Iterator<Item = &Program> {
        self.phases.iter().flat_map(|phase| &phase.channels).map(|channel| &channel.0)
    }

    /// The deadline on a single channel, if every phase before it runs its full length.
    pub(crate) fn deadline_steps(&self) -> Option<Count> {
        let widest = self.phases.iter().map(Phase::width).max()?;
        let once: Count = self.phases.iter().map(|phase| phase.rounds * phase.width()).sum();
        Some((self.deadline? * widest).min(if self.replay { once * 2 } else { once }))
    }
}

/// A stretch of rounds with fixed channels, which all restart when it begins.
#[derive(Clone)]
pub struct Phase {
    pub(crate) name: String,
    /// Its length. Under [`Rule::Heaviest`] the phase ends by itself, and this is only an upper bound.
    pub(crate) rounds: Count,
    pub(crate) channels: Vec<Channel>,
    pub(crate) discharge: Option<Discharge>,
    /// The layers of its packets, where it has these without a discharge.
    pub(crate) packets: Option<Layers>,
    pub(crate) lemmas: Option<Lemmas>,
}

impl Phase {
    /// Runs `channels` side by side for `rounds`.
    pub fn new(name: impl Into<String>, rounds: Count, channels: impl IntoIterator<Item = Channel>) -> Self {
        let channels = channels.into_iter().collect();
        Self { name: name.into(), rounds, channels, discharge: None, packets: None, lemmas: None }
    }

    /// Adds the flush channel, and rounds the length up to whole frames.
    #[must_use]
    pub fn with_discharge(self, discharge: Discharge) -> Self {
        let frame = discharge.frame_rounds();
        Self { rounds: self.rounds.div_ceil(frame) * frame, discharge: Some(discharge), ..self }
    }

    /// Every node makes a fresh packet when the phase begins, for [TripleSel](crate::TripleSel::channels) to serve by
    /// these `layers`. Nothing is flushed, so the packets stay pending, and the graph need not be strongly connected.
    #[must_use]
    pub fn with_packets(self, layers: Layers) -> Self {
        Self { packets: Some(layers), ..self }
    }

    /// How its flushes happen: those of its discharge, or the broadcasts of its automata.
    pub(crate) fn frame(&self) -> Option<&Frame> {
        self.discharge.iter().map(|discharge| &discharge.frame).chain(self.broadcast_frames()).next()
    }

    fn broadcast_frames(&self) -> impl Iterator<Item = &Frame> {
        self.channels.iter().filter_map(|channel| match &channel.0 {
            Program::Adaptive(adaptive) => adaptive.broadcast_frame(),
            _ => None,
        })
    }

    /// The number of its discharge's channel, which comes after all others.
    pub(crate) fn flush_channel(&self) -> usize {
        self.width() as usize - 1
    }

    /// The steps that one round takes on a single channel.
    pub(crate) fn width(&self) -> u64 {
        self.channels.iter().map(|channel| channel.0.width() as u64).sum::<u64>() + u64::from(self.discharge.is_some())
    }

    /// Each program with the number of its first channel. The flush channel comes after them all.
    pub(crate) fn numbered_channels(&self) -> impl Iterator<Item = (usize, &Program)> {
        self.channels
            .iter()
            .scan(0, |next, Channel(program)| Some((std::mem::replace(next, *next + program.width()), program)))
    }

    /// The names of its spreading channels, by their numbers.
    pub(crate) fn channel_names(&self) -> Vec<String> {
        self.channels.iter().flat_map(|channel| channel.0.describe()).collect()
    }

    /// Refuses parts that do not fit together. The limit on channels holds only at sizes that `can_be_simulated`.
    pub(crate) fn check(&self, can_be_simulated: bool) -> Result<()> {
        let flush_rules = usize::from(self.discharge.is_some()) + usize::from(self.packets.is_some());
        if flush_rules + self.broadcast_frames().count() > 1 {
            refuse!("it may have only one of `with_discharge`, `with_packets` and `Channel::broadcasting`");
        }
        let most_channels = if can_be_simulated { MOST_CHANNELS } else { usize::MAX };
        let counted = match &self.discharge {
            Some(Discharge { rule: Rule::Eligible { layers, thresholds }, .. }) => {
                layers.low..layers.low.saturating_add(thresholds.len() as u32)
            }
            _ => self.packets.map_or(0..0, |layers| layers.low..layers.top.saturating_add(1)),
        };
        for channel in &self.channels {
            match channel.0 {
                Program::TripleSelSecond { layer, .. } if !counted.contains(&layer) => refuse!(
                    "TripleSel serves the packets of layer {layer}, but neither a threshold of `Discharge::eligible` \
                     nor `Phase::with_packets` has that layer"
                ),
                ref program if !(1..=most_channels).contains(&program.width()) => {
                    refuse!("an adaptive node has 1 to {MOST_CHANNELS} channels, not {}", program.width())
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Whether the phase runs until a frame finds no node to flush.
    pub(crate) fn ends_by_itself(&self) -> bool {
        matches!(self.discharge, Some(Discharge { rule: Rule::Heaviest { .. }, .. }))
    }

    /// The layers of its packets, if its nodes make any.
    pub(crate) fn layers(&self) -> Option<Layers> {
        match self.discharge {
            Some(Discharge { rule: Rule::Eligible { layers, .. }, .. }) => Some(layers),
            _ => self.packets,
        }
    }
}

/// The flush channel of a [`Phase`], under whichever flush model the run asks for.
///
/// It is cut into frames. Each picks at most one node by its rule, and brings all that this node knew at the frame's
/// start to every node. That is then no longer *pending*.
#[derive(Debug, Clone)]
pub struct Discharge {
    pub(crate) frame: Frame,
    pub(crate) rule: Rule,
}

impl Discharge {
    /// L, the rounds in a frame.
    pub fn frame_rounds(&self) -> Count {
        self.frame.rounds
    }

    /// Pads each frame to at least so many `rounds`.
    #[must_use]
    pub fn padded_to(mut self, rounds: Count) -> Self {
        self.frame.rounds = self.frame.rounds.max(rounds);
        self
    }
}

/// Which node a frame flushes: the one with the highest key, where 0 stands for "not eligible".
#[derive(Debug, Clone)]
pub(crate) enum Rule {
    /// Every node makes a fresh packet when the phase begins (in a first phase, that is its rumor).
    /// A node is eligible with `thresholds[i]` pending packets from layer `layers.low + i`, for any
    /// i. Its key is its label + 1.
    Eligible { layers: Layers, thresholds: Vec<Count> },
    /// Disperse: a node's key is load·(label range) + label if it holds `at_least` pending rumors.
    /// The first frame that finds none ends the phase.
    Heaviest { at_least: Count },
}

/// The division of nodes by in-degree.
#[derive(Debug, Clone, Copy)]
pub struct Layers {
    /// l.
    pub(crate) low: u32,
    pub(crate) top: u32,
}

impl Layers {
    /// The layers `low..=top`, or `low` alone if that is the higher.
    pub fn new(low: u32, top: u32) -> Self {
        Self { low, top: top.max(low) }
    }

    /// The layer of a node: ⌈log₂ `in_degree`⌉, or the nearest that there is.
    pub fn of_in_degree(self, in_degree: u64) -> u32 {
        (u64::BITS - in_degree.saturating_sub(1).leading_zeros()).clamp(self.low, self.top)
    }

    pub(crate) fn of(self, graph: &Graph, node: Node) -> u32 {
        self.of_in_degree(graph.senders(node).len() as u64)
    }
}

/// What the analysis of a phase promises, for an audit to check.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Lemmas {
    /// F: the most flushes in the phase.
    pub flushes: Count,
    /// Afterwards each rumor is quasi-disseminated, or held by a node of at least this layer.
    pub lifted_to: Option<u32>,
    pub condense: Option<CondenseLemmas>,
}

/// The promises of Condense(s) about its packets of layer s.
#[derive(Debug, Clone, Copy)]
pub(crate) struct CondenseLemmas {
    /// s.
    pub layer: u32,
    /// f.
    pub first_triplesel_layer: u32,
    /// β_s: in an unpaid frame, the in-neighbours of a node of layer f..s hold fewer pending packets.
    pub crowd: Count,
}
