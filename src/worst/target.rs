//! The protocol that a graph is built against.

use std::sync::Arc;

use crate::base::error::{Result, refuse};
use crate::base::keys::{Sizes, Values};
use crate::engine::Network;
use crate::model::graph::Graph;
use crate::model::plan::{Plan, Program};
use crate::model::protocol::{BROADCAST_ROUNDS, FLUSH_COST, LABEL_RANGE, Protocol, Setting};
use crate::model::task::{TASK, Task};

/// Labels and rounds are 64-bit numbers, and n passes of RoundRobin must fit.
const MAX_ROUNDS: u64 = 1 << 61;

/// A protocol, with its own keys and those of the model.
#[derive(Clone)]
pub(crate) struct Target {
    pub protocol: Arc<dyn Protocol>,
    pub keys: Values,
}

/// All that is known of a run before its graph is.
pub(super) struct Aim {
    pub setting: Setting,
    pub plan: Plan,
    /// The largest in-degree, if the plan was told one. The graph must then have it.
    pub delta: Option<u64>,
}

impl Target {
    /// Refuses keys that cannot be simulated at these `sizes`. Formulas may use only what is known of them.
    pub fn check(&self, sizes: Sizes) -> Result<()> {
        let (known, n) = (self.keys.at(sizes), sizes.n.unwrap_or(1.into()));
        for key in [LABEL_RANGE, FLUSH_COST, BROADCAST_ROUNDS].iter().chain(self.protocol.keys()) {
            if let Some(value) = known.whole(key)?.filter(|&value| value * n > MAX_ROUNDS.into()) {
                refuse!("{} = {value} is too large to simulate: times n it must stay below 2^61", key.name);
            }
        }
        let (name, task) = (self.protocol.name(), self.task(sizes)?);
        if !self.protocol.solves(task) {
            let others = Task::ALL.into_iter().filter(|&other| self.protocol.solves(other));
            let hint: String = others.take(1).map(|other| format!("; set task = \"{}\"", other.name())).collect();
            refuse!("protocol = {name} is not meant for the task `{}`{hint}", task.name());
        }
        Setting::new(known, 1, false).map(drop)
    }

    /// Refuses a plan that is borrowed from a built-in broadcast for another task.
    pub fn check_plan(&self, plan: &Plan, task: Task) -> Result<()> {
        let mut channels = plan.phases.iter().flat_map(|phase| &phase.channels);
        if channels.any(|it| matches!(it.0, Program::OnceInformed { .. })) && !matches!(task, Task::Broadcast { .. }) {
            refuse!(
                "protocol = {} has the plan of a broadcast, which cannot do the task `{}`; set task = \"broadcast\"",
                self.protocol.name(),
                task.name()
            );
        }
        Ok(())
    }

    /// A protocol with a `task` key of its own gossips.
    pub fn task(&self, sizes: Sizes) -> Result<Task> {
        let is_own = self.protocol.keys().iter().any(|key| key.name == TASK.name);
        if is_own { Ok(Task::Gossip) } else { Task::of(&self.keys.at(sizes)) }
    }

    /// The plan on any graph of these sizes.
    pub(super) fn aim(&self, n: u64, m: u64, delta: Option<u64>, seed: u64) -> Result<Aim> {
        // Only deadlines depend on whether a graph is regular, and no construction reads them.
        let setting = Setting::new(self.keys.at(Sizes::of_graph(n, m, delta)), seed, false)?;
        Ok(Aim { plan: setting.plan(&*self.protocol)?, setting, delta })
    }

    /// What the nodes of `graph` know, what they do, and their radios.
    pub fn on(&self, graph: Arc<Graph>, seed: u64) -> Result<(Setting, Plan, Network)> {
        let [n, m, delta] = [graph.n(), graph.m(), graph.delta()].map(|size| size as u64);
        let setting = Setting::new(self.keys.at(Sizes::of_graph(n, m, Some(delta))), seed, graph.is_regular())?;
        let (mut plan, task) = (setting.plan(&*self.protocol)?, self.task(setting.keys.sizes)?);
        self.check_plan(&plan, task)?;
        task.check(&graph)?;
        if !graph.is_strongly_connected() && plan.flushes() {
            refuse!(
                "protocol = {} flushes, and a flush must reach every node from any, but the graph is not strongly \
                 connected; set flush = \"none\", or choose a protocol that does not flush",
                self.protocol.name()
            );
        }
        // A promise of gossip says nothing of a graph on which there can be none.
        plan.deadline.take_if(|_| !graph.is_strongly_connected() && self.protocol.solves(Task::Gossip));
        let network = Network::new(graph, setting.label_range.saturating_u64(), setting.is_half_duplex(), seed);
        Ok((setting, plan, network.with_task(task)))
    }
}
