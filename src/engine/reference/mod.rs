//! The reference engine: the model as written, round by round and node by node.
//!
//! It is slow on purpose. It shares only the plan and the selectors' definitions with the fast
//! engine, and the tests hold that one to it.

mod automata;
mod flush;
mod nodes;
mod world;

pub(crate) use world::{Played, World};

use super::{Halt, Limits, Network, Outcome, Stage};
use crate::model::plan::Plan;
use flush::FlushPlayer;
use nodes::Speakers;

/// Is shown each round as it was played, and the world after it.
pub(crate) type RoundWatcher<'a> = &'a mut dyn FnMut(&Played, &World);

/// The bytes that a run needs before its first round: the knowledge matrix and a copy of it.
/// It counts its messages and its transcript as they come.
pub(crate) fn base_memory(n: u64) -> u64 {
    n.saturating_mul(2 * world::row_bytes(n))
}

pub(crate) fn simulate(network: &Network, plan: &Plan, limits: &Limits, watch: RoundWatcher) -> Result<Outcome, Halt> {
    simulate_while(network, plan, limits, &mut |round, world| {
        watch(round, world);
        Ok(())
    })
}

/// [`simulate`], with a watcher that can stop the run.
pub(crate) fn simulate_while<Stop: From<Halt>>(
    network: &Network,
    plan: &Plan,
    limits: &Limits,
    watch: &mut dyn FnMut(&Played, &World) -> Result<(), Stop>,
) -> Result<Outcome, Stop> {
    let _stage = limits.stopwatch.enter(Stage::Reference);
    let mut world = World::new(network);
    let mut transcript = Vec::new();

    for (index, phase) in plan.phases.iter().enumerate() {
        if phase.layers().is_some() {
            world.make_fresh_packets();
        }
        let mut channels: Vec<_> =
            phase.channels.iter().map(|channel| Speakers::new(&channel.0, phase, limits)).collect();
        let mut flush_channel = phase.discharge.as_ref().map(FlushPlayer::new);

        for t in (0..).take_while(|&t| phase.ends_by_itself() || t < phase.rounds.saturating_u64()) {
            limits.check_time()?;
            limits.stopwatch.reach(world.rounds());
            let round = Played {
                phase: index,
                is_replay: false,
                transmitters: channels
                    .iter_mut()
                    .map(|channel| channel.transmitters(t, &world))
                    .collect::<Result<Vec<_>, _>>()?
                    .concat(),
                flush: flush_channel.as_mut().map(|channel| channel.act(t, &world)),
            };
            world.play(&round, limits)?;
            watch(&round, &world)?;
            if let Some(times) = world.times() {
                return Ok(Outcome::Done(times));
            }
            if flush_channel.as_ref().is_some_and(FlushPlayer::has_failed) {
                return Ok(Outcome::FlushFailed);
            }
            let found_none = round.flush.as_ref().is_some_and(|flush| flush.ends_frame && flush.flusher.is_none());
            if plan.replay {
                limits.take(round.bytes())?;
                transcript.push(Played { is_replay: true, ..round });
            }
            if found_none && phase.ends_by_itself() {
                break;
            }
        }
    }

    for round in &transcript {
        limits.check_time()?;
        world.play(round, limits)?;
        watch(round, &world)?;
        if let Some(times) = world.times() {
            return Ok(Outcome::Done(times));
        }
    }
    Ok(Outcome::Incomplete)
}
