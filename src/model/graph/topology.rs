//! The classes of graphs on which a problem can be posed.

use std::fmt;

use super::{Graph, Node};

/// A class of graphs. Each graph must also have the paths that its [`Task`](crate::Task) needs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topology {
    /// Every graph on which the task can be done.
    Any,
    /// Strongly connected: every node has a path to every other.
    Strong,
    /// With no directed cycle. Gossip is impossible there, but a broadcast and gathering are not.
    Acyclic,
    /// Connected, with every link working both ways.
    Undirected,
}

impl Topology {
    pub(crate) const ALL: [Self; 4] = [Self::Any, Self::Strong, Self::Acyclic, Self::Undirected];

    /// The value of the key `topology`.
    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Any => "any",
            Self::Strong => "strong",
            Self::Acyclic => "acyclic",
            Self::Undirected => "undirected",
        }
    }

    /// Whether every graph of the `other` class is in this one.
    pub(crate) fn includes(self, other: Self) -> bool {
        self == other || self == Self::Any || (self, other) == (Self::Strong, Self::Undirected)
    }

    /// The graphs that are in both classes, if there are any.
    pub(crate) fn and(self, other: Self) -> Option<Self> {
        [self, other].into_iter().find(|&narrower| self.includes(narrower) && other.includes(narrower))
    }

    pub(crate) fn contains(self, graph: &Graph) -> bool {
        match self {
            Self::Any => true,
            Self::Strong => graph.is_strongly_connected(),
            Self::Acyclic => graph.topological_order().is_some(),
            Self::Undirected => graph.is_strongly_connected() && graph.is_undirected(),
        }
    }

    /// Whether the class has a graph with `n` nodes and `m` arcs on which some task can be done.
    pub(crate) fn has_size(self, n: u64, m: u64) -> bool {
        let all_pairs = n * (n - 1);
        match self {
            Self::Any => (n - 1..=all_pairs).contains(&m),
            Self::Strong => (n..=all_pairs).contains(&m),
            Self::Acyclic => (n - 1..=all_pairs / 2).contains(&m),
            Self::Undirected => (2 * (n - 1)..=all_pairs).contains(&m) && m.is_multiple_of(2),
        }
    }

    /// [`Self::has_size`] in words.
    pub(crate) fn sizes(self) -> &'static str {
        match self {
            Self::Any => "from n − 1 to n(n−1) arcs",
            Self::Strong => "from n to n(n−1) arcs",
            Self::Acyclic => "from n − 1 to n(n−1)/2 arcs",
            Self::Undirected => "an even number of arcs, from 2(n−1) to n(n−1)",
        }
    }
}

/// An adjective for its graphs.
impl fmt::Display for Topology {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Any => "arbitrary",
            Self::Strong => "strongly connected",
            Self::Acyclic | Self::Undirected => self.name(),
        })
    }
}

impl Graph {
    pub fn is_undirected(&self) -> bool {
        self.nodes().all(|node| self.senders(node) == self.receivers(node))
    }

    /// The nodes in an order in which every arc points forward, by Kahn's algorithm. `None` if there is a cycle.
    pub fn topological_order(&self) -> Option<Vec<Node>> {
        let mut senders_left: Vec<usize> = self.nodes().map(|node| self.senders(node).len()).collect();
        let mut ready: Vec<Node> = self.nodes().filter(|&node| senders_left[node as usize] == 0).collect();
        let mut order = Vec::with_capacity(self.n());
        while let Some(node) = ready.pop() {
            order.push(node);
            for &receiver in self.receivers(node) {
                senders_left[receiver as usize] -= 1;
                if senders_left[receiver as usize] == 0 {
                    ready.push(receiver);
                }
            }
        }
        (order.len() == self.n()).then_some(order)
    }
}
