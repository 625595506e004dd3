//! Logs who hears whom under an adaptive protocol. The rumors follow the log later, 512 at a time.

use super::Lockstep;
use crate::base::error::Error;
use crate::base::fault;
use crate::engine::Halt;
use crate::engine::fast::air::{Context, Log, OpenLog, Player};
use crate::engine::fast::units::Round;
use crate::model::automaton::Adaptive;

/// With fewer arcs than this, logs grow as if there were so many, since each has a fixed cost.
const SMALL_GRAPH: usize = 4096;

pub(super) struct AutomataPlayer<'a> {
    context: Context<'a>,
    lockstep: Lockstep,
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

impl<'a> AutomataPlayer<'a> {
    pub fn new(context: Context<'a>, adaptive: &dyn Adaptive) -> Result<Self, Halt> {
        let taken = Lockstep::bytes(context.network, adaptive);
        context.limits.take(taken)?;
        let lockstep = Lockstep::new(context.network, adaptive);
        Ok(Self { context, lockstep, taken, now: Round(0), work: 0, due_round: None, fault: None })
    }
}

impl Player for AutomataPlayer<'_> {
    /// It stops once the work has grown by an eighth, or by a few times the graph's size if that is less.
    fn play(&mut self, end: Round) -> Result<Log, Halt> {
        let (graph, start) = (&self.context.network.graph, self.now);
        let enough = self.work + (self.work / 8).min(8 * graph.m().max(SMALL_GRAPH)).max(8 * graph.n());
        let (mut log, mut pace) = (OpenLog::new(self.context, start), self.context.limits.pace());
        while self.fault.is_none() && self.work < enough {
            let Some(round) = self.due_round.take().or_else(|| self.lockstep.next_round(end)) else {
                self.now = end;
                break;
            };
            if !log.has_room_for(round) {
                (self.now, self.due_round) = (round, Some(round));
                break;
            }
            let played = self.lockstep.play_into(self.context.network, round, Some(&mut log));
            let work = *played.as_ref().unwrap_or(&0);
            (self.now, self.work) = (Round(round.0 + u64::from(played.is_ok())), self.work + work);
            self.fault = played.err();
            log.account(round)?;
            pace.step(work)?;
        }
        match self.fault.take_if(|_| self.now == start) {
            Some(error) => fault::raise(error),
            None => log.finish(self.now),
        }
    }
}

impl Drop for AutomataPlayer<'_> {
    fn drop(&mut self) {
        self.context.limits.give_back(self.taken);
    }
}
