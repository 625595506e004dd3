//! A run that has ended, and playing it again on either engine.

use std::time::Duration;

use serde::Serialize;

use crate::base::error::Error;
use crate::engine::fast::{self, EarliestArrivals, Engine, ExplainedHop, Moment, Recorder, Timeline};
use crate::engine::reference::{self, Played, World};
use crate::engine::{Halt, Limits, Network};
use crate::model::graph::Node;
use crate::model::plan::{Phase, Plan};
use crate::model::task::Task;
use crate::study::machine::Machine;
use crate::study::row::Row;

pub(super) struct Run<'a> {
    pub network: &'a Network,
    pub plan: &'a Plan,
    pub row: &'a Row,
    /// Each node's id in the graph file, if there is one.
    pub names: Option<&'a [String]>,
    pub machine: Machine,
    /// For each time that the run is played.
    pub timeout: Option<Duration>,
}

/// A run as the fast engine has played it.
pub(super) struct Recording<'a> {
    pub engine: &'a Engine<'a>,
    pub timeline: &'a Timeline,
    /// Until the task was done, or the run failed.
    pub rounds: u64,
    /// Of the last rumor or a stranded one, with no chance counted yet.
    pub hops: Vec<ExplainedHop>,
}

impl<'a> Recording<'a> {
    /// The rumor that makes the [`Self::hops`].
    pub fn last_rumor(&self) -> Option<Node> {
        self.hops.first().map(|hop| hop.from)
    }

    /// When the rumor of this node reaches each other.
    pub fn follow(&self, rumor: Node) -> Result<EarliestArrivals<'a>, Halt> {
        EarliestArrivals::new(self.engine, rumor, Moment::START).until(self.timeline, Moment(self.rounds))
    }
}

/// The node that a task singles out, if any.
#[derive(Default, Serialize)]
pub(super) struct Terminals {
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<Node>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sink: Option<Node>,
}

/// Why a trace, or a part of one, cannot be made.
#[derive(Debug, PartialEq, thiserror::Error)]
pub(super) enum Stop {
    #[error("recording it used up the time allowed; raise --timeout")]
    Timeout,
    #[error("recording it outgrew the memory allowed; raise --memory")]
    Memory,
    #[error("{0}")]
    Other(String),
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Timeout => Self::Timeout,
            Halt::TooLarge => Self::Memory,
            Halt::TooLong => Self::Other("the run is too long to count its rounds".to_owned()),
        }
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Other(error.to_string())
    }
}

impl From<serde_json::Error> for Stop {
    fn from(error: serde_json::Error) -> Self {
        Self::Other(error.to_string())
    }
}

impl Run<'_> {
    pub fn limits(&self) -> Limits {
        Limits::new(self.timeout, self.machine.memory)
    }

    /// Plays the run on the fast engine, for `read` to look at.
    pub fn with_recording<T>(&self, read: impl FnOnce(&Recording) -> Result<T, Stop>) -> Result<T, Stop> {
        let limits = self.limits();
        let engine = Engine::new(self.network, self.machine.kernel, &limits)?;
        let mut recorder = Recorder::new(&engine, self.plan);
        let slowest = fast::slowest_rumor(&mut recorder)?;
        let timeline = recorder.timeline();
        let rounds = self.row.time().unwrap_or(timeline.end().0);
        let hops = fast::uncounted_hops(&engine, timeline, slowest)?;
        read(&Recording { engine: &engine, timeline, rounds, hops })
    }

    /// The rounds until the task was done, or the run failed.
    pub fn rounds(&self) -> Result<u64, Stop> {
        self.row.time().map_or_else(|| self.with_recording(|recording| Ok(recording.rounds)), Ok)
    }

    /// About how long [`Self::watch`] takes over `rounds`. It is the same on every machine.
    pub fn seconds_to_watch(&self, rounds: u64) -> f64 {
        let (n, m) = (self.network.graph.n() as f64, self.network.graph.m() as f64);
        let channels = self.plan.phases.iter().map(Phase::width).max().unwrap_or(1) as f64;
        rounds as f64 * (channels * (100.0 + 10.0 * n + m) + n * n / 100.0) / 1e9
    }

    /// Plays the run on the reference engine, and shows `see` each round with its number and the world after it.
    pub fn watch(
        &self,
        limits: &Limits,
        mut see: impl FnMut(u64, &Played, &World) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        limits.take(reference::base_memory(self.row.n) as usize)?;
        let mut watcher = |round: &Played, world: &World| see(world.rounds() - 1, round, world);
        let outcome = reference::simulate_while(self.network, self.plan, limits, &mut watcher)?;
        if (outcome.status(), outcome.times().map(|times| times.rounds)) != (self.row.status, self.row.time()) {
            return Err(Stop::Other(format!(
                "played again, the run ends as {outcome:?}; a protocol or family of your own must depend on its \
                 arguments alone, and with the built-in ones this is a bug"
            )));
        }
        Ok(())
    }

    pub fn terminals(&self) -> Terminals {
        match self.network.task {
            Task::Gossip => Terminals::default(),
            Task::Broadcast { source } => Terminals { source: Some(source), sink: None },
            Task::Gather { sink } => Terminals { source: None, sink: Some(sink) },
        }
    }

    /// The node's id in the graph file, or else its number.
    pub fn name(&self, node: Node) -> String {
        self.names.and_then(|names| names.get(node as usize).cloned()).unwrap_or_else(|| node.to_string())
    }
}
