//! Makes channels by in-degree and adaptive ones readable like schedules, by playing them while the graph is built.
//!
//! A fixed part of the network, the [`FixedPart`], is played by itself. Each hub that is added later hears only nodes whose
//! transmissions are known, so its own follow from playing that one node. That is exact as long as nothing
//! flows from the hubs back to the fixed part.

mod recording;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::oblivious::{Labels, ObliviousChannel};
use super::target::PlannedRun;
use crate::engine::{Halt, Limits, Network};
use crate::model::automaton::Station;
use crate::model::graph::{Graph, Node};
use crate::model::plan::{DegreeSchedules, Phase, Program};
use crate::model::selector::Schedule;
use recording::Recording;

/// The nodes that are played from the start, and the arcs among them.
pub(super) struct FixedPart {
    pub nodes: Vec<Node>,
    pub arcs: Vec<(Node, Node)>,
    /// What each node of the network is told, until it is [added](Rehearsal::add_hub) as a hub.
    pub in_degrees: Vec<u64>,
    /// Whether hubs are played anew with their senders. Otherwise they must be in the fixed part, and go on as they do there.
    pub plays_hubs: bool,
    /// Whether each node is told that it is the source, and so acts as it might once it is informed.
    pub are_all_sources: bool,
}

impl FixedPart {
    /// Every node, told this `in_degree` and hearing nothing.
    pub fn all_alone(n: usize, in_degree: u64) -> Self {
        Self {
            nodes: (0..n as Node).collect(),
            arcs: Vec::new(),
            in_degrees: vec![in_degree; n],
            plays_hubs: false,
            are_all_sources: false,
        }
    }
}

/// A simulation of the part of a graph that is built so far. It tells when nodes that react will transmit.
pub(super) struct Rehearsal<'a> {
    partial: PartialNetwork<'a>,
    /// The stage that is being played, and its channels that are not plain schedules.
    playing: Option<(usize, Vec<Rehearsed<'a>>)>,
    /// Rounds before this one may be forgotten.
    latest_start: u64,
}

/// All that a [`Recording`] reads.
struct PartialNetwork<'a> {
    fixed: FixedPart,
    /// With the arcs of the fixed part.
    network: Network,
    labels: Arc<Labels>,
    /// In the order in which they were added.
    hubs: Vec<AddedHub>,
    limits: &'a Limits,
}

/// A hub that has joined the rehearsal.
struct AddedHub {
    node: Node,
    /// Nodes of the fixed part, and maybe the hub before.
    senders: Vec<Node>,
    in_degree: u64,
}

impl PartialNetwork<'_> {
    fn station(&self, node: Node, in_degree: u64) -> Station {
        let task = self.network.task;
        let is_source = task.is_source(node) || self.fixed.are_all_sources;
        Station { label: self.labels.of(node), in_degree, is_source, is_sink: task.is_sink(node) }
    }
}

/// The state of one channel in a rehearsal.
enum Rehearsed<'a> {
    ByInDegree(DegreeTable),
    Adaptive(Box<Recording<'a>>),
}

impl<'a> Rehearsal<'a> {
    pub fn new(aim: &PlannedRun, labels: Arc<Labels>, fixed: FixedPart, limits: &'a Limits) -> Self {
        let graph = Graph::simple(labels.n as usize, &fixed.arcs).expect("the fixed arcs are simple");
        let network = aim.trial_network(graph).with_task(aim.task);
        Self {
            partial: PartialNetwork { fixed, network, labels, hubs: Vec::new(), limits },
            playing: None,
            latest_start: 0,
        }
    }

    /// From now on `node` hears these `senders`, as if it always had.
    pub fn add_hub(&mut self, node: Node, senders: Vec<Node>, in_degree: u64) {
        self.partial.hubs.push(AddedHub { node, senders, in_degree });
    }

    /// Only nodes below this can send to a further hub: the earlier messages of the others were too many to keep.
    pub fn remembered(&self) -> Node {
        let channels = self.playing.iter().flat_map(|(_, channels)| channels);
        let remembered = channels.filter_map(|channel| match channel {
            Rehearsed::Adaptive(recording) => Some(recording.remembered()),
            Rehearsed::ByInDegree(_) => None,
        });
        remembered.min().unwrap_or(Node::MAX)
    }

    /// The channels of `phase` that are not plain schedules, good for these `rounds`. If they begin earlier than
    /// at the last call, or in another `stage`, the playing starts again.
    pub fn signals(
        &mut self,
        stage: usize,
        phase: &Phase,
        rounds: &std::ops::Range<u64>,
    ) -> Result<Vec<ObliviousChannel>, Halt> {
        let partial = &self.partial;
        self.playing.take_if(|(playing, _)| *playing != stage || rounds.start < self.latest_start);
        self.latest_start = rounds.start;
        let start = |program: &Program| match program {
            Program::ByInDegree(schedules) => Some(Ok(Rehearsed::ByInDegree(DegreeTable::new(partial, schedules)))),
            Program::Adaptive(adaptive) => {
                Some(Recording::new(partial, &**adaptive).map(|it| Rehearsed::Adaptive(Box::new(it))))
            }
            _ => None,
        };
        let (_, channels) = match &mut self.playing {
            Some(playing) => playing,
            none => {
                none.insert((stage, phase.channels.iter().filter_map(|it| start(&it.0)).collect::<Result<_, _>>()?))
            }
        };
        let mut signals = Vec::new();
        for channel in channels {
            match channel {
                Rehearsed::ByInDegree(table) => signals.push(table.signal(partial)),
                Rehearsed::Adaptive(recording) => signals.extend(recording.signals(partial, rounds)?),
            }
        }
        Ok(signals)
    }
}

/// A channel by in-degree needs no playing: once the in-degrees are fixed, so are the schedules.
struct DegreeTable {
    schedule_for: Arc<DegreeSchedules>,
    by_in_degree: FxHashMap<u64, Arc<dyn Schedule>>,
    by_node: Arc<NodeSchedules>,
    hubs_seen: usize,
}

/// A schedule for each node, as one schedule over labels.
#[derive(Clone)]
struct NodeSchedules {
    labels: Arc<Labels>,
    schedules: Vec<Arc<dyn Schedule>>,
}

impl DegreeTable {
    fn new(partial: &PartialNetwork, schedule_for: &Arc<DegreeSchedules>) -> Self {
        let by_node = Arc::new(NodeSchedules { labels: Arc::clone(&partial.labels), schedules: Vec::new() });
        let mut table =
            Self { schedule_for: Arc::clone(schedule_for), by_in_degree: FxHashMap::default(), by_node, hubs_seen: 0 };
        let schedules = partial.fixed.in_degrees.iter().map(|&in_degree| table.schedule(in_degree)).collect();
        Arc::make_mut(&mut table.by_node).schedules = schedules;
        table
    }

    fn schedule(&mut self, in_degree: u64) -> Arc<dyn Schedule> {
        Arc::clone(self.by_in_degree.entry(in_degree).or_insert_with(|| (self.schedule_for)(in_degree).into()))
    }

    fn signal(&mut self, partial: &PartialNetwork) -> ObliviousChannel {
        for hub in &partial.hubs[self.hubs_seen..] {
            Arc::make_mut(&mut self.by_node).schedules[hub.node as usize] = self.schedule(hub.in_degree);
        }
        self.hubs_seen = partial.hubs.len();
        ObliviousChannel::Other(self.by_node.clone())
    }
}

impl Schedule for NodeSchedules {
    fn transmits(&self, label: u64, round: u64) -> bool {
        self.schedules[self.labels.below(label) as usize].transmits(label, round)
    }

    fn window(&self, label: u64, window: u64) -> [u64; 8] {
        self.schedules[self.labels.below(label) as usize].window(label, window)
    }
}
