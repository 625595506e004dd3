//! Why a run takes as long as it does: the last rumor's journey, and the collisions that held it up at each hop.
//!
//! The journey is a path of earliest arrivals, so its hops divide the run's time between them. In each round only one
//! receiver matters, and [`chances`] looks at its senders alone.

mod chances;
mod lost_chances;

use std::cmp::Reverse;
use std::collections::{BTreeMap, VecDeque};

pub(crate) use chances::count_chances;
pub(crate) use lost_chances::FirstLostChances;

use super::units::{ByNode, Moment, complement, members};
use super::{EarliestArrivals, Engine, Recorder, Timeline, late_rumors, slowest_rumor, sources};
use crate::base::bits::Kernel;
use crate::engine::{Halt, Limits, Network};
use crate::model::graph::{Graph, Node};
use crate::model::plan::Plan;
use crate::model::task::Task;

/// One step of the last rumor.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct ExplainedHop {
    pub from: Node,
    pub to: Node,
    /// From this moment `from` has the rumor.
    pub since: Moment,
    /// From this moment `to` has it, or the run is over.
    pub until: Moment,
    /// `None` if it never gets there.
    pub carrier: Option<Carrier>,
    /// The transmissions of `from` that `to` missed by a collision in the rounds before, on all spreading channels.
    pub collisions: u64,
    /// Those that it missed although nothing collided.
    pub losses: u64,
    /// The nodes that transmitted in a collision too, ascending, each with the number of these collisions that it was part of.
    pub jammers: Vec<(Node, u64)>,
    /// The flushes that ended in the meantime, and did not carry the rumor.
    pub other_flushes: u64,
    /// The earliest of the collisions and losses, if it is given room for them before they are counted.
    pub lost_chances: FirstLostChances,
}

/// Where a hop is heard.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Carrier {
    /// The phase's place in the plan.
    pub phase: usize,
    pub is_replay: bool,
    /// The lowest channel of that phase on which the arc is clear. `None` for a flush.
    pub channel: Option<usize>,
    /// The channel of the latest flush.
    pub flush_channel: usize,
}

impl Carrier {
    pub fn channel_name(self, plan: &Plan) -> String {
        match self.channel {
            Some(channel) => plan.phases[self.phase].channel_names().swap_remove(channel),
            None => "flush".to_owned(),
        }
    }
}

/// The hops of a journey that are heard on channels of one name.
pub(crate) struct ChannelTotal {
    pub name: String,
    pub hops: usize,
    /// The sum of their waits.
    pub rounds: u64,
}

impl ChannelTotal {
    /// One for each channel that carries some of `hops`, the longest total wait first.
    pub fn all(hops: &[ExplainedHop], plan: &Plan) -> Vec<Self> {
        let mut by_name = BTreeMap::new();
        for hop in hops {
            let name = hop.carrier.map_or_else(|| "no channel".to_owned(), |carrier| carrier.channel_name(plan));
            let total = by_name.entry(name.clone()).or_insert(Self { name, hops: 0, rounds: 0 });
            total.hops += 1;
            total.rounds += hop.until - hop.since;
        }
        let mut totals: Vec<Self> = by_name.into_values().collect();
        totals.sort_by_key(|total| Reverse(total.rounds));
        totals
    }
}

/// The hops of a rumor whose arrival completes the task. If the run ends first, they are those of a rumor that is
/// stranded, and the last is one that it never makes.
pub(crate) fn explain(
    network: &Network,
    plan: &Plan,
    kernel: Kernel,
    limits: &Limits,
) -> Result<Vec<ExplainedHop>, Halt> {
    limits.lend(|limits| {
        let engine = Engine::new(network, kernel, limits)?;
        let mut recorder = Recorder::new(&engine, plan);
        let slowest = slowest_rumor(&mut recorder)?;
        let timeline = recorder.timeline();
        let mut hops = uncounted_hops(&engine, timeline, slowest)?;
        count_chances(&engine, plan, timeline, &mut hops)?;
        Ok(hops)
    })
}

/// The hops of [`explain`] before [`count_chances`] has seen them. `slowest` is what [`slowest_rumor`] has found.
pub(crate) fn uncounted_hops(
    engine: &Engine,
    timeline: &Timeline,
    slowest: Option<(Node, Moment)>,
) -> Result<Vec<ExplainedHop>, Halt> {
    let stops = match slowest {
        Some((rumor, end)) => last_journey(engine, timeline, rumor, end)?,
        None => stranded_journey(engine, timeline)?,
    };
    Ok(stops.windows(2).map(|pair| hop(timeline, pair[0], pair[1])).collect())
}

/// A node of a journey, and the moment from which it has the rumor.
type Arrival = (Node, Moment);

fn last_journey(engine: &Engine, timeline: &Timeline, rumor: Node, end: Moment) -> Result<Vec<Arrival>, Halt> {
    let spread = EarliestArrivals::new(engine, rumor, Moment::START).until(timeline, end)?;
    if let Task::Gather { sink } = engine.network.task {
        return Ok(spread.journey(sink));
    }
    // A flush reaches many nodes at once. A neighbour of the flusher shows best why the rumor had to wait for it.
    let journey = spread.journey(spread.last().0);
    let (predecessor, _) = journey[journey.len() - 2];
    let neighbour = engine.network.graph.receivers(predecessor).iter().find(|&&node| spread.arrival(node) == end);
    let is_heard_in_full = |other: &Vec<Arrival>| other[other.len() - 2].0 == predecessor;
    Ok(neighbour.map(|&node| spread.journey(node)).filter(is_heard_in_full).unwrap_or(journey))
}

fn stranded_journey(engine: &Engine, timeline: &Timeline) -> Result<Vec<Arrival>, Halt> {
    let network = engine.network;
    let end = timeline.end();
    let rumor = match network.task {
        Task::Gossip => members(&late_rumors(engine, timeline, end)?).next_back(),
        Task::Broadcast { source } => Some(source),
        Task::Gather { sink } => {
            members(&complement(sources(engine, timeline, Moment::START, &[(sink, end)])?)).next_back()
        }
    };
    let Some(rumor) = rumor else { return Ok(Vec::new()) };
    let spread = EarliestArrivals::new(engine, rumor, Moment::START).until(timeline, end)?;
    let has_it = |node: Node| spread.arrival(node) != Moment::NEVER;
    let missed = network.graph.nodes().find(|&node| network.task.is_sink(node) && !has_it(node));
    let Some((from, to)) = missed.and_then(|missed| blocked_arc(&network.graph, missed, has_it)) else {
        return Ok(Vec::new());
    };
    Ok(spread.journey(from).into_iter().chain([(to, Moment::NEVER)]).collect())
}

/// Of the arcs from a node that `has_it` to one that has not, one that is nearest to the node that was `missed`.
fn blocked_arc(graph: &Graph, missed: Node, has_it: impl Fn(Node) -> bool) -> Option<(Node, Node)> {
    let mut queue = VecDeque::from([missed]);
    let mut is_seen = ByNode::filled(graph, false);
    while let Some(to) = queue.pop_front() {
        for &from in graph.senders(to) {
            if has_it(from) {
                return Some((from, to));
            } else if !std::mem::replace(&mut is_seen[from], true) {
                queue.push_back(from);
            }
        }
    }
    None
}

/// A hop with no chance counted yet. It is taken for a flush until a clear channel is found.
fn hop(timeline: &Timeline, (from, since): Arrival, (to, arrival): Arrival) -> ExplainedHop {
    let until = arrival.min(timeline.end());
    let phase = timeline.phases.iter().rfind(|phase| phase.start < until);
    let carrier = match phase {
        Some(phase) if arrival == until => {
            let begun = timeline.flushes.partition_point(|flush| flush.start < until);
            let flush_channel = timeline.flushes[..begun].last().map_or(0, |flush| flush.channel);
            Some(Carrier { phase: phase.index, is_replay: phase.is_replay, channel: None, flush_channel })
        }
        _ => None,
    };
    let flushes_by = |moment: Moment| timeline.flushes.partition_point(|flush| flush.end <= moment) as u64;
    let other_flushes = flushes_by(if arrival == until { until - 1 } else { until }) - flushes_by(since);
    ExplainedHop {
        from,
        to,
        since,
        until,
        carrier,
        collisions: 0,
        losses: 0,
        jammers: Vec::new(),
        other_flushes,
        lost_chances: FirstLostChances::default(),
    }
}
