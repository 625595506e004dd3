//! One run on a graph in memory.

use std::fmt::Display;
use std::sync::Arc;

use super::{Harness, given};
use crate::base::error::Result;
use crate::model::graph::{Graph, Node};
use crate::model::protocol::Protocol;
use crate::model::task::{SINK, SOURCE, TASK, Task};
use crate::study::keys::{GRAPH, PROTOCOL};
use crate::study::point::{Catalog, Resolver};
use crate::study::row::Row;

/// A protocol, ready to run on lists of arcs.
///
/// ```
/// use harness::protocols::RoundRobin;
/// use harness::{Simulation, Task};
///
/// let ring = Simulation::new(RoundRobin).run(&[(0, 1), (1, 2), (2, 0)])?;
/// let path = Simulation::new(RoundRobin).task(Task::Gather { sink: 0 }).run(&[(2, 1), (1, 0)])?;
/// assert_eq!((ring.rounds, path.rounds), (Some(4), Some(5)));
/// # Ok::<(), harness::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Simulation {
    protocol: Arc<dyn Protocol>,
    task: Task,
    seed: u64,
    keys: Vec<(String, String)>,
}

impl Simulation {
    /// Gossip with seed 1, in the default model.
    pub fn new(protocol: impl Protocol + 'static) -> Self {
        Self { protocol: Arc::new(protocol), task: Task::Gossip, seed: 1, keys: Vec::new() }
    }

    /// What stops the clock.
    pub fn task(self, task: Task) -> Self {
        Self { task, ..self }
    }

    /// For the protocol's coins.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets one of the protocol's keys, or any other that a config could, such as `duplex` or `engine`.
    pub fn key(mut self, name: &str, value: impl Display) -> Self {
        self.keys.push((name.to_owned(), value.to_string()));
        self
    }

    /// Runs on the nodes from 0 to the highest in `arcs`, which are `(from, to)`. The time is in [`Row::rounds`].
    ///
    /// # Errors
    /// As for [`Harness::run`](crate::Harness::run), and if `arcs` have a loop or a repeat, or lack a path that the
    /// task needs.
    pub fn run(&self, arcs: &[(Node, Node)]) -> Result<Row> {
        let n = arcs.iter().map(|&(from, to)| from.max(to) as usize + 1).max().unwrap_or(0);
        let mut catalog = Catalog::default();
        catalog.protocols.insert(0, Arc::clone(&self.protocol));
        let mut given = given(&catalog, self.keys.iter().map(|(name, value)| (&**name, &**value)))?;
        given.set(&PROTOCOL, self.protocol.name());
        given.set(&GRAPH, "arcs");
        if catalog.has_tasks() && !given.has(&TASK) {
            given.set(&TASK, self.task.name());
        }
        match self.task {
            Task::Gossip => {}
            Task::Broadcast { source } => given.set(&SOURCE, source.to_string()),
            Task::Gather { sink } => given.set(&SINK, sink.to_string()),
        }
        let resolver = Resolver::on_graph(&catalog, Graph::simple(n, arcs)?);
        let harness = Harness::new();
        harness.call(|machine| harness.run_once(resolver, given, self.seed, machine))
    }
}
