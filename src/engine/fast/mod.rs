//! The fast engine. It gives the reference engine's times without the n × n matrix of who knows what.
//!
//! Once the flush decisions are taken, a run is a temporal graph: each arc is clear in certain
//! rounds, and a rumor is wherever a journey through clear rounds can take it. So the work splits
//! into five folders, each of which uses only those before it, and the [`units`].
//!
//! | Folder | Answers |
//! |---|---|
//! | [`clear_rounds`] | When is an arc next clear? |
//! | [`journeys`] | Where does a message get to, and when? |
//! | [`decisions`] | Who flushes when? It records the run only as far as it is asked to. |
//! | [`measures`] | When is the task done, and quasi-gossip? |
//! | [`explain`](mod@explain) | Why did the last rumor take so long? |

mod clear_rounds;
mod decisions;
mod explain;
mod journeys;
mod measures;
#[cfg(test)]
mod naive;
pub(crate) mod units;

pub(crate) use clear_rounds::Timeline;
#[cfg(test)]
pub(crate) use decisions::broadcast;
pub(crate) use decisions::{Holdings, Lockstep, Recorder, ones, table_memory};
pub(crate) use explain::{
    Carrier, ChannelTotal, ExplainedHop, FirstLostChances, count_chances, explain, uncounted_hops,
};
pub(crate) use journeys::{EarliestArrivals, Engine, base_memory, learning_curve, sources};
pub(crate) use measures::{late_rumors, simulate_burst};
pub(crate) use units::Moment;

use super::{Halt, Limits, Network, Outcome, Stage, Times};
use crate::base::bits::Kernel;
use crate::model::graph::Node;
use crate::model::plan::Plan;
use crate::model::task::Task;

/// Runs the recorder's plan until its task is done. After a burst, nothing is recorded yet.
pub(crate) fn simulate(recorder: &mut Recorder) -> Result<Outcome, Halt> {
    let _stage = recorder.engine.limits.stopwatch.enter(Stage::Gossip);
    match simulate_burst(recorder.engine, recorder.plan)? {
        Some(times) => Ok(Outcome::Done(times)),
        None => simulate_timeline(recorder),
    }
}

/// [`simulate`], without the short cut.
pub(crate) fn simulate_timeline(recorder: &mut Recorder) -> Result<Outcome, Halt> {
    Ok(simulate_past(recorder, Moment::START)?.expect("no task is done before the first round"))
}

/// [`simulate_timeline`], unless the task is done by `floor`.
fn simulate_past(recorder: &mut Recorder, floor: Moment) -> Result<Option<Outcome>, Halt> {
    let engine = recorder.engine;
    let (mut end, gossip) = match engine.network.task {
        Task::Gossip => measures::gossip(recorder, floor)?.map(|gossip| (gossip.slowest().1, gossip)).unzip(),
        _ => (slowest_rumor(recorder)?.map(|(_, end)| end), None),
    };
    let mut quasi = None;
    if end.is_none() && recorder.is_paused() {
        let completion = measures::follow_every_rumor(recorder)?;
        (end, quasi) = completion.map_or((None, None), |completion| (Some(completion.task), completion.quasi));
    }
    let Some(end) = end else {
        return Ok(Some(if recorder.flush_failed() { Outcome::FlushFailed } else { Outcome::Incomplete }));
    };
    if end <= floor {
        return Ok(None);
    }
    let timeline = recorder.timeline();
    if let Some(gossip) = gossip {
        let _stage = engine.limits.stopwatch.enter(Stage::Quasi);
        quasi = Some(measures::quasi_rounds(&measures::TimelineJourneys { engine, timeline, end }, gossip)?);
    }
    let counts_energy = engine.network.radio.counts_energy;
    let energy = counts_energy.then(|| measures::energy(engine, recorder.plan, timeline, end)).transpose()?;
    Ok(Some(Outcome::Done(Times {
        rounds: end.0,
        steps: timeline.steps_until(end).ok_or_else(|| engine.limits.too_long())?,
        quasi_rounds: quasi.map(|moment| moment.0),
        flushes: timeline.flushes.iter().filter(|flush| flush.end <= end).count() as u64,
        energy,
    })))
}

/// A rumor whose arrival completes the task, and when. `None` if the run ends first.
pub(crate) fn slowest_rumor(recorder: &mut Recorder) -> Result<Option<(Node, Moment)>, Halt> {
    Ok(match recorder.engine.network.task {
        Task::Gossip => measures::gossip(recorder, Moment::START)?.map(|gossip| gossip.slowest()),
        Task::Broadcast { source } => measures::broadcast(recorder, source, |recorder| recorder.drop_old_logs())?
            .map(|spread| (source, spread.last().1)),
        Task::Gather { sink } => measures::gather(recorder, sink)?,
    })
}

/// One whole run, for callers that do many within the same `limits`.
pub(crate) fn outcome(network: &Network, plan: &Plan, kernel: Kernel, limits: &Limits) -> Result<Outcome, Halt> {
    limits.lend(|limits| {
        let localized = network.localized(limits);
        let engine = Engine::new(localized.as_ref().unwrap_or(network), kernel, limits)?;
        simulate(&mut Recorder::new(&engine, plan).for_times_alone())
    })
}

/// [`outcome`], unless the task is done within `rounds`. To prove that is far cheaper than to find the exact time.
pub(crate) fn outcome_past(
    network: &Network,
    plan: &Plan,
    rounds: u64,
    kernel: Kernel,
    limits: &Limits,
) -> Result<Option<Outcome>, Halt> {
    if rounds == 0 {
        return outcome(network, plan, kernel, limits).map(Some);
    }
    limits.lend(|limits| {
        let engine = Engine::new(network, kernel, limits)?;
        simulate_past(&mut Recorder::new(&engine, plan).for_times_alone(), Moment(rounds))
    })
}

/// The nodes through which the slowest rumor came to the last of them. It is empty unless the task is done.
pub(crate) fn slowest_journey(
    network: &Network,
    plan: &Plan,
    kernel: Kernel,
    limits: &Limits,
) -> Result<Vec<Node>, Halt> {
    limits.lend(|limits| {
        let engine = Engine::new(network, kernel, limits)?;
        let mut recorder = Recorder::new(&engine, plan);
        let Some((rumor, end)) = slowest_rumor(&mut recorder)? else {
            return Ok(Vec::new());
        };
        let spread = EarliestArrivals::new(&engine, rumor, Moment::START).until(recorder.timeline(), end)?;
        let last = if let Task::Gather { sink } = network.task { sink } else { spread.last().0 };
        Ok(spread.journey(last).into_iter().map(|(node, _)| node).collect())
    })
}
