//! What the page shows at any size: knowledge over time, and the journey of the last rumor.

use fixedbitset::FixedBitSet;
use serde::Serialize;

use super::run::Run;
use crate::base::random::Rng;
use crate::engine::Halt;
use crate::engine::fast::{EarliestArrivals, Engine, Moment, Timeline, finish_times, learning_curve, sources};
use crate::model::graph::Node;
use crate::model::task::Task;

/// The most points on a curve, and the most marks for flushes.
const POINTS: u64 = 800;
/// The most hops of a journey that are listed.
const MAX_HOPS: usize = 500;

pub(super) struct Overview {
    pub chart: Chart,
    /// How many rumors [`Chart::known`] follows, if that is not all.
    pub sample: Option<usize>,
    pub journey: Option<Journey>,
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

/// How one rumor came to the sink, or else to the last node that it reached.
pub(super) struct Journey {
    pub rumor: String,
    pub target: String,
    /// Of those that the task wants it at.
    pub nodes_missed: usize,
    pub hop_count: usize,
    /// In order. Of a long journey, only those with the longest waits.
    pub hops: Vec<Handover>,
}

pub(super) struct Handover {
    /// Counted from 1.
    pub number: usize,
    pub from: String,
    pub to: String,
    /// `arc` or `flush`.
    pub by: &'static str,
    /// The moment from which the sender has the rumor.
    pub since: u64,
    /// The rounds from then until the receiver has it.
    pub wait: u64,
}

impl Handover {
    /// The round in which the receiver hears the rumor.
    pub fn round(&self) -> u64 {
        self.since + self.wait - 1
    }
}

impl Overview {
    pub fn of(run: &Run) -> Result<Self, Halt> {
        run.with_timeline(|engine, timeline, slowest| {
            let rounds = run.row.time().unwrap_or(timeline.end().0);
            let n = run.network.graph.n();
            let period = rounds.div_ceil(POINTS).max(1);
            let follow = |rumor| EarliestArrivals::new(engine, rumor, Moment::START).until(timeline, Moment(rounds));
            let sample = sample_of_rumors(run);
            let known = match run.network.task {
                Task::Gossip => {
                    let learnt = learning_curve(engine, timeline, &sample, period, Moment(rounds))?;
                    let rumors = sample.count_ones(..) as u64;
                    shares([rumors].into_iter().chain(learnt), rumors * n as u64)
                }
                Task::Broadcast { .. } => Vec::new(),
                Task::Gather { sink } => {
                    let arrivals = sample.ones().map(|rumor| Ok(follow(rumor as Node)?.arrival(sink)));
                    arrived(arrivals.collect::<Result<_, Halt>>()?, period, rounds)
                }
            };

            let rumor = slowest.map_or_else(|| stranded(engine, timeline, &sample), |rumor| Ok(Some(rumor)))?;
            let spread = rumor.map(follow).transpose()?;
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
                journey: spread.map(|spread| Journey::of(run, timeline, &spread)),
            })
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

/// A rumor that keeps the task from being done. For gossip it is sought in the `sample` alone.
fn stranded(engine: &Engine, timeline: &Timeline, sample: &FixedBitSet) -> Result<Option<Node>, Halt> {
    Ok(match engine.network.task {
        Task::Gossip => {
            let finishes = finish_times(engine, timeline, sample, timeline.end())?;
            finishes.into_iter().filter(|&(_, finish)| finish == Moment::NEVER).map(|(rumor, _)| rumor).min()
        }
        Task::Broadcast { source } => Some(source),
        Task::Gather { sink } => {
            sources(engine, timeline, Moment::START, &[(sink, timeline.end())])?.zeroes().next().map(|it| it as Node)
        }
    })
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

impl Journey {
    fn of(run: &Run, timeline: &Timeline, spread: &EarliestArrivals) -> Self {
        let reached = run.network.graph.nodes().filter(|&node| spread.arrival(node) != Moment::NEVER);
        let is_sink = |node: Node| run.network.task.is_sink(node);
        let target = reached.max_by_key(|&node| (is_sink(node), spread.arrival(node))).unwrap_or_default();
        let stops = spread.journey(target);

        let mut listed: Vec<usize> = (1..stops.len()).collect();
        listed.sort_by_key(|&number| std::cmp::Reverse(stops[number].1 - stops[number - 1].1));
        listed.truncate(MAX_HOPS);
        listed.sort_unstable();
        let hop = |number: usize| {
            let (from, since) = stops[number - 1];
            let (to, arrival) = stops[number];
            let mut flushes = timeline.flushes.iter().filter(|flush| flush.node == from && flush.start >= since);
            let by = if flushes.any(|flush| flush.arrival(to) == arrival) { "flush" } else { "arc" };
            Handover { number, from: run.name(from), to: run.name(to), by, since: since.0, wait: arrival - since }
        };
        Self {
            rumor: run.name(stops[0].0),
            target: run.name(target),
            nodes_missed: spread.reached().zeroes().filter(|&node| is_sink(node as Node)).count(),
            hop_count: stops.len() - 1,
            hops: listed.into_iter().map(hop).collect(),
        }
    }
}
