//! A point: one value for every key, checked. With a seed it is a run.

mod adversarial;
pub(crate) mod calculation;
mod catalog;
mod channel;
mod cost;
mod every;
mod given;
mod graph_experiment;
mod resolver;
mod smallest;
mod source;
mod status;
mod targets;
pub(crate) mod warnings;
mod weight;
pub(crate) mod worst_case;

use std::time::Duration;

pub(crate) use adversarial::AdversarialFamily;
pub(crate) use catalog::{Catalog, distinct};
pub(crate) use cost::Cost;
pub(crate) use every::Entrant;
pub(crate) use given::{GivenKeys, unescape_param};
pub(crate) use graph_experiment::GraphExperiment;
pub(crate) use resolver::Resolver;
pub(crate) use smallest::Smallest;
pub(crate) use source::{BuildError, GraphSource, check_sizes};

use super::keys;
use super::row::{Row, Status};
use crate::base::bits::Kernel;
use crate::base::error::{Error, Result};
use crate::base::fault;
use crate::base::keys::Values;
use crate::engine::Limits;
use crate::engine::audit::Audit;
use crate::model::protocol::FLUSH;
use channel::MultiSet;
use given::params;

/// One combination of keys in a study. With a seed it is a run.
#[derive(Clone)]
pub(crate) struct Point {
    pub series: String,
    experiment: Experiment,
    pub timeout: Option<Duration>,
    pub estimate: Cost,
}

/// What a point simulates.
#[derive(Clone)]
enum Experiment {
    OnGraph(Box<GraphExperiment>),
    MultiSet(Box<MultiSet>),
}

impl Point {
    pub fn on_graph(&self) -> Option<&GraphExperiment> {
        match &self.experiment {
            Experiment::OnGraph(gossip) => Some(gossip),
            Experiment::MultiSet(_) => None,
        }
    }

    pub fn protocol(&self) -> &str {
        match &self.experiment {
            Experiment::OnGraph(gossip) => gossip.protocol.name(),
            Experiment::MultiSet(channel) => channel.protocol(),
        }
    }

    pub fn family(&self) -> &str {
        self.on_graph().map_or(keys::MMAC, |gossip| gossip.source.family())
    }

    pub fn params(&self) -> String {
        match &self.experiment {
            Experiment::OnGraph(gossip) => params([&gossip.source.keys, &gossip.keys, &gossip.for_report]),
            Experiment::MultiSet(channel) => params([&channel.keys]),
        }
    }

    /// For messages.
    pub fn describe(&self) -> String {
        let sizes = match &self.experiment {
            Experiment::OnGraph(gossip) => {
                let GraphExperiment { source, keys, .. } = &**gossip;
                let degree = if source.file().is_some() { None } else { source.delta };
                let density = degree.map_or_else(|| format!("m={}", source.m), |delta| format!("delta={delta}"));
                let flush = if keys.has(&FLUSH) { format!(" flush={}", keys.choice(&FLUSH)) } else { String::new() };
                format!("n={} {density}{flush}", source.n)
            }
            Experiment::MultiSet(channel) => format!("n={} k={}", channel.instance.labels, channel.instance.k),
        };
        format!("{} on {} {sizes} {}", self.protocol(), self.family(), self.params()).trim_end().to_owned()
    }

    /// Equal for points that give the same numbers in the same way, however their keys were typed.
    /// Stored runs are found by it, so its spelling is part of the format.
    pub(super) fn identity(&self, is_registered: bool) -> String {
        match &self.experiment {
            Experiment::OnGraph(gossip) => {
                let GraphExperiment { protocol, source, keys, uses_reference, audit, has_graph_stats, .. } = &**gossip;
                let how = [(uses_reference, " reference"), (audit, " audit"), (has_graph_stats, " graph_stats")]
                    .map(|(&is_on, word)| if is_on { word } else { "" });
                let source = source.identity(is_registered);
                format!("{} {} {} on {source}{}", protocol.name(), keys.choice(&FLUSH), params([keys]), how.concat())
            }
            Experiment::MultiSet(channel) => channel.identity(),
        }
    }

    /// Builds the graph of `seed` once for all `points`, which must have the same graphs, and refuses it unless it has
    /// the `expected` sizes. There is none on a channel, or if it meets a limit. Their runs then meet that too, and say so.
    pub fn share_graph(
        points: &mut [Self],
        expected: &Values,
        seed: u64,
        kernel: Kernel,
        limits: &Limits,
    ) -> Result<()> {
        let Some(first) = points.first().and_then(Self::on_graph) else { return Ok(()) };
        let memory = points[0].estimate.fixed_memory as usize;
        if limits.take(memory).is_err() {
            return Ok(());
        }
        let built = with_callbacks_in_time(limits, || match first.source.build_within(seed, kernel, limits) {
            Ok(built) => Ok(Some(built)),
            Err(BuildError::Halted(_)) => Ok(None),
            Err(BuildError::Failed(error)) => Err(error),
        });
        limits.give_back(memory);
        let Some(built) = built?.flatten() else { return Ok(()) };
        check_sizes(expected, &built.graph, points[0].family())?;
        for point in points {
            if let Experiment::OnGraph(gossip) = &mut point.experiment {
                gossip.source.ready = Some((seed, built.clone()));
            }
        }
        Ok(())
    }

    /// Its row for `seed`, and the audit if it asks for one.
    pub fn run(&self, seed: u64, kernel: Kernel, limits: &Limits) -> Result<(Row, Option<Audit>)> {
        limits
            .take(self.estimate.fixed_memory as usize)
            .map_err(|_| Error::Failed("it does not fit in memory".to_owned()))?;
        let finish = with_callbacks_in_time(limits, || match &self.experiment {
            Experiment::OnGraph(gossip) => gossip.run(seed, kernel, limits),
            Experiment::MultiSet(channel) => Ok((channel.run(seed, kernel, limits), None)),
        })?;
        let (row, audit) = finish.unwrap_or_else(|| (Row { seed, status: Status::Timeout, ..self.blank_row() }, None));
        Ok((self.named(row), audit))
    }

    /// What its rows have in common, as far as that is known before a run.
    pub(super) fn blank_row(&self) -> Row {
        self.named(match &self.experiment {
            Experiment::OnGraph(gossip) => gossip.blank_row(1),
            Experiment::MultiSet(channel) => channel.blank_row(1),
        })
    }

    pub(super) fn named(&self, row: Row) -> Row {
        Row { series: self.series.clone(), params: self.params(), ..row }
    }
}

/// Does `work`, whose callbacks may ask when its time is up. It gives `None` if one of them has ended it for that reason.
fn with_callbacks_in_time<T>(limits: &Limits, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
    match limits.deadline().during(|| fault::contain(work)).flatten() {
        Err(Error::Interrupted) if limits.deadline().has_passed() => Ok(None),
        result => result.map(Some),
    }
}
