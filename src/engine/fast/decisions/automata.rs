//! Logs who hears whom under an adaptive protocol. The rumors follow the log later, 512 at a time.

use std::ops::Range;

use super::Lockstep;
use crate::base::error::Error;
use crate::engine::Halt;
use crate::engine::fast::clear_rounds::{Context, LogWriter, ReactiveChannel, ReceptionLog};
use crate::engine::fast::units::{ChannelInRun, Round};
use crate::model::automaton::Adaptive;
use crate::model::graph::Node;

/// With fewer arcs than this, logs grow as if there were so many, since each has a fixed cost.
const SMALL_GRAPH: usize = 4096;
/// Each log adds one part in so many to the work so far, so that little is played past the run's end.
const GROWTH_PART: usize = 8;
/// But it has at least so many times n units of work, and at most so many times m.
const PASSES: usize = 8;

/// The channels of a user's automata, as far as they have been played.
pub(super) struct AdaptiveChannel<'a> {
    context: Context<'a>,
    lockstep: Lockstep,
    /// The channels that get a log each. Without loss, the first one's log stands for them all.
    logged_channels: Range<usize>,
    /// Those that the recorder has yet to take.
    broadcasts: Vec<(Node, usize, Round)>,
    taken: usize,
    /// The rounds before this one are logged.
    now: Round,
    /// The nodes that have acted, and their arcs, summed over the rounds.
    work: usize,
    /// A round that is next, and found no room in the last log.
    due_round: Option<Round>,
    /// What went wrong in round `now`. The task may be done by then, so it counts only if that round is asked for.
    fault: Option<Error>,
}

impl<'a> AdaptiveChannel<'a> {
    pub fn new(
        context: Context<'a>,
        adaptive: &dyn Adaptive,
        first: ChannelInRun,
        phase_rounds: u64,
    ) -> Result<Self, Halt> {
        let taken = Lockstep::bytes(context.network, adaptive);
        context.limits.take(taken)?;
        let lockstep = Lockstep::new(context.network, adaptive, first, phase_rounds);
        let logs = if context.network.is_lossy() { adaptive.channels() } else { 1 };
        let logged_channels = first.number..first.number + logs;
        Ok(Self {
            context,
            lockstep,
            logged_channels,
            broadcasts: Vec::new(),
            taken,
            now: Round(0),
            work: 0,
            due_round: None,
            fault: None,
        })
    }
}

impl ReactiveChannel for AdaptiveChannel<'_> {
    fn play(&mut self, end: Round) -> Result<Vec<ReceptionLog>, Halt> {
        let graph = &self.context.network.graph;
        let start = self.now;
        let enough =
            self.work + (self.work / GROWTH_PART).min(PASSES * graph.m().max(SMALL_GRAPH)).max(PASSES * graph.n());
        let mut logs: Vec<_> = self.logged_channels.clone().map(|it| LogWriter::new(self.context, it, start)).collect();
        let mut time_check = self.context.limits.time_check();
        while self.fault.is_none() && self.work < enough {
            let Some(round) = self.due_round.take().or_else(|| self.lockstep.next_round(end)) else {
                self.now = end;
                break;
            };
            if !logs[0].has_room_for(round) {
                self.now = round;
                self.due_round = Some(round);
                break;
            }
            let played = self.lockstep.play_into(self.context.network, round, &mut logs);
            let work = *played.as_ref().unwrap_or(&0);
            self.now = Round(round.0 + u64::from(played.is_ok()));
            self.work += work;
            self.fault = played.err();
            if let Some(begun) = self.lockstep.broadcast.filter(|it| it.first_round == round.0 && self.fault.is_none())
            {
                self.broadcasts.push((begun.node as Node, self.logged_channels.start + begun.channel, round));
            }
            logs.iter_mut().try_for_each(|log| log.account(round))?;
            time_check.step(work)?;
        }
        match self.fault.take_if(|_| self.now == start) {
            Some(error) => error.raise(),
            None => logs.into_iter().map(|log| log.finish(self.now)).collect(),
        }
    }

    fn take_broadcasts(&mut self) -> Vec<(Node, usize, Round)> {
        std::mem::take(&mut self.broadcasts)
    }
}

impl Drop for AdaptiveChannel<'_> {
    fn drop(&mut self) {
        self.context.limits.give_back(self.taken);
    }
}
