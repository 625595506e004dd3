//! `--trace FILE.jsonl`: every transmission and flush, one JSON object to a line.

use std::time::Duration;

use bytesize::ByteSize;
use serde::Serialize;

use super::ANY_SIZE;
use super::run::{Run, Stop, Terminals};
use crate::base::caller;
use crate::base::text::layout;
use crate::engine::Limits;
use crate::engine::reference::{Played, World};
use crate::model::graph::Node;
use crate::study::row::Status;

/// Raised when a reader of the old format would misread the new.
const VERSION: u32 = 1;
const MAX_BYTES: usize = 256 << 20;
/// A longer wait is announced.
const NOTICEABLE_WAIT: Duration = Duration::from_secs(10);
/// A longer wait is refused, unless `--timeout` allows it.
const LONGEST_WAIT: Duration = Duration::from_secs(600);

#[derive(Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
enum TraceEvent<'a> {
    Run {
        version: u32,
        protocol: &'a str,
        family: &'a str,
        flush: &'a str,
        seed: u64,
        params: &'a str,
        n: u64,
        m: Option<u64>,
        delta: Option<u64>,
        duplex: &'a str,
        #[serde(skip_serializing_if = "Option::is_none")]
        loss: Option<f64>,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        collision_detection: bool,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        knows_graph: bool,
        task: &'a str,
        #[serde(flatten)]
        terminals: Terminals,
        labels: Vec<u64>,
    },
    Phase {
        round: u64,
        name: &'a str,
        replay: bool,
        channels: Vec<String>,
        frame_rounds: Option<u64>,
    },
    Frame {
        round: u64,
        node: Node,
    },
    Transmit {
        round: u64,
        channels: &'a [Vec<Node>],
        #[serde(skip_serializing_if = "<[_]>::is_empty")]
        search: &'a [Node],
        #[serde(skip_serializing_if = "<[_]>::is_empty")]
        relay: &'a [Node],
        #[serde(skip_serializing_if = "Vec::is_empty")]
        lost: Vec<(usize, Node)>,
    },
    Flush {
        round: u64,
        node: Node,
    },
    End {
        rounds: u64,
        steps: Option<u64>,
        status: Status,
        gossip_rounds: Option<u64>,
        gossip_steps: Option<u64>,
        quasi_rounds: Option<u64>,
        flushes: Option<u64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        transmissions: Option<u64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        max_transmissions: Option<u64>,
    },
}

/// The whole file.
pub(super) fn record(run: &Run) -> Result<Vec<u8>, Stop> {
    let row = run.row;
    let network = run.network;
    let rounds = run.rounds()?;
    check_wait(run, rounds)?;
    let limits = run.limits();
    let mut lines = EventLines { bytes: Vec::new(), max_bytes: MAX_BYTES, limits: &limits };
    lines.push(&TraceEvent::Run {
        version: VERSION,
        protocol: &row.protocol,
        family: &row.family,
        flush: &row.flush,
        seed: row.seed,
        params: &row.params,
        n: row.n,
        m: row.m,
        delta: row.delta,
        duplex: if network.half_duplex { "half" } else { "full" },
        loss: network.radio.loss.map(|loss| loss.probability),
        collision_detection: network.radio.detects_collisions,
        knows_graph: row.knows_graph,
        task: row.task(),
        terminals: run.terminals(),
        labels: network.graph.nodes().map(|node| network.label(node).0).collect(),
    })?;
    let mut current_phase = None;
    run.watch(&limits, |number, round, world| {
        let place = Some((round.phase, round.is_replay));
        if std::mem::replace(&mut current_phase, place) != place {
            lines.push(&phase_event(run, number, round))?;
        }
        round_events(number, round, world).try_for_each(|event| lines.push(&event))
    })?;
    lines.push(&TraceEvent::End {
        rounds,
        steps: row.time_in_steps(),
        status: row.status,
        gossip_rounds: row.gossip_rounds,
        gossip_steps: row.gossip_steps,
        quasi_rounds: row.quasi_rounds,
        flushes: row.flushes,
        transmissions: row.transmissions,
        max_transmissions: row.max_transmissions,
    })?;
    Ok(lines.bytes)
}

fn check_wait(run: &Run, rounds: u64) -> Result<(), Stop> {
    let seconds = run.seconds_to_watch(rounds);
    let wait = format!("playing its {rounds} rounds one by one takes roughly {}", layout::duration(seconds));
    if seconds > run.timeout.unwrap_or_default().max(LONGEST_WAIT).as_secs_f64() {
        return Err(Stop::Other(format!("{wait}; allow that with --timeout, {ANY_SIZE}")));
    }
    if seconds > NOTICEABLE_WAIT.as_secs_f64() {
        caller::note(format_args!("tracing the run: {wait}"));
    }
    Ok(())
}

fn phase_event<'a>(run: &Run<'a>, number: u64, round: &Played) -> TraceEvent<'a> {
    let phase = &run.plan.phases[round.phase];
    TraceEvent::Phase {
        round: number,
        name: &phase.name,
        replay: round.is_replay,
        channels: phase.channel_names(),
        frame_rounds: phase.frame().map(|frame| frame.rounds.saturating_u64()),
    }
}

fn round_events<'a>(number: u64, round: &'a Played, world: &World) -> impl Iterator<Item = TraceEvent<'a>> {
    let flush = round.flush.as_ref();
    let frame = flush.and_then(|flush| flush.candidate).map(|node| TraceEvent::Frame { round: number, node });
    let transmit = (!round.is_silent()).then(|| TraceEvent::Transmit {
        round: number,
        channels: &round.transmitters,
        search: flush.map_or(&[], |flush| &flush.searchers),
        relay: flush.map_or(&[], |flush| &flush.relays),
        lost: world.losses(round),
    });
    [frame, transmit, round.flushed().map(|node| TraceEvent::Flush { round: number, node })].into_iter().flatten()
}

/// The file so far. It stays in memory, so that a trace on disk is always whole.
struct EventLines<'a> {
    bytes: Vec<u8>,
    max_bytes: usize,
    limits: &'a Limits,
}

impl EventLines<'_> {
    fn push(&mut self, event: &TraceEvent) -> Result<(), Stop> {
        let reserved = self.bytes.capacity();
        serde_json::to_writer(&mut self.bytes, event)?;
        self.bytes.push(b'\n');
        if self.bytes.len() > self.max_bytes {
            let limit = ByteSize(self.max_bytes as u64);
            return Err(Stop::Other(format!("it would be larger than the limit of {limit}; {ANY_SIZE}")));
        }
        Ok(self.limits.take(self.bytes.capacity() - reserved)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_file_stops_growing_at_its_limit() {
        let (event, line) = (TraceEvent::Flush { round: 7, node: 2 }, "{\"event\":\"flush\",\"round\":7,\"node\":2}\n");
        let mut lines = EventLines { bytes: Vec::new(), max_bytes: 2 * line.len(), limits: &Limits::none() };
        assert_eq!((lines.push(&event), lines.push(&event)), (Ok(()), Ok(())));
        assert_eq!(lines.bytes, line.repeat(2).as_bytes());
        assert!(lines.push(&event).unwrap_err().to_string().contains("larger than the limit"));
    }
}
