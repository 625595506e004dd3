//! Warnings about a point that can run, but may not measure what its user thinks.

use super::{AdversarialFamily, GraphSource, Point};
use crate::base::caller;
use crate::base::deadline::Deadline;
use crate::model::plan::{Plan, Program};
use crate::model::protocol::Setting;
use crate::model::task::{SINK, SOURCE, Task};
use crate::worst::{self, REHEARSE, Target};

/// A label is easily taken for an id, where a file numbers its nodes otherwise.
pub(super) fn of_other_id(source: &GraphSource, task: Task) {
    let (key, label) = match task {
        Task::Gossip => return,
        Task::Broadcast { source } => (SOURCE.name, source),
        Task::Gather { sink } => (SINK.name, sink),
    };
    let Some(id) = source.file().map(|file| file.ids.of(label)) else { return };
    if source.labels() == "given" && id.parse::<u64>().is_ok_and(|id| id != u64::from(label)) {
        warn_once(key, &format!("{key} = {label} is a label, which is the node `{id}` of the file"));
    }
}

/// A family that is made to be hard may not be for this run.
pub(super) fn of_mismatch(source: &GraphSource, protocol: &str, setting: &Setting, plan: &Plan) {
    let family = source.family();
    let is_deep =
        [AdversarialFamily::DeepPath, AdversarialFamily::DeepNecklace].iter().any(|deep| deep.name() == family);
    let is_blind = is_deep && source.target().is_some() && !source.keys.switch(&REHEARSE);
    if is_blind && source.against().is_none() && plan.programs().any(Program::depends_on_senders) {
        let warning = format!(
            "`{family}` does not jam channels by in-degree or adaptive ones, which {protocol} has, so it may be far from \
             hard; `long-path` and `hardest` do"
        );
        warn_once(family, &warning);
    } else if let Some(mismatch) = worst::mismatch(family, &source.keys, protocol, setting, plan) {
        warn_once(family, &mismatch);
    }
}

/// What to say of a graph that was built with the coins of the run itself.
pub(crate) fn seen_coins(protocol: &str, has_graph_seed: bool) -> String {
    let remedy =
        if has_graph_seed { "give a graph_seed that is none of the seeds" } else { "set graph_seed to hide them" };
    format!("the graph has seen the coins of {protocol}, which no bound for a randomized protocol allows for; {remedy}")
}

impl Point {
    /// Warns if its graph is built against the very coins of a run. `is_seed` says which seeds are run.
    pub fn warn_of_seen_coins(&self, is_seed: impl Fn(u64) -> bool) {
        let Some(gossip) = self.on_graph() else { return };
        let source = &gossip.source;
        let protocol = self.protocol();
        let Some(against) = source.target() else { return };
        if !source.graph_seed.is_none_or(is_seed) {
            return;
        }
        let has_coins = |target: &Target| Deadline::after(self.timeout).during(|| target.has_coins(source.n, source.m));
        // Looking for coins takes some time, and sizes do not change the answer.
        if caller::is_first_mention(format!("coins of {protocol} {}", self.params()))
            && has_coins(&gossip.target())
            && (source.against().is_none() || has_coins(against))
        {
            warn_once(&format!("seen coins of {protocol}"), &seen_coins(protocol, source.graph_seed.is_some()));
        }
    }
}

/// One warning about each `subject` is enough, however many points there are.
fn warn_once(subject: &str, warning: &str) {
    if caller::is_first_mention(subject.to_owned()) {
        caller::warn(warning);
    }
}
