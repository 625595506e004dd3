//! The spreading channels of one phase, as an [`ActiveChannels`] that is made anew whenever one of them changes.

use std::collections::HashMap;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::Holdings;
use super::automata::AdaptiveChannel;
use super::informed::BroadcastChannel;
use crate::engine::by_in_degree::ByInDegree;
use crate::engine::fast::clear_rounds::{
    ActiveChannels, ClearTable, DecayChannel, ReactiveChannel, ReceptionLog, ScannedSchedule, Timeline,
};
use crate::engine::fast::journeys::Engine;
use crate::engine::fast::units::{ByNode, ChannelInRun, Moment, Round, members, set_of};
use crate::engine::{Halt, colouring};
use crate::model::graph::Node;
use crate::model::plan::{Phase, Program};
use crate::model::selector::{Pattern, Slots, TripleSel};

/// The selectors of `phase` that need a table, each with the number of its channel.
fn tabled_selectors(phase: &Phase) -> Vec<(usize, Slots)> {
    let strong = phase.numbered_channels().filter_map(|(number, program)| match program {
        Program::Strong(strong) if !strong.is_round_robin() => Some((number, strong.slots())),
        _ => None,
    });
    strong.collect()
}

/// The bytes in the table of `phase`.
pub(crate) fn table_memory(phase: &Phase, n: u64, m: u64, label_range: u64) -> u64 {
    let selectors: Vec<Slots> = tabled_selectors(phase).into_iter().map(|(_, slots)| slots).collect();
    ClearTable::bytes(&selectors, n, m, label_range)
}

/// The table for `phase`. The phases of a plan tend to share their selectors, and then the `latest` serves again.
fn table_for(
    engine: &Engine,
    phase: &Phase,
    latest: &mut Option<Arc<ClearTable>>,
) -> Result<Option<Arc<ClearTable>>, Halt> {
    let network = engine.network;
    let selectors = tabled_selectors(phase);
    if selectors.is_empty() {
        return Ok(None);
    }
    let serves = |table: &Arc<ClearTable>| {
        table.codes().iter().map(|code| (code.channel, code.slots)).eq(selectors.iter().copied())
    };
    if !latest.as_ref().is_some_and(serves) {
        let bytes = table_memory(phase, network.graph.n() as u64, network.graph.m() as u64, network.label_range);
        engine.take(bytes.try_into().map_err(|_| Halt::TooLarge)?)?;
        *latest = Some(Arc::new(ClearTable::new(network, &selectors)));
    }
    Ok(latest.clone())
}

/// The schedule of a `program` that is settled before the run begins, and needs no table. `None` for any other.
pub(in crate::engine::fast) fn settled_schedule(
    engine: &Engine,
    program: &Program,
) -> Result<Option<ScannedSchedule>, Halt> {
    let network = engine.network;
    Ok(Some(ScannedSchedule::new(match program {
        Program::Strong(strong) if strong.is_round_robin() => Pattern::RoundRobin(strong.slots()),
        Program::Oblivious(schedule) => Pattern::Other(Arc::clone(schedule)),
        Program::ByInDegree(by_degree) => Pattern::Other(Arc::new(ByInDegree::new(network, &**by_degree))),
        Program::Tdma => Pattern::Colours(Arc::new(colouring::colour(network, engine.limits)?)),
        Program::TripleSelFirst(triplesel) => {
            let (pattern, length) = triplesel.first_selector();
            return Ok(Some(ScannedSchedule::new(pattern).repeating(length, triplesel.length().saturating_u64())));
        }
        _ => return Ok(None),
    })))
}

/// The spreading channels of the phase that is being recorded.
pub(super) struct PhaseChannels<'a> {
    engine: &'a Engine<'a>,
    start: Moment,
    round_robin: bool,
    table: Option<Arc<ClearTable>>,
    schedules: Vec<ScannedSchedule>,
    second_channels: Vec<PacketChannel>,
    reactive: Vec<LoggedChannel<'a>>,
    /// `None` once a channel has changed.
    active: Option<Arc<ActiveChannels>>,
}

/// A channel that is played round by round, with its latest logs.
type LoggedChannel<'a> = (Box<dyn ReactiveChannel + 'a>, Vec<Arc<ReceptionLog>>);

/// TripleSel's second channel, which serves the pending packets of some `makers`.
struct PacketChannel {
    number: usize,
    triplesel: TripleSel,
    makers: FixedBitSet,
    /// `None` once no such packet is pending.
    execution: Option<ScannedSchedule>,
}

impl<'a> PhaseChannels<'a> {
    /// For a phase that begins at `start`.
    pub fn new(
        engine: &'a Engine<'a>,
        phase: &Phase,
        start: Moment,
        pending: &Holdings,
        latest_table: &mut Option<Arc<ClearTable>>,
    ) -> Result<Self, Halt> {
        let graph = &engine.network.graph;
        let mut round_robin = false;
        let mut schedules = vec![];
        let mut second_channels = vec![];
        let mut reactive: Vec<Box<dyn ReactiveChannel + 'a>> = Vec::new();
        for (number, program) in phase.numbered_channels() {
            let scanned = |pattern| ScannedSchedule::new(pattern).on_channel(number);
            let channel = ChannelInRun { number, origin: start };
            let rounds = phase.rounds.saturating_u64();
            match program {
                Program::Strong(strong) if !engine.network.is_lossy() => round_robin |= strong.is_round_robin(),
                Program::Strong(_)
                | Program::Oblivious(_)
                | Program::ByInDegree(_)
                | Program::Tdma
                | Program::TripleSelFirst(_) => {
                    schedules.extend(settled_schedule(engine, program)?.map(|it| it.on_channel(number)));
                }
                Program::WhilePending(pattern) => {
                    schedules.push(scanned(pattern.clone()).only_for(pending.followed().clone()));
                }
                &Program::TripleSelSecond { triplesel, layer } => {
                    let is_served = |&node: &_| phase.layers().is_some_and(|layers| layers.of(graph, node) == layer);
                    let makers = set_of(graph, graph.nodes().filter(is_served));
                    second_channels.push(PacketChannel { number, triplesel, makers, execution: None });
                }
                &Program::Decay(decay) => reactive.push(Box::new(DecayChannel::new(**engine, decay, channel))),
                Program::OnceInformed { schedule, period } => {
                    let scanned = scanned(Pattern::Other(Arc::clone(schedule)));
                    reactive.push(Box::new(BroadcastChannel::new(engine, &scanned, start, *period, rounds)?));
                }
                Program::Adaptive(adaptive) => {
                    reactive.push(Box::new(AdaptiveChannel::new(**engine, &**adaptive, channel, rounds)?))
                }
            }
        }
        let table = table_for(engine, phase, latest_table)?;
        let reactive = reactive.into_iter().map(|channel| (channel, Vec::new())).collect();
        Ok(Self { engine, start, round_robin, table, schedules, second_channels, reactive, active: None })
    }

    /// Whether some channel depends on who holds the packets of `makers`.
    pub fn serve(&self, makers: &FixedBitSet) -> bool {
        self.second_channels.iter().any(|channel| !channel.makers.is_disjoint(makers))
    }

    /// [`ReactiveChannel::take_broadcasts`] for all its channels.
    pub fn take_broadcasts(&mut self) -> Vec<(Node, usize, Round)> {
        self.reactive.iter_mut().flat_map(|(channel, _)| channel.take_broadcasts()).collect()
    }

    /// The active channels from the timeline's end, and until when at most. The next decision is at `end`.
    ///
    /// No decision changes what a reactive channel does, so its logs run on across frames, up to the `phase_end`.
    pub fn active(
        &mut self,
        timeline: &Timeline,
        pending: &mut Holdings,
        end: Moment,
        phase_end: Moment,
    ) -> Result<(Arc<ActiveChannels>, Moment), Halt> {
        let now = timeline.end();
        let mut until = end;
        let round = now.round_since(self.start);
        for channel in &mut self.second_channels {
            let length = channel.triplesel.length().saturating_u64();
            if round.0.is_multiple_of(length) {
                let is_spent = pending.followed().is_disjoint(&channel.makers);
                if !is_spent {
                    pending.advance(timeline, now)?;
                    channel.execution = Some(channel.execute(self.engine, pending, round)?);
                    self.active = None;
                } else if channel.execution.take().is_some() {
                    self.active = None;
                }
            }
            if channel.execution.is_some() {
                until = until.min(now + (length - round.0 % length));
            }
        }
        for (channel, logs) in &mut self.reactive {
            if logs.iter().all(|log| log.end <= round) {
                *logs = channel.play(phase_end.round_since(self.start))?.into_iter().map(Arc::new).collect();
                self.active = None;
            }
            until = logs.iter().fold(until, |until, log| until.min(self.start + log.end.0));
        }
        let active = self.active.get_or_insert_with(|| {
            let executions = self.second_channels.iter().filter_map(|channel| channel.execution.as_ref());
            let schedules = self.schedules.iter().chain(executions).cloned().collect();
            let logs = self.reactive.iter().flat_map(|(_, logs)| logs.clone()).collect();
            Arc::new(ActiveChannels::new(self.round_robin, self.table.clone(), schedules, logs))
        });
        Ok((Arc::clone(active), until))
    }
}

impl PacketChannel {
    /// The execution that begins in `round`, with the packets that each node holds then.
    fn execute(&self, engine: &Engine, pending: &Holdings, round: Round) -> Result<ScannedSchedule, Halt> {
        let graph = &engine.network.graph;
        let label = |node| engine.network.label(node).0;
        let common: Vec<_> = members(&(pending.everywhere() & &self.makers)).map(label).collect();
        let loads = pending.loads(&self.makers);
        let own = |load: u32| load as usize - common.len();
        let holders = loads.nodes_with(|load| own(load) > 0);
        engine.take(members(&holders).map(|holder| 80 + size_of::<u64>() * own(loads[holder])).sum())?;

        let mut packets: ByNode<Vec<u64>> = loads.iter().map(|&load| Vec::with_capacity(own(load))).collect();
        pending.for_each_copy(&self.makers, |holder, maker| packets[holder].push(label(maker)));
        let held: HashMap<u64, Vec<u64>> =
            members(&holders).map(|holder| (label(holder), std::mem::take(&mut packets[holder]))).collect();
        let speakers = if common.is_empty() { holders } else { set_of(graph, graph.nodes()) };
        let schedule = Arc::new(self.triplesel.second_channel(common, held));
        Ok(ScannedSchedule::new(Pattern::Other(schedule)).on_channel(self.number).starting(round).only_for(speakers))
    }
}
