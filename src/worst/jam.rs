//! Holds a rumor at one arc: finds nodes that transmit whenever its sender does, for as long as there are any.

use std::ops::Range;

use super::cover::{Cover, Means};
use super::signal::{Labels, Signal};
use super::target::Aim;
use crate::base::random::Rng;
use crate::model::graph::Node;
use crate::model::plan::{Phase, Program};
use crate::model::selector::WINDOW;

/// A schedule that is known only round by round is read for at most this many times n rounds at one arc.
const HORIZON: u64 = 64;

/// The phases of a plan in which rumors travel, back to back. Frames with no channel beside them take no time here.
pub(super) struct Jammer {
    pub labels: Labels,
    stages: Vec<JamStage>,
}

struct JamStage {
    rounds: Range<u64>,
    /// `None` if who transmits depends on the run, so that nothing can be planned against it.
    signals: Option<Vec<Signal>>,
}

/// A rumor that waits to cross an arc.
pub(super) struct Hop<'a> {
    pub sender: Node,
    /// The round from which the sender has the rumor.
    pub since: u64,
    /// The nodes that contend at the receiver already.
    pub contenders: &'a [Node],
}

pub(super) struct Jam {
    pub jammers: Vec<Node>,
    /// The round from which the receiver has the rumor, or from which it can no longer be followed.
    pub until: u64,
}

impl Jammer {
    /// Against `phases`, run one after the other.
    pub fn new<'a>(aim: &Aim, phases: impl IntoIterator<Item = &'a Phase>) -> Self {
        let [n, range] = [aim.setting.n, aim.setting.label_range].map(|count| count.saturating_u64());
        let (labels, mut end) = (Labels::new(n, range, aim.setting.seed), 0u64);
        let stage = |phase: &Phase| {
            // TripleSel's second channel is silent while no node has a packet of its layer, and a path sees to that.
            let programs = phase.channels.iter().map(|channel| &channel.0);
            let heard = programs.filter(|program| !matches!(program, Program::TripleSelSecond { .. }));
            let start = end;
            end = start.saturating_add(phase.rounds.saturating_u64()).min(1 << 62);
            JamStage { rounds: start..end, signals: heard.map(|program| Signal::of(program, &labels)).collect() }
        };
        let stages = phases.into_iter().filter(|phase| !phase.channels.is_empty()).map(stage).collect();
        Self { labels, stages }
    }

    /// Against every phase of the plan, and of its replay.
    pub fn against_all(aim: &Aim) -> Self {
        let Aim { plan, .. } = aim;
        Self::new(aim, plan.phases.iter().chain(plan.phases.iter().filter(|_| plan.replay)))
    }

    /// The round at which its last phase ends.
    pub fn end(&self) -> u64 {
        self.stages.last().map_or(0, |stage| stage.rounds.end)
    }

    /// Whether any channel can be jammed.
    pub fn has_work(&self) -> bool {
        self.stages.iter().flat_map(|stage| stage.signals.iter().flatten()).any(|signal| !signal.is_round_robin())
    }

    /// Whether RoundRobin runs in the first phase, and takes a rumor on whatever is jammed.
    pub fn has_round_robin(&self) -> bool {
        self.stages.iter().take(1).flat_map(|stage| stage.signals.iter().flatten()).any(Signal::is_round_robin)
    }

    pub fn hold(&self, hop: &Hop, means: &Means, rng: &mut Rng) -> Jam {
        let (label, mut jam) = (self.labels.of(hop.sender), Jam { jammers: Vec::new(), until: hop.since });
        while let Some(stage) = self.stages.iter().find(|stage| stage.rounds.contains(&jam.until)) {
            let Some(signals) = &stage.signals else { break };
            let (start, waited) = (stage.rounds.start, jam.until - hop.since);
            let mut rounds = jam.until - start..stage.rounds.end - start;
            if signals.iter().any(|signal| matches!(signal, Signal::Other(_))) {
                if waited > HORIZON * u64::from(self.labels.n) {
                    break;
                }
                rounds.end = rounds.end.min(rounds.start + waited.max(WINDOW));
            }

            let (sure, others): (Vec<_>, Vec<_>) = signals.iter().partition(|signal| signal.is_round_robin());
            let turn = sure.iter().flat_map(|signal| signal.chances(label, rounds.clone())).map(|it| it.round).min();
            let before_turn = rounds.start..turn.unwrap_or(rounds.end);
            let chances = others.into_iter().map(|signal| (signal, signal.chances(label, before_turn.clone())));
            let mut cover = Cover::new(&self.labels, chances);
            hop.contenders.iter().chain(&jam.jammers).for_each(|&node| cover.add(node));

            let clear = cover.complete(&mut jam.jammers, means, rng).or(turn);
            jam.until = start + clear.map_or(rounds.end, |round| round + 1);
            if clear.is_some() {
                break;
            }
        }
        jam
    }
}
