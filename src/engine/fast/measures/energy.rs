//! Counts each node's transmissions, once the time of a run is known.
//!
//! The timeline says who is heard, and not who transmits in vain. So schedules are counted for every node, and channels
//! that react are played once more. A replay has the transmissions of its phase.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use crate::engine::fast::clear_rounds::{DecayChannel, PhaseStart, RadioBroadcast, ScannedSchedule, Timeline};
use crate::engine::fast::decisions::{Lockstep, settled_schedule, spread};
use crate::engine::fast::journeys::Engine;
use crate::engine::fast::units::{ByNode, ChannelInRun, Moment, Round};
use crate::engine::{Energy, Halt};
use crate::model::automaton::Adaptive;
use crate::model::graph::Node;
use crate::model::plan::{Plan, Program};
use crate::model::selector::Pattern;

/// The transmissions before the moment `end`.
pub(in crate::engine::fast) fn energy(
    engine: &Engine,
    plan: &Plan,
    timeline: &Timeline,
    end: Moment,
) -> Result<Energy, Halt> {
    let mut counter = TransmissionCounter { engine, plan, timeline, counts: ByNode::filled(&engine.network.graph, 0) };
    for (phase, phase_end) in timeline.phase_spans().filter(|(phase, _)| phase.start < end) {
        counter.add_phase(phase, phase_end.min(end))?;
    }
    counter.add_radio_broadcasts(end)?;
    Energy::of(&counter.counts).ok_or_else(|| engine.limits.too_long())
}

/// Adds up each node's transmissions, channel by channel.
struct TransmissionCounter<'a> {
    engine: &'a Engine<'a>,
    plan: &'a Plan,
    timeline: &'a Timeline,
    counts: ByNode<u64>,
}

impl TransmissionCounter<'_> {
    /// Adds what `count` gives for each node.
    fn add(&mut self, count: impl Fn(Node) -> u64 + Sync) -> Result<(), Halt> {
        let limits = self.engine.limits;
        self.counts.par_iter_mut().enumerate().try_for_each(|(node, own)| {
            *own = own.checked_add(count(node as Node)).ok_or_else(|| limits.too_long())?;
            limits.check_time()
        })
    }

    fn add_schedule(&mut self, scanned: &ScannedSchedule, rounds: Range<u64>) -> Result<(), Halt> {
        let network = self.engine.network;
        self.add(|node| scanned.count_transmissions(network, node, rounds.clone()))
    }

    /// The spreading channels of a `phase`, until `end`.
    fn add_phase(&mut self, phase: PhaseStart, end: Moment) -> Result<(), Halt> {
        let Self { engine, plan, timeline, .. } = *self;
        let network = engine.network;
        let rounds = end - phase.start;
        let planned = &plan.phases[phase.index];
        for (number, program) in planned.numbered_channels() {
            let channel = ChannelInRun { number, origin: timeline.first_start(phase.index) };
            match program {
                Program::Strong(strong) => {
                    self.add(|node| strong.slots().transmissions_before(network.label(node).0, rounds))?;
                }
                Program::Oblivious(_) | Program::ByInDegree(_) | Program::Tdma | Program::TripleSelFirst(_) => {
                    settled_schedule(engine, program)?.iter().try_for_each(|it| self.add_schedule(it, 0..rounds))?;
                }
                Program::WhilePending(_) | Program::TripleSelSecond { .. } => {
                    for (scanned, span) in timeline.schedules_in(phase.start..end).filter(|it| it.0.channel == number) {
                        self.add_schedule(scanned, span.start - phase.start..span.end - phase.start)?;
                    }
                }
                Program::Decay(decay) => {
                    let counts = DecayChannel::new(**engine, *decay, channel).count_transmissions(Round(rounds))?;
                    self.add(|node| counts[node])?;
                }
                Program::OnceInformed { schedule, period } => {
                    let scanned = ScannedSchedule::new(Pattern::Other(Arc::clone(schedule))).on_channel(number);
                    let source = network.task.root();
                    let informed = spread(engine, &scanned, channel.origin, *period, source.as_slice(), rounds)?.since;
                    let first = |node: Node| informed[node].0.min(rounds).next_multiple_of(*period).min(rounds);
                    self.add(|node| scanned.count_transmissions(network, node, first(node)..rounds))?;
                }
                Program::Adaptive(adaptive) => {
                    self.add_automata(&**adaptive, channel, planned.rounds.saturating_u64(), Round(rounds))?;
                }
            }
        }
        Ok(())
    }

    fn add_automata(
        &mut self,
        adaptive: &dyn Adaptive,
        first: ChannelInRun,
        phase_rounds: u64,
        end: Round,
    ) -> Result<(), Halt> {
        let Self { engine, .. } = *self;
        let bytes = Lockstep::bytes(engine.network, adaptive);
        engine.take(bytes)?;
        let mut lockstep = Lockstep::new(engine.network, adaptive, first, phase_rounds);
        let mut time_check = engine.limits.time_check();
        while let Some(round) = lockstep.next_round(end) {
            time_check.step(lockstep.play(engine.network, round).unwrap_or_else(|error| error.raise()))?;
            lockstep.senders.iter().for_each(|&(node, channels)| self.counts[node] += u64::from(channels.count_ones()));
        }
        engine.limits.give_back(bytes);
        Ok(())
    }

    fn add_radio_broadcasts(&mut self, end: Moment) -> Result<(), Halt> {
        let Self { engine, timeline, .. } = *self;
        let begun = &timeline.radio_broadcasts[..timeline.radio_broadcasts.partition_point(|it| it.start < end)];
        let rounds = |broadcast: &RadioBroadcast| broadcast.rounds.min(end - broadcast.start);
        // Most broadcasts differ only in when each node joins, so what it would transmit from the start is counted once.
        for alike in begun.chunk_by(|a, b| rounds(a) == rounds(b) && Arc::ptr_eq(&a.schedule, &b.schedule)) {
            let rounds = rounds(&alike[0]);
            self.add(|node| {
                let before = |round| alike[0].schedule.transmissions_before(engine.network.label(node).0, round);
                let from_start = before(rounds);
                alike.iter().map(|it| from_start - before(it.informed[node].0.min(rounds))).sum()
            })?;
        }
        Ok(())
    }
}
