//! Knowledge over time, with phases and flushes, at any size.

use fixedbitset::FixedBitSet;
use serde::Serialize;

use super::run::{Recording, Run};
use crate::base::random::Rng;
use crate::engine::Halt;
use crate::engine::fast::{Moment, Timeline, learning_curve};
use crate::model::graph::Node;
use crate::model::task::Task;

/// The most points on a curve, and the most marks for flushes.
const POINTS: u64 = 800;

pub(super) struct Overview {
    pub chart: Chart,
    /// How many rumors [`Chart::known`] follows, if that is not all.
    pub sample: Option<usize>,
}

/// Each curve has a point after every `period` rounds, from 0 on, and its last one after `rounds`.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Chart {
    pub rounds: u64,
    period: u64,
    /// The share of rumors that the average node knows, or the sink. Empty for a broadcast.
    known: Vec<f64>,
    /// The share of nodes that know the journey's rumor.
    last_rumor: Vec<f64>,
    phases: Vec<PhaseSpan>,
    /// The moments at which flushes end, at most one in a period.
    flushes: Vec<u64>,
}

#[derive(Serialize)]
struct PhaseSpan {
    name: String,
    start: u64,
    end: u64,
    /// The flush channel is the last, if there is one.
    channels: Vec<String>,
}

impl Overview {
    pub fn of(run: &Run, recording: &Recording) -> Result<Self, Halt> {
        let &Recording { engine, timeline, rounds, .. } = recording;
        let n = run.network.graph.n();
        let period = rounds.div_ceil(POINTS).max(1);
        let sample = sample_of_rumors(run);
        let known = match run.network.task {
            Task::Gossip => {
                let learnt = learning_curve(engine, timeline, &sample, period, Moment(rounds))?;
                let rumors = sample.count_ones(..) as u64;
                shares([rumors].into_iter().chain(learnt), rumors * n as u64)
            }
            Task::Broadcast { .. } => Vec::new(),
            Task::Gather { sink } => {
                let arrivals = sample.ones().map(|rumor| Ok(recording.follow(rumor as Node)?.arrival(sink)));
                arrived(arrivals.collect::<Result<_, Halt>>()?, period, rounds)
            }
        };

        let spread = recording.last_rumor().map(|rumor| recording.follow(rumor)).transpose()?;
        let last_rumor = spread.iter().flat_map(|spread| {
            arrived(run.network.graph.nodes().map(|node| spread.arrival(node)).collect(), period, rounds)
        });

        let mut flushes: Vec<_> =
            timeline.flushes.iter().map(|flush| flush.end.0).filter(|&end| end <= rounds).collect();
        flushes.dedup_by_key(|end| *end / period);
        let phases = phase_spans(run, timeline, rounds);
        Ok(Self {
            sample: Some(sample.count_ones(..)).filter(|&count| count < n && !known.is_empty()),
            chart: Chart { rounds, period, known, last_rumor: last_rumor.collect(), phases, flushes },
        })
    }
}

/// Every rumor of a small graph. Following one costs up to m steps, so a large graph gets fewer.
fn sample_of_rumors(run: &Run) -> FixedBitSet {
    let (n, m) = (run.row.n, run.network.graph.m() as u64);
    let count = ((1 << 26) / m.max(1)).clamp(32, 1024).min(n);
    let mut sample = FixedBitSet::with_capacity(n as usize);
    sample.extend(Rng::new(run.row.seed, "traced rumors").distinct(count, n).into_iter().map(|rumor| rumor as usize));
    sample
}

/// The running totals of `counts`, as shares of `all`.
fn shares(counts: impl IntoIterator<Item = u64>, all: u64) -> Vec<f64> {
    let totals = counts.into_iter().scan(0, |total, count| {
        *total += count;
        Some(*total)
    });
    totals.map(|total| total as f64 / all as f64).collect()
}

/// The share of `arrivals` that have happened at the start, and after each period.
fn arrived(arrivals: Vec<Moment>, period: u64, rounds: u64) -> Vec<f64> {
    let mut counts = vec![0; 1 + rounds.div_ceil(period) as usize];
    for moment in arrivals.iter().filter(|moment| moment.0 <= rounds) {
        counts[moment.0.div_ceil(period) as usize] += 1;
    }
    shares(counts, arrivals.len() as u64)
}

fn phase_spans(run: &Run, timeline: &Timeline, rounds: u64) -> Vec<PhaseSpan> {
    let spans =
        timeline.phase_spans().filter(|(begun, end)| begun.start < Moment(rounds).min(*end)).map(|(begun, end)| {
            let phase = &run.plan.phases[begun.index];
            let flush_channel = phase.discharge.as_ref().map(|_| format!("flush ({})", run.row.flush));
            PhaseSpan {
                name: if begun.is_replay { format!("replay of {}", phase.name) } else { phase.name.clone() },
                start: begun.start.0,
                end: end.0.min(rounds),
                channels: phase.channel_names().into_iter().chain(flush_channel).collect(),
            }
        });
    spans.collect()
}
