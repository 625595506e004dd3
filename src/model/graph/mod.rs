//! The network: a simple digraph whose nodes are numbered in label order.

mod adjacency;
pub(crate) mod components;
mod diameter;
pub(crate) mod families;
mod topology;

pub(crate) use adjacency::Adjacency;
pub use topology::Topology;

use crate::base::error::{Result, refuse};

/// A node's number, `0..n`. It is also the node's label, unless `label_range` spreads labels out.
pub type Node = u32;

/// The most nodes a graph may have.
pub(crate) const MAX_NODES: u64 = 1 << 28;
/// The most arcs a graph may have.
pub(crate) const MAX_ARCS: u64 = 1 << 31;

/// A simple digraph on at least two nodes. For gossip it is strongly connected.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Graph {
    incoming: Adjacency,
    outgoing: Adjacency,
    /// For each position in `outgoing`, the same arc's position in `incoming`, which is its id.
    arc_ids: Vec<u32>,
    /// `None` unless it is strongly connected.
    diameter_bound: Option<usize>,
}

impl Graph {
    /// Checks that `arcs`, as `(from, to)` in any order, are simple and strongly connected.
    pub fn new(n: usize, arcs: &[(Node, Node)]) -> Result<Self> {
        let graph = Self::simple(n, arcs)?;
        if !graph.is_strongly_connected() {
            refuse!("the graph is not strongly connected, so gossip can never finish");
        }
        Ok(graph)
    }

    /// Checks only that `arcs` are simple.
    pub fn simple(n: usize, arcs: &[(Node, Node)]) -> Result<Self> {
        if n < 2 {
            refuse!("a network needs at least 2 nodes, and this one has {n}");
        }
        if n as u64 > MAX_NODES || arcs.len() as u64 > MAX_ARCS {
            refuse!("a network may have at most {MAX_NODES} nodes and {MAX_ARCS} arcs");
        }
        if let Some((from, to)) = arcs.iter().find(|&&(from, to)| from == to || from.max(to) as usize >= n) {
            refuse!("the arc {from} → {to} does not join two different nodes below n = {n}");
        }
        // Each transposition leaves its lists sorted.
        let incoming = Adjacency::new(n, arcs.iter().copied()).transposed().0;
        if let Some((to, from)) = incoming.first_repeat() {
            refuse!("the arc {from} → {to} is given twice");
        }
        let (outgoing, arc_ids) = incoming.transposed();
        let diameter_bound = outgoing.depth().and_then(|hops_out| Some(hops_out + incoming.depth()?));
        Ok(Self { incoming, outgoing, arc_ids, diameter_bound })
    }

    /// The same graph, whose node i is this one's `order[i]`.
    pub fn renumbered(&self, order: &[Node]) -> Self {
        let incoming = self.outgoing.renumbered(order).transposed().0;
        let (outgoing, arc_ids) = incoming.transposed();
        Self { incoming, outgoing, arc_ids, diameter_bound: self.diameter_bound }
    }

    /// The number of nodes.
    pub fn n(&self) -> usize {
        self.incoming.len()
    }

    /// The number of arcs.
    pub fn m(&self) -> usize {
        self.arc_ids.len()
    }

    /// Δ, the largest in-degree.
    pub fn delta(&self) -> usize {
        self.nodes().map(|node| self.senders(node).len()).max().unwrap_or(0)
    }

    /// At least the diameter, and at most twice it. `None` if some node has no path to another.
    pub fn diameter_bound(&self) -> Option<usize> {
        self.diameter_bound
    }

    pub fn is_strongly_connected(&self) -> bool {
        self.diameter_bound.is_some()
    }

    /// Whether every in-degree and out-degree is Δ.
    pub fn is_regular(&self) -> bool {
        let degree = self.m() / self.n();
        self.nodes().all(|node| self.senders(node).len() == degree && self.receivers(node).len() == degree)
    }

    pub fn nodes(&self) -> std::ops::Range<Node> {
        0..self.n() as Node
    }

    /// The in-neighbours of `node`, ascending.
    #[inline]
    pub fn senders(&self, node: Node) -> &[Node] {
        self.incoming.of(node)
    }

    /// The out-neighbours of `node`, ascending.
    #[inline]
    pub fn receivers(&self, node: Node) -> &[Node] {
        self.outgoing.of(node)
    }

    /// The ids of the arcs from [`Self::senders`]. Ids number the arcs `0..m` by receiver.
    #[inline]
    pub fn ids_in(&self, node: Node) -> std::ops::Range<usize> {
        self.incoming.span(node)
    }

    /// The exits to [`Self::receivers`]. Exits number the arcs `0..m` by sender.
    #[inline]
    pub fn exits(&self, node: Node) -> std::ops::Range<usize> {
        self.outgoing.span(node)
    }

    /// The id of the arc `exit`.
    #[inline]
    pub fn id(&self, exit: usize) -> usize {
        self.arc_ids[exit] as usize
    }

    /// All [`Self::receivers`], and each exit's [`Self::id`].
    pub fn outgoing(&self) -> (&Adjacency, &[u32]) {
        (&self.outgoing, &self.arc_ids)
    }

    /// All [`Self::senders`].
    pub fn incoming(&self) -> &Adjacency {
        &self.incoming
    }

    /// Every arc as `(from, to)`, ascending.
    pub fn arcs(&self) -> impl Iterator<Item = (Node, Node)> + Clone + '_ {
        self.nodes().flat_map(|from| self.receivers(from).iter().map(move |&to| (from, to)))
    }
}
