//! A graph with radios on it.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::Limits;
use super::locality::in_local_order;
use crate::base::random::Rng;
use crate::model::automaton::Station;
use crate::model::graph::{Graph, Node};
use crate::model::radio::RadioModel;
use crate::model::task::Task;

/// A graph is shallow if it is at most so many hops across for each doubling of n.
const MOST_HOPS: usize = 6;

/// The number by which schedules know a node. Unlike a [`Node`], it is no place in a list.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Label(pub u64);

/// A node's place in the order of labels. It is the node's number, unless the network is [`Network::renumbered`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Rank(pub u32);

/// The graph, the labels of its nodes, their radios, and their task.
#[derive(Debug)]
pub(crate) struct Network {
    pub graph: Arc<Graph>,
    /// By rank. Empty if labels are `0..n`.
    labels: Vec<u64>,
    /// Each node's rank, and each rank's node. Empty if the two are the same.
    ranks: Vec<u32>,
    by_rank: Vec<Node>,
    pub label_range: u64,
    pub half_duplex: bool,
    pub radio: RadioModel,
    pub task: Task,
}

impl Network {
    /// Draws the labels from `0..label_range`, which must be at least n, keeping the nodes' order.
    pub fn new(graph: Arc<Graph>, label_range: u64, half_duplex: bool, seed: u64) -> Self {
        let labels = Self::draw_labels(graph.n() as u64, label_range, seed);
        Self {
            graph,
            labels,
            ranks: Vec::new(),
            by_rank: Vec::new(),
            label_range,
            half_duplex,
            radio: RadioModel::default(),
            task: Task::Gossip,
        }
    }

    pub fn with_radio(self, radio: RadioModel) -> Self {
        Self { radio, ..self }
    }

    pub fn with_task(self, task: Task) -> Self {
        Self { task, ..self }
    }

    /// The labels of `n` nodes, ascending, whatever their arcs. Empty if they are `0..n`.
    pub fn draw_labels(n: u64, label_range: u64, seed: u64) -> Vec<u64> {
        if label_range > n { Rng::new(seed, "label range").distinct(n, label_range) } else { Vec::new() }
    }

    /// Whether every node is only a few hops from every other, as in a random graph.
    pub fn is_shallow(&self) -> bool {
        self.graph.diameter_bound().is_some_and(|hops| hops <= MOST_HOPS * self.graph.n().ilog2() as usize)
    }

    /// The same network with neighbours numbered close together, if that is worth its time and `limits` can spare the memory.
    ///
    /// Labels are random as a rule, so that in their order every hop is a cache miss.
    pub fn localized(&self, limits: &Limits) -> Option<Self> {
        let bytes = 32 * (self.graph.n() + self.graph.m());
        let is_worth_it = bytes > 1 << 18 && !self.is_shallow() && limits.spare() / 16 > bytes as u64;
        (is_worth_it && limits.take(bytes / 2).is_ok()).then(|| {
            let mut everyone = FixedBitSet::with_capacity(self.graph.n());
            everyone.insert_range(..);
            self.renumbered(&in_local_order(&self.graph, &everyone))
        })
    }

    /// The same network, whose node i is this one's `order[i]`.
    pub fn renumbered(&self, order: &[Node]) -> Self {
        let ranks: Vec<Node> = order.iter().map(|&node| self.rank(node).0).collect();
        let mut by_rank = vec![0; order.len()];
        (0..).zip(&ranks).for_each(|(node, &rank)| by_rank[rank as usize] = node);
        let graph = Arc::new(self.graph.renumbered(order));
        let labels = self.labels.clone();
        let task = self.task.renumbered(|node| by_rank[self.rank(node).0 as usize]);
        Self { graph, labels, ranks, by_rank, task, ..*self }
    }

    #[inline(always)]
    pub fn rank(&self, node: Node) -> Rank {
        Rank(self.ranks.get(node as usize).copied().unwrap_or(node))
    }

    #[inline(always)]
    pub fn node_of(&self, rank: Rank) -> Node {
        self.by_rank.get(rank.0 as usize).copied().unwrap_or(rank.0)
    }

    #[inline(always)]
    pub fn label_of(&self, rank: Rank) -> Label {
        Label(self.labels.get(rank.0 as usize).copied().unwrap_or(rank.0.into()))
    }

    #[inline(always)]
    pub fn label(&self, node: Node) -> Label {
        self.label_of(self.rank(node))
    }

    /// What each node knows of itself.
    pub fn stations(&self) -> impl Iterator<Item = Station> {
        self.graph.nodes().map(|node| Station {
            label: self.label(node).0,
            in_degree: self.graph.senders(node).len() as u64,
            is_source: self.task.is_source(node),
            is_sink: self.task.is_sink(node),
        })
    }

    /// The node that transmits in `round` of RoundRobin, if one has that label.
    pub fn whose_turn(&self, round: u64) -> Option<Node> {
        let label = round % self.label_range;
        let rank = if self.labels.is_empty() { Ok(label as usize) } else { self.labels.binary_search(&label) };
        rank.ok().map(|rank| self.node_of(Rank(rank as u32)))
    }

    /// Whether a reception may be lost although nothing collides.
    #[inline(always)]
    pub fn is_lossy(&self) -> bool {
        self.radio.loss.is_some()
    }

    /// Whether `receiver` loses what it would hear on `channel`, in `round` of the run. Both engines ask here.
    #[inline(always)]
    pub fn loses(&self, receiver: Node, channel: usize, round: u64) -> bool {
        self.radio.loss.is_some_and(|loss| loss.strikes(self.label(receiver).0, channel, round))
    }

    /// The nodes whose transmissions keep `receiver` from hearing another.
    #[inline(always)]
    pub fn contenders(&self, receiver: Node) -> impl Iterator<Item = Node> {
        self.graph.senders(receiver).iter().copied().chain(self.half_duplex.then_some(receiver))
    }
}
