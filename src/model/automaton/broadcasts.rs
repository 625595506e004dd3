//! The broadcasts that automata ask for: one at a time, each with its channel to itself.

use crate::base::error::{Error, Result};

/// A broadcast that has begun. Its rounds are those of the phase.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct BroadcastOnAir {
    pub node: usize,
    /// Among the automaton's own.
    pub channel: usize,
    pub first_round: u64,
    pub last_round: u64,
}

/// The broadcasts of one population in one phase.
pub(super) struct Broadcasts<M> {
    /// The rounds that each takes.
    rounds: u64,
    phase_rounds: u64,
    pub on_air: Option<(BroadcastOnAir, M)>,
    /// The latest round with a transmission, and a bit for each channel that had one then.
    latest_use: (u64, u64),
}

impl<M> Broadcasts<M> {
    pub fn new(rounds: u64, phase_rounds: u64) -> Self {
        Self { rounds, phase_rounds, on_air: None, latest_use: (0, 0) }
    }

    /// In `round`, `node` transmits on the channels `used`, and maybe has a `request` for a channel and a message.
    pub fn admit(&mut self, node: usize, round: u64, used: u64, request: Option<(usize, M)>) -> Result<()> {
        let by_others = if self.latest_use.0 == round { self.latest_use.1 } else { 0 };
        self.latest_use = (round, by_others | used);
        if let Some((channel, message)) = request
            && round.saturating_add(self.rounds) <= self.phase_rounds
        {
            if let Some((other, _)) = &self.on_air {
                let since = other.first_round;
                return Err(Error::Failed(format!("it broadcasts while the broadcast of round {since} is under way")));
            }
            let last_round = round + self.rounds - 1;
            self.on_air = Some((BroadcastOnAir { node, channel, first_round: round, last_round }, message));
        }
        match &self.on_air {
            Some((BroadcastOnAir { channel, first_round, .. }, _)) if self.latest_use.1 >> channel & 1 == 1 => {
                Err(Error::Failed(format!(
                    "channel {channel} has a transmission during the broadcast of round {first_round}, which needs it alone"
                )))
            }
            _ => Ok(()),
        }
    }
}
