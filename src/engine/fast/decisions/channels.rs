//! The spreading channels of one phase, as an [`Air`] that is made anew whenever one of them changes.

use std::collections::HashMap;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::Holdings;
use super::automata::AutomataPlayer;
use super::informed::InformedPlayer;
use crate::engine::Halt;
use crate::engine::by_in_degree::ByInDegree;
use crate::engine::fast::air::{Air, ClearTable, DecayPlayer, Log, Player, Stream, Timeline};
use crate::engine::fast::journeys::Engine;
use crate::engine::fast::units::{Moment, Round, members, set_of};
use crate::model::plan::{Phase, Program};
use crate::model::selector::{Pattern, Slots, TripleSel};

/// The selectors of `phase` that need a table.
fn tabled_selectors(phase: &Phase) -> Vec<Slots> {
    let strong = phase.channels.iter().filter_map(|channel| match channel.0 {
        Program::Strong(strong) if !strong.is_round_robin() => Some(strong.slots()),
        _ => None,
    });
    strong.collect()
}

/// The bytes in the table of `phase`.
pub(crate) fn table_memory(phase: &Phase, n: u64, m: u64, label_range: u64) -> u64 {
    ClearTable::bytes(&tabled_selectors(phase), n, m, label_range)
}

/// The table for `phase`. The phases of a plan tend to share their selectors, and then the `latest` serves again.
fn table_for(
    engine: &Engine,
    phase: &Phase,
    latest: &mut Option<Arc<ClearTable>>,
) -> Result<Option<Arc<ClearTable>>, Halt> {
    let (network, selectors) = (engine.network, tabled_selectors(phase));
    if selectors.is_empty() {
        return Ok(None);
    }
    if latest.as_ref().is_none_or(|table| !table.codes().iter().map(|code| &code.slots).eq(&selectors)) {
        let bytes = table_memory(phase, network.graph.n() as u64, network.graph.m() as u64, network.label_range);
        engine.take(bytes.try_into().map_err(|_| Halt::TooLarge)?)?;
        *latest = Some(Arc::new(ClearTable::new(network, &selectors)));
    }
    Ok(latest.clone())
}

pub(super) struct Channels<'a> {
    engine: &'a Engine<'a>,
    start: Moment,
    round_robin: bool,
    table: Option<Arc<ClearTable>>,
    streams: Vec<Stream>,
    second_channels: Vec<PacketChannel>,
    players: Vec<Playing<'a>>,
    /// `None` once a channel has changed.
    air: Option<Arc<Air>>,
}

/// A channel that is played round by round, with its latest log.
type Playing<'a> = (Box<dyn Player + 'a>, Option<Arc<Log>>);

/// TripleSel's second channel, which serves the pending packets of some `makers`.
struct PacketChannel {
    number: usize,
    triplesel: TripleSel,
    makers: FixedBitSet,
    /// `None` once no such packet is pending.
    execution: Option<Stream>,
}

impl<'a> Channels<'a> {
    /// For a phase that begins at `start`.
    pub fn new(
        engine: &'a Engine<'a>,
        (phase, start): (&Phase, Moment),
        pending: &Holdings,
        latest_table: &mut Option<Arc<ClearTable>>,
    ) -> Result<Self, Halt> {
        let graph = &engine.network.graph;
        let (mut round_robin, mut streams, mut second_channels) = (false, vec![], vec![]);
        let mut players: Vec<Box<dyn Player + 'a>> = Vec::new();
        for (number, program) in phase.numbered_channels() {
            let stream = |pattern| Stream::new(pattern).on_channel(number);
            match program {
                Program::Strong(strong) => round_robin |= strong.is_round_robin(),
                Program::Oblivious(schedule) => streams.push(stream(Pattern::Other(Arc::clone(schedule)))),
                Program::ByInDegree(schedules) => {
                    streams.push(stream(Pattern::Other(Arc::new(ByInDegree::new(engine.network, &**schedules)))));
                }
                Program::WhilePending(pattern) => {
                    streams.push(stream(pattern.clone()).only_for(pending.followed().clone()));
                }
                Program::TripleSelFirst(triplesel) => {
                    let (pattern, length) = triplesel.first_selector();
                    streams.push(stream(pattern).repeating(length, triplesel.length().saturating_u64()));
                }
                &Program::TripleSelSecond { triplesel, layer } => {
                    let is_served = |&node: &_| phase.layers().is_some_and(|layers| layers.of(graph, node) == layer);
                    let makers = set_of(graph, graph.nodes().filter(is_served));
                    second_channels.push(PacketChannel { number, triplesel, makers, execution: None });
                }
                &Program::Decay(decay) => players.push(Box::new(DecayPlayer::new(**engine, decay))),
                Program::OnceInformed { schedule, period } => {
                    let (stream, length) =
                        (Stream::new(Pattern::Other(Arc::clone(schedule))), phase.rounds.saturating_u64());
                    players.push(Box::new(InformedPlayer::new(engine, (&stream, *period), length)?));
                }
                Program::Adaptive(adaptive) => players.push(Box::new(AutomataPlayer::new(**engine, &**adaptive)?)),
            }
        }
        let table = table_for(engine, phase, latest_table)?;
        let players = players.into_iter().map(|player| (player, None)).collect();
        Ok(Self { engine, start, round_robin, table, streams, second_channels, players, air: None })
    }

    /// Whether some channel depends on who holds the packets of `makers`.
    pub fn serve(&self, makers: &FixedBitSet) -> bool {
        self.second_channels.iter().any(|channel| !channel.makers.is_disjoint(makers))
    }

    /// What is on the air from the timeline's end, and until when at most. The next decision is at `end`.
    ///
    /// No decision changes what a player does, so its logs run on across frames, up to the `phase_end`.
    pub fn air(
        &mut self,
        timeline: &Timeline,
        pending: &mut Holdings,
        (end, phase_end): (Moment, Moment),
    ) -> Result<(&Arc<Air>, Moment), Halt> {
        let (now, mut until) = (timeline.end(), end);
        let round = now.round_since(self.start);
        for channel in &mut self.second_channels {
            let length = channel.triplesel.length().saturating_u64();
            if round.0.is_multiple_of(length) {
                let is_spent = pending.followed().is_disjoint(&channel.makers);
                if !is_spent {
                    pending.advance(timeline, now)?;
                    (channel.execution, self.air) = (Some(channel.execute(self.engine, pending, round)?), None);
                } else if channel.execution.take().is_some() {
                    self.air = None;
                }
            }
            if channel.execution.is_some() {
                until = until.min(now + (length - round.0 % length));
            }
        }
        for (player, log) in &mut self.players {
            if log.as_ref().is_none_or(|log| log.end <= round) {
                (*log, self.air) = (Some(Arc::new(player.play(phase_end.round_since(self.start))?)), None);
            }
            until = log.iter().fold(until, |until, log| until.min(self.start + log.end.0));
        }
        let air = self.air.get_or_insert_with(|| {
            let executions = self.second_channels.iter().filter_map(|channel| channel.execution.as_ref());
            let streams = self.streams.iter().chain(executions).cloned().collect();
            let logs = self.players.iter().filter_map(|(_, log)| log.clone()).collect();
            Arc::new(Air::new(self.round_robin, self.table.clone(), streams, logs))
        });
        Ok((air, until))
    }
}

impl PacketChannel {
    /// The execution that begins in `round`, with the packets that each node holds then.
    fn execute(&self, engine: &Engine, pending: &Holdings, round: Round) -> Result<Stream, Halt> {
        let (graph, label) = (&engine.network.graph, |node| engine.network.label(node).0);
        let common: Vec<_> = members(&(pending.everywhere() & &self.makers)).map(label).collect();
        let loads = pending.loads(&self.makers);
        let own = |load: u32| load as usize - common.len();
        let holders = loads.nodes_with(|load| own(load) > 0);
        engine.take(members(&holders).map(|holder| 80 + size_of::<u64>() * own(loads[holder])).sum())?;

        let room = |holder| (label(holder), Vec::with_capacity(own(loads[holder])));
        let mut held: HashMap<u64, Vec<u64>> = members(&holders).map(room).collect();
        pending.for_each_copy(&self.makers, |holder, maker| held.entry(label(holder)).or_default().push(label(maker)));
        let speakers = if common.is_empty() { holders } else { set_of(graph, graph.nodes()) };
        let schedule = Arc::new(self.triplesel.second_channel(common, held));
        Ok(Stream::new(Pattern::Other(schedule)).on_channel(self.number).starting(round).only_for(speakers))
    }
}
