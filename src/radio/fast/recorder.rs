//! Runs a plan: takes each decision when its moment comes, and writes it into the timeline.

use std::collections::HashMap;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::table::{Table, table_memory, tabled_selectors};
use super::timeline::{Air, Flush, PhaseStart, Timeline};
use super::windows::Stream;
use super::{Engine, Holdings, NEVER, decay, radio_flush};
use crate::count::Count;
use crate::graph::Node;
use crate::radio::Halt;
use crate::radio::plan::{Discharge, Phase, Plan, Program, Rule};
use crate::selector::Slots;

/// No run goes on past this moment, so that sums of moments cannot overflow.
const LAST_MOMENT: u64 = 1 << 62;

pub(crate) struct Recorder<'a> {
    pub engine: &'a Engine<'a>,
    pub plan: &'a Plan,
    timeline: Timeline,
    /// The phase that is running, if one has begun.
    stage: Option<Stage<'a>>,
    /// The pending items, as far as they can still sway a decision.
    pending: Holdings<'a>,
    /// What the current frame flushes, and the moment at which that stops being pending.
    in_flight: Option<(FixedBitSet, u64)>,
    /// When a radio broadcast ends without having reached everyone.
    fails_at: u64,
    has_replayed: bool,
    /// The latest table. The phases of a plan tend to share their selectors.
    table: Option<(Vec<Slots>, Arc<Table>)>,
    streams_made: u64,
}

struct Stage<'a> {
    phase: &'a Phase,
    start: u64,
    end: u64,
    /// The channels that do not change during the phase, and all that are on the air now.
    fixed_air: Arc<Air>,
    air: Arc<Air>,
    /// The current execution of each TripleSel's second channel, by the channel's place in the phase.
    executions: HashMap<usize, Stream>,
    /// The makers in each layer of the flush rule, from the lowest.
    layers: Vec<FixedBitSet>,
    broadcast: Option<Stream>,
}

impl<'a> Recorder<'a> {
    pub fn new(engine: &'a Engine<'a>, plan: &'a Plan) -> Self {
        Self {
            engine,
            plan,
            timeline: Timeline::default(),
            stage: None,
            pending: Holdings::new(engine, 0),
            in_flight: None,
            fails_at: NEVER,
            has_replayed: false,
            table: None,
            streams_made: 0,
        }
    }

    pub fn timeline(&self) -> &Timeline {
        &self.timeline
    }

    /// Whether the timeline ends because a radio broadcast missed a node.
    pub fn flush_failed(&self) -> bool {
        self.timeline.end() == self.fails_at
    }

    /// Records up to the next decision. Returns `false` if the run is over.
    pub fn extend(&mut self) -> Result<bool, Halt> {
        self.engine.limits.check_time()?;
        let now = self.timeline.end();
        if self.has_replayed || now >= self.fails_at.min(LAST_MOMENT) {
            return Ok(false);
        }
        let mut stage = match self.stage.take().filter(|stage| now < stage.end) {
            Some(stage) => stage,
            None => match self.plan.phases.get(self.timeline.phases.len()) {
                Some(phase) => self.begin(phase)?,
                None if self.plan.replay => {
                    (self.timeline, self.has_replayed) = (self.timeline.replayed_from(now), true);
                    return Ok(true);
                }
                None => return Ok(false),
            },
        };
        if now < stage.end {
            self.record(&mut stage, now)?;
        }
        self.stage = Some(stage);
        Ok(true)
    }

    fn begin(&mut self, phase: &'a Phase) -> Result<Stage<'a>, Halt> {
        let (graph, start) = (&self.engine.network.graph, self.timeline.end());
        self.timeline.phases.push(PhaseStart {
            index: self.timeline.phases.len(),
            is_replay: false,
            start,
            width: phase.width(),
        });

        let mut layers = Vec::new();
        if let Some(Discharge { rule: Rule::Eligible { layers: rule_layers, thresholds }, .. }) = &phase.discharge {
            (self.pending, self.in_flight) = (Holdings::new(self.engine, start), None);
            layers = vec![FixedBitSet::with_capacity(graph.n()); thresholds.len()];
            let mut uncounted = FixedBitSet::with_capacity(graph.n());
            for node in graph.nodes() {
                let layer = layers.get_mut((rule_layers.of(graph, node) - rule_layers.low) as usize);
                layer.unwrap_or(&mut uncounted).insert(node as usize);
            }
            self.pending.forget(&uncounted);
        }

        let mut air = Air { table: self.table_for(phase)?, ..Air::default() };
        for channel in &phase.channels {
            match &channel.0 {
                Program::Strong(strong) => air.round_robin |= strong.is_round_robin(),
                Program::Oblivious(schedule) => air.streams.push(self.stream(Arc::clone(schedule))),
                Program::WhilePending(schedule) => {
                    let speakers = Some(Arc::new(self.pending.followed().clone()));
                    air.streams.push(Stream { speakers, ..self.stream(Arc::clone(schedule)) });
                }
                Program::TripleSelFirst(triplesel) => {
                    let period = triplesel.length().saturating_u64();
                    air.streams.push(Stream { period, ..self.stream(Arc::new(triplesel.first_channel())) });
                }
                Program::TripleSelSecond { .. } | Program::Decay(_) => {}
            }
        }
        let radio = phase.discharge.as_ref().and_then(|discharge| discharge.frame.radio.as_ref());
        let broadcast = radio.map(|radio| self.stream(radio.broadcast.clone()));
        let rounds = if phase.ends_by_itself() { NEVER } else { phase.rounds.saturating_u64() };
        let air = Arc::new(air);
        let end = start.saturating_add(rounds).min(LAST_MOMENT);
        Ok(Stage { phase, start, end, fixed_air: Arc::clone(&air), air, executions: HashMap::new(), layers, broadcast })
    }

    fn table_for(&mut self, phase: &Phase) -> Result<Option<Arc<Table>>, Halt> {
        let (network, selectors) = (self.engine.network, tabled_selectors(phase));
        if selectors.is_empty() {
            return Ok(None);
        }
        if self.table.as_ref().is_none_or(|(tabled, _)| *tabled != selectors) {
            let bytes = table_memory(phase, network.graph.n() as u64, network.graph.m() as u64, network.label_range);
            self.engine.limits.take(bytes.try_into().map_err(|_| Halt::TooLarge)?)?;
            let table = Arc::new(Table::new(self.engine, &selectors)?);
            self.table = Some((selectors, table));
        }
        Ok(self.table.as_ref().map(|(_, table)| Arc::clone(table)))
    }

    fn stream(&mut self, schedule: Arc<dyn crate::Schedule>) -> Stream {
        self.streams_made += 1;
        Stream::new(self.streams_made, schedule)
    }

    /// Takes the decisions due at moment `now`, and records the rounds until the next one.
    fn record(&mut self, stage: &mut Stage, now: u64) -> Result<(), Halt> {
        if let Some((flushed, _)) = self.in_flight.take_if(|(_, end)| *end <= now) {
            self.pending.forget(&flushed);
        }
        let mut until = self.restart_executions(stage, now)?;
        if let Some(discharge) = &stage.phase.discharge {
            until = until.min(self.discharge(stage, discharge, now)?);
        }
        until = until.min(stage.end).min(self.fails_at);

        if let [crate::Channel(Program::Decay(decay))] = &stage.phase.channels[..] {
            let (reached, log) = decay::play(self.engine, decay, now - stage.start, until - stage.start)?;
            self.timeline.extend(stage.start + reached, now, &Arc::new(Air { log: Some(log), ..Air::default() }));
        } else {
            self.timeline.extend(until, stage.start, &stage.air);
        }
        Ok(())
    }

    /// Fixes the packets of each TripleSel execution that begins now. Returns when the next begins.
    fn restart_executions(&mut self, stage: &mut Stage, now: u64) -> Result<u64, Halt> {
        let (network, elapsed) = (self.engine.network, now - stage.start);
        let (mut next, mut has_changed) = (NEVER, false);
        for (place, channel) in stage.phase.channels.iter().enumerate() {
            let Program::TripleSelSecond { triplesel, layer } = &channel.0 else { continue };
            let Some(makers) = stage.makers_in(*layer) else { continue };
            let length = triplesel.length().saturating_u64();
            let is_spent = self.pending.followed().is_disjoint(makers);
            if elapsed.is_multiple_of(length) && is_spent {
                has_changed |= stage.executions.remove(&place).is_some();
            } else if elapsed.is_multiple_of(length) {
                self.pending.advance(&self.timeline, now)?;
                let common: Vec<_> =
                    self.pending.everywhere().intersection(makers).map(|maker| network.label(maker as Node)).collect();
                let mut held: HashMap<u64, Vec<u64>> = HashMap::new();
                let mut holders = FixedBitSet::with_capacity(network.graph.n());
                for (holder, maker) in self.pending.copies(makers) {
                    held.entry(network.label(holder)).or_default().push(network.label(maker));
                    holders.insert(holder as usize);
                }
                let speakers = common.is_empty().then(|| Arc::new(holders));
                let stream = self.stream(Arc::new(triplesel.second_channel(common, held)));
                stage.executions.insert(place, Stream { start: elapsed, speakers, ..stream });
                has_changed = true;
            }
            if stage.executions.contains_key(&place) {
                next = next.min(now.saturating_add(length - elapsed % length));
            }
        }
        if has_changed {
            let mut air = Air::clone(&stage.fixed_air);
            air.streams.extend(stage.executions.values().cloned());
            stage.air = Arc::new(air);
        }
        Ok(next)
    }

    /// Plays the frame that begins now, if one does. Returns when the next that matters begins.
    fn discharge(&mut self, stage: &mut Stage, discharge: &Discharge, now: u64) -> Result<u64, Halt> {
        let length = discharge.frame.rounds.saturating_u64();
        let end = now.saturating_add(length - (now - stage.start) % length);
        if !(now - stage.start).is_multiple_of(length) {
            return Ok(end);
        }
        let Some(keys) = self.keys(stage, &discharge.rule, now)? else { return Ok(NEVER) };
        let chosen = match (&discharge.frame.radio, &stage.broadcast) {
            (Some(radio), Some(stream)) => {
                let frame = radio_flush::play_frame(self.engine, radio, stream, &keys)?;
                self.fails_at = frame.failed_after.map_or(NEVER, |after| now.saturating_add(after));
                self.engine
                    .limits
                    .take(size_of::<u64>() * frame.flush.as_ref().map_or(0, |(_, delays)| delays.len()))?;
                frame.flush.map(|(node, delays)| (node, Some(delays)))
            }
            _ => (0..).zip(keys).filter(|&(_, key)| key > 0).max_by_key(|&(_, key)| key).map(|(node, _)| (node, None)),
        };
        if let Some((node, delays)) = chosen {
            let longest_delay = delays.as_deref().and_then(|delays| delays.iter().copied().max()).unwrap_or(length);
            self.timeline.flushes.push(Flush { node, start: now, end, delays, longest_delay });
            self.in_flight = Some((self.pending.held_by(node), end));
        } else if stage.phase.ends_by_itself() {
            stage.end = end;
        }
        Ok(end)
    }

    /// Each node's key under `rule`, or `None` if no node can be eligible again in this phase.
    fn keys(&mut self, stage: &Stage, rule: &Rule, now: u64) -> Result<Option<Vec<u128>>, Halt> {
        let network = self.engine.network;
        let label = |node: usize| u128::from(network.label(node as Node));
        match rule {
            Rule::Heaviest { at_least } => {
                if stage.phase.channels.is_empty() && now > stage.start {
                    self.pending.skip_to(now);
                }
                self.pending.advance(&self.timeline, now)?;
                let at_least = at_least.saturating_u64();
                let key = |(node, load): (usize, u32)| match u64::from(load) >= at_least {
                    true => u128::from(load) * u128::from(network.label_range) + label(node),
                    false => 0,
                };
                Ok(Some(self.pending.loads(self.pending.followed()).into_iter().enumerate().map(key).collect()))
            }
            Rule::Eligible { layers, thresholds } => {
                let mut triggers = Vec::new();
                for ((layer, makers), threshold) in (layers.low..).zip(&stage.layers).zip(thresholds) {
                    let pending = self.pending.followed().intersection_count(makers) as u64;
                    if Count::from(pending) >= *threshold {
                        triggers.push((makers, threshold.saturating_u64()));
                    } else if pending > 0 && !stage.serves(layer) {
                        self.pending.forget(makers);
                    }
                }
                if triggers.is_empty() {
                    return Ok(None);
                }
                self.pending.advance(&self.timeline, now)?;
                let mut keys = vec![0; network.graph.n()];
                for (makers, threshold) in triggers {
                    let loads = self.pending.loads(makers).into_iter().enumerate();
                    loads
                        .filter(|&(_, load)| u64::from(load) >= threshold)
                        .for_each(|(node, _)| keys[node] = label(node) + 1);
                }
                Ok(Some(keys))
            }
        }
    }
}

impl Stage<'_> {
    fn makers_in(&self, layer: u32) -> Option<&FixedBitSet> {
        self.layers.get(layer.checked_sub(self.phase.layers()?.low)? as usize)
    }

    /// Whether a TripleSel channel serves the packets of `layer`.
    fn serves(&self, layer: u32) -> bool {
        self.phase
            .channels
            .iter()
            .any(|channel| matches!(channel.0, Program::TripleSelSecond { layer: served, .. } if served == layer))
    }
}
