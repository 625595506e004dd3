//! One run of a protocol on a graph: from its keys and a seed to its row.

use std::sync::Arc;

use super::source::BuiltGraph;
use super::{BuildError, GraphSource};
use crate::base::bits::Kernel;
use crate::base::count::Count;
use crate::base::error::{Error, Result};
use crate::base::keys::Values;
use crate::engine::audit::{self, Audit};
use crate::engine::fast::{self, Engine, Recorder};
use crate::engine::{Halt, Limits, Network, Outcome, reference};
use crate::model::plan::Plan;
use crate::model::protocol::{FLUSH, Protocol};
use crate::model::task::{TASK, Task};
use crate::study::row::{GraphStats, Row, power_of_two};
use crate::worst::Target;
use crate::worst::search::SimulatedGraph;

/// A protocol on the graphs of one source, with its keys checked.
#[derive(Clone)]
pub(crate) struct GraphExperiment {
    pub protocol: Arc<dyn Protocol>,
    pub source: GraphSource,
    /// The keys of the model and of the protocol.
    pub keys: Values,
    /// The key `goal`, which is in `params` and no part of a run's identity.
    pub for_report: Values,
    pub uses_reference: bool,
    pub audit: bool,
    /// Whether `task` was set, which gives its rows further columns.
    pub names_task: bool,
    /// Whether its rows describe the graph beyond its sizes.
    pub has_graph_stats: bool,
    /// Whether all seeds are known to give the same run.
    pub ignores_seed: bool,
    /// Whether its rows have the columns of energy.
    pub counts_energy: bool,
    pub is_lossy: bool,
    /// Whether it is a yardstick, and no protocol of the model.
    pub knows_graph: bool,
}

/// A run with its graph built and its plan made.
pub(crate) struct PreparedRun<'a> {
    gossip: &'a GraphExperiment,
    pub network: Network,
    pub plan: Plan,
    /// The row, but for its names and what is measured.
    row: Row,
    /// If the run was simulated already, to choose its graph.
    known: Option<Outcome>,
}

impl GraphExperiment {
    pub fn target(&self) -> Target {
        Target { protocol: Arc::clone(&self.protocol), keys: self.keys.clone() }
    }

    /// Its row for `seed`, but for the names, and the audit if it asks for one.
    pub(super) fn run(&self, seed: u64, kernel: Kernel, limits: &Limits) -> Result<(Row, Option<Audit>)> {
        match self.source.build_within(seed, kernel, limits) {
            Ok(built) => self.prepare_on(built, seed)?.run(kernel, limits),
            Err(BuildError::Failed(error)) => Err(error),
            Err(BuildError::Halted(halt)) => Ok((Row { status: halt.status(), ..self.blank_row(seed) }, None)),
        }
    }

    /// With no limit on the building.
    pub fn prepare(&self, seed: u64) -> Result<PreparedRun<'_>> {
        self.prepare_on(self.source.build_within(seed, Kernel::widest(), &Limits::none())?, seed)
    }

    /// The row of a run that has been simulated.
    pub(super) fn row_of(&self, tried: &SimulatedGraph, seed: u64) -> Result<Row> {
        Ok(self.prepare_on(BuiltGraph { graph: Arc::clone(&tried.graph), winner: None }, seed)?.measured(tried.outcome))
    }

    fn prepare_on(&self, built: BuiltGraph, seed: u64) -> Result<PreparedRun<'_>> {
        let construction = built.construction(&self.keys);
        let BuiltGraph { graph, winner } = built;
        let m = graph.m() as u64;
        let delta = graph.delta() as u64;
        let graph_stats = self.has_graph_stats.then(|| GraphStats { diameter: self.source.diameter(&graph) });
        let (setting, plan, network) = self.target().on_with_coins(graph, self.source.seed_of_graph(seed), seed)?;
        let log2 = |size: u64| Count::from(size).log2();
        let row = Row {
            delta: Some(delta),
            deadline_rounds: plan.deadline.and_then(Count::exact),
            bound_regular: power_of_two(0.5 * log2(delta) + log2(self.source.n)),
            bound: power_of_two(self.protocol.log2_bound(&setting)?),
            construction,
            graph_diameter: graph_stats.and_then(GraphStats::exact_diameter),
            graph_stats,
            unjammed: winner.as_ref().map(|winner| winner.unjammed.clone()),
            ..self.row_with(Some(m), seed)
        };
        let is_this_run = |&(_, coins): &(Outcome, u64)| coins == seed && self.source.against().is_none();
        let known = winner.map(|winner| winner.outcome).filter(is_this_run).map(|(outcome, _)| outcome);
        Ok(PreparedRun { gossip: self, network, plan, row, known })
    }

    /// What is known without the graph.
    pub(super) fn blank_row(&self, seed: u64) -> Row {
        self.row_with(self.source.exact_m(), seed)
    }

    fn row_with(&self, m: Option<u64>, seed: u64) -> Row {
        let GraphSource { n, delta, .. } = self.source;
        Row {
            flush: self.keys.choice(&FLUSH).to_owned(),
            task: self.names_task.then(|| self.keys.choice(&TASK).to_owned()),
            m,
            delta,
            bound_sparse: m.and_then(|m| power_of_two(0.6 * (Count::from(m).log2() + Count::from(n).log2()))),
            construction: self.source.hardest().map(|_| String::new()),
            unjammed: self.source.hardest().map(|_| String::new()),
            graph_stats: self.has_graph_stats.then(GraphStats::default),
            counts_energy: self.counts_energy,
            is_lossy: self.is_lossy,
            knows_graph: self.knows_graph,
            ..Row::blank(self.protocol.name(), self.source.family(), seed, n)
        }
    }
}

impl PreparedRun<'_> {
    /// Simulates, and audits if the point asks for it.
    pub fn run(&self, kernel: Kernel, limits: &Limits) -> Result<(Row, Option<Audit>)> {
        match self.simulate(kernel, limits) {
            Ok(result) => result.map(|(outcome, audit)| (self.measured(outcome), audit)),
            Err(halt) => Ok((Row { status: halt.status(), ..self.row.clone() }, None)),
        }
    }

    fn measured(&self, outcome: Outcome) -> Row {
        let mut row = Row { status: outcome.status(), ..self.row.clone() };
        if let Some(times) = outcome.times()
            && self.network.task == Task::Gossip
        {
            row.gossip_rounds = Some(times.rounds);
            row.gossip_steps = Some(times.steps);
            row.quasi_rounds = times.quasi_rounds;
            row.flushes = Some(times.flushes);
        }
        if let Some(times) = outcome.times()
            && self.gossip.names_task
        {
            row.rounds = Some(times.rounds);
            row.steps = Some(times.steps);
        }
        if let Some(energy) = outcome.times().and_then(|times| times.energy) {
            row.transmissions = Some(energy.total);
            row.max_transmissions = Some(energy.most);
        }
        row.with_ratio()
    }

    fn simulate(&self, kernel: Kernel, limits: &Limits) -> Result<Result<(Outcome, Option<Audit>)>, Halt> {
        let mut by_reference = None;
        if self.gossip.uses_reference {
            by_reference = Some(reference::simulate(&self.network, &self.plan, limits, &mut |_, _| {})?);
        }
        if let Some(outcome) = by_reference.or(self.known)
            && !self.gossip.audit
        {
            return Ok(Ok((outcome, None)));
        }
        // An audit reads the fast engine's timeline, whichever engine measures.
        let localized = self.network.localized(limits);
        let engine = Engine::new(localized.as_ref().unwrap_or(&self.network), kernel, limits)?;
        let recorder = Recorder::new(&engine, &self.plan);
        let mut recorder = if self.gossip.audit { recorder } else { recorder.for_times_alone() };
        let outcome = fast::simulate(&mut recorder)?;
        if by_reference.is_some_and(|other| other != outcome) {
            return Ok(Err(Error::Failed(format!(
                "the engines disagree, which is a bug: {by_reference:?} against {outcome:?}"
            ))));
        }
        let audit = self.gossip.audit.then(|| audit::audit(&mut recorder, &self.plan, outcome.times())).transpose()?;
        Ok(Ok((outcome, audit)))
    }
}
