//! Builds the graph of a [`GraphSource`]: its arcs, then its labels, then any padding.

use std::sync::Arc;

use super::{BuildError, BuiltGraph, GraphSource, Origin};
use crate::base::bits::Kernel;
use crate::base::error::{Error, Result};
use crate::base::random::Rng;
use crate::engine::Limits;
use crate::model::graph::families::Request;
use crate::model::graph::{Graph, Node, Topology};
use crate::model::task::Task;
use crate::worst::{Construction, UnlabelledGraph};

impl GraphSource {
    /// With no limit on time or memory.
    pub fn build(&self, seed: u64) -> Result<Arc<Graph>> {
        Ok(self.build_within(seed, Kernel::widest(), &Limits::none())?.graph)
    }

    /// The graph of the run with `seed`.
    pub fn build_within(&self, seed: u64, kernel: Kernel, limits: &Limits) -> Result<BuiltGraph, BuildError> {
        if let Some((_, built)) = self.ready.as_ref().filter(|(ready, _)| *ready == seed) {
            return Ok(built.clone());
        }
        let seed = self.seed_of_graph(seed);
        let graph = match &self.origin {
            Origin::Hardest(hardest) => return hardest.build(seed, self.graph_seed.is_some(), kernel, limits),
            Origin::File(file) if self.labels() == "given" => Arc::clone(&file.graph),
            _ => self.graph(self.unlabelled(seed, limits)?.arcs, seed, limits)?,
        };
        Ok(BuiltGraph { graph, winner: None })
    }

    /// The arcs as they are made or read, before any relabelling.
    pub(super) fn unlabelled(&self, seed: u64, limits: &Limits) -> Result<UnlabelledGraph, BuildError> {
        let mut rng = Rng::new(seed, "arcs");
        Ok(match &self.origin {
            Origin::File(file) => file.graph.arcs().collect::<Vec<_>>().into(),
            Origin::Family(family, request) => {
                let family = Arc::clone(family);
                let request = Request { seed, ..Request::clone(request) };
                limits.in_time(move || family.build(&request, &mut rng))?.into()
            }
            Origin::Built(construction, target) => {
                construction.build(target, self.n, self.m, seed, &mut rng, limits)??
            }
            Origin::Hardest(_) => unreachable!("`hardest` has no arcs but those of its winner"),
        })
    }

    /// Labels `arcs`, pads them, and checks them.
    pub(super) fn graph(&self, arcs: Vec<(Node, Node)>, seed: u64, limits: &Limits) -> Result<Arc<Graph>, BuildError> {
        let source = self.clone();
        Ok(limits.in_time(move || source.finished_graph(arcs, seed))??)
    }

    fn is_acyclic_family(&self) -> bool {
        matches!(&self.origin, Origin::Family(family, _) if family.topology() == Topology::Acyclic)
    }

    /// The label that each node of the graph as made or read gets in the run with `seed`, unless that is its number.
    pub fn relabelling(&self, seed: u64) -> Option<Vec<Node>> {
        let order = |count: usize| match self.labels() {
            "random" => Some(Rng::new(self.seed_of_graph(seed), "labels").permutation(count)),
            "reversed" => Some((0..count as Node).rev().collect()),
            _ => None,
        };
        // A graph that is built around its source or sink keeps that node's label, and only the others are changed.
        let root = self.task.root().unwrap_or(0);
        let built_root = match self.origin {
            _ if self.is_acyclic_family() => 0,
            Origin::Built(Construction::LongPath(_), _) if self.task != Task::Gossip => root,
            _ => return order(self.n as usize),
        };
        let count = self.n as Node - 1;
        let mut ranks = order(count as usize).unwrap_or_else(|| (0..count).collect());
        // A broadcast runs against an acyclic family's arcs, so its labels are mirrored: those that fell along the way still do.
        if self.is_acyclic_family() && matches!(self.task, Task::Broadcast { .. }) {
            ranks.reverse();
        }
        let mut labels: Vec<Node> = ranks.into_iter().map(|rank| rank + Node::from(rank >= root)).collect();
        labels.insert(built_root as usize, root);
        Some(labels)
    }

    fn finished_graph(&self, mut arcs: Vec<(Node, Node)>, seed: u64) -> Result<Arc<Graph>> {
        if let Some((padding, built)) = self.padding {
            padding.add_nodes(&mut arcs, built);
        }
        if let Some(labels) = self.relabelling(seed) {
            let label = |node: Node| labels.get(node as usize).copied().unwrap_or(node);
            arcs.iter_mut().for_each(|arc| *arc = (label(arc.0), label(arc.1)));
        }
        if self.is_acyclic_family() && matches!(self.task, Task::Broadcast { .. }) {
            arcs.iter_mut().for_each(|arc| *arc = (arc.1, arc.0));
        }
        if let Some((padding, _)) = self.padding {
            arcs = padding.add_arcs(padding.conform(arcs, self.task)?, self.task.root().unwrap_or(0))?;
        }
        let broken =
            |cause: String| Error::Failed(format!("the family `{}` broke its promise: {cause}", self.family()));
        if self.exact_m().is_some_and(|m| m != arcs.len() as u64) {
            return Err(broken(format!("it built {} arcs, not {}", arcs.len(), self.m)));
        }
        let check = if self.task == Task::Gossip { Graph::new } else { Graph::simple };
        let graph = check(self.n as usize, &arcs).map_err(|error| broken(error.to_string()))?;
        // A family that does not say its topology counts as strong, and may still build what only its task needs.
        match self.topology().filter(|&topology| topology != Topology::Strong && !topology.contains(&graph)) {
            Some(topology) => Err(broken(format!("its graph is not {topology}"))),
            None => Ok(Arc::new(graph)),
        }
    }
}
