//! The radio model and its two engines. Nothing here knows a protocol by name: both run a [`Plan`].

pub(crate) mod audit;
mod by_in_degree;
pub(crate) mod collision;
mod colouring;
pub(crate) mod fast;
mod limits;
mod locality;
pub(crate) mod mmac;
mod network;
pub(crate) mod reference;
mod stopwatch;

#[cfg(doc)]
use crate::model::plan::Plan;
pub(crate) use limits::{Halt, Limits, TimeCheck};
pub(crate) use network::{Network, Rank};
pub(crate) use stopwatch::{Stage, Timings, Work};

/// What an engine measured.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Done(Times),
    /// The plan ran to its end, and the task is not done.
    Incomplete,
    /// A radio broadcast missed a node before the task was done.
    FlushFailed,
}

/// The times of a run that finished. `docs/model.md` defines them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Times {
    pub rounds: u64,
    pub steps: u64,
    /// For gossip alone.
    pub quasi_rounds: Option<u64>,
    pub flushes: u64,
    /// If it was asked for.
    pub energy: Option<Energy>,
}

/// The transmissions until the task was done: one for each node, channel and round.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Energy {
    pub total: u64,
    /// Of the busiest node.
    pub most: u64,
}

impl Energy {
    /// From each node's transmissions, unless they are too many to count.
    fn of(transmissions: &[u64]) -> Option<Self> {
        let total = transmissions.iter().try_fold(0u64, |total, &own| total.checked_add(own))?;
        Some(Self { total, most: *transmissions.iter().max()? })
    }
}

impl Outcome {
    pub fn times(self) -> Option<Times> {
        match self {
            Self::Done(times) => Some(times),
            _ => None,
        }
    }
}
