//! The reference engine: the model as written, round by round and node by node.
//!
//! It is slow on purpose. It shares only the plan and the selectors' definitions with the fast
//! engine, and the tests hold that one to it.

mod automata;
mod flush;
mod nodes;
mod world;

pub(crate) use world::{Played, Signal, World};

use super::{Halt, Limits, Network, Outcome, Stage};
use crate::model::plan::{Phase, Plan};
use flush::{FlushPlayer, RadioBroadcast};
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
            phase.numbered_channels().map(|(number, program)| Speakers::new(program, number, phase, limits)).collect();
        let mut frame: Option<FlushPlayer> = None;

        for t in (0..).take_while(|&t| phase.ends_by_itself() || t < phase.rounds.saturating_u64()) {
            limits.check_time()?;
            limits.stopwatch.reach(world.rounds());
            let mut transmitters = Vec::new();
            for channel in &mut channels {
                transmitters.extend(channel.transmitters(t, &world)?);
            }
            if frame.as_ref().is_none_or(FlushPlayer::is_over) {
                frame = next_frame(phase, &channels, &world);
            }
            let flush = frame.as_mut().map(|frame| frame.act(&world));
            let round = Played { phase: index, is_replay: false, transmitters, flush };
            world.play(&round, limits)?;
            watch(&round, &world)?;
            if let Some(times) = world.times() {
                return Ok(Outcome::Done(times));
            }
            if frame.as_ref().is_some_and(FlushPlayer::has_failed) {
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

    let mut broadcast = RadioBroadcast::default();
    for mut round in transcript {
        limits.check_time()?;
        let radio = plan.phases[round.phase].frame().and_then(|frame| frame.radio.as_ref());
        if let Some((radio, act)) = radio.zip(round.flush.as_mut()) {
            broadcast.replay(radio, act, &world);
        }
        world.play(&round, limits)?;
        watch(&round, &world)?;
        if let Some(times) = world.times() {
            return Ok(Outcome::Done(times));
        }
    }
    Ok(Outcome::Incomplete)
}

/// The frame that begins in this round: the next on the flush channel, or a broadcast that an automaton has just begun.
fn next_frame<'a>(phase: &'a Phase, channels: &[Speakers], world: &World) -> Option<FlushPlayer<'a>> {
    let frame = phase.frame()?;
    if let Some(discharge) = &phase.discharge {
        let key = |node| flush::key(&discharge.rule, world, node);
        return Some(FlushPlayer::new(frame, phase.flush_channel(), world, key));
    }
    let (broadcaster, channel) = channels.iter().find_map(Speakers::broadcaster)?;
    Some(FlushPlayer::new(frame, channel, world, |node| (node == broadcaster).into()))
}
