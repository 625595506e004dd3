//! Finds out by experiment what a protocol's channels depend on, since a user's code does not say.
//!
//! Each test plays a few nodes twice, with one thing changed, and compares what they transmit. So it can miss a
//! dependence that shows only late or rarely. No measured time rests on it.

use super::target::{PlannedRun, Target};
use crate::base::error::Result;
use crate::base::fault;
use crate::base::random::mix;
use crate::engine::fast::Lockstep;
use crate::engine::fast::units::Round;
use crate::model::automaton::{Adaptive, Station};
use crate::model::graph::{Graph, Node};
use crate::model::plan::{Plan, Program};
use crate::model::selector::{Schedule, WINDOW};

/// The nodes that are tried.
const NODES: u64 = 16;
/// Automata are played for so many passes of RoundRobin, or until they have done so much work.
const PASSES: u64 = 4;
const MOST_WORK: usize = 100_000;

/// What decides when the nodes of a channel transmit, besides their labels and the round.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Dependence {
    pub on_in_degree: bool,
    pub on_hearing: bool,
}

impl Dependence {
    pub fn of(aim: &PlannedRun, program: &Program) -> Self {
        match program {
            Program::ByInDegree(_) => Self { on_in_degree: true, on_hearing: false },
            Program::Adaptive(adaptive) => {
                let play = |wiring| transmissions(aim, &**adaptive, wiring);
                let ring = play(Wiring::Ring);
                let alone = play(Wiring::Alone);
                let alike = play(Wiring::AloneAndAlike);
                // Nodes that fail here are taken to depend on everything.
                let differ = |one: &Option<Transcript>, other: &Option<Transcript>| {
                    one.as_ref().zip(other.as_ref()).is_none_or(|(one, other)| one.differs_from(other))
                };
                Self { on_in_degree: differ(&alone, &alike), on_hearing: differ(&ring, &alone) }
            }
            _ => Self::default(),
        }
    }

    /// That of any channel of the plan.
    pub fn of_plan(aim: &PlannedRun) -> Self {
        aim.plan.programs().map(|program| Self::of(aim, program)).fold(Self::default(), |all, one| Self {
            on_in_degree: all.on_in_degree || one.on_in_degree,
            on_hearing: all.on_hearing || one.on_hearing,
        })
    }

    pub fn is_none(self) -> bool {
        self == Self::default()
    }
}

impl Target {
    /// Whether its plan for `n` nodes and `m` arcs changes with the seed.
    pub fn has_coins(&self, n: u64, m: u64) -> bool {
        let probe = || -> Result<bool> {
            let aim = self.aim_at_any(n, m, 1)?;
            let other = self.aim_at_any(n, m, 2)?.plan;
            let lengths = |plan: &Plan| plan.phases.iter().map(|phase| phase.rounds).collect::<Vec<_>>();
            Ok(lengths(&aim.plan) != lengths(&other) || channels_with_coins(&aim, &other).any(|has_coins| has_coins))
        };
        fault::contain(probe) == Ok(Ok(true))
    }

    /// Whether it hides its coins, and has some on every channel. Then a builder has nothing to read.
    pub fn hides_every_channel(&self, n: u64, m: u64) -> bool {
        let probe = || -> Result<bool> {
            let other = self.aim_at_any(n, m, 2)?.plan;
            Ok(channels_with_coins(&self.aim_at_any(n, m, 1)?, &other).all(|has_coins| has_coins))
        };
        self.protocol.hides_coins() && fault::contain(probe) == Ok(Ok(true))
    }
}

/// Coins that no builder has seen, for judging the graphs that were built from `seed`.
pub(crate) fn fresh_coins(seed: u64, number: u64) -> u64 {
    mix(mix(seed).wrapping_add(number))
}

/// For each of the plan's programs, whether it differs in the `other` plan, which has another seed.
pub(super) fn channels_with_coins<'a>(aim: &'a PlannedRun, other: &'a Plan) -> impl Iterator<Item = bool> {
    let others = other.programs().map(Some).chain(std::iter::repeat(None));
    aim.plan.programs().zip(others).map(|(own, other)| match (own, other) {
        (Program::Strong(own), Some(Program::Strong(other))) => own.slots() != other.slots(),
        (Program::Oblivious(own), Some(Program::Oblivious(other)))
        | (Program::OnceInformed { schedule: own, .. }, Some(Program::OnceInformed { schedule: other, .. })) => {
            schedules_differ(aim, &**own, &**other)
        }
        (Program::ByInDegree(own), Some(Program::ByInDegree(other))) => {
            let in_degrees = [1, 2, most_senders(aim)].map(|in_degree| in_degree.min(most_senders(aim)));
            in_degrees.into_iter().any(|in_degree| schedules_differ(aim, &*own(in_degree), &*other(in_degree)))
        }
        (Program::Adaptive(own), Some(Program::Adaptive(other))) => {
            let [own, other] = [own, other].map(|adaptive| transmissions(aim, &**adaptive, Wiring::Ring));
            own.zip(other).is_some_and(|(own, other)| own.differs_from(&other))
        }
        (Program::Decay(own), Some(Program::Decay(other))) => own.seed != other.seed,
        (own, other) => other.is_none_or(|other| std::mem::discriminant(own) != std::mem::discriminant(other)),
    })
}

fn most_senders(aim: &PlannedRun) -> u64 {
    aim.delta.unwrap_or(aim.setting.n.saturating_u64() - 1)
}

/// Labels from all over the range.
fn labels(aim: &PlannedRun) -> impl Iterator<Item = u64> + Clone {
    let count = aim.setting.n.saturating_u64().min(NODES);
    let stride = aim.setting.label_range.saturating_u64() / count;
    (0..count).map(move |place| place * stride + mix(place) % stride)
}

/// Over enough rounds that a node which transmits once in n does so.
fn schedules_differ(aim: &PlannedRun, one: &dyn Schedule, other: &dyn Schedule) -> bool {
    let windows = 0..PASSES + aim.setting.n.saturating_u64() / WINDOW;
    windows.into_iter().any(|window| labels(aim).any(|label| one.window(label, window) != other.window(label, window)))
}

/// How the few nodes of an experiment are connected.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wiring {
    /// Each node hears the one before it, and they are told in-degrees from 1 to the highest.
    Ring,
    /// The same, but nobody hears anything.
    Alone,
    /// The same, but all are told an in-degree of 1.
    AloneAndAlike,
}

/// Each `(round, node, channels)` before `end`, in order.
struct Transcript {
    transmissions: Vec<(u64, Node, u64)>,
    end: u64,
}

impl Transcript {
    fn differs_from(&self, other: &Self) -> bool {
        let is_common = |sent: &&(u64, Node, u64)| sent.0 < self.end.min(other.end);
        !self.transmissions.iter().take_while(is_common).eq(other.transmissions.iter().take_while(is_common))
    }
}

/// `None` if a node fails. The first is the task's source, or the last its sink.
fn transmissions(aim: &PlannedRun, adaptive: &dyn Adaptive, wiring: Wiring) -> Option<Transcript> {
    let count = labels(aim).count() as Node;
    let wired = if wiring == Wiring::Ring { count } else { 0 };
    let ring = (0..wired).map(|node| (node, (node + 1) % count));
    let network = aim.trial_network(Graph::simple(count as usize, &ring.collect::<Vec<_>>()).ok()?);
    let task = aim.task.renumbered(|_| if aim.task.is_source(Node::MAX) { count - 1 } else { 0 });
    let mut stations = (0..).zip(labels(aim)).map(|(node, label)| {
        let in_degree = if wiring == Wiring::AloneAndAlike { 1 } else { most_senders(aim).min(1 << node) };
        Station { label, in_degree, is_source: task.is_source(node), is_sink: task.is_sink(node) }
    });
    let play = || {
        let mut lockstep = Lockstep::of_some(&network.graph, adaptive, &mut stations, (0..count).collect());
        let mut transcript =
            Transcript { transmissions: Vec::new(), end: (aim.setting.label_range * PASSES).saturating_u64() };
        let mut work = 0;
        while let Some(round) = lockstep.next_round(Round(transcript.end)) {
            work += lockstep.play(&network, round).ok()?;
            transcript.transmissions.extend(lockstep.senders.iter().map(|&(node, channels)| (round.0, node, channels)));
            if work > MOST_WORK {
                transcript.end = round.0 + 1;
            }
        }
        transcript.transmissions.sort_unstable();
        Some(transcript)
    };
    fault::contain(play).ok()?
}
