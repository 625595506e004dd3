//! One run of a protocol on a graph: from its keys and a seed to its row.

use std::sync::Arc;

use super::Source;
use crate::audit::{self, Audit};
use crate::bits::Kernel;
use crate::count::Count;
use crate::error::{Error, Result};
use crate::keys::{Sizes, Values};
use crate::protocol::{FLUSH, Protocol, Setting};
use crate::radio::fast::{self, Engine, Recorder};
use crate::radio::plan::Plan;
use crate::radio::{Halt, Limits, Network, Outcome, reference};
use crate::row::{Row, power_of_two};

#[derive(Clone)]
pub(crate) struct Gossip {
    pub protocol: Arc<dyn Protocol>,
    pub source: Source,
    /// The keys of the model and of the protocol.
    pub keys: Values,
    pub uses_reference: bool,
    pub audit: bool,
}

/// A run with its graph built and its plan made.
pub(crate) struct Prepared<'a> {
    gossip: &'a Gossip,
    pub network: Network,
    pub plan: Plan,
    /// The row, but for its names and what is measured.
    row: Row,
}

impl Gossip {
    pub fn prepare(&self, seed: u64) -> Result<Prepared<'_>> {
        let graph = self.source.build(seed)?;
        let [n, m, delta] = [graph.n(), graph.m(), graph.delta()].map(|size| size as u64);
        let setting = Setting::new(self.keys.at(Sizes::of_graph(n, m, Some(delta))), seed, graph.is_regular())?;
        let plan = setting.plan(&*self.protocol)?;
        let log2 = |size: u64| Count::from(size).log2();
        let row = Row {
            flush: self.keys.choice(&FLUSH).to_owned(),
            m: Some(m),
            delta: Some(delta),
            deadline_rounds: plan.deadline.and_then(Count::exact),
            bound_sparse: power_of_two(0.6 * (log2(m) + log2(n))),
            bound_regular: power_of_two(0.5 * log2(delta) + log2(n)),
            bound: power_of_two(self.protocol.log2_bound(&setting)?),
            ..Row::blank(self.protocol.name(), self.source.family(), seed, n)
        };
        let network = Network::new(graph, setting.label_range.saturating_u64(), setting.is_half_duplex(), seed);
        Ok(Prepared { gossip: self, network, plan, row })
    }
}

impl Prepared<'_> {
    /// Simulates, and audits if the point asks for it.
    pub fn run(&self, kernel: Kernel, limits: &Limits) -> Result<(Row, Option<Audit>)> {
        let mut row = self.row.clone();
        let (outcome, audit) = match self.simulate(kernel, limits) {
            Ok(result) => result?,
            Err(halt) => return Ok((Row { status: halt.status(), ..row }, None)),
        };
        row.status = outcome.status();
        if let Some(times) = outcome.times() {
            row.gossip_rounds = Some(times.gossip_rounds);
            row.gossip_steps = Some(times.gossip_steps);
            row.quasi_rounds = Some(times.quasi_rounds);
            row.flushes = Some(times.flushes);
        }
        Ok((row.with_ratio(), audit))
    }

    fn simulate(&self, kernel: Kernel, limits: &Limits) -> Result<Result<(Outcome, Option<Audit>)>, Halt> {
        let mut by_reference = None;
        if self.gossip.uses_reference {
            by_reference = Some(reference::simulate(&self.network, &self.plan, limits, &mut |_, _| {})?);
        }
        if let Some(outcome) = by_reference.filter(|_| !self.gossip.audit) {
            return Ok(Ok((outcome, None)));
        }
        // An audit reads the fast engine's timeline, whichever engine measures.
        let engine = Engine::new(&self.network, kernel, limits)?;
        let mut recorder = Recorder::new(&engine, &self.plan);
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
