//! Brings a graph to a given size and topology, while changing as little as possible of what makes it hard.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use crate::base::deadline;
use crate::base::error::{Result, refuse};
use crate::base::keys::{Key, Kind};
use crate::model::graph::{Graph, Node, Topology};
use crate::model::task::Task;

pub(crate) const PADDING: Key = Key {
    name: "padding",
    help: "Pads a sparser family to n nodes and m arcs: among a few neighbours, or into the nodes that hear most",
    kind: Kind::Choice(&["cluster", "hubs"], None),
};

/// Where further arcs go. Either way they help a protocol little.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Placement {
    /// Among a few nodes that are near each other already.
    Cluster,
    /// Into the nodes of the highest in-degree, one at a time, until each hears everyone.
    Hubs,
}

/// The size and topology to which a graph is brought.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Padding {
    pub n: usize,
    pub m: usize,
    pub topology: Topology,
    pub placement: Placement,
}

type Arcs = Vec<(Node, Node)>;

impl Padding {
    /// Adds the nodes from `built` on to a graph whose in-degrees are about Δ. Each goes into the middle of Δ arcs with
    /// no common tail or head, so a regular graph stays regular.
    pub fn add_nodes(&self, arcs: &mut Arcs, built: usize) {
        let delta = arcs.len().div_ceil(built);
        for node in built as Node..self.n as Node {
            let mut tails = FxHashSet::default();
            let mut heads = Vec::new();
            for (from, to) in arcs.iter_mut() {
                deadline::check();
                if heads.len() == delta {
                    break;
                } else if !tails.contains(from) && !heads.contains(to) {
                    tails.insert(*from);
                    heads.push(std::mem::replace(to, node));
                }
            }
            arcs.extend(heads.into_iter().map(|head| (node, head)));
        }
    }

    /// Puts a connected graph into the topology. An undirected one gains the reverse of each arc. An acyclic one
    /// keeps the arcs that lead away from the task's source, or towards its sink, in breadth-first order.
    pub fn conform(&self, mut arcs: Arcs, task: Task) -> Result<Arcs> {
        match (self.topology, task.root()) {
            (Topology::Undirected, _) => {
                let graph = Graph::simple(self.n, &arcs)?;
                arcs.extend(graph.arcs().filter(|&(from, to)| !has_arc(&graph, to, from)).map(|(from, to)| (to, from)));
            }
            (Topology::Acyclic, Some(root)) => {
                let graph = Graph::simple(self.n, &arcs)?;
                if !Topology::Acyclic.contains(&graph) {
                    let is_broadcast = matches!(task, Task::Broadcast { .. });
                    let onward = |node| if is_broadcast { graph.receivers(node) } else { graph.senders(node) }.iter();
                    let place = places(&breadth_first(&graph, root, onward));
                    arcs.retain(|&(from, to)| (place[from as usize] < place[to as usize]) == is_broadcast);
                }
            }
            _ => {}
        }
        Ok(arcs)
    }

    /// Adds arcs up to m, within the topology. A cluster grows from the node `centre`.
    pub fn add_arcs(&self, mut arcs: Arcs, centre: Node) -> Result<Arcs> {
        if arcs.len() > self.m {
            refuse!("m = {} is below the {} arcs that the graph has before it is padded", self.m, arcs.len());
        } else if arcs.len() == self.m {
            return Ok(arcs);
        }
        let graph = Graph::simple(self.n, &arcs)?;
        let order = if self.topology == Topology::Acyclic {
            graph.topological_order().map(|order| places(&order))
        } else {
            None
        };
        let mut nodes = match order {
            Some(_) => breadth_first(&graph, centre, |node| graph.senders(node).iter().chain(graph.receivers(node))),
            None => breadth_first(&graph, centre, |node| graph.receivers(node).iter()),
        };
        let place = |node: Node| order.as_ref().map(|places| places[node as usize]);
        if self.placement == Placement::Hubs {
            nodes.sort_by_key(|&node| Reverse((graph.senders(node).len(), place(node))));
        }
        let nodes = &nodes;
        let n = self.n;
        // Each pair of nodes once. In a cluster its arc points back, and so is no short cut from the centre.
        let pairs = || -> Box<dyn Iterator<Item = (Node, Node)>> {
            match self.placement {
                Placement::Cluster => {
                    Box::new((1..n).flat_map(|from| (0..from).map(move |to| (nodes[from], nodes[to]))))
                }
                Placement::Hubs => {
                    Box::new((0..n).flat_map(|to| (to + 1..n).map(move |from| (nodes[from], nodes[to]))))
                }
            }
        };
        let further: Box<dyn Iterator<Item = (Node, Node)>> = match self.topology {
            Topology::Acyclic => Box::new(pairs().map(|(a, b)| if place(a) < place(b) { (a, b) } else { (b, a) })),
            Topology::Undirected => Box::new(pairs().flat_map(|(a, b)| [(a, b), (b, a)])),
            Topology::Any | Topology::Strong => Box::new(pairs().chain(pairs().map(|(a, b)| (b, a)))),
        };
        let absent = further.inspect(|_| deadline::check()).filter(|&(from, to)| !has_arc(&graph, from, to));
        arcs.extend(absent.take(self.m - graph.m()));
        Ok(arcs)
    }
}

fn has_arc(graph: &Graph, from: Node, to: Node) -> bool {
    graph.receivers(from).binary_search(&to).is_ok()
}

/// All nodes, in the order in which a search from `start` finds them. Any that it misses come last.
fn breadth_first<'a, I>(graph: &Graph, start: Node, neighbours: impl Fn(Node) -> I) -> Vec<Node>
where
    I: Iterator<Item = &'a Node>,
{
    let mut order = vec![start];
    let mut is_found = vec![false; graph.n()];
    let mut next = 0;
    is_found[start as usize] = true;
    while let Some(&node) = order.get(next) {
        order.extend(neighbours(node).filter(|&&other| !std::mem::replace(&mut is_found[other as usize], true)));
        next += 1;
    }
    order.extend(graph.nodes().filter(|&node| !is_found[node as usize]));
    order
}

/// Each node's place in `order`.
fn places(order: &[Node]) -> Vec<u32> {
    let mut places = vec![0; order.len()];
    (0..).zip(order).for_each(|(place, &node)| places[node as usize] = place);
    places
}
