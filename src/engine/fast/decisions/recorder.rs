//! Runs a plan: takes each decision when its moment comes, and writes it into the timeline.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::Holdings;
use super::channels::PhaseChannels;
use super::discharge::{FlushChannel, FrameOutcome};
use super::radio_flush::{self, RadioFlusher};
use crate::engine::fast::clear_rounds::{ClearTable, Flush, PhaseStart, Timeline};
use crate::engine::fast::journeys::{Engine, sources};
use crate::engine::fast::units::Moment;
use crate::engine::{Halt, Stage};
use crate::model::plan::{Phase, Plan};

/// Logs smaller than this are always kept.
const LEAST_LOG_BYTES: usize = 32 << 20;

/// Builds the timeline of a plan, one decision at a time, and only as far as it is asked to.
pub(crate) struct Recorder<'a> {
    pub engine: &'a Engine<'a>,
    pub plan: &'a Plan,
    timeline: Timeline,
    running: Option<CurrentPhase<'a>>,
    /// The pending items, as far as they can still sway a decision.
    pending: Holdings<'a>,
    /// What the current frame flushes, and the moment at which that stops being pending.
    in_flight: Option<(FixedBitSet, Moment)>,
    /// When a radio broadcast ends without having reached everyone.
    fails_at: Moment,
    has_replayed: bool,
    latest_table: Option<Arc<ClearTable>>,
    /// Whether a decision, the replay or the caller may look at what has been played.
    needs_the_past: bool,
    /// About the bytes in the logs that have not been shed.
    log_bytes: usize,
    /// With more than so many, it records no further until they are.
    most_log_bytes: usize,
}

/// The phase that has begun.
struct CurrentPhase<'a> {
    phase: &'a Phase,
    start: Moment,
    end: Moment,
    channels: PhaseChannels<'a>,
    flush_channel: Option<FlushChannel<'a>>,
    /// If its flushes go by radio.
    radio: Option<RadioFlusher<'a>>,
    /// The start of the next frame that might flush.
    next_frame: Moment,
}

impl<'a> Recorder<'a> {
    pub fn new(engine: &'a Engine<'a>, plan: &'a Plan) -> Self {
        Self {
            engine,
            plan,
            timeline: Timeline::default(),
            running: None,
            pending: Holdings::new(engine, Moment::START),
            in_flight: None,
            fails_at: Moment::NEVER,
            has_replayed: false,
            latest_table: None,
            needs_the_past: true,
            log_bytes: 0,
            most_log_bytes: usize::MAX,
        }
    }

    /// For a caller that will not read the timeline.
    pub fn for_times_alone(self) -> Self {
        let has_packets = self.plan.phases.iter().any(|phase| phase.layers().is_some());
        let needs_the_past = self.plan.replay || self.plan.flushes() || has_packets;
        // The logs may grow until a bit for each node and rumor would be far smaller.
        let most_log_bytes = LEAST_LOG_BYTES.max(self.engine.network.graph.n().pow(2));
        Self { needs_the_past, ..self }.with_room_for(most_log_bytes)
    }

    /// Makes it [pause](Self::is_paused) at so many `bytes` of logs, unless the past is needed.
    pub fn with_room_for(self, bytes: usize) -> Self {
        Self { most_log_bytes: if self.needs_the_past { usize::MAX } else { bytes }, ..self }
    }

    /// Whether it records no further until the past is shed.
    pub(in crate::engine::fast) fn is_paused(&self) -> bool {
        self.log_bytes > self.most_log_bytes
    }

    /// Frees what has been played, unless it is needed. Then a broadcast takes no more memory as it goes on.
    pub(in crate::engine::fast) fn drop_old_logs(&mut self) {
        if !self.needs_the_past {
            self.engine.limits.give_back(self.timeline.drop_old_logs());
            self.log_bytes = 0;
        }
    }

    pub fn timeline(&self) -> &Timeline {
        &self.timeline
    }

    /// Whether the timeline ends because a radio broadcast missed a node.
    pub fn flush_failed(&self) -> bool {
        self.timeline.end() == self.fails_at
    }

    /// Records up to the next decision. Returns `false` if the run is over, or the recorder is paused.
    pub fn extend(&mut self) -> Result<bool, Halt> {
        if self.is_paused() {
            return Ok(false);
        }
        let limits = self.engine.limits;
        let now = self.timeline.end();
        let _stage = limits.stopwatch.enter(Stage::Decisions);
        limits.stopwatch.reach(now.0);
        limits.check_time()?;
        let running = self.running.take().filter(|running| now < running.end);
        let next_phase = self.plan.phases.get(self.timeline.phases.len());
        let are_phases_over = running.is_none() && next_phase.is_none();
        let is_plan_over = self.has_replayed || are_phases_over && !self.plan.replay;
        if is_plan_over || self.flush_failed() {
            return Ok(false);
        } else if now >= Moment::LAST {
            return Err(limits.too_long());
        }
        if let Some((flushed, _)) = self.in_flight.take_if(|(_, end)| *end <= now) {
            self.pending.forget(&flushed);
        }
        let mut running = match (running, next_phase) {
            (Some(running), _) => running,
            (None, Some(phase)) => self.begin(phase)?,
            (None, None) => {
                self.timeline = self.timeline.replayed_from(now);
                if self.engine.network.is_lossy() {
                    radio_flush::spread_again(self.engine, self.plan, &mut self.timeline, now)?;
                }
                self.has_replayed = true;
                return Ok(true);
            }
        };
        if now < running.end {
            self.record(&mut running, now)?;
            self.log_bytes += self.timeline.latest_log_bytes();
        }
        self.running = Some(running);
        Ok(true)
    }

    fn begin(&mut self, phase: &'a Phase) -> Result<CurrentPhase<'a>, Halt> {
        let engine = self.engine;
        let start = self.timeline.end();
        let index = self.timeline.phases.len();
        self.timeline.phases.push(PhaseStart { index, is_replay: false, start, width: phase.width() });
        self.in_flight.take_if(|_| phase.layers().is_some());
        let earlier = &self.plan.phases[..index];
        let last_rule = earlier.iter().rfind(|phase| phase.frame().is_some() || phase.layers().is_some());
        if phase.ends_by_itself() && last_rule.is_some_and(|phase| !phase.ends_by_itself()) {
            // Packets were being followed, or nothing was while nodes broadcast. Now rumors count again.
            let flushed = sources(engine, &self.timeline, Moment::START, &self.timeline.flushed_by(start))?;
            self.pending = Holdings::new(engine, Moment::START);
            self.pending.forget(&flushed);
        } else if phase.packets.is_some() {
            self.pending = Holdings::new(engine, start);
        }
        let flush_channel = phase
            .discharge
            .as_ref()
            .map(|discharge| FlushChannel::new(engine, discharge, phase, start, &mut self.pending));
        let radio = phase.frame().and_then(|frame| frame.radio.as_ref()).map(|radio| RadioFlusher::new(engine, radio));
        let channels = PhaseChannels::new(engine, phase, start, &self.pending, &mut self.latest_table)?;
        let end = if phase.ends_by_itself() { Moment::NEVER } else { start + phase.rounds.saturating_u64() };
        let next_frame = if flush_channel.is_some() { start } else { Moment::NEVER };
        Ok(CurrentPhase { phase, start, end, channels, flush_channel, radio, next_frame })
    }

    /// Takes the decisions due at moment `now`, and records the rounds until the next one.
    fn record(&mut self, running: &mut CurrentPhase, now: Moment) -> Result<(), Halt> {
        if let Some(flush_channel) = running.flush_channel.as_mut()
            && now == running.next_frame
        {
            let is_disperse = running.phase.channels.is_empty() && running.phase.ends_by_itself();
            if is_disperse && now > running.start && self.pending.now() >= running.start {
                self.pending.skip_to(now);
            }
            running.next_frame = now + flush_channel.frame_rounds();
            match flush_channel.frame(&self.timeline, &mut self.pending, &running.channels, running.radio.as_mut())? {
                FrameOutcome::Flushes(flush, items) => {
                    self.in_flight = Some((items, flush.end));
                    self.timeline.flushes.push(flush);
                }
                FrameOutcome::FindsNone if running.phase.ends_by_itself() => running.end = running.next_frame,
                FrameOutcome::FindsNone => {}
                FrameOutcome::FindsNoMore => running.next_frame = Moment::NEVER,
            }
            self.enter_radio_broadcasts(running);
        }
        let phase_end = running.end.min(Moment::LAST);
        let end = phase_end.min(running.next_frame).min(self.fails_at);
        let (active, until) = running.channels.active(&self.timeline, &mut self.pending, end, phase_end)?;
        self.record_broadcasts(running)?;
        self.engine.take(self.timeline.extend(self.engine.network, until.min(self.fails_at), running.start, &active))
    }

    /// Makes a flush of each broadcast that an automaton has begun.
    fn record_broadcasts(&mut self, running: &mut CurrentPhase) -> Result<(), Halt> {
        let Some(frame) = running.phase.frame() else { return Ok(()) };
        for (node, channel, round) in running.channels.take_broadcasts() {
            let start = running.start + round.0;
            let end = start + frame.rounds.saturating_u64();
            self.engine.take(2 * size_of::<Flush>())?;
            self.timeline.flushes.push(match &mut running.radio {
                Some(radio) => radio.flush(node, channel, start..end)?,
                None => Flush::new(node, channel, start, end, None),
            });
        }
        self.enter_radio_broadcasts(running);
        Ok(())
    }

    fn enter_radio_broadcasts(&mut self, running: &mut CurrentPhase) {
        if let Some(radio) = &mut running.radio {
            self.timeline.radio_broadcasts.append(&mut radio.broadcasts);
            self.fails_at = radio.fails_at;
        }
    }
}
