//! `--audit`: checks the paper's lemmas on one execution, run through all its phases.
//!
//! The audit reads only the finished timeline, and follows every item itself. It shares no state
//! with the decisions that it checks.

mod condense;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt;

use fixedbitset::FixedBitSet;

use crate::graph::Node;
use crate::radio::fast::{Engine, Holdings, Recorder, Timeline, finish_times, sources};
use crate::radio::plan::{Phase, Plan};
use crate::radio::{Halt, Times, fast};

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
            Self::Deadline => "gossip is done by the deadline",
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
#[derive(Debug, Default)]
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

struct Auditor<'a> {
    engine: &'a Engine<'a>,
    timeline: &'a Timeline,
    audit: Audit,
}

/// Runs the recorder's `plan` on to its end and checks it. `times` is what was measured.
pub(crate) fn audit(recorder: &mut Recorder, plan: &Plan, times: Option<Times>) -> Result<Audit, Halt> {
    let has_lemmas = plan.replay || plan.phases.iter().any(|phase| phase.lemmas.is_some());
    let end = times.filter(|_| !has_lemmas).map_or(fast::NEVER, |times| times.gossip_rounds);
    while recorder.timeline().end() < end && recorder.extend()? {}
    let (engine, timeline) = (recorder.engine, recorder.timeline());
    let mut auditor = Auditor { engine, timeline, audit: Audit::default() };
    if recorder.flush_failed() {
        auditor.audit.0.insert(Lemma::Broadcast, (1, Some(Violation { round: timeline.end(), label: None })));
        return Ok(auditor.audit);
    }

    let mut rumors = Holdings::new(engine, 0);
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
                let stray = auditor.strays(&rumors, &auditor.nodes_where(phase, |own| own >= layer), (0, end))?;
                let lemma = if lemmas.condense.is_some() { Lemma::CondenseRumors } else { Lemma::Opening };
                auditor.check(lemma, end, first(&stray));
            }
        }
        if plan.replay && start.index + 1 == plan.phases.len() {
            rumors.advance(timeline, end)?;
            let stray = auditor.strays(&rumors, &FixedBitSet::new(), (0, end))?;
            auditor.check(Lemma::QuasiGossip, end, first(&stray));
        }
    }
    if let Some(times) = times {
        auditor.gossips(Lemma::Replay, &timeline.replayed_from(times.quasi_rounds), 2 * times.quasi_rounds)?;
    }
    if let Some(deadline) = plan.deadline {
        auditor.gossips(Lemma::Deadline, timeline, deadline.saturating_u64().min(timeline.end()))?;
    }
    Ok(auditor.audit)
}

fn first(nodes: &FixedBitSet) -> Option<Node> {
    nodes.minimum().map(|node| node as Node)
}

impl Auditor<'_> {
    /// Counts one check, which has failed if there is a `culprit`.
    fn check(&mut self, lemma: Lemma, round: u64, culprit: Option<Node>) {
        let (checks, violation) = self.audit.0.entry(lemma).or_default();
        *checks += 1;
        *violation =
            violation.or(culprit.map(|node| Violation { round, label: Some(self.engine.network.label(node)) }));
    }

    /// The nodes whose layer in `phase` is wanted.
    fn nodes_where(&self, phase: &Phase, is_wanted: impl Fn(u32) -> bool) -> FixedBitSet {
        let graph = &self.engine.network.graph;
        let mut nodes = FixedBitSet::with_capacity(graph.n());
        let wanted =
            graph.nodes().filter(|&node| phase.layers().is_some_and(|layers| is_wanted(layers.of(graph, node))));
        nodes.extend(wanted.map(|node| node as usize));
        nodes
    }

    /// The `items`, made and looked at in `span`, that are neither quasi-disseminated nor held by one of `havens`.
    fn strays(&self, items: &Holdings, havens: &FixedBitSet, span: (u64, u64)) -> Result<FixedBitSet, Halt> {
        let targets: Vec<_> = items.everywhere().union(havens).map(|node| (node as Node, span.1)).collect();
        let mut strays = sources(self.engine, self.timeline, span.0, &targets)?;
        strays.toggle_range(..);
        Ok(strays)
    }

    /// Checks that on `timeline` every rumor is everywhere by `moment`, by following each one.
    fn gossips(&mut self, lemma: Lemma, timeline: &Timeline, moment: u64) -> Result<(), Halt> {
        let mut rumors = FixedBitSet::with_capacity(self.engine.network.graph.n());
        rumors.insert_range(..);
        let finishes = finish_times(self.engine, timeline, &rumors, moment)?;
        let late = finishes.into_iter().filter(|&(_, finish)| finish == fast::NEVER).map(|(rumor, _)| rumor).min();
        self.check(lemma, moment, late);
        Ok(())
    }
}
