//! The paper's three problems.

use super::graph::{Graph, Node};
use crate::base::error::{Error, Result, refuse};
use crate::base::keys::{Key, Value, Values};

pub(crate) const TASK: Key = Key::choice(
    "task",
    &["gossip", "broadcast", "gather"],
    "What stops the clock: every rumor everywhere, one rumor everywhere, or every rumor at one node",
);
pub(crate) const SOURCE: Key = Key::formula("source", "The label whose rumor is broadcast (default 0)");
pub(crate) const SINK: Key = Key::formula("sink", "The label at which the rumors are gathered (default 0)");

/// Which rumors must reach which nodes. A run stops when they have.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Task {
    /// Every rumor must reach every node.
    #[default]
    Gossip,
    /// One rumor must reach every node.
    Broadcast {
        /// The node whose rumor it is.
        source: Node,
    },
    /// Every rumor must reach one node.
    Gather {
        /// That node.
        sink: Node,
    },
}

impl Task {
    /// One of each kind.
    pub(crate) const ALL: [Self; 3] = [Self::Gossip, Self::Broadcast { source: 0 }, Self::Gather { sink: 0 }];

    /// The task that `keys` ask for, at their sizes.
    pub(crate) fn of(keys: &Values) -> Result<Self> {
        let node = |key: &Key| {
            let Some(Value::Formula(formula)) = keys.given.get(key.name) else { return Ok(0) };
            let last = keys.sizes.n.map_or(0, |n| n.pred().saturating_u64());
            let label = formula.nearest(&keys.sizes).map_err(|error| error.at(format!("{} = {formula}", key.name)))?;
            match (0.0..=last as f64).contains(&label) {
                true => Ok(label as Node),
                false => Err(Error::input(format!("{} = {label} is no label here: they are 0 to {last}", key.name))),
            }
        };
        Ok(match keys.choice(&TASK) {
            "broadcast" => Self::Broadcast { source: node(&SOURCE)? },
            "gather" => Self::Gather { sink: node(&SINK)? },
            _ => Self::Gossip,
        })
    }

    /// The value of the key `task`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Gossip => "gossip",
            Self::Broadcast { .. } => "broadcast",
            Self::Gather { .. } => "gather",
        }
    }

    /// The source or the sink.
    pub(crate) fn root(self) -> Option<Node> {
        match self {
            Self::Gossip => None,
            Self::Broadcast { source: root } | Self::Gather { sink: root } => Some(root),
        }
    }

    /// The same task, where each node has a new `number`.
    pub(crate) fn renumbered(self, number: impl FnOnce(Node) -> Node) -> Self {
        match self {
            Self::Gossip => Self::Gossip,
            Self::Broadcast { source } => Self::Broadcast { source: number(source) },
            Self::Gather { sink } => Self::Gather { sink: number(sink) },
        }
    }

    /// Whether the rumor of `node` must spread.
    pub(crate) fn is_source(self, node: Node) -> bool {
        !matches!(self, Self::Broadcast { source } if source != node)
    }

    /// Whether the rumors must come to `node`.
    pub(crate) fn is_sink(self, node: Node) -> bool {
        !matches!(self, Self::Gather { sink } if sink != node)
    }

    /// Refuses a graph on which no protocol could do it.
    pub(crate) fn check(self, graph: &Graph) -> Result<()> {
        match self {
            _ if graph.is_strongly_connected() => {}
            Self::Gossip => refuse!("the graph is not strongly connected, so gossip can never finish"),
            Self::Broadcast { source } => {
                if let Some(node) = graph.outgoing().0.first_out_of_reach(source) {
                    refuse!("source = {source} has no path to the label {node}, so its broadcast can never finish");
                }
            }
            Self::Gather { sink } => {
                if let Some(node) = graph.incoming().first_out_of_reach(sink) {
                    refuse!("sink = {sink} has no path from the label {node}, so gathering there can never finish");
                }
            }
        }
        Ok(())
    }
}
