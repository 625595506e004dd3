//! `--audit`: checks the paper's lemmas on one execution, run through all its phases.
//!
//! The audit reads only the finished timeline, and follows every item itself. It shares no state
//! with the decisions that it checks.
//!
//! An item is *quasi-disseminated* if some node holds it whose own item is everywhere. The checks are:
//!
//! - Each phase has no more flushes than its bound F.
//! - After the opening phase, each rumor is quasi-disseminated, or held in a layer from f up.
//! - In an unpaid frame of Condense(s) with two more to follow, a node's in-neighbours hold fewer than β_s pending
//!   packets of layer s.
//! - After Condense(s), each rumor, and each packet of layer s, is quasi-disseminated or held above layer s.
//! - Before the replay, each rumor is quasi-disseminated.
//! - Stopping at `quasi_rounds` and replaying completes gossip, and gossip is done by the deadline.

mod condense;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt;

use fixedbitset::FixedBitSet;

use super::fast::units::{complement, members, set_of};
use super::fast::{EarliestArrivals, Engine, Holdings, Moment, Recorder, Timeline, late_rumors, sources};
use super::{Halt, Stage, Times};
use crate::model::graph::Node;
use crate::model::plan::{Phase, Plan};
use crate::model::task::Task;

/// A statement of the paper's analysis that an audit checks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Lemma {
    Broadcast,
    FlushBound,
    Opening,
    UnpaidFrames,
    CondensePackets,
    CondenseRumors,
    QuasiGossip,
    Replay,
    Deadline,
}

impl fmt::Display for Lemma {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Broadcast => "each radio broadcast reaches every node",
            Self::FlushBound => "a phase has at most F flushes",
            Self::Opening => "after the opening phase, each rumor is quasi-disseminated or in a layer from f up",
            Self::UnpaidFrames => {
                "in an unpaid frame, a node's in-neighbours hold fewer than β_s pending packets of layer s"
            }
            Self::CondensePackets => "after Condense(s), each packet of layer s is quasi-disseminated or above layer s",
            Self::CondenseRumors => "after Condense(s), each rumor is quasi-disseminated or above layer s",
            Self::QuasiGossip => "before the replay, each rumor is quasi-disseminated",
            Self::Replay => "stopping at quasi_rounds and replaying completes gossip",
            Self::Deadline => "the task is done by the deadline",
        })
    }
}

/// Where a lemma first failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Violation {
    /// The rounds run by then.
    pub round: u64,
    /// The label of the node in question: the flusher, the listener, or the item's maker.
    pub label: Option<u64>,
}

/// For each lemma that applied: how often it was checked, and its first failure.
#[derive(Debug, Clone, Default)]
pub(crate) struct Audit(pub BTreeMap<Lemma, (u64, Option<Violation>)>);

impl Audit {
    /// One line for each lemma that failed.
    pub fn failures(&self) -> Vec<String> {
        let failed = self.0.iter().filter_map(|(lemma, (_, violation))| Some((lemma, (*violation)?)));
        let line = |(lemma, Violation { round, label }): (&Lemma, _)| {
            let node = label.map(|label| format!(", node {label}")).unwrap_or_default();
            format!("the lemma \"{lemma}\" fails at round {round}{node}")
        };
        failed.map(line).collect()
    }
}

/// Checks lemmas on a finished timeline, and collects the results.
struct Auditor<'a> {
    engine: &'a Engine<'a>,
    timeline: &'a Timeline,
    audit: Audit,
}

/// Runs the recorder's `plan` on to its end and checks it. `times` is what was measured.
pub(crate) fn audit(recorder: &mut Recorder, plan: &Plan, times: Option<Times>) -> Result<Audit, Halt> {
    let _stage = recorder.engine.limits.stopwatch.enter(Stage::Audit);
    let network = recorder.engine.network;
    let has_lemmas = plan.phases.iter().any(|phase| phase.lemmas.is_some());
    // Under another task, a user's protocol need not be one that gossips.
    let quasi_gossips =
        plan.replay && network.graph.is_strongly_connected() && (has_lemmas || network.task == Task::Gossip);
    let end = match times {
        Some(times) if !has_lemmas && !quasi_gossips => Moment(times.rounds),
        _ => Moment::NEVER,
    };
    while recorder.timeline().end() < end && recorder.extend()? {}
    let engine = recorder.engine;
    let timeline = recorder.timeline();
    let mut auditor = Auditor { engine, timeline, audit: Audit::default() };
    if recorder.flush_failed() {
        auditor.audit.0.insert(Lemma::Broadcast, (1, Some(Violation { round: timeline.end().0, label: None })));
        return Ok(auditor.audit);
    }

    let mut rumors = Holdings::new(engine, Moment::START);
    for (start, end) in timeline.phase_spans().filter(|(phase, _)| !phase.is_replay) {
        let phase = &plan.phases[start.index];
        if let Some(lemmas) = phase.lemmas {
            let mut flushes = timeline.flushes.iter().filter(|flush| (start.start..end).contains(&flush.start));
            let excess = flushes.nth(lemmas.flushes.saturating_u64().try_into().unwrap_or(usize::MAX));
            auditor.check(Lemma::FlushBound, excess.map_or(end, |flush| flush.end), excess.map(|flush| flush.node));
            if let Some(condense) = lemmas.condense {
                auditor.condense(phase, condense, (start.start, end))?;
            }
            if let Some(layer) = lemmas.lifted_to {
                rumors.advance(timeline, end)?;
                let stray =
                    auditor.strays(&rumors, &auditor.nodes_where(phase, |own| own >= layer), (Moment::START, end))?;
                let lemma = if lemmas.condense.is_some() { Lemma::CondenseRumors } else { Lemma::Opening };
                auditor.check(lemma, end, members(&stray));
            }
        }
        if quasi_gossips && start.index + 1 == plan.phases.len() {
            rumors.advance(timeline, end)?;
            let stray = auditor.strays(&rumors, &FixedBitSet::new(), (Moment::START, end))?;
            auditor.check(Lemma::QuasiGossip, end, members(&stray));
        }
    }
    if let Some(quasi_rounds) = times.and_then(|times| times.quasi_rounds) {
        let quasi = Some(Moment(quasi_rounds)).filter(|&quasi| quasi < Moment::LAST);
        let replayed = timeline.replayed_from(quasi.ok_or_else(|| engine.limits.too_long())?);
        auditor.is_done(Lemma::Replay, &replayed, replayed.end())?;
    }
    if let Some(deadline) = plan.deadline {
        auditor.is_done(Lemma::Deadline, timeline, Moment(deadline.saturating_u64()).min(timeline.end()))?;
    }
    Ok(auditor.audit)
}

impl Auditor<'_> {
    /// Counts one check, which has failed if there are `culprits`. It names the one with the lowest label.
    fn check(&mut self, lemma: Lemma, Moment(round): Moment, culprits: impl IntoIterator<Item = Node>) {
        let (checks, violation) = self.audit.0.entry(lemma).or_default();
        *checks += 1;
        let culprit = culprits.into_iter().map(|node| self.engine.network.label(node)).min();
        *violation = violation.or(culprit.map(|label| Violation { round, label: Some(label.0) }));
    }

    /// The nodes whose layer in `phase` is wanted.
    fn nodes_where(&self, phase: &Phase, is_wanted: impl Fn(u32) -> bool) -> FixedBitSet {
        let graph = &self.engine.network.graph;
        set_of(
            graph,
            graph.nodes().filter(|&node| phase.layers().is_some_and(|layers| is_wanted(layers.of(graph, node)))),
        )
    }

    /// The `items`, made and looked at in `span`, that are neither quasi-disseminated nor held by one of `havens`.
    fn strays(&self, items: &Holdings, havens: &FixedBitSet, span: (Moment, Moment)) -> Result<FixedBitSet, Halt> {
        let targets: Vec<_> = items.everywhere().union(havens).map(|node| (node as Node, span.1)).collect();
        Ok(complement(sources(self.engine, self.timeline, span.0, &targets)?))
    }

    /// Checks that on `timeline` the task is done by `moment`.
    fn is_done(&mut self, lemma: Lemma, timeline: &Timeline, moment: Moment) -> Result<(), Halt> {
        let engine = self.engine;
        let culprits = match engine.network.task {
            Task::Gossip => late_rumors(engine, timeline, moment)?,
            Task::Broadcast { source } => {
                complement(EarliestArrivals::new(engine, source, Moment::START).until(timeline, moment)?.reached())
            }
            Task::Gather { sink } => complement(sources(engine, timeline, Moment::START, &[(sink, moment)])?),
        };
        self.check(lemma, moment, members(&culprits));
        Ok(())
    }
}
