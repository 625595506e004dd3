//! The protocol that a graph is built against.

use std::sync::Arc;

use crate::base::error::{Error, Result, refuse};
use crate::base::fault;
use crate::base::keys::{Kind, Sizes, Values};
use crate::engine::Network;
use crate::model::graph::{Graph, Topology};
use crate::model::plan::{Plan, Program};
use crate::model::protocol::{BROADCAST_ROUNDS, FLUSH_COST, LABEL_RANGE, Protocol, Setting};
use crate::model::radio::RadioModel;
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
pub(super) struct PlannedRun {
    pub setting: Setting,
    pub plan: Plan,
    pub task: Task,
    /// The largest in-degree, if the plan was told one. The graph must then have it.
    pub delta: Option<u64>,
}

impl Target {
    /// Refuses keys that cannot be simulated at these `sizes`. Formulas may use only what is known of them.
    pub fn check(&self, sizes: Sizes) -> Result<()> {
        let known = self.keys.at(sizes);
        let n = sizes.n.unwrap_or(1.into());
        let own_formulas = self.protocol.keys().iter().filter(|key| key.kind == Kind::Formula);
        for key in [LABEL_RANGE, FLUSH_COST, BROADCAST_ROUNDS].iter().chain(own_formulas) {
            if let Some(value) = known.whole(key)?.filter(|&value| value * n > MAX_ROUNDS.into()) {
                refuse!("{} = {value} is too large to simulate: times n it must stay below 2^61", key.name);
            }
        }
        let name = self.protocol.name();
        let task = self.task(sizes)?;
        if !self.protocol.solves(task) {
            let others = Task::ALL.into_iter().filter(|&other| self.protocol.solves(other));
            let hint: String = others.take(1).map(|other| format!("; set task = \"{}\"", other.name())).collect();
            refuse!("protocol = {name} is not meant for the task `{}`{hint}", task.name());
        }
        Setting::new(&*self.protocol, known, 1, false).map(drop)
    }

    /// Refuses a plan that is borrowed from a built-in broadcast for another task, or for a replay under loss.
    pub fn check_plan(&self, plan: &Plan, setting: &Setting, task: Task) -> Result<()> {
        let is_broadcast = plan.programs().any(|it| matches!(it, Program::OnceInformed { .. }));
        if is_broadcast && plan.replay && setting.radio.loss.is_some() {
            refuse!(
                "protocol = {} replays a built-in broadcast, which cannot be done under loss",
                self.protocol.name()
            );
        } else if is_broadcast && !matches!(task, Task::Broadcast { .. }) {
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

    pub fn is_lossy(&self) -> bool {
        RadioModel::new(&self.keys, self.protocol.keys(), 0).loss.is_some()
    }

    /// The plan on any graph of these sizes.
    pub(super) fn aim(&self, n: u64, m: u64, delta: Option<u64>, seed: u64) -> Result<PlannedRun> {
        // Only deadlines depend on whether a graph is regular, and no construction reads them.
        let setting = Setting::new(&*self.protocol, self.keys.at(Sizes::of_graph(n, m, delta)), seed, false)?;
        Ok(PlannedRun { plan: setting.plan(&*self.protocol)?, task: self.task(setting.keys.sizes)?, setting, delta })
    }

    /// [`Self::aim`] where the builder is free to choose Δ. A plan that needs it gets that of the smallest pool.
    pub(super) fn aim_at_any(&self, n: u64, m: u64, seed: u64) -> Result<PlannedRun> {
        let delta = least_pool(m.saturating_sub(n) as usize).min(n as usize - 1) as u64;
        self.aim(n, m, None, seed).or_else(|_| self.aim(n, m, Some(delta), seed))
    }

    /// Whether there is a plan for `n` nodes and `m` arcs, and it passes a `test`.
    fn plan_is(&self, n: u64, m: u64, test: impl Fn(&Plan) -> bool) -> bool {
        fault::contain(|| self.aim_at_any(n, m, 1).is_ok_and(|aim| test(&aim.plan))) == Ok(true)
    }

    /// The rounds that no graph of these sizes can outlast, if its plan has a proved deadline that is the same for all.
    pub fn proved_deadline(&self, n: u64, m: u64) -> Option<u64> {
        let plan = fault::contain(|| self.aim(n, m, None, 1)).ok()?.ok()?.plan;
        plan.deadline.filter(|_| plan.is_deadline_proved).map(|rounds| rounds.saturating_u64())
    }

    pub fn flushes(&self, n: u64, m: u64) -> bool {
        self.plan_is(n, m, Plan::flushes)
    }

    pub fn has_program(&self, n: u64, m: u64, is_wanted: fn(&Program) -> bool) -> bool {
        self.plan_is(n, m, |plan| plan.programs().any(is_wanted))
    }

    /// The widest class of graphs with these sizes that its task and its protocol allow, and why it is no wider.
    pub fn widest_topology(&self, n: u64, m: u64, delta: Option<u64>) -> Result<(Topology, String)> {
        let name = self.protocol.name();
        let own = self.protocol.topology();
        let why_own = format!("protocol = {name} is meant for {own} graphs");
        let why_strong = match self.task(Sizes::of_graph(n, m, delta))? {
            Task::Gossip => "gossip needs strong connectivity; set task = \"gather\" or \"broadcast\"".to_owned(),
            _ if self.flushes(n, m) => format!("{name} flushes, which needs strong connectivity; set flush = \"none\""),
            _ => return Ok((own, why_own)),
        };
        match own.and(Topology::Strong) {
            Some(both) => Ok((both, if both == own { why_own } else { why_strong })),
            None => refuse!("{why_own}, and {why_strong}"),
        }
    }

    /// The graphs that it is to meet: those `asked` for, as far as it allows them.
    pub fn topology(&self, asked: Option<Topology>, n: u64, m: u64, delta: Option<u64>) -> Result<Topology> {
        let (allowed, why) = self.widest_topology(n, m, delta)?;
        let asked = asked.unwrap_or(Topology::Any);
        asked.and(allowed).ok_or_else(|| Error::input(format!("topology = {} is impossible: {why}", asked.name())))
    }

    /// What the nodes of `graph` know, what they do, and their radios.
    pub fn on(&self, graph: Arc<Graph>, seed: u64) -> Result<(Setting, Plan, Network)> {
        self.on_with_coins(graph, seed, seed)
    }

    /// [`Self::on`], where `seed` draws only the labels.
    pub fn on_with_coins(&self, graph: Arc<Graph>, seed: u64, coins: u64) -> Result<(Setting, Plan, Network)> {
        let [n, m, delta] = [graph.n(), graph.m(), graph.delta()].map(|size| size as u64);
        let setting =
            Setting::new(&*self.protocol, self.keys.at(Sizes::of_graph(n, m, Some(delta))), coins, graph.is_regular())?;
        let mut plan = setting.plan(&*self.protocol)?;
        let task = self.task(setting.keys.sizes)?;
        self.check_plan(&plan, &setting, task)?;
        task.check(&graph)?;
        let topology = self.protocol.topology();
        if !topology.contains(&graph) {
            refuse!("protocol = {} is meant for {topology} graphs, and this one is not", self.protocol.name());
        }
        if !graph.is_strongly_connected() && plan.flushes() {
            refuse!(
                "protocol = {} flushes, and a flush must reach every node from any, but the graph is not strongly \
                 connected; set flush = \"none\", or choose a protocol that does not flush",
                self.protocol.name()
            );
        }
        // A promise of gossip says nothing of a graph on which there can be none.
        let promises_gossip = self.protocol.solves(Task::Gossip) && topology != Topology::Acyclic;
        if promises_gossip && !graph.is_strongly_connected() {
            plan.deadline = None;
        }
        let network = Network::new(graph, setting.label_range.saturating_u64(), setting.is_half_duplex(), seed);
        let network = network.with_radio(setting.radio).with_task(task);
        Ok((setting, plan, network))
    }
}

impl PlannedRun {
    /// The radios of `graph`, on which a builder plays nodes. It cannot know what will be lost, so nothing is.
    pub fn trial_network(&self, graph: Graph) -> Network {
        let labels = graph.n() as u64;
        let network = Network::new(Arc::new(graph), labels, self.setting.is_half_duplex(), 0);
        network.with_radio(RadioModel { loss: None, ..self.setting.radio })
    }
}

/// The fewest nodes in a row that have room for `further` arcs that all point back.
pub(super) fn least_pool(further: usize) -> usize {
    let size = (2 * further).isqrt().max(1);
    (size..).find(|size| size * (size - 1) / 2 >= further).unwrap_or(size)
}
