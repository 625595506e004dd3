//! Goes through the rounds in which a hop's sender transmits, on each kind of channel, and sees who else does.

use std::ops::Range;

use super::ExplainedHop;
use crate::engine::fast::units::{ByNode, ChannelInRun, Moment, Round};
use crate::engine::fast::{Engine, Lockstep, Timeline, ones};
use crate::engine::{Halt, Network, TimeCheck};
use crate::model::automaton::Adaptive;
use crate::model::graph::Node;
use crate::model::plan::{Plan, Program};
use crate::model::selector::{Schedule, Slots};

/// Fills in the collisions, the jammers and the channel of each of `hops`. A hop by flush with no arc beside it has none.
pub(crate) fn count_chances(
    engine: &Engine,
    plan: &Plan,
    timeline: &Timeline,
    hops: &mut [ExplainedHop],
) -> Result<(), Halt> {
    let network = engine.network;
    let is_arc = |hop: &&mut ExplainedHop| network.graph.senders(hop.to).binary_search(&hop.from).is_ok();
    let mut arcs: Vec<Contention> = hops.iter_mut().filter(is_arc).map(|hop| Contention::new(network, hop)).collect();
    for (begun, end) in timeline.phase_spans() {
        let first = arcs.partition_point(|arc| arc.hop.until <= begun.start);
        let count = arcs[first..].partition_point(|arc| arc.hop.since < end);
        let waiting = &mut arcs[first..first + count];
        let first_start = timeline.first_start(begun.index);
        let time_check = engine.limits.time_check();
        let mut phase = PhaseOnAir { engine, timeline, span: begun.start..end, first_start, time_check };
        for arc in waiting.iter_mut() {
            phase.on_streams(arc)?;
        }
        for (channel, program) in plan.phases[begun.index].numbered_channels() {
            match program {
                Program::Strong(strong) if !(network.is_lossy() && strong.is_round_robin()) => {
                    waiting.iter_mut().try_for_each(|arc| phase.on_strong(arc, channel, strong.slots()))?;
                }
                Program::Adaptive(adaptive) => {
                    let phase_rounds = plan.phases[begun.index].rounds.saturating_u64();
                    phase.on_adaptive(waiting, channel, &**adaptive, phase_rounds)?;
                }
                Program::Decay(decay) => {
                    let broadcasts = Relaying {
                        length: decay.length().saturating_u64(),
                        period: decay.phase_length(),
                        sources: &|number| decay.sources(number, network.graph.n()),
                        transmits: &|node, round| decay.transmits(node.into(), round),
                    };
                    waiting.iter_mut().try_for_each(|arc| phase.on_relaying(arc, channel, &broadcasts))?;
                }
                Program::OnceInformed { schedule, period } => {
                    let broadcast = Relaying {
                        length: Moment::LAST.0,
                        period: *period,
                        sources: &|_| network.task.root().into_iter().collect(),
                        transmits: &|node, round| schedule.transmits(network.label(node).0, round),
                    };
                    waiting.iter_mut().try_for_each(|arc| phase.on_relaying(arc, channel, &broadcast))?;
                }
                // These are among the timeline's schedules.
                Program::Strong(_)
                | Program::Tdma
                | Program::Oblivious(_)
                | Program::ByInDegree(_)
                | Program::WhilePending(_)
                | Program::TripleSelFirst(_)
                | Program::TripleSelSecond { .. } => {}
            }
        }
    }
    for arc in arcs {
        arc.hop.jammers = arc.rivals.into_iter().filter(|&(_, collisions)| collisions > 0).collect();
    }
    Ok(())
}

/// A hop along an arc, with the other contenders at its receiver and the collisions of each so far.
struct Contention<'a> {
    network: &'a Network,
    hop: &'a mut ExplainedHop,
    /// Ascending.
    rivals: Vec<(Node, u64)>,
    /// Those of the chance that is being added.
    jammers: Vec<Node>,
}

impl<'a> Contention<'a> {
    fn new(network: &'a Network, hop: &'a mut ExplainedHop) -> Self {
        let mut rivals: Vec<_> =
            network.contenders(hop.to).filter(|&node| node != hop.from).map(|node| (node, 0)).collect();
        rivals.sort_unstable();
        Self { network, hop, rivals, jammers: Vec::new() }
    }

    /// The sender transmits on `channel` in the round after `moment`, and so does each rival that `transmits`.
    fn add_chance(&mut self, moment: Moment, channel: usize, transmits: impl Fn(Node) -> bool) {
        self.add_chances(Repeated { first: moment, period: 1, times: 1 }, channel, transmits);
    }

    /// [`Self::add_chance`] for each of `moments`. The hop's last round must come by itself.
    fn add_chances(&mut self, moments: Repeated, channel: usize, transmits: impl Fn(Node) -> bool) {
        let Repeated { first, period, times } = moments;
        if let Some(carrier) = self.hop.carrier.as_mut()
            && first + 1 == self.hop.until
        {
            let has_collision = self.rivals.iter().any(|&(rival, _)| transmits(rival));
            if !has_collision && !self.network.loses(self.hop.to, channel, first.0) {
                carrier.channel = Some(carrier.channel.map_or(channel, |other| other.min(channel)));
            }
            return;
        }
        self.jammers.clear();
        for (rival, collisions) in self.rivals.iter_mut().filter(|(rival, _)| transmits(*rival)) {
            *collisions += times;
            self.jammers.push(*rival);
        }
        *(if self.jammers.is_empty() { &mut self.hop.losses } else { &mut self.hop.collisions }) += times;
        let rounds = (0..times).map(|repeat| first.0 + repeat * period);
        self.hop.lost_chances.add(rounds, channel, &self.jammers);
    }
}

/// So many moments, `period` rounds apart.
struct Repeated {
    first: Moment,
    period: u64,
    times: u64,
}

/// Broadcasts of one `length`, back to back. In each, a node starts to follow a schedule at the first multiple of
/// `period` at which it is informed.
struct Relaying<'a> {
    length: u64,
    period: u64,
    /// By the broadcast's number.
    sources: &'a dyn Fn(u64) -> Vec<Node>,
    transmits: &'a dyn Fn(Node, u64) -> bool,
}

/// One phase, or its replay.
struct PhaseOnAir<'a> {
    engine: &'a Engine<'a>,
    timeline: &'a Timeline,
    span: Range<Moment>,
    /// When it began for the first time. What nodes heard then decides what they transmit.
    first_start: Moment,
    time_check: TimeCheck<'a>,
}

impl PhaseOnAir<'_> {
    /// The rounds of the phase in which the rumor is at `hop`.
    fn rounds_of(&self, hop: &ExplainedHop) -> Range<u64> {
        hop.since.max(self.span.start) - self.span.start..hop.until.min(self.span.end) - self.span.start
    }

    /// A strong selector repeats, so each of the sender's slots is looked at once, and once more if it is in the last round.
    fn on_strong(&mut self, arc: &mut Contention, channel: usize, slots: Slots) -> Result<(), Halt> {
        let network = self.engine.network;
        let rounds = self.rounds_of(arc.hop);
        let last = rounds.end.saturating_sub(1).max(rounds.start);
        for rounds in [rounds.start..last, last..rounds.end] {
            for block in (rounds.start / slots.width..rounds.end.div_ceil(slots.width)).take(slots.blocks as usize) {
                let own = block * slots.width + slots.slot(network.label(arc.hop.from).0, block % slots.blocks);
                let first = if own < rounds.start { own + slots.length() } else { own };
                if first < rounds.end {
                    let times = (rounds.end - first).div_ceil(slots.length());
                    let transmits = |node| slots.transmits(network.label(node).0, first);
                    let moments = Repeated { first: self.span.start + first, period: slots.length(), times };
                    arc.add_chances(moments, channel, transmits);
                    self.time_check.step(arc.rivals.len())?;
                }
            }
        }
        Ok(())
    }

    fn on_streams(&mut self, arc: &mut Contention) -> Result<(), Halt> {
        let network = self.engine.network;
        let origin = self.span.start;
        let rounds = self.rounds_of(arc.hop);
        for (scanned, span) in self.timeline.schedules_in(origin + rounds.start..origin + rounds.end) {
            for round in span.start - origin..span.end - origin {
                self.time_check.step(1)?;
                if scanned.transmits(network, arc.hop.from, round) {
                    arc.add_chance(origin + round, scanned.channel, |node| scanned.transmits(network, node, round));
                    self.time_check.step(arc.rivals.len())?;
                }
            }
        }
        Ok(())
    }

    fn on_relaying(&mut self, arc: &mut Contention, channel: usize, relaying: &Relaying) -> Result<(), Halt> {
        let network = self.engine.network;
        let timeline = self.timeline;
        let origin = self.span.start;
        let first_start = self.first_start;
        let rounds = self.rounds_of(arc.hop);
        for number in rounds.start / relaying.length..rounds.end.div_ceil(relaying.length) {
            let start = number * relaying.length;
            let sources = (relaying.sources)(number);
            let end = rounds.end.min(start + relaying.length);
            let joins_in = |node: Node| {
                if sources.contains(&node) {
                    return start;
                }
                let next = |since: Moment| timeline.first_logged_reception(network, node, since..first_start + end);
                let mut receptions = std::iter::successors(next(first_start + start), |&moment| next(moment + 1));
                let heard = receptions.find(|moment| !network.loses(node, channel, moment.0));
                heard.map_or(u64::MAX, |moment| (moment - first_start + 1).next_multiple_of(relaying.period))
            };
            let own_rounds = joins_in(arc.hop.from).max(rounds.start)..end;
            self.time_check.step(1)?;
            if own_rounds.is_empty() {
                continue;
            }
            let first_rounds: rustc_hash::FxHashMap<Node, u64> =
                arc.rivals.iter().map(|&(it, _)| (it, joins_in(it))).collect();
            for round in own_rounds {
                self.time_check.step(1)?;
                if (relaying.transmits)(arc.hop.from, round) {
                    let transmits = |node| first_rounds[&node] <= round && (relaying.transmits)(node, round);
                    arc.add_chance(origin + round, channel, transmits);
                }
            }
        }
        Ok(())
    }

    /// The logs have only what was heard, so the automata are played once more.
    fn on_adaptive(
        &mut self,
        arcs: &mut [Contention],
        first: usize,
        adaptive: &dyn Adaptive,
        phase_rounds: u64,
    ) -> Result<(), Halt> {
        let network = self.engine.network;
        let bytes = Lockstep::bytes(self.engine.network, adaptive);
        self.engine.take(bytes)?;
        let first_channel = ChannelInRun { number: first, origin: self.first_start };
        let mut lockstep = Lockstep::new(network, adaptive, first_channel, phase_rounds);
        let mut channels_of = ByNode::filled(&network.graph, 0);
        for arc in arcs {
            let rounds = self.rounds_of(arc.hop);
            while let Some(round) = lockstep.next_round(Round(rounds.end)) {
                self.time_check.step(lockstep.play(network, round).unwrap_or_else(|error| error.raise()))?;
                let own = lockstep.senders.iter().find(|&&(sender, _)| sender == arc.hop.from);
                let Some(&(_, own)) = own else { continue };
                if !rounds.contains(&round.0) {
                    continue;
                }
                lockstep.senders.iter().for_each(|&(sender, channels)| channels_of[sender] = channels);
                for channel in ones(own) {
                    let transmits = |node: Node| channels_of[node] >> channel & 1 == 1;
                    arc.add_chance(self.span.start + round.0, first + channel as usize, transmits);
                }
                lockstep.senders.iter().for_each(|&(sender, _)| channels_of[sender] = 0);
            }
        }
        self.engine.limits.give_back(bytes);
        Ok(())
    }
}
