//! Keeps track of the pairs of a rumor and a listener that are not yet proven to meet in time: the *open* pairs.
//!
//! Each proof is a rectangle: all of some rumors reach all of some listeners. Nodes that lie in the same rectangles form
//! a class, as in partition refinement, so the n² pairs are never listed.

use fixedbitset::FixedBitSet;

use crate::engine::fast::units::set_of;
use crate::model::graph::{Graph, Node};

/// The rumors and listeners that still have an open pair.
pub(super) struct RectangleCover {
    pub rumors: Side,
    pub listeners: Side,
    rectangles: u32,
}

/// The rumors, or the listeners, by class.
pub(super) struct Side(Vec<NodeClass>);

/// Nodes that lie in the same rectangles.
pub(super) struct NodeClass {
    /// A bit for each rectangle that its nodes lie in.
    rectangles: u64,
    pub nodes: Vec<Node>,
    /// In how many open pairs each of them is.
    pub open_pairs: u64,
}

impl Side {
    pub fn len(&self) -> usize {
        self.0.iter().map(|group| group.nodes.len()).sum()
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        self.0.iter().flat_map(|group| &group.nodes).copied()
    }

    pub fn set(&self, graph: &Graph) -> FixedBitSet {
        set_of(graph, self.nodes())
    }

    /// The group whose nodes are in the most open pairs.
    pub fn most_open(&self) -> Option<&NodeClass> {
        self.0.iter().max_by_key(|group| group.open_pairs)
    }

    /// The nodes in an open pair with those of `group`, which is on the other side.
    pub fn partners(&self, group: &NodeClass) -> impl Iterator<Item = Node> {
        self.0.iter().filter(|own| own.rectangles & group.rectangles == 0).flat_map(|own| &own.nodes).copied()
    }

    /// How many nodes are in an open pair with any of the `other` side's but those of `group`.
    pub fn len_without(&self, other: &Self, group: &NodeClass) -> usize {
        let is_open =
            |own: &&NodeClass| own.open_pairs > group.nodes.len() as u64 || own.rectangles & group.rectangles != 0;
        if other.0.len() == 1 { 0 } else { self.0.iter().filter(is_open).map(|own| own.nodes.len()).sum() }
    }

    fn split(&mut self, inside: &FixedBitSet, rectangle: u64) {
        for place in 0..self.0.len() {
            let group = &mut self.0[place];
            let nodes;
            (nodes, group.nodes) = group.nodes.iter().partition(|&&node| inside[node as usize]);
            let rectangles = group.rectangles | rectangle;
            self.0.push(NodeClass { rectangles, nodes, open_pairs: 0 });
        }
    }

    fn remove(&mut self, is_done: impl Fn(Node) -> bool) {
        self.0.iter_mut().for_each(|group| group.nodes.retain(|&node| !is_done(node)));
    }

    fn count_open_pairs(&mut self, other: &Self) {
        self.0.retain_mut(|group| {
            let partners = other.0.iter().filter(|other| other.rectangles & group.rectangles == 0);
            group.open_pairs = partners.map(|other| other.nodes.len() as u64).sum();
            group.open_pairs > 0 && !group.nodes.is_empty()
        });
    }
}

impl RectangleCover {
    /// Nothing is proven yet.
    pub fn new(graph: &Graph) -> Self {
        let side =
            || Side(vec![NodeClass { rectangles: 0, nodes: graph.nodes().collect(), open_pairs: graph.n() as u64 }]);
        Self { rumors: side(), listeners: side(), rectangles: 0 }
    }

    pub fn open_pairs(&self) -> u64 {
        self.rumors.0.iter().map(|group| group.open_pairs * group.nodes.len() as u64).sum()
    }

    /// For how many more rectangles it has room.
    pub fn room(&self) -> u32 {
        u64::BITS - self.rectangles
    }

    /// All of `rumors` reach all of `listeners`.
    pub fn prove(&mut self, rumors: &FixedBitSet, listeners: &FixedBitSet) {
        self.rumors.split(rumors, 1 << self.rectangles);
        self.listeners.split(listeners, 1 << self.rectangles);
        self.rectangles += 1;
        self.recount();
    }

    /// These rumors reach every listener.
    pub fn prove_rumors(&mut self, is_proven: impl Fn(Node) -> bool) {
        self.rumors.remove(is_proven);
        self.recount();
    }

    /// Every rumor reaches these listeners.
    pub fn prove_listeners(&mut self, is_proven: impl Fn(Node) -> bool) {
        self.listeners.remove(is_proven);
        self.recount();
    }

    fn recount(&mut self) {
        self.rumors.count_open_pairs(&self.listeners);
        self.listeners.count_open_pairs(&self.rumors);
    }
}
