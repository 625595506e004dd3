//! Holds a rumor at one arc: finds nodes that transmit whenever its sender does, for as long as there are any.

use std::ops::Range;
use std::sync::Arc;

use super::cover::{GreedyCover, JammerLimits};
use super::oblivious::{Labels, ObliviousChannel, Transmission};
use super::rehearsal::{FixedPart, Rehearsal};
use super::target::PlannedRun;
use crate::base::random::Rng;
use crate::engine::{Halt, Limits};
use crate::model::graph::Node;
use crate::model::plan::{Phase, Program};
use crate::model::selector::WINDOW;

/// A schedule that is known only round by round is read for at most this many times n rounds at one arc.
const HORIZON: u64 = 64;

/// Finds jammers for one arc after another, against the phases of a plan in which rumors travel. Frames with no channel
/// beside them take no time here.
pub(super) struct JamPlanner<'a> {
    pub labels: Arc<Labels>,
    stages: Vec<PlannedPhase<'a>>,
    /// Without one, channels by in-degree and adaptive ones cannot be read.
    pub rehearsal: Option<Rehearsal<'a>>,
}

/// A phase, and the rounds of the run that it takes up.
struct PlannedPhase<'a> {
    phase: &'a Phase,
    rounds: Range<u64>,
    /// Its plain schedules. `None` if it has a channel that cannot be read, so that nothing can be planned against it.
    signals: Option<Vec<ObliviousChannel>>,
}

/// A rumor that waits to cross an arc.
pub(super) struct Hop<'a> {
    pub sender: Node,
    /// The round from which the sender has the rumor.
    pub since: u64,
    /// The nodes that contend at the receiver already.
    pub contenders: &'a [Node],
}

/// The jammers that were found for one arc, and how long they hold the rumor.
pub(super) struct Jam {
    pub jammers: Vec<Node>,
    /// The round from which the receiver has the rumor, or from which it can no longer be followed.
    pub until: u64,
    /// Whether the receiver has it then.
    pub is_through: bool,
}

/// The rounds in which one node transmits, each with a channel.
pub(super) type NodeTransmissions = Vec<(u64, usize)>;

impl<'a> JamPlanner<'a> {
    /// Against `phases`, run one after the other. With a `fixed` part, it rehearses the channels that are no plain schedules.
    pub fn new(
        aim: &PlannedRun,
        phases: impl IntoIterator<Item = &'a Phase>,
        fixed: Option<FixedPart>,
        limits: &'a Limits,
    ) -> Self {
        let [n, range] = [aim.setting.n, aim.setting.label_range].map(|count| count.saturating_u64());
        let labels = Arc::new(Labels::new(n, range, aim.setting.seed));
        let mut end = 0u64;
        let rehearsal = fixed.map(|fixed| Rehearsal::new(aim, Arc::clone(&labels), fixed, limits));
        let stage = |phase: &'a Phase| {
            // TripleSel's second channel is silent while no node has a packet of its layer, and a path sees to that.
            let programs = phase.channels.iter().map(|channel| &channel.0);
            let heard = programs.filter(|program| !matches!(program, Program::TripleSelSecond { .. }));
            let plain = heard.filter(|program| rehearsal.is_none() || !program.depends_on_senders());
            let start = end;
            end = start.saturating_add(phase.rounds.saturating_u64()).min(1 << 62);
            PlannedPhase {
                phase,
                rounds: start..end,
                signals: plain.map(|program| ObliviousChannel::of(program, &labels)).collect(),
            }
        };
        let stages = phases.into_iter().filter(|phase| !phase.channels.is_empty()).map(stage).collect();
        Self { labels, stages, rehearsal }
    }

    /// Against every phase of the plan, and of its replay.
    pub fn against_all(aim: &'a PlannedRun, fixed: Option<FixedPart>, limits: &'a Limits) -> Self {
        let PlannedRun { plan, .. } = aim;
        let replayed = if plan.replay { &plan.phases[..] } else { &[] };
        Self::new(aim, plan.phases.iter().chain(replayed), fixed, limits)
    }

    /// The round at which its last phase ends.
    pub fn end(&self) -> u64 {
        self.stages.last().map_or(0, |stage| stage.rounds.end)
    }

    /// The round at which the longest of the phases that it can read begins.
    pub fn start_of_longest_phase(&self) -> u64 {
        let readable = self.stages.iter().filter(|stage| stage.signals.is_some()).map(|stage| &stage.rounds);
        readable.rev().max_by_key(|rounds| rounds.end - rounds.start).map_or(0, |rounds| rounds.start)
    }

    /// Whether any channel can be jammed.
    pub fn has_work(&self) -> bool {
        self.stages.iter().any(|stage| {
            let has_work = |signals: &Vec<ObliviousChannel>| signals.iter().any(|signal| !signal.is_round_robin());
            stage.signals.as_ref().is_some_and(|signals| has_work(signals) || stage.is_rehearsed())
        })
    }

    /// Whether the phase that begins in round `start` takes a rumor on within a pass of RoundRobin, whatever is jammed.
    pub fn has_round_robin(&mut self, start: u64) -> Result<bool, Halt> {
        let Some(place) = self.stages.iter().position(|stage| stage.rounds.start == start) else { return Ok(false) };
        let stage = &self.stages[place];
        let Some(plain) = &stage.signals else { return Ok(false) };
        if plain.iter().any(ObliviousChannel::is_round_robin) {
            return Ok(true);
        }
        let Some(rehearsal) = &mut self.rehearsal else { return Ok(false) };
        // An automaton or a schedule may take turns like RoundRobin, maybe in only some of its rounds.
        let sender = self.labels.n - 1;
        let rounds = 0..(stage.rounds.end - start).min(look_ahead(&self.labels));
        let rehearsed = rehearsal.signals(place, stage.phase, &rounds)?;
        let means = JammerLimits { below: sender, is_free: &|_| true, most: None, sample: 1 };
        let has_turn = |signal: &ObliviousChannel| {
            first_unshared(signal, &signal.chances(self.labels.of(sender), rounds.clone()), &self.labels, &means)
                .is_some()
        };
        Ok(plain.iter().chain(&rehearsed).any(has_turn))
    }

    /// For each of `nodes`, its transmissions in the next `rounds` from `since`, or until the phase ends. Each is a round
    /// and a channel. Also returns the round at which they end. `None` where the plan cannot be read.
    pub fn transmissions(
        &mut self,
        nodes: &[Node],
        since: u64,
        rounds: u64,
    ) -> Result<Option<(Vec<NodeTransmissions>, u64)>, Halt> {
        let Some(place) = self.stages.iter().position(|stage| stage.rounds.contains(&since)) else { return Ok(None) };
        let PlannedPhase { phase, rounds: Range { start, end }, signals: Some(plain) } = &self.stages[place] else {
            return Ok(None);
        };
        let rounds = since - start..(since + rounds).min(*end) - start;
        let rehearsed = self.rehearsal.as_mut().map(|it| it.signals(place, phase, &rounds)).transpose()?;
        let signals: Vec<&ObliviousChannel> = plain.iter().chain(rehearsed.iter().flatten()).collect();
        let of_node = |&node: &Node| {
            let chances = signals.iter().map(|signal| signal.chances(self.labels.of(node), rounds.clone()));
            chances
                .enumerate()
                .flat_map(|(channel, own)| own.into_iter().map(move |it| (start + it.round, channel)))
                .collect()
        };
        Ok(Some((nodes.iter().map(of_node).collect(), start + rounds.end)))
    }

    pub fn hold(&mut self, hop: &Hop, means: &JammerLimits, rng: &mut Rng) -> Result<Jam, Halt> {
        let labels = &*self.labels;
        let label = self.labels.of(hop.sender);
        let mut jam = Jam { jammers: Vec::new(), until: hop.since, is_through: false };
        // With a rehearsal and no limit on the jammers, a whole pass is covered at once, which takes fewer of them.
        let covers_a_pass = self.rehearsal.is_some() && means.most.is_none();
        let mut silent_rounds = 0;
        while let Some(place) = self.stages.iter().position(|stage| stage.rounds.contains(&jam.until)) {
            let stage = &self.stages[place];
            let Some(plain) = &stage.signals else { break };
            let start = stage.rounds.start;
            let waited = jam.until - hop.since;
            let mut rounds = jam.until - start..stage.rounds.end - start;
            if stage.is_rehearsed() || plain.iter().any(|signal| matches!(signal, ObliviousChannel::Other(_))) {
                let n = u64::from(labels.n);
                if waited - silent_rounds > HORIZON * n || silent_rounds > n * labels.range {
                    break;
                }
                let window =
                    if covers_a_pass { look_ahead(labels) } else { waited.clamp(WINDOW, WINDOW.max(HORIZON * n)) };
                rounds.end = rounds.end.min(rounds.start + window);
            }

            let (sure, others): (Vec<_>, Vec<_>) = plain.iter().partition(|signal| signal.is_round_robin());
            let mut turn =
                sure.iter().flat_map(|signal| signal.chances(label, rounds.clone())).map(|it| it.round).min();
            let before_turn = rounds.start..turn.unwrap_or(rounds.end);
            let rehearsed =
                self.rehearsal.as_mut().map(|it| it.signals(place, stage.phase, &before_turn)).transpose()?;
            let remembered = self.rehearsal.as_ref().map_or(Node::MAX, Rehearsal::remembered);
            let means = &JammerLimits { below: means.below.min(remembered), ..*means };
            let signals = others.into_iter().chain(rehearsed.iter().flatten());
            let mut chances: Vec<_> =
                signals.map(|signal| (signal, signal.chances(label, before_turn.clone()))).collect();
            if covers_a_pass {
                let unshared =
                    chances.iter().filter_map(|(signal, chances)| first_unshared(signal, chances, labels, means));
                turn = unshared.chain(turn).min();
                chances
                    .iter_mut()
                    .for_each(|(_, chances)| chances.retain(|it| turn.is_none_or(|turn| it.round < turn)));
            }
            // An automaton may wait long before it first transmits.
            if stage.is_rehearsed() && chances.iter().all(|(_, chances)| chances.is_empty()) {
                silent_rounds += before_turn.end - before_turn.start;
            }
            let mut cover = GreedyCover::new(labels, chances.into_iter());
            hop.contenders.iter().chain(&jam.jammers).for_each(|&node| cover.add(node));

            let clear = cover.complete(&mut jam.jammers, means, rng).or(turn);
            jam.until = start + clear.map_or(rounds.end, |round| round + 1);
            jam.is_through = clear.is_some();
            if jam.is_through {
                break;
            }
        }
        Ok(jam)
    }
}

impl PlannedPhase<'_> {
    fn is_rehearsed(&self) -> bool {
        self.phase.channels.iter().any(|channel| channel.0.depends_on_senders())
    }
}

/// Enough rounds for a turn of RoundRobin, even where that has only every other round.
pub(super) fn look_ahead(labels: &Labels) -> u64 {
    (2 * labels.range).min(HORIZON * u64::from(labels.n))
}

/// The round of the first of `chances` in which no node that may jam transmits.
fn first_unshared(
    signal: &ObliviousChannel,
    chances: &[Transmission],
    labels: &Labels,
    means: &JammerLimits,
) -> Option<u64> {
    let mut found = Vec::new();
    let mut is_shared = |chance: Transmission| {
        let mut nodes = 0..means.below;
        while !nodes.is_empty() {
            nodes = signal.sharers(chance, labels, nodes, &mut found);
            if found.iter().any(|&node| (means.is_free)(node)) {
                return true;
            }
        }
        false
    };
    chances.iter().find(|&&chance| !is_shared(chance)).map(|chance| chance.round)
}
